"""Tables that few ask for. Until someone does, each year leaves only a way to make its rows."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic

import msgspec

from sim.garbage import collector_paused
from sim.results.tables.rows import Row, as_rows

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
    _waiting(tables, name).append(make)


def packed_rows(kind: type[Row], rows: Sequence[Row]) -> Callable[[], list[Row]]:
    """A way to make these rows again, which takes a fifth of their memory."""
    packed = msgspec.msgpack.encode(rows)
    return lambda: as_rows(kind, msgspec.msgpack.decode(packed))


def _waiting(tables: object, name: str) -> list[Callable[[], Iterable[Any]]]:
    waiting: list[Callable[[], Iterable[Any]]] = vars(tables).setdefault(f"_{name}_to_make", [])
    return waiting
