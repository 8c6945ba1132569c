"""Our own fleet table: one row a furnace group, with its plant."""

import difflib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from events.errors import InputError, nearest
from events.fleet import PlantRecord
from events.fleet_rules import FurnaceRow
from events.scenario import Scenario
from sim.fleet.plants import Listed, check_count
from sim.reading import Row, Table, country_code
from sim.writing import write_csv

COLUMNS = FurnaceRow.__struct_fields__
REQUIRED = [field.name for field in msgspec.structs.fields(FurnaceRow) if field.required]
_RANGES = {
    "lat": (-90, 90, "degrees north"),
    "lon": (-180, 180, "degrees east"),
    "capacity_mt": (0.000001, 100, "Mt a year, not kt or tonnes"),
}
_SOURCES = ("own", "tracker", "stand-in")


def is_fleet_table(table: Table) -> bool:
    return sum(name in table.columns for name in ("plant_id", "technology", "capacity_mt")) >= 2


def read_fleet_table(scenario: Scenario, table: Table) -> list[Listed]:
    for name in REQUIRED:
        table.require(name)
    # Other columns are the user's own business, unless one looks like a slip that would lose data.
    absent = [name for name in COLUMNS if name not in table.columns]
    for name in table.columns:
        if name not in COLUMNS and (close := difflib.get_close_matches(name, absent, n=1, cutoff=0.8)):
            raise InputError(f"{table.where(column=name)}: no such column. Did you mean '{close[0]}'?")
    check_count(len(table.rows), table.source)
    return [Listed(_furnace_row(scenario, row), row.where()) for row in table.rows]


def write_fleet_table(path: Path, plants: Sequence[PlantRecord], listed: Sequence[Listed]) -> None:
    """Every id and year is written out, so that the table gives the same plants under any seed."""
    source = {item.row.plant_id: item.row.source for item in listed}
    rows = (
        FurnaceRow(
            plant_id=plant.id,
            plant=plant.name,
            owner_id=plant.owner_id,
            owner=plant.owner,
            country=plant.country,
            lat=plant.lat,
            lon=plant.lon,
            furnace_id=furnace.id,
            technology=furnace.technology,
            capacity_mt=furnace.capacity_t / 1e6,
            start_year=furnace.start_year,
            renovated_year=furnace.renovated_year,
            last_year=furnace.last_year,
            source=source[plant.id],
        )
        for plant in plants
        for furnace in plant.furnaces
    )
    write_csv(path, COLUMNS, map(msgspec.structs.astuple, rows))


def _furnace_row(scenario: Scenario, row: Row) -> FurnaceRow:
    cells: dict[str, Any] = {name: _cell(row, name) for name in COLUMNS}
    for name in REQUIRED:
        if cells[name] is None:
            raise InputError(f"{row.where(name)}: this cell is empty. Every row needs a value here.")
    cells["country"] = country_code(cells["country"], scenario.countries) or cells["country"]
    return FurnaceRow(**{name: cell for name, cell in cells.items() if cell is not None})


def _cell(row: Row, name: str) -> str | float | None:
    if name.endswith("_year"):
        year = row.year(name)
        if year is not None and not 1500 <= year <= 2300:
            raise InputError(f"{row.where(name)}: {year} is not between 1500 and 2300. Correct it.")
        return year
    if name in _RANGES:
        number, (low, high, unit) = row.number(name), _RANGES[name]
        if number is not None and not low <= number <= high:
            raise InputError(f"{row.where(name)}: {number:g} is not between {low:g} and {high:g}. Give {unit}.")
        return number
    text = row.text(name)
    if name == "source" and text and (text := text.casefold()) not in _SOURCES:
        raise InputError(f"{row.where(name)}: '{text}' is not a source. {nearest(text, _SOURCES)}")
    return text
