"""World prices from the cost curves: this year's, and each later year's on the fleet that is committed."""

from typing import NamedTuple

import numpy as np

from agents.economics.finance import Array
from agents.economics.margins import MarginForecast
from events.technology import Product
from markets.arrays import running_total, sums
from markets.curve import CostCurve
from sim.engine.conditions import MarketConditions
from sim.engine.expectations import Response, scrap_response, steel_response


class Curves(NamedTuple):
    """One product's cost curves. Tables have the rows of `Committed`; arrays have a column a year, this first."""

    costs_usd_t: Array
    capacities_t: Array
    price_usd_t: Array  # the premium included
    premium_usd_t: Array
    local: Response | None = None  # with offer curves: how each country's price moves from today's
    scrap: Response | None = None  # for steel: how scrap's does, beyond following iron


def forecast(conditions: MarketConditions, carbon_factor: float = 1.0) -> dict[Product, Curves]:
    """Iron first. Steel then follows the cost of the iron at hand, and the iron price for all else that it melts."""
    assumptions, year = conditions.assumptions, conditions.state.year
    buying, selling = conditions.level(conditions.buying), conditions.level(conditions.ex_works)
    if conditions.state.scenario.offer_curves:
        return _from_todays_prices(conditions, buying, selling, carbon_factor)
    curves: dict[Product, Curves] = {}
    if "iron" in conditions.products:
        costing = MarginForecast(assumptions, year, buying, selling, carbon_factor)
        iron = curves["iron"] = _curves(conditions, "iron", costing, _iron_demand_t(conditions), 0.0)
        rise, local_rise = iron.price_usd_t - iron.price_usd_t[0], _local_rise(conditions, iron)
        hot = [name for name in buying if assumptions.cold(name) != name]
        buying = buying | {name: buying[name] + (local_rise if name in hot else rise) for name in melted(conditions)}
    costing = MarginForecast(assumptions, year, buying, selling, carbon_factor)
    passed_on = float(curves["iron"].premium_usd_t[0]) if curves else 0.0
    curves["steel"] = _curves(conditions, "steel", costing, _world(conditions, assumptions.demand_t), passed_on)
    return curves


def _from_todays_prices(
    conditions: MarketConditions, buying: dict[str, Array], selling: dict[str, Array], carbon_factor: float
) -> dict[Product, Curves]:
    """The market has set the level. The curves give only how each country's costs will change, like for like."""
    assumptions, scenario, curves = conditions.assumptions, conditions.state.scenario, dict[Product, Curves]()
    scrap = scrap_response(conditions)
    buying = buying | {name: buying[name] + scrap.rise_usd_t for name in scenario.scraps if scrap and name in buying}
    for product in conditions.products:
        forecast = MarginForecast(assumptions, conditions.state.year, buying, selling, carbon_factor)
        rows, (costs, capacities) = conditions.committed[product].rows, _committed(conditions, product, forecast, 0.0)
        capacity = sums(rows, capacities, len(assumptions.demand_t))
        if scenario.investor_memory and not scenario.decisions.foresight:
            costs[:, 0] = costs[:, 1]  # remembered prices already hold the return of fuels to their mean
        rise = sums(rows, capacities * (costs - costs[:, :1]), len(capacity))
        world = rise.sum(axis=0) / np.maximum(capacity.sum(axis=0), 1.0)
        rise = np.where(capacity > 0, rise / np.maximum(capacity, 1.0), world)
        if product == "iron":
            local = Response(rise, np.zeros(len(rise)))
            buying = buying | {
                name: buying[name] + (rise if scenario.commodities[name].product else world)
                for name in melted(conditions)
            }
        else:
            local, made = steel_response(conditions, rise, capacity), conditions.made_t(product)
            world = made @ local.rise_usd_t / max(made.sum(), 1.0)
        price = conditions.mean_ex_works(product) + world
        curves[product] = Curves(costs, capacities, price, 0 * price, local, scrap)
    return curves


def melted(conditions: MarketConditions) -> list[str]:
    """The feeds of steel furnaces that have a price: iron, and scrap, which stands in for it."""
    technologies = conditions.state.scenario.technologies.values()
    return sorted({name for t in technologies if t.product == "steel" for name in t.feeds if name in conditions.buying})


def _curves(
    conditions: MarketConditions, product: Product, costing: MarginForecast, demand_t: Array, iron_premium_usd_t: float
) -> Curves:
    assumptions, market = conditions.assumptions, conditions.state.scenario.market
    ahead = np.arange(assumptions.calendar.horizon)
    costs, capacities = _committed(conditions, product, costing, iron_premium_usd_t)
    rule = {"clearing_share": market.clearing_share, "premium_usd_t": market.shortage_premium_usd_t}
    price, premium = np.full(len(ahead), conditions.mean_ex_works(product)), np.zeros(len(ahead))
    for year in np.flatnonzero(capacities.any(axis=0)):  # with no furnace at all, the marginal price stands
        curve = CostCurve(costs[:, year], capacities[:, year])
        price[year] = curve.price(demand_t[year], ramp=market.shortage_ramp, **rule)
        premium[year] = curve.premium(demand_t[year], ramp=market.shortage_ramp, **rule)
    if market.lasting_premium_usd_t is not None:
        excess = np.maximum(premium - market.lasting_premium_usd_t, 0.0)
        excess[: conditions.state.scenario.finance.construction_years + 1] = 0.0
        price, premium = price - excess, premium - excess
    return Curves(costs, capacities, price, premium)


def _committed(
    conditions: MarketConditions, product: Product, costing: MarginForecast, iron_premium_usd_t: float
) -> tuple[Array, Array]:
    """Each period's unit cost, and what it can make, in each year."""
    assumptions, committed = conditions.assumptions, conditions.committed[product]
    costs = costing.unit_costs(committed.plans)
    costs += np.nan_to_num(committed.cost_usd_t - costs[:, 0])[:, None]
    if iron_premium_usd_t:
        iron = [name for name, commodity in assumptions.scenario.commodities.items() if commodity.product]
        costs += iron_premium_usd_t * committed.charged_t(*iron)[:, None]
    availability = assumptions.availability[committed.rows, assumptions.calendar.ahead(conditions.state.year)]
    return costs, committed.capacity_t[:, None] * availability * committed.runs(np.arange(assumptions.calendar.horizon))


def _local_rise(conditions: MarketConditions, iron: Curves) -> Array:
    """How each country's mean cost of iron moves from today's, with the shortage premium; else the world price."""
    rows, countries = conditions.committed["iron"].rows, len(conditions.assumptions.demand_t)
    capacity, cost = (sums(rows, x, countries) for x in (iron.capacities_t, iron.capacities_t * iron.costs_usd_t))
    mean = np.divide(cost, capacity, out=np.full_like(cost, np.nan), where=capacity > 0) + iron.premium_usd_t
    rise = mean - mean[:, :1]
    return np.where(np.isnan(rise), iron.price_usd_t - iron.price_usd_t[0], rise)


def _iron_demand_t(conditions: MarketConditions) -> Array:
    """Today's output, plus the charge for more steel, less the growth in scrap at today's rate of collection."""
    assumptions, scenario = conditions.assumptions, conditions.state.scenario
    feeds = melted(conditions)
    chain, sites = conditions.chain, conditions.chain.sites
    steel = conditions.committed["steel"]
    charged = chain.flows.by_furnace(chain.inputs)[steel.number[steel.made_t > 0]]
    used = {name: running_total(charged[:, sites.column[name]]) for name in feeds}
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
