"""What a process's share rules leave possible, found with an LP of a few variables."""

import functools
import math
from typing import TypeAlias

import highspy

from markets.lp.solver import new_solver
from markets.prepared.recipes import ProcessRules, ShareRule

ByInput: TypeAlias = tuple[tuple[str, float], ...]


def least_hot_charge(method: ProcessRules, hot: frozenset[str]) -> float:
    """The fewest tonnes of hot inputs that make a tonne of output; infinite if no charge meets the shares."""
    return _least(_ratios(method), tuple((name, 1.0) for name in method.feeds if name in hot), method.shares)


def independent_rules(method: ProcessRules) -> list[ShareRule]:
    """The share rules without those that the others imply, as "at least 70% hot metal" implies "at most 30% scrap"."""
    kept = list(method.shares)
    for rule in method.shares:
        others = tuple(other for other in kept if other is not rule)
        if _least(_ratios(method), rule.weights, others) >= 0:
            kept = list(others)
    return kept


def _ratios(method: ProcessRules) -> ByInput:
    return tuple((name, recipe.ratio) for name, recipe in method.feeds.items())


@functools.lru_cache(maxsize=1024)
def _least(ratios: ByInput, weights: ByInput, rules: tuple[ShareRule, ...]) -> float:
    """The least weighted sum of the inputs to one tonne of output."""
    solver = new_solver()
    charge = {name: solver.addVariable(obj=dict(weights).get(name, 0.0)) for name, _ in ratios}
    solver.addConstr(sum(charge[name] * (1 / ratio) for name, ratio in ratios) == 1)
    for rule in rules:
        solver.addConstr(sum(weight * charge[name] for name, weight in rule.weights) >= 0)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return math.inf
    return round(float(solver.getObjectiveValue()), 9)
