"""The ranges of a case's numbers, and the checks that any of its fields can need."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np

from markets.arrays import Floats, alike, field_of
from markets.errors import CaseError, suggestion

Range: TypeAlias = tuple[float, float]
Kinds: TypeAlias = list[tuple[int, Any]]  # see `distinct`

TONNES: Range = (0, 1e13)
PRICE: Range = (0, 1e9)
COST: Range = (-1e9, 1e9)  # subsidies can turn a cost negative
SHARE: Range = (0, 1)
CO2: Range = (-1e3, 1e3)


def unique(place: str, names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        name, count = Counter(names).most_common(1)[0]
        raise CaseError(f"{place}: '{name}' appears {count} times. Each must appear once.")


def known(place: str, name: str, valid: Collection[str], kind: str) -> None:
    if name not in valid:
        raise CaseError(f"{place}: unknown {kind} '{name}'. {suggestion(name, valid)}")


def in_range(place: str, value: float, bounds: Range) -> None:
    if not bounds[0] <= value <= bounds[1]:
        raise CaseError(f"{place}: {value:g} is out of range. Give a number from {bounds[0]:g} to {bounds[1]:g}.")


def all_within(values: Sequence[Any] | Floats, bounds: Range) -> bool:
    """Whether all values are in range; a None is not. Only a failure starts the slow search for the place."""
    array = np.asarray(values, dtype=float)
    return bool(((array >= bounds[0]) & (array <= bounds[1])).all())


def distinct(entries: Sequence[Any], *fields: str) -> Kinds:
    """The first furnace of each process with each set of tables in these fields. Like furnaces share theirs."""
    tables = (map(id, map(attrgetter(field), entries)) for field in fields)
    return [(i, entries[i]) for i in alike(zip(map(attrgetter("process"), entries), *tables, strict=True))[0]]


def check_fields(place: str, entries: Sequence[Any], ranges: Mapping[str, Range]) -> None:
    for field, (low, high) in ranges.items():
        values = map(attrgetter(field), entries)
        for i, value in () if all_within(field_of(entries, field), (low, high)) else enumerate(values):
            if value is not None and not low <= value <= high:
                label = f" ({entries[i].id})" if hasattr(entries[i], "id") else ""
                in_range(f"{place}[{i}].{field}{label}", value, (low, high))


def check_table(place: str, table: Mapping[str, float], bounds: Range) -> None:
    for key, value in table.items():
        in_range(f"{place}.{key}", value, bounds)
