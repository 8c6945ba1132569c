"""What every event has, and the events that frame a run and its years."""

import msgspec

from events.fit import Fit
from events.fleet import Fleet
from events.scenario import Scenario

FORMAT = 1
REVISION = 1
"""From 1, a log holds bills of materials, energy bills and sites passed over. A resumed log keeps its own."""


class Detail(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """A part of an event. Fields at their default are left out of the log, so a default never changes."""


class Event(Detail, frozen=True, kw_only=True, tag=True, tag_field="type"):
    """Tonnes and dollars are whole numbers, so that books add up exactly."""

    year: int


class RunStarted(Event, frozen=True, kw_only=True):
    format: int
    versions: dict[str, str]  # of Heatlog and the libraries that shape its numbers
    scenario: Scenario
    fleet: Fleet
    fit: Fit | None = None
    revision: int = 0


class RunForked(Event, frozen=True, kw_only=True):
    """From this year on, the run follows other inputs than its parent."""

    parent_sha256: str
    scenario: Scenario


class YearOpened(Event, frozen=True, kw_only=True):
    pass


class YearCommitted(Event, frozen=True, kw_only=True):
    log_sha256: str  # of every byte before this line
    state_sha256: str
