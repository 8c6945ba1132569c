"""The Mesa model: one step is one year."""

from collections.abc import Collection

import structlog

from agents import pins
from agents.budgeting.knapsack import Knapsack, futures_of
from agents.economics import idling, pipeline
from agents.economics.appraisal import Appraisal
from agents.economics.assumptions import Assumptions
from agents.economics.books import energy_bills, settle
from agents.economics.growth import GrowthOptions
from agents.economics.hot_radius import HotRadius
from agents.economics.lines import ProductionLine
from agents.economics.outlook import Outlook
from agents.economics.portfolio import Planner, Valuations
from agents.economics.projects import Project, Valuer
from agents.industry import Industry
from agents.opening import open_year
from events.base import Event
from events.journal import Journal
from markets.clearing import Auction
from markets.fleet_chain import FleetChain
from markets.geography import distance_km
from sim.engine.cases import LastYear, build_case, supplier_prices
from sim.engine.chores import Chores
from sim.engine.conditions import MarketConditions
from sim.engine.forecast import forecast
from sim.engine.foresight import expected_scenario
from sim.engine.freight import FreightRates
from sim.engine.levers import with_levers
from sim.engine.market_events import market_events, production
from sim.engine.offers import KnownOffers, Offers
from sim.engine.outlooks import outlook, prices_set

LinesByPlant = dict[str, list[ProductionLine]]
_MOST_SOLVES = 6  # a year takes one or two
log = structlog.get_logger()


class World(Industry):
    """Carries a journal forward from wherever it stands. `events` holds the year last committed."""

    def __init__(self, journal: Journal, chores: Chores | None = None) -> None:
        super().__init__(journal.state)
        self.journal, self._chores = journal, chores
        self.events: list[Event] = []
        self.running = not journal.finished
        self._assumptions = Assumptions(self.state.scenario)
        self._freight = FreightRates(self._assumptions)
        self._hot_radius = HotRadius(self._assumptions, self.state, distance_km)
        self._known_offers: KnownOffers = {}

    def step(self) -> None:
        if self.running:
            self.simulate_year()

    def simulate_year(self) -> None:
        last = LastYear.of(self.state)
        self.journal.record(open_year(self.state, self._assumptions))
        self.update_agents()
        conditions = self._clear_market(last)
        expected = self._settle_books(conditions)
        self._decide(expected, conditions)
        self.events = self.journal.commit()
        self.update_agents()
        self.running = not self.journal.finished
        log.info("year committed", year=self.state.year, events=len(self.events))

    def _decide(self, expected: Outlook, conditions: MarketConditions) -> None:
        scenario, record = self.state.scenario, self.journal.record
        if scenario.pins:
            record(pins.Pins(self, GrowthOptions(Valuer(expected))).act())
        for furnace_group in self.furnace_groups:
            record(furnace_group.follow_plan(expected))
        if scenario.investment != "none":
            self._invest(Valuer(expected), conditions)
        for furnace_group in self.furnace_groups:
            record(furnace_group.last_out(expected))
        if scenario.company_finance:
            for group in sorted(self.plant_groups, key=lambda group: group.id):
                record(group.close_accounts(scenario.company_finance, expected))

    def _invest(self, valuer: Valuer, conditions: MarketConditions) -> None:
        state, held = self.state, pins.held(self.state)
        self._value_ahead(valuer)
        if rules := state.scenario.mothballing:
            for plant in self.plants.sort(lambda plant: plant.soonest_due, ascending=True):
                self.journal.record(plant.weigh_idling(rules, valuer, held))
        growth = GrowthOptions(valuer)
        self._advance_projects(growth, held)
        awaiting = {name for listed in state.projects.values() for name in listed.replaces if state.scenario.pipeline}
        lines = {plant.id: found for plant in self.plants if (found := plant.lines(valuer.outlook, held, awaiting))}
        valuations = _value(valuer, lines, growth)
        if state.scenario.investment == "portfolio":
            self._plan_portfolios(lines, valuations, conditions)
            self._weigh_restarts(valuer, held)
        else:
            self._choose_strategies(lines, valuations.appraisal)
            self._weigh_restarts(valuer, held)
            self._expand(growth)
        self._found_plants(growth)

    def _clear_market(self, last: LastYear) -> MarketConditions:
        state, assumptions, rules = self.state, self._assumptions, self.state.scenario.market
        plain = build_case(state, assumptions, self._hot_radius, self._freight, last)
        plain = with_levers(plain, state, assumptions, last.operations)
        offers = Offers(state, assumptions, last, self._known_offers)
        case = offers.made_in(plain)
        auction = Auction(case, state.scenario.engine, last.warm_start, rules.price_ceiling_usd_t, self._chores)
        for _ in range(_MOST_SOLVES - 1):
            if not offers.raise_floors(auction):
                break
            auction.reoffer(offers.made_in(plain))
        log.debug("market cleared", year=state.year, furnaces=len(case.furnaces))
        chain = FleetChain(auction.ledger.flows, supplier_prices(auction, rules.scarcity_rents))
        self.journal.record(market_events(state, case, auction, chain, assumptions.boundary))
        expected = expected_scenario(state.scenario, state.year)
        assumptions = assumptions if expected is state.scenario else Assumptions(expected)
        return MarketConditions(state, assumptions, self._hot_radius, chain, auction)

    def _settle_books(self, conditions: MarketConditions) -> Outlook:
        curves = forecast(conditions)
        expected = outlook(conditions, curves)
        prices = prices_set(conditions, curves, expected)
        self.journal.record([prices])
        books = settle(production(conditions, curves, prices), expected)
        debts = [paid for group in self.plant_groups for paid in group.service_debts(expected)]
        by_furnace: dict[str, Event] = {event.furnace_id: event for event in [*books, *debts]}
        self.journal.record(by_furnace[name] for name in self.state.furnaces if name in by_furnace)  # oldest first
        if self.state.revision:
            self.journal.record(energy_bills(expected))
        return expected

    def _advance_projects(self, growth: GrowthOptions, held: Collection[str]) -> None:
        """The earliest announced first."""
        if rules := self.state.scenario.pipeline:
            due = [
                x for x in self.state.projects.values() if pipeline.first_chance(x, growth.outlook) <= self.state.year
            ]
            growth.valuer.foresee([project for listed in due for project in pipeline.projects(listed, growth.valuer)])
            for listed in sorted(due, key=lambda x: (x.start_year, x.project_id)):
                if listed.project_id not in held:
                    owner = self.plant_group(self.state.plants[listed.plant_id].group_id)
                    self.journal.record(owner.advance_project(listed, rules, growth))

    def _value_ahead(self, valuer: Valuer) -> None:
        """Most of what plants will ask, one by one, as they weigh idling and restarts."""
        outlook, plans, renovations = valuer.outlook, list(valuer.outlook.running.values()), list[Project]()
        for plant_id in {f.plant_id: None for f in self.state.furnaces.values() if f.status == "mothballed"}:
            line = ProductionLine(tuple(f for f in self.plant(plant_id).furnaces if f.status == "mothballed"))
            if restarted := idling.restart_plans(line, outlook):
                plans += restarted
                renovations += idling.renovations(line, restarted, valuer).values()
        outlook.forecast.margins(plans)
        valuer.foresee(renovations)

    def _weigh_restarts(self, valuer: Valuer, held: Collection[str]) -> None:
        idle = {furnace.plant_id for furnace in self.state.furnaces.values() if furnace.status == "mothballed"}
        for plant in self.in_turn(self.plants, lambda plant: plant.id in idle):
            self.journal.record(plant.weigh_restarts(valuer, held))

    def _choose_strategies(self, lines: LinesByPlant, appraisal: Appraisal) -> None:
        for plant in self.in_turn(self.plants, lambda plant: plant.id in lines):
            for line in lines[plant.id]:
                self.journal.record(plant.decide(line, appraisal))

    def _plan_portfolios(self, lines: LinesByPlant, expected: Valuations, conditions: MarketConditions) -> None:
        rules, futures = self.state.scenario.portfolio, {}
        for name, future in futures_of(rules).items():
            carbon, price = future.carbon_factor, future.price_factor
            if carbon == price == 1:
                futures[name] = expected
            else:
                valuer = Valuer(outlook(conditions, forecast(conditions, carbon), carbon, price))
                futures[name] = _value(valuer, lines, GrowthOptions(valuer))
        planner = Planner(expected, futures, Knapsack(rules))
        for group in self.in_turn(self.plant_groups):
            self.journal.record(group.plan_portfolio(lines, planner))

    def _expand(self, growth: GrowthOptions) -> None:
        for group in self.in_turn(self.plant_groups):
            self.journal.record(group.expand(growth))

    def _found_plants(self, growth: GrowthOptions) -> None:
        for plant in self.in_turn(self.plants, lambda plant: plant.is_prospect):
            self.journal.record(self.country_group(plant.owner_id).advance_prospect(plant.id, growth))
        self.journal.record(self.indi.scout(growth))


def _value(valuer: Valuer, lines: LinesByPlant, growth: GrowthOptions) -> Valuations:
    return Valuations(Appraisal(valuer, (line for found in lines.values() for line in found)), growth)
