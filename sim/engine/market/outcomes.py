"""What the market did, as events."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from events.base import Event
from events.inputs.policy import Scope
from events.outcomes import GoodsShipped, MandateMet, MarketCleared, Shortfall
from events.state import State
from markets.accounting.fleet_chain import FleetChain
from markets.arrays import Floats, sums
from markets.case import Case
from markets.clearing import Auction
from markets.result import Shortfall as Unmet


def market_events(
    state: State, case: Case, auction: Auction, chain: FleetChain, boundary: tuple[Scope, ...]
) -> Iterator[Event]:
    year, notes = state.year, state.fit.notes if state.fit and state.year == state.scenario.start_year else ()
    unmet, audit = auction.shortfalls(), auction.audit()
    shortfalls = tuple(
        Shortfall(country=short.country, unmet_t=round(short.unmet_t), binding=short.binding)
        for short in unmet
        if round(short.unmet_t)
    )
    yield MarketCleared(
        year=year,
        engine=auction.engine,
        cost_usd=round(auction.ledger.cost_usd),
        demand_t={demand.country: round(demand.quantity) for demand in case.demand},
        unmet_t=sum(short.unmet_t for short in shortfalls),
        under_use_t=round(auction.ledger.under_use_t),
        shortfalls=shortfalls,
        audited_furnaces=audit.furnaces,
        violations=audit.violations,
        warnings=(*notes, *auction.market.recipe_book.warnings) or (),
        warm_start=auction.warm_start,
        **_curve_outcomes(case, auction, unmet),
    )
    trade, countries, names = chain.trade, auction.market.terms.countries, chain.sites.commodities
    figures = trade.t, trade.freight_usd, trade.tariff_usd, trade.border_charge_usd, _embedded_t(case, chain, boundary)
    whole = np.column_stack([trade.origin, trade.destination, trade.commodity, *figures]).round().astype(np.int64)
    for origin, destination, commodity, t, freight, tariff, charge, co2 in zip(
        *whole[whole[:, 3] != 0].T.tolist(), strict=True
    ):
        yield GoodsShipped(
            year=year,
            origin=countries[origin],
            destination=countries[destination],
            commodity=names[commodity],
            t=t,
            freight_usd=freight,
            tariff_usd=tariff,
            border_charge_usd=charge,
            embedded_co2_t=co2,
        )


def _embedded_t(case: Case, chain: FleetChain, boundary: tuple[Scope, ...]) -> Floats:
    """Each shipment's CO2. Under the smallest charge the solver sends a country's cleanest goods across the border.

    Where reshuffling is limited, that counts only as far as the limit and the phase-in allow. The rest of every
    shipment from outside is at its origin's mean, so that totals hold.
    """
    trade, countries, names = chain.trade, chain.flows.market.terms.countries, chain.sites.commodities
    own_t, shares = within_boundary(boundary, trade.embedded), np.full((len(countries), len(names)), -1.0)
    for x in case.carbon_borders:
        if x.own_share < 1:
            limited = np.outer(~np.isin(countries, x.countries), np.isin(names, x.commodity))
            shares[limited] = np.maximum(shares[limited], x.own_share * x.phase_in)
    key, share = trade.origin * len(names) + trade.commodity, shares[trade.origin, trade.commodity]
    tonnes, co2_t = (sums(key, amounts, shares.size)[key] for amounts in (trade.t, own_t))
    return np.where(share < 0, own_t, share * own_t + (1 - share) * trade.t * co2_t / tonnes)


def _curve_outcomes(case: Case, auction: Auction, shortfalls: tuple[Unmet, ...]) -> dict[str, Any]:
    """The fields of `MarketCleared` that the case's curves, limits and mandates give, where they are not zero."""
    assert auction.prices is not None
    rents, forgone = auction.prices.rents, auction.ledger.forgone_t
    scrap = {country: rent for country, rent in rents.scrap_quality.items() if rent}
    fuels = {carrier: {country: rent for country, rent in x.items() if rent} for carrier, x in rents.fuel.items()}
    unmet = {short.country: short.unmet_t for short in shortfalls}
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
                bought_out_t=round(auction.ledger.bought_out_t[x.name]),
                premium_usd_t=rents.green_premium[x.name],
            )
            for x in case.mandates
        },
    }


def within_boundary(boundary: tuple[Scope, ...], scopes: Floats) -> Floats:
    return scopes[:, 0] * (1 in boundary) + scopes[:, 1] * (2 in boundary) + scopes[:, 2] * (3 in boundary)
