"""What the market had each furnace make and buy, and at what prices, for its books."""

import numpy as np

from agents.economics.valuation.books import Goods, Production, Purchases
from markets.accounting.fleet_chain import COST, DUTY, FREIGHT
from markets.arrays import Floats
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.forecast import Forecast
from sim.engine.market.outcomes import within_boundary

_SAME_USD_T = 0.025  # prices are rounded to cents, and ties are broken below that


def production(conditions: MarketConditions, forecast: Forecast) -> Production:
    assumptions, chain, sites = conditions.assumptions, conditions.chain, conditions.chain.sites
    ids, outputs, inputs, prices = sites.ids[sites.furnaces], chain.outputs, chain.inputs, conditions.state.prices
    assert prices is not None
    listed = [prices.selling_usd_t.get(assumptions.cold(name), {}) for name in sites.commodities]
    selling = np.array([[x.get(country, np.nan) for x in listed] for country in assumptions.calendar.countries])
    selling, sold = selling[sites.country[sites.furnaces]], (outputs.node, outputs.commodity)
    fetched = _own_prices(conditions, selling[sold])
    is_own, selling[sold] = fetched != selling[sold], fetched
    hot_sources, certificates = dict[int, dict[str, int]](), dict[int, dict[str, int]]()
    for buyer, seller, t in zip(*(column.tolist() for column in chain.hot_inputs()), strict=True):
        if tonnes := round(t):
            hot_sources.setdefault(buyer, {})[ids[seller]] = tonnes
    for mandate, by_furnace in conditions.certificates.items():
        for furnace_id, t in by_furnace.items():
            if round(t):
                certificates.setdefault(sites.number[furnace_id], {})[mandate] = round(t)
    curve_usd_t, curve_t = np.full(len(ids), np.nan), np.zeros(len(ids))
    for product, path in forecast.paths.items():
        today, number = conditions.committed[product].first == 0, conditions.committed[product].number
        curve_usd_t[number[today]], curve_t[number[today]] = path.fleet.usd_t[today, 0], path.fleet.capacity_t[today, 0]
    loads = chain.input_loads
    return Production(
        furnaces=[conditions.state.furnaces[name] for name in ids],
        commodities=sites.commodities,
        outputs=Goods(outputs.node, outputs.commodity, outputs.t),
        prices_usd_t=fetched,
        is_own_price=is_own,
        inputs=Goods(inputs.node, inputs.commodity, inputs.t),
        inputs_usd=Purchases(chain.purchases(selling), loads[:, COST], loads[:, FREIGHT], loads[:, DUTY]),
        hot_sources_t=hot_sources,
        energy_usd=chain.energy_usd,
        carbon_usd=chain.carbon_usd,
        scopes_t=chain.emissions,
        embedded_co2=within_boundary(assumptions.boundary, chain.embedded),
        curve_usd_t=curve_usd_t,
        curve_t=curve_t,
        certificates_t=certificates,
    )


def _own_prices(conditions: MarketConditions, selling: Floats) -> Floats:
    """The price that each output fetches, where that is not its country's.

    Hot iron fetches what its neighbour would pay, and a clean exporter keeps what it saves at a carbon border.
    """
    fetched, outputs = conditions.fetched_usd_t, conditions.chain.outputs
    if fetched is None or conditions.state.scenario.market.pricing == "world":
        return selling
    own = fetched[outputs.node, outputs.commodity]
    return np.where(abs(own - selling) > _SAME_USD_T, own, selling)
