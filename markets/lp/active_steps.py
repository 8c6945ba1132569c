"""Of each stepped curve, the solver is shown only the steps about last year's outcome.

The steps above such a window are left out. Those below are folded into the curve's first, which is widened, so all that
was feasible still is. Either way the solver finds it dearer to stray than it is, and its prices call for every step
that is lacking at once.
"""

import numpy as np

from markets.arrays import Floats, Ints, Mask, spans
from markets.lp.programme import Programme
from markets.lp.warm_start import AT_UPPER, SPARE, SWAPPED, USUAL, States

REACH = 1  # steps on either side
_PAYS_USD_T = 1e-7  # the solver's own tolerance


class ActiveSteps:
    """The steps that the solver sees. A curve's columns run from `first` to `last`, the active `low` to `high`."""

    def __init__(self, programme: Programme, states: States) -> None:
        first, last = programme.curves
        used = np.append(-1, np.flatnonzero((states == SWAPPED) | (states == AT_UPPER)))
        used_until = np.maximum(used[np.searchsorted(used, last, "right") - 1], first - 1)
        open_from, known = _first_that(states != AT_UPPER, programme), states[first] != USUAL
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

    def mispriced(self, reduced_costs: Floats, margin_usd_t: float = -_PAYS_USD_T) -> Mask:
        """By curve: whether a hidden step is on the wrong side of its price, or within a margin of that."""
        found = np.zeros(len(self._first), bool)
        for (curve, step), sign in ((self._below, -1), (self._above, 1)):
            found[curve[sign * reduced_costs[step] < margin_usd_t]] = True
        return found

    def unfilled(self, values: Floats) -> Mask:
        """By curve: whether the steps that are taken as full are not."""
        return np.asarray((values[self._first] < self._full) & (self._low > self._first + 1))

    def open(self, curves: Mask) -> tuple[Ints, Ints]:
        """Make all steps of these curves active. Gives the steps to load, and those to narrow again."""
        steps = np.concatenate([step[curves[curve]] for curve, step in (self._below, self._above)])
        widened = self._first[curves]
        self._first, self._last, self._low, self._high = (
            column[~curves] for column in (self._first, self._last, self._low, self._high)
        )
        self._fold()
        return steps, widened


def guessed(programme: Programme) -> States:
    """States for a cold start: a curve whose cost passes through zero is taken to be full up to there."""
    (first, last), states = programme.curves, np.full(len(programme.keys), USUAL, np.uint8)
    turns = (programme.cost[first] < 0) & (programme.cost[last] > 0)
    states[spans(first[turns], _first_that(programme.cost >= 0, programme)[turns])[1]] = AT_UPPER
    return states


def abridged(programme: Programme, states: States) -> States:
    """States for a warm start, in which only each curve's first step that is not full is marked."""
    mark, states = _first_that(states != AT_UPPER, programme), states.copy()
    states[spans(programme.curves[0], mark)[1]] = USUAL
    states[mark[states[mark] == USUAL]] = SPARE
    return states


def unabridged(programme: Programme, states: States) -> States:
    mark, states = _first_that(states != USUAL, programme), states.copy()
    marked = states[mark] != USUAL
    states[spans(programme.curves[0, marked], mark[marked])[1]] = AT_UPPER
    return states


def _first_that(holds: Mask, programme: Programme) -> Ints:
    """Each curve's first step for which a condition holds; its last, if there is none."""
    (first, last), found = programme.curves, np.append(np.flatnonzero(holds), len(holds))
    return np.asarray(np.minimum(found[np.searchsorted(found, first)], last))
