import math
import random
import subprocess
import sys

import highspy
import pytest
from attrs import evolve

from agents.budgeting import Cvar, Family, InfeasibleError, Problem, Project, Robust, Rule, Scenario, UnsolvedError
from agents.budgeting.solver import solve
from events.errors import InputError


def knapsack(npvs, costs, budgets, mandatory="", **more):
    """Projects a, b, ... with one equally likely scenario for each budget."""
    projects = [Project(name, mandatory=name in mandatory) for name in "abcdefgh"[: len(npvs)]]
    scenarios = [Scenario(npvs, [[cost] for cost in costs], [budget], 1 / len(budgets)) for budget in budgets]
    return Problem(Family.SINGLE, projects, scenarios, **more)


def furnace(**more):
    futures = [Scenario([bold, 2e8, 0], [[4e8], [3e8], [0]], [5e8], 0.5) for bold in (9e8, -3e8)]
    projects = [Project("bf", ("bold", "safe", "nothing"))]
    return Problem(Family.MULTIPLE_CHOICE, projects, futures, non_selection=True, shared_decision=True, **more)


def hard_problem():
    rng = random.Random(1)
    costs = [[rng.randint(1, 1000) for _ in range(20)] for _ in range(150)]
    scenario = Scenario([sum(row) + rng.randint(0, 500) for row in costs], costs, [20_000] * 20)
    return Problem(Family.SINGLE, [Project(str(i)) for i in range(150)], [scenario], periods=[*"abcdefghijklmnopqrst"])


def done(outcome):
    return "".join(pick.project for pick in outcome.picks)


def test_the_types_and_the_score_load_no_solver():
    code = "import sys, agents.budgeting; print({'pyomo', 'mesa', 'highspy', 'numpy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"


@pytest.mark.parametrize("risk", [Cvar(0.5, 0.5), Robust(0.2, [[0, 1], [1, 0]])])
def test_risk_aversion_changes_a_shared_choice(risk, capfd):
    neutral, averse = solve(furnace()), solve(furnace(risk=risk))
    assert [outcome.picks[0].option for outcome in neutral.outcomes] == ["bold", "bold"]
    assert [outcome.picks[0].option for outcome in averse.outcomes] == ["safe", "safe"]
    assert (neutral.objective, averse.objective) == (3e8, 2e8)
    assert capfd.readouterr() == ("", "")


def test_a_ranking_costs_something_and_portfolios_follow_it():
    problem = knapsack([3, 5], [1, 2], [1, 2])
    free, ranked = solve(evolve(problem, consistent_projects=False)), solve(problem)
    assert (free.objective, free.ranking) == (4, ())
    assert (ranked.objective, ranked.ranking) == (3, ("a", "b"))


def test_the_rule_on_options_never_yields_a_circular_ranking():
    # Under these picks each project may rank above the next only: a above b above c above a.
    options = {"a": ("C", "A"), "b": ("A", "B"), "c": ("B", "C")}
    projects = [Project(name, plans, mandatory=True) for name, plans in options.items()]
    scenarios = [Scenario([0, 1] * 3, [[0]] * 6, [1], 0.5)] * 2
    solution = solve(Problem(Family.MULTIPLE_CHOICE, projects, scenarios, consistent_options=True))
    assert solution.objective == 2
    assert sorted(solution.ranking) == ["a", "b", "c"]


@pytest.mark.parametrize("risk", [Cvar(1, 0.9), Robust(1000)])
def test_scenarios_outside_the_tail_still_get_their_best_portfolio(risk):
    solution = solve(knapsack([4, 3, 2, 1], [1, 1, 1, 1], [1, 2, 4], risk=risk))
    assert solution.objective == pytest.approx(4)
    assert solution.npvs == (4, 7, 10)


def test_negative_scenario_npvs_work_in_a_robust_problem():
    scenarios = [Scenario([npv], [[1]], [1], 0.5) for npv in (-10, -20)]
    problem = Problem(Family.MULTIPLE_CHOICE, [Project("a", ("A",), mandatory=True)], scenarios, risk=Robust(1))
    assert solve(problem).objective == pytest.approx(-16)


def test_a_lower_bound_binds_a_project_and_not_each_capital():
    scenario = Scenario([-1], [[3]], [2, 4])
    solution = solve(Problem(Family.MULTIPLE, [Project("a", lower=1)], [scenario], capitals=("x", "y")))
    assert [(pick.option, pick.count) for pick in solution.outcomes[0].picks] == [("y", 1)]


def test_a_large_budget_is_not_overspent_by_a_rounding():
    outcome = solve(knapsack([5, 4, 1], [6e8 + 3, 4e8, 1e8 + 7], [1e9])).outcomes[0]
    assert done(outcome) == "ac"


def test_one_huge_number_does_not_drown_the_rest():
    assert done(solve(knapsack([-1e11, 2, 3, 4], [1, 1e11, 1, 1], [1])).outcomes[0]) == "d"


def test_a_problem_with_nothing_at_stake_is_solved():
    assert solve(knapsack([0, 0], [0, 0], [0])).objective == 0


def test_infeasibility_names_the_budget_and_only_the_mandates_at_fault():
    with pytest.raises(InfeasibleError) as error:
        solve(knapsack([1, 1, 1, 1], [6, 0, 7, 9], [20, 10], mandatory="abc"))
    assert "the budget 'total' of 10 in scenario_2 is too small" in str(error.value)
    assert "project 'a' and the mandatory project 'c' cannot be met with less than 13" in str(error.value)


def test_infeasibility_names_a_budget_below_zero():
    with pytest.raises(InfeasibleError, match="of -1 is too small: no portfolio spends less than 0"):
        solve(knapsack([1], [0], [-1]))


def test_infeasibility_names_a_rule_and_a_mandate_that_clash():
    ban = Rule("ban", lambda block: [block.x["a"] <= 0])
    with pytest.raises(InfeasibleError, match="project 'a' and the constraint 'ban' cannot be met together"):
        solve(knapsack([1, 1], [1, 1], [5], mandatory="ab", rules=[ban]))


def test_infeasibility_between_scenarios_blames_the_ranking():
    scenarios = [Scenario([1, 1], costs, [1], 0.5) for costs in ([[1], [2]], [[2], [1]])]
    one = Rule("one", lambda block: [block.x["a"] + block.x["b"] >= 1])
    with pytest.raises(InfeasibleError, match="share one ranking"):
        solve(Problem(Family.SINGLE, [Project("a"), Project("b")], scenarios, rules=[one]))


def test_stopping_early_reports_the_gap():
    solution = solve(evolve(hard_problem(), solver_options={"mip_rel_gap": 0.2}))
    assert solution.status == "within_gap"
    assert solution.bound > solution.objective
    assert 0 < solution.gap <= 0.2


def test_a_time_limit_gives_the_best_so_far_or_says_that_there_is_none():
    solution = solve(hard_problem(), time_limit_s=1.5)
    assert solution.status == "time_limit"
    assert solution.gap > 0
    with pytest.raises(UnsolvedError, match="Allow more time"):
        solve(hard_problem(), time_limit_s=1e-9)


def test_a_solve_with_other_threads_does_not_block_the_next():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.maximize(other.addBinary())
    assert solve(furnace()) == solve(furnace(solver_options={"threads": 2})) == solve(furnace())


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: knapsack([math.nan], [1], [1]), "finite"),
        (lambda: knapsack([1], [1], [math.inf]), "finite"),
        (lambda: knapsack([1, 2], [1], [1]), "Give 2, one for each item"),
        (lambda: knapsack([1], [1], [1] * 1001), "limit is 1,000"),
        (lambda: knapsack([1], [1], [1] * 600, risk=Robust(1)), "limit is 5,000,000"),
        (lambda: knapsack([1], [1], [1], maximise=False, risk=Cvar(1)), "must maximise"),
        (lambda: knapsack([1], [1], [1], risk=Robust(1, [[0, 1], [1, 0]])), "one for each scenario"),
        (lambda: evolve(furnace(), scenarios=furnace().scenarios[:1]), "sum to 1"),
        (lambda: evolve(furnace(), family=Family.SINGLE), "options"),
        (lambda: Project("a", ("A", "A")), "2 times"),
        (lambda: Project("a", mandatory=True, upper=0), "exactly once"),
        (lambda: Cvar(0.5, 95), "such as 0.95"),
        (lambda: solve(furnace(), time_limit_s=math.nan), "above 0"),
        (lambda: solve(furnace(solver_options={"thread": 1})), "does not take"),
    ],
)
def test_a_bad_problem_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
