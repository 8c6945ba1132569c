"""A run as the Python API gives it: its log, and its tables as DataFrames."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from events.inputs.scenario import Scenario
from events.log import LogReader, find_log
from events.state import State
from sim.results.tables import Tables, read_tables

if TYPE_CHECKING:
    from pandas import DataFrame


class Run:
    """The log is read once, when a table is first asked for."""

    def __init__(self, log: Path, tables: Tables | None = None) -> None:
        self.log = log
        self.folder = log.parent
        if tables is not None:
            self.tables = tables

    def __repr__(self) -> str:
        return f"Run({str(self.log)!r})"

    @cached_property
    def tables(self) -> Tables:
        return read_tables(self.log)

    @property
    def scenario(self) -> Scenario:
        """The inputs in force in the last committed year."""
        return self.tables.state.scenario

    @property
    def digest(self) -> str:
        """SHA-256 of the committed log, to cite."""
        return self.tables.digest

    def state(self, year: int | None = None) -> State:
        """The fleet, treasuries, prices and pipeline at the end of a year; by default, of the last."""
        return LogReader(self.log).replay(year)

    def frame(self, name: str) -> "DataFrame":
        """Any table of docs/tables.md."""
        from sim.results.export.frames import frame

        return frame(self.tables, name)

    @property
    def summary(self) -> "DataFrame":
        return self.frame("summary")

    @property
    def countries(self) -> "DataFrame":
        return self.frame("countries")

    @property
    def technologies(self) -> "DataFrame":
        return self.frame("technologies")

    @property
    def furnaces(self) -> "DataFrame":
        return self.frame("furnaces")

    @property
    def trade(self) -> "DataFrame":
        return self.frame("trade")

    @property
    def decisions(self) -> "DataFrame":
        return self.frame("decisions")


def open_run(path: "str | Path | Run") -> Run:
    """The run in a folder or a log."""
    return path if isinstance(path, Run) else Run(find_log(Path(path)))
