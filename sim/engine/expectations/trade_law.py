"""What investors read in the law: how tariffs and border charges will change the cost of each lane for steel."""

import numpy as np

from agents.economics.assumptions.assumptions import MT
from agents.economics.finance import Array
from events.inputs.policy import CarbonBorder, Tariff
from events.inputs.values import ByYear
from markets.arrays import Ints, Mask, sums
from markets.prepared.tariffs import border_rate
from sim.engine.expectations.conditions import MarketConditions


def shut_out_t(conditions: MarketConditions, flows: Array, scale_usd_t: float) -> Array:
    """The imports that each country would lose in each year at today's prices, less the exports."""
    scenario, calendar = conditions.state.scenario, conditions.assumptions.calendar
    if not scenario.investors_do("read_trade_law"):
        return np.zeros((len(flows), calendar.horizon))
    origin, destination = np.nonzero(flows)  # the lanes in use
    rise, among = np.zeros((len(origin), calendar.horizon)), calendar.members
    for name, tariff in scenario.tariffs.items():
        if _is_foreseen(tariff, conditions):
            taxed = among(tariff.origin)[origin] & among(tariff.destination)[destination] & (origin != destination)
            duty = _duty_usd_t(name, tariff, float(flows[origin, destination][taxed].sum()), scale_usd_t, conditions)
            rise[taxed] += duty - duty[0]
    charge = np.zeros_like(rise)
    for border in scenario.carbon_borders.values():
        if _is_foreseen(border, conditions):
            inward = ~among(border.places)[origin] & among(border.places)[destination]
            charge = np.maximum(charge, inward[:, None] * _charge_usd_t(border, origin, destination, conditions))
    rise += charge - charge[:, :1]
    growth = np.minimum(-rise / scale_usd_t, scenario.expectations.largest_lane_growth)  # in logs
    lost = flows[origin, destination, None] * -np.expm1(growth)
    return sums(destination, lost, len(flows)) - sums(origin, lost, len(flows))


def _is_foreseen(policy: Tariff | CarbonBorder, conditions: MarketConditions) -> bool:
    """Whether investors know of a policy on steel. One with no date of announcement needs foresight."""
    scenario, announced = conditions.state.scenario, policy.announced_year
    known = scenario.decisions.foresight if announced is None else announced <= conditions.state.year
    return known and scenario.steel in scenario.select_commodities(policy.commodity)


def _path(series: ByYear, conditions: MarketConditions) -> Array:
    return conditions.assumptions.calendar.path(series, conditions.state.year)


def _in_force(policy: Tariff | CarbonBorder, conditions: MarketConditions) -> Mask:
    calendar = conditions.assumptions.calendar
    return calendar.in_force(policy)[calendar.ahead(conditions.state.year)]


def _duty_usd_t(name: str, tariff: Tariff, traded_t: float, scale_usd_t: float, conditions: MarketConditions) -> Array:
    """The duty on the last tonne. Under a quota, that is what would hold trade to it, up to the full duty."""
    full: Array = _path(tariff.usd_t, conditions) + _path(tariff.rate, conditions) * conditions.mean_ex_works("steel")
    full *= _in_force(tariff, conditions)
    if tariff.duty_free_mt is None:
        return full
    quota_t = np.maximum(_path(tariff.duty_free_mt, conditions) * MT, 1.0)
    today = min(conditions.marginal.rents.quotas.get(name, 0.0), full[0]) if traded_t < 1.001 * quota_t[0] else full[0]
    duty: Array = np.clip(today + scale_usd_t * np.log(max(traded_t, 1.0) / quota_t), 0.0, full)
    return duty


def _charge_usd_t(border: CarbonBorder, origin: Ints, destination: Ints, conditions: MarketConditions) -> Array:
    """A border's charge by lane and year, on each origin's mean emissions today."""
    assumptions, state = conditions.assumptions, conditions.state
    trade, steel = conditions.chain.trade, conditions.shipments_of(state.scenario.steel)
    embedded = np.asarray(sum(trade.embedded[steel, scope - 1] for scope in {*assumptions.boundary}))
    co2_t = sums(trade.origin[steel], embedded, len(assumptions.calendar.countries))
    price = assumptions.carbon_price_usd_t[:, assumptions.calendar.ahead(state.year)]
    phase = _path(border.phase_in, conditions) * _in_force(border, conditions)
    mean_t = co2_t / np.maximum(conditions.made_t("steel"), 1.0)
    charge: Array = np.maximum(border_rate(price[origin], price[destination], phase), 0.0) * mean_t[origin, None]
    return charge
