"""Tables that few ask for. Until someone does, their rows wait packed, in a fifth of the memory."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Generic

import msgspec

from sim.results.tables.rows import Row, as_rows

_ONE_READER = threading.Lock()  # the dashboard reads from several threads


class PackedRows(Generic[Row]):
    """One table: the rows that have been made, and for each later year a way to make its rows."""

    def __init__(self, kind: type[Row]) -> None:
        self._kind, self._made = kind, list[Row]()
        self._waiting: list[Callable[[], Iterable[Row]]] = []

    def add(self, rows: Sequence[Row]) -> Callable[[], list[Row]]:
        """Pack a year's rows. Gives a function that unpacks them, for the tables that are drawn from them."""
        self._waiting.append(unpack := partial(_unpacked, self._kind, msgspec.msgpack.encode(rows)))
        return unpack

    def derive(self, make: Callable[..., Iterable[Row]], *sources: Callable[[], Any]) -> None:
        """A year's rows, to be made from what the `sources` give."""
        self._waiting.append(partial(_derived, make, sources))

    def rows(self) -> list[Row]:
        with _ONE_READER:
            while self._waiting:
                self._made += list(self._waiting[0]())
                del self._waiting[0]
        return self._made

    def copy(self) -> "PackedRows[Row]":
        twin = PackedRows(self._kind)
        with _ONE_READER:
            twin._made, twin._waiting = list(self._made), list(self._waiting)
        return twin


def packed(value: object, kind: Any = Any) -> Callable[[], Any]:
    """A function that gives the value back: as a `kind`, or else as lists, dicts and scalars."""
    return partial(msgspec.msgpack.decode, msgspec.msgpack.encode(value), type=kind)


def _derived(make: Callable[..., Iterable[Row]], sources: Sequence[Callable[[], Any]]) -> Iterable[Row]:
    return make(*(source() for source in sources))


def _unpacked(kind: type[Row], data: bytes) -> list[Row]:
    """Unpacked rows that share each name, of which decoding makes a copy for every row."""
    texts, types = dict[str, str](), kind.__annotations__.values()
    columns = zip(types, zip(*msgspec.msgpack.decode(data), strict=True), strict=False)  # an empty table has none
    shared = (map(texts.setdefault, column, column) if held is str else column for held, column in columns)
    return as_rows(kind, zip(*shared, strict=True))
