"""A file's text, whatever saved it: encodings, byte-order marks and line ends."""

import codecs
import re
import sys
import unicodedata
from pathlib import Path

from events.errors import InputError, nearest
from sim.files.reading import limits
from sim.files.reading.code_pages import guess_code_page, words_to_check

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]{1,40})["']""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SAVE_AS_UTF8 = "Save it as UTF-8 (in Excel: 'CSV UTF-8')."


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)  # a pipe states no size
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        raise InputError(no_such_file(path)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the path and its rights.") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // limits.MB} MB. Check that it is the right file.")
    return data


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file, with `\\n` for line ends and accents composed."""
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, path: Path) -> str:
    text = _decoded(data, path).replace("\ufeff", "").rstrip("\x1a")  # Ctrl-Z ends a file that DOS tools joined
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}:{line}: holds the control character {control[0]!r}. Remove it, if this file is text.")
    return unicodedata.normalize("NFC", text)


def no_such_file(path: Path) -> str:
    """The message for a path that is no file, with the nearest name in its folder."""
    kinds = {path.suffix.lower(), ".csv", ".json", ".xlsx", ".xml", ".yaml"} - {""}
    try:
        if path.is_dir():
            return f"{path}: this is a folder. Name a file in it."
        names = [other.name for other in path.parent.iterdir() if other.suffix.lower() in kinds]
    except (OSError, ValueError):
        return f"{path}: no such file. Check the folder '{path.parent}'."
    return f"{path}: no such file. {nearest(path.name, names) if names else 'Check its name and folder.'}"


def _decoded(data: bytes, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if marked:
        return _decoded_as(marked, data, path)
    try:
        # Other encodings are hardly ever valid UTF-8, whereas editors re-save XML and leave its declaration.
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _decoded_as(declared[1].decode("ascii"), data, path)
    return _from_code_page(data, path, line)


def _unmarked_utf16(data: bytes) -> str | None:
    """ASCII in UTF-16 has a zero in every other byte."""
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _decoded_as(encoding: str, data: bytes, path: Path) -> str:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(f"{path}: marked as {encoding}, but cannot be read as that. {_SAVE_AS_UTF8}") from None


def _from_code_page(data: bytes, path: Path, line: int) -> str:
    """No file says which code page it is in, so the choice is always reported."""
    foreign = [row for row in data.splitlines() if not row.isascii()][:500]
    if b"\0" in data:
        raise InputError(f"{path}: this is not a text file. {_SAVE_AS_UTF8}")
    if sum(map(_is_utf8, foreign)) > len(foreign) / 4:
        raise InputError(f"{path}:{line}: this line is not UTF-8, though others are. Retype it. {_SAVE_AS_UTF8}")
    sample = b"\n".join(foreign)
    encoding = guess_code_page(sample)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"{path}:{line}: the text is in an unknown encoding. {_SAVE_AS_UTF8}") from None
    words = " or ".join(f"'{word}'" for word in words_to_check(sample, encoding))
    print(f"note: {path}:{line}: read as {encoding}. If {words} is misspelt, save the file as UTF-8.", file=sys.stderr)
    return text


def _is_utf8(data: bytes) -> bool:
    return "\ufffd" not in data.decode("utf-8", errors="replace")
