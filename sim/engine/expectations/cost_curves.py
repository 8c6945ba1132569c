"""The price regime of `steel-iq`: each year's world price is read off the committed fleet's cost curve."""

import numpy as np

from agents.economics.costs.margins import MarginForecast
from agents.economics.finance import Array
from events.inputs.technology import Product
from markets.arrays import running_total, sums
from markets.curve import CostCurve
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.forecast import Forecast, PricePath, fleet_costs

STEEL_PRICED_AT_WORKS = False


def forecast(conditions: MarketConditions, carbon_factor: float) -> Forecast:
    """Iron first. Steel then follows the cost of the iron at hand, and the iron price for all else that it melts."""
    assumptions, year, paths = conditions.assumptions, conditions.state.year, dict[Product, PricePath]()
    buying, selling = conditions.level(conditions.buying), conditions.level(conditions.ex_works)
    if "iron" in conditions.products:
        costing = MarginForecast(assumptions, year, buying, selling, carbon_factor)
        iron = paths["iron"] = _path(conditions, "iron", costing, _iron_demand_t(conditions), 0.0)
        rise, local_rise = iron.world_usd_t - iron.world_usd_t[0], _local_rise(conditions, iron)
        hot = [name for name in buying if assumptions.cold(name) != name]
        buying = buying | {name: buying[name] + (local_rise if name in hot else rise) for name in conditions.melted}
    costing = MarginForecast(assumptions, year, buying, selling, carbon_factor)
    passed_on = float(paths["iron"].premium_usd_t[0]) if paths else 0.0
    paths["steel"] = _path(conditions, "steel", costing, _world(conditions, assumptions.demand_t), passed_on)
    return Forecast(paths, 0.0, {})


def _path(
    conditions: MarketConditions, product: Product, costing: MarginForecast, demand_t: Array, iron_premium_usd_t: float
) -> PricePath:
    market, fleet = conditions.state.scenario.market, fleet_costs(conditions, product, costing, iron_premium_usd_t)
    rule = {"clearing_share": market.clearing_share, "premium_usd_t": market.shortage_premium_usd_t}
    price, premium = np.full(len(demand_t), conditions.mean_ex_works(product)), np.zeros(len(demand_t))
    for year in np.flatnonzero(fleet.capacity_t.any(axis=0)):  # with no furnace at all, the marginal price stands
        curve = CostCurve(fleet.usd_t[:, year], fleet.capacity_t[:, year], market.margin_share)
        price[year] = curve.price(demand_t[year], ramp=market.shortage_ramp, **rule)
        premium[year] = curve.premium(demand_t[year], ramp=market.shortage_ramp, **rule)
    if market.lasting_premium_usd_t is not None:
        excess = np.maximum(premium - market.lasting_premium_usd_t, 0.0)
        excess[: conditions.state.scenario.finance.construction_years + 1] = 0.0
        price, premium = price - excess, premium - excess
    return PricePath(fleet, price, premium)


def _local_rise(conditions: MarketConditions, iron: PricePath) -> Array:
    """How each country's mean cost of iron moves from today's, with the shortage premium; else the world price."""
    rows, countries, fleet = conditions.committed["iron"].rows, len(conditions.assumptions.demand_t), iron.fleet
    capacity, cost = (sums(rows, x, countries) for x in (fleet.capacity_t, fleet.capacity_t * fleet.usd_t))
    mean = np.divide(cost, capacity, out=np.full_like(cost, np.nan), where=capacity > 0) + iron.premium_usd_t
    rise = mean - mean[:, :1]
    return np.where(np.isnan(rise), iron.world_usd_t - iron.world_usd_t[0], rise)


def _iron_demand_t(conditions: MarketConditions) -> Array:
    """Today's output, plus the charge for more steel, less the growth in scrap at today's rate of collection."""
    assumptions, scenario, feeds = conditions.assumptions, conditions.state.scenario, conditions.melted
    chain, steel = conditions.chain, conditions.committed["steel"]
    charged = chain.flows.by_furnace(chain.inputs)[steel.number[steel.made_t > 0]]
    used = {name: running_total(charged[:, chain.sites.column[name]]) for name in feeds}
    steel_t, demand_t = conditions.made_t("steel").sum(), _world(conditions, assumptions.demand_t)
    charge_per_t = sum(used[name] for name in feeds) / steel_t if steel_t else 1.0
    iron_t: Array = conditions.made_t("iron").sum() + charge_per_t * (demand_t - demand_t[0])
    for feed in feeds:
        supplies = [assumptions.supply_t[name] for name, supply in scenario.supply.items() if supply.commodity == feed]
        if supplies and (supply_t := _world(conditions, np.sum(supplies, axis=0)))[0]:
            iron_t -= (supply_t - supply_t[0]) * min(used[feed] / supply_t[0], 1.0)
    return np.maximum(iron_t, 0.0)


def _world(conditions: MarketConditions, by_country: Array) -> Array:
    total: Array = by_country[:, conditions.assumptions.calendar.ahead(conditions.state.year)].sum(axis=0)
    return total
