"""The real fleet of past years. Untracked capacity moves in a line from the start year's to that of `world`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from events.inputs.fleet import Fleet
from events.inputs.fleet_rules import FurnaceRow
from events.inputs.scenario import Scenario
from sim.inputs.fleet.plants import Listed, assemble
from sim.inputs.fleet.sources import describe, take_inventory, untracked_rows

_APART_DEGREES = 0.06  # beyond the hot radius, so that one year's plants do not feed another's
_Totals = dict[tuple[str, str], float]  # Mt by country and technology


def real_fleet(scenario: Scenario, world: Scenario, files: Sequence[Path]) -> Fleet:
    inventory = take_inventory(scenario, files)
    small = untracked_rows(scenario, inventory, files)
    today = replace(world, fleet=scenario.fleet)
    then, now = _totals(small), _totals(untracked_rows(today, take_inventory(today, files), files) if small else [])
    moving = list(_moving(scenario, then, now, world.start_year))
    kept = [
        Listed(replace(x.row, capacity_mt=mt), x.where) for x in small if (mt := _lasting(x.row, then, now)) >= 1e-3
    ]
    steel = [
        sum(mt for (_, name), mt in x.items() if scenario.technologies[name].product == "steel") for x in (then, now)
    ]
    note = (
        f"Runs add fleet.untracked: {steel[0]:,.1f} Mt of steel capacity in {scenario.start_year}, moving in a line to "
        f"{steel[1]:,.1f} Mt in {world.start_year}. That end is fitted to the output of {world.start_year}."
    )
    kind, source = describe(scenario, inventory, files)
    plants = assemble(scenario, [*inventory.listed, *kept, *moving])
    return Fleet(kind=kind, source=source, plants=plants, notes=(*inventory.all_notes(), *[note] * bool(small)))


def _totals(listed: Sequence[Listed]) -> _Totals:
    totals: _Totals = defaultdict(float)
    for item in listed:
        totals[item.row.country, item.row.technology] += item.row.capacity_mt
    return totals


def _lasting(row: FurnaceRow, then: _Totals, now: _Totals) -> float:
    key = row.country, row.technology
    return row.capacity_mt * min(now.get(key, 0.0) / then[key], 1.0)


def _moving(scenario: Scenario, then: _Totals, now: _Totals, last: int) -> Iterator[Listed]:
    """A plant for each country and year that opens, and one that closes, each with an equal part of the change."""
    first = scenario.start_year
    for year in range(first + 1, last + 1):
        for country, technology in sorted(then.keys() | now.keys()):
            change = (now.get((country, technology), 0.0) - then.get((country, technology), 0.0)) / (last - first)
            if abs(change) >= 1e-3 and (change < 0 or year <= scenario.end_year):
                centre, name = scenario.countries[country], f"{'opened' if change > 0 else 'closed'} in {year}"
                plant_id = f"{country}-U{year}{'a' if change > 0 else 'b'}"
                row = FurnaceRow(
                    plant_id=plant_id,
                    plant=f"{centre.name} untracked small plants {name}",
                    country=country,
                    lat=round(centre.lat + _APART_DEGREES * (2 * (year - first) + (change > 0)), 4),
                    lon=centre.lon,
                    technology=technology,
                    capacity_mt=abs(change),
                    start_year=year if change > 0 else first,
                    last_year=None if change > 0 else year - 1,
                    basis="stand-in",
                )
                yield Listed(row, f"scenario '{scenario.name}', untracked capacity")
