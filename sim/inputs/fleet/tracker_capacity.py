"""The tracker's capacity rows, read into lots of one route each, and its unit sheets."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import TypeAlias

import attrs

from events.errors import InputError, nearest
from events.inputs.technology import Product
from sim.files.reading import Row
from sim.inputs.fleet.routes import LABELS, Route
from sim.inputs.fleet.tracker_columns import Columns
from sim.inputs.fleet.tracker_sites import plant_id


class Status(StrEnum):
    OPERATING = "operating"
    RETIRING = "operating pre-retirement"
    CONSTRUCTION = "construction"
    ANNOUNCED = "announced"
    CANCELLED = "cancelled"
    MOTHBALLED = "mothballed"
    RETIRED = "retired"


LIVE = (Status.OPERATING, Status.RETIRING, Status.CONSTRUCTION)
_STATUS_WORDS = {status.value.replace("-", " "): status for status in Status} | {
    "pre retirement": Status.RETIRING,
    "under construction": Status.CONSTRUCTION,
    "proposed": Status.ANNOUNCED,
    "canceled": Status.CANCELLED,
    "shelved": Status.CANCELLED,
    "mothballed pre retirement": Status.MOTHBALLED,
    "idled": Status.MOTHBALLED,
    "closed": Status.RETIRED,
}
_TOTALS: dict[Product, tuple[str, Route]] = {
    "iron": ("Nominal iron capacity", Route.UNSTATED_IRON),
    "steel": ("Nominal crude steel capacity", Route.UNSTATED_STEEL),
}
_ROUTE_COLUMNS: list[Route] = [route for route in LABELS if route not in (Route.UNSTATED_IRON, Route.UNSTATED_STEEL)]
_UNIT_KINDS = {
    Route.BLAST_FURNACE: r"blast|\bbfs?\b",
    Route.DIRECT_REDUCTION: r"direct|\bdri\b",
    Route.BASIC_OXYGEN: r"oxygen|\bbofs?\b",
    Route.ELECTRIC_ARC: r"electric|\beafs?\b",
    Route.INDUCTION: r"induction",
    Route.OPEN_HEARTH: r"hearth|\bohfs?\b",
}


@attrs.frozen
class Lot:
    """Capacity of one route and status at one plant: part of a row, or a unit."""

    route: Route
    status: Status
    kt: float
    start_year: int | None
    relined_year: int | None = None
    retired_year: int | None = None
    equipment: frozenset[str] = frozenset()  # the abbreviations that its row lists


Units: TypeAlias = dict[tuple[str, Status, Route], list[Lot]]


def status_of(columns: Columns, row: Row) -> Status:
    text = columns.text(row, "Status")
    words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    if words not in _STATUS_WORDS:
        raise InputError(f"{columns.where(row, 'Status')}: '{text}' is not a status. {nearest(text, map(str, Status))}")
    return _STATUS_WORDS[words]


def lots_of(columns: Columns, row: Row, status: Status) -> list[Lot]:
    """A row's routes, and whatever its totals hold beyond them."""
    by_route = {route: columns.kt(row, route) for route in _ROUTE_COLUMNS}
    for product, (total, unstated) in _TOTALS.items():
        rest = columns.kt(row, total) - sum(kt for route, kt in by_route.items() if route.product == product)
        by_route[unstated] = rest if rest >= 1 else 0  # less is rounding
    # A merged sheet's second start date is the plant's, which says nothing about what is being built there.
    start = columns.year(row, "Start date", first_only=status is Status.CONSTRUCTION)
    retired = columns.year(row, "Retired date")
    equipment = columns.equipment(row)
    return [Lot(route, status, kt, start, None, retired, equipment) for route, kt in by_route.items() if kt]


def unit_sheets(sheets: Iterable[Columns]) -> Iterator[tuple[Route, Columns]]:
    seen: dict[Route, Columns] = {}
    for columns in sheets:
        columns.require("Status")
        route = _unit_route(columns)
        if seen.setdefault(route, columns) is not columns:
            raise InputError(f"{columns.table.source}: {seen[route].table.source} lists these units too. Give one.")
        yield route, columns


def read_units(sheets: Iterable[Columns], statuses: tuple[Status, ...] = LIVE) -> Units:
    units: Units = defaultdict(list)
    for route, columns in unit_sheets(sheets):
        for row in columns.table.rows:
            status, kt = status_of(columns, row), columns.kt(row, "Current capacity")
            if status in statuses and kt:
                years = (columns.year(row, meaning) for meaning in ("Start date", "Relining", "Retired date"))
                start, relined, retired = years
                unit = Lot(by_reductant(columns, row) or route, status, kt, start, relined, retired)
                units[plant_id(columns, row), status, route].append(unit)
    return dict(units)


def split_by_units(lot: Lot, units: list[Lot] | None) -> list[Lot]:
    """The lot shared among its units. The plant sheet's capacity holds, and its dates fill the units' gaps."""
    if not units:
        return [lot]
    scale = lot.kt / sum(sorted(unit.kt for unit in units))
    return [
        attrs.evolve(
            unit,
            kt=unit.kt * scale,
            start_year=unit.start_year or lot.start_year,
            retired_year=unit.retired_year or lot.retired_year,
            equipment=lot.equipment,
        )
        for unit in units
    ]


def _unit_route(columns: Columns) -> Route:
    name = columns.table.name.casefold().replace("_", " ")
    if columns.has("Relining") or columns.has("Reductant"):
        return Route.BLAST_FURNACE if columns.has("Relining") else Route.DIRECT_REDUCTION
    for route, pattern in _UNIT_KINDS.items():
        if re.search(pattern, name):
            return route
    raise InputError(
        f"{columns.table.source}: nothing says what kind of units these are. "
        "Name the sheet or file as the tracker does, such as 'Electric arc furnaces'."
    )


def by_reductant(columns: Columns, row: Row) -> Route | None:
    reductant = columns.text(row, "Reductant").casefold()
    if "coal" in reductant:
        return Route.COAL_REDUCTION
    if "hydrogen" in (reductant, columns.text(row, "Gas reductant").casefold()):
        return Route.HYDROGEN_REDUCTION
    return Route.GAS_REDUCTION if "gas" in reductant else None
