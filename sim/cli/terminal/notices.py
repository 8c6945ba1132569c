"""Plain output, which needs no Rich."""

import re
import sys
from pathlib import Path

import msgspec

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text without control codes: a name from a workbook must not steer the terminal."""
    return _CONTROL.sub(" ", text)


def print_json(document: object) -> None:
    """Print JSON in UTF-8, whatever the console's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(msgspec.json.encode(document) + b"\n")
    sys.stdout.buffer.flush()


def quoted(path: Path) -> str:
    """A path as the user is to type it in a command."""
    return str(path) if re.fullmatch(r"[\w./\\:@+-]+", str(path)) else f'"{path}"'


def print_shortness(run: Path, year: int, end_year: int) -> None:
    if year < end_year:
        print(f"note: this run stops short of {end_year}. To finish it: heatlog resume {quoted(run)}", file=sys.stderr)
