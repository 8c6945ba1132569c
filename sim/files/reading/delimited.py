"""A table from delimited text: commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from events.errors import InputError
from sim.files.reading import limits
from sim.files.reading.table import HEADER_SEARCH_ROWS, Line, Table, cell_text, find_header, holds_data, is_comment

GUARDED = re.compile(r"['\s]*[=+\-@#]")
"""Text that a spreadsheet would take for a formula, or we for a comment. In CSV it stands behind an apostrophe."""

_DELIMITERS = "\t;,|"  # ties go to the first: decimal commas can split rows as evenly as the true delimiter
_SAMPLE_CHARACTERS = 200_000
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*(?=\n)', re.IGNORECASE)


def read_delimited(text: str, path: Path, expected: Collection[str]) -> Table:
    if text.count("\n") > limits.TABLE_ROWS or max(map(text.count, _DELIMITERS)) > limits.TABLE_CELLS:
        raise InputError(
            f"{path}: over the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells. "
            "Keep only the rows and columns that are needed."
        )
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        start = text[:_SAMPLE_CHARACTERS]
        candidates = [candidate for candidate in _DELIMITERS if candidate in start]
        delimiter = max(candidates, key=lambda candidate: _fit(start, candidate, path, expected), default=",")
    table = Table(path.stem, str(path), list(_lines(text, delimiter, path)), expected, delimiter)
    _check_no_row_is_a_comment(text, table)
    for row in table.rows:
        if len(row.cells) > table.width and any(map(cell_text, row.cells[table.width :])):
            raise InputError(
                f"{row.where()}: this row has more cells than the {table.width} of the header on line "
                f"{table.header_line}. Put quotes round any cell that contains {delimiter!r}."
            )
    return table


def _check_no_row_is_a_comment(text: str, table: Table) -> None:
    """A name such as `#2 Melt Shop` opens a row, where `# 2` or `#DEU` opens a comment or a row put aside."""
    for number, line in enumerate(io.StringIO(text), 1) if "#" in text else ():
        is_full = max(map(line.count, _DELIMITERS)) >= table.width - 1 > 0
        if number > table.header_line and re.match(r"#[0-9]", line) and is_full:
            raise InputError(
                f"{table.where(number)}: this begins with #, and so would be a comment. Put an apostrophe before it "
                "if it is a row, or a space after the # if it is not."
            )


def _fit(text: str, delimiter: str, path: Path, expected: Collection[str]) -> tuple[int, int]:
    """How well a delimiter splits the first lines: the expected names found, then the lines of one width."""
    lines: list[Line] = []
    with suppress(InputError):
        for line in islice(_lines(text, delimiter, path), HEADER_SEARCH_ROWS):
            lines.append(line)
    widths = Counter(len(cells) for _, cells in lines if len(cells) > 1)
    return find_header(lines, expected)[1], max(widths.values(), default=0)


def _lines(text: str, delimiter: str, path: Path) -> Iterator[Line]:
    start = 0  # the line on which the record being read began; 0 between records

    def uncommented() -> Iterator[str]:
        # Comments go before the parser sees them, as a quote in one would swallow the lines after it.
        nonlocal start
        for number, line in enumerate(io.StringIO(text), 1):
            if start or not ("#" in line and is_comment(line)):
                start = start or number
                yield line
        if start:
            raise InputError(f"{path}:{start}: a quote opens here and never closes. Close it, or remove it.")

    guards = "'" in text or '="' in text
    try:
        for cells in csv.reader(uncommented(), delimiter=delimiter, skipinitialspace=True):
            if len(cells) > limits.TABLE_COLUMNS:
                raise InputError(f"{path}:{start}: over the limit of {limits.TABLE_COLUMNS:,} columns. Remove some.")
            if holds_data(cells):
                yield start, [_unguarded(cell) for cell in cells] if guards else cells
            start = 0
    except csv.Error:
        raise InputError(f"{path}:{start}: a cell that begins here is too long. Is a quote left open?") from None


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and GUARDED.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell  # ="007" keeps zeros in Excel
