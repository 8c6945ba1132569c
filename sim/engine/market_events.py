"""What the market did, as events and as each furnace's production."""

from collections.abc import Iterator, Mapping

from agents.economics.books import Production
from events.base import Event
from events.outcomes import GoodsShipped, MarketCleared, PricesSet, Purchase, Shortfall
from events.policy import Scope
from events.technology import Product
from markets.case import Case, Scopes
from markets.propagation import Chain
from markets.result import Clearing
from sim.engine.conditions import MarketConditions
from sim.engine.forecast import Curves


def market_events(
    year: int, case: Case, clearing: Clearing, chain: Chain, boundary: tuple[Scope, ...]
) -> Iterator[Event]:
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
        warnings=clearing.warnings,
        warm_start=clearing.warm_start,
    )
    for shipment in chain.trade:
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
                embedded_co2_t=round(_within(boundary, shipment.embedded)),
            )


def production(
    conditions: MarketConditions, curves: Mapping[Product, Curves], prices: PricesSet
) -> dict[str, Production]:
    assumptions, chain = conditions.assumptions, conditions.chain
    selling = {
        (country, name): price
        for name in assumptions.scenario.commodities
        for country, price in prices.selling_usd_t.get(assumptions.cold(name), {}).items()
    }
    paid = chain.purchases(selling)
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
            bill.outputs, inputs, hot, bill.energy_usd, bill.carbon_usd, bill.emissions, embedded, cost, capacity
        )
    return made


def _within(boundary: tuple[Scope, ...], scopes: Scopes) -> float:
    return scopes[0] * (1 in boundary) + scopes[1] * (2 in boundary) + scopes[2] * (3 in boundary)
