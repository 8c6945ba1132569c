"""One year's market case, from the scenario and the state."""

from collections.abc import Sequence

from attrs import frozen
from msgspec.structs import replace

from agents.economics.assumptions import Assumptions
from agents.economics.hot_radius import HotRadius
from events.outcomes import FurnaceOperated, PricesSet
from events.state import State
from events.technology import Technology
from markets import case
from markets.result import Clearing, Flow, MarginalPrices
from sim.engine.bids import bids
from sim.engine.freight import FreightRates
from sim.engine.policies import policies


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


def as_paid(year_case: case.Case, clearing: Clearing, scarcity_rents: bool) -> case.Case:
    """The case with each supplier's cost set to the price that it gets."""
    prices = clearing.prices
    assert prices is not None
    paid = with_rents(year_case, prices, clearing.flows) if scarcity_rents and not year_case.one_price else year_case

    def repriced(supplier: case.Supplier) -> case.Supplier:
        own = prices.sellers.get(supplier.id, {}).get(supplier.commodity)
        if supplier.elasticity and own is None:
            own = prices.delivered[supplier.commodity][supplier.country] - _home_freight(year_case, supplier)
        return replace(supplier, cost=own) if own is not None and (scarcity_rents or supplier.elasticity) else supplier

    return replace(paid, suppliers=tuple(map(repriced, paid.suppliers)))


def _home_freight(year_case: case.Case, supplier: case.Supplier) -> float:
    home, rates = year_case.countries.index(supplier.country), year_case.transport.get(supplier.commodity)
    return rates[home][home] if rates else 0.0


def with_rents(year_case: case.Case, marginal: MarginalPrices, flows: Sequence[Flow]) -> case.Case:
    """The case as it is paid for: no supplier sells below the marginal price in its country, less home freight.

    Where a regional limit binds, that price is the rent of the limit, which no supplier earns.
    """
    capped = {(x.commodity, code) for x in year_case.regional_limits if _binds(x, flows) for code in x.countries}

    def repriced(supplier: case.Supplier) -> case.Supplier:
        if (supplier.commodity, supplier.country) in capped:
            return supplier
        delivered = marginal.delivered[supplier.commodity].get(supplier.country, 0.0)
        return replace(supplier, cost=max(supplier.cost, delivered - _home_freight(year_case, supplier)))

    return replace(year_case, suppliers=tuple(map(repriced, year_case.suppliers)))


def _binds(limit: case.RegionalLimit, flows: Sequence[Flow]) -> bool:
    inside = (x for x in flows if x.commodity == limit.commodity and x.destination in limit.countries)
    return sum([flow.t for flow in inside if flow.is_delivery]) >= limit.limit * (1 - 1e-6)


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
