"""The rows of a worksheet as XML, made a column at a time."""

import math
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, zip_longest
from numbers import Real
from types import NoneType
from typing import IO, Any
from xml.sax.saxutils import escape

import msgspec

MOST_ROWS = 1_048_576
_MOST_CHARACTERS = 32_767
_BATCH = 10_000  # rows
# XML cannot hold these, so Excel spells them `_x0001_`; the start of text that looks so is spelt likewise.
_UNSPEAKABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_sheet(file: IO[bytes], frame: bytes, width: int, rows: Sequence[Sequence[object]]) -> None:
    """Write the rows into `frame`, a sheet with only its header. Each batch is compressed while the next is made."""
    from xlsxwriter.utility import xl_col_to_name

    head, end, tail = frame.partition(b"</sheetData>")
    extent = f'<dimension ref="A1:{xl_col_to_name(width - 1)}{len(rows) + 1}"/>'.encode()
    with ThreadPoolExecutor(1) as thread:
        written = thread.submit(file.write, re.sub(rb"<dimension [^>]*>", extent, head))
        for start in range(0, len(rows), _BATCH):
            xml = _rows_xml(rows[start : start + _BATCH], start + 2)
            written.result()
            written = thread.submit(file.write, xml)
        written.result()
    file.write(end + tail)


def finite(number: float) -> float:
    if not math.isfinite(number):
        raise ValueError(f"{number} is no figure to publish; write None for a blank")
    return float(number)


def _rows_xml(rows: Sequence[Sequence[object]], first: int) -> bytes:
    """A cell needs no address if none is left out."""
    openings = [b'<row r="%d">' % number for number in range(first, first + len(rows))]
    columns = map(_column_xml, zip_longest(*rows))
    return b"".join(chain.from_iterable(zip(openings, *columns, [b"</row>"] * len(rows), strict=True)))


def _column_xml(column: Sequence[Any]) -> list[bytes]:
    kinds = set(map(type, column)) - {NoneType}
    if kinds <= {int, float}:
        numbers = msgspec.json.encode(column)[1:-1]
        if numbers.count(b"null") == (column.count(None) if b"null" in numbers else 0):  # or one is not finite
            cells = b"<c><v>%b</v></c>" % numbers.replace(b",", b"</v></c>,<c><v>")
            return cells.replace(b"<c><v>null</v></c>", b"<c/>").split(b",")
    if len(kinds) > 1:  # 1 and True are one key
        return list(map(_cell_xml, column))
    return list(map({cell: _cell_xml(cell) for cell in set(column)}.__getitem__, column))


def _cell_xml(cell: object) -> bytes:
    if isinstance(cell, bool):
        return b'<c t="b"><v>%d</v></c>' % cell
    if isinstance(cell, Real):
        return b"<c><v>%a</v></c>" % finite(float(cell))
    if cell is None or cell == "":
        return b"<c/>"
    text = escape(_UNSPEAKABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(cell)[:_MOST_CHARACTERS]))
    spacing = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c t="inlineStr"><is><t{spacing}>{text}</t></is></c>'.encode()
