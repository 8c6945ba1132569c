"""The model against enumeration, written from LOGOS's own statement of the rules and sharing no code with ours."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from agents.budgeting import Cvar, Expected, Family, InfeasibleError, Problem, Project, Robust, Scenario, score
from agents.budgeting.solver import solve

RISKS = {
    "expected": lambda rng: Expected(),
    "cvar": lambda rng: Cvar(rng.choice([0, 0.4, 1, 1]), rng.choice([0, 0.5, 0.95])),
    "robust": lambda rng: Robust(rng.choice([0, 0.5, 3, 100])),
}


def random_project(rng, name, family):
    mandatory = rng.random() < 0.15
    if family is Family.MULTIPLE_CHOICE:
        return Project(name, tuple(rng.sample("ABC", rng.randint(1, 3))), mandatory)
    return Project(name, (), mandatory, lower=int(rng.random() < 0.1), upper=rng.choice([1, 1, 1, 1, 2]))


def random_problem(seed, family, risk):
    rng = random.Random(seed)
    projects = [random_project(rng, f"p{i}", family) for i in range(rng.randint(2, 3 + (family is Family.SINGLE)))]
    items = sum(len(project.options) or 1 for project in projects)
    periods = ("y1", "y2")[: rng.randint(0, 2)]
    capitals = ("north", "south") if family is Family.MULTIPLE else ()
    width, money = len(periods) or 1, rng.choice([1, 1, 1e8, 1e-4])
    weights = [rng.randint(1, 4) for _ in range(rng.randint(1, 3))]
    only_budgets_vary = rng.random() < 0.4
    scenarios = []
    for weight in weights:
        if not scenarios or not only_budgets_vary:
            npvs = [rng.randint(-6, 9) * money for _ in range(items)]
            costs = [[rng.randint(-1, 7) * money for _ in range(width)] for _ in range(items)]
        budgets = [rng.randint(1, 11) * money for _ in range(width * (len(capitals) or 1))]
        scenarios.append(Scenario(npvs, costs, budgets, weight / sum(weights)))
    measure = RISKS[risk](rng)
    return Problem(
        family,
        projects,
        scenarios,
        periods=periods,
        capitals=capitals,
        risk=Robust(measure.radius * money) if risk == "robust" else measure,
        maximise=risk != "expected" or rng.random() < 0.8,
        non_selection=rng.random() < 0.5,
        shared_decision=rng.random() < 0.2,
        consistent_projects=rng.random() < 0.8,
        consistent_options=rng.random() < 0.5,
    ), money


def ways(problem, project):
    """Each way to do a project: a count for each of its options or capitals."""
    exactly_one = project.mandatory or (problem.non_selection and project.options)
    least, most = (1, 1) if exactly_one else (project.lower, project.upper)
    width = len(project.options) or len(problem.capitals) or 1
    return [way for way in itertools.product(range(most + 1), repeat=width) if least <= sum(way) <= most]


def value(problem, scenario, portfolio):
    """The NPV, or None if a budget is overspent."""
    spent, npv, item = np.zeros((len(problem.capitals) or 1, len(scenario.costs[0]))), 0, 0
    for project, way in zip(problem.projects, portfolio, strict=True):
        for at, count in enumerate(way):
            row = item + at if project.options else item
            spent[at if problem.capitals else 0] += count * np.array(scenario.costs[row])
            npv += count * scenario.npvs[row]
        item += len(project.options) or 1
    return npv if (spent.ravel() <= np.array(scenario.budgets) * (1 + 1e-9)).all() else None


def respects(problem, order, portfolio):
    def idle(project):
        return bool(problem.non_selection and project.options and not project.mandatory)

    for i, h in itertools.permutations(range(len(order)), 2):
        y, high, low = order.index(i) < order.index(h), problem.projects[i], problem.projects[h]
        done_low = portfolio[h][: -1 if idle(low) else None]
        if problem.consistent_projects and sum(done_low) + y - 1 > sum(portfolio[i][: -1 if idle(high) else None]):
            return False
        for option, count in zip(low.options if problem.consistent_options else (), done_low, strict=False):
            reach = high.options.index(option) + 1 if option in high.options else None
            if count + y - 1 > sum(portfolio[i][:reach]):
                return False
    return True


def best_vectors(problem):
    """Scenario values among which every optimum lies: all three measures rise with each value."""
    portfolios = list(itertools.product(*(ways(problem, project) for project in problem.projects)))
    values = {each: [value(problem, scenario, each) for scenario in problem.scenarios] for each in portfolios}
    if problem.shared_decision:
        return [vector for vector in values.values() if None not in vector]
    best, vectors = max if problem.maximise else min, []
    for order in itertools.permutations(range(len(problem.projects))):
        allowed = [values[each] for each in portfolios if len(problem.scenarios) == 1 or respects(problem, order, each)]
        columns = [[row[s] for row in allowed if row[s] is not None] for s in range(len(problem.scenarios))]
        if all(columns):
            vectors.append([best(column) for column in columns])
    return vectors


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize("family", Family)
def test_the_solver_agrees_with_enumeration(family, risk):
    solved = 0
    for seed in range(40):
        problem, money = random_problem(f"{family}{risk}{seed}", family, risk)
        vectors = best_vectors(problem)
        if not vectors:
            with pytest.raises(InfeasibleError, match=r"the (budget|mandatory|lower|choice)"):
                solve(problem)
            continue
        solution, solved = solve(problem), solved + 1
        scores = [score(problem.measure, vector, problem.probabilities) for vector in vectors]
        best = max(scores) if problem.maximise else min(scores)
        optima = [vector for vector, each in zip(vectors, scores, strict=True) if abs(each - best) < 1e-9 * money]
        assert solution.status == "optimal", seed
        assert solution.objective == pytest.approx(best, abs=1e-7 * money), seed
        if risk != "expected" and not problem.shared_decision:
            gains = (np.subtract(vector, solution.npvs) / money for vector in optima)
            assert not any(gain.min() > -1e-9 and gain.max() > 1e-9 for gain in gains), "a portfolio is needlessly poor"
        check_portfolios(problem, solution, money)
    assert solved >= 20


def check_portfolios(problem, solution, money):
    names = [project.name for project in problem.projects]
    for scenario, outcome in zip(problem.scenarios, solution.outcomes, strict=True):
        portfolio = [tuple(outcome.counts[at] for at in span) for span in problem.spans]
        assert all(way in ways(problem, project) for way, project in zip(portfolio, problem.projects, strict=True))
        assert value(problem, scenario, portfolio) == pytest.approx(outcome.npv, abs=1e-9 * money)
        if problem.ranked:
            assert sorted(solution.ranking) == names
            assert respects(problem, [names.index(name) for name in solution.ranking], portfolio)


@st.composite
def lotteries(draw):
    size = draw(st.integers(1, 5))
    numbers = st.lists(st.integers(0, 6), min_size=size, max_size=size)
    weights = draw(numbers.filter(any))
    distances = [[d * (r != s) for s, d in enumerate(draw(numbers))] for r in range(size)]
    return [value - 3.0 for value in draw(numbers)], [weight / sum(weights) for weight in weights], distances


@settings(max_examples=150)
@given(lotteries(), st.sampled_from([0, 0.1, 0.7, 2, 50]))
def test_the_robust_score_is_the_adversarys_best_transport_plan(lottery, radius):
    values, probabilities, distances = lottery
    size = len(values)
    plan = linprog(
        np.tile(values, size), [np.ravel(distances)], [radius], np.kron(np.eye(size), np.ones(size)), probabilities
    )
    assert score(Robust(radius, distances), values, probabilities) == pytest.approx(plan.fun, abs=1e-8)


@given(lotteries(), st.sampled_from([0, 0.5, 0.9, 0.999]))
def test_the_cvar_score_is_the_mean_of_the_worst_share(lottery, confidence):
    values, probabilities, _ = lottery
    worst = linprog(
        values, A_eq=[[1] * len(values)], b_eq=[1], bounds=[(0, p / (1 - confidence)) for p in probabilities]
    )
    mean = math.fsum(v * p for v, p in zip(values, probabilities, strict=True))
    assert score(Cvar(0.25, confidence), values, probabilities) == pytest.approx(0.75 * mean + 0.25 * worst.fun)
