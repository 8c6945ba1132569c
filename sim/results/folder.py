"""A run's folder: its name, and whose it is."""

import itertools
import re
from pathlib import Path

from events.errors import InputError
from events.log import LOG_NAMES
from events.scenario import Scenario

REPORT_NAME = "report.html"
RUNS = Path("runs")


def check_free(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder for the run.")
    if any((folder / name).exists() for name in LOG_NAMES):
        raise InputError(f"{folder}: holds a log, which is never overwritten. Choose another folder, or `resume` it.")


def check_own(folder: Path, log: Path) -> None:
    """Tables beside a log are that log's."""
    beside = [folder / name for name in LOG_NAMES if (folder / name).exists()]
    if beside and not any(other.samefile(log) for other in beside):
        raise InputError(f"{folder}: holds the log and tables of another run than {log}. Use a folder for each.")


def folder_name(scenario: Scenario) -> str:
    """The scenario's name, in characters that every file system takes."""
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "run"


def free_folder(base: Path) -> Path:
    """Make `base`, or if that is taken `base-2`, `base-3`... Making it is the claim, so two runs never share one."""
    base.parent.mkdir(parents=True, exist_ok=True)
    for number in itertools.count(1):
        folder = base if number == 1 else base.with_name(f"{base.name}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder
