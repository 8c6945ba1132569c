"""The solver is shown a part of the programme. Its answer must be that of the whole."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from pytest import approx

from benchmarks.random_market import random_market, with_curves
from markets.engines.hubs.formulation import Formulation
from markets.lp.folded_rows import FoldedRows
from markets.lp.solver import Solver, solve_by_interior_point
from markets.lp.warm_start import Basis
from markets.prepared.market import open_market

seeds = st.integers(0, 10**6)
curved = st.builds(with_curves, st.builds(random_market, st.integers(1, 24), seeds), seeds)


def solved(case, start):
    model = Formulation(open_market(case))
    return model.programme, Solver(model.programme, model.lanes, np.ones_like(model.drawn_on), start).solve()


@given(curved, st.sampled_from([0.3, 0.9, 1.0, 1.1, 3.0]), st.booleans())
def test_windows_and_conduits_give_a_feasible_point_that_its_own_duals_prove_optimal(case, change, warm):
    last_year = replace(case, demand=tuple(replace(x, quantity=x.quantity * change) for x in case.demand))
    programme, solution = solved(case, solved(last_year, Basis())[1].basis() if warm else Basis())
    values, cost = solution.values, programme.cost + programme.tie_breaks()
    activity = programme.activity(np.arange(len(values)), values)
    assert (values >= -1e-6).all() and (values <= programme.upper + 1e-6).all()
    assert (activity >= programme.row_lower - 1e-6).all() and (activity <= programme.row_upper + 1e-6).all()
    reduced = cost - programme.earnings(solution.duals)
    assert solution.reduced_costs == approx(reduced, abs=1e-6)
    assert (reduced[values > 1e-6] < 1e-4).all() and (reduced[values < programme.upper - 1e-6] > -1e-4).all()
    assert cost @ values == approx(cost @ solve_by_interior_point(programme), rel=1e-7, abs=1e-3)


def test_the_solver_is_spared_the_row_of_a_habit_with_one_lane():
    case = with_curves(random_market(24, 1), 1)
    plain = replace(case, habits=())
    rows = [Formulation(open_market(x)).programme for x in (case, plain)]
    all_rows, shown = [len(x.row_keys) for x in rows], [len(FoldedRows(x).rows) for x in rows]
    assert shown[0] - shown[1] < all_rows[0] - all_rows[1] == len(case.habits)
