"""A table with named columns, whose cells are converted when they are asked for."""

import datetime
import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import TypeAlias

from events.errors import InputError, nearest
from sim.files.reading.dates import parse_year
from sim.files.reading.numbers import decimal_marks, parse_number
from sim.process.diagnostics import warn

Cell: TypeAlias = str | float | bool | datetime.date | datetime.time | datetime.timedelta
Line: TypeAlias = tuple[int, Sequence[Cell]]
"""A row's number in its file, counted from 1, and its cells."""

HEADER_SEARCH_ROWS = 40
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff")) | {0xA0: " "}
_FIGURE = re.compile(r"-?[0-9][0-9.,]*%?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


@lru_cache(maxsize=4096)
def column_name(heading: str) -> str:
    """A heading without its case and spacing: ` Start  Year` and `start_year` are both `start_year`."""
    return "_".join(cell_text(heading).casefold().replace("_", " ").split())


def is_comment(text: str) -> bool:
    return text.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(text.lstrip())


def holds_data(cells: Sequence[Cell]) -> bool:
    for cell in cells:
        if text := cell_text(cell):
            named = text[1:2].isdigit() and any(map(cell_text, cells[1:]))  # as `#2 Melt Shop` is
            return named or not (text[0] == "#" and cell is cells[0] and is_comment(text))
    return False


def find_header(lines: Sequence[Line], expected: Collection[str]) -> tuple[int, int]:
    """Which line is the header, and how many expected names it has. Failing names, it is the first wide line."""
    wanted = {column_name(name) for name in expected}
    names = [[column_name(cell_text(cell)) for cell in cells] for _, cells in lines[:HEADER_SEARCH_ROWS]]
    widths = [sum(map(bool, row)) for row in names]
    hits = [len(wanted.intersection(row)) for row in names]
    if any(hits):
        best = max(range(len(names)), key=lambda index: (hits[index], widths[index] > 1))
        return best, hits[best]
    return next((index for index, width in enumerate(widths) if width > max(widths) / 2), 0), 0


def _letters(index: int) -> str:
    """A column's name in a spreadsheet."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Table:
    """One sheet or delimited file. `columns` are normalised by `column_name`; `headings` has them as written."""

    def __init__(
        self, name: str, source: str, lines: Sequence[Line], expected: Collection[str], delimiter: str | None = None
    ) -> None:
        self.name = name  # the sheet's name, or the file's stem
        self.source = source  # the file, and the sheet if there is one, for messages
        self.first_cell = next(filter(None, map(cell_text, lines[0][1])), "") if lines else ""  # a title, if any
        self._delimiter = delimiter
        start, self.expected_found = find_header(lines, expected)
        self.header_line, header = lines[start] if lines else (1, ())
        names = self._names = [column_name(cell_text(cell)) for cell in header]
        self.headings = {name: cell_text(cell) for name, cell in zip(names, header, strict=True) if name}
        self.columns = tuple(self.headings)
        self.width = max((index + 1 for index, name in enumerate(names) if name), default=0)
        self._repeated = {name for name in self.columns if names.count(name) > 1}
        self._indices = {name: names.index(name) for name in self.columns if name not in self._repeated}
        self.rows = [Row(self, number, cells) for number, cells in lines[start + 1 :] if cells != header]
        self.above = [Row(self, number, cells) for number, cells in lines[:start]]  # titles, as a rule
        self._marks: dict[int | None, set[str]] = {}

    def find(self, *aliases: str) -> str | None:
        """The first of these names that is a column."""
        return next((name for name in map(column_name, aliases) if name in self.headings), None)

    def require(self, *aliases: str) -> str:
        """The first of these names that is a column; an error if none is."""
        if found := self.find(*aliases):
            return found
        others = f" (or {', '.join(map(repr, aliases[1:]))})" if aliases[1:] else ""
        hint = f"Of its headings: {nearest(aliases[0], self.headings.values())}" if self.columns else "It is empty."
        raise InputError(f"{self.where()}: there is no column '{aliases[0]}'{others}. {hint}")

    def texts(self, column: str) -> list[str]:
        """A whole column at once, with the empty text for blanks."""
        index = self.index(column)
        return [cell_text(r.cells[index]) if index is not None and index < len(r.cells) else "" for r in self.rows]

    def check_headed(self) -> None:
        """Refuse cells under no heading. A first column without one is let be: it numbers the rows."""
        for row in self.above:
            filled = [text for text in map(cell_text, row.cells) if text]
            if len(filled) > 1 and any(map(_FIGURE.fullmatch, filled[1:])):
                warn(f"{row.where()}: this stands above the header, so it is ignored. Move it below, if it is a row.")
        unheaded = [index for index in range(1, len(self._names)) if not self._names[index]]
        for row in self.rows if unheaded else ():
            for index in unheaded:
                if index < len(row.cells) and cell_text(row.cells[index]):
                    message = f"{row.where()}: column {index + 1} has no heading"
                    if index < self.width:
                        raise InputError(f"{message}. Name it, or empty it.")
                    warn(f"{message}, so it is ignored.")

    def where(self, line: int | None = None, column: str | None = None) -> str:
        """A place for messages; the header's, if no line is given."""
        line = line or self.header_line
        place = f"{self.source}:{line}" if self._delimiter else f"{self.source}, row {line}"
        if not column:
            return place
        index = None if self._delimiter else self._indices.get(column_name(column))
        cell = "" if index is None else f" (cell {_letters(index)}{line})"
        return f"{place}, column '{self.headings.get(column_name(column), column)}'{cell}"

    def index(self, column: str | None) -> int | None:
        if column is None:
            return None
        if (index := self._indices.get(column)) is not None:
            return index
        if column_name(column) in self._repeated:
            raise InputError(f"{self.where(column=column)}: two columns have this name. Rename or remove one.")
        return self._indices.get(column_name(column))

    def decimal_marks(self, index: int | None) -> set[str]:
        """The marks that a column's numbers prove; failing that the table's; failing that, a point between commas."""
        if index not in self._marks:
            span = slice(None) if index is None else slice(index, index + 1)
            marks = decimal_marks(cell for row in self.rows for cell in row.cells[span] if isinstance(cell, str))
            if not marks and index is not None:
                marks = self.decimal_marks(None)
                if len(marks) != 1:
                    marks = {"."} if self._delimiter == "," and not marks else set()
            self._marks[index] = marks
        return self._marks[index]


class Row:
    """One row. A blank cell, and any cell of a column that the table lacks, is None."""

    __slots__ = ("_table", "cells", "line")

    def __init__(self, table: Table, line: int, cells: Sequence[Cell]) -> None:
        self._table = table
        self.line = line
        self.cells = cells

    def where(self, column: str | None = None) -> str:
        return self._table.where(self.line, column)

    def text(self, column: str | None) -> str | None:
        return None if (cell := self._cell(column)) == "" else cell_text(cell) or None

    def number(self, column: str | None) -> float | None:
        if (cell := self._cell(column)) == "":
            return None
        if isinstance(cell, float) and math.isfinite(cell):
            return cell
        if not (text := cell_text(cell)):
            return None
        try:
            return parse_number(text, lambda: self._table.decimal_marks(self._table.index(column)))
        except InputError as error:
            raise InputError(f"{self.where(column)}: {error}") from None

    def year(self, column: str | None) -> int | None:
        """The year of a cell that holds a year or a date."""
        text = self.text(column)
        try:
            return parse_year(text) if text else None
        except InputError as error:
            raise InputError(f"{self.where(column)}: {error}") from None

    def _cell(self, column: str | None) -> Cell:
        index = self._table.index(column)
        return self.cells[index] if index is not None and index < len(self.cells) else ""
