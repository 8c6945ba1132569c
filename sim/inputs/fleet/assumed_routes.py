"""Gives capacity with no usable route one that can run at its plant, and loses none of it."""

from collections.abc import Sequence

import attrs

from sim.inputs.fleet.routes import ASSUMED, LABELS, Route
from sim.inputs.fleet.tracker_capacity import Lot, Status

HOT_METAL = (Route.BLAST_FURNACE, Route.OTHER_IRON)
_LEAST_HOT_METAL = 0.8  # per tonne of converter steel: 70% of a 1.1 t charge, and a little to spare


def settle_routes(lots: Sequence[Lot]) -> list[Lot]:
    """One plant's lots. Steel of no usable route is converter steel as far as spare hot metal goes, else electric."""
    settled = [_settled_iron(lot) for lot in lots if not _is_open_steel(lot)]
    for lot in sorted(filter(_is_open_steel, lots), key=_turn):
        spare = 0.0 if _lists_only(lot, Route.ELECTRIC_ARC, Route.BASIC_OXYGEN) else _spare_hot_metal(settled, lot)
        blown = lot.kt if spare >= _LEAST_HOT_METAL * lot.kt else max(spare, 0.0)
        parts = {Route.BASIC_OXYGEN: blown, Route.ELECTRIC_ARC: lot.kt - blown}
        settled += [attrs.evolve(lot, route=route, kt=kt) for route, kt in parts.items() if kt]
    return settled


def _turn(lot: Lot) -> tuple[bool, float, str, int]:
    """A lot's turn for hot metal: what operates comes first, and row order plays no part."""
    return lot.status is Status.CONSTRUCTION, -lot.kt, lot.status, lot.start_year or 0


def _is_open_steel(lot: Lot) -> bool:
    return lot.route in ASSUMED and lot.route.product == "steel"


def is_hydrogen_trial(lot: Lot) -> bool:
    """The tracker marks a whole gas shaft as using hydrogen where a pilot feeds it a little."""
    return lot.route is Route.HYDROGEN_REDUCTION and lot.status is not Status.CONSTRUCTION


def _settled_iron(lot: Lot) -> Lot:
    if is_hydrogen_trial(lot):
        return attrs.evolve(lot, route=Route.GAS_REDUCTION)
    if lot.route is not Route.UNSTATED_IRON:
        return lot
    reduces = _lists_only(lot, Route.DIRECT_REDUCTION, Route.BLAST_FURNACE)
    return attrs.evolve(lot, route=Route.DIRECT_REDUCTION if reduces else Route.BLAST_FURNACE)


def _lists_only(lot: Lot, route: Route, rival: Route) -> bool:
    """Whether the row's equipment has the one and not the other. An open hearth's row says what it is already."""
    listed = LABELS[route] in lot.equipment and LABELS[rival] not in lot.equipment
    return listed and lot.route is not Route.OPEN_HEARTH


def _spare_hot_metal(settled: Sequence[Lot], lot: Lot) -> float:
    there = [other for other in settled if other.status is not Status.CONSTRUCTION or lot.status is other.status]
    made = sum(other.kt for other in there if other.route in HOT_METAL)
    return round(made - sum(other.kt for other in there if other.route is Route.BASIC_OXYGEN), 3)
