"""A solution as the rows of LOGOS's CSV file."""

from agents.budgeting.problem import Family, Problem
from agents.budgeting.risk import Cvar, Robust, tail_edge
from agents.budgeting.solution import Outcome, Solution

Table = tuple[list[str], list[list[float | str]]]


def logos_table(problem: Problem, solution: Solution) -> Table:
    """The header and the rows. Decisions are floats, and rows rise by their last column, MaxNPV."""
    if problem.uncertain:
        return _by_scenario(problem, solution)
    counts = [float(count) for count in solution.outcomes[0].counts]
    if problem.family is Family.MULTIPLE:
        header = [*(project.name for project in problem.projects), "capitals", "MaxNPV"]
        step = len(problem.capitals)
        return header, [[*counts[at::step], name, solution.objective] for at, name in enumerate(problem.capitals)]
    names = [each.project if each.option is None else f"{each.project}__{each.option}" for each in problem.columns]
    return [*names, "MaxNPV"], [[*counts, solution.objective]]


def _by_scenario(problem: Problem, solution: Solution) -> Table:
    names = [str(column.key) for column in problem.columns]
    order = sorted(range(len(names)), key=names.__getitem__)
    lead = ["cvar", "expectProfit", "nu"] if isinstance(problem.risk, Cvar) else []
    figures = [(outcome, *_figures(problem, solution, outcome)) for outcome in solution.outcomes]
    rows: list[list[float | str]] = [
        [*first, *(float(outcome.counts[at]) for at in order), outcome.scenario, outcome.probability, last]
        for outcome, first, last in sorted(figures, key=lambda each: each[2])
    ]
    return [*lead, *(names[at] for at in order), "ScenarioName", "ProbabilityWeight", "MaxNPV"], rows


def _figures(problem: Problem, solution: Solution, outcome: Outcome) -> tuple[list[float], float]:
    """A row's leading columns and its MaxNPV. Weighted by probability, MaxNPV sums to the objective."""
    match problem.risk:
        case Cvar(aversion, confidence):
            edge = tail_edge(solution.npvs, problem.probabilities, confidence)
            shortfall = max(0.0, edge - outcome.npv)
            loss = shortfall / (1 - confidence) - edge  # weighted by probability, these sum to the CVaR of the loss
            return [loss, outcome.npv, shortfall], (1 - aversion) * outcome.npv - aversion * loss
        case Robust():
            return [], solution.objective
    return [], outcome.npv
