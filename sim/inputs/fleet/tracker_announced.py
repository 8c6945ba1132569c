"""The tracker's announced capacity, as rows for the pipeline."""

import math
from collections import defaultdict
from collections.abc import Sequence

import attrs

from events.errors import InputError
from events.inputs.fleet_rules import FurnaceRow
from events.inputs.scenario import Scenario
from sim.inputs.fleet.assumed_routes import settle_routes
from sim.inputs.fleet.inventory import Inventory
from sim.inputs.fleet.plants import Listed, check_row
from sim.inputs.fleet.routes import RouteMap
from sim.inputs.fleet.tracker_capacity import Lot, Status, lots_of, read_units, split_by_units, status_of
from sim.inputs.fleet.tracker_columns import Columns
from sim.inputs.fleet.tracker_sites import Site, Sites


def read_announced(
    scenario: Scenario, columns: Columns, unit_sheets: Sequence[Columns], sites: Sites, inventory: Inventory
) -> None:
    """A row that cannot be used is noted and left out, as the opening fleet does not depend on it."""
    units, routes = read_units(unit_sheets, (Status.ANNOUNCED,)), RouteMap(scenario)
    by_site, where, faults = defaultdict[Site, list[Lot]](list), dict[Site, str](), []
    for row in columns.table.rows:
        if status_of(columns, row) is Status.ANNOUNCED:
            try:
                lots = lots_of(columns, row, Status.CONSTRUCTION)  # its dates and routes read as theirs do
                for lot in lots:
                    site = sites.of(columns, row)
                    by_site[site] += split_by_units(lot, units.get((site.id, Status.ANNOUNCED, lot.route)))
                    where.setdefault(site, row.where())
            except InputError as error:
                faults.append(str(error))
    for site in sorted(by_site, key=lambda site: site.id):
        try:
            inventory.announced += _rows(scenario, site, by_site[site], routes, where[site])
        except InputError as error:
            faults.append(str(error))
    if faults:
        first = faults[0].split(": ", 1)[-1]  # a log names no path
        inventory.notes.append(
            f"Announced projects that cannot be used, and are left out: {len(faults)}. The first: {first}"
        )


def _rows(scenario: Scenario, site: Site, lots: Sequence[Lot], routes: RouteMap, where: str) -> list[Listed]:
    """A unit with no date goes with the first at its plant that has one."""
    known = min((lot.start_year for lot in lots if lot.start_year), default=None)
    kts = defaultdict[tuple[int, str], list[float]](list)
    for lot in settle_routes([attrs.evolve(lot, status=Status.CONSTRUCTION) for lot in lots]):
        kts[lot.start_year or known or 0, routes.technology(lot.route, site.country)].append(lot.kt)
    listed = [
        Listed(
            FurnaceRow(
                plant_id=site.id, plant=site.name, owner=site.owner, country=site.country, lat=site.lat, lon=site.lon,
                technology=technology, capacity_mt=math.fsum(parts) / 1000, start_year=start or None, basis="tracker",
                stage="announced",
            ),
            where,
        )
        for (start, technology), parts in sorted(kts.items())
    ]  # fmt: skip
    check_row(scenario, listed[0])
    return listed
