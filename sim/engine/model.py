"""The Mesa model: one step is one year."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import structlog

from agents import pins
from agents.budgeting.knapsack import Knapsack, futures_of
from agents.economics import idling, pipeline
from agents.economics.appraisal import Appraisal
from agents.economics.assumptions import Assumptions
from agents.economics.books import settle, with_debts_serviced
from agents.economics.growth import GrowthOptions
from agents.economics.hot_radius import HotRadius
from agents.economics.lines import ProductionLine
from agents.economics.outlook import Outlook
from agents.economics.portfolio import Planner, Valuations
from agents.economics.projects import Project, Valuer
from agents.industry import Industry
from agents.opening import open_year
from agents.plant import Plant
from events.base import Event
from events.errors import InputError
from events.fold import apply
from events.journal import Journal
from markets.errors import CaseError, SolveError
from markets.fleet_chain import FleetChain
from markets.geography import distance_km
from sim.engine.auctioneer import Auctioneer, Cleared
from sim.engine.cases import LastYear, supplier_prices
from sim.engine.chores import Chores
from sim.engine.conditions import MarketConditions
from sim.engine.forecast import forecast
from sim.engine.foresight import expected_scenario
from sim.engine.market_events import market_events, production
from sim.engine.outlooks import outlook, prices_set

LinesByPlant = dict[str, list[ProductionLine]]
LinesInTurn = list[tuple[Plant, ProductionLine]]
Investing = Iterator[None]
"""The decisions of a year that do not bear on next year's market, in pieces. They are made as it is iterated."""
log = structlog.get_logger()


class World(Industry):
    """Carries a journal forward from wherever it stands. `events` holds the year last committed."""

    def __init__(self, journal: Journal, chores: Chores | None = None) -> None:
        super().__init__(journal.state)
        self.journal, self._chores = journal, chores
        self.events: list[Event] = []
        self.running = not journal.finished
        self._assumptions = Assumptions(self.state.scenario)
        self._hot_radius = HotRadius(self._assumptions, self.state, distance_km)
        self._auctioneer = Auctioneer(self._assumptions, self._hot_radius, chores)
        self._cleared_ahead: Cleared | None = None

    def step(self) -> None:
        if self.running:
            self.simulate_year()
            self.update_agents()

    def simulate_year(self) -> None:
        ending = self._begin_year()
        if self._chores and self._chores.can_wait and self._next_market_is_settled():
            with self._chores.meanwhile(ending):
                self._clear_ahead()
        else:
            _finish(ending)

    def _begin_year(self) -> Iterator[None]:
        """Gives the rest of the year, which alone holds what the year has worked out, and frees it as it ends."""
        conditions = self._record_market(self._open_year())
        expected = self._settle_books(conditions)
        return self._end_year(expected, self._decide(expected, conditions))

    def _open_year(self) -> Cleared:
        last, cleared, self._cleared_ahead = LastYear.of(self.state), self._cleared_ahead, None
        self.journal.record(open_year(self.state, self._assumptions))
        self.update_agents()
        return cleared or self._auctioneer.clear(self.state, last)

    def _next_market_is_settled(self) -> bool:
        """What is left of the year only orders furnaces, and books money."""
        return not self.journal.finished and self.state.scenario.finance.construction_years > 1

    def _clear_ahead(self) -> None:
        """Next year's market, solved on a second core while this year ends. A fault is met again in its own year."""
        state = self.state.as_it_stands()
        last = LastYear.of(state)
        for event in open_year(state, self._assumptions):
            apply(state, event)
        with suppress(CaseError, InputError, SolveError):
            self._cleared_ahead = self._auctioneer.clear(state, last)

    def _decide(self, expected: Outlook, conditions: MarketConditions) -> Investing:
        """All that bears on next year's market. Gives the rest."""
        scenario, record = self.state.scenario, self.journal.record
        if scenario.pins:
            record(pins.Pins(self, GrowthOptions(Valuer(expected))).act())
        for furnace_group in self.with_settled_future():
            record(furnace_group.follow_plan(expected))
        return iter(()) if scenario.investment == "none" else self._invest(Valuer(expected), conditions)

    def _end_year(self, expected: Outlook, investing: Investing) -> Iterator[None]:
        """In pieces, between which it can be put aside."""
        scenario, record = self.state.scenario, self.journal.record
        yield from investing
        for furnace_group in self.with_settled_future():
            record(furnace_group.last_out(expected))
        if scenario.company_finance:
            for group in sorted(self.plant_groups, key=lambda group: group.id):
                record(group.close_accounts(scenario.company_finance, expected))
        yield
        self.events = self.journal.commit()
        self.running = not self.journal.finished
        log.info("year committed", year=self.state.year, events=len(self.events))

    def _invest(self, valuer: Valuer, conditions: MarketConditions) -> Investing:
        state, held = self.state, pins.held(self.state)
        self._value_ahead(valuer)
        if rules := state.scenario.mothballing:
            losing = map(self.plant, idling.losing_plants(rules, valuer))
            for plant in sorted(losing, key=lambda plant: plant.soonest_due):
                self.journal.record(plant.weigh_idling(rules, valuer, held))
        growth = GrowthOptions(valuer)
        self._advance_projects(growth, held)
        awaiting = {name for listed in state.projects.values() for name in listed.replaces if state.scenario.pipeline}
        lines = {plant.id: found for plant in self.plants if (found := plant.lines(valuer.outlook, held, awaiting))}
        planned = state.scenario.investment == "portfolio"
        appraisal = Appraisal(valuer, _all(lines), pressing_only=not planned)
        if planned:
            self._plan_portfolios(lines, Valuations(appraisal, growth), conditions)
        pressing, optional = self._lines_in_turn({} if planned else lines, appraisal)
        _finish(self._choose_strategies(pressing, appraisal))
        self._weigh_restarts(valuer, held)
        return self._switch_and_grow(optional, appraisal, growth)

    def _switch_and_grow(self, optional: LinesInTurn, appraisal: Appraisal, growth: GrowthOptions) -> Investing:
        appraisal.value_the_rest()
        yield from self._choose_strategies(optional, appraisal)
        for group in self.in_turn(self.plant_groups) if self.state.scenario.investment != "portfolio" else ():
            self.journal.record(group.expand(growth))
            yield
        self._found_plants(growth)
        yield

    def _record_market(self, cleared: Cleared) -> MarketConditions:
        state, assumptions, (case, auction) = self.state, self._assumptions, cleared
        log.debug("market cleared", year=state.year, furnaces=len(case.furnaces))
        chain = FleetChain(auction.ledger.flows, supplier_prices(auction, state.scenario.market.scarcity_rents))
        self.journal.record(market_events(state, case, auction, chain, assumptions.boundary))
        expected = expected_scenario(state.scenario, state.year)
        assumptions = assumptions if expected is state.scenario else Assumptions(expected)
        return MarketConditions(state, assumptions, self._hot_radius, chain, auction)

    def _settle_books(self, conditions: MarketConditions) -> Outlook:
        curves = forecast(conditions)
        expected = outlook(conditions, curves)
        prices = prices_set(conditions, curves, expected)
        self.journal.record([prices])
        books, bills = settle(production(conditions, curves, prices), expected)
        self.journal.record(with_debts_serviced(books, expected))
        if self.state.revision:
            self.journal.record(bills)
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
        for plant in self.in_turn(map(self.plant, idle)):
            self.journal.record(plant.weigh_restarts(valuer, held))

    def _lines_in_turn(self, lines: LinesByPlant, appraisal: Appraisal) -> tuple[LinesInTurn, LinesInTurn]:
        """Those that may stop this year, which have the first claim on cash and on the limits; and the others."""
        pressing, optional = LinesInTurn(), LinesInTurn()
        for plant in self.in_turn(map(self.plant, lines)):
            for line in lines[plant.id]:
                (pressing if appraisal.may_stop(line) else optional).append((plant, line))
        return pressing, optional

    def _choose_strategies(self, lines: LinesInTurn, appraisal: Appraisal) -> Investing:
        for plant, line in lines:
            yield
            self.journal.record(plant.decide(line, appraisal))

    def _plan_portfolios(self, lines: LinesByPlant, expected: Valuations, conditions: MarketConditions) -> None:
        rules, futures = self.state.scenario.portfolio, {}
        for name, future in futures_of(rules).items():
            carbon, price = future.carbon_factor, future.price_factor
            if carbon == price == 1:
                futures[name] = expected
            else:
                valuer = Valuer(outlook(conditions, forecast(conditions, carbon), carbon, price))
                appraisal = Appraisal(valuer, _all(lines))
                futures[name] = Valuations(appraisal, GrowthOptions(valuer))
        planner = Planner(expected, futures, Knapsack(rules))
        for group in self.in_turn(self.plant_groups):
            self.journal.record(group.plan_portfolio(lines, planner))

    def _found_plants(self, growth: GrowthOptions) -> None:
        for plant in self.in_turn(plant for plant in self.plants if plant.is_prospect):
            self.journal.record(self.country_group(plant.owner_id).advance_prospect(plant.id, growth))
        self.journal.record(self.indi.scout(growth))


def _finish(pieces: Iterator[None]) -> None:
    for _ in pieces:
        pass


def _all(lines: LinesByPlant) -> list[ProductionLine]:
    return [line for found in lines.values() for line in found]
