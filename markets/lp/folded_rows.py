"""Linking rows, folded away: each only equates one column, a habitual lane or a sole sale, with the steps of a curve.

The solver is shown neither that row nor that column. Each step takes the column's cost and entries as well as its own,
which spares a third of the rows. HiGHS's presolve would do the same, but is off in a warm start.
"""

import numpy as np

from markets.arrays import Floats, Ints, spans, sums
from markets.lp.programme import Matrix, Programme


class FoldedRows:
    """The programme as the solver sees it. `rows` are those that are kept, and `columns` those passed over."""

    def __init__(self, programme: Programme) -> None:
        self._programme, count = programme, len(programme.row_keys)
        is_step, is_linking = np.zeros(len(programme.keys), bool), np.zeros(count, bool)
        is_step[spans(programme.curves[0], programme.curves[1] + 1)[1]] = is_linking[programme.linking_rows] = True
        entries = np.flatnonzero(is_linking[programme.index])
        row, column = programme.index[entries], programme.column[entries]
        stepped = is_step[column]
        tied = (np.bincount(row[~stepped], minlength=count) == 1) & (np.bincount(row[stepped], minlength=count) > 0)
        sole, steps = np.flatnonzero(tied[row] & ~stepped), np.flatnonzero(tied[row] & stepped)
        self.columns, self._tied, self._sign = column[sole], row[sole], programme.value[entries[sole]]
        by_row = np.zeros(count, np.int64)
        by_row[self._tied] = self.columns
        self._steps, self._outlets = column[steps], by_row[row[steps]]
        self._outlet = np.full(len(programme.keys), -1)
        self._outlet[self._steps] = self._outlets
        self.rows, self._place = np.flatnonzero(~tied), np.where(tied, -1, np.cumsum(~tied) - 1).astype(np.int32)

    def cost_of(self, columns: Ints) -> Floats:
        cost, outlet = self._programme.cost, self._outlet[columns]
        return cost[columns] + np.where(outlet >= 0, cost[outlet], 0.0)

    def upper_of(self, columns: Ints, upper: Floats) -> Floats:
        """These columns' upper bounds. A step without end takes that of the column folded into it."""
        outlet = self._outlet[columns]
        return np.where(np.isinf(upper) & (outlet >= 0), self._programme.upper[outlet], upper)

    def matrix_of(self, columns: Ints) -> Matrix:
        programme, both = self._programme, np.column_stack([columns, self._outlet[columns]]).ravel()
        owner, entries = spans(programme.start[both], programme.start[np.where(both < 0, both, both + 1)])
        row = self._place[programme.index[entries]]
        kept = np.flatnonzero(row >= 0)
        ends = np.bincount(owner[kept] >> 1, minlength=len(columns)).cumsum()
        return np.append(0, ends).astype(np.int32), row[kept], programme.value[entries[kept]]

    def filled(self, values: Floats) -> Floats:
        """Every column's value, from the others'."""
        return values + sums(self._outlets, values[self._steps], len(values))

    def prices(self, kept_duals: Floats) -> tuple[Floats, Floats]:
        """Every row's dual and every column's reduced cost, at which a folded column just pays."""
        duals = np.zeros(len(self._place))
        duals[self.rows] = kept_duals
        reduced = self._programme.cost - self._programme.earnings(duals)
        duals[self._tied] = reduced[self.columns] * self._sign
        reduced[self._steps] += reduced[self._outlets]
        reduced[self.columns] = 0.0
        return duals, reduced
