"""The one Pyomo model: a family's portfolio for each scenario, the ranking that ties them, and a risk measure."""

import math
import statistics
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise, permutations
from typing import Any

import pyomo.core as pyo
from attrs import frozen
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from agents.budgeting.problem import Problem
from agents.budgeting.ranking import growing_order, precedences
from agents.budgeting.risk import Cvar, Expected, Robust


@frozen
class Requirement:
    """Something that the user asked for and could give up, with the rows that enforce it."""

    label: str
    rows: Sequence[Any]
    budget: tuple[int, int] | None = None  # (scenario, budget), if it is one


class Model:
    """A problem in Pyomo. `pyomo` is the ConcreteModel; `score` and `mean` are in units of `npv_unit`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.requirements: list[Requirement] = []
        self.pyomo = pyo.ConcreteModel()
        self.pyomo.rows = pyo.ConstraintList()
        count = len(problem.scenarios)
        if problem.shared_decision:
            self.decisions = [self._add_portfolio(0)] * count
        else:
            self.decisions = [self._add_portfolio(index) for index in range(count)]
        self._add_budgets()
        if problem.ranked and count > 1:
            self._add_ranking()
        sizes = [abs(npv) for scenario in problem.scenarios for npv in scenario.npvs if npv] or [1.0]
        self.npv_unit = _unit(statistics.median(sizes), max(sizes))
        values = [
            linear((scenario.npvs[column.item] / self.npv_unit for column in problem.columns), x)
            for scenario, x in zip(problem.scenarios, self.decisions, strict=True)
        ]
        self.mean = pyo.quicksum(p * value for p, value in zip(problem.probabilities, values, strict=True))
        self.score = self._add_risk(values)
        self.pyomo.goal = pyo.Objective(expr=self.score, sense=pyo.maximize if problem.maximise else pyo.minimize)

    def add(self, relation: Any) -> Any:
        return self.pyomo.rows.add(relation)

    def _add_portfolio(self, index: int) -> list[Any]:
        """One set of decisions, with the rows that do not depend on a scenario's numbers."""
        problem = self.problem
        block = pyo.Block(concrete=True)
        self.pyomo.add_component(f"portfolio_{index}", block)
        block.x = pyo.Var([column.key for column in problem.columns], domain=pyo.NonNegativeIntegers)
        x = list(block.x.values())
        for project, span in zip(problem.projects, problem.spans, strict=True):
            upper = 1 if project.mandatory else project.upper
            for column in span:
                x[column].setub(upper)
            total = _total(x, span)
            if len(span) > 1:
                self.add(total <= upper)
            if project.mandatory:
                self._require(f"the mandatory project '{project.name}'", [total >= 1])
            elif problem.must_choose(project):
                self._require(f"the choice of an option for '{project.name}'", [total >= 1])
            elif project.lower:
                self._require(f"the lower bound of {project.lower} on '{project.name}'", [total >= project.lower])
        for rule in problem.rules:
            self._require(f"the constraint '{rule.name}'", rule.rows(block))
        return x

    def _require(self, label: str, relations: Iterable[Any], budget: tuple[int, int] | None = None) -> None:
        self.requirements.append(Requirement(label, [self.add(relation) for relation in relations], budget))

    def _add_budgets(self) -> None:
        problem = self.problem
        seen = set()
        for index, (scenario, x) in enumerate(zip(problem.scenarios, self.decisions, strict=True)):
            for position, (name, available) in enumerate(zip(problem.budget_names, scenario.budgets, strict=True)):
                charges = problem.charges(scenario, position)
                row = (id(x), available, *charges)
                if row in seen or (available >= 0 and not any(charges)):
                    continue
                seen.add(row)
                unit = _unit(abs(available), max(map(abs, charges)))
                where = f" in {problem.scenario_names[index]}" if problem.uncertain else ""
                relation = linear((charge / unit for charge in charges), x) <= available / unit
                self._require(f"the budget '{name}' of {available:,.12g}{where}", [relation], (index, position))

    def _add_ranking(self) -> None:
        """A binary for each pair of projects says which ranks higher, unless the nesting is known beforehand."""
        problem, projects = self.problem, range(len(self.problem.projects))
        if order := growing_order(problem):
            for poorer, richer in pairwise(order):
                for span in problem.spans:
                    self.add(_total(self.decisions[poorer], span) <= _total(self.decisions[richer], span))
            return
        self.pyomo.above = pyo.Var(list(combinations(projects, 2)), domain=pyo.Binary)
        above = {}
        for (first, second), variable in self.pyomo.above.items():
            above[first, second], above[second, first] = variable, 1 - variable
        for high, low in permutations(projects, 2):
            for lesser, greater in precedences(problem, high, low):
                for x in self.decisions:
                    self.add(_total(x, lesser) + above[high, low] - _total(x, greater) <= 1)
        if problem.orders_options:  # without that rule, nested portfolios always admit an order with no cycle
            for first, second, third in combinations(projects, 3):
                self.add((1, above[first, second] + above[second, third] + above[third, first], 2))

    def _add_risk(self, values: list[Any]) -> Any:
        match self.problem.measure:
            case Expected() | Cvar(aversion=0):
                return self.mean
            case Cvar() as risk:
                return (1 - risk.aversion) * self.mean + risk.aversion * self._add_tail_mean(values, risk.confidence)
            case Robust(radius, distances):
                assert distances is not None
                return self._add_worst_mean(values, radius, distances)

    def _add_tail_mean(self, values: list[Any], confidence: float) -> Any:
        """Rockafellar and Uryasev's linear form of CVaR, written for gains."""
        edge = self.pyomo.edge = pyo.Var()
        shortfall = self.pyomo.shortfall = pyo.Var(range(len(values)), domain=pyo.NonNegativeReals)
        for index, value in enumerate(values):
            self.add(edge - shortfall[index] - value <= 0)
        # A weight above 1 changes nothing; one just above keeps the edge bounded despite rounding.
        weights = (min(p / (1 - confidence), 2.0) for p in self.problem.probabilities)
        return edge - linear(weights, list(shortfall.values()))

    def _add_worst_mean(self, values: list[Any], radius: float, distances: Sequence[Sequence[float]]) -> Any:
        """The dual of the adversary's transport problem. Distances are scaled to at most 1."""
        model, scenarios = self.pyomo, range(len(values))
        longest = max(map(max, distances)) or 1.0
        model.price = pyo.Var(domain=pyo.NonNegativeReals)
        model.floor = pyo.Var(scenarios)
        model.npv = pyo.Var(scenarios)
        for target, value in enumerate(values):
            self.add(model.npv[target] - value <= 0)
            for source in scenarios:
                distance = distances[source][target] / longest
                self.add(model.floor[source] - distance * model.price - model.npv[target] <= 0)
        return linear(self.problem.probabilities, list(model.floor.values())) - min(radius / longest, 1) * model.price


def linear(weights: Iterable[float], variables: Sequence[Any]) -> Any:
    """A weighted sum. It keeps one term even if all weights are zero, so that it can still be a row."""
    terms = [MonomialTermExpression((float(w), v)) for w, v in zip(weights, variables, strict=True) if w]
    return LinearExpression(terms or [MonomialTermExpression((0.0, variables[0]))])


def _total(x: list[Any], columns: Sequence[int]) -> Any:
    return LinearExpression([x[column] for column in columns])


def _unit(typical: float, largest: float) -> float:
    """A power of ten that brings numbers to where the solver's absolute tolerances are harmless."""
    size = max(typical, largest * 1e-6)
    return 1.0 if size < 1e-300 or 1 <= size < 1e4 else 10.0 ** (math.floor(math.log10(size)) - 2)
