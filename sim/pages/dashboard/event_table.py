"""The log's own lines as a table that can be searched."""

import functools
import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec

from events import codec
from sim.pages.views.figures import Column, Row, Table
from sim.pages.views.formats import span
from sim.pages.views.selection import Extract
from sim.pages.views.sentences import sentence
from sim.results.run import Run

PAGE = 50


class _Head(msgspec.Struct, gc=False):
    """The fields that say what an event is about."""

    seq: int
    year: int
    type: str
    furnace_id: str = ""
    plant_id: str = ""
    agent_id: str = ""
    group_id: str = ""
    matter: str = ""
    origin: str = ""
    destination: str = ""
    country: str = ""
    project_id: str = ""


class Entry(NamedTuple):
    head: _Head
    line: str
    about: str
    countries: tuple[str, ...]  # none for an event of the whole world
    plant_id: str


def search(run: Run, extract: Extract, years: Sequence[int], query: str) -> list[Entry]:
    """The events in the place that hold every word, in their line or in the name of what they are about."""
    words = query.casefold().split()
    found = []
    for year in years:
        for entry in _entries(run, year):
            if not extract.place or not extract.members.isdisjoint(entry.countries):
                text = f"{entry.about} {entry.line}".casefold() if words else ""
                if all(word in text for word in words):
                    found.append(entry)
    return found


def page_of(extract: Extract, years: Sequence[int], found: Sequence[Entry], page: int) -> Table:
    shown = found[page * PAGE : (page + 1) * PAGE]
    rows = [Row((str(e.head.seq), str(e.head.year), e.head.type, e.about, _detail(e)), e.plant_id) for e in shown]
    return Table(
        title=extract.titled(f"Events, {span(years[0], years[-1])}"),
        unit=f"{page * PAGE + 1:,} to {page * PAGE + len(shown):,} of {len(found):,}" if shown else "",
        columns=(Column("Seq", "number"), *map(Column, ("Year", "Type", "About")), Column("What happened")),
        rows=tuple(rows),
        note="Seq is the event's line in the log, which has every figure.",
        empty="No event matches. Try fewer words, all years or another place.",
        wide=True,
    )


def _detail(entry: Entry) -> str:
    return sentence(codec.decode(entry.line.encode())[0])


@functools.lru_cache(maxsize=64)
def _entries(run: Run, year: int) -> list[Entry]:
    data = _read(run.log, run.digest)
    start = data.index(b"\n") + 1 if year == run.tables.summary[0].year else _end_of_year(data, year - 1)
    lines = data[start : _end_of_year(data, year)].splitlines()
    decode = msgspec.json.Decoder(_Head).decode
    return [_entry(run, decode(line), line.decode()) for line in lines]


@functools.lru_cache(maxsize=2)
def _read(log: Path, _digest: str) -> bytes:
    data = log.read_bytes()
    return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data


def _end_of_year(data: bytes, year: int) -> int:
    return data.index(b"\n", data.index(b',"type":"YearCommitted","year":%d,' % year)) + 1


def _entry(run: Run, head: _Head, line: str) -> Entry:
    state = run.tables.state
    countries = state.scenario.countries
    agent = {head.matter: head.agent_id}
    project = head.project_id or agent.get("pipeline", "")
    furnace = state.furnaces.get(head.furnace_id or agent.get("strategy", ""))
    if plant := state.plants.get(
        furnace.plant_id if furnace else head.plant_id or agent.get("new_plant", "") or project.rpartition("@")[0]
    ):
        return Entry(head, line, f"{plant.name}, {countries[plant.country].name}", (plant.country,), plant.id)
    if group := state.groups.get(head.group_id or agent.get("expansion", "")):
        return Entry(head, line, group.name, tuple(state.plants[one].country for one in group.plant_ids), "")
    route = tuple(dict.fromkeys(filter(None, (head.origin, head.destination, head.country))))
    return Entry(head, line, " \N{RIGHTWARDS ARROW} ".join(countries[code].name for code in route), route, "")
