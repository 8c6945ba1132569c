"""How each country's price will move from today's, where buying habits keep markets apart.

The market is taken as straight lines about this year's outcome. For each year ahead, the rises p (USD/t) solve

    (diag(s + a + L 1) - L) p = g,        L[i, j] = (trade[i, j] + trade[j, i]) / scale

    s   what a country's supply gains and its demand loses as its price rises, t a year for each USD/t
    L   what two countries' trade gains with the gap between their prices, in the same unit
    a   the same for the trade that any country finds, even with no lanes: `any_trade_mt` / scale
    g   what a country would lack at today's prices, t a year
"""

from typing import NamedTuple

import numpy as np

from agents.economics.finance import Array
from events.inputs.market_rules import BuyingHabits
from markets.arrays import sums
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.trade_law import shut_out_t

_AS_ONE = 100  # with no habits, links this many times as strong make all prices move nearly as one


class Response(NamedTuple):
    rise_usd_t: Array  # [country, year], this year first
    impact_usd_t: Array  # by country: the fall in its price for each further tonne a year on offer there


def steel_response(conditions: MarketConditions, cost_rise: Array, capacity_t: Array) -> Response:
    """Steel's rise, for g = supply x cost rise + new demand - new output + imports shut out, by country and year."""
    scenario, assumptions = conditions.state.scenario, conditions.assumptions
    rules, price, made = scenario.offer_curves, conditions.ex_works[scenario.steel], conditions.made_t("steel")
    assert rules is not None
    furnaces_in_line = 1 + np.minimum(conditions.made_t("iron") / np.maximum(made, 1.0), 1.0)
    supply = capacity_t[:, 0] / (rules.slope_usd_t * (1 + rules.steepening) / 2 * furnaces_in_line)
    demand = assumptions.demand_t[:, assumptions.calendar.ahead(conditions.state.year)]
    elasticity = -scenario.price_response.demand_elasticity if scenario.price_response else 0.0
    flows = conditions.shipped_t(scenario.steel)
    inverse = _inverse(conditions, flows, supply + elasticity * demand[:, 0] / np.maximum(price, 1.0))
    growth = np.divide(demand, demand[:, :1], out=np.ones_like(demand), where=demand[:, :1] > 0) - 1
    new_demand = (demand - demand[:, :1]) * (demand[:, :1] == 0)
    shortage = flows @ growth + new_demand - rules.pivot * (capacity_t - capacity_t[:, :1])
    anchor = _any_trade(conditions) * (made @ cost_rise / max(made.sum(), 1.0))
    passed_on = inverse @ (supply[:, None] * cost_rise + anchor + shut_out_t(conditions, flows, _scale(conditions)))
    return Response(
        _rounded(passed_on + _until_ready(conditions, inverse @ shortage, price)), inverse.diagonal().copy()
    )


def scrap_response(conditions: MarketConditions) -> Response | None:
    """Scrap's rise, for g = the growth in committed furnaces' need - the growth in its supply."""
    scenario, assumptions = conditions.state.scenario, conditions.assumptions
    scrap = next((name for name in scenario.scraps if name in conditions.buying), None)
    if scrap is None or not scenario.price_response or not scenario.offer_curves:
        return None
    flows, price = conditions.shipped_t(scrap), np.nan_to_num(conditions.buying[scrap], nan=1.0).clip(1.0)
    steel, collected = conditions.committed["steel"], flows.sum(axis=1)
    runs, t = steel.runs(np.arange(assumptions.calendar.horizon)), steel.capacity_t * scenario.offer_curves.pivot
    changes = ~runs.all(axis=1)
    need = sums(steel.rows[changes], (t * steel.charged_t(scrap))[changes, None] * runs[changes], len(price))
    ahead = assumptions.calendar.ahead(conditions.state.year)
    listed = sum(
        assumptions.supply_t[name][:, ahead] for name, x in scenario.supply.items() if x.commodity == scrap
    ) + np.zeros_like(need)
    growth = np.divide(listed, listed[:, :1], out=np.ones_like(need), where=listed[:, :1] > 0) - 1
    replaced = scenario.expectations.scrap_substitution * conditions.made_t("steel")
    slope = scenario.price_response.scrap_elasticity * collected / price + replaced
    inverse = _inverse(conditions, flows, slope)
    rise = _until_ready(conditions, inverse @ (need - need[:, :1] - collected[:, None] * growth), price)
    return Response(_rounded(rise), inverse.diagonal().copy())


def _inverse(conditions: MarketConditions, flows: Array, slope: Array) -> Array:
    """The system's inverse: the rise in each country's price for a tonne a year that is lacking in each."""
    abroad = (flows + flows.T) * (1 - np.eye(len(flows)))
    if not conditions.has_habits:
        abroad = _AS_ONE * (abroad + np.outer(slope, slope) / max(slope.sum(), 1.0))
    links = abroad / _scale(conditions)
    return np.asarray(np.linalg.inv(np.diag(slope + links.sum(axis=1) + _any_trade(conditions)) - links), dtype=float)


def _scale(conditions: MarketConditions) -> float:
    habits = conditions.state.scenario.buying_habits
    return (habits or BuyingHabits()).scale_usd_t


def _any_trade(conditions: MarketConditions) -> float:
    return conditions.state.scenario.expectations.any_trade_mt * 1e6 / _scale(conditions)


def _until_ready(conditions: MarketConditions, rise: Array, price: Array) -> Array:
    """A rise held from the building time on, as nothing later is committed, and within `largest_price_move`."""
    scenario = conditions.state.scenario
    lag, most = scenario.finance.construction_years, scenario.expectations.largest_price_move * price[:, None]
    rise[:, lag:] = rise[:, lag, None]
    return np.clip(rise, -most, most)


def _rounded(rise: Array) -> Array:
    """A rise in cents, since the last digits of an inverse depend on the linear algebra library's threads."""
    return rise.round(2)
