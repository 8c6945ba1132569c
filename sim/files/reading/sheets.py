"""Tables from a file, which is a workbook or delimited text according to its content."""

from collections.abc import Collection
from pathlib import Path

from events.errors import InputError
from sim.files.reading.delimited import read_delimited
from sim.files.reading.table import Table
from sim.files.reading.text import decode, read_bytes
from sim.process.diagnostics import warn

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path, expected: Collection[str] = ()) -> list[Table]:
    """Every sheet that is not empty. Names `expected` in a header help to find it under a title."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: an .xls workbook, or one with a password. Save it as .xlsx with no password.")
    if data.startswith(_ZIP):
        from sim.files.reading.workbook import read_workbook

        tables = read_workbook(data, path, expected)
    else:
        tables = [read_delimited(decode(data, path), path, expected)]
    if filled := [table for table in tables if table.columns]:
        return filled
    raise InputError(f"{path}: the file is empty. It needs a header and rows.")


def read_table(path: Path, expected: Collection[str] = ()) -> Table:
    """A file's one table. Of several sheets, it is the one with the most `expected` names."""
    tables = read_sheets(path, expected)
    tables = [table for table in tables if table.rows and len(table.columns) > 1] or tables
    most = max(table.expected_found for table in tables)
    best = [table for table in tables if table.expected_found == most]
    if len(best) > 1:
        names = ", ".join(f"'{table.name}'" for table in best)
        raise InputError(f"{path}: any of the sheets {names} could be the table. Keep one, or save it as CSV.")
    if others := [f"'{table.name}'" for table in tables if table is not best[0] and table.expected_found]:
        warn(f"{path}: the sheet '{best[0].name}' is read as the table. Ignored: {', '.join(others)}.")
    return best[0]
