"""Checks furnace rows, wherever they came from, and assembles them into plants with ids."""

import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NoReturn

import attrs
import msgspec

from events.errors import InputError, nearest
from events.inputs.fleet import FurnaceRecord, PlantRecord
from events.inputs.fleet_rules import FurnaceRow
from events.inputs.scenario import Scenario
from sim.inputs.fleet.ages import past_start

MAX_FURNACES = 200_000
_RESERVED_ID = re.compile(r"^indi(_|$)|[+@]")  # the simulation derives the ids of what it builds with these
_PLANT_FIELDS = ("plant", "owner_id", "owner", "country", "lat", "lon")


@attrs.frozen
class Listed:
    """A furnace row and the place to name in a message about it."""

    row: FurnaceRow
    where: str

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.where}: {problem}")


def check_count(furnaces: int, where: str) -> None:
    if furnaces > MAX_FURNACES:
        raise InputError(
            f"{where}: {furnaces:,} furnace groups are more than the limit of {MAX_FURNACES:,}. Merge or drop some."
        )


def assemble(scenario: Scenario, listed: Sequence[Listed]) -> tuple[PlantRecord, ...]:
    """The plants of rows that have been checked, sorted by id and the same in any row order."""
    by_plant: dict[str, list[Listed]] = defaultdict(list)
    for item in listed:
        by_plant[item.row.plant_id].append(item)
    plants = tuple(_plant(scenario, by_plant[plant_id]) for plant_id in sorted(by_plant))
    _check_ids(plants, {plant_id: items[0] for plant_id, items in by_plant.items()})
    return _with_one_name_per_owner(plants)


def check_country(scenario: Scenario, country: str, where: str) -> None:
    if country not in scenario.countries:
        names = [*scenario.countries, *(known.name for known in scenario.countries.values())]
        raise InputError(
            f"{where}: country '{country}' is not in scenario '{scenario.name}'. Add it to the scenario's countries, "
            f"remove its plants or correct it. {nearest(country, names)}"
        )


def check_row(scenario: Scenario, item: Listed) -> None:
    _check_names(scenario, item)
    _check_years(scenario, item)


def _check_names(scenario: Scenario, item: Listed) -> None:
    row = item.row
    if not row.plant_id:
        item.refuse("plant_id is empty. Give every row the id of its plant.")
    check_country(scenario, row.country, item.where)
    if row.technology not in scenario.technologies:
        item.refuse(f"'{row.technology}' is not a technology. {nearest(row.technology, scenario.technologies)}")
    for given in (row.plant_id, row.owner_id, row.furnace_id):
        if _RESERVED_ID.search(given):
            item.refuse(
                f"the id '{given}' is 'indi', begins with 'indi_' or holds '+' or '@', as new plants do. Change it."
            )


def _check_years(scenario: Scenario, item: Listed) -> None:
    start, renovated, last = item.row.start_year, item.row.renovated_year, item.row.last_year
    if renovated is not None and not (start or renovated) <= renovated <= scenario.start_year:
        item.refuse(
            f"renovated_year {renovated} must lie between start_year and the scenario's first year, "
            f"{scenario.start_year}. Correct it or leave it empty."
        )
    if last is not None and last < max(start or last, scenario.start_year):
        item.refuse(
            f"last_year {last} is before start_year or the scenario's first year, {scenario.start_year}, "
            "so the furnace never runs. Correct it or remove the row."
        )


def _plant(scenario: Scenario, items: list[Listed]) -> PlantRecord:
    first = items[0].row
    for item in items[1:]:
        for field in _PLANT_FIELDS:
            if (value := getattr(item.row, field)) != getattr(first, field):
                item.refuse(
                    f"plant '{first.plant_id}' has {field} '{value}' here but '{getattr(first, field)}' in "
                    f"{items[0].where}. Make them agree, or give each plant its own plant_id."
                )
    name = first.plant or first.plant_id
    return PlantRecord(
        id=first.plant_id,
        name=name,
        country=first.country,
        lat=first.lat,
        lon=first.lon,
        owner_id=first.owner_id or (_owner_id(first.owner) if first.owner else f"{first.plant_id}-owner"),
        owner=first.owner or first.owner_id or f"Owner of {name}",
        furnaces=_furnaces(scenario, items),
    )


def _owner_id(owner: str) -> str:
    """The name's first word and a hash of the whole, which ignores case, spacing and punctuation."""
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", owner).casefold()) or [owner]
    initial = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", words[0]))[:14]
    return f"G-{initial}-{hashlib.blake2b(''.join(words).encode(), digest_size=3).hexdigest()}"


def _furnaces(scenario: Scenario, items: list[Listed]) -> tuple[FurnaceRecord, ...]:
    """Furnaces without an id are numbered by product and age, so that renaming a technology changes no id."""

    def start(row: FurnaceRow) -> int:
        return row.start_year or row.renovated_year or past_start(scenario, row.plant_id)

    def order(row: FurnaceRow) -> tuple[int, float, int, int, int, str, str]:
        position = list(scenario.technologies).index(row.technology)
        return start(row), -row.capacity_mt, row.last_year or 0, row.renovated_year or 0, position, row.stage, row.dates

    numbers: Counter[str] = Counter()
    furnaces = []
    for row in sorted((item.row for item in items), key=order):
        product = scenario.technologies[row.technology].product
        numbers[product] += not row.furnace_id
        furnaces.append(
            FurnaceRecord(
                id=row.furnace_id or f"{row.plant_id}-{product}{numbers[product]}",
                technology=row.technology,
                capacity_t=round(row.capacity_mt * 1e6),
                start_year=start(row),
                renovated_year=row.renovated_year,
                last_year=row.last_year,
                retiring=row.stage == "retiring",
                date_assumed=row.dates == "assumed" or not (row.start_year or row.renovated_year),
            )
        )
    return tuple(sorted(furnaces, key=lambda furnace: furnace.id))


def _check_ids(plants: Sequence[PlantRecord], first_rows: dict[str, Listed]) -> None:
    holder = {plant.owner_id: "an owner" for plant in plants}
    for plant in plants:
        for kind, name in (("a plant", plant.id), *(("a furnace", furnace.id) for furnace in plant.furnaces)):
            if name in holder:
                first_rows[plant.id].refuse(f"the id '{name}' names {holder[name]} and {kind}. Give each its own.")
            holder[name] = kind


def _with_one_name_per_owner(plants: tuple[PlantRecord, ...]) -> tuple[PlantRecord, ...]:
    """Where one owner is spelt in several ways, the spelling at its first plant holds."""
    names = {plant.owner_id: plant.owner for plant in reversed(plants)}
    return tuple(msgspec.structs.replace(plant, owner=names[plant.owner_id]) for plant in plants)
