"""A run's folder: its name, and whose it is."""

import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from events.errors import InputError
from events.inputs.scenario import Scenario
from events.journal import locked
from events.log import LOG_NAMES, LogReader
from sim.files.ownership import check_replaceable, is_headed, is_page
from sim.results.tables import FILES, ROW_TYPES

REPORT_NAME = "report.html"
RUNS = Path("runs")
_DRAWN_LATER = ("export", "comparison.html", "score.csv")


def logs_in(folder: Path) -> list[Path]:
    return [folder / name for name in LOG_NAMES if (folder / name).exists()]


def check_free(folder: Path, others: Iterable[str] = ()) -> None:
    """Refuse a folder that a new run cannot use. `others` are its command's files besides a run's own."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder for the run.")
    if logs_in(folder):
        raise InputError(
            f"{folder}: holds a log, which is never overwritten unasked. Choose another folder, `resume` it, or "
            "start a run with --replace."
        )
    for name in (*(f"{table}.csv" for table in FILES), REPORT_NAME, *others):
        if (folder / name).exists():
            raise InputError(
                f"{folder / name}: a run would replace this file. Choose another folder, or move the file."
            )


def check_ours(folder: Path, tables: Iterable[str]) -> None:
    """Refuse to write tables over files that are not Heatlog's."""
    for name in tables:
        check_replaceable(folder / f"{name}.csv", is_headed(ROW_TYPES[name]._fields))


def earlier_run(folder: Path) -> list[Path]:
    """The files of the run in a folder, if a new run may take their place. The log is last."""
    logs = logs_in(folder)
    if not logs:
        check_free(folder)
        return []
    for log in logs:
        LogReader(log)  # refuses a file that is no log
    check_ours(folder, FILES)
    check_replaceable(folder / REPORT_NAME, is_page)
    for name in _DRAWN_LATER:
        if (folder / name).exists():
            raise InputError(f"{folder / name}: this would go on showing the earlier run. Move it, or remove it.")
    return [*(folder / f"{name}.csv" for name in FILES), folder / REPORT_NAME, *logs]


def clear_earlier_run(folder: Path) -> None:
    if files := earlier_run(folder):
        with locked(files[-1]) as lock:
            for path in files:
                path.unlink(missing_ok=True)
        lock.release()


def check_own(folder: Path, log: Path) -> None:
    """Tables beside a log are that log's."""
    beside = logs_in(folder)
    if beside and not any(other.samefile(log) for other in beside):
        raise InputError(f"{folder}: holds the log and tables of another run than {log}. Use a folder for each.")


def folder_name(scenario: Scenario) -> str:
    """The scenario's name, in characters that every file system takes."""
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "run"


def numbered(base: Path) -> Iterator[Path]:
    """`base`, `base-2`, `base-3`..."""
    return itertools.chain([base], (base.with_name(f"{base.name}-{number}") for number in itertools.count(2)))


def free_folder(base: Path) -> Path:
    """Make `base`, or if that is taken `base-2`, `base-3`... Making it is the claim, so two runs never share one."""
    base.parent.mkdir(parents=True, exist_ok=True)
    for folder in numbered(base):
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder
