"""Simulating a run again from its log's own inputs, to find the first event that differs."""

from collections.abc import Iterator
from itertools import takewhile, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory

from events import codec
from events.base import MODEL, Event, ModelChanged, RunForked
from events.errors import InputError
from events.journal import Journal
from events.log import LOG_NAME, LogReader
from markets.errors import SolveError
from sim.audit.differences import brief, differing
from sim.engine.running import years_of

_IDS = ("furnace_id", "agent_id", "plant_id", "group_id", "commodity", "origin", "destination")


def first_difference(log: Path) -> tuple[int, str] | None:
    """The year of the first event that differs, and what it is. The years of another model are taken as they stand."""
    reader = LogReader(log)
    with TemporaryDirectory() as folder, Journal.start(Path(folder) / LOG_NAME, reader.header) as journal:
        years: Iterator[list[Event]] = years_of(journal)
        for *logged, commit in reader.years():
            if given := list(takewhile(lambda event: isinstance(event, RunForked | ModelChanged), logged)):
                journal.record(given)
                years = years_of(journal)
            if journal.state.model != MODEL:
                journal.record(logged[len(given) :])
                journal.commit()
                continue
            try:
                *again, _ = codec.decode(codec.encode(next(years), 0))
            except (InputError, SolveError) as error:
                return commit.year, f"the log's inputs cannot be simulated: {error}"
            for seq, (old, new) in enumerate(zip_longest(logged, again), reader.chain.lines - len(reader.lines)):
                if old != new:
                    return commit.year, f"the first event that differs is seq {seq}: {_contrast(old, new)}"
    return None


def _contrast(old: Event | None, new: Event | None) -> str:
    if _named(old) != _named(new):
        return f"the log has {_named(old)}, and the rerun has {_named(new)}."
    key, logged, again = next(differing(old, new))
    return f"{_named(old)} has {key} = {brief(logged)} in the log, and {brief(again)} in the rerun."


def _named(event: Event | None) -> str:
    if event is None:
        return "the year's commit"
    return " ".join([type(event).__name__, *(getattr(event, name) for name in _IDS if hasattr(event, name))])
