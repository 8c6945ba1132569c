"""The state at the end of a year, from the log alone. Quick to import and to run."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from events.errors import InputError
from events.log import LogReader
from events.outcomes import PricesSet
from events.state import State
from sim.audit.story import Cell, Story, Table

if TYPE_CHECKING:
    from sim.results.run import Run

_MILLION = 1e6
_OWNERS_SHOWN = 5


class FleetEntry(msgspec.Struct, frozen=True):
    """A furnace that ran in the year, or stood ready to. It is `closed` if the year was its last."""

    furnace_id: str
    plant_id: str
    plant: str
    owner_id: str
    iso3: str
    technology: str
    product: str
    status: str
    capacity_t: int
    output_t: int
    expiry_year: int
    last_year: int | None
    balance_usd: int


class PipelineEntry(msgspec.Struct, frozen=True):
    id: str  # of the furnace; of the plant until its construction starts
    stage: str  # considered, announced, construction or switch
    iso3: str
    technology: str
    product: str
    capacity_t: int
    start_year: int | None


class Treasury(msgspec.Struct, frozen=True):
    owner_id: str
    owner: str
    treasury_usd: int


class Snapshot(msgspec.Struct, frozen=True):
    scenario: str
    year: int
    end_year: int
    digest: str  # of the log up to the end of this year
    fleet_source: str
    demand_t: int
    unmet_t: int
    prices: PricesSet
    fleet: list[FleetEntry]
    treasuries: list[Treasury]
    pipeline: list[PipelineEntry]


def replay(run: "str | Path | Run", year: int | None = None, *, out: str | Path | None = None) -> Snapshot:
    """The end of a year; by default, of the last one committed. With `out`, also write the CSV tables up to it."""
    reader = LogReader(Path(run) if isinstance(run, str | Path) else run.log)
    if out is None:
        reader.replay(year)
    else:
        _write_tables(reader, year, Path(out))
    with reader.making_sense():
        return _snapshot(reader)


def _write_tables(reader: LogReader, year: int | None, folder: Path) -> None:
    from sim.results.folder import check_ours, check_own
    from sim.results.tables import FILES
    from sim.results.tables.tables import tables_of

    check_own(folder, reader.path)
    check_ours(folder, FILES)
    if year is not None and folder.resolve() == reader.path.parent.resolve():
        raise InputError(f"{folder}: with --year, this would cut the run's own tables short. Name another folder.")
    tables = tables_of(reader, year)
    if tables.summary:
        tables.write(folder)


def _snapshot(reader: LogReader) -> Snapshot:
    state = reader.state
    if state.market is None or state.prices is None:
        raise InputError(f"{reader.path}: no year is committed yet. Use `heatlog resume` to carry the run on.")
    return Snapshot(
        scenario=state.scenario.name,
        year=state.year,
        end_year=state.scenario.end_year,
        digest=reader.chain.sha256,
        fleet_source=state.fleet.source,
        demand_t=sum(state.market.demand_t.values()),
        unmet_t=state.market.unmet_t,
        prices=state.prices,
        fleet=list(_fleet(state)),
        treasuries=[Treasury(group.id, group.name, state.treasuries_usd[group.id]) for group in state.groups.values()],
        pipeline=list(_pipeline(state)),
    )


def _fleet(state: State) -> Iterator[FleetEntry]:
    for made in state.operations.values():
        f = state.furnaces[made.furnace_id]
        plant = state.plants[f.plant_id]
        yield FleetEntry(
            f.id, plant.id, plant.name, plant.group_id, f.country, f.technology, f.product, f.status,
            f.capacity_t, made.output_t, f.expiry_year, f.last_year, state.balances_usd[f.id],
        )  # fmt: skip


def _pipeline(state: State) -> Iterator[PipelineEntry]:
    for p in state.prospects.values():
        country = state.plants[p.plant_id].country
        yield PipelineEntry(p.plant_id, p.status, country, p.technology, p.product, p.capacity_t, None)
    for x in state.projects.values():
        for name, t in x.capacities_t.items():
            product = state.scenario.technologies[name].product
            yield PipelineEntry(x.project_id, "announced", x.country, name, product, t, x.start_year)
    for f in state.furnaces.values():
        if f.status == "construction" or (f.switch and f.status == "operating"):
            new, stage = f.switch or f, "switch" if f.switch else "construction"
            yield PipelineEntry(f.id, stage, f.country, new.technology, new.product, new.capacity_t, new.start_year)


def as_story(snapshot: Snapshot) -> Story:
    prices = ", ".join(f"{product} {usd:,.0f} USD/t" for product, usd in snapshot.prices.world_usd_t.items())
    paragraphs = (
        f"Opening fleet: {snapshot.fleet_source}",
        f"Demand {snapshot.demand_t / _MILLION:,.1f} Mt, unmet {snapshot.unmet_t / _MILLION:,.3f} Mt. "
        f"World prices: {prices or 'none'}.",
    )
    tables = _fleet_table(snapshot), _pipeline_table(snapshot), _treasury_table(snapshot)
    return Story(f"{snapshot.scenario} at the end of {snapshot.year}", paragraphs, tuple(t for t in tables if t.rows))


def _fleet_table(snapshot: Snapshot) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for product, technology in sorted({(entry.product, entry.technology) for entry in snapshot.fleet}):
        alike = [entry for entry in snapshot.fleet if entry.technology == technology]
        tonnes = sum(x.capacity_t for x in alike), sum(x.output_t for x in alike)
        closing = sum(x.capacity_t for x in alike if x.status == "closed")
        rows.append((technology, product, len(alike), *(round(t / _MILLION, 1) for t in (*tonnes, closing))))
    return Table("Fleet", ("Technology", "Product", "Furnace groups", "Capacity Mt", "Output Mt", "Closing Mt"), rows)


def _pipeline_table(snapshot: Snapshot) -> Table:
    stages, tonnes = ("considered", "announced", "construction", "switch"), Counter[tuple[str, str]]()
    for entry in snapshot.pipeline:
        tonnes[entry.technology, entry.stage] += entry.capacity_t
    rows: list[tuple[Cell, ...]] = [
        (technology, *(round(tonnes[technology, stage] / _MILLION, 1) for stage in stages))
        for technology in sorted({technology for technology, _ in tonnes})
    ]
    return Table("Pipeline, Mt a year", ("Technology", "Considered", "Announced", "Being built", "Switching to"), rows)


def _treasury_table(snapshot: Snapshot) -> Table:
    ranked = sorted(snapshot.treasuries, key=lambda entry: -entry.treasury_usd)
    shown = ranked if len(ranked) <= 2 * _OWNERS_SHOWN else ranked[:_OWNERS_SHOWN] + ranked[-_OWNERS_SHOWN:]
    rows = [(x.owner, x.owner_id, round(x.treasury_usd / _MILLION, 1)) for x in shown]
    note = f"{sum(x.treasury_usd < 0 for x in ranked):,} of {len(ranked):,} are below zero. --json lists everything."
    title = "Treasuries" if shown is ranked else "The largest and smallest treasuries"
    return Table(title, ("Company", "Id", "Million USD"), rows, note)
