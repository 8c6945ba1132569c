"""Load a LOGOS input file."""

import sys
from collections.abc import Callable
from pathlib import Path

from agents.budgeting import Problem
from agents.budgeting.logos.document import MAX_CHARACTERS
from agents.budgeting.logos.reader import parse_problem
from sim.reading import read_text


def _print_note(notice: str) -> None:
    print(f"note: {notice}", file=sys.stderr)


def load_budget(path: Path | str, notify: Callable[[str], None] = _print_note) -> Problem:
    """The problem in a LOGOS XML file. This runs the Python modules that the file names as external constraints."""
    path = Path(path)
    return parse_problem(read_text(path, MAX_CHARACTERS), str(path), notify, modules_from=path.parent)
