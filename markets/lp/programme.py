"""A linear programme as arrays, built a block of rows or columns at a time."""

from functools import cached_property
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from markets.arrays import Floats, Ints, Keys, Mask, joined, spans, sums

TIE_BREAK_USD_T = 1e-3
Matrix: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32], Floats]
"""Starts, row indices and values of some columns, as HiGHS takes them."""


@attrs.frozen(eq=False, slots=False)
class Programme:
    """Minimise cost x, with 0 <= x <= upper and row_lower <= A x <= row_upper. A is stored by column."""

    row_keys: Keys
    row_lower: Floats
    row_upper: Floats
    keys: Keys
    cost: Floats
    upper: Floats
    start: Ints
    index: Ints
    value: Floats
    curves: Ints = attrs.field(factory=lambda: np.empty((2, 0), np.int64))  # the first and the last step of each
    linking_rows: Ints = attrs.field(factory=lambda: np.empty(0, np.int64))  # see `Draft`

    @cached_property
    def column(self) -> Ints:
        """The column of each entry."""
        return np.repeat(np.arange(len(self.keys)), np.diff(self.start))

    def tie_breaks(self) -> Floats:
        """A tiny cost that depends on each column's name alone, so that the optimum is unique."""
        return np.asarray(joined(self.keys, "tie") * (TIE_BREAK_USD_T / 2**64))

    def earnings(self, duals: Floats) -> Floats:
        """What a unit of each column earns at these row prices."""
        earned = duals.take(self.index)
        earned *= self.value
        return sums(self.column, earned, len(self.keys))

    def activity(self, columns: Ints, values: Floats) -> Floats:
        """What these values of some columns put into each row."""
        owner, entries = spans(self.start[columns], self.start[columns + 1])
        return sums(self.index[entries], values[owner] * self.value[entries], len(self.row_keys))


@attrs.frozen(eq=False)
class Lanes:
    """Hub-to-hub columns. Few of them carry flow, so the solver loads them on demand."""

    column: Ints
    source: Ints  # row of the export hub
    target: Ints  # row of the import hub
    origin: Ints
    destination: Ints

    @classmethod
    def side_by_side(cls, parts: list["Lanes"]) -> "Lanes":
        fields = zip(*(attrs.astuple(part, recurse=False) for part in parts), strict=True)
        return cls(*map(np.concatenate, fields)) if parts else cls(*np.empty((5, 0), np.int64))

    def only(self, kept: Mask) -> "Lanes":
        return Lanes(*(field.compress(kept) for field in attrs.astuple(self, recurse=False)))

    def best(self, among: Ints, score: Floats, count: int) -> Ints:
        """The `count` lanes `among` these with the lowest score at each hub."""
        ranked = among[np.argsort(score[among])]
        chosen = np.zeros(len(ranked), bool)
        for hub in (self.source[ranked], self.target[ranked]):
            order = np.argsort(
                hub.astype(np.min_scalar_type(hub.max(initial=0))), kind="stable"
            )  # a radix sort, if narrow
            grouped = hub[order]
            chosen[order[:count]] = True
            chosen[order[count:]] |= grouped[count:] != grouped[: max(0, len(order) - count)]
        return np.sort(ranked[chosen])


class Blocks:
    """Parallel arrays that grow by blocks. In a block, one number stands for an array full of it."""

    def __init__(self, *types: type) -> None:
        self._types = types
        self._blocks: list[tuple[slice, tuple[Any, ...]]] = []
        self.size = 0

    def add(self, first: NDArray[Any], *others: NDArray[Any] | float) -> Ints:
        """Returns the positions of the new items."""
        self.put(first, *others)
        return np.arange(self.size - len(first), self.size)

    def put(self, first: NDArray[Any], *others: NDArray[Any] | float) -> None:
        start, self.size = self.size, self.size + len(first)
        self._blocks.append((slice(start, self.size), (first, *others)))

    def arrays(self) -> list[NDArray[Any]]:
        arrays: list[NDArray[Any]] = [np.empty(self.size, dtype) for dtype in self._types]
        for place, parts in self._blocks:
            for array, part in zip(arrays, parts, strict=True):
                array[place] = part
        return arrays


class Draft:
    """A programme in the making."""

    def __init__(self) -> None:
        self.rows = Blocks(np.uint64, float, float)  # key, lower bound, upper bound
        self.columns = Blocks(np.uint64, float, float)  # key, cost, upper bound
        self.entries = Blocks(np.int64, np.int64, float)  # column, row, value
        self.linking_rows = Blocks(np.int64)  # rows that equate one curve's steps with columns whose bounds never bind
        self._curves = Blocks(np.int64, np.int64)

    def add_curves(self, keys: Keys, cost: Floats, width: Floats, number: Ints) -> Ints:
        """Columns that are steps, numbered within each curve. Those of one curve must be given the same entries."""
        columns = self.columns.add(keys, cost, width)
        if len(columns):
            first = columns[number == 0]
            self._curves.put(first, np.append(first[1:] - 1, columns[-1]))
        return columns

    def finish(self) -> Programme:
        column, row, value = self.entries.arrays()
        order = np.argsort(column, kind="stable")
        start = np.concatenate([[0], np.cumsum(np.bincount(column, minlength=self.columns.size))])
        row_keys, row_lower, row_upper = self.rows.arrays()
        keys, cost, upper = self.columns.arrays()
        matrix, curves = (start, row[order], value[order]), np.array(self._curves.arrays())
        (linking_rows,) = self.linking_rows.arrays()
        return Programme(row_keys, row_lower, row_upper, keys, cost, upper, *matrix, curves, linking_rows)
