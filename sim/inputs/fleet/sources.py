"""Chooses where the plants come from: the user's files, the scenario's own rows, or the stand-in."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from events.errors import InputError
from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario
from sim.files.reading import Table, read_sheets
from sim.inputs.fleet import fleet_csv, tracker_columns
from sim.inputs.fleet.inventory import Inventory
from sim.inputs.fleet.plants import Listed, assemble, check_count, check_row
from sim.inputs.fleet.projects import with_pipeline
from sim.inputs.fleet.routes import RouteMap
from sim.inputs.fleet.stand_in import announced, stand_in, untracked
from sim.inputs.fleet.tracker import is_tracker_sheet, read_tracker
from sim.inputs.fleet.turns import in_turns
from sim.inputs.fleet.untracked import derived_classes
from sim.process.diagnostics import warn

_BEING_BUILT_YEARS = 2
_CREDIT = "Global Energy Monitor, CC BY 4.0"


def load_fleet(scenario: Scenario, files: Sequence[str | Path] = ()) -> Fleet:
    """The plants that a run starts with: those of the files or else the scenario's, and any untracked capacity."""
    paths = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    inventory = take_inventory(scenario, paths)
    small = untracked_rows(scenario, inventory, paths)
    check_count(len(inventory.listed) + len(small), f"scenario '{scenario.name}', fleet")
    kind, source = describe(scenario, inventory, paths)
    notes = (*inventory.all_notes(), *untracked_note(scenario, small))
    small_ids = {item.row.plant_id for item in small}
    plants = [
        replace(plant, untracked=True) if plant.id in small_ids else in_turns(scenario, plant)
        for plant in assemble(scenario, [*inventory.listed, *small])
    ]
    opening, projects = with_pipeline(scenario, plants, inventory.announced)
    return Fleet(kind=kind, source=source, plants=opening, notes=notes, projects=projects)


def take_inventory(scenario: Scenario, files: Sequence[Path]) -> Inventory:
    """The source as it is, with no untracked capacity."""
    RouteMap(scenario)  # a slip in the routes is reported even if this fleet needs none
    inventory = Inventory()
    if files:
        _read_files(scenario, files, inventory)
    elif rows := scenario.fleet.furnaces:
        place = f"scenario '{scenario.name}', fleet.furnaces"
        _add_rows(scenario, [Listed(row, f"{place}, {row.technology} of '{row.plant_id}'") for row in rows], inventory)
    else:
        _add_rows(scenario, stand_in(scenario), inventory)
        inventory.announced += announced(scenario) if scenario.pipeline and scenario.fleet.as_of == "release" else []
    if mt := math.fsum(item.row.capacity_mt for item in inventory.announced):
        fate = "but in the pipeline" if scenario.pipeline else "and ignored, as the scenario has no `pipeline`"
        inventory.notes.append(f"Announced capacity, not in the opening fleet {fate}: {mt:,.1f} Mt of iron and steel.")
    if not inventory.listed and files:
        raise InputError(f"{files[0]}: no capacity in it is operating or under construction. Add some.")
    if not inventory.listed:
        raise InputError(f"scenario '{scenario.name}' has no plants. Give fleet.furnaces, fleet.stand_in or --fleet.")
    return inventory


def untracked_rows(scenario: Scenario, inventory: Inventory, files: Sequence[Path]) -> list[Listed]:
    rules = scenario.fleet
    lacks_small_plants = any(item.row.basis != "own" for item in inventory.listed)
    if rules.add_untracked == "never" or (rules.add_untracked == "auto" and not lacks_small_plants):
        return []
    multiple = 1 if files or rules.furnaces else rules.stand_in_multiple
    listed = inventory.listed if multiple == 1 else stand_in(single_stand_in(scenario))
    derived = derived_classes(scenario, [item.row for item in (*listed, *untracked(scenario, rules.untracked))])
    return untracked(scenario, [*rules.untracked, *derived], multiple)


def single_stand_in(scenario: Scenario) -> Scenario:
    """A base year's statistics are those of one world, however many times the stand-in is multiplied."""
    return replace(scenario, fleet=replace(scenario.fleet, stand_in_multiple=1))


def untracked_note(scenario: Scenario, small: Sequence[Listed]) -> list[str]:
    if not small:
        return []
    total = sum(item.row.capacity_mt for item in small)
    steel = sum(item.row.capacity_mt for item in small if scenario.technologies[item.row.technology].product == "steel")
    source = f" and what output in {scenario.base_year.year} implies" if scenario.base_year else ""
    return [
        f"Runs add fleet.untracked{source}, an estimate of the small plants that the tracker misses: "
        f"{steel:,.1f} Mt of steel and {abs(total - steel):,.1f} Mt of iron capacity."
    ]


def describe(
    scenario: Scenario, inventory: Inventory, files: Sequence[Path]
) -> tuple[Literal["tracker", "csv", "stand-in"], str]:
    """The fleet's kind, and a sentence that says where it is from."""
    bases = {item.row.basis for item in inventory.listed}
    if inventory.release:
        added = ", and plants from a fleet table" if bases - {"tracker"} else ""
        return "tracker", f"Real plants from the {inventory.release} ({_CREDIT}){added}."
    if "stand-in" in bases:
        added = ", and plants from a fleet table" if "own" in bases else ""
        return "stand-in", f"A stand-in fleet of made-up plants, built from national totals (after {_CREDIT}){added}."
    origin = "a fleet table" if files else f"scenario '{scenario.name}'"
    credit = f", adapted from the steel plant tracker ({_CREDIT})" if "tracker" in bases else ""
    return "csv", f"Plants listed in {origin}{credit}."


def _read_files(scenario: Scenario, files: Sequence[Path], inventory: Inventory) -> None:
    tracker_tables: list[Table] = []
    for position, path in enumerate(files):
        if path.resolve() in [earlier.resolve() for earlier in files[:position]]:
            raise InputError(f"{path}: this file is given twice. Give it once.")
        tables = read_sheets(path, (*fleet_csv.COLUMNS, *tracker_columns.HEADINGS))
        if own := [table for table in tables if fleet_csv.is_fleet_table(table)]:
            for table in own:
                listed = fleet_csv.read_fleet_table(scenario, table)
                _add_rows(scenario, listed, inventory)
                for slip in sorted(fleet_csv.slips(table, listed)):
                    inventory.notes.append(slip)
                    warn(f"{table.source}: {slip}")
        elif any(map(is_tracker_sheet, tables)):
            tracker_tables += tables
        else:
            raise InputError(
                f"{path}: neither a tracker sheet (Plant ID with Coordinates, or with Status and capacities) nor a "
                f"fleet table ({', '.join(fleet_csv.REQUIRED)}). Check its header, or give another file."
            )
    if tracker_tables:
        read_tracker(scenario, tracker_tables, inventory)


def _add_rows(scenario: Scenario, listed: Sequence[Listed], inventory: Inventory) -> None:
    if projects := [item for item in listed if item.row.stage == "announced"]:
        for item in projects:
            check_row(scenario, item)
        inventory.announced += projects if scenario.fleet.as_of == "release" else []
        inventory.rows_read += len(projects)
        inventory.skipped += Counter({"announced": len(projects)})
        listed = [item for item in listed if item.row.stage != "announced"]
    if scenario.fleet.as_of == "first_year":  # such a table does not say when a plan became known
        known = [item for item in listed if (item.row.start_year or 0) <= scenario.start_year + _BEING_BUILT_YEARS]
        inventory.rows_read += len(listed) - len(known)
        inventory.skipped += Counter({"not built by then": len(listed) - len(known)})
        listed = [Listed(replace(item.row, last_year=None), item.where) for item in known]
        inventory.notes.append("Fleet tables do not say what was known when, so their last years are ignored.")
    for item in listed:
        check_row(scenario, item)
        row = item.row
        tally = inventory.construction if (row.start_year or 0) > scenario.start_year else inventory.operating
        tally.plant_ids.add(row.plant_id)
        tally.add(scenario.technologies[row.technology].product, row.technology, row.capacity_mt * 1000)
    inventory.listed += listed
    inventory.rows_read += len(listed)
    inventory.rows_used += len(listed)
    if undated := sum(not (item.row.start_year or item.row.renovated_year) for item in listed):
        inventory.notes.append(f"Furnace groups with no start year, spread over one lifetime: {undated:,}.")
