"""Reads Global Energy Monitor's tracker: joins its sheets and accounts for every capacity row."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

import attrs

from events.errors import InputError
from events.inputs.scenario import Scenario
from sim.files.reading import Table
from sim.inputs.fleet.assumed_routes import settle_routes
from sim.inputs.fleet.inventory import Inventory
from sim.inputs.fleet.routes import LABELS, Route
from sim.inputs.fleet.tracker_announced import read_announced
from sim.inputs.fleet.tracker_capacity import LIVE, Lot, Status, Units, lots_of, read_units, split_by_units, status_of
from sim.inputs.fleet.tracker_columns import Columns
from sim.inputs.fleet.tracker_groups import Grouping
from sim.inputs.fleet.tracker_past import read_past
from sim.inputs.fleet.tracker_sites import Site, Sites, base_id, plant_id

_NAME = "Global Iron and Steel Tracker"
_TITLE = re.compile(r"(Global [A-Za-z ]{1,30} Tracker)\W{1,3}([A-Z][a-z]{2,8} 20[0-9]{2})")
_CAPACITY_COLUMNS = ("Status", "Nominal crude steel capacity", "Nominal iron capacity")
_MAIN_ROUTES = (Route.BLAST_FURNACE, Route.DIRECT_REDUCTION, Route.BASIC_OXYGEN, Route.ELECTRIC_ARC)


def is_tracker_sheet(table: Table) -> bool:
    columns = Columns(table)
    return any(kind(columns) for kind in (_has_sites, _has_capacities, _has_units))


def read_tracker(scenario: Scenario, tables: Sequence[Table], inventory: Inventory) -> None:
    """Add the plants of one release, given as any mix of its workbooks and their sheets."""
    sheets = [Columns(table) for table in tables]
    unit_sheets = list(filter(_has_units, sheets))
    site_sheet, capacity_sheet = _plant_sheets(sheets)
    sites = Sites(site_sheet, scenario.countries)
    titles = (_TITLE.match(table.first_cell) for table in tables if _same_file(table, capacity_sheet.table))
    inventory.release = next((f"{title[1]}, {title[2]}" for title in titles if title), _NAME)
    if scenario.fleet.as_of != "release":
        read_past(scenario, unit_sheets, sites, site_sheet.table.source, inventory)
        return
    units = read_units(unit_sheets)
    grouping, by_site = Grouping(scenario), _lots_by_site(capacity_sheet, sites, inventory)
    for site in sorted(by_site, key=lambda site: site.id):
        where, lots = by_site[site]
        lots = _with_plant_facts(site, lots)
        detailed = [part for lot in lots for part in split_by_units(lot, units.get((site.id, lot.status, lot.route)))]
        grouping.note_routes(site, detailed)
        inventory.listed += grouping.rows(site, settle_routes(detailed), where)
    if scenario.pipeline:
        read_announced(scenario, capacity_sheet, unit_sheets, sites, inventory)
    inventory.notes += grouping.notes()
    inventory.notes += [f"The id {key} serves two plants; the second is {key}.2." for key in sorted(sites.shared_ids)]
    if units:
        inventory.notes.append(_account_of_units(units, by_site, capacity_sheet))


def _has_sites(columns: Columns) -> bool:
    return columns.has("Plant ID") and (columns.has("Coordinates") or columns.has("Latitude"))


def _has_capacities(columns: Columns) -> bool:
    return any(columns.has(meaning) for meaning in (*_CAPACITY_COLUMNS[1:], *_MAIN_ROUTES))


def _has_units(columns: Columns) -> bool:
    return columns.has("Plant ID") and columns.has("Current capacity")


def _same_file(one: Table, other: Table) -> bool:
    return one.source.removesuffix(f"'{one.name}'") == other.source.removesuffix(f"'{other.name}'")


def _plant_sheets(sheets: Sequence[Columns]) -> tuple[Columns, Columns]:
    """The sheet with coordinates and the sheet with capacities, which may be one."""
    with_sites = [sheet for sheet in sheets if _has_sites(sheet) and not _has_units(sheet)]
    with_capacities = [sheet for sheet in sheets if _has_capacities(sheet) and not _has_units(sheet)]
    for found in (with_capacities, with_sites):
        if found[1:]:
            raise InputError(
                f"{found[1].table.source}: {found[0].table.source} lists the tracker's plants too, "
                "which would count them twice. Give one release."
            )
    if not with_sites and not with_capacities:
        source = next(filter(_has_units, sheets)).table.source
        raise InputError(f"{source}: these are units, with no coordinates or owners. Give the plant workbook too.")
    sites, capacities = (with_sites or with_capacities)[0], (with_capacities or with_sites)[0]
    capacities.require("Plant ID", *_CAPACITY_COLUMNS, *_MAIN_ROUTES)
    place = ("Latitude", "Longitude") if sites.has("Latitude") and not sites.has("Coordinates") else ("Coordinates",)
    sites.require("Country", *place, "Owner" if sites.has("Owner") else "Parent")
    return sites, capacities


def _lots_by_site(columns: Columns, sites: Sites, inventory: Inventory) -> dict[Site, tuple[str, list[Lot]]]:
    by_site: dict[Site, tuple[str, list[Lot]]] = {}
    seen: dict[tuple[object, ...], int] = {}
    for tally in (inventory.operating, inventory.construction):
        for route in _MAIN_ROUTES:
            tally.add(route.product, LABELS[route], 0.0)
    for row in columns.table.rows:
        inventory.rows_read += 1
        status = status_of(columns, row)
        if status not in LIVE:
            inventory.skipped[status] += 1
            continue
        stated = columns.stated(row)
        if (line := seen.setdefault(stated, row.line)) != row.line:
            raise InputError(
                f"{row.where()}: this repeats row {line}, and would count twice. Remove one of the two; if they come "
                "from a join to the production sheet, leave that sheet out."
            )
        tally = inventory.construction if status is Status.CONSTRUCTION else inventory.operating
        tally.plant_ids.add(base_id(plant_id(columns, row)))
        if not (lots := lots_of(columns, row, status)):
            inventory.skipped["with no capacity stated"] += 1
            continue
        inventory.rows_used += 1
        for lot in lots:
            tally.add(lot.route.product, LABELS[lot.route], lot.kt)
        by_site.setdefault(sites.of(columns, row), (row.where(), []))[1].extend(lots)
    return by_site


def _with_plant_facts(site: Site, lots: Sequence[Lot]) -> list[Lot]:
    """The plant's dates fill gaps in what operates. Where some capacity is marked to retire, only that does."""
    retiring = Status.RETIRING if any(lot.status is Status.RETIRING for lot in lots) else Status.OPERATING
    return [
        attrs.evolve(
            lot,
            start_year=lot.start_year or (None if lot.status is Status.CONSTRUCTION else site.start_year),
            retired_year=(lot.retired_year or site.retired_year) if lot.status is retiring else None,
            equipment=lot.equipment or site.equipment,
        )
        for lot in lots
    ]


def _account_of_units(units: Units, by_site: dict[Site, tuple[str, list[Lot]]], plants: Columns) -> str:
    stated: dict[tuple[str, Status, Route], float] = defaultdict(float)
    for site, (_, lots) in by_site.items():
        for lot in lots:
            stated[site.id, lot.status, lot.route] += lot.kt
    matched = {key: found for key, found in units.items() if key in stated}
    if not (joined := sum(map(len, matched.values()))):
        raise InputError(f"{plants.table.source}: no unit belongs to these plants. Give workbooks of one release.")
    differing = sum(not math.isclose(stated[key], sum(x.kt for x in matched[key]), rel_tol=0.01) for key in matched)
    return (
        f"Units that gave dates and reductants: {joined:,} of {sum(map(len, units.values())):,} that operate or are "
        f"being built. Routes whose units do not add up to the plant sheet, which holds: {differing:,}."
    )
