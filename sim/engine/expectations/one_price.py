"""The price regime of `world`: the market's duals are today's prices, and only their change is forecast."""

import numpy as np

from agents.economics.costs.margins import MarginForecast
from agents.economics.finance import Array
from agents.economics.valuation.outlook import PriceImpact
from events.inputs.technology import Product
from markets.arrays import sums
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.forecast import Forecast, PricePath, fleet_costs
from sim.engine.expectations.responses import Response, scrap_response, steel_response

STEEL_PRICED_AT_WORKS = True


def forecast(conditions: MarketConditions, carbon_factor: float) -> Forecast:
    """Iron's price rises with each country's costs, like for like. Steel's answers to those and to its market."""
    assumptions, scenario, paths = conditions.assumptions, conditions.state.scenario, dict[Product, PricePath]()
    buying, selling = conditions.level(conditions.buying), conditions.level(conditions.ex_works)
    scrap = scrap_response(conditions)
    buying = buying | {name: buying[name] + scrap.rise_usd_t for name in scenario.scraps if scrap and name in buying}
    for product in conditions.products:
        costing = MarginForecast(assumptions, conditions.state.year, buying, selling, carbon_factor)
        rows, fleet = conditions.committed[product].rows, fleet_costs(conditions, product, costing)
        if scenario.investor_memory and not scenario.decisions.foresight:
            fleet.usd_t[:, 0] = fleet.usd_t[:, 1]  # remembered prices already hold the return of fuels to their mean
        capacity = sums(rows, fleet.capacity_t, len(assumptions.demand_t))
        rise = sums(rows, fleet.capacity_t * (fleet.usd_t - fleet.usd_t[:, :1]), len(capacity))
        world = rise.sum(axis=0) / np.maximum(capacity.sum(axis=0), 1.0)
        rise = np.where(capacity > 0, rise / np.maximum(capacity, 1.0), world)
        if product == "iron":
            made = {name: bool(scenario.commodities[name].product) for name in conditions.melted}
            buying = buying | {name: buying[name] + (rise if is_iron else world) for name, is_iron in made.items()}
        else:
            steel, made_t = steel_response(conditions, rise, capacity), conditions.made_t(product)
            rise, world = steel.rise_usd_t, made_t @ steel.rise_usd_t / max(made_t.sum(), 1.0)
        price = conditions.mean_ex_works(product) + world
        paths[product] = PricePath(fleet, price, 0 * price, rise - (price - price[0]))
    return Forecast(paths, scrap.rise_usd_t if scrap else 0.0, _price_impact(conditions, steel, scrap))


def _price_impact(conditions: MarketConditions, steel: Response, scrap: Response | None) -> dict[str, PriceImpact]:
    nothing = 0 * steel.impact_usd_t
    slopes = np.array([steel.impact_usd_t, scrap.impact_usd_t if scrap else nothing]).round(12)
    impacts = map(PriceImpact, *slopes.tolist(), (_dearest_scrap_usd_t(conditions) if scrap else nothing).tolist())
    return dict(zip(conditions.assumptions.calendar.countries, impacts, strict=True))


def _dearest_scrap_usd_t(conditions: MarketConditions) -> Array:
    """By country: how far scrap can rise before the cheapest iron that can make a whole charge takes its place."""
    scenario, rules = conditions.state.scenario, conditions.state.scenario.expectations
    melters = [x for x in scenario.technologies.values() if x.product == "steel"]
    feeds = {name for x in melters for name, feed in x.feeds.items() if feed.max_share == 1}
    iron = [
        usd_t for name, usd_t in conditions.delivered.items() if name in feeds and scenario.commodities[name].product
    ]
    today = conditions.buying[next(name for name in scenario.scraps if name in conditions.buying)]
    rise = np.min([*iron, (1 + rules.most_scrap_rise) * today], axis=0) - today
    return np.asarray(np.maximum(rise, rules.least_scrap_rise * today))
