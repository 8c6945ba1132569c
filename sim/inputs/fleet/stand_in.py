"""Makes up plants from national totals: the stand-in fleet, and the small plants that the tracker misses."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from statistics import NormalDist

import attrs
import msgspec

from events.errors import InputError
from events.inputs.fleet_rules import FurnaceRow, PlantClass, SteelRegion
from events.inputs.scenario import Scenario
from sim.inputs.fleet.ages import draw
from sim.inputs.fleet.plants import Listed, check_count, check_country
from sim.inputs.fleet.routes import Route, RouteMap

_KM_PER_DEGREE = 111.2
_SIZE_SIGMA = 0.6  # of log capacity; about that of the tracker's plants of one country and kind
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@attrs.frozen
class _MadeUpPlant:
    """A made-up plant before it has a place and an owner."""

    capacity_t: dict[Route, int]
    start_year: int
    lot: float  # its place in the queue for a region
    where: str


def stand_in(scenario: Scenario) -> list[Listed]:
    """Plants of uneven size that add up to `fleet.stand_in`, some of them sharing owners."""
    rules = scenario.fleet
    routes, listed = RouteMap(scenario), []
    for country, plants in _by_country(scenario, "stand_in", rules.stand_in, rules.stand_in_multiple).items():
        owners = _owners(scenario, country, plants)
        for number, (made_up, spot) in enumerate(zip(plants, _spots(scenario, country, plants), strict=True), 1):
            owner = owners[number - 1]
            names = (f"{country}-S{number}", f"{spot.name} stand-in {number}")
            owned_by = (f"{country}-G{owner}", f"{scenario.countries[country].name} stand-in group {owner}")
            listed += _rows(routes, made_up, spot, names, owned_by)
    return listed


def untracked(scenario: Scenario, classes: Sequence[PlantClass], multiple: int = 1) -> list[Listed]:
    """Aggregate plants, each its own owner."""
    routes, listed = RouteMap(scenario), []
    for country, plants in _by_country(scenario, "untracked", classes, multiple).items():
        spots = _spots(scenario, country, plants, turn=math.pi)
        for number, (made_up, spot) in enumerate(zip(plants, spots, strict=True), 1):
            name = f"{scenario.countries[country].name} untracked small plants {number}"
            listed += _rows(routes, made_up, spot, (f"{country}-U{number}", name), (f"{country}-U{number}-owner", name))
    return listed


def announced(scenario: Scenario) -> list[Listed]:
    """The stand-in's projects, each at a new site with an owner of its own."""
    rules, routes, listed = scenario.fleet, RouteMap(scenario), list[Listed]()
    for country, plants in _by_country(scenario, "announced", rules.announced, rules.stand_in_multiple).items():
        spots = _spots(scenario, country, plants, turn=math.pi / 2)
        for number, (made_up, spot) in enumerate(zip(plants, spots, strict=True), 1):
            name = f"{spot.name} stand-in project {number}"
            listed += _rows(routes, made_up, spot, (f"{country}-A{number}", name), (f"{country}-A{number}-owner", name))
    return [Listed(msgspec.structs.replace(item.row, stage="announced"), item.where) for item in listed]


def _capacities_mt(plants: PlantClass) -> dict[Route, float]:
    stated = {
        Route.BLAST_FURNACE: plants.blast_furnace_mt,
        Route.GAS_REDUCTION: plants.gas_reduction_mt,
        Route.COAL_REDUCTION: plants.coal_reduction_mt,
        Route.BASIC_OXYGEN: plants.basic_oxygen_mt,
        Route.ELECTRIC_ARC: plants.electric_arc_mt,
    }
    return {route: capacity for route, capacity in stated.items() if capacity}


def _by_country(
    scenario: Scenario, key: str, classes: Sequence[PlantClass], multiple: int
) -> dict[str, list[_MadeUpPlant]]:
    table = f"scenario '{scenario.name}', fleet.{key}"
    check_count(multiple * sum(row.plants * len(_capacities_mt(row)) for row in classes), table)
    plants: dict[str, list[_MadeUpPlant]] = defaultdict(list)
    seen: set[str] = set()
    for row in classes:
        where = f"{table}, the row for {row.country} from {row.built_from} to {row.built_to}"
        _check_class(scenario, row, where)
        label = f"{key} {row.country} {' '.join(_capacities_mt(row))} {row.built_from} {row.built_to}"
        if label in seen:
            raise InputError(f"{where}: another row has the same country, routes and years. Merge the two.")
        seen.add(label)
        plants[row.country] += _split(scenario, row, multiple, label, where)
    return {country: sorted(plants[country], key=lambda made_up: made_up.lot) for country in sorted(plants)}


def _check_class(scenario: Scenario, row: PlantClass, where: str) -> None:
    check_country(scenario, row.country, where)
    if min(_capacities_mt(row).values(), default=0) / row.plants < 0.001:
        raise InputError(f"{where}: its plants have under 1 kt a year each. Give their capacity in Mt, or drop it.")
    if row.built_to < row.built_from:
        raise InputError(f"{where}: built_to {row.built_to} is before built_from {row.built_from}. Swap them.")


def _split(scenario: Scenario, row: PlantClass, multiple: int, label: str, where: str) -> list[_MadeUpPlant]:
    """Sizes and years are evenly spaced quantiles, paired by lot: the seed moves plants, never the totals."""
    seed, count = scenario.fleet.seed, row.plants * multiple
    quantiles = [(index + 0.5) / count for index in range(count)]
    sizes = [0.0, *accumulate(math.exp(NormalDist(0, _SIZE_SIGMA).inv_cdf(quantile)) for quantile in quantiles)]
    # Rounding the running total, not each share, makes the plants add up to the tonne.
    running_t = {
        route: [round(capacity * multiple * 1e6 * size / sizes[-1]) for size in sizes]
        for route, capacity in _capacities_mt(row).items()
    }
    by_age = sorted(range(count), key=lambda index: draw(seed, label, index, "age"))
    offset, span = draw(seed, label, "offset"), row.built_to - row.built_from + 1
    return [
        _MadeUpPlant(
            capacity_t={route: totals[index + 1] - totals[index] for route, totals in running_t.items()},
            start_year=row.built_from + int((rank + offset) / count * span),
            lot=draw(seed, label, index, "region"),
            where=where,
        )
        for rank, index in enumerate(by_age)
    ]


def _spots(scenario: Scenario, country: str, plants: Sequence[_MadeUpPlant], turn: float = 0.0) -> list[SteelRegion]:
    """A place for each plant. Regions fill by weight; a sunflower spiral keeps their plants apart."""
    centre = scenario.countries[country]
    regions = sorted(
        (region for region in scenario.fleet.regions if region.country == country),
        key=lambda region: (-region.weight, region.name, region.lat, region.lon),
    ) or [SteelRegion(name=centre.name, country=country, lat=centre.lat, lon=centre.lon)]
    counts = [0] * len(regions)
    for _ in plants:
        counts[max(range(len(regions)), key=lambda index: regions[index].weight / (2 * counts[index] + 1))] += 1
    return [
        _moved(region, region.radius_km * math.sqrt((index + 0.5) / count), turn + index * _GOLDEN_ANGLE)
        for region, count in zip(regions, counts, strict=True)
        for index in range(count)
    ]


def _moved(region: SteelRegion, km: float, bearing: float) -> SteelRegion:
    lat = region.lat + km * math.cos(bearing) / _KM_PER_DEGREE
    lon = region.lon + km * math.sin(bearing) / _KM_PER_DEGREE / math.cos(math.radians(region.lat))
    return msgspec.structs.replace(region, lat=round(lat, 4), lon=round((lon + 180) % 360 - 180, 4))


def _owners(scenario: Scenario, country: str, plants: Sequence[_MadeUpPlant]) -> list[int]:
    """Each plant's owner, by number. Every owner has a plant; the rest go mostly to the first few."""
    count = max(1, round(len(plants) * scenario.fleet.owners_per_plant))
    lots = [draw(scenario.fleet.seed, country, index, "owner") for index in range(len(plants))]
    owners = [0] * len(plants)
    for rank, index in enumerate(sorted(range(len(plants)), key=lots.__getitem__)):
        owners[index] = 1 + (rank if rank < count else int(count * draw(scenario.fleet.seed, country, rank) ** 3))
    return owners


def _rows(
    routes: RouteMap, made_up: _MadeUpPlant, spot: SteelRegion, plant: tuple[str, str], owner: tuple[str, str]
) -> list[Listed]:
    return [
        Listed(
            FurnaceRow(
                plant_id=plant[0],
                plant=plant[1],
                owner_id=owner[0],
                owner=owner[1],
                country=spot.country,
                lat=spot.lat,
                lon=spot.lon,
                technology=routes.technology(route, spot.country),
                capacity_mt=tonnes / 1e6,
                start_year=made_up.start_year,
                basis="stand-in",
                dates="assumed",
            ),
            made_up.where,
        )
        for route, tonnes in made_up.capacity_t.items()
    ]
