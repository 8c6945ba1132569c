"""What an effect comes to: its main differences, leakage, who pays, and the plants whose fate changes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import frozen

from sim.ensemble.effects.figures import Array, Estimate, Side, estimate
from sim.ensemble.effects.sides import Place, Sides
from sim.ensemble.ledger import OUTLAYS, REVENUES
from sim.ensemble.outcome import Fates

HEADLINES = ("steel_mt", "steel_imports_mt", "steel_exports_mt", "steel_price_usd_t", "co2_direct_mt")
_ENOUGH = 0.5  # of the seeds


class Ratio(NamedTuple):
    mean: float
    low: float
    high: float


class ChangedFate(NamedTuple):
    plant_id: str
    plant: str
    iso3: str
    capacity_mt: float  # of iron and steel
    base: str
    policy: str
    seeds: int  # in which it changes in this way


@frozen
class Findings:
    """Money is in million USD over all years, undiscounted. Tables are by the name of the place."""

    totals: dict[str, dict[str, Estimate]]
    last_year: dict[str, dict[str, Estimate]]
    money: dict[str, dict[str, Estimate]]
    # CO2 that comes back elsewhere, for each tonne of change at home; none unless that is distinct
    leakage: Ratio | None
    cost_usd_t_co2: Ratio | None  # none unless the world's CO2 surely falls
    plants: list[ChangedFate]


def findings_of(sides: Sides, base: Side, policy: Side, fates: Sequence[tuple[Fates, Fates]]) -> Findings:
    places = [sides.home, sides.abroad, sides.world] if sides.abroad else [sides.world]
    totals = {p.name: {x: estimate(base.total(x, p), policy.total(x, p)) for x in _headlines(p, sides)} for p in places}
    last_year = {
        p.name: {x: estimate(base.by_year(x, p)[:, -1], policy.by_year(x, p)[:, -1]) for x in _headlines(p, sides)}
        for p in places
    }

    def co2(place: Place) -> Array:
        return policy.total("co2_direct_mt", place) - base.total("co2_direct_mt", place)

    leakage = cost = None
    if sides.abroad and totals[sides.home.name]["co2_direct_mt"].distinct:
        leakage = _ratio(-co2(sides.abroad), co2(sides.home))
    if totals[sides.world.name]["co2_direct_mt"].high < 0:
        gains = {name: after - before for name, before, after in _money(base, policy, sides.world)}
        net = gains["cost to buyers"] - gains["steelmakers' cash"] - gains["public revenue"] + gains["public outlay"]
        cost = _ratio(net, -co2(sides.world))
    money = {p.name: {name: estimate(a, b) for name, a, b in _money(base, policy, p)} for p in places}
    return Findings(totals, last_year, money, leakage, cost, _changed_fates(sides, fates))


def _headlines(place: Place, sides: Sides) -> list[str]:
    """The world exports what it imports, and the trade of elsewhere is that of home."""
    mirrored = {"steel_exports_mt"} if place == sides.world else set[str]()
    mirrored |= {"steel_exports_mt", "steel_imports_mt"} if place == sides.abroad else set()
    return [measure for measure in HEADLINES if measure not in mirrored]


def _money(base: Side, policy: Side, place: Place) -> Iterator[tuple[str, Array, Array]]:
    """Buyers pay their country's price, and for certificates. Both sides are priced on their mean use."""
    for heading, items in (("public revenue", REVENUES), ("public outlay", OUTLAYS)):
        yield heading, base.musd(items, place), policy.musd(items, place)
        yield from ((item, base.musd([item], place), policy.musd([item], place)) for item in items)
    base_mt, policy_mt = (
        x.by_country("demand_mt", place) - x.by_country("forgone_mt", place) - x.by_country("unmet_mt", place)
        for x in (base, policy)
    )
    used_mt = (base_mt + policy_mt) / 2
    before, after = (
        np.nansum(x.by_country("steel_price_usd_t", place) * used_mt, axis=(1, 2)) + x.musd(["certificates"], place)
        for x in (base, policy)
    )
    yield "cost to buyers", before, after
    before, after = (x.total("result_musd", place) - x.musd(["equity"], place) for x in (base, policy))
    yield "steelmakers' cash", before, after


def _ratio(top: Array, bottom: Array) -> Ratio:
    """The ratio of the means, with the delta method's interval."""
    mean = float(top.mean() / bottom.mean())
    spread = estimate(0 * top, (top - mean * bottom) / abs(bottom.mean())).high
    return Ratio(*(round(value, 6) for value in (mean, mean - spread, mean + spread)))


def _changed_fates(sides: Sides, fates: Sequence[tuple[Fates, Fates]]) -> list[ChangedFate]:
    """Plants of both opening fleets that end otherwise, in the same way, in most seeds. The largest first."""
    found, shared = [], {plant.id for plant in sides.policy.variants[0].fleet.plants}
    for plant in sides.base.variants[0].fleet.plants:
        (before, after), seeds = Counter((_fate(a, plant.id), _fate(b, plant.id)) for a, b in fates).most_common(1)[0]
        if plant.id in shared and before != after and seeds > _ENOUGH * len(fates):
            capacity_mt = sum(furnace.capacity_t for furnace in plant.furnaces) / 1e6
            found.append(ChangedFate(plant.id, plant.name, plant.country, capacity_mt, before, after, seeds))
    return sorted(found, key=lambda fate: (-fate.capacity_mt, fate.plant_id))


def _fate(fates: Fates, plant_id: str) -> str:
    named = ("closes", fates.closed), ("switches", fates.switched), ("closes a furnace", fates.furnace_closed)
    return next((name for name, plants in named if plant_id in plants), "carries on")
