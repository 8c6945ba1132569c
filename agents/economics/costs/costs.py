"""The one cost model. Bids, forecasts and books all call it; only `verify` keeps sums of its own.

A cell is a country's row and a year's column, or several of each, so figures are numbers or arrays alike.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from agents.economics.assumptions.assumptions import Assumptions, Route
from agents.economics.assumptions.charge import cheapest_charge
from agents.economics.finance import Array
from events.errors import InputError
from events.inputs.technology import Feed

Cell: TypeAlias = tuple[Any, Any]
Figure: TypeAlias = Any
"""A number, or an array of them."""

ByFeed: TypeAlias = Callable[[Array], Array]
"""Reads a [feed, country, year] table at the cell: each feed apart, or mixed in a charge."""


class ChargeCosts(NamedTuple):
    """What depends on the feed, per tonne of output, besides the price of the feed itself."""

    energy_usd_t: Figure
    carbon_usd_t: Figure


class Costs(NamedTuple):
    """A furnace's operating costs in USD, before subsidies. Debt is apart."""

    materials: Figure
    energy: Figure
    carbon: Figure
    storage: Figure
    fixed: Figure

    @property
    def running(self) -> Figure:
        """The costs that standing still saves."""
        return self.materials + self.energy + self.storage + self.carbon

    @property
    def opex(self) -> Figure:
        """What an opex subsidy is a share of."""
        return self.materials + self.energy + self.storage + self.fixed


def emissions_t(route: Route, scope: int, scale: Figure, by_feed: ByFeed) -> Array:
    """One scope's tCO2 per tonne of output. Raw materials bring theirs, whatever the furnace's size."""
    own: Array = by_feed(route.energy_balance.scopes_t[scope - 1]) * scale
    if scope != 3:
        return own
    shape = route.energy_balance.energy_usd.shape
    return own + by_feed(np.broadcast_to(np.array(route.material_co2_t)[:, None, None], shape))


def counted_emissions_t(route: Route, assumptions: Assumptions, scale: Figure, by_feed: ByFeed) -> Figure:
    """The tCO2 per tonne of output that lie within the carbon boundary."""
    return sum(emissions_t(route, scope, scale, by_feed) for scope in sorted(set(assumptions.boundary)))


def materials_usd_t(feed: Feed, price_usd_t: Figure, others_usd_t: Mapping[str, Figure]) -> Figure:
    """Materials in a tonne = ratio x (the feed's price + its dependents'). A dependent with no price is left out."""
    needs = [t * others_usd_t[name] for name, t in feed.dependents.items() if name in others_usd_t]
    return feed.ratio * (price_usd_t + sum(needs))


def charge_costs(
    route: Route, assumptions: Assumptions, scale: Figure, by_feed: ByFeed, carbon_price_usd_t: Figure
) -> ChargeCosts:
    energy_usd_t = by_feed(route.energy_balance.energy_usd) * scale
    return ChargeCosts(energy_usd_t, counted_emissions_t(route, assumptions, scale, by_feed) * carbon_price_usd_t)


def operating_costs(
    route: Route,
    assumptions: Assumptions,
    cell: Cell,
    scale: Figure,
    *,
    output_t: Figure,
    capacity_t: Figure,
    materials_usd: Figure = 0.0,
    energy_usd: Figure = 0.0,
    carbon_usd: Figure = 0.0,
) -> Costs:
    """The costs of the charge, as the market or a forecast has them, with those that hold on any charge."""
    storage = route.energy_balance.stored_t[cell] * scale * output_t * assumptions.storage_usd_t[cell]
    return Costs(materials_usd, energy_usd, carbon_usd, storage, route.fixed_usd_t[cell] * capacity_t)


def running_costs_by_feed(
    route: Route, assumptions: Assumptions, years: slice, carbon_price_usd_t: Array
) -> tuple[Array, Figure]:
    """A tonne's running costs without materials, [feed, country, year]: the part that size scales, and the rest."""

    def running_usd_t(scale: float) -> Array:
        energy, carbon = charge_costs(route, assumptions, scale, lambda table: table[..., years], carbon_price_usd_t)
        running: Array = operating_costs(
            route, assumptions, (slice(None), years), scale,
            output_t=1.0, capacity_t=1.0, energy_usd=energy, carbon_usd=carbon,
        ).running  # fmt: skip
        return running

    unsized = running_usd_t(0.0) if 3 in assumptions.boundary else 0.0
    return running_usd_t(1.0) - unsized, unsized


def opex_subsidy_usd(route: Route, cell: Cell, opex_usd: Figure, output_t: Figure) -> Figure:
    """Subsidy = share x opex + amount x output, in USD, and never more than the opex."""
    subsidies = route.opex_subsidies
    if not subsidies.windows:
        return 0.0
    return np.minimum(subsidies.share[cell] * opex_usd + subsidies.amount[cell] * output_t, opex_usd)


def recipe_usd_t(
    route: Route, assumptions: Assumptions, cell: Cell, scale: float, prices: Mapping[str, float]
) -> float:
    """Feeds and energy on the cheapest charge, for a furnace with no books to go by; zero if it has no charge.

    `prices` are by cold commodity. Unlike a forecast, this leaves out fluxes, and picks the charge without its carbon.
    """
    feeds, commodities = route.technology.feeds, assumptions.scenario.commodities
    energy_usd_t, _ = charge_costs(route, assumptions, scale, lambda table: table[:, *cell], 0.0)
    by_feed = {
        name: materials_usd_t(feed, prices[assumptions.cold(name)], {}) + energy
        for (name, feed), energy in zip(feeds.items(), energy_usd_t.tolist(), strict=True)
        if assumptions.cold(name) in prices
    }
    if charge := cheapest_charge(route.technology, by_feed):
        return float(sum([share * by_feed[name] for name, share in zip(feeds, charge, strict=True) if share]))
    if unpriced := [assumptions.cold(name) for name in feeds if commodities[name].product and name not in by_feed]:
        fix = f"Give commodities.{unpriced[0]}.reference_price_usd_t."
        raise InputError(f"An opex subsidy on {route.name} needs a price for its feed in the first year. {fix}")
    return 0.0


def recipe_co2_t(route: Route, assumptions: Assumptions, cell: Cell, near: Sequence[Route]) -> float:
    """Embedded tCO2 a tonne, on a charge of hot iron from `near` first, then raw materials, then bought iron."""
    makers, order = {}, {}
    for name in route.technology.feeds:
        own = [other for other in near if name in other.hot_outputs]
        makers[name] = own or [other for other in assumptions.routes.values() if assumptions.cold(name) in other.sells]
        order[name] = 0.0 if own else 2.0 if makers[name] else 1.0
    charge = cheapest_charge(route.technology, order) or (1 / len(order),) * len(order)
    total, own_t = 0.0, counted_emissions_t(route, assumptions, 1.0, lambda table: table[:, *cell])
    for index, (name, feed) in enumerate(route.technology.feeds.items()):
        if charge[index]:
            iron_t = max((recipe_co2_t(maker, assumptions, cell, near) for maker in makers[name]), default=0.0)
            total += charge[index] * float(own_t[index] + feed.ratio * iron_t)
    return total
