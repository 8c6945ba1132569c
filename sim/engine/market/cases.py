"""One year's market case, from the scenario and the state."""

import numpy as np
from attrs import frozen

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from events.inputs.technology import Technology
from events.outcomes import FurnaceOperated, PricesSet
from events.state import State
from markets import case
from markets.accounting.flows import FlowTable
from markets.arrays import Floats, running_total
from markets.clearing import Auction
from sim.engine.market.bids import bids
from sim.engine.market.freight import FreightRates
from sim.engine.market.policies import policies


@frozen
class LastYear:
    """What a year's market takes from the one before. All of it is in the log."""

    operations: dict[str, FurnaceOperated]
    prices: PricesSet | None
    warm_start: str

    @classmethod
    def of(cls, state: State) -> "LastYear":
        start = state.market or state.fit
        return cls(state.operations, state.prices, start.warm_start if start else "")


def build_case(
    state: State, assumptions: Assumptions, hot_radius: HotRadius, freight: FreightRates, last: LastYear
) -> case.Case:
    scenario, year = state.scenario, state.year
    market, per_km = scenario.market, scenario.transport.mode == "per_km"
    hot_to_cold = {name: commodity.cold for name, commodity in scenario.commodities.items() if commodity.cold}
    rules = policies(assumptions, year, last.prices)
    return case.Case(
        processes={name: _process(technology) for name, technology in scenario.technologies.items()},
        suppliers=_suppliers(assumptions, year),
        furnaces=bids(state, assumptions, hot_radius, last.operations, rules["reference_prices"]),
        demand=_demand(assumptions, year),
        countries=assumptions.calendar.countries,
        transport={} if per_km else freight.matrices(year),
        cost_per_km=freight.per_km() if per_km else {},
        hot_commodities=tuple(hot_to_cold),
        hot_radius_km=market.hot_radius_km,
        hot_to_cold=hot_to_cold,
        penalties=case.Penalties(
            unmet_demand=market.unmet_demand_penalty_usd_t, under_use=market.under_use_penalty_usd_t
        ),
        cluster_by=market.cluster_by,
        **rules,
    )


def supplier_prices(auction: Auction, scarcity_rents: bool) -> Floats:
    """What each supplier gets, in the market's order."""
    market, prices = auction.market, auction.prices
    assert prices is not None
    limits = market.case.regional_limits
    capped = {(x.commodity, code) for x in limits if _binds(x, auction.ledger.flows) for code in x.countries}

    def at_home(supplier: case.Supplier) -> float:
        """The marginal price in its country, less home freight."""
        home, rates = market.terms.position[supplier.country], market.case.transport.get(supplier.commodity)
        return prices.delivered[supplier.commodity].get(supplier.country, 0.0) - (rates[home][home] if rates else 0.0)

    def price(supplier: case.Supplier) -> float:
        """Where a regional limit binds, the marginal price is the rent of the limit, which no supplier earns."""
        own = auction.price_of(supplier)
        if supplier.elasticity:
            return at_home(supplier) if own is None else own
        if not scarcity_rents:
            return supplier.cost
        if market.case.one_price or (supplier.commodity, supplier.country) in capped:
            return supplier.cost if own is None else own
        return max(supplier.cost, at_home(supplier))

    return np.array([price(supplier) for supplier in market.case.suppliers], dtype=float)


def _binds(limit: case.RegionalLimit, flows: FlowTable) -> bool:
    inside = np.isin(flows.market.terms.countries, limit.countries)[flows.destination]
    return running_total(flows.t[inside & flows.carries([limit.commodity]) & flows.is_delivery]) >= limit.limit * (
        1 - 1e-6
    )


def _process(technology: Technology) -> case.Process:
    return case.Process(
        recipes=tuple(
            case.Recipe(
                input=name,
                ratio=feed.ratio,
                outputs=feed.outputs,
                min_share=feed.min_share,
                max_share=feed.max_share,
                dependents=feed.dependents,
            )
            for name, feed in technology.feeds.items()
        ),
        group_shares=tuple(
            case.GroupShare(prefix=group.prefix, min_share=group.min_share, max_share=group.max_share)
            for group in technology.group_shares
        ),
    )


def _suppliers(assumptions: Assumptions, year: int) -> tuple[case.Supplier, ...]:
    countries, found = assumptions.scenario.countries, []
    for name, supply in assumptions.scenario.supply.items():
        prices = assumptions.calendar.by_country(assumptions.supply_usd_t[name], year)
        found += [
            case.Supplier(
                id=f"supply@{name}@{code}",
                commodity=supply.commodity,
                country=code,
                capacity=capacity,
                cost=prices[code],
                lat=countries[code].lat,
                lon=countries[code].lon,
            )
            for code, capacity in assumptions.calendar.by_country(assumptions.supply_t[name], year).items()
            if capacity > 0
        ]
    return tuple(found)


def _demand(assumptions: Assumptions, year: int) -> tuple[case.Demand, ...]:
    steel, countries = assumptions.scenario.steel, assumptions.scenario.countries
    return tuple(
        case.Demand(
            id=f"demand@{code}",
            commodity=steel,
            country=code,
            quantity=round(quantity),
            lat=countries[code].lat,
            lon=countries[code].lon,
        )
        for code, quantity in assumptions.calendar.by_country(assumptions.demand_t, year).items()
    )
