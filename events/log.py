"""Reading the log: only what is committed, and only if its hash chain holds."""

import gzip
import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import msgspec

from events import codec
from events.base import FORMAT, Event, RunForked, RunStarted, YearCommitted
from events.errors import InputError, LogError
from events.fold import apply, initial_state
from events.state import State

LOG_NAME = "events.jsonl"
LOG_NAMES = (LOG_NAME, f"{LOG_NAME}.gz")
_COMMIT = b',"type":"YearCommitted",'
_FORK = b',"type":"RunForked",'
_TYPE_ENDS_BY = 60  # a line's type stands within this many bytes of its start


def find_log(run: Path) -> Path:
    """The log of a run's folder, or the log itself."""
    for path in (run, *(run / name for name in LOG_NAMES)):
        if path.is_file():
            return path
    raise InputError(f"{run}: no log here. Give a run's folder, or its {LOG_NAME}.")


class Chain:
    """A place in a log: how many lines and bytes stand before it, and their running hash."""

    def __init__(self) -> None:
        self.lines = 0
        self.size = 0
        self._hash = hashlib.sha256()

    def extend(self, data: bytes, lines: int) -> None:
        self.lines += lines
        self.size += len(data)
        self._hash.update(data)

    @property
    def sha256(self) -> str:
        return self._hash.hexdigest()


class LogReader:
    """One pass over a log. `state` and `chain` follow the years as they are read."""

    def __init__(self, run: Path) -> None:
        self.path = find_log(run)
        self.chain = Chain()
        with self._open() as file:
            line = file.readline()
        self.header = self._read_header(line)
        self.chain.extend(line, 1)
        self.state = initial_state(self.header)
        self.uncommitted: list[bytes] = []  # the lines after the last commit, once the pass has ended

    def years(self) -> Iterator[list[Event]]:
        """Each committed year's events, its commit last, not yet applied to `state`."""
        year = self.header.year
        with self._open() as file:
            file.readline()
            lines: list[bytes] = []
            for line in file:
                if _COMMIT in line[:_TYPE_ENDS_BY] and line.endswith(b"\n"):
                    yield self._read_year(year, lines, line)
                    year, lines = year + 1, []
                else:
                    lines.append(line)
        self.uncommitted = lines

    def applied(self, until: int | None = None) -> Iterator[list[Event]]:
        """Each committed year's events, once `state` has reached that year's end."""
        for events in self.years():
            with self.making_sense():
                for event in events:
                    apply(self.state, event)
            yield events
            if self.state.year == until:
                return

    def replay(self, until: int | None = None) -> State:
        """The state at the end of a year; by default, of the last one committed."""
        for _ in self.applied(until):
            pass
        return self.state

    @contextmanager
    def making_sense(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, AssertionError) as error:
            raise self._damaged(self.state.year, f"its events contradict each other ({error})") from None

    def pending_fork(self) -> RunForked | None:
        """A fork's new inputs count before their year commits: resuming without them would follow the parent."""
        line = self.uncommitted[0] if self.uncommitted else b""
        if _FORK not in line[:_TYPE_ENDS_BY]:
            return None
        event, *_ = self._decode(line, self.state.year + 1)
        assert isinstance(event, RunForked)
        return event

    @contextmanager
    def _open(self) -> Iterator[BinaryIO | gzip.GzipFile]:
        with self.path.open("rb", buffering=2**20) as file:
            zipped = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            try:
                yield gzip.GzipFile(fileobj=file) if zipped else file
            except (EOFError, gzip.BadGzipFile, zlib.error) as error:
                raise LogError(f"{self.path}: the gzip data is damaged ({error}). Restore it from a copy.") from None

    def _read_header(self, line: bytes) -> RunStarted:
        try:
            version = msgspec.json.decode(line, type=_Format).format
        except (msgspec.MsgspecError, UnicodeDecodeError):
            raise LogError(
                f"{self.path}: line 1 is not the opening of a Heatlog log. Run the scenario again."
            ) from None
        if version != FORMAT:
            raise LogError(f"{self.path}: log format {version}; this Heatlog reads format {FORMAT}. Upgrade Heatlog.")
        (header,) = self._decode(line, None)
        if not isinstance(header, RunStarted):
            raise self._damaged(None, "line 1 is not RunStarted")
        return header

    def _read_year(self, year: int, lines: list[bytes], commit_line: bytes) -> list[Event]:
        data = b"".join(lines)
        self.chain.extend(data, len(lines))
        commit, *_ = self._decode(commit_line, year)
        assert isinstance(commit, YearCommitted)
        expected = YearCommitted(year=year, log_sha256=self.chain.sha256, state_sha256=commit.state_sha256)
        if codec.encode([expected], self.chain.lines) != commit_line:
            raise self._damaged(year, f"the lines up to line {self.chain.lines + 1} do not match their commit")
        self.chain.extend(commit_line, 1)
        return [*self._decode(data, year), commit]

    def _decode(self, lines: bytes, year: int | None) -> list[Event]:
        try:
            return codec.decode(lines)
        except (msgspec.MsgspecError, UnicodeDecodeError) as error:
            raise self._damaged(year, str(error)) from None

    def _damaged(self, year: int | None, fault: str) -> LogError:
        place = f"year {year}" if year else "its opening line"
        return LogError(f"{self.path}: the log is damaged in {place}: {fault}. Restore it from a copy.", year)


class _Format(msgspec.Struct):
    format: int
