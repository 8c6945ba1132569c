"""What the market did, as events and as each furnace's production."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from agents.economics.books import Production
from events.base import Event
from events.outcomes import GoodsShipped, MandateMet, MarketCleared, PricesSet, Purchase, Shortfall
from events.policy import Scope
from events.state import State
from events.technology import Product
from markets.case import Case, Scopes
from markets.propagation import Chain
from markets.result import Clearing, Node
from sim.engine.conditions import MarketConditions
from sim.engine.forecast import Curves

_SAME_USD_T = 0.025  # prices are rounded to cents, and ties are broken below that


def market_events(
    state: State, case: Case, clearing: Clearing, chain: Chain, boundary: tuple[Scope, ...]
) -> Iterator[Event]:
    year, notes = state.year, state.fit.notes if state.fit and state.year == state.scenario.start_year else ()
    shortfalls = tuple(
        Shortfall(country=short.country, unmet_t=round(short.unmet_t), binding=short.binding)
        for short in clearing.shortfalls
        if round(short.unmet_t)
    )
    yield MarketCleared(
        year=year,
        engine=clearing.engine,
        cost_usd=round(clearing.cost_usd),
        demand_t={demand.country: round(demand.quantity) for demand in case.demand},
        unmet_t=sum(short.unmet_t for short in shortfalls),
        under_use_t=round(clearing.under_use_t),
        shortfalls=shortfalls,
        audited_furnaces=clearing.audit.furnaces,
        violations=clearing.audit.violations,
        warnings=(*notes, *clearing.warnings) or (),
        warm_start=clearing.warm_start,
        **_curve_outcomes(case, clearing),
    )
    for shipment, embedded_t in zip(chain.trade, _embedded_t(case, chain, boundary), strict=True):
        if t := round(shipment.t):
            yield GoodsShipped(
                year=year,
                origin=shipment.origin,
                destination=shipment.destination,
                commodity=shipment.commodity,
                t=t,
                freight_usd=round(shipment.freight_usd),
                tariff_usd=round(shipment.tariff_usd),
                border_charge_usd=round(shipment.border_charge_usd),
                embedded_co2_t=round(embedded_t),
            )


def _embedded_t(case: Case, chain: Chain, boundary: tuple[Scope, ...]) -> Iterator[float]:
    """Each shipment's CO2. Under the smallest charge the solver sends a country's cleanest goods across the border.

    Where reshuffling is limited, that counts only as far as the limit and the phase-in allow. The rest of every
    shipment from outside is at its origin's mean, so that totals hold.
    """
    limited = [border for border in case.carbon_borders if border.own_share < 1]
    tonnes, co2_t = defaultdict[tuple[str, str], float](float), defaultdict[tuple[str, str], float](float)
    for shipment in chain.trade if limited else ():
        tonnes[shipment.origin, shipment.commodity] += shipment.t
        co2_t[shipment.origin, shipment.commodity] += _within(boundary, shipment.embedded)
    for shipment in chain.trade:
        own_t, key = _within(boundary, shipment.embedded), (shipment.origin, shipment.commodity)
        shares = [x.own_share * x.phase_in for x in limited if key[0] not in x.countries and key[1] in x.commodity]
        share = max(shares, default=1.0)
        yield (
            own_t
            if share == 1 or not tonnes[key]
            else share * own_t + (1 - share) * shipment.t * co2_t[key] / tonnes[key]
        )


def _curve_outcomes(case: Case, clearing: Clearing) -> dict[str, Any]:
    """The fields of `MarketCleared` that the case's curves, limits and mandates give, where they are not zero."""
    assert clearing.prices is not None
    rents, forgone = clearing.prices.rents, clearing.forgone_t
    scrap = {country: rent for country, rent in rents.scrap_quality.items() if rent}
    fuels = {carrier: {country: rent for country, rent in x.items() if rent} for carrier, x in rents.fuel.items()}
    unmet = {short.country: short.unmet_t for short in clearing.shortfalls}
    used = {x.country: x.quantity - forgone.get(x.id, 0.0) - unmet.get(x.country, 0.0) for x in case.demand}
    return {
        "forgone_t": {x.country: t for x in case.demand if (t := round(forgone.get(x.id, 0.0)))},
        "quota_rents_usd_t": {name: rent for name, rent in rents.quotas.items() if rent and case.one_price},
        "scrap_ceilings": {
            ceiling.country: ceiling.share for ceiling in case.scrap_ceilings if ceiling.country in scrap
        },
        "scrap_rents_usd_t": scrap,
        "fuel_rents_usd": {carrier: found for carrier, found in fuels.items() if found},
        "mandates": {
            x.name: MandateMet(
                required_t=round(x.share * sum(used[country] for country in x.countries)),
                bought_out_t=round(clearing.bought_out_t[x.name]),
                premium_usd_t=rents.green_premium[x.name],
            )
            for x in case.mandates
        },
    }


def _own_prices(conditions: MarketConditions, selling: Mapping[tuple[str, str], float]) -> dict[Node, dict[str, float]]:
    """Hot iron fetches what its neighbour would pay, and a clean exporter keeps what it saves at a carbon border."""
    if conditions.state.scenario.market.pricing == "world":
        return {}
    own: dict[Node, dict[str, float]] = {}
    for name, prices in conditions.marginal.sellers.items():
        if bill := conditions.chain.bills.get(name):
            country = conditions.state.furnaces[name].country
            if other := {c: prices[c] for c in bill.outputs if abs(prices[c] - selling[country, c]) > _SAME_USD_T}:
                own[name] = other
    return own


def production(
    conditions: MarketConditions, curves: Mapping[Product, Curves], prices: PricesSet
) -> dict[str, Production]:
    assumptions, chain = conditions.assumptions, conditions.chain
    selling = {
        (country, name): price
        for name in assumptions.scenario.commodities
        for country, price in prices.selling_usd_t.get(assumptions.cold(name), {}).items()
    }
    own, certificates = _own_prices(conditions, selling), defaultdict[str, dict[str, int]](dict)
    paid = chain.purchases(selling, own)
    for mandate, sold in conditions.certificates.items():
        for furnace_id, t in sold.items():
            certificates[furnace_id] |= {mandate: round(t)} if round(t) else {}
    on_curve = {
        period.furnace.id: (cost, capacity)
        for curve in curves.values()
        for period, cost, capacity in zip(
            curve.periods, curve.costs_usd_t[:, 0].tolist(), curve.capacities_t[:, 0].tolist(), strict=True
        )
        if period.first == 0
    }
    made = {}
    for furnace_id, bill in chain.bills.items():
        usd = paid[furnace_id]
        inputs = {
            name: Purchase(t, round(usd[name]), round(x.material_cost_usd), round(x.freight_usd), round(x.duty_usd))
            for name, x in bill.materials.items()
            if (t := round(x.input_t))
        }
        hot = {source: tonnes for source, t in bill.hot_sources.items() if (tonnes := round(t))}
        embedded = _within(assumptions.boundary, bill.embedded)
        cost, capacity = on_curve.get(furnace_id, (None, 0.0))
        made[furnace_id] = Production(
            bill.outputs, inputs, hot, bill.energy_usd, bill.carbon_usd, bill.emissions, embedded, cost, capacity,
            own.get(furnace_id, {}), certificates[furnace_id],
        )  # fmt: skip
    return made


def _within(boundary: tuple[Scope, ...], scopes: Scopes) -> float:
    return scopes[0] * (1 in boundary) + scopes[1] * (2 in boundary) + scopes[2] * (3 in boundary)
