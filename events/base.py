"""What every event has, and the events that frame a run and its years."""

import msgspec

from events.inputs.fit import Fit
from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario

FORMAT = 1
"""How to read a log."""
REVISION = 1
"""What a log holds: from 1, bills of materials, energy bills and sites passed over."""
MODEL = 1
"""Which rules write a log. The first change of a result after a release raises it."""
DIGEST_VERSION = 1
"""Which fields of the state a commit's digest covers; `events.digest` lists them."""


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
    model: int = 0
    digest_version: int = 0


class ModelChanged(Event, frozen=True, kw_only=True):
    """From this year on, other rules write the log, as it was resumed or forked by another release."""

    old_model: int
    model: int
    revision: int
    digest_version: int


class RunForked(Event, frozen=True, kw_only=True):
    """From this year on, the run follows other inputs than its parent."""

    parent_sha256: str
    scenario: Scenario


class YearOpened(Event, frozen=True, kw_only=True):
    pass


class YearCommitted(Event, frozen=True, kw_only=True):
    log_sha256: str  # of every byte before this line
    state_sha256: str
