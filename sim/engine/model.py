"""The Mesa model: one step is one year."""

from collections.abc import Iterable
from typing import TypeVar

import mesa
import structlog

from agents.actors import Actor, FurnaceGroup, MasterGroup, Plant, PlantGroup
from agents.appraisal import Appraisal
from agents.assumptions import Assumptions
from agents.expansion import hosts
from agents.growth import Growth
from agents.new_plants import MASTER_GROUP, site_ground
from agents.opening import open_year
from agents.outlook import Outlook
from agents.projects import Valuer
from agents.reach import Reach
from agents.works import works_of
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
        growth = self._growth(Valuer(expected))
        self._follow_plans(expected)
        self._choose_strategies(growth.valuer)
        self._expand(growth)
        self._found_plants(growth)
        self.events = self.journal.commit()
        self.running = self.state.year < self.state.scenario.end_year
        log.info("year committed", year=self.state.year, events=len(self.events))

    def _clear_market(self, last: LastYear) -> Survey:
        state, rules = self.state, self.state.scenario.market
        case = build_case(state, self._assumptions, self._reach, self._freight, last)
        clearing = clear(case, rules.engine, warm_start=last.warm_start, price_ceiling=rules.price_ceiling_usd_t)
        log.debug("market cleared", year=state.year, furnaces=len(case.furnaces), unmet_t=round(clearing.unmet_t))
        assert clearing.prices is not None
        chain = propagate(with_rents(case, clearing.prices) if rules.scarcity_rents else case, clearing)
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

    def _choose_strategies(self, valuer: Valuer) -> None:
        works = {plant.id: found for plant in self.state.plants.values() if (found := works_of(plant, valuer.outlook))}
        appraisal = Appraisal(valuer, (one for found in works.values() for one in found))
        for plant in self._in_turn(Plant, works, valuer.outlook):
            self.journal.record(plant.decide(works[plant.id], appraisal))

    def _expand(self, growth: Growth) -> None:
        for group in self._in_turn(PlantGroup, self.state.groups, growth.outlook):
            self.journal.record(group.expand(growth))

    def _found_plants(self, growth: Growth) -> None:
        for plant in self._in_turn(Plant, self.state.prospects, growth.outlook):
            self.journal.record(plant.advance(growth))
        self.journal.record(self._actor(MasterGroup, MASTER_GROUP).scout(growth))

    def _growth(self, valuer: Valuer) -> Growth:
        growth, state = Growth(valuer), self.state
        plants = [plant for group in state.groups.values() for plant in hosts(group, state)]
        sites = [site_ground(site, growth)[0] for site in state.scenario.new_plants.sites.values()]
        grounds = list(dict.fromkeys(growth.ground(self._reach.spot(plant.id)) for plant in plants))
        makers = [maker for makers in growth.makers.values() for maker in makers]
        growth.prepare([*grounds, *(growth.beside(ground, maker) for ground in grounds for maker in makers), *sites])
        return growth

    def _in_turn(self, kind: type[A], ids: Iterable[str], expected: Outlook) -> list[A]:
        """In an order drawn anew each year, in which no agent's place depends on who else exists."""
        return [self._actor(kind, name) for name in sorted(ids, key=lambda name: (expected.draw(name, "turn"), name))]

    def _actor(self, kind: type[A], agent_id: str) -> A:
        actor = self._actors.get((kind, agent_id))
        if not isinstance(actor, kind):
            actor = self._actors[kind, agent_id] = kind(self, agent_id)
        return actor
