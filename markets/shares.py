"""What a process's share rules leave possible, found with an LP of a few variables."""

import functools
import math

import highspy

from markets.recipes import Method, ShareRule
from markets.solver import new_solver


def least_hot_charge(method: Method, hot: frozenset[str]) -> float:
    """The fewest tonnes of hot inputs that make a tonne of output; infinite if no charge meets the shares."""
    return _least(tuple((name, recipe.ratio, name in hot) for name, recipe in method.feeds.items()), method.shares)


@functools.lru_cache(maxsize=256)
def _least(feeds: tuple[tuple[str, float, bool], ...], rules: tuple[ShareRule, ...]) -> float:
    solver = new_solver()
    charge = {name: solver.addVariable(obj=float(is_hot)) for name, _, is_hot in feeds}
    solver.addConstr(sum(charge[name] * (1 / ratio) for name, ratio, _ in feeds) == 1)
    for rule in rules:
        solver.addConstr(sum(weight * charge[name] for name, weight in rule.weights) >= 0)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return math.inf
    return round(float(solver.getObjectiveValue()), 9)
