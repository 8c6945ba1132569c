"""Tables that few ask for. Until someone does, each year leaves only a way to make its rows."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Generic, Self, TypeVar

import msgspec
from isal import isal_zlib as zlib

from sim.garbage import collector_paused
from sim.results.tables.rows import Row, as_rows

Made = TypeVar("Made")
_ONE_READER = threading.Lock()  # the dashboard reads from several threads


class WhenAsked(Generic[Row]):
    """An attribute that reads as a list of rows. Its owner holds two lists for it: those made, and those to make."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, tables: object, owner: type | None = None) -> list[Row]:
        rows: list[Row] = vars(tables).setdefault(f"_{self._name}", [])
        if waiting := _waiting(tables, self._name):
            with _ONE_READER, collector_paused():
                while waiting:
                    rows += list(waiting[0]())
                    del waiting[0]
        return rows


def postpone(tables: object, name: str, make: Callable[[], Iterable[Any]]) -> None:
    """`make` must be picklable."""
    _waiting(tables, name).append(make)


class Packed(Generic[Made]):
    """A value in a fifth of its memory, and a way to make something of it. Pickling zips it too."""

    def __init__(self, make: Callable[[Any], Made], data: bytes, zipped: bool = False) -> None:
        self._make, self._data, self._zipped = make, data, zipped

    @classmethod
    def of(cls, value: object, make: Callable[[Any], Made]) -> Self:
        """`make` is given the value as lists, dicts and scalars."""
        return cls(make, msgspec.msgpack.encode(value))

    def __call__(self) -> Made:
        return self._make(msgspec.msgpack.decode(zlib.decompress(self._data) if self._zipped else self._data))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._make, self._data if self._zipped else zlib.compress(self._data, 1), True)


def packed_rows(kind: type[Row], rows: Sequence[Row]) -> Packed[list[Row]]:
    return Packed.of(rows, partial(_unpacked_rows, kind))


def _unpacked_rows(kind: type[Row], cells: Sequence[Sequence[Any]]) -> list[Row]:
    """Unpacking makes a copy of a name for each row that holds it, so they are given one to share."""
    texts, types = dict[str, str](), kind.__annotations__.values()
    columns = zip(types, zip(*cells, strict=True), strict=False)  # an empty table has none
    shared = (map(texts.setdefault, column, column) if held is str else column for held, column in columns)
    return as_rows(kind, zip(*shared, strict=True))


def _waiting(tables: object, name: str) -> list[Callable[[], Iterable[Any]]]:
    waiting: list[Callable[[], Iterable[Any]]] = vars(tables).setdefault(f"_{name}_to_make", [])
    return waiting
