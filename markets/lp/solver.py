"""Solve a programme with HiGHS, loading lanes and far steps of curves only when the prices call for them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeAlias

import attrs
import highspy
import numpy as np

from markets.arrays import Floats, Ints, Mask, floats, marked
from markets.cores import short_turns
from markets.errors import SolveError
from markets.lp.conduits import Conduits
from markets.lp.programme import Lanes, Programme
from markets.lp.warm_start import AT_UPPER, SPARE, SWAPPED, USUAL, Basis, States
from markets.lp.windows import Windows, abridged, guessed, unabridged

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


class Backlog(Protocol):
    """Work in small pieces that does not bear on the market."""

    @property
    def pending(self) -> bool: ...

    def do_until(self, enough: Callable[[], bool]) -> None: ...


Chores: TypeAlias = Backlog | None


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

    def __init__(self, programme: Programme, lanes: Lanes, useful: Mask, start: Basis, chores: Chores = None) -> None:
        self._ties, self._lanes, self._useful, self._chores = programme.tie_breaks(), lanes, useful, chores
        self._programme = programme = attrs.evolve(programme, cost=programme.cost + self._ties)
        states = unabridged(programme, start.states_of(programme.keys))
        self._windows = Windows(programme, states if states.any() else guessed(programme))
        chosen = _first_columns(programme, lanes, useful, states)
        self._conduits = conduits = Conduits(programme)
        chosen[self._windows.hidden] = chosen[conduits.columns] = False
        self._loaded = np.flatnonzero(chosen)
        self._place = np.where(chosen, np.cumsum(chosen, dtype=np.int32) - 1, -1)  # in the solver
        self._highs = _load(attrs.evolve(programme, upper=self._windows.widened()), conduits, self._loaded)
        if states.any():
            _start_from(self._highs, states[self._loaded], start.states_of(programme.row_keys[conduits.rows]))
        self._waiting = np.zeros(len(programme.keys), bool)
        self._waiting[lanes.column] = useful & ~chosen[lanes.column]
        self._shut = np.empty(0, np.int64)

    def solve(self, trickles: Ints | None = None) -> Solution:
        """`trickles` are tiny columns that serve only to make the duals unique.

        The values are those with them shut, which takes few pivots or none.
        """
        programme, lanes = self._programme, self._lanes
        if not len(programme.keys):
            return Solution(np.empty(0), np.zeros(len(programme.row_keys)), np.empty(0), Basis)
        self._bound(self._shut, programme.upper[self._shut])
        self._shut = np.empty(0, np.int64)
        result, values, duals, reduced = self._load_until_optimal()
        basic, activity, loaded = self._highs.getBasicVariables()[1], _floats(result.row_value), self._loaded
        if trickles is not None:
            used = (reduced < 0) & ~self._waiting
            values = self._without(trickles, values, activity, basic)
        values = self._windows.unfolded(values)
        if trickles is None:
            used = values > 0

        def basis() -> Basis:
            gain, most = reduced[lanes.column], SPARE_WITH_CURVES_USD_T if programme.curves.size else SPARE_USD_T
            spare = lanes.best(np.flatnonzero((gain < most) & self._useful), gain, SPARE_LANES)
            return _basis(programme, self._conduits.rows, basic, loaded, lanes.column[spare], used, activity)

        return Solution(self._conduits.filled(values), duals, reduced, basis)

    def reprice(self, columns: Ints, cost: Floats) -> None:
        """New costs for some columns that are no lanes. The next solve starts where the last one ended."""
        cost = cost + self._ties[columns]
        changed = columns[(cost != self._programme.cost[columns]) & (self._place[columns] >= 0)]
        self._programme.cost[columns] = cost
        self._highs.changeColsCost(len(changed), self._place[changed], self._conduits.cost_of(changed))

    def _without(self, trickles: Ints, values: Floats, activity: Floats, basic: Ints) -> Floats:
        """The values once the trickles are shut. Mostly the basis takes up the slack, which needs no further run."""
        programme, columns, slack = self._programme, self._loaded[basic[basic >= 0]], -1 - basic[basic < 0]
        rows = self._conduits.rows[slack]
        freed, shut = trickles[~marked(columns, len(values))[trickles]], values.copy()
        upper = self._windows.widened()
        shut[freed], upper[trickles] = 0.0, 0.0
        moved = self._highs.getBasisSolve(programme.activity(freed, values[freed])[self._conduits.rows])[1]
        shut[columns] += moved[basic >= 0]
        if (
            _within(shut[columns], 0.0, upper[columns])
            and _within(activity[slack] - moved[basic < 0], programme.row_lower[rows], programme.row_upper[rows])
            and not self._windows.unfilled(shut).any()
        ):
            return shut
        self._shut = trickles
        self._bound(trickles, upper[trickles])
        return self._load_until_optimal()[1]

    def _bound(self, columns: Ints, upper: Floats) -> None:
        if len(columns):
            self._highs.changeColsBounds(len(columns), self._place[columns], np.zeros(len(columns)), upper)

    def _load_until_optimal(self) -> tuple[Any, Floats, Floats, Floats]:
        """Gives the solver's result, its values, the duals, and every column's reduced cost."""
        programme, lanes, windows = self._programme, self._lanes, self._windows
        while True:
            result = _run(self._highs, self._chores)
            duals, reduced = self._conduits.prices(_floats(result.row_dual))
            gain, close = reduced[lanes.column], windows.mispriced(reduced, CLOSE_USD_T)
            wanted = np.flatnonzero((gain < CLOSE_USD_T) & self._waiting[lanes.column])
            if not (gain[wanted] < WORTH_LOADING_USD_T).any() and not windows.mispriced(reduced).any():
                values = np.zeros(len(programme.keys))
                values[self._loaded] = _floats(result.col_value)
                if not (unfilled := windows.unfilled(values)).any():
                    return result, values, duals, reduced
                close |= unfilled
            steps, edges = windows.open(close)
            self._bound(edges, programme.upper[edges])
            self._add(np.concatenate([lanes.column[lanes.best(wanted, gain, LANES_A_ROUND)], steps]))

    def _add(self, new: Ints) -> None:
        conduits = self._conduits
        starts, index, value = conduits.matrix_of(new)
        bounds = np.zeros(len(new)), conduits.upper_of(new, self._programme.upper[new])
        self._highs.addCols(len(new), conduits.cost_of(new), *bounds, len(index), starts[:-1], index, value)
        self._place[new], self._waiting[new] = len(self._loaded) + np.arange(len(new)), False
        self._loaded = np.concatenate([self._loaded, new])


def _within(values: Floats, lower: Floats | float, upper: Floats) -> bool:
    return bool(((values >= lower - FEASIBLE) & (values <= upper + FEASIBLE)).all())


def _floats(numbers: list[float]) -> Floats:
    return floats(numbers, len(numbers))


def solve_by_interior_point(programme: Programme) -> Floats:
    """The value of each column at a vertex, found with all columns loaded."""
    programme = attrs.evolve(programme, cost=programme.cost + programme.tie_breaks(), tallies=programme.tallies[:0])
    solver = _load(programme, Conduits(programme), np.arange(len(programme.keys)))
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


def _load(programme: Programme, conduits: Conduits, columns: Ints) -> Any:
    solver, count, rows = new_solver(), len(columns), conduits.rows
    starts, index, value = conduits.matrix_of(columns)
    solver.passModel(
        count, len(rows), len(index), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
        conduits.cost_of(columns), np.zeros(count), conduits.upper_of(columns, programme.upper[columns]),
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


def _run(solver: Any, chores: Chores = None) -> Any:
    """HiGHS lets go of the interpreter, so it runs on a second core while there are chores to do."""
    if chores and chores.pending:
        with short_turns(), ThreadPoolExecutor(1) as second_core:
            running = second_core.submit(solver.run)
            chores.do_until(running.done)
        running.result()
    else:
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
