"""The one cost model. Bids, forecasts and books all call it; only `verify` keeps sums of its own.

A cell is a country's row and a year's column, or several of each, so figures are numbers or arrays alike.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from agents.economics.assumptions import Assumptions, Route
from agents.economics.finance import Array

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
        """What it saves by standing still."""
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
    """Those within the carbon boundary."""
    return sum(emissions_t(route, scope, scale, by_feed) for scope in sorted(set(assumptions.boundary)))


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
    """Of a tonne, without its materials: [feed, country, year]. The part that size scales, and the rest."""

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
    """It never exceeds the opex."""
    subsidies = route.opex_subsidies
    if not subsidies.windows:
        return 0.0
    return np.minimum(subsidies.share[cell] * opex_usd + subsidies.amount[cell] * output_t, opex_usd)
