"""The Mesa model: one step is one year."""

from collections.abc import Iterable
from typing import TypeVar

import mesa
import structlog

from agents.actors import Actor, FurnaceGroup, MasterGroup, Plant, PlantGroup
from agents.appraisal import Appraisal
from agents.assumptions import Assumptions
from agents.growth import Growth
from agents.knapsack import Knapsack, futures_of
from agents.new_plants import MASTER_GROUP
from agents.opening import open_year
from agents.outlook import Outlook
from agents.portfolio import Planner, View
from agents.projects import Valuer
from agents.reach import Reach
from agents.works import Works, works_of
from events.base import Event
from events.journal import Journal
from markets.clearing import clear
from markets.propagation import propagate
from sim.engine.cases import LastYear, build_case, with_rents
from sim.engine.forecast import forecast
from sim.engine.freight import FreightRates
from sim.engine.outlooks import outlook, prices_set
from sim.engine.results import market_events, production
from sim.engine.survey import Survey

A = TypeVar("A", bound=Actor)
WorksByPlant = dict[str, list[Works]]
log = structlog.get_logger()


class World(mesa.Model):  # type: ignore[misc]
    """Carries a journal forward from wherever it stands. `events` holds the year last committed."""

    def __init__(self, journal: Journal) -> None:
        super().__init__(rng=journal.state.scenario.seed)
        self.journal, self.state = journal, journal.state
        self.events: list[Event] = []
        self.running = self.state.year < self.state.scenario.end_year
        self._assumptions = Assumptions(self.state.scenario)
        self._freight = FreightRates(self._assumptions)
        self._reach = Reach(self._assumptions, self.state)
        self._actors: dict[tuple[type[Actor], str], Actor] = {}

    def step(self) -> None:
        if not self.running:
            return
        last = LastYear.of(self.state)
        self.journal.record(open_year(self.state, self._assumptions))
        survey = self._clear_market(last)
        expected = self._settle_books(survey)
        self._follow_plans(expected)
        works = {plant.id: found for plant in self.state.plants.values() if (found := works_of(plant, expected))}
        view = _view(expected, works)
        if self.state.scenario.investment == "portfolio":
            self._plan_portfolios(works, view, survey)
        else:
            self._choose_strategies(works, view.appraisal)
            self._expand(view.growth)
        self._found_plants(view.growth)
        self.events = self.journal.commit()
        self.running = self.state.year < self.state.scenario.end_year
        log.info("year committed", year=self.state.year, events=len(self.events))

    def _clear_market(self, last: LastYear) -> Survey:
        state, rules = self.state, self.state.scenario.market
        case = build_case(state, self._assumptions, self._reach, self._freight, last)
        clearing = clear(case, rules.engine, warm_start=last.warm_start, price_ceiling=rules.price_ceiling_usd_t)
        log.debug("market cleared", year=state.year, furnaces=len(case.furnaces), unmet_t=round(clearing.unmet_t))
        assert clearing.prices is not None
        paid = with_rents(case, clearing.prices, clearing.flows) if rules.scarcity_rents else case
        chain = propagate(paid, clearing)
        self.journal.record(market_events(state.year, case, clearing, chain, self._assumptions.boundary))
        return Survey(state, self._assumptions, self._reach, chain, clearing.prices)

    def _settle_books(self, survey: Survey) -> Outlook:
        curves = forecast(survey)
        expected = outlook(survey, curves)
        prices = prices_set(survey, curves, expected)
        self.journal.record([prices])
        made = production(survey, curves, prices)
        for furnace_id in self.state.furnaces:
            self.journal.record(self._actor(FurnaceGroup, furnace_id).settle(made, expected))
        return expected

    def _follow_plans(self, expected: Outlook) -> None:
        for furnace in self.state.operating():
            if furnace.switch or furnace.last_year is not None:
                self.journal.record(self._actor(FurnaceGroup, furnace.id).follow_plan(expected))

    def _choose_strategies(self, works: WorksByPlant, appraisal: Appraisal) -> None:
        for plant in self._in_turn(Plant, works, appraisal.valuer.outlook):
            self.journal.record(plant.decide(works[plant.id], appraisal))

    def _plan_portfolios(self, works: WorksByPlant, view: View, survey: Survey) -> None:
        rules, futures = self.state.scenario.portfolio, {}
        for name, future in futures_of(rules).items():
            carbon, price = future.carbon_factor, future.price_factor
            same = carbon == price == 1
            futures[name] = view if same else _view(outlook(survey, forecast(survey, carbon), carbon, price), works)
        planner = Planner(view, futures, Knapsack(rules))
        for group in self._in_turn(PlantGroup, self.state.groups, view.growth.outlook):
            self.journal.record(group.plan(works, planner, view.growth.outlook))

    def _expand(self, growth: Growth) -> None:
        for group in self._in_turn(PlantGroup, self.state.groups, growth.outlook):
            self.journal.record(group.expand(growth))

    def _found_plants(self, growth: Growth) -> None:
        for plant in self._in_turn(Plant, self.state.prospects, growth.outlook):
            self.journal.record(plant.advance(growth))
        self.journal.record(self._actor(MasterGroup, MASTER_GROUP).scout(growth))

    def _in_turn(self, kind: type[A], ids: Iterable[str], expected: Outlook) -> list[A]:
        """In an order drawn anew each year, in which no agent's place depends on who else exists."""
        return [self._actor(kind, name) for name in sorted(ids, key=lambda name: (expected.draw(name, "turn"), name))]

    def _actor(self, kind: type[A], agent_id: str) -> A:
        actor = self._actors.get((kind, agent_id))
        if not isinstance(actor, kind):
            actor = self._actors[kind, agent_id] = kind(self, agent_id)
        return actor


def _view(prices: Outlook, works: WorksByPlant) -> View:
    valuer = Valuer(prices)
    return View(Appraisal(valuer, (one for found in works.values() for one in found)), Growth(valuer))
