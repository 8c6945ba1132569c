"""Whose a file is. A command replaces only what Heatlog wrote and, as far as can be told, nobody has saved since."""

import hashlib
import re
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from events.errors import InputError

Sign: TypeAlias = Callable[[Path], bool]
"""Whether a file that exists is one of ours."""

_OPENING_BYTES = 1_000_000


def check_replaceable(path: Path, is_ours: Sign) -> None:
    """Refuse a file that is not ours. Call it before any work, so that nothing is left half written."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder, where a file is to be written. Name another, or move it.")
    if path.exists() and not (path.is_file() and (not path.stat().st_size or is_ours(path))):
        raise InputError(
            f"{path}: Heatlog did not write this file, or it has been changed since, so it is not replaced. "
            "Write somewhere else, or move it."
        )


def opens_with(pattern: bytes) -> Sign:
    def sign(path: Path) -> bool:
        with path.open("rb") as file:
            return re.match(pattern, file.read(_OPENING_BYTES), re.DOTALL) is not None

    return sign


def is_headed(columns: Sequence[str]) -> Sign:
    """The sign of a table's header. Columns are added at the end, so an older release has the first of today's."""
    first, later = ",".join(columns[:4]).encode(), "|".join(columns[4:]).encode()
    return opens_with(rb"%b(,(%b))*\n" % (first, later))


is_page = opens_with("\\s*<!doctype html>.{0,3000}? · Heatlog</title>".encode())


def is_untouched_workbook(path: Path) -> bool:
    """Whether a workbook is as we wrote it: ours carry no clock time, and a spreadsheet saves one."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            return b">2000-01-01T00:00:00Z</dcterms:modified>" in properties.read(_OPENING_BYTES)
    except (zipfile.BadZipFile, KeyError, RuntimeError):
        return False


def stamp(path: Path) -> None:
    """Keep a file's hash beside it, since the form of a file that users edit says nothing."""
    _stamp_of(path).write_text(_sha256(path), encoding="ascii")


def is_as_stamped(path: Path) -> bool:
    return _stamp_of(path).is_file() and _stamp_of(path).read_bytes() == _sha256(path).encode()


def _stamp_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.heatlog")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
