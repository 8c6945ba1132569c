"""Solve a capital-budgeting problem, exactly unless a time limit stops it."""

import math
import time
from typing import Any

from attrs import evolve

from agents.budgeting import highs
from agents.budgeting.infeasibility import explain
from agents.budgeting.model import Model
from agents.budgeting.problem import Problem
from agents.budgeting.ranking import find_ranking
from agents.budgeting.risk import Expected, score
from agents.budgeting.solution import InfeasibleError, Outcome, Solution, Status, UnsolvedError, evaluate
from events.errors import InputError

_TOLERANCE = 1e-9  # relative: for overspending, and for calling two scores equal
_TIGHTEST = 1e-10  # the least feasibility tolerance that HiGHS takes


def solve(problem: Problem, *, time_limit_s: float | None = None, mend: bool = True) -> Solution:
    """The best portfolios. Raises `InfeasibleError` if there are none, `UnsolvedError` if none is found in time.

    A risk measure may give some scenarios no weight, and so leave them needlessly poor portfolios. With `mend`, a
    second solve then takes the best expected NPV among the optima.
    """
    for name, value in problem.solver_options.items():
        highs.check_option(name, value)
    if time_limit_s is None:
        time_limit_s = float(problem.solver_options.get("time_limit", math.inf))
    if not time_limit_s > 0:
        raise InputError(f"the time limit is {time_limit_s:g}. Give a number of seconds above 0.")
    search = _Search(problem, time_limit_s)
    solution = search.optimise()
    if mend and solution.status != "time_limit" and _ignores_a_scenario(problem, solution):
        return search.mend(solution)
    return solution


class _Search:
    """The solves of one problem, which share a model and a deadline."""

    def __init__(self, problem: Problem, time_limit_s: float) -> None:
        self.problem = problem
        self.model = Model(problem)
        self.options = dict(problem.solver_options)
        self.deadline = time.monotonic() + time_limit_s

    def optimise(self) -> Solution:
        result, solution = self._attempt()
        if result.infeasible:
            cause = explain(self.problem, self._run)
            if time.monotonic() >= self.deadline:  # a solve that was cut short may have misled the search
                cause = "infeasible, but the time limit passed before the cause was found. Allow more time."
            raise InfeasibleError(cause)
        if solution is None:
            raise UnsolvedError("the time limit passed before any portfolio was found. Allow more time.")
        return solution

    def mend(self, best: Solution) -> Solution:
        model = self.model
        margin = _TOLERANCE * max(abs(best.objective), model.npv_unit)
        model.add(model.score >= (best.objective - margin) / model.npv_unit)
        model.pyomo.goal.set_value(model.mean)
        _, mended = self._attempt()  # cold: given `best` as a start, HiGHS 1.16 can wrongly call it optimal
        if mended is None or mended.objective < best.objective - margin or mended.expected_npv <= best.expected_npv:
            return best
        return evolve(mended, status=best.status, bound=mended.objective if best.status == "optimal" else best.bound)

    def _run(self, pyomo: Any) -> highs.Run:
        return highs.run(pyomo, {**self.options, "time_limit": max(self.deadline - time.monotonic(), 0.0)})

    def _attempt(self) -> tuple[highs.Run, Solution | None]:
        """Solve and check the answer. Tight tolerances are slow, so they wait until an answer shows the need."""
        problem = self.problem
        result = self._run(self.model.pyomo)
        if not result.found:
            return result, None
        outcomes = tuple(
            evaluate(problem, index, [round(variable.value or 0) for variable in x])
            for index, x in enumerate(self.model.decisions)
        )
        ranking = find_ranking(problem, outcomes) if problem.ranked else ()
        if ranking is not None and not _overspends(problem, outcomes):
            return result, self._solution(result, outcomes, ranking)
        if self.options.get("mip_feasibility_tolerance") == _TIGHTEST:
            raise UnsolvedError("HiGHS's portfolio breaks a constraint. Look for a cost far larger than the rest.")
        self.options["mip_feasibility_tolerance"] = _TIGHTEST
        return self._attempt()

    def _solution(self, result: highs.Run, outcomes: tuple[Outcome, ...], ranking: tuple[str, ...]) -> Solution:
        objective = score(self.problem.measure, [outcome.npv for outcome in outcomes], self.problem.probabilities)
        if not result.timed_out and math.isclose(result.bound, result.objective, rel_tol=1e-7, abs_tol=1e-5):
            return Solution("optimal", objective, objective, outcomes, ranking)
        status: Status = "time_limit" if result.timed_out else "within_gap"
        bound = result.bound * self.model.npv_unit if math.isfinite(result.bound) else None
        return Solution(status, objective, bound, outcomes, ranking)


def _overspends(problem: Problem, outcomes: tuple[Outcome, ...]) -> bool:
    """The solver takes 0.999999 for 1, which with large costs can hide a real excess."""
    for scenario, outcome in zip(problem.scenarios, outcomes, strict=True):
        for position, (spent, available) in enumerate(zip(outcome.spent, scenario.budgets, strict=True)):
            if spent > available:
                charges = zip(problem.charges(scenario, position), outcome.counts, strict=True)
                if spent - available > _TOLERANCE * sum(abs(charge) * count for charge, count in charges):
                    return True
    return False


def _ignores_a_scenario(problem: Problem, solution: Solution) -> bool:
    """Whether some scenario could gain without raising the score. If none can, none is needlessly poor."""
    if isinstance(problem.risk, Expected) or len(problem.scenarios) == 1:
        return False
    npvs = solution.npvs
    step = 1e-6 * (max(map(abs, npvs)) or 1.0)
    raised = ((*npvs[:index], npv + step, *npvs[index + 1 :]) for index, npv in enumerate(npvs))
    gains = (score(problem.measure, each, problem.probabilities) - solution.objective for each in raised)
    return any(gain < 1e-7 * step for gain in gains)
