"""A run's folder: its name, and whose it is."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path

from events.errors import InputError
from events.log import LOG_NAMES
from events.scenario import Scenario
from sim.results.tables import FILES, ROW_TYPES

REPORT_NAME = "report.html"
RUNS = Path("runs")


def check_free(folder: Path, others: Iterable[str] = ()) -> None:
    """For a new run. `others` are the files that its command writes besides a run's own."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder for the run.")
    if any((folder / name).exists() for name in LOG_NAMES):
        raise InputError(f"{folder}: holds a log, which is never overwritten. Choose another folder, or `resume` it.")
    if taken := [
        name for name in (*(f"{table}.csv" for table in FILES), REPORT_NAME, *others) if (folder / name).exists()
    ]:
        raise InputError(
            f"{folder / taken[0]}: a run would replace this file. Choose another folder, or move the file."
        )


def check_ours(folder: Path, tables: Iterable[str]) -> None:
    """Before tables are written again: a file of the same name must begin as that table does."""
    for name in tables:
        if (path := folder / f"{name}.csv").is_file():
            with path.open("rb") as file:
                if not file.read(200).startswith(",".join(ROW_TYPES[name]._fields[:4]).encode()):
                    raise InputError(f"{path}: Heatlog did not write this file. Choose another folder, or move it.")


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
