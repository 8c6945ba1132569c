"""What a solve returns. Every figure is worked out from the whole-number decisions, not read from the solver."""

import math
from collections.abc import Sequence
from typing import Literal

from attrs import frozen

from agents.budgeting.problem import Problem
from events.errors import InputError

Status = Literal["optimal", "time_limit", "within_gap"]


class InfeasibleError(InputError):
    """No portfolio meets every requirement. The message names a set of them that cannot hold together."""


class UnsolvedError(RuntimeError):
    """The solver stopped without a portfolio, as when the time limit is very short."""


@frozen
class Pick:
    project: str
    option: str | None  # the option, the capital that pays in a multiple knapsack, or None in a single one
    count: int


@frozen
class Outcome:
    """The portfolio in one scenario."""

    scenario: str
    probability: float
    npv: float
    picks: tuple[Pick, ...]  # in the problem's order, "do nothing" included
    counts: tuple[int, ...]  # for each of `Problem.columns`
    spent: tuple[float, ...]  # for each of `Problem.budget_names`


@frozen
class Solution:
    status: Status
    objective: float
    bound: float | None  # no portfolio scores better; None if the solver stopped before it had a bound
    outcomes: tuple[Outcome, ...]
    ranking: tuple[str, ...]  # highest priority first; empty unless `Problem.ranked`

    @property
    def gap(self) -> float | None:
        """How far the bound lies from the objective, as a fraction of the larger."""
        if self.bound is None:
            return None
        return abs(self.bound - self.objective) / (max(abs(self.bound), abs(self.objective)) or 1.0)

    @property
    def npvs(self) -> tuple[float, ...]:
        return tuple(outcome.npv for outcome in self.outcomes)

    @property
    def expected_npv(self) -> float:
        return math.fsum(outcome.probability * outcome.npv for outcome in self.outcomes)


def evaluate(problem: Problem, index: int, counts: Sequence[int]) -> Outcome:
    """The outcome of one portfolio in the scenario at `index`."""
    scenario = problem.scenarios[index]
    taken = [(column, count) for column, count in zip(problem.columns, counts, strict=True) if count]
    spent = (
        math.fsum(count * scenario.costs[column.item][position] for column, count in taken if column.capital == capital)
        for capital in range(len(problem.capitals) or 1)
        for position in range(problem.costs_per_item)
    )
    return Outcome(
        scenario=problem.scenario_names[index],
        probability=scenario.probability,
        npv=math.fsum(count * scenario.npvs[column.item] for column, count in taken),
        picks=tuple(Pick(column.project, column.option, count) for column, count in taken),
        counts=tuple(counts),
        spent=tuple(spent),
    )
