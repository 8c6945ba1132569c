"""The Mesa model: one step is one year."""

import structlog

from agents.budgeting.knapsack import Knapsack, futures_of
from agents.economics.appraisal import Appraisal
from agents.economics.assumptions import Assumptions
from agents.economics.growth import GrowthOptions
from agents.economics.hot_radius import HotRadius
from agents.economics.lines import ProductionLine
from agents.economics.outlook import Outlook
from agents.economics.portfolio import Planner, Valuations
from agents.economics.projects import Valuer
from agents.industry import Industry
from agents.opening import open_year
from events.base import Event
from events.journal import Journal
from markets.clearing import clear
from markets.geography import distance_km
from markets.propagation import propagate
from sim.engine.cases import LastYear, as_paid, build_case
from sim.engine.conditions import MarketConditions
from sim.engine.forecast import forecast
from sim.engine.foresight import expected_scenario
from sim.engine.freight import FreightRates
from sim.engine.levers import with_levers
from sim.engine.market_events import market_events, production
from sim.engine.offers import Offers
from sim.engine.outlooks import outlook, prices_set

LinesByPlant = dict[str, list[ProductionLine]]
_MOST_SOLVES = 6  # nearly every year takes one
log = structlog.get_logger()


class World(Industry):
    """Carries a journal forward from wherever it stands. `events` holds the year last committed."""

    def __init__(self, journal: Journal) -> None:
        super().__init__(journal.state)
        self.journal = journal
        self.events: list[Event] = []
        self.running = not journal.finished
        self._assumptions = Assumptions(self.state.scenario)
        self._freight = FreightRates(self._assumptions)
        self._hot_radius = HotRadius(self._assumptions, self.state, distance_km)

    def step(self) -> None:
        if self.running:
            self.simulate_year()

    def simulate_year(self) -> None:
        last = LastYear.of(self.state)
        self.journal.record(open_year(self.state, self._assumptions))
        self.update_agents()
        conditions = self._clear_market(last)
        expected = self._settle_books(conditions)
        self._follow_plans()
        if self.state.scenario.investment != "none":
            self._invest(expected, conditions)
        self.events = self.journal.commit()
        self.update_agents()
        self.running = not self.journal.finished
        log.info("year committed", year=self.state.year, events=len(self.events))

    def _invest(self, expected: Outlook, conditions: MarketConditions) -> None:
        lines = {plant.id: found for plant in self.plants if (found := plant.lines(expected))}
        valuations = _value(expected, lines)
        if self.state.scenario.investment == "portfolio":
            self._plan_portfolios(lines, valuations, conditions)
        else:
            self._choose_strategies(lines, valuations.appraisal)
            self._expand(valuations.growth)
        self._found_plants(valuations.growth)

    def _clear_market(self, last: LastYear) -> MarketConditions:
        state, assumptions, rules = self.state, self._assumptions, self.state.scenario.market
        plain = build_case(state, assumptions, self._hot_radius, self._freight, last)
        plain, offers = with_levers(plain, state, assumptions, last.operations), Offers(state, assumptions, last)
        warm_start = last.warm_start
        for _ in range(_MOST_SOLVES):
            case = offers.made_in(plain)
            clearing = clear(
                case, state.scenario.engine, warm_start=warm_start, price_ceiling=rules.price_ceiling_usd_t
            )
            warm_start = clearing.warm_start
            if not offers.raise_floors(case, clearing):
                break
        log.debug("market cleared", year=state.year, furnaces=len(case.furnaces), unmet_t=round(clearing.unmet_t))
        chain = propagate(as_paid(case, clearing, rules.scarcity_rents), clearing)
        self.journal.record(market_events(state, case, clearing, chain, assumptions.boundary))
        expected = expected_scenario(state.scenario, state.year)
        assumptions = assumptions if expected is state.scenario else Assumptions(expected)
        return MarketConditions(state, assumptions, self._hot_radius, chain, clearing)

    def _settle_books(self, conditions: MarketConditions) -> Outlook:
        curves = forecast(conditions)
        expected = outlook(conditions, curves)
        prices = prices_set(conditions, curves, expected)
        self.journal.record([prices])
        made = production(conditions, curves, prices)
        books = [agent.settle_books(made[agent.id], expected) for agent in self.furnace_groups if agent.is_operating]
        debts = [paid for group in self.plant_groups for paid in group.service_debts()]
        by_furnace: dict[str, Event] = {event.furnace_id: event for event in [*books, *debts]}
        self.journal.record(by_furnace[name] for name in self.state.furnaces if name in by_furnace)  # oldest first
        return expected

    def _follow_plans(self) -> None:
        for furnace_group in self.furnace_groups:
            self.journal.record(furnace_group.follow_plan())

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
                futures[name] = _value(outlook(conditions, forecast(conditions, carbon), carbon, price), lines)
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


def _value(prices: Outlook, lines: LinesByPlant) -> Valuations:
    valuer = Valuer(prices)
    return Valuations(Appraisal(valuer, (line for found in lines.values() for line in found)), GrowthOptions(valuer))
