"""The fleet of a past year, rebuilt from the dates of the tracker's units."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from events.errors import InputError
from events.inputs.scenario import Scenario
from sim.files.reading import Row
from sim.inputs.fleet.assumed_routes import settle_routes
from sim.inputs.fleet.inventory import Inventory
from sim.inputs.fleet.routes import LABELS, Route
from sim.inputs.fleet.tracker_capacity import Lot, Status, by_reductant, status_of, unit_sheets
from sim.inputs.fleet.tracker_columns import Columns
from sim.inputs.fleet.tracker_groups import Grouping
from sim.inputs.fleet.tracker_sites import Site, Sites

EARLIEST = 2015  # the tracker holds few closures before it
_BUILDING_YEARS, _PLANNING_YEARS, _NOTICE_YEARS = 2, 4, 2  # from construction, announcement and notice of retirement

_FROM_PROJECT = "No start date, so taken from the dates of its project"
_FROM_PLANT = "No date of its own, so taken to be as old as its plant; later expansions thus appear too early"
_FROM_NOTICE = "Closed with no date, taken as two years after its notice"
_CLOSED_UNDATED = "Closed with no date at all, and left out"
_ASSUMED_BUILDING = "Started within two years with no construction date, so taken as being built"


def read_past(scenario: Scenario, sheets: Sequence[Columns], sites: Sites, source: str, inventory: Inventory) -> None:
    """Add a past fleet: with `fleet.as_of: first_year`, what was known then; with `each_year`, all that ever ran."""
    if not sheets:
        raise InputError(
            f"{source}: a past fleet needs the units' dates. Give the tracker's iron and steel unit workbooks too."
        )
    past, by_site = _Past(scenario), defaultdict[Site, list[Lot]](list)
    where: dict[Site, str] = {}
    routes = dict(unit_sheets(sheets))
    if missing := [LABELS[x] for x in (Route.BLAST_FURNACE, Route.BASIC_OXYGEN, Route.ELECTRIC_ARC) if x not in routes]:
        raise InputError(
            f"{source}: no units of {', '.join(missing)} are given. Give both the iron and the steel unit workbook."
        )
    for route, columns in routes.items():
        for row in columns.table.rows:
            inventory.rows_read += 1
            lot = past.lot(columns, row, route, sites)
            if isinstance(lot, str):
                inventory.skipped[lot] += 1
                continue
            site = sites.of(columns, row)
            tally = inventory.construction if lot.status is Status.CONSTRUCTION else inventory.operating
            tally.plant_ids.add(site.id)
            tally.add(route.product, LABELS[route], lot.kt)
            inventory.rows_used += 1
            by_site[site].append(lot)
            where.setdefault(site, row.where())
    grouping = Grouping(scenario, dated=True)
    for site in sorted(by_site, key=lambda site: site.id):
        grouping.note_routes(site, by_site[site])
        inventory.listed += grouping.rows(site, settle_routes(by_site[site]), where[site])
    inventory.notes += [*past.notes(), *grouping.notes()]


class _Past:
    def __init__(self, scenario: Scenario) -> None:
        self._year, self._end = scenario.start_year, scenario.end_year
        self._hindsight = scenario.fleet.as_of == "each_year"
        self._assumed = defaultdict[str, list[float]](list)

    def notes(self) -> Iterator[str]:
        yield (
            f"The fleet is rebuilt for {self._year} from unit dates. Routes with no unit sheet, such as Corex, "
            "and most closures before 2020 are missing."
        )
        if self._year < EARLIEST:
            yield f"Before {EARLIEST} the tracker's dates are too sparse to trust."
        for assumption, kts in sorted(self._assumed.items()):
            yield f"{assumption}: {math.fsum(kts) / 1000:,.1f} Mt of iron and steel capacity."

    def lot(self, columns: Columns, row: Row, route: Route, sites: Sites) -> Lot | str:
        """The unit as it stood or was to stand; or why it has no place in this fleet."""
        status, kt, year = status_of(columns, row), columns.kt(row, "Current capacity"), self._year
        begun, announced = columns.year(row, "Construction date"), columns.year(row, "Announced date")
        if not kt:
            return "with no capacity stated"
        route = by_reductant(columns, row) or route
        if status in (Status.ANNOUNCED, Status.CANCELLED, Status.CONSTRUCTION):
            if self._hindsight or status is Status.ANNOUNCED or begun is None or begun > year:
                return "not built by then"
            return Lot(route, Status.CONSTRUCTION, kt, None)
        route = Route.GAS_REDUCTION if route is Route.HYDROGEN_REDUCTION else route  # trials, as in today's fleet
        start, assumed = columns.year(row, "Start date"), []
        if start is None and (begun or announced):
            start, assumed = (begun + _BUILDING_YEARS if begun else (announced or 0) + _PLANNING_YEARS), [_FROM_PROJECT]
        elif start is None:
            start, assumed = sites.of(columns, row).start_year, [_FROM_PLANT]
        last, why = self._last_year(columns, row, status)
        if why == _CLOSED_UNDATED:
            self._assumed[why].append(kt)
        if last is not None and last < max(year, start or year):
            return "closed by then"
        if start and start > year:
            building = begun <= year if begun else start <= year + _BUILDING_YEARS and (announced or year) <= year
            if start > self._end if self._hindsight else not building:
                return "not built by then"
            assumed += [_ASSUMED_BUILDING] * (not begun and not self._hindsight)
        for assumption in filter(None, [*assumed, why]):
            self._assumed[assumption].append(kt)
        known = self._hindsight or (columns.year(row, "Retirement notice") or year + 1) <= year
        relined = columns.year(row, "Relining")
        status = Status.CONSTRUCTION if start and start > year else Status.OPERATING
        return Lot(route, status, kt, start, relined if relined and relined <= year else None, last if known else None)

    def _last_year(self, columns: Columns, row: Row, status: Status) -> tuple[int | None, str]:
        """A unit counts in the year in which it starts, and not in that in which it stops."""
        stopped = status in (Status.RETIRED, Status.MOTHBALLED)
        dates = [columns.year(row, "Retired date"), columns.year(row, "Idled date") if stopped else None]
        if stated := [date for date in dates if date]:
            return (None if status is Status.OPERATING else min(stated) - 1), ""
        if stopped and (notice := columns.year(row, "Retirement notice")):
            return notice + _NOTICE_YEARS - 1, _FROM_NOTICE
        return (0, _CLOSED_UNDATED) if stopped else (None, "")
