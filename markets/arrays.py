"""Array types and sums, and keys that name a row or column the same way in every year."""

import math
import struct
import zlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, count
from operator import attrgetter
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Keys: TypeAlias = NDArray[np.uint64]
Name = TypeVar("Name")

ODD = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio


def keys_of(names: Iterable[str]) -> Keys:
    return np.fromiter(map(_key_of, names), np.uint64)


@lru_cache(maxsize=1 << 16)
def _key_of(name: str) -> int:
    return zlib.crc32(name.encode("utf-8", "replace"))


def joined(keys: Keys, other: Keys | str) -> Keys:
    """Keys for pairs, whose every bit depends on both parts."""
    mixed: Keys = keys * ODD + (np.uint64(_key_of(other)) if isinstance(other, str) else other)
    mixed ^= mixed >> np.uint64(29)
    mixed *= ODD
    return mixed


def spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with starts[i] <= j < stops[i]."""
    counts = stops - starts
    owner = np.arange(len(counts)).repeat(counts)
    items = (stops - counts.cumsum()).take(owner)
    items += np.arange(len(owner))
    return owner, items


def marked(places: Ints, count: int) -> Mask:
    """A mask of `count` entries, true in these places."""
    mask = np.zeros(count, bool)
    mask[places] = True
    return mask


def sums(places: Ints, amounts: Floats, count: int) -> Floats:
    """Amounts, or rows of them, added up by place. They are added in order, so the sums are those of a plain loop."""
    if amounts.ndim == 1:
        return np.asarray(np.bincount(places, amounts, count), dtype=float)
    width = amounts.shape[1]
    cells = (places[:, None] * width + np.arange(width)).ravel()
    return sums(cells, amounts.ravel(), count * width).reshape(count, width)


def running_total(amounts: Floats) -> float:
    """The amounts' sum, added in order."""
    return float(amounts.cumsum()[-1]) if len(amounts) else 0.0


def floats(numbers: Iterable[float], count: int) -> Floats:
    """Numbers as an array, in half the time that NumPy takes to read them."""
    array = np.empty(count)
    struct.pack_into(f"{count}d", array.data, 0, *numbers)
    return array


def field_of(records: Sequence[object], name: str) -> Floats:
    """One field of each record; None is NaN."""
    try:
        return floats(map(attrgetter(name), records), len(records))
    except struct.error:
        return np.fromiter(map(attrgetter(name), records), float, len(records))


def numbered(names: Iterable[Name], numbers: Mapping[Name, int]) -> Ints:
    return np.fromiter(map(numbers.__getitem__, names), np.int64)


def dense(tables: Sequence[Mapping[str, Any]], columns: Mapping[str, int], *cell: int) -> Floats:
    """A row for each table. One that stands several times is read once."""
    distinct, place = alike(map(id, tables))
    own = list(map(tables.__getitem__, distinct))
    row = np.arange(len(own)).repeat(list(map(len, own)))
    values = chain.from_iterable([table.values() for table in own])
    rows = np.zeros((len(own), len(columns), *cell))
    numbers = floats(chain.from_iterable(values) if cell else values, len(row) * math.prod(cell))
    rows[row, numbered(chain.from_iterable(own), columns)] = numbers.reshape(-1, *cell)
    return rows.take(place, axis=0)


def alike(keys: Iterable[Hashable]) -> tuple[list[int], Ints]:
    """Where each distinct key first stands, and for each key, its place among those."""
    first: dict[Hashable, int] = {}
    places = np.fromiter(map(first.setdefault, keys, count()), np.int64)
    distinct = list(first.values())
    return distinct, np.searchsorted(distinct, places)
