"""Announced rows as projects, and which retiring furnaces each new one replaces."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from events.inputs.fleet import FurnaceRecord, PlantRecord, ProjectRecord
from events.inputs.plant_rules import Pipeline
from events.inputs.scenario import Scenario
from sim.inputs.fleet.ages import draw
from sim.inputs.fleet.plants import Listed, assemble
from sim.inputs.fleet.turns import feeds, hot_need

_HOT_METAL = 0.77  # the least that a tonne of converter steel needs


def dated(scenario: Scenario, announced: Sequence[Listed]) -> list[Listed]:
    """Announced rows with start years. Undated ones are spread by plant; overdue ones start next year."""
    first, spread = scenario.start_year, (scenario.pipeline or Pipeline()).undated_years
    found = []
    for item in announced:
        row = item.row
        wait = scenario.finance.construction_years + int(draw(scenario.fleet.seed, row.plant_id, "project") * spread)
        start = max(row.start_year or first + wait, first + 1)
        dates = row.dates if row.start_year else "assumed"
        row = replace(row, start_year=start, dates=dates, renovated_year=None, last_year=None)
        found.append(Listed(row, item.where))
    return found


def with_pipeline(
    scenario: Scenario, plants: Sequence[PlantRecord], announced: Sequence[Listed]
) -> tuple[tuple[PlantRecord, ...], tuple[ProjectRecord, ...]]:
    """A furnace that is being replaced gets its last year. One that a project would replace waits for that project."""
    if scenario.pipeline is None:
        return tuple(plants), ()
    by_id, projects = {plant.id: _making_way(scenario, plant) for plant in plants}, []
    for site in assemble(scenario, dated(scenario, announced)):
        plant, claimed = by_id.get(site.id), set[str]()
        for number, units in enumerate(_phases(site, scenario.pipeline), 1):
            old = _replaced(scenario, plant, units, claimed) if plant else []
            claimed.update(old)
            built = replace(plant or site, furnaces=units)
            projects.append(ProjectRecord(id=f"{site.id}@p{number}", plant=built, replaces=tuple(old)))
        if plant:
            by_id[site.id] = _with_last_year(plant, claimed, None)
    return tuple(by_id.values()), tuple(projects)


def _phases(site: PlantRecord, rules: Pipeline) -> Iterator[tuple[FurnaceRecord, ...]]:
    by_start = defaultdict[int, dict[str, FurnaceRecord]](dict)
    for unit in site.furnaces:
        units = by_start[unit.start_year]
        before_t = units[unit.technology].capacity_t if unit.technology in units else 0
        units[unit.technology] = replace(unit, capacity_t=unit.capacity_t + before_t)
    for start, units in sorted(by_start.items()):
        count = math.ceil(max(unit.capacity_t for unit in units.values()) / (rules.phase_mt * 1e6))
        for phase in range(count):
            yield tuple(
                replace(unit, capacity_t=max(unit.capacity_t // count, 1), start_year=start + rules.phase_years * phase)
                for unit in units.values()
            )


def _making_way(scenario: Scenario, plant: PlantRecord) -> PlantRecord:
    building = [furnace for furnace in plant.furnaces if furnace.start_year > scenario.start_year]
    if not building or not any(furnace.retiring for furnace in plant.furnaces):
        return plant
    old = _replaced(scenario, plant, building, set())
    last_year = max(furnace.start_year for furnace in building) - 1
    undated = {f.id for f in plant.furnaces if f.id in old and f.last_year is None}
    plant = _with_last_year(plant, undated, last_year)
    return replace(plant, furnaces=tuple(replace(f, retiring=False) if f.id in old else f for f in plant.furnaces))


def _with_last_year(plant: PlantRecord, ids: set[str], last_year: int | None) -> PlantRecord:
    return replace(plant, furnaces=tuple(replace(f, last_year=last_year) if f.id in ids else f for f in plant.furnaces))


def _replaced(scenario: Scenario, plant: PlantRecord, new: Sequence[FurnaceRecord], claimed: set[str]) -> list[str]:
    """Ids of retiring furnaces, about as large as `new`. A blast furnace goes with, and never strands, converters."""
    technologies, room_t = scenario.technologies, Counter[str]()
    for unit in new:
        room_t[technologies[unit.technology].product] += unit.capacity_t
    standing = [f for f in plant.furnaces if f.start_year <= scenario.start_year and (f.retiring or not f.last_year)]
    left = [f for f in standing if f.id not in claimed]
    users, taken = [f.technology for f in left if hot_need(scenario, f.technology)], list[FurnaceRecord]()

    def is_maker(furnace: FurnaceRecord) -> bool:
        return any(feeds(scenario, furnace.technology, user) for user in users)

    def spare_t() -> float:
        staying = [*new, *(f for f in left if f not in taken)]
        need_t = sum(f.capacity_t for f in staying if hot_need(scenario, f.technology))
        return sum(f.capacity_t for f in staying if is_maker(f)) - _HOT_METAL * need_t

    for product in ("steel", "iron"):
        for furnace in (f for f in left if f.retiring and technologies[f.technology].product == product):
            fits = room_t[product] >= furnace.capacity_t / 2
            if is_maker(furnace):
                follows_user = any(hot_need(scenario, f.technology) for f in taken)
                fits = (fits or follows_user) and spare_t() >= furnace.capacity_t
            if fits:
                taken.append(furnace)
                room_t[product] -= furnace.capacity_t
    return sorted(furnace.id for furnace in taken)
