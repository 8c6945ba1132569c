"""Capital budgeting: which projects to fund under budgets and uncertainty, after LOGOS (Idaho National Laboratory).

These names load no solver. `agents.budgeting.solver.solve` does.
"""

from agents.budgeting.problem import Family, Problem, Project, Rule, Scenario
from agents.budgeting.risk import Cvar, Expected, Risk, Robust, score
from agents.budgeting.solution import InfeasibleError, Outcome, Pick, Solution, UnsolvedError

__all__ = [
    "Cvar",
    "Expected",
    "Family",
    "InfeasibleError",
    "Outcome",
    "Pick",
    "Problem",
    "Project",
    "Risk",
    "Robust",
    "Rule",
    "Scenario",
    "Solution",
    "UnsolvedError",
    "score",
]
