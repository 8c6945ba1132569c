"""What the server was started with, and the saved runs that it can show."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import msgspec

from events.errors import InputError
from events.log import LOG_NAMES, find_log
from sim.inputs.scenario import bundled
from sim.pages.dashboard.plan import Plan
from sim.results.folder import RUNS
from sim.results.run import Run
from sim.results.tables import read_tables

T = TypeVar("T")
VARIABLE = "HEATLOG_DASHBOARD"  # Solara imports the page itself, and passes it nothing


class Launch(msgspec.Struct, frozen=True):
    """A plan to run live, or else a saved run's log."""

    plan: Plan | None = None
    log: str = ""
    other_log: str = ""

    @staticmethod
    def current() -> "Launch":
        return msgspec.json.decode(os.environ[VARIABLE], type=Launch)


def attempt(read: Callable[..., T], *arguments: object) -> tuple[T | None, str]:
    """What was read, or else the message for the page to show."""
    try:
        return read(*arguments), ""
    except (InputError, OSError) as error:
        return None, str(error)


def is_run(source: str) -> bool:
    """A folder with no log is a run too, and so refused as one, unless a scenario has its name."""
    path = Path(source)
    if not path.is_dir():
        return path.suffix.casefold() in (".jsonl", ".gz")
    return _holds_log(path) or not (
        source in bundled() or any(Path(f"{source}{x}").is_file() for x in (".yaml", ".xlsx"))
    )


def load(run: str | Path) -> Run:
    """Each page shares one reading of a log, until the log changes."""
    log = find_log(Path(run))
    status = log.stat()
    return _read(log, (status.st_size, status.st_mtime_ns))


@functools.lru_cache(maxsize=4)
def _read(log: Path, _version: tuple[int, int]) -> Run:
    tables = read_tables(log)
    if not tables.summary:
        raise InputError(f"{log}: no year is committed yet, so there is nothing to show. `resume` the run first.")
    return Run(log, tables)


def comparable(launch: Launch, shown: Path | None) -> dict[str, str]:
    """Logs to compare with, and their names: the one given, and those in the folders beside the run's."""
    home = Path(launch.log).resolve().parent.parent if launch.log else RUNS
    folders = sorted(home.glob("*")) if home.is_dir() else []
    logs = [find_log(folder).resolve() for folder in folders if _holds_log(folder)]
    names = {str(log): log.parent.name for log in logs if shown is None or log != shown.resolve()}
    if launch.other_log:
        names.setdefault(launch.other_log, str(Path(*Path(launch.other_log).parts[-3:])))
    return names


def _holds_log(folder: Path) -> bool:
    return any(os.path.isfile(folder / name) for name in LOG_NAMES)  # noqa: PTH113 (no error in a forbidden folder)
