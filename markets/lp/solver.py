"""Solve a programme with HiGHS, loading lanes and far steps of curves only when the prices call for them."""

from collections.abc import Callable
from typing import Any

import attrs
import highspy
import numpy as np

from markets.arrays import Floats, Ints, Mask, floats, marked
from markets.errors import SolveError
from markets.lp.active_steps import ActiveSteps, abridged, guessed, unabridged
from markets.lp.folded_rows import FoldedRows
from markets.lp.programme import Lanes, Programme
from markets.lp.warm_start import AT_UPPER, SPARE, SWAPPED, USUAL, Basis, States

STEEPEST_EDGE, BY_ROW = 2, 1  # HiGHS's codes
FEASIBLE = 1e-8
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "random_seed": 1337,
    "primal_feasibility_tolerance": FEASIBLE,
    "simplex_scale_strategy": 0,  # the matrix is near unit scale as it is
    "simplex_price_strategy": BY_ROW,
    "simplex_dual_edge_weight_strategy": STEEPEST_EDGE,  # a quarter of the pivots that Devex needs from a warm start
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # it would drown the tie-breaking costs
}
DUST = 1e-9  # a value below this is rounding
WORTH_LOADING_USD_T = -1e-6
CLOSE_USD_T = 10.0  # lanes this close to paying are loaded along with those that do, which often spares a round
LANES_A_ROUND = 5  # this and the next counts are for each hub
SPARE_LANES = 12  # kept for next year, if their reduced cost is below SPARE_USD_T
SPARE_USD_T = 40.0
SPARE_WITH_CURVES_USD_T = 8.0  # which steady the prices
COLD_LANES = 6  # the cheapest, loaded at once when there is no warm start
PIVOTS_A_VARIABLE = 20  # some fifty times what a cold solve takes; a limit in time would not be reproducible

_Status = highspy.HighsBasisStatus
COLUMN_STATUS = np.array([_Status.kLower, _Status.kBasic, _Status.kUpper, _Status.kLower], dtype=object)
ROW_STATUS = np.array([_Status.kBasic, _Status.kLower, _Status.kUpper, _Status.kBasic], dtype=object)


@attrs.frozen(eq=False)
class Solution:
    values: Floats
    duals: Floats
    reduced_costs: Floats
    basis: Callable[[], Basis]


def new_solver() -> Any:
    # HiGHS refuses to run if this thread's scheduler was started with another number of threads.
    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    for name, value in OPTIONS.items():
        solver.setOptionValue(name, value)
    return solver


class Solver:
    """The optimum over all columns: a solve ends only when no lane or step left out could lower the cost.

    `useful` is false for the lanes that cannot carry anything.
    """

    def __init__(self, programme: Programme, lanes: Lanes, useful: Mask, start: Basis) -> None:
        self._ties, self._lanes, self._useful = programme.tie_breaks(), lanes, useful
        self._programme = programme = attrs.evolve(programme, cost=programme.cost + self._ties)
        states = unabridged(programme, start.states_of(programme.keys))
        self._active = ActiveSteps(programme, states if states.any() else guessed(programme))
        chosen = _first_columns(programme, lanes, useful, states)
        self._folded = folded = FoldedRows(programme)
        chosen[self._active.hidden] = chosen[folded.columns] = False
        self._loaded = np.flatnonzero(chosen)
        self._place = np.where(chosen, np.cumsum(chosen, dtype=np.int32) - 1, -1)  # in the solver
        self._highs = _load(attrs.evolve(programme, upper=self._active.widened()), folded, self._loaded)
        if states.any():
            _start_from(self._highs, states[self._loaded], start.states_of(programme.row_keys[folded.rows]))
        self._waiting = np.zeros(len(programme.keys), bool)
        self._waiting[lanes.column] = useful & ~chosen[lanes.column]
        self._shut = np.empty(0, np.int64)

    def solve(self, probe_columns: Ints | None = None) -> Solution:
        """`probe_columns` are tiny columns that serve only to make the duals unique.

        The values are those with them shut, which takes few pivots or none.
        """
        programme, lanes = self._programme, self._lanes
        if not len(programme.keys):
            return Solution(np.empty(0), np.zeros(len(programme.row_keys)), np.empty(0), Basis)
        self._bound(self._shut, programme.upper[self._shut])
        self._shut = np.empty(0, np.int64)
        result, values, duals, reduced = self._load_until_optimal()
        basic, activity, loaded = self._highs.getBasicVariables()[1], _floats(result.row_value), self._loaded
        if probe_columns is not None:
            used = (reduced < 0) & ~self._waiting
            values = self._without(probe_columns, values, activity, basic)
        values = self._active.unfolded(values)
        if probe_columns is None:
            used = values > 0

        def basis() -> Basis:
            gain, most = reduced[lanes.column], SPARE_WITH_CURVES_USD_T if programme.curves.size else SPARE_USD_T
            spare = lanes.best(np.flatnonzero((gain < most) & self._useful), gain, SPARE_LANES)
            return _basis(programme, self._folded.rows, basic, loaded, lanes.column[spare], used, activity)

        return Solution(self._folded.filled(values), duals, reduced, basis)

    def reprice(self, columns: Ints, cost: Floats) -> None:
        """New costs for some columns that are no lanes. The next solve starts where the last one ended."""
        cost = cost + self._ties[columns]
        changed = columns[(cost != self._programme.cost[columns]) & (self._place[columns] >= 0)]
        self._programme.cost[columns] = cost
        self._highs.changeColsCost(len(changed), self._place[changed], self._folded.cost_of(changed))

    def _without(self, probe_columns: Ints, values: Floats, activity: Floats, basic: Ints) -> Floats:
        """The values once the probes are shut. Mostly the basis takes up the slack, which needs no further run."""
        programme, columns, slack = self._programme, self._loaded[basic[basic >= 0]], -1 - basic[basic < 0]
        rows = self._folded.rows[slack]
        freed, shut = probe_columns[~marked(columns, len(values))[probe_columns]], values.copy()
        upper = self._active.widened()
        shut[freed], upper[probe_columns] = 0.0, 0.0
        moved = self._highs.getBasisSolve(programme.activity(freed, values[freed])[self._folded.rows])[1]
        shut[columns] += moved[basic >= 0]
        if (
            _within(shut[columns], 0.0, upper[columns])
            and _within(activity[slack] - moved[basic < 0], programme.row_lower[rows], programme.row_upper[rows])
            and not self._active.unfilled(shut).any()
        ):
            return shut
        self._shut = probe_columns
        self._bound(probe_columns, upper[probe_columns])
        return self._load_until_optimal()[1]

    def _bound(self, columns: Ints, upper: Floats) -> None:
        if len(columns):
            self._highs.changeColsBounds(len(columns), self._place[columns], np.zeros(len(columns)), upper)

    def _load_until_optimal(self) -> tuple[Any, Floats, Floats, Floats]:
        """Gives the solver's result, its values, the duals, and every column's reduced cost."""
        programme, lanes, active = self._programme, self._lanes, self._active
        while True:
            result = _run(self._highs)
            duals, reduced = self._folded.prices(_floats(result.row_dual))
            gain, close = reduced[lanes.column], active.mispriced(reduced, CLOSE_USD_T)
            wanted = np.flatnonzero((gain < CLOSE_USD_T) & self._waiting[lanes.column])
            if not (gain[wanted] < WORTH_LOADING_USD_T).any() and not active.mispriced(reduced).any():
                values = np.zeros(len(programme.keys))
                values[self._loaded] = _floats(result.col_value)
                if not (unfilled := active.unfilled(values)).any():
                    return result, values, duals, reduced
                close |= unfilled
            steps, edges = active.open(close)
            self._bound(edges, programme.upper[edges])
            self._add(np.concatenate([lanes.column[lanes.best(wanted, gain, LANES_A_ROUND)], steps]))

    def _add(self, new: Ints) -> None:
        folded = self._folded
        starts, index, value = folded.matrix_of(new)
        bounds = np.zeros(len(new)), folded.upper_of(new, self._programme.upper[new])
        self._highs.addCols(len(new), folded.cost_of(new), *bounds, len(index), starts[:-1], index, value)
        self._place[new], self._waiting[new] = len(self._loaded) + np.arange(len(new)), False
        self._loaded = np.concatenate([self._loaded, new])


def _within(values: Floats, lower: Floats | float, upper: Floats) -> bool:
    return bool(((values >= lower - FEASIBLE) & (values <= upper + FEASIBLE)).all())


def _floats(numbers: list[float]) -> Floats:
    return floats(numbers, len(numbers))


def solve_by_interior_point(programme: Programme) -> Floats:
    """The value of each column at a vertex, found with all columns loaded."""
    cost = programme.cost + programme.tie_breaks()
    programme = attrs.evolve(programme, cost=cost, linking_rows=programme.linking_rows[:0])
    solver = _load(programme, FoldedRows(programme), np.arange(len(programme.keys)))
    solver.setOptionValue("solver", "ipm")
    solver.setOptionValue("run_crossover", "on")
    return np.array(_run(solver).col_value)


def _first_columns(programme: Programme, lanes: Lanes, useful: Mask, states: States) -> Mask:
    chosen = np.ones(len(programme.keys), bool)
    chosen[lanes.column] = ((lanes.origin == lanes.destination) | (states[lanes.column] != USUAL)) & useful
    if not states.any():
        cheapest = lanes.best(np.flatnonzero(useful), programme.cost[lanes.column], COLD_LANES)
        chosen[lanes.column[cheapest]] = True
    return chosen


def _load(programme: Programme, folded: FoldedRows, columns: Ints) -> Any:
    solver, count, rows = new_solver(), len(columns), folded.rows
    starts, index, value = folded.matrix_of(columns)
    solver.passModel(
        count, len(rows), len(index), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
        folded.cost_of(columns), np.zeros(count), folded.upper_of(columns, programme.upper[columns]),
        programme.row_lower[rows], programme.row_upper[rows], starts, index, value, np.zeros(count, np.int32),
    )  # fmt: skip
    size = len(programme.keys) + len(programme.row_keys)
    solver.setOptionValue("simplex_iteration_limit", min(PIVOTS_A_VARIABLE * size, highspy.kHighsIInf))
    return solver


def _start_from(solver: Any, columns: States, rows: States) -> None:
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = COLUMN_STATUS[columns].tolist(), ROW_STATUS[rows].tolist()
    basis.alien = True  # furnaces have come and gone, so HiGHS must mend the basis
    solver.setBasis(basis)


def _run(solver: Any) -> Any:
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        solver.clearSolver()  # a poor start can stall the solver, so try once more from nothing
        solver.setOptionValue("solver", "simplex")
        solver.setOptionValue("dual_simplex_cost_perturbation_multiplier", 1.0)
        solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolveError(
            f"HiGHS ended with '{solver.modelStatusToString(status)}' on {solver.getNumRow()} rows and "
            f"{solver.getNumCol()} columns after {info.simplex_iteration_count} iterations (largest primal "
            f"infeasibility {info.max_primal_infeasibility:g}, dual {info.max_dual_infeasibility:g}). "
            "Look for costs, penalties or quantities that are many orders of magnitude apart."
        )
    return solver.getSolution()


def _basis(
    programme: Programme, kept: Ints, basic: Ints, loaded: Ints, spare: Ints, used: Mask, activity: Floats
) -> Basis:
    """`basic` lists columns by their place in the solver, and the r-th of the rows `kept` as -1 - r."""
    columns = np.where(used, AT_UPPER, USUAL).astype(np.uint8)
    columns[spare] = SPARE
    columns[loaded[basic[basic >= 0]]] = SWAPPED
    nearer_upper = programme.row_upper[kept] - activity < activity - programme.row_lower[kept]
    rows = np.where(nearer_upper, AT_UPPER, SWAPPED).astype(np.uint8)
    rows[-1 - basic[basic < 0]] = USUAL
    return Basis.of(
        np.concatenate([programme.keys, programme.row_keys[kept]]), np.concatenate([abridged(programme, columns), rows])
    )
