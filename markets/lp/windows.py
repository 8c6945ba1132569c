"""Of each stepped curve, the solver is shown only the steps about last year's outcome.

The steps above such a window are left out. Those below are folded into the curve's first, which is widened, so all that
was feasible still is. Either way the solver finds it dearer to stray than it is, and its prices call for every step
that is lacking at once.
"""

import numpy as np

from markets.arrays import Floats, Ints, Mask, spans
from markets.lp.programme import Programme
from markets.lp.warm_start import AT_UPPER, USUAL, States

REACH = 1  # steps on either side
_PAYS_USD_T = 1e-7  # the solver's own tolerance


class Windows:
    """Arrays are by curve, and hold columns: a curve runs from `first` to `last`, its window from `low` to `high`."""

    def __init__(self, programme: Programme, states: States) -> None:
        first, last = programme.curves
        curve, step = spans(first, last + 1)
        starts, state = np.searchsorted(curve, np.arange(len(first))), states[step]
        open_from = np.minimum.reduceat(np.where(state == AT_UPPER, last[curve], step), starts)
        used_until = np.maximum.reduceat(np.where(state == USUAL, -1, step), starts)
        known = used_until >= 0
        self._first, self._last, self._width = first[known], last[known], programme.upper
        self._low = np.maximum(open_from - REACH, first + 1)[known]
        self._high = np.minimum(used_until + REACH, last)[known]
        self._fold()

    def _fold(self) -> None:
        self._below, self._above = spans(self._first + 1, self._low), spans(self._high + 1, self._last + 1)
        curve, step = self._below
        self._full = self._width[self._first] + np.bincount(curve, self._width[step], len(self._low))

    @property
    def hidden(self) -> Ints:
        return np.concatenate([self._below[1], self._above[1]])

    def widened(self) -> Floats:
        """The upper bound of every column, as the solver has it."""
        upper = self._width.copy()
        upper[self._first] = self._full
        return upper

    def unfolded(self, values: Floats) -> Floats:
        """The solver's values as those of the true steps, for an outcome that has not strayed."""
        values, (curve, step) = values.copy(), self._below
        values[step], values[self._first[curve]] = self._width[step], self._width[self._first[curve]]
        return values

    def strayed(self, values: Floats, reduced_costs: Floats, margin_usd_t: float = -_PAYS_USD_T) -> Mask:
        """By curve: whether a hidden step is on the wrong side of its price, or within a margin of that."""
        strayed = (values[self._first] < self._full) & (self._low > self._first + 1)
        for (curve, step), sign in ((self._below, -1), (self._above, 1)):
            strayed[curve[sign * reduced_costs[step] < margin_usd_t]] = True
        return strayed

    def open(self, curves: Mask) -> tuple[Ints, Ints]:
        """Gives the steps to load, and those to narrow again."""
        steps = np.concatenate([step[curves[curve]] for curve, step in (self._below, self._above)])
        widened = self._first[curves]
        self._first, self._last, self._low, self._high = (
            column[~curves] for column in (self._first, self._last, self._low, self._high)
        )
        self._fold()
        return steps, widened
