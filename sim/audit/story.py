"""Findings as plain values, for the terminal and the dashboard to lay out. No text in them is markup."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import msgspec

Cell: TypeAlias = str | int | float | None
Row = TypeVar("Row")


class Table(msgspec.Struct, frozen=True):
    """An `int` is a year or a count, a `float` an amount, and `None` a blank."""

    title: str
    columns: tuple[str, ...]
    rows: Sequence[tuple[Cell, ...]]
    note: str = ""


class Story(msgspec.Struct, frozen=True):
    title: str
    paragraphs: tuple[str, ...]
    tables: tuple[Table, ...]


def spaced(rows: Sequence[Row], most: int) -> list[Row]:
    """At most so many rows at even steps, the last always among them, and the first if there is room."""
    if len(rows) <= most or most == 1:
        return list(rows[-most:])
    return [rows[round(step * (len(rows) - 1) / (most - 1))] for step in range(most)]
