"""CSV files and workbooks, written whole or not at all, in which text stays text."""

import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from types import NoneType
from typing import Any

import msgspec

from events.errors import InputError
from sim.files import sheet_xml
from sim.files.reading.delimited import GUARDED

Rows = Iterable[Sequence[object]]
_QUOTED = re.compile(r'[",\r\n]')
_BATCH = 5000  # rows


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` only if all goes well."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a file to write.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def write_csv(path: Path, header: Sequence[str], rows: Rows) -> None:
    """Write None as a blank, and an apostrophe before text that a spreadsheet would run. Our reader takes it off."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(map(csv_text, _batches(chain([header], rows))))


def csv_text(rows: Sequence[Sequence[object]]) -> str:
    cells = [_csv_column(column) for column in zip(*rows, strict=True)]
    lines = map(",".join, zip(*cells, strict=True)) if len(cells) > 1 else (c or '""' for c in cells[0])
    return "\n".join(lines) + "\n"


def write_workbook(path: Path, sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> None:
    """XlsxWriter makes the workbook with its headers. The rows go in as text, which is ten times as quick."""
    frame = io.BytesIO()
    with new_workbook(frame) as book:
        bold = book.add_format({"bold": True})
        for name, (header, _) in sheets.items():
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", "_", name)[:31].strip("'"))
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(header):
                sheet.set_column(column, column, max(12, len(heading) + 2))
                sheet.write_string(0, column, heading, bold)
    bodies = {f"xl/worksheets/sheet{number}.xml": name for number, name in enumerate(sheets, 1)}
    with (
        replacing(path) as draft,
        zipfile.ZipFile(frame) as source,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for part in source.namelist():
            with archive.open(part, "w") as file:
                if part in bodies:
                    header, rows = sheets[bodies[part]]
                    if len(rows := list(rows)) >= sheet_xml.MOST_ROWS:
                        raise InputError(
                            f"{path}: '{bodies[part]}' has more rows than a sheet holds. Write CSV or Parquet."
                        )
                    sheet_xml.write_sheet(file, source.read(part), len(header), rows)
                else:
                    file.write(source.read(part))


def new_workbook(file: io.BytesIO) -> Any:
    """A workbook in memory, with no clock: the same content gives the same bytes."""
    import xlsxwriter

    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})
    return book


def _batches(rows: Rows) -> Iterator[list[Sequence[object]]]:
    """The header alone, and then the rows."""
    waiting = iter(rows)
    yield [next(waiting)]
    while batch := list(islice(waiting, _BATCH)):
        yield batch


def _csv_column(column: Sequence[Any]) -> Sequence[str]:
    """A column's texts. Cells share a type and repeat, so this takes a fifth of the guarded csv module's time."""
    if (plain := _plain_texts(column) if type(column[0]) is str else _plain_numbers(column)) is not None:
        return plain
    if len(set(map(type, column)) - {NoneType}) > 1:  # 1 and 1.0 are one key
        return list(map(_csv_cell, column))
    texts = {cell: _csv_cell(cell) for cell in set(column)}
    return list(map(texts.__getitem__, column))


def _plain_texts(column: Sequence[Any]) -> Sequence[str] | None:
    """The cells, if all are texts that need neither quotes nor a guard."""
    try:
        distinct = set(column)
        special = _QUOTED.search("".join(distinct)) or any(map(GUARDED.match, distinct))
    except TypeError:
        return None
    return None if special else column


def _plain_numbers(column: Sequence[Any]) -> Sequence[str] | None:
    """The cells, if all are blanks, or numbers that JSON writes as `_csv_cell` does."""
    try:
        text = msgspec.json.encode(column)[1:-1]
    except (TypeError, ValueError):
        return None
    if b"null" in text:
        if text.count(b"null") != column.count(None):  # NaN too is written so
            return None
        text = text.replace(b"null", b"")
    if text.translate(None, b"0123456789,.-") or b"0.0000" in text or b"-0.0," in text + b",":
        return None
    return text.decode().split(",")


def _csv_cell(cell: object) -> str:
    if isinstance(cell, float):
        return repr(sheet_xml.finite(cell) + 0.0)  # adding zero turns -0.0 into 0.0
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = cell.replace("\r\n", "\n").replace("\r", "\n") if "\r" in cell else cell
    text = f"'{text}" if GUARDED.match(text) else text
    return '"' + text.replace('"', '""') + '"' if '"' in text or "," in text or "\n" in text else text
