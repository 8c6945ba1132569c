"""What a price regime forecasts, and the costs of the committed fleet that it starts from."""

from typing import NamedTuple

import numpy as np

from agents.economics.costs.margins import MarginForecast
from agents.economics.finance import Array
from agents.economics.valuation.outlook import PriceImpact
from events.inputs.technology import Product
from sim.engine.expectations.conditions import MarketConditions


class FleetCosts(NamedTuple):
    """Unit costs and capacities, with the rows of `Committed` and a column a year, this year first."""

    usd_t: Array
    capacity_t: Array  # what it can make


class PricePath(NamedTuple):
    """One product's expected price in USD/t, with a column a year, this year first."""

    fleet: FleetCosts
    world_usd_t: Array  # the premium included
    premium_usd_t: Array  # for a shortage
    local_usd_t: Array | float = 0.0  # by country: how far its price moves beyond the world's


class Forecast(NamedTuple):
    paths: dict[Product, PricePath]
    scrap_rise_usd_t: Array | float  # by country and year, beyond following iron
    price_impact: dict[str, PriceImpact]  # by country; empty where new capacity is not expected to move prices


def fleet_costs(
    conditions: MarketConditions, product: Product, costing: MarginForecast, iron_premium_usd_t: float = 0.0
) -> FleetCosts:
    """The committed fleet's costs. A furnace that ran starts from its real cost, and moves as `costing` expects."""
    assumptions, committed = conditions.assumptions, conditions.committed[product]
    costs = costing.unit_costs(committed.points)
    costs += np.nan_to_num(committed.cost_usd_t - costs[:, 0])[:, None]
    if iron_premium_usd_t:
        iron = [name for name, commodity in assumptions.scenario.commodities.items() if commodity.product]
        costs += iron_premium_usd_t * committed.charged_t(*iron)[:, None]
    availability = assumptions.availability[committed.rows, assumptions.calendar.ahead(conditions.state.year)]
    runs = committed.runs(np.arange(assumptions.calendar.horizon))
    return FleetCosts(costs, committed.capacity_t[:, None] * availability * runs)
