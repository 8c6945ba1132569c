"""A second process that follows a large run's log and tabulates each year, while the run goes on to the next.

It writes no file. For each byte that it is sent, it reads one more year and sends back that year's rows.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import IO

from events.log import LogReader
from sim.allocator import keep_freed_memory
from sim.results.tables.growing import GrowingFiles, lines_of
from sim.results.tables.tables import FILES, Tables

_PIPE = 1 << 20  # bytes: most of a year's rows, so that the run seldom waits for them to be sent


class ScribeLostError(Exception):
    """Nothing is lost with it: the tables follow from the log."""


class Scribe:
    def __init__(self, asking: IO[bytes], answers: IO[bytes]) -> None:
        self._asking, self._answers = asking, answers

    def start_on_a_year(self) -> None:
        """The next that it has not read, which must be committed."""
        with _as_lost():
            os.write(self._asking.fileno(), b".")

    def enter_year(self, sheets: GrowingFiles) -> None:
        """Waits for the year that it has started on."""
        with _as_lost():
            rows, lines = pickle.load(self._answers)
        sheets.tables.take_over(rows)
        sheets.extend(lines)


@contextmanager
def scribe_for(log: Path) -> Iterator[Scribe]:
    """It imports from where this process does, and ends with the block, or when this process dies."""
    command = [sys.executable or "", "-P", "-m", __name__, str(log)]
    paths = {"PYTHONPATH": os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)}
    if not Path(command[0]).name.lower().startswith("python"):
        raise ScribeLostError("Python is embedded in another program")
    with _as_lost():
        child = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=os.environ | paths, pipesize=_PIPE)
    with child:
        assert child.stdin and child.stdout
        try:
            yield Scribe(child.stdin, child.stdout)
        finally:
            child.kill()


@contextmanager
def _as_lost() -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise ScribeLostError(repr(error)) from error


def _follow(log: Path) -> None:
    gc.disable()
    keep_freed_memory()
    reader, tables = LogReader(log), Tables()
    years = reader.applied()
    while sys.stdin.buffer.read(1):
        lines = lines_of(tables.add_year(reader.state, events := next(years)), FILES)
        events.clear()  # or the reader would keep them while it reads the next
        sys.stdout.buffer.write(pickle.dumps((tables.hand_over(), lines), pickle.HIGHEST_PROTOCOL))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _follow(Path(sys.argv[1]))
