"""The rents that investors expect: on fuel, on scrap quality, and for green steel."""

from collections.abc import Iterator

import numpy as np

from agents.economics.costs.margins import MarginForecast
from agents.economics.costs.rents import Certificates, ExpectedRents, Premium
from agents.economics.finance import Array
from events.inputs.values import in_year
from markets.arrays import sums
from markets.prepared.curves import fuel_rent
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.market.curves import fuel_supplies


def expected_rents(conditions: MarketConditions) -> ExpectedRents:
    rents = ExpectedRents(_fuel(conditions), _quality(conditions))
    if not conditions.state.scenario.mandates:
        return rents
    rents = ExpectedRents(rents.fuel_usd, rents.quality_usd_t, (), _iron_co2(conditions))
    today = MarginForecast(conditions.assumptions, conditions.state.year, {}, {}, rents=rents)
    return ExpectedRents(rents.fuel_usd, rents.quality_usd_t, tuple(_premiums(conditions, today)), rents.iron_co2)


def _fuel(conditions: MarketConditions) -> dict[str, Array]:
    """Each fuel's rent: today's, or if that is more, the rent once what is committed burns its share."""
    assumptions, state, calendar = conditions.assumptions, conditions.state, conditions.assumptions.calendar
    assert state.market is not None
    lag, use = state.scenario.finance.construction_years, _fuel_committed(conditions)
    rents = {carrier: np.zeros((len(calendar.countries), calendar.horizon)) for carrier in assumptions.fuel_limits}
    for supply in fuel_supplies(assumptions, state.year + lag):
        today = state.market.fuel_rents_usd.get(supply.carrier, {}).get(supply.country, 0.0)
        row = rents[supply.carrier][calendar.row[supply.country]]
        row[:], row[lag:] = today, max(today, fuel_rent(supply, use[supply.carrier][calendar.row[supply.country]] + 1))
    return rents


def _fuel_committed(conditions: MarketConditions) -> dict[str, Array]:
    """By limited carrier and country: what is burnt once today's orders have started."""
    calendar, lag = conditions.assumptions.calendar, conditions.state.scenario.finance.construction_years
    use = {carrier: np.zeros(len(calendar.countries)) for carrier in conditions.assumptions.fuel_limits}
    for committed in conditions.committed.values():
        capacity_t = committed.capacity_t * committed.runs(lag)
        for points in committed.points:
            balance = points.route.energy_balance
            output_t = (points.scale * points.utilisation)[:, 0] * capacity_t[points.at]
            reductant = balance.reductant[points.rows, conditions.state.year + lag - calendar.first_year]
            for carrier, burnt in use.items():
                units = (points.shares * balance.units_of(carrier)[reductant]).sum(axis=1)
                burnt += sums(points.rows, units * output_t, len(burnt))
    return use


def _quality(conditions: MarketConditions) -> dict[str, Array]:
    market, scenario, calendar = conditions.state.market, conditions.state.scenario, conditions.assumptions.calendar
    if market is None or not market.scrap_rents_usd_t:
        return {}
    rent, ceiling = (
        np.array([[table.get(country, 0.0)] for country in calendar.countries]).repeat(calendar.horizon, axis=1)
        for table in (market.scrap_rents_usd_t, market.scrap_ceilings)
    )
    return {name: rent * ((name in scenario.scraps) - ceiling) for name in scenario.commodities}


def _iron_co2(conditions: MarketConditions) -> dict[str, Array]:
    """Iron's embedded CO2: a country's mean, or else the world's. A form that nobody makes qualifies for nothing."""
    chain = conditions.chain
    embedded = sum(chain.embedded[chain.outputs.node, scope - 1] for scope in set(conditions.assumptions.boundary))
    co2_t = conditions.by_cold_output(chain.outputs.t * embedded)
    return {
        name: np.divide(co2_t[name], t, out=np.full(len(t), co2_t[name].sum() / t.sum()), where=t > 0)
        for name, t in conditions.output_t.items()
        if t.any()
    }


def _premiums(conditions: MarketConditions, today: MarginForecast) -> Iterator[Premium]:
    """The buy-out price while committed furnaces cannot cover a mandate; once they can, what it takes to run them."""
    assumptions, state, calendar = conditions.assumptions, conditions.state, conditions.assumptions.calendar
    assert state.market is not None
    years = range(state.year, state.year + calendar.horizon)
    for name, mandate in state.scenario.mandates.items():
        certificates, supply = Certificates(mandate, assumptions), np.zeros(len(years))
        for committed in conditions.committed.values():
            earned = today.certificates(certificates, committed.points) * committed.runs(np.arange(len(years)))
            supply += (earned * committed.capacity_t[:, None] * state.scenario.market.normal_utilisation).sum(axis=0)
        rows = [calendar.row[country] for country in calendar.places.select(mandate.places)]
        required = assumptions.demand_t[rows, calendar.ahead(state.year)].sum(axis=0)
        required *= [in_year(mandate.share, year) * mandate.holds_in(year) for year in years]
        lead = state.scenario.finance.construction_years + state.scenario.expectations.mandate_lead_years
        soon = min(lead, len(years) - 1)
        uncovered_t, outcome = float(max(required[soon] - supply[soon], 0.0)), state.market.mandates.get(name)
        premium = np.array([in_year(mandate.buy_out_usd_t, year) for year in years]) * (required > 0)
        if not uncovered_t:
            premium = np.minimum(premium, outcome.premium_usd_t if outcome and not outcome.bought_out_t else 0.0)
        premium[0] = outcome.premium_usd_t if outcome else 0.0
        yield Premium(certificates, premium, uncovered_t)
