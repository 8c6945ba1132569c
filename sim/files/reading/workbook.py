"""The tables of an .xlsx workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from itertools import islice
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import Any

from defusedxml import ElementTree
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from events.errors import InputError
from sim.files.reading import limits
from sim.files.reading.table import Table, holds_data

_CELL = rb"""<(?:\w{1,9}:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})([0-9]{1,12})["']"""
_FILLED_CELL = re.compile(_CELL + rb"[^<>]*(?<!/)>")
_FAR_CELL = re.compile(rb"""r=["'](?![A-C]?[A-Z][0-9]{1,4}["'])[A-Za-z]+[0-9]+["']""")  # beyond CZ9999
_NEAR_CELLS = 104 * 9999  # the most in a sheet that has none
# Calamine reads both of these as blanks, which would pass for missing data.
_ERROR_CELL = re.compile(_CELL + rb"""[^<>]*\bt=["']e["'][^<>]*(?<!/)>(?:<f[^<>]*>(?:[^<>]*</f>)?)?(?:<v>([^<>]+))?""")
_UNCALCULATED_CELL = re.compile(
    _CELL + rb"""(?![^<>]*\bt=["']str)[^<>]*><f[^<>]*>([^<>]*)</f>(?:<v ?/>|<v></v>)?</c>"""
)
_MERGED = re.compile(rb"""<(?:\w{1,9}:)?mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})["']""")
_DAMAGE = (
    CalamineError, ElementTree.ParseError, zipfile.BadZipFile, zlib.error,
    EOFError, LookupError, OSError, RuntimeError, ValueError,
)  # fmt: skip


def read_workbook(data: bytes, path: Path, expected: Collection[str]) -> list[Table]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_unpacked(archive, path)
            parts = {name: archive.read(part) for name, part in _sheet_parts(archive).items()}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        _check_extent({name: parts[name] for name in names}, path)
        grids = {name: _grid(book, name, parts[name]) for name in names}
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path}: not an .xlsx workbook that can be read ({error}). Save it again as .xlsx.") from None
    return [
        Table(name, f"{path}, sheet '{name}'", [line for line in enumerate(grid, 1) if holds_data(line[1])], expected)
        for name, grid in grids.items()
    ]


def _check_unpacked(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MB} MB. "
            "Keep only the sheets that are needed."
        )


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each sheet is."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: PurePosixPath("/xl", link.attrib["Target"]) for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    return {
        sheet.attrib["name"]: str(targets[link]).lstrip("/")
        for sheet in sheets
        for key, link in sheet.attrib.items()
        if key.endswith("}id")
    }


def _check_extent(sheets: dict[str, bytes], path: Path) -> None:
    """Calamine lays each sheet out as a full grid, so one far cell in a tiny file would take gigabytes."""
    if len(sheets) * _NEAR_CELLS <= limits.TABLE_CELLS and not any(map(_FAR_CELL.search, sheets.values())):
        return
    cells = 0
    for name, xml in sheets.items():
        found, rows, columns = _FILLED_CELL.finditer(xml), 0, 0
        while some := list(islice(found, 10_000)):
            rows = max(rows, *map(int, set(map(itemgetter(2), some))))
            columns = max(columns, *map(_column_number, set(map(itemgetter(1), some))))
        cells += rows * columns
        if rows > limits.TABLE_ROWS or columns > limits.TABLE_COLUMNS or cells > limits.TABLE_CELLS:
            raise InputError(
                f"{path}, sheet '{name}': reaches row {rows:,} and column {columns:,}; the limits are "
                f"{limits.TABLE_ROWS:,} rows, {limits.TABLE_COLUMNS:,} columns and {limits.TABLE_CELLS:,} cells "
                "in all. Delete the stray cells."
            )


def _grid(book: CalamineWorkbook, name: str, xml: bytes) -> list[list[Any]]:
    grid = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    _fill_merged(grid, xml)
    for letters, row, text in _valueless_cells(xml):
        column = _column_number(letters)
        grid.extend([] for _ in range(row - len(grid)))
        grid[row - 1].extend([""] * (column - len(grid[row - 1])))
        grid[row - 1][column - 1] = text
    return grid


def _fill_merged(grid: list[list[Any]], xml: bytes) -> None:
    """A merged cell's value holds in all of it. One that has its row to itself is a title, and is left as it is."""
    for first, top, last, bottom in _MERGED.findall(xml) if b"mergeCell" in xml else ():
        left, right, rows = _column_number(first) - 1, _column_number(last), grid[int(top) - 1 : int(bottom)]
        if rows and left < len(rows[0]) and any(cell != "" for cell in (*rows[0][:left], *rows[0][right:])):
            for row in rows:
                row[left:right] = [rows[0][left]] * len(row[left:right])


def _valueless_cells(xml: bytes) -> Iterator[tuple[bytes, int, str]]:
    for letters, row, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
        yield letters, int(row), error.decode(errors="replace") or "#N/A"
    for letters, row, formula in _UNCALCULATED_CELL.findall(xml) if b"</f>" in xml else ():
        yield letters, int(row), f"={formula.decode(errors='replace')}"


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
