"""Writing the log: events apply at once, and reach the disk a year at a time."""

import os
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import Self

from filelock import FileLock, Timeout

from events import codec
from events.base import Event, RunStarted, YearCommitted
from events.errors import LogError
from events.fold import apply, initial_state
from events.log import Chain, LogReader
from events.state import State


class Journal:
    """The one writer of a log, and the state that the log has reached. Use it in a `with` block."""

    def __init__(self, path: Path, lock: FileLock, state: State, chain: Chain) -> None:
        self.path = path
        self.state = state
        self.chain = chain
        self._lock = lock
        self._pending: list[Event] = []

    @classmethod
    def start(cls, path: Path, header: RunStarted) -> Self:
        opening = codec.encode([header], 0)
        chain = Chain()
        chain.extend(opening, 1)
        lock = _acquire(path)
        try:
            if path.exists():
                raise LogError(f"{path}: a log is never overwritten. Choose another folder, or `resume` this run.")
            # Renamed into place, so that a killed run leaves either no log or one that can be resumed.
            draft = path.with_name(f"{path.name}.new")
            _write(draft, "wb", opening)
            draft.replace(path)
        except BaseException:
            lock.release()
            raise
        return cls(path, lock, initial_state(header), chain)

    @classmethod
    def reopen(cls, path: Path) -> Self:
        """Carry on after the last commit. What follows it did not happen, and is cut off."""
        lock = _acquire(path)
        try:
            reader = LogReader(path)
            state = reader.replay()
            if fork := reader.pending_fork():
                apply(state, fork)
                reader.chain.extend(reader.uncommitted[0], 1)
            os.truncate(path, reader.chain.size)
        except BaseException:
            lock.release()
            raise
        return cls(path, lock, state, reader.chain)

    def record(self, events: Iterable[Event]) -> None:
        """Apply each event before asking for the next, so that whoever yields them sees its effect."""
        for event in events:
            apply(self.state, event)
            self._pending.append(event)

    def commit(self) -> list[Event]:
        """End the open year on disk, and give its events."""
        events, self._pending = self._pending, []
        data = codec.encode(events, self.chain.lines)
        self.chain.extend(data, len(events))
        commit = YearCommitted(year=self.state.year, log_sha256=self.chain.sha256, state_sha256=self.state.digest())
        line = codec.encode([commit], self.chain.lines)
        self.chain.extend(line, 1)
        _write(self.path, "ab", data + line)
        return [*events, commit]

    def close(self) -> None:
        self._lock.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()


def _acquire(path: Path) -> FileLock:
    """The system drops this lock when its process dies, so a killed run never blocks its own resumption."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise LogError(f"{path}: another process is writing this log. Wait for it to end, or stop it.") from None
    return lock


def _write(path: Path, mode: str, data: bytes) -> None:
    with path.open(mode) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
