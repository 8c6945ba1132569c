"""Array types, and keys that name a row or column the same way in every year."""

import zlib
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Keys: TypeAlias = NDArray[np.uint64]

ODD = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio


def keys_of(names: Iterable[str]) -> Keys:
    return np.array([zlib.crc32(name.encode(errors="replace")) for name in names], dtype=np.uint64)


def joined(keys: Keys, other: Keys | str) -> Keys:
    """Keys for pairs, whose every bit depends on both parts."""
    mixed: Keys = keys * ODD + (keys_of([other]) if isinstance(other, str) else other)
    mixed ^= mixed >> np.uint64(29)
    mixed *= ODD
    return mixed


def spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with starts[i] <= j < stops[i]."""
    counts = stops - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (stops - np.cumsum(counts))[owner]
