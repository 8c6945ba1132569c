"""Telling a forged log from a fault in Heatlog, once something has broken on it.

Checking every rule on every read would double the time of each command, so the check follows the failure.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from events.errors import DamagedLogError, InputError


@contextmanager
def checking_logs_on_failure(*runs: Path) -> Iterator[None]:
    """If the block breaks and one of these logs is unsound, say so. Otherwise the fault is ours, and stands."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        from sim.audit.verifying import BREAKAGE, invalid_inputs, verify  # only now: it is slow to import

        if not isinstance(error, BREAKAGE):
            raise
        for run in runs:
            faults = (f"in {x.year}, {x.text.rstrip('.')}." for x in verify(run).faults if x.check != "ending")
            if fault := next(faults, "") or invalid_inputs(run):
                raise DamagedLogError(f"{run}: this log makes no sense: {fault} Restore it from a copy.") from error
        raise
