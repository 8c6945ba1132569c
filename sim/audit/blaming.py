"""Telling a forged log from a fault in Heatlog, once something has broken on it.

Checking every rule on every read would double the time of each command, so the check follows the failure.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from events.base import RunForked
from events.errors import DamagedLogError, InputError
from events.log import LogReader

BREAKAGE = (LookupError, ArithmeticError, ValueError, TypeError, AssertionError, MemoryError)


@contextmanager
def blaming(*runs: Path) -> Iterator[None]:
    """If the block breaks and one of these logs is unsound, say so. Otherwise the fault is ours, and stands."""
    try:
        yield
    except InputError:
        raise
    except BREAKAGE as error:
        for run in runs:
            if fault := _unsound(run) or invalid_inputs(run):
                raise DamagedLogError(f"{run}: this log makes no sense: {fault} Restore it from a copy.") from error
        raise


def invalid_inputs(run: Path) -> str:
    """What `check` would refuse in a log's scenarios; empty if nothing."""
    from sim.scenario import amend

    reader = LogReader(run)
    forks = [event for events in reader.years(refusals=False) for event in events if isinstance(event, RunForked)]
    for event in (reader.header, *forks, reader.pending_fork()):
        if event:
            entries = msgspec.to_builtins(event.scenario).items()
            try:
                amend(event.scenario, [f"{key}={msgspec.json.encode(value).decode()}" for key, value in entries])
            except InputError as error:
                return f"its scenario of {event.year} is not valid ({error})."
    return ""


def _unsound(run: Path) -> str:
    from sim.audit.verifying import verify

    faults = (fault for fault in verify(run).faults if fault.check != "ending")
    return next((f"in {fault.year}, {fault.text.rstrip('.')}." for fault in faults), "")
