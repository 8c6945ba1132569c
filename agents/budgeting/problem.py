"""A capital-budgeting problem as typed, checked objects."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, chain, pairwise, product
from typing import Any

from attrs import field, frozen

from agents.budgeting.risk import Expected, Risk, Robust
from events.errors import InputError

MAX_SCENARIOS = 1_000
MAX_MODEL_SIZE = 5_000_000  # rows and coefficients; some forty times LOGOS's largest test case
MAX_MAGNITUDE = 1e30
MAX_COUNT = 1_000_000_000


class Family(StrEnum):
    SINGLE = "single knapsack"
    MULTIPLE = "multiple knapsack"
    MULTIPLE_CHOICE = "multiple-choice knapsack"


@frozen
class Project:
    """An investment. A multiple-choice project has options; any other is done `lower` to `upper` times."""

    name: str
    options: Sequence[str] = ()
    mandatory: bool = False  # done exactly once
    lower: int = 0
    upper: int = 1

    def __attrs_post_init__(self) -> None:
        _check_unique(self.options, f"option of project '{self.name}'")
        bounds = f"project '{self.name}' has the bounds {self.lower} to {self.upper}"
        if not 0 <= self.lower <= self.upper <= MAX_COUNT:
            raise InputError(f"{bounds}. Give 0 <= lower <= upper <= {MAX_COUNT:,}.")
        if self.mandatory and not self.lower <= 1 <= self.upper:
            raise InputError(f"{bounds}, but is mandatory, which means done exactly once. Change one or the other.")
        if self.options and (self.lower, self.upper) != (0, 1):
            raise InputError(f"{bounds}, but takes at most one of its options. Leave the bounds out.")


@frozen
class Scenario:
    """One possible future. An item is a project or, where projects have options, each option in turn."""

    npvs: Sequence[float]  # one for each item
    costs: Sequence[Sequence[float]]  # a row for each item: resources x periods, periods fastest
    budgets: Sequence[float]  # capitals x resources x periods, periods fastest
    probability: float = 1.0
    name: str = ""


@frozen
class Rule:
    """Extra linear rows that hold in every scenario.

    `rows` takes a Pyomo block whose `x` is indexed by project, (project, capital) or (project, option).
    """

    name: str
    rows: Callable[[Any], Iterable[Any]]


@frozen
class Column:
    """One decision: how often a project is done with one option, from one capital, or simply at all."""

    project: str
    option: str | None
    item: int
    capital: int = 0

    @property
    def key(self) -> str | tuple[str, str]:
        return self.project if self.option is None else (self.project, self.option)


@frozen(slots=False)
class Problem:
    family: Family
    projects: Sequence[Project]
    scenarios: Sequence[Scenario]
    resources: Sequence[str] = ()
    periods: Sequence[str] = ()
    capitals: Sequence[str] = ()  # the knapsacks of a multiple knapsack
    risk: Risk = field(factory=Expected)
    maximise: bool = True
    non_selection: bool = False  # each project takes exactly one option; an optional project's last is "do nothing"
    shared_decision: bool = False  # one portfolio for all scenarios, in place of one each under a common ranking
    consistent_projects: bool = True  # LOGOS's constraint I: a project is done only if all above it are
    consistent_options: bool = False  # LOGOS's constraint II: and with a plan no earlier than theirs
    rules: Sequence[Rule] = ()
    solver_options: Mapping[str, str | float | bool] = field(factory=dict)  # by HiGHS's names

    def __attrs_post_init__(self) -> None:
        _check_sets(self)
        _check_size(self)
        _check_scenarios(self)
        _check_risk(self)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        if self.family is Family.MULTIPLE_CHOICE:
            pairs = ((project.name, option) for project in self.projects for option in project.options)
            return tuple(Column(name, option, item) for item, (name, option) in enumerate(pairs))
        capitals: Sequence[str | None] = self.capitals or (None,)
        return tuple(
            Column(project.name, capital, item, position)
            for item, project in enumerate(self.projects)
            for position, capital in enumerate(capitals)
        )

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """The positions in `columns` of each project."""
        widths = (len(project.options) or len(self.capitals) or 1 for project in self.projects)
        return tuple(range(start, stop) for start, stop in pairwise(accumulate(widths, initial=0)))

    @cached_property
    def budget_names(self) -> tuple[str, ...]:
        axes = [axis for axis in (self.capitals, self.resources, self.periods) if axis]
        return tuple(", ".join(names) or "total" for names in product(*axes))

    @cached_property
    def scenario_names(self) -> tuple[str, ...]:
        return tuple(scenario.name or f"scenario_{number}" for number, scenario in enumerate(self.scenarios, 1))

    @cached_property
    def probabilities(self) -> tuple[float, ...]:
        return tuple(scenario.probability for scenario in self.scenarios)

    @cached_property
    def measure(self) -> Risk:
        """The risk measure, with the distances that a robust one left out."""
        if not isinstance(self.risk, Robust) or self.risk.distances is not None:
            return self.risk
        points = [(*each.npvs, *chain.from_iterable(each.costs), *each.budgets) for each in self.scenarios]
        return Robust(self.risk.radius, [[math.dist(here, there) for there in points] for here in points])

    @property
    def uncertain(self) -> bool:
        """Whether results are told by scenario: there are several, or the only one has a name."""
        return len(self.scenarios) > 1 or bool(self.scenarios[0].name)

    @property
    def ranked(self) -> bool:
        """Whether one order of priority ties the scenarios' portfolios together."""
        return self.uncertain and not self.shared_decision and (self.consistent_projects or self.orders_options)

    @property
    def orders_options(self) -> bool:
        return self.consistent_options and self.family is Family.MULTIPLE_CHOICE

    @property
    def costs_per_item(self) -> int:
        return (len(self.resources) or 1) * (len(self.periods) or 1)

    def must_choose(self, project: Project) -> bool:
        """Whether the project's columns sum to exactly one."""
        return project.mandatory or (self.non_selection and bool(project.options))

    def active_span(self, index: int) -> range:
        """The columns that count as doing a project: all but its "do nothing"."""
        project = self.projects[index]
        return self.spans[index][:-1] if self.must_choose(project) and not project.mandatory else self.spans[index]

    def charges(self, scenario: Scenario, budget: int) -> list[float]:
        """What one unit of each column takes from a budget."""
        capital, position = divmod(budget, self.costs_per_item)
        return [scenario.costs[column.item][position] if column.capital == capital else 0.0 for column in self.columns]


def _check_unique(names: Iterable[str], kind: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"'{name}' is given {count} times as {kind}. Give each its own name.")


def _check_sets(problem: Problem) -> None:
    if not isinstance(problem.family, Family):
        raise InputError(f"the family is {problem.family!r}. Give a member of `Family`.")
    if not problem.projects or not problem.scenarios:
        raise InputError("a problem needs at least one project and one scenario.")
    _check_unique((project.name for project in problem.projects), "a project")
    _check_unique(problem.resources, "a resource")
    _check_unique(problem.periods, "a period")
    _check_unique(problem.capitals, "a capital")
    _check_unique(problem.scenario_names, "a scenario")
    if bool(problem.capitals) != (problem.family is Family.MULTIPLE):
        raise InputError("a multiple knapsack needs capitals, and no other family takes them.")
    for project in problem.projects:
        if bool(project.options) != (problem.family is Family.MULTIPLE_CHOICE):
            raise InputError(f"project '{project.name}': give options in a multiple-choice knapsack, and only there.")


def _check_size(problem: Problem) -> None:
    scenarios, projects, columns = len(problem.scenarios), len(problem.projects), problem.spans[-1].stop
    if scenarios > MAX_SCENARIOS:
        raise InputError(f"there are {scenarios:,} scenarios, and the limit is {MAX_SCENARIOS:,}. Merge some.")
    size = scenarios * columns * (1 + problem.costs_per_item * (len(problem.capitals) or 1))
    if problem.ranked:
        size += scenarios * projects * columns + problem.orders_options * projects**3
    if isinstance(problem.risk, Robust):
        size += 20 * scenarios**2  # the weight allows for the distances and for scoring
    if size > MAX_MODEL_SIZE:
        raise InputError(
            f"{projects:,} projects in {scenarios:,} scenario(s) make a model of about {size:,} terms, "
            f"and the limit is {MAX_MODEL_SIZE:,}. Use fewer projects or scenarios."
        )


def _check_scenarios(problem: Problem) -> None:
    items = problem.columns[-1].item + 1
    for name, scenario in zip(problem.scenario_names, problem.scenarios, strict=True):
        _check_numbers([scenario.npvs], items, f"npvs of {name}")
        _check_numbers([scenario.budgets], len(problem.budget_names), f"budgets of {name}")
        _check_numbers(scenario.costs, problem.costs_per_item, f"each row of costs of {name}")
        if len(scenario.costs) != items:
            raise InputError(f"costs of {name}: there are {len(scenario.costs)} rows. Give {items}, one for each item.")
    if not all(0 <= each <= 1 for each in problem.probabilities) or abs(math.fsum(problem.probabilities) - 1) > 1e-9:
        raise InputError("the scenarios' probabilities must each lie from 0 to 1, and sum to 1.")


def _check_numbers(rows: Sequence[Sequence[float]], length: int, place: str) -> None:
    if any(len(row) != length for row in rows):
        raise InputError(f"{place}: the length is wrong. Give {length} numbers.")
    if not all(abs(number) <= MAX_MAGNITUDE for row in rows for number in row):
        raise InputError(f"{place}: give finite numbers, no larger than {MAX_MAGNITUDE:g}.")


def _check_risk(problem: Problem) -> None:
    risk = problem.risk
    if not problem.maximise and not isinstance(risk, Expected):
        raise InputError("CVaR and robust problems guard against a low NPV, so they must maximise.")
    if isinstance(risk, Robust) and risk.distances is not None and len(risk.distances) != len(problem.scenarios):
        raise InputError(f"distances has {len(risk.distances)} rows. Give one for each scenario.")
