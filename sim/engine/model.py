"""The Mesa model: one step is one year."""

import structlog

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.valuation.books import settle, with_debts_serviced
from agents.industry import Industry
from agents.opening import open_year
from events.base import Event
from events.journal import Journal
from markets.accounting.fleet_chain import FleetChain
from markets.prepared.geography import distance_km
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.foresight import expected_scenario
from sim.engine.expectations.outlooks import Expectations, form_expectations, prices_set
from sim.engine.expectations.regimes import regime_of
from sim.engine.market.auctioneer import Auctioneer
from sim.engine.market.cases import LastYear, supplier_prices
from sim.engine.market.outcomes import market_events
from sim.engine.production import production
from sim.engine.stages import STAGES, DecisionRound

log = structlog.get_logger()


class World(Industry):
    """Carries a journal forward from wherever it stands. `events` holds the year last committed."""

    def __init__(self, journal: Journal) -> None:
        super().__init__(journal.state)
        self.journal = journal
        self.events: list[Event] = []
        self.running = not journal.finished
        self._assumptions = Assumptions(self.state.scenario)
        self._hot_radius = HotRadius(self._assumptions, self.state, distance_km)
        self._auctioneer = Auctioneer(self._assumptions, self._hot_radius)

    def step(self) -> None:
        if self.running:
            self.simulate_year()
            self.update_agents()

    def simulate_year(self) -> None:
        last_year = self.open_year()
        market = self.clear_market(last_year)
        expected = self.form_expectations(market)
        self.settle_books(market, expected)
        self.decide(market, expected)
        self.close_accounts(expected)
        self.commit()

    def open_year(self) -> LastYear:
        last_year, self.events = LastYear.of(self.state), []
        self.journal.record(open_year(self.state, self._assumptions))
        self.update_agents()
        return last_year

    def clear_market(self, last_year: LastYear) -> MarketConditions:
        state, assumptions = self.state, self._assumptions
        case, auction = self._auctioneer.clear(state, last_year)
        log.debug("market cleared", year=state.year, furnaces=len(case.furnaces))
        chain = FleetChain(auction.ledger.flows, supplier_prices(auction, state.scenario.market.scarcity_rents))
        self.journal.record(market_events(state, case, auction, chain, assumptions.boundary))
        foreseen = expected_scenario(state.scenario, state.year)
        assumptions = assumptions if foreseen is state.scenario else Assumptions(foreseen)
        at_works = regime_of(state.scenario).STEEL_PRICED_AT_WORKS
        return MarketConditions(state, assumptions, self._hot_radius, chain, auction, steel_priced_at_works=at_works)

    def form_expectations(self, market: MarketConditions) -> Expectations:
        expected = form_expectations(market)
        self.journal.record([prices_set(market, expected)])
        return expected

    def settle_books(self, market: MarketConditions, expected: Expectations) -> None:
        books, bills = settle(production(market, expected.forecast), expected.outlook)
        self.journal.record(with_debts_serviced(books, expected.outlook))
        self.journal.record(bills)

    def decide(self, market: MarketConditions, expected: Expectations) -> None:
        this_year = DecisionRound(self, market, expected.outlook)
        for stage in STAGES[self.state.scenario.investment]:
            self.journal.record(stage(this_year))

    def close_accounts(self, expected: Expectations) -> None:
        """The upkeep of furnaces that retire after their expiry; then each company's tax and dividend."""
        for furnace_group in self.with_settled_future():
            self.journal.record(furnace_group.last_out(expected.outlook))
        if rules := self.state.scenario.company_finance:
            for group in sorted(self.plant_groups, key=lambda group: group.id):
                self.journal.record(group.close_accounts(rules, expected.outlook))

    def commit(self) -> None:
        self.events = self.journal.commit()
        self.running = not self.journal.finished
        log.info("year committed", year=self.state.year, events=len(self.events))
