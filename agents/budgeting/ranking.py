"""What it means for one project to rank above another, and the order of priority that portfolios imply."""

from collections.abc import Sequence
from itertools import pairwise

from agents.budgeting.problem import Family, Problem
from agents.budgeting.solution import Outcome

Precedence = tuple[Sequence[int], Sequence[int]]


def precedences(problem: Problem, high: int, low: int) -> list[Precedence]:
    """Pairs of column lists, (low's, high's): if `high` ranks above `low`, the first never sums above the second."""
    above, below = problem.projects[high], problem.projects[low]
    if problem.family is not Family.MULTIPLE_CHOICE:
        always_holds = above.mandatory and (below.mandatory or below.upper <= 1)
        return [] if always_holds else [(problem.spans[low], problem.spans[high])]
    # Each active option of `low` confines `high` to its first so many options.
    limit = len(problem.active_span(high) if problem.consistent_projects else problem.spans[high])
    reach = {
        column: min(limit, above.options.index(option) + 1)
        if problem.consistent_options and option in above.options
        else limit
        for column, option in zip(problem.active_span(low), below.options, strict=False)
    }
    return [
        ([column for column in reach if reach[column] <= length], problem.spans[high][:length])
        for length in sorted(set(reach.values()))
        if length < len(above.options) or not problem.must_choose(above)
    ]


def growing_order(problem: Problem) -> list[int] | None:
    """The scenarios in an order in which some optimum's portfolios only grow, if one is known beforehand.

    Where only budgets differ and each covers the last, every scenario funds the best top part of the ranking that
    it can afford. With no negative cost, more money never makes that part shorter.
    """
    first = problem.scenarios[0]
    if (
        problem.family is Family.MULTIPLE_CHOICE
        or problem.rules
        or any(project.upper > 1 for project in problem.projects)
        or any(cost < 0 for row in first.costs for cost in row)
        or any(list(each.npvs) != list(first.npvs) for each in problem.scenarios)
        or any(list(map(list, each.costs)) != list(map(list, first.costs)) for each in problem.scenarios)
    ):
        return None
    budgets = [tuple(scenario.budgets) for scenario in problem.scenarios]
    order = sorted(range(len(budgets)), key=budgets.__getitem__)
    steps = (zip(budgets[poorer], budgets[richer], strict=True) for poorer, richer in pairwise(order))
    return order if all(less <= more for step in steps for less, more in step) else None


def funding_chance(problem: Problem, outcomes: Sequence[Outcome], index: int) -> float:
    """The probability that a project is done."""
    span = problem.active_span(index)
    return sum(outcome.probability for outcome in outcomes if any(outcome.counts[column] for column in span))


def find_ranking(problem: Problem, outcomes: Sequence[Outcome]) -> tuple[str, ...] | None:
    """An order that every portfolio respects, if there is one.

    Where several fit, likelier projects come first, then mandatory ones, then those listed first.
    """
    portfolios = {outcome.counts for outcome in outcomes}
    projects = problem.projects
    chances = [funding_chance(problem, outcomes, index) for index in range(len(projects))]
    left = sorted(range(len(projects)), key=lambda i: (-chances[i], not projects[i].mandatory))
    blockers = {
        high: {low for low in left if low != high and not _respected(precedences(problem, high, low), portfolios)}
        for high in left
    }
    ranking = []
    while left:
        top = next((index for index in left if blockers[index].isdisjoint(left)), None)
        if top is None:
            return None
        left.remove(top)
        ranking.append(projects[top].name)
    return tuple(ranking)


def _respected(rows: list[Precedence], portfolios: set[tuple[int, ...]]) -> bool:
    return all(
        sum(counts[column] for column in lesser) <= sum(counts[column] for column in greater)
        for lesser, greater in rows
        for counts in portfolios
    )
