"""The plants that a run starts with."""

from typing import Literal

import msgspec


class Record(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Base of every input that the log stores."""


class FurnaceRecord(Record, frozen=True, kw_only=True):
    id: str
    technology: str
    capacity_t: int
    start_year: int  # first year of operation; in the future while under construction
    renovated_year: int | None = None  # first year of the present campaign, where known
    last_year: int | None = None  # last year of operation, where retirement is planned
    retiring: bool = False  # it is to make way for what is built at its plant
    date_assumed: bool = False  # the source gives no start
    due_shift_years: int = 0  # its turn among the furnaces of its group, against the group's expiry


class PlantRecord(Record, frozen=True, kw_only=True):
    id: str
    name: str
    country: str
    lat: float
    lon: float
    owner_id: str
    owner: str
    furnaces: tuple[FurnaceRecord, ...]
    untracked: bool = False  # it stands for small plants that the source leaves out


class ProjectRecord(Record, frozen=True, kw_only=True):
    """Announced furnaces that go ahead together, or not at all."""

    id: str
    plant: PlantRecord  # where they would stand, with them alone
    replaces: tuple[str, ...] = ()  # furnaces that retire when they start


class Fleet(Record, frozen=True, kw_only=True):
    kind: Literal["tracker", "csv", "stand-in"]
    source: str  # one sentence for people, with the credit that the data asks for; never a path
    plants: tuple[PlantRecord, ...]  # sorted by id
    notes: tuple[str, ...] = ()  # what was assumed or skipped
    projects: tuple[ProjectRecord, ...] = ()
