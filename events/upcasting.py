"""Bringing the events of an older log format up to today's, in memory. A stored log is never rewritten.

A change that old lines cannot meet (a renamed field, a new one with no default) raises `FORMAT` by one and adds a
step here. A new field with a default needs neither.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

Stored: TypeAlias = dict[str, Any]  # one line, as JSON gives it

STEPS: dict[int, Callable[[Stored], Stored]] = {}
"""By format: what turns one of its events into one of the next format."""


def is_needed(written_in: int) -> bool:
    return written_in in STEPS


def upcast(event: Stored, written_in: int) -> Stored:
    while written_in in STEPS:
        event, written_in = STEPS[written_in](event), written_in + 1
    return event
