"""A budgeting solution for people, as tables, and for programs, as one document."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from attrs import asdict
from rich import box
from rich.console import Console
from rich.table import Column, Table

from agents.budgeting import Cvar, Outcome, Problem, Robust, Scenario, Solution
from agents.budgeting.ranking import funding_chance
from agents.budgeting.risk import tail_edge, tail_mean

_STATUS = {"optimal": "optimal", "time_limit": "stopped at the time limit", "within_gap": "stopped within the gap"}
_TEXT_COLUMNS = ("Project", "Choice", "In scenarios", "Scenario", "Budget", "Fullest in", "Result")


def as_document(problem: Problem, solution: Solution) -> dict[str, object]:
    return {
        "objective": solution.objective,
        "status": solution.status,
        "bound": solution.bound,
        "gap": solution.gap,
        "family": problem.family.value,
        "risk": _risk_name(problem),
        "sense": "maximize" if problem.maximise else "minimize",
        "expected_npv": solution.expected_npv,
        **_tail(problem, solution),
        "ranking": list(solution.ranking),
        "scenarios": [
            _scenario_document(problem, scenario, outcome)
            for scenario, outcome in zip(problem.scenarios, solution.outcomes, strict=True)
        ],
    }


def _scenario_document(problem: Problem, scenario: Scenario, outcome: Outcome) -> dict[str, object]:
    budgets = zip(problem.budget_names, scenario.budgets, outcome.spent, strict=True)
    return {
        "name": outcome.scenario,
        "probability": outcome.probability,
        "npv": outcome.npv,
        "portfolio": [asdict(pick) for pick in outcome.picks],
        "budgets": [{"name": name, "available": available, "spent": spent} for name, available, spent in budgets],
    }


def _tail(problem: Problem, solution: Solution) -> dict[str, float]:
    """The low tail of NPV, at the problem's confidence level or else the usual one."""
    if not problem.uncertain or not problem.maximise:
        return {}
    confidence = (problem.risk if isinstance(problem.risk, Cvar) else Cvar(0)).confidence
    return {
        "confidence_level": confidence,
        "var_npv": tail_edge(solution.npvs, problem.probabilities, confidence),
        "cvar_npv": tail_mean(solution.npvs, problem.probabilities, confidence),
    }


def _risk_name(problem: Problem) -> str:
    match problem.risk:
        case Cvar(aversion, confidence):
            return f"CVaR, risk aversion {aversion:g} at confidence {confidence:g}"
        case Robust(radius):
            return f"distributionally robust, radius {radius:g}"
    return "risk-neutral" if problem.uncertain else "deterministic"


def print_tables(problem: Problem, solution: Solution) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200  # a file or a pipe has no edge at which to fold names
    console.print(f"{problem.family.value.capitalize()}, {_risk_name(problem)}: {_STATUS[solution.status]}")
    tables = (
        [_priorities(problem, solution), _scenarios(problem, solution), _budgets_by_scenario(problem, solution)]
        if problem.uncertain
        else [_portfolio(problem, solution.outcomes[0]), _budgets(problem, solution.outcomes[0])]
    )
    for table in (*tables, _table(("Result", "Value"), _results(problem, solution))):
        console.print()
        console.print(table)


def _results(problem: Problem, solution: Solution) -> Iterator[tuple[str, str]]:
    yield f"Objective ({'maximised' if problem.maximise else 'minimised'})", _figure(solution.objective)
    if solution.status != "optimal":
        yield "Bound", "unknown" if solution.bound is None else _figure(solution.bound)
        yield "Gap", "unknown" if solution.gap is None else f"{solution.gap:.3%}"
    if problem.uncertain:
        yield "Expected NPV", _figure(solution.expected_npv)
    if tail := _tail(problem, solution):
        worst = f"the worst {100 * (1 - tail['confidence_level']):.6g}%"
        yield f"VaR: best NPV of {worst}", _figure(tail["var_npv"])
        yield f"CVaR: mean NPV of {worst}", _figure(tail["cvar_npv"])


def _portfolio(problem: Problem, outcome: Outcome) -> Table:
    npvs = problem.scenarios[0].npvs
    rows = []
    for project, span in zip(problem.projects, problem.spans, strict=True):
        npv = math.fsum(outcome.counts[at] * npvs[problem.columns[at].item] for at in span)
        choice = _choice(problem, outcome, span)
        rows.append((project.name, choice or "no", _figure(npv) if choice else ""))
    return _table(("Project", "Choice", "NPV"), rows)


def _priorities(problem: Problem, solution: Solution) -> Table:
    """Each project in order of priority, with a line for each choice that some scenario makes."""
    positions = {project.name: index for index, project in enumerate(problem.projects)}
    rows = []
    for rank, name in enumerate(solution.ranking or positions, 1):
        index = positions[name]
        numbers = defaultdict(list)
        for number, outcome in enumerate(solution.outcomes, 1):
            numbers[_choice(problem, outcome, problem.spans[index]) or "no"].append(number)
        label = f"{name} (mandatory)" if problem.projects[index].mandatory else name
        lead = (str(rank), label, f"{funding_chance(problem, solution.outcomes, index):.1%}")
        for choice, chosen_in in numbers.items():
            rows.append((*lead, choice, "all" if len(numbers) == 1 else _runs(chosen_in)))
            lead = ("", "", "")
    first = 0 if solution.ranking else 1
    return _table(("Rank", "Project", "Chance done", "Choice", "In scenarios")[first:], (row[first:] for row in rows))


def _choice(problem: Problem, outcome: Outcome, span: range) -> str:
    taken = ((problem.columns[at].option or "yes", outcome.counts[at]) for at in span if outcome.counts[at])
    return ", ".join(name if count == 1 else f"{name} x {count:,}" for name, count in taken)


def _runs(numbers: Sequence[int]) -> str:
    """Numbers as ranges: 1, 2, 3, 7 as "1-3, 7"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _scenarios(problem: Problem, solution: Solution) -> Table:
    spans = [problem.active_span(index) for index in range(len(problem.projects))]
    rows = []
    for outcome in solution.outcomes:
        done = sum(any(outcome.counts[at] for at in span) for span in spans)
        rows.append((outcome.scenario, f"{outcome.probability:.4g}", str(done), _figure(outcome.npv)))
    return _table(("Scenario", "Probability", "Projects done", "NPV"), rows)


def _budgets(problem: Problem, outcome: Outcome) -> Table:
    budgets = zip(problem.budget_names, problem.scenarios[0].budgets, outcome.spent, strict=True)
    rows = ((name, _figure(limit), _figure(spent), _share(spent, limit)) for name, limit, spent in budgets)
    return _table(("Budget", "Available", "Spent", "Used"), rows)


def _budgets_by_scenario(problem: Problem, solution: Solution) -> Table:
    rows = []
    for at, name in enumerate(problem.budget_names):
        limits = [scenario.budgets[at] for scenario in problem.scenarios]
        spent = [outcome.spent[at] for outcome in solution.outcomes]
        means = (math.fsum(p * x for p, x in zip(problem.probabilities, each, strict=True)) for each in (limits, spent))
        shares = [used / limit if limit > 0 else 0.0 for used, limit in zip(spent, limits, strict=True)]
        top = shares.index(max(shares))
        rows.append((name, *map(_figure, means), _share(spent[top], limits[top]), problem.scenario_names[top]))
    return _table(("Budget", "Mean available", "Mean spent", "Most used", "Fullest in"), rows)


def _share(spent: float, limit: float) -> str:
    return f"{spent / limit:.1%}" if limit > 0 else ""


def _figure(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 1e6 else f"{number + 0.0:,.7g}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    columns = (Column(name, justify="left" if name in _TEXT_COLUMNS else "right", overflow="fold") for name in header)
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    return table
