"""Writing the log: events apply at once, and reach the disk a year at a time."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from filelock import FileLock, Timeout

from events import codec
from events.base import DIGEST_VERSION, FORMAT, MODEL, REVISION, Event, ModelChanged, RunStarted, YearCommitted
from events.errors import LogError
from events.fold import apply, initial_state
from events.log import Chain, LogReader
from events.state import State


class Journal:
    """The one writer of a log, and the state that the log has reached. Use it in a `with` block."""

    def __init__(self, path: Path, lock: FileLock, header: RunStarted, state: State, chain: Chain) -> None:
        self.path = path
        self.header = header
        self.state = state
        self.chain = chain
        self._lock = lock
        self._pending: list[Event] = []
        self._stored: list[Event] = []  # of the coming year, and on disk already: a fork's new inputs
        self.model_change: ModelChanged | None = None  # if another model wrote the years so far
        self.is_scratch = False  # nobody would resume it, so a year need not wait for the disk
        self.made: list[Path] = []  # a new log and the folders made for it, until it has committed a year

    @classmethod
    def start(cls, path: Path, header: RunStarted) -> Self:
        """A new log, in a folder that is made if need be."""
        opening, chain = codec.encode([header], 0), Chain()
        chain.extend(opening, 1)
        with _created(path, opening) as (lock, made):
            journal = cls(path, lock, header, initial_state(header), chain)
        journal.made = made
        return journal

    @classmethod
    def branch(cls, path: Path, history: bytes) -> Self:
        """A new log that begins with the lines of another."""
        with _created(path, history) as (lock, made):
            journal = cls._continued(path, lock)
        journal.made = made
        return journal

    @classmethod
    def reopen(cls, path: Path) -> Self:
        """Carry on after the last commit. What follows it did not happen, and is cut off."""
        with locked(path) as lock:
            return cls._continued(path, lock)

    @classmethod
    def _continued(cls, path: Path, lock: FileLock) -> Self:
        reader = LogReader(path)
        journal = cls(path, lock, reader.header, reader.replay(), reader.chain)
        if fork := reader.pending_fork():
            apply(journal.state, fork)
            journal.chain.extend(reader.uncommitted.pop(0), 1)
            journal._stored = [fork]
        if reader.uncommitted or reader.lacks_newline or not journal.finished:
            check_appendable(reader)
            if reader.zipped:
                raise LogError(f"{path}: a gzipped log cannot grow. Unpack it with `gzip -d`, then resume it.")
            if reader.lacks_newline:
                _write(path, "ab", b"\n")
            os.truncate(path, journal.chain.size)
        if (state := journal.state).model != MODEL and not journal.finished:
            journal.model_change = ModelChanged(
                year=state.year + 1,
                old_model=state.model,
                model=MODEL,
                revision=REVISION,
                digest_version=DIGEST_VERSION,
            )
            journal.record([journal.model_change])
        return journal

    @property
    def finished(self) -> bool:
        return self.state.year >= self.state.scenario.end_year

    def record(self, events: Iterable[Event]) -> None:
        """Apply each event before asking for the next, so that whoever yields them sees its effect."""
        for event in events:
            apply(self.state, event)
            self._pending.append(event)

    def commit(self) -> list[Event]:
        """End the open year on disk, and give its events."""
        if not self._lock.is_locked:
            raise LogError(f"{self.path}: this log has been closed. Resume the run to carry on.")
        data = codec.encode(self._pending, self.chain.lines)
        self.chain.extend(data, len(self._pending))
        commit = YearCommitted(year=self.state.year, log_sha256=self.chain.sha256, state_sha256=self.state.digest())
        line = codec.encode([commit], self.chain.lines)
        self.chain.extend(line, 1)
        events, self._stored, self._pending, self.made = [*self._stored, *self._pending, commit], [], [], []
        try:
            _write(self.path, "ab", data + line, sync=not self.is_scratch)
        except BaseException:
            self.close()  # the disk is now behind the chain, so a further year would damage the log
            raise
        return events

    def close(self) -> None:
        self._lock.release()

    def withdraw(self) -> None:
        """Close, and leave no trace of a new log whose inputs proved bad before it had committed a year."""
        self.close()
        _remove(self.made)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()


def check_appendable(reader: LogReader) -> None:
    if reader.format != FORMAT:
        raise LogError(
            f"{reader.path}: a log of format {reader.format} can be read, but not continued in format {FORMAT}. "
            f"Use Heatlog {reader.header.versions.get('heatlog', 'of its day')}, or run the scenario again."
        )


@contextmanager
def locked(path: Path) -> Iterator[FileLock]:
    """A lock that outlasts the block unless it fails. The system drops it when its process dies."""
    lock = FileLock(_lock_path(path), thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise LogError(f"{path}: another process is writing this log. Wait for it to end, or stop it.") from None
    except PermissionError:
        raise LogError(f"{path}: its folder is read-only. Use a folder that you may write to.") from None
    try:
        yield lock
    except BaseException:
        lock.release()
        raise


@contextmanager
def _created(path: Path, data: bytes) -> Iterator[tuple[FileLock, list[Path]]]:
    """A new log, renamed into place, so that a killed run leaves either none or one that can be resumed."""
    folders = [folder for folder in path.parents if not folder.exists()]
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    with locked(path) as lock:
        if path.exists():
            raise LogError(f"{path}: a log is never overwritten. Choose another folder, or `resume` this run.")
        try:
            _write(draft, "wb", data)
            draft.replace(path)
            _sync_folder(path.parent)
        finally:
            draft.unlink(missing_ok=True)
        yield lock, [path, _lock_path(path), *folders]


def _sync_folder(folder: Path) -> None:
    """Make a rename outlast a power cut. Windows and some network drives cannot, and need not."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _lock_path(path: Path) -> Path:
    log = path.resolve()  # a link to a log shares its lock
    return log.with_name(f".{log.name}.lock")


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with suppress(OSError):  # a folder that holds anything else stays
            path.rmdir() if path.is_dir() else path.unlink()


def _write(path: Path, mode: str, data: bytes, *, sync: bool = True) -> None:
    try:
        with path.open(mode) as file:
            file.write(data)
            file.flush()
            if sync:
                os.fsync(file.fileno())
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
