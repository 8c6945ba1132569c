"""Say why a problem has no portfolio: a set of requirements that conflict, none of which can be left out."""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.core as pyo
from attrs import evolve

from agents.budgeting.highs import Run
from agents.budgeting.model import Model, Requirement, linear
from agents.budgeting.problem import Problem
from agents.budgeting.risk import Expected
from agents.budgeting.solution import evaluate

Runner = Callable[[Any], Run]
_MOST_NAMED = 12


def explain(problem: Problem, run: Runner) -> str:
    """The conflict within the first scenario that has one, or else the conflict between scenarios."""
    plain = evolve(problem, risk=Expected())
    for name, scenario in zip(problem.scenario_names, problem.scenarios, strict=True):
        alone = evolve(scenario, probability=1.0, name=name if problem.uncertain else "")
        model = _without_goal(evolve(plain, scenarios=[alone]))
        if run(model.pyomo).infeasible:
            return _describe(model, run, "")
    model = _without_goal(plain)
    tie = "one portfolio" if problem.shared_decision else "one ranking (the consistency constraints)"
    return _describe(model, run, f" while all scenarios share {tie}")


def _without_goal(problem: Problem) -> Model:
    model = Model(problem)
    model.pyomo.goal.set_value(0)
    model.pyomo.goal.sense = pyo.minimize
    return model


def _describe(model: Model, run: Runner, condition: str) -> str:
    # Budgets are tried first, so that the message blames as few of them as it can.
    conflict = _essential(model, sorted(model.requirements, key=lambda each: each.budget is None), run)
    budgets = [each for each in conflict if each.budget]
    others = [each for each in conflict if not each.budget]
    if len(budgets) == 1 and (least := _least_spending(model, budgets[0], run)) is not None:
        cause = f"{_listed(others)} cannot be met with less than" if others else "no portfolio spends less than"
        fix = "Raise the budget or drop a requirement." if others else "Raise the budget."
        return f"infeasible: {budgets[0].label} is too small{condition}: {cause} {least:,.12g}. {fix}"
    together = " together" if len(conflict) > 1 else ""
    return f"infeasible: {_listed(conflict)} cannot be met{together}{condition}. Relax or drop one."


def _essential(model: Model, candidates: Sequence[Requirement], run: Runner) -> list[Requirement]:
    """Switch off every candidate that the conflict survives without, halving the list; return the rest."""
    rows = [row for requirement in candidates for row in requirement.rows]
    for row in rows:
        row.deactivate()
    if run(model.pyomo).infeasible:
        return []
    for row in rows:
        row.activate()
    if len(candidates) <= 1:
        return list(candidates)
    half = len(candidates) // 2
    return _essential(model, candidates[:half], run) + _essential(model, candidates[half:], run)


def _least_spending(model: Model, requirement: Requirement, run: Runner) -> float | None:
    """The smallest that a budget could be, given the requirements still switched on."""
    assert requirement.budget is not None
    index, position = requirement.budget
    x = model.decisions[index]
    charges = model.problem.charges(model.problem.scenarios[index], position)
    largest = max(map(abs, charges)) or 1.0
    requirement.rows[0].deactivate()
    model.pyomo.goal.set_value(linear((1e4 * charge / largest for charge in charges), x))
    result = run(model.pyomo)
    if not result.found or result.timed_out:
        return None
    return evaluate(model.problem, index, [round(variable.value or 0) for variable in x]).spent[position]


def _listed(requirements: Sequence[Requirement]) -> str:
    labels = list(dict.fromkeys(requirement.label for requirement in requirements))
    if len(labels) > _MOST_NAMED:
        labels[_MOST_NAMED - 1 :] = [f"{len(labels) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]]))
