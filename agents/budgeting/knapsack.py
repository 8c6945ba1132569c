"""A plant group's year as a multiple-choice knapsack: one selection, judged across futures."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from agents import budgeting
from events.inputs.scenario import Future, Portfolio

_FEW = 48  # selections that are quicker to list than to hand to the solver
_NOTHING = ""


class Item(NamedTuple):
    label: str
    npvs_usd: Sequence[float]  # by future
    costs: Mapping[str, int]  # by budget


def futures_of(rules: Portfolio) -> dict[str, Future]:
    return rules.futures or {"expected": Future(probability=1.0)}


class Knapsack:
    def __init__(self, rules: Portfolio) -> None:
        futures = list(futures_of(rules).values())
        total = math.fsum(future.probability for future in futures)
        self._probabilities = [future.probability / total for future in futures]
        points = [(future.carbon_factor, future.price_factor) for future in futures]
        risks: dict[str, budgeting.Risk] = {
            "neutral": budgeting.Expected(),
            "cvar": budgeting.Cvar(rules.risk_aversion, rules.confidence_level),
            "robust": budgeting.Robust(rules.radius, [[math.dist(here, there) for there in points] for here in points]),
        }
        self._risk = risks[rules.risk]

    def mean(self, npvs_usd: Sequence[float]) -> float:
        return sum([npv * probability for npv, probability in zip(npvs_usd, self._probabilities, strict=True)])

    def choose(self, classes: Sequence[Sequence[Item]], budgets: Mapping[str, float]) -> list[Item | None]:
        """At most one item of each class, within the budgets, with the best score under the risk measure."""
        if not any(classes):
            return [None] * len(classes)
        if math.prod(len(items) + 1 for items in classes) <= _FEW:
            selections = product(*[[None, *items] for items in classes])
            return list(max((picks for picks in selections if _fits(picks, budgets)), key=self._score))
        return self._solve(classes, budgets)

    def _score(self, picks: Sequence[Item | None]) -> float:
        totals = [sum([item.npvs_usd[future] for item in picks if item]) for future in range(len(self._probabilities))]
        return budgeting.score(self._risk, totals, self._probabilities)

    def _solve(self, classes: Sequence[Sequence[Item]], budgets: Mapping[str, float]) -> list[Item | None]:
        from agents.budgeting.solver import solve  # Pyomo takes seconds to import

        nothing = Item(_NOTHING, [0.0] * len(self._probabilities), {})
        open_classes = {str(index): [*items, nothing] for index, items in enumerate(classes) if items}
        columns = [item for items in open_classes.values() for item in items]
        costs = [[item.costs.get(name, 0) for name in budgets] for item in columns]
        problem = budgeting.Problem(
            budgeting.Family.MULTIPLE_CHOICE,
            [budgeting.Project(name, [item.label for item in items]) for name, items in open_classes.items()],
            [
                budgeting.Scenario([item.npvs_usd[future] for item in columns], costs, list(budgets.values()), chance)
                for future, chance in enumerate(self._probabilities)
            ],
            resources=list(budgets),
            risk=self._risk,
            non_selection=True,
            shared_decision=True,
        )
        picked = {pick.project: pick.option for pick in solve(problem, mend=False).outcomes[0].picks}
        return [
            next((item for item in items if item.label == picked.get(str(index))), None)
            for index, items in enumerate(classes)
        ]


def _fits(picks: Sequence[Item | None], budgets: Mapping[str, float]) -> bool:
    return all(sum([item.costs.get(name, 0) for item in picks if item]) <= limit for name, limit in budgets.items())
