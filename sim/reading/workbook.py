"""The tables of an .xlsx workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from events.errors import InputError
from sim.reading import limits
from sim.reading.table import Table, holds_data

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")


def read_workbook(data: bytes, path: Path, expected: Collection[str]) -> list[Table]:
    try:
        _check_size(data, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: not a workbook that can be read ({error}). Save it again as .xlsx.") from None
    return [
        Table(name, f"{path}, sheet '{name}'", [line for line in enumerate(grid, 1) if holds_data(line[1])], expected)
        for name, grid in grids.items()
    ]


def _check_size(data: bytes, path: Path) -> None:
    """Calamine lays each sheet out as a full grid, so one far cell in a tiny file would take gigabytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MB} MB. "
                "Keep only the sheets that are needed."
            )
        cells = 0
        for part in archive.infolist():
            filled = _FILLED_CELL.findall(archive.read(part))
            rows = max((int(row[:12]) for row in {row for _, row in filled}), default=0)
            columns = max((_column_number(letters) for letters in {letters for letters, _ in filled}), default=0)
            cells += rows * columns
            if rows > limits.TABLE_ROWS or columns > limits.TABLE_COLUMNS or cells > limits.TABLE_CELLS:
                raise InputError(
                    f"{path}: a sheet reaches row {rows:,} and column {columns:,}; the limits are "
                    f"{limits.TABLE_ROWS:,} rows, {limits.TABLE_COLUMNS:,} columns and {limits.TABLE_CELLS:,} cells "
                    "in all. Delete the stray cells."
                )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:6].upper():
        number = number * 26 + letter - ord("A") + 1
    return number
