"""This year's market as investors see it: marginal prices, how each furnace ran, and what is committed."""

import numpy as np

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.costs.margins import MarginForecast
from agents.economics.finance import Array
from events.inputs.technology import PRODUCTS, Product
from events.state import State
from markets.accounting.fleet_chain import FleetChain
from markets.arrays import Mask, sums
from markets.clearing import Auction
from sim.engine.expectations.committed import Committed


class MarketConditions:
    """The cleared market. Prices are by commodity, with an entry a country; NaN where there is none."""

    def __init__(
        self, state: State, assumptions: Assumptions, hot_radius: HotRadius, chain: FleetChain, auction: Auction,
        *, steel_priced_at_works: bool,
    ) -> None:  # fmt: skip
        self.state, self.assumptions, self.hot_radius, self.chain = state, assumptions, hot_radius, chain
        scenario, calendar, marginal = state.scenario, assumptions.calendar, auction.prices
        assert marginal is not None
        self.marginal, self.certificates = marginal, auction.certificates()
        self.fetched_usd_t, self.steel_priced_at_works = auction.fetched_usd_t, steel_priced_at_works
        self.has_habits = bool(scenario.buying_habits and state.fitted and state.fitted.habits)

        def vector(prices: dict[str, float]) -> Array:
            return np.array([prices.get(country, np.nan) for country in calendar.countries])

        self.delivered = {name: vector(prices) for name, prices in marginal.delivered.items()}
        feeds = [feed for technology in scenario.technologies.values() for feed in technology.feeds.values()]
        made = sorted({assumptions.cold(name) for feed in feeds for name in feed.outputs})
        self.ex_works = {name: vector(marginal.ex_works[name]) for name in made}
        at_home = self.delivered.get(scenario.steel, np.full(len(calendar.countries), np.nan))
        if not steel_priced_at_works or scenario.steel not in self.delivered:
            self.ex_works[scenario.steel] = np.nan_to_num(at_home, nan=scenario.market.price_ceiling_usd_t)
        self._means: dict[Product, float] = {}
        self.output_t = self.by_cold_output(chain.outputs.t)
        self.products = tuple(product for product in PRODUCTS if self.commodities(product))
        self.buying = self.delivered | {
            name: self.ex_works[c.cold] for name, c in scenario.commodities.items() if c.cold in self.ex_works
        }
        melters = [technology for technology in scenario.technologies.values() if technology.product == "steel"]
        self.melted = sorted({name for x in melters for name in x.feeds if name in self.buying})  # iron and scrap
        buying, selling = ({name: usd[:, None] for name, usd in x.items()} for x in (self.buying, self.ex_works))
        costing = MarginForecast(assumptions, state.year, buying, selling, today_only=True)
        self.committed = {product: Committed(product, state, hot_radius, chain, costing) for product in self.products}

    def commodities(self, product: Product) -> list[str]:
        return [name for name in self.ex_works if self.state.scenario.commodities[name].product == product]

    def made_t(self, product: Product) -> Array:
        """This year's output, by country."""
        return sum(
            (self.output_t[name] for name in self.commodities(product)), np.zeros(len(self.assumptions.demand_t))
        )

    def shipped_t(self, commodity: str) -> Array:
        """A commodity's flows, from by to, home sales included."""
        countries, trade = len(self.assumptions.calendar.countries), self.chain.trade
        flows, own = np.zeros((countries, countries)), self.shipments_of(commodity)
        flows[trade.origin[own], trade.destination[own]] = trade.t[own]
        return flows

    def shipments_of(self, *commodities: str) -> Mask:
        return np.array([name in commodities for name in self.chain.sites.commodities])[self.chain.trade.commodity]

    def by_cold_output(self, amounts: Array) -> dict[str, Array]:
        """Figures for each of the chain's outputs, added up by cold commodity and country."""
        sites, outputs, countries = self.chain.sites, self.chain.outputs, len(self.assumptions.calendar.countries)
        cold = np.array([sites.column[self.assumptions.cold(name)] for name in sites.commodities])[outputs.commodity]
        totals = sums(cold * countries + sites.country[outputs.node], amounts, len(sites.column) * countries)
        return dict(zip(sites.commodities, totals.reshape(-1, countries), strict=True))

    def mean_ex_works(self, product: Product) -> float:
        """The production-weighted mean of a product's marginal prices; the plain mean if none is made."""
        if product not in self._means:
            names = self.commodities(product)
            prices, weights = (np.array([table[name] for name in names]) for table in (self.ex_works, self.output_t))
            self._means[product] = float(np.average(prices, weights=weights if weights.any() else None))
        return self._means[product]

    def level(self, prices: dict[str, Array]) -> dict[str, Array]:
        """Today's prices, held through the years ahead."""
        horizon = self.assumptions.calendar.horizon
        return {
            name: np.repeat(vector[:, None], horizon, axis=1) + self._listed_rise(name)
            for name, vector in prices.items()
        }

    def _listed_rise(self, commodity: str) -> Array | float:
        """How the mean asking price of an ore or flux will move, for investors who foresee it."""
        scenario, assumptions = self.state.scenario, self.assumptions
        names = [name for name, x in scenario.supply.items() if x.commodity == commodity]
        foreseen = scenario.investors_do("foresee_ore_prices") and scenario.decisions.foresight
        if not foreseen or not names or commodity in scenario.scraps:
            return 0.0
        ahead = assumptions.calendar.ahead(self.state.year)
        weights = np.concatenate([assumptions.supply_t[name][:, ahead.start] for name in names])
        prices = np.concatenate([assumptions.supply_usd_t[name][:, ahead] for name in names])
        rise: Array = (weights[:, None] * (prices - prices[:, :1])).sum(axis=0) / max(weights.sum(), 1.0)
        return rise
