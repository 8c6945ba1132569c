"""Findings as plain values, for the terminal and the dashboard to lay out. No text in them is markup."""

from typing import TypeAlias

import msgspec

Cell: TypeAlias = str | int | float | None


class Table(msgspec.Struct, frozen=True):
    """An `int` is a year or a count, a `float` an amount, and `None` a blank."""

    title: str
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    note: str = ""


class Story(msgspec.Struct, frozen=True):
    title: str
    paragraphs: tuple[str, ...]
    tables: tuple[Table, ...]
