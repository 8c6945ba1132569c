"""Our own fleet table: one row a furnace group, with its plant."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, cast

import msgspec

from events.errors import InputError
from events.inputs.fleet import PlantRecord
from events.inputs.fleet_rules import FurnaceRow
from events.inputs.scenario import Scenario
from sim.files.reading import Row, Table, country_code
from sim.files.reading.yaml_tree import Node
from sim.files.writing import write_csv
from sim.inputs.fleet.plants import Listed, check_count
from sim.inputs.scenario.scalars import read_choice, read_number
from sim.inputs.scenario.shapes import Choice, Listing, Number, Section, Shape, scenario_shape

COLUMNS = FurnaceRow.__struct_fields__
REQUIRED = [field.name for field in msgspec.structs.fields(FurnaceRow) if field.required]
_NOBODY = re.compile(r"unknown|#?n/?a|nan|none|null|tb[cd]|[-?]+", re.IGNORECASE)
_NOT_RUNNING = re.compile(r"retired|closed|mothballed|idled|cancel|shelved|announced|proposed", re.IGNORECASE)


def is_fleet_table(table: Table) -> bool:
    return sum(name in table.columns for name in ("plant_id", "technology", "capacity_mt")) >= 2


def read_fleet_table(scenario: Scenario, table: Table) -> list[Listed]:
    for name in REQUIRED:
        table.require(name)
    table.check_headed()
    # Other columns are the user's own business, unless one looks like a slip that would lose data.
    absent = [name for name in COLUMNS if name not in table.columns]
    for name in table.columns:
        if name not in COLUMNS and (close := difflib.get_close_matches(name, absent, n=1, cutoff=0.8)):
            raise InputError(f"{table.where(column=name)}: no such column. Did you mean '{close[0]}'?")
    check_count(len(table.rows), table.source)
    shapes = _column_shapes()
    _check_statuses(table)
    return [Listed(_furnace_row(scenario, row, shapes), row.where()) for row in table.rows]


def slips(table: Table, listed: Sequence[Listed]) -> Iterator[str]:
    """What is taken as it stands, and may not be meant. Notes go into the log, so they name no path."""
    if ignored := [table.headings[name] for name in table.columns if name not in COLUMNS]:
        yield f"Columns of the fleet table that are ignored: {', '.join(ignored)}."
    for row, times in Counter(item.row for item in listed if item.row.stage != "announced").items():
        if times > 1:
            yield f"The {row.technology} of '{row.plant_id}' is listed {times} times alike, and counts each time."
    spellings = defaultdict[str, set[str]](set)
    for item in listed:
        spellings[item.row.plant_id.casefold()].add(item.row.plant_id)
    for ids in (sorted(ids) for ids in spellings.values() if len(ids) > 1):
        yield f"The ids {' and '.join(ids)} differ only in case, and are separate plants."


def _check_statuses(table: Table) -> None:
    """Every row runs or is to run, so a column that says otherwise cannot be ignored."""
    for column in (name for name in table.columns if "status" in name):
        for row in table.rows:
            if _NOT_RUNNING.search(text := row.text(column) or "") and (row.text("stage") or "firm") == "firm":
                raise InputError(
                    f"{row.where(column)}: '{text}' is not read, so this furnace would run. Remove the row, or give it "
                    "the stage 'announced'."
                )


def write_fleet_table(
    path: Path, plants: Sequence[PlantRecord], listed: Sequence[Listed], announced: Sequence[Listed] = ()
) -> None:
    """Every id and year is written out, so that the table gives the same plants under any seed."""
    basis = {item.row.plant_id: item.row.basis for item in listed}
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
            basis=basis[plant.id],
            stage="retiring" if furnace.retiring else "firm",
            dates="assumed" if furnace.date_assumed else "stated",
        )
        for plant in plants
        for furnace in plant.furnaces
    )
    write_csv(path, COLUMNS, map(msgspec.structs.astuple, [*rows, *(item.row for item in announced)]))


def _furnace_row(scenario: Scenario, row: Row, shapes: dict[str, Shape]) -> FurnaceRow:
    cells: dict[str, Any] = {}
    for name, shape in shapes.items():
        if text := row.text(name):
            cells[name] = _value(shape, Node(text, row, name))
        elif name in REQUIRED:
            raise InputError(f"{row.where(name)}: this cell is empty. Every row needs a value here.")
    for name in ("owner", "owner_id"):
        if _NOBODY.fullmatch(cells.get(name, "")):
            del cells[name]
    cells["country"] = country_code(cells["country"], scenario.countries) or cells["country"]
    alike = [name for name in scenario.technologies if name.casefold() == cells["technology"].casefold()]
    cells["technology"] = alike[0] if len(alike) == 1 else cells["technology"]
    return FurnaceRow(**cells)


def _value(shape: Shape, node: Node) -> object:
    if isinstance(shape, Number):
        return read_number(shape, node, ())
    return read_choice(shape, node, ()) if isinstance(shape, Choice) else node.value


def _column_shapes() -> dict[str, Shape]:
    """The types and ranges of `fleet.furnaces`, so that a table is held to the same rules as a scenario's rows."""
    rules = cast(Section, scenario_shape().fields["fleet"].shape)
    rows = cast(Section, cast(Listing, rules.fields["furnaces"].shape).item)
    return {name: field.shape for name, field in rows.fields.items()}
