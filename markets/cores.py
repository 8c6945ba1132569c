"""Whether work may be spread over two cores."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_TURN_S = 2e-4


def may_use_two_cores() -> bool:
    """Batch systems, and Heatlog's own workers, ask for one thread."""
    return os.environ.get("OMP_NUM_THREADS") != "1"


@contextmanager
def short_turns() -> Iterator[None]:
    """A thread that returns from a library waits for a turn of the interpreter, which is otherwise 5 ms."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, _TURN_S))
    try:
        yield
    finally:
        sys.setswitchinterval(usual)
