"""This year's market as investors see it: marginal prices, how each furnace ran, and what is committed."""

from collections import defaultdict

import numpy as np
from msgspec import Struct

from agents.economics.assumptions import Assumptions
from agents.economics.charge import charge_of
from agents.economics.finance import Array
from agents.economics.hot_radius import HotRadius
from agents.economics.margins import MarginForecast, Plan
from events.state import Furnace, State
from events.technology import PRODUCTS, Product
from markets.propagation import Chain
from markets.result import Clearing


class OperatingPeriod(Struct, frozen=True):
    """A furnace on one technology, over a span of the years ahead."""

    furnace: Furnace
    plan: Plan  # at normal utilisation
    first: int  # years from now
    last: int
    capacity_t: float  # as far as its hot metal lets it run
    cost_usd_t: float | None  # this year's propagated cost, if it made anything


class MarketConditions:
    """Prices are by commodity, with an entry a country; NaN where there is none."""

    def __init__(self, state: State, assumptions: Assumptions, hot_radius: HotRadius, chain: Chain, clearing: Clearing):
        self.state, self.assumptions, self.hot_radius, self.chain = state, assumptions, hot_radius, chain
        scenario, calendar, marginal = state.scenario, assumptions.calendar, clearing.prices
        assert marginal is not None
        self.marginal, self.certificates = marginal, clearing.certificates
        self.has_habits = bool(scenario.buying_habits and state.fitted and state.fitted.habits)

        def vector(prices: dict[str, float]) -> Array:
            return np.array([prices.get(country, np.nan) for country in calendar.countries])

        self.delivered = {name: vector(prices) for name, prices in marginal.delivered.items()}
        feeds = [feed for technology in scenario.technologies.values() for feed in technology.feeds.values()]
        made = sorted({assumptions.cold(name) for feed in feeds for name in feed.outputs})
        self.ex_works = {name: vector(marginal.ex_works[name]) for name in made}
        # Without offer curves, steel is priced where it is used, so that a tariff shows where none is made.
        at_home = self.delivered.get(scenario.steel, np.full(len(calendar.countries), np.nan))
        if not scenario.offer_curves or scenario.steel not in self.delivered:
            self.ex_works[scenario.steel] = np.nan_to_num(at_home, nan=scenario.market.price_ceiling_usd_t)
        self.output_t = self._output_t()
        self.products = tuple(product for product in PRODUCTS if self.commodities(product))
        self.buying = self.delivered | {
            name: self.ex_works[c.cold] for name, c in scenario.commodities.items() if c.cold in self.ex_works
        }
        self.costing = MarginForecast(assumptions, state.year, self.level(self.buying), self.level(self.ex_works))
        self.running: dict[str, Plan] = {}
        self.periods: dict[Product, list[OperatingPeriod]] = defaultdict(list)
        for furnace in state.furnaces.values():
            if furnace.status in ("construction", "operating"):
                self._add(furnace)

    def commodities(self, product: Product) -> list[str]:
        return [name for name in self.ex_works if self.state.scenario.commodities[name].product == product]

    def made_t(self, product: Product) -> Array:
        """This year's output, by country."""
        return sum(
            (self.output_t[name] for name in self.commodities(product)), np.zeros(len(self.assumptions.demand_t))
        )

    def shipped_t(self, commodity: str) -> Array:
        """From by to, home sales included."""
        row = self.assumptions.calendar.row
        flows = np.zeros((len(row), len(row)))
        for shipment in self.chain.trade:
            if shipment.commodity == commodity:
                flows[row[shipment.origin], row[shipment.destination]] = shipment.t
        return flows

    def mean_ex_works(self, product: Product) -> float:
        """The production-weighted mean of a product's marginal prices; the plain mean if none is made."""
        names = self.commodities(product)
        weights = np.array([self.output_t[name] for name in names])
        return float(np.average([self.ex_works[name] for name in names], weights=weights if weights.any() else None))

    def level(self, prices: dict[str, Array]) -> dict[str, Array]:
        """Today's prices, held through the years ahead."""
        horizon = self.assumptions.calendar.horizon
        return {
            name: np.repeat(vector[:, None], horizon, axis=1) + self._listed_rise(name)
            for name, vector in prices.items()
        }

    def _listed_rise(self, commodity: str) -> Array | float:
        """With memory and foresight: how the mean asking price of an ore or flux will move."""
        scenario, assumptions = self.state.scenario, self.assumptions
        names = [name for name, x in scenario.supply.items() if x.commodity == commodity]
        if not (scenario.investor_memory and scenario.decisions.foresight and names) or commodity in scenario.scraps:
            return 0.0
        ahead = assumptions.calendar.ahead(self.state.year)
        weights = np.concatenate([assumptions.supply_t[name][:, ahead.start] for name in names])
        prices = np.concatenate([assumptions.supply_usd_t[name][:, ahead] for name in names])
        rise: Array = (weights[:, None] * (prices - prices[:, :1])).sum(axis=0) / max(weights.sum(), 1.0)
        return rise

    def _output_t(self) -> dict[str, Array]:
        row, cold = self.assumptions.calendar.row, self.assumptions.cold
        output = {name: [0.0] * len(row) for name in self.ex_works}
        for furnace_id, bill in self.chain.bills.items():
            for commodity, t in bill.outputs.items():
                output.setdefault(cold(commodity), [0.0] * len(row))[row[self.state.furnaces[furnace_id].country]] += t
        return {name: np.array(tonnes) for name, tonnes in output.items()}

    def _add(self, furnace: Furnace) -> None:
        year, horizon = self.state.year, self.assumptions.calendar.horizon
        last = horizon if furnace.last_year is None else furnace.last_year - year
        if switch := furnace.switch:
            self._add_period(furnace, switch.technology, switch.start_year - year, last)
            last = switch.start_year - year - 1
        self._add_period(furnace, furnace.technology, max(furnace.start_year - year, 0), last)

    def _add_period(self, furnace: Furnace, technology: str, first: int, last: int) -> None:
        route, location, year = (
            self.assumptions.routes[technology],
            self.hot_radius.location(furnace.plant_id),
            self.state.year + first,
        )
        bill = self.chain.bills[furnace.id] if first == 0 else None
        if bill and bill.output_t:
            charge = charge_of(route.technology, {name: line.input_t for name, line in bill.materials.items()})
        elif best := self.costing.charge(technology, furnace.country, self.hot_radius.hot(location, year)):
            charge = best
        else:
            return
        scale = self.assumptions.scale(furnace.capacity_t)
        if bill:
            self.running[furnace.id] = Plan(
                technology, furnace.country, scale, bill.output_t / furnace.capacity_t, charge
            )
        capacity_t = furnace.capacity_t * (
            min(self.hot_radius.cover(location, year, route), 1.0) if route.needs else 1.0
        )
        plan = Plan(technology, furnace.country, scale, self.state.scenario.market.normal_utilisation, charge)
        cost = bill.unit_cost_usd_t if bill and bill.output_t else None
        self.periods[furnace.product].append(OperatingPeriod(furnace, plan, first, last, capacity_t, cost))
