"""Time capital budgeting: a plant group's small choice, then LOGOS's cases against their known optima.

python -m benchmarks.budgeting [PART-OF-A-CASE-NAME]...
"""

import csv
import math
import random
import sys
import time

from attrs import evolve

from agents.budgeting import Cvar, Expected, Family, Problem, Project, Risk, Robust, Scenario
from agents.budgeting.solver import solve
from benchmarks.measure import SHARED, Values, note, ratio, report, yardstick
from sim.inputs.budget_file import load_budget

FUTURES = 9
CALLS = 50


def group_problem(seed: int, risk: Risk) -> Problem:
    """A few furnaces with up to 15 options each, under a treasury, two build limits and CO2 storage."""
    rng = random.Random(seed)
    projects = [Project(f"f{i}", [f"o{j}" for j in range(rng.randint(2, 15))]) for i in range(rng.randint(2, 6))]
    real = [option != project.options[-1] for project in projects for option in project.options]
    costs = [[acts * rng.uniform(5e7, 5e8), *(acts * rng.choice([0, 2.5e6]) for _ in range(3))] for acts in real]
    means = [rng.uniform(-5e8, 1e9) for _ in real]
    budgets = [rng.uniform(2e8, 1e9), 5e6, 6e6, 3e6]
    scenarios = [
        Scenario(
            [acts * rng.gauss(mean, 4e8) for acts, mean in zip(real, means, strict=True)], costs, budgets, 1 / FUTURES
        )
        for _ in range(FUTURES)
    ]
    resources = ("treasury", "iron", "steel", "storage")
    return Problem(
        Family.MULTIPLE_CHOICE, projects, scenarios, resources, risk=risk, non_selection=True, shared_decision=True
    )


def time_group_choices() -> Values:
    """In milliseconds a choice, by the measure of risk."""
    values = Values()
    distances = [[abs(here - there) / FUTURES for there in range(FUTURES)] for here in range(FUTURES)]
    solve(group_problem(0, Expected()))  # the first call imports SciPy
    for risk in (Expected(), Cvar(0.5, 0.8), Robust(0.1, distances)):
        start = time.process_time()
        for seed in range(CALLS):
            solve(group_problem(seed, risk), mend=False)
        values[type(risk).__name__] = 1000 * (time.process_time() - start) / CALLS
    return values


def solve_case(name: str, expected: float) -> bool:
    start = time.process_time()
    problem = load_budget(SHARED / "budgeting" / "cases" / name, notify=lambda notice: None)
    solution = solve(evolve(problem, solver_options={**problem.solver_options, "output_flag": False}))
    right = solution.status == "optimal" and math.isclose(solution.objective, expected, rel_tol=1e-6)
    verdict = "" if right else f"  WRONG: expected {expected}"
    note(f"{name:<50} {solution.objective:>14.10g} {time.process_time() - start:7.2f} s{verdict}")
    return right


def measure(parts: list[str]) -> Values:
    values, before, listing = time_group_choices(), yardstick(), SHARED / "budgeting" / "expected.csv"
    if not listing.exists():
        note("there is no ../shared, so LOGOS's cases are skipped")
        return values | dict.fromkeys(("cases", "wrong", "cpu_s", "yardsticks"))
    with listing.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if any(part in row["case"] for part in parts or [""])]
    start = time.process_time()
    right = sum(solve_case(row["case"], float(row["objective"])) for row in rows)
    seconds = time.process_time() - start
    yardsticks = ratio(seconds, before, yardstick())
    return values | {"cases": len(rows), "wrong": len(rows) - right, "cpu_s": seconds, "yardsticks": yardsticks}


if __name__ == "__main__":
    report(measure(sys.argv[1:]))
