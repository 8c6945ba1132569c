"""Reading the log: only what is committed, and only if its hash chain holds."""

import gzip
import hashlib
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, TypeVar

import msgspec

from events import codec
from events.base import DIGEST_VERSION, FORMAT, MODEL, Event, RunForked, RunStarted, YearCommitted
from events.errors import DamagedLogError, InputError, LogError
from events.fold import apply, initial_state
from events.state import State

E = TypeVar("E", bound=Event)

LOG_NAME = "events.jsonl"
LOG_NAMES = (LOG_NAME, f"{LOG_NAME}.gz")
LINE_BYTES = 256_000_000  # the longest line of a world run has about 3 MB
YEAR_BYTES = 1_000_000_000
_LINE_OVERHEAD = 64  # bytes of memory
_COMMIT = b',"type":"YearCommitted",'
_FORK = b',"type":"R'  # no other line that can open a year starts so, and even a torn one tells
_OPENING = b',"type":"YearOpened",'
_REFUSAL = b',"type":"Decline",'
_TYPE_ENDS_BY = 60  # a line's type stands within this many bytes of its start
_MODEL_CHANGED = re.compile(rb'\{"seq":\d+,"type":"ModelChanged",.*"model":(\d{1,9})')
# Either hash marks a commit, should the other be hit. A write that was cut short leaves nothing after one.
_ENDED_COMMIT = re.compile(rb'"log_sha256":".*\n|"state_sha256":"(.*\n|\w*"}.)')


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
        self.zipped = False
        self._year: int | None = None  # the one being read
        self._newest_model = 0  # of those named so far
        with self._open() as file:
            self.lines = [next(self._lines_of(file), b"")]  # as stored: of the header, then of the year last read
            self._year = _year_in(file.readline(_TYPE_ENDS_BY)) or _year_in(self.lines[0])
        self.format = self._read_format(self.lines[0])
        self.header = self._read_one(self.lines[0], RunStarted)
        if self.header.year != self.header.scenario.start_year:
            raise self.damaged("line 1 gives two different first years")
        self.chain.extend(self.lines[0], 1)
        self.state = initial_state(self.header)
        self.uncommitted: list[bytes] = []  # the lines after the last commit, once the pass has ended
        self.lacks_newline = not self.lines[0].endswith(b"\n")  # of the last line that counts
        if self.lacks_newline:
            self.chain.extend(b"\n", 0)

    def years(self, *, refusals: bool = True) -> Iterator[list[Event]]:
        """Each committed year's events, its commit last, not yet applied to `state`.

        Refusals change no state and are a third of the log, so a reader that wants the state alone leaves them out.
        """
        self._year = self.header.year
        with self._open() as file:
            lines: list[bytes] = []
            size = 0
            for line in islice(self._lines_of(file), 1, None):
                if _COMMIT in line[:_TYPE_ENDS_BY] and line.endswith((b"\n", b'"}')):
                    yield self._read_year(lines, self._ended(line), refusals)
                    self._year, lines, size = self._year + 1, [], 0
                elif (size := size + len(line) + _LINE_OVERHEAD) > YEAR_BYTES:
                    raise self._too_large("a year", YEAR_BYTES)
                else:
                    lines.append(line)
        if any(map(_ENDED_COMMIT.search, lines)) or sum(_OPENING in line[:_TYPE_ENDS_BY] for line in lines) > 1:
            raise self.damaged("its commit is lost or cannot be read")
        self.uncommitted = lines

    def applied(self, until: int | None = None, *, refusals: bool = True) -> Iterator[list[Event]]:
        """Each committed year's events, once `state` has reached that year's end."""
        state, commit = self.state, None
        for events in self.years(refusals=refusals):
            with self.making_sense():
                for event in events:
                    apply(state, event)
            commit = events[-1]
            if state.year != commit.year or state.market is None or state.prices is None:
                raise self.damaged("the year lacks its opening, its market or its prices")
            yield events
            if state.year == until:
                break
        if commit:
            self.check_state(commit)
        if until is not None and (commit is None or state.year != until):
            held = f"holds {self.header.year} to {state.year}. Give one of those" if commit else "holds no year yet"
            raise InputError(f"{self.path}: no year {until}; the log {held}.")

    def replay(self, until: int | None = None) -> State:
        """The state at the end of a year; by default, of the last one committed."""
        for _ in self.applied(until, refusals=False):
            pass
        return self.state

    def check_state(self, commit: Event) -> None:
        assert isinstance(commit, YearCommitted)
        if not 0 <= (version := self.state.digest_version) <= DIGEST_VERSION:
            known = f"this log has state digests of version {version}, and this Heatlog knows up to {DIGEST_VERSION}"
            raise LogError(f"{self.path}: {known}. Upgrade Heatlog.")
        if self.state.digest() != commit.state_sha256:
            raise self.damaged("its events do not lead to the state that was committed", commit.year)

    def pending_fork(self) -> RunForked | None:
        """A fork's new inputs count before their year commits: resuming without them would follow the parent."""
        if not self.uncommitted or _FORK not in self.uncommitted[0][:_TYPE_ENDS_BY]:
            return None
        self.uncommitted[0] = self._ended(self.uncommitted[0])
        return self._read_one(self.uncommitted[0], RunForked)

    @contextmanager
    def making_sense(self) -> Iterator[None]:
        """Report events that do not fit together as damage. A sound chain does not show that nobody forged."""
        try:
            yield
        except (LookupError, ArithmeticError) as error:
            fault = f"{type(error).__name__}: {error}"
            raise self.damaged(f"its events do not fit together ({fault})") from error

    def damaged(self, fault: str, year: int | None = None) -> DamagedLogError:
        year = year or self._year
        place = f"year {year}" if year else "its opening line"
        return DamagedLogError(
            f"{self.path}: the log is damaged in {place}: {fault}. Restore it from a copy, or run it again.", year
        )

    @contextmanager
    def _open(self) -> Iterator[BinaryIO | gzip.GzipFile]:
        with self.path.open("rb", buffering=2**20) as file:
            self.zipped = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            try:
                yield gzip.GzipFile(fileobj=file) if self.zipped else file
            except (EOFError, gzip.BadGzipFile, zlib.error) as error:
                raise self.damaged(f"the gzip data cannot be unpacked ({error})") from None

    def _lines_of(self, file: BinaryIO | gzip.GzipFile) -> Iterator[bytes]:
        for line in iter(partial(file.readline, LINE_BYTES), b""):
            if len(line) == LINE_BYTES:
                raise self._too_large("a line", LINE_BYTES)
            yield line

    def _too_large(self, part: str, limit: int) -> LogError:
        return LogError(
            f"{self.path}: {part} is longer than the limit of {limit // 10**6:,} MB. Check that it is a Heatlog log.",
            self._year,
        )

    def _ended(self, line: bytes) -> bytes:
        """A whole line counts even if the file ends just before its newline."""
        self.lacks_newline = not line.endswith(b"\n")
        return line + b"\n" * self.lacks_newline

    def _read_format(self, line: bytes) -> int:
        try:
            numbers = msgspec.json.decode(line, type=_Numbers)
            written_in, self._newest_model = numbers.format, numbers.model
        except codec.UNREADABLE:
            written_in = 0
        if written_in > FORMAT:
            raise LogError(
                f"{self.path}: this log has format {written_in}, and this Heatlog reads up to format {FORMAT}. "
                "Upgrade Heatlog."
            )
        if written_in > 0:
            return written_in
        if self._year is None and self.path.name not in LOG_NAMES:
            raise LogError(f"{self.path}: this is not a Heatlog log. Give a run's folder, or its {LOG_NAME}.")
        raise self.damaged("line 1, which holds the run's inputs, is lost or cannot be read")

    def _read_year(self, lines: list[bytes], commit_line: bytes, refusals: bool) -> list[Event]:
        assert self._year is not None
        data, first = b"".join(lines), self.chain.lines + 1
        self.chain.extend(data, len(lines))
        commit = self._read_one(commit_line, YearCommitted)
        expected = YearCommitted(year=self._year, log_sha256=self.chain.sha256, state_sha256=commit.state_sha256)
        if codec.encode([expected], self.chain.lines) != commit_line:
            first -= self._year == self.header.year
            raise self.damaged(f"lines {first} to {self.chain.lines + 1} do not match their commit")
        self.chain.extend(commit_line, 1)
        self.lines = [*lines, commit_line]
        for changed in filter(None, map(_MODEL_CHANGED.match, lines[:2])):
            self._newest_model = max(self._newest_model, int(changed[1]))
        if not refusals:
            data = b"".join([line for line in lines if _REFUSAL not in line[:_TYPE_ENDS_BY]])
        return [*self._decode(data), commit]

    def _read_one(self, line: bytes, kind: type[E]) -> E:
        match self._decode(line):
            case [event] if isinstance(event, kind):
                return event
        raise self.damaged(f"a line is not the {kind.__name__} that it should be")

    def _decode(self, lines: bytes) -> list[Event]:
        try:
            return codec.decode(lines, self.format)
        except codec.UNREADABLE as error:
            if self._newest_model > MODEL:
                wrote = f"model {self._newest_model} wrote this log, and this is model {MODEL}, which cannot read it"
                raise LogError(f"{self.path}: {wrote} ({error}). Upgrade Heatlog.") from None
            raise self.damaged(f"a line cannot be read ({error})") from None


def _year_in(line: bytes) -> int | None:
    found = re.search(rb'"year":(\d{4})\b', line[:_TYPE_ENDS_BY])
    return int(found[1]) if found else None


class _Numbers(msgspec.Struct):
    format: int
    model: int = 0
