"""The stages of a year's decisions, in their order.

A stage yields events, and each is applied before the next is asked for. So an agent sees the treasuries, limits and
CO2 storage that the last one left, and an earlier stage has the first claim on them.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

from agents.budgeting.knapsack import Knapsack, futures_of
from agents.economics.choices import idling, pipeline
from agents.economics.choices.appraisal import Appraisal
from agents.economics.choices.growth import GrowthOptions
from agents.economics.choices.lines import ProductionLine
from agents.economics.choices.portfolio import Planner, Valuations
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import Valuer
from agents.industry import Industry
from agents.pins import Pins, held
from agents.plant import Plant
from events.base import Event
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.outlooks import form_expectations


class DecisionRound:
    """What the stages of one year share. Lines are listed and valued once, when a stage first asks for them."""

    def __init__(self, agents: Industry, market: MarketConditions, outlook: Outlook) -> None:
        self.agents, self.market, self.outlook, self.state = agents, market, outlook, agents.state
        self.valuer, self.held = Valuer(outlook), held(self.state)
        self.growth = GrowthOptions(self.valuer)

    @cached_property
    def lines(self) -> dict[str, list[ProductionLine]]:
        """By plant: the production lines whose future is still open."""
        state, plants = self.state, self.agents.plants
        awaiting = {name for listed in state.projects.values() for name in listed.replaces if state.scenario.pipeline}
        return {plant.id: found for plant in plants if (found := plant.lines(self.outlook, self.held, awaiting))}

    @cached_property
    def lines_in_turn(self) -> list[tuple[Plant, ProductionLine]]:
        plants = self.agents.in_turn(map(self.agents.plant, self.lines))
        return [(plant, line) for plant in plants for line in self.lines[plant.id]]

    @cached_property
    def appraisal(self) -> Appraisal:
        return self._appraise(self.valuer)

    def valuations(self, carbon_factor: float, price_factor: float) -> Valuations:
        """The lines' and additions' values in a future with carbon and product prices so many times those expected."""
        if carbon_factor == price_factor == 1:
            return Valuations(self.appraisal, self.growth)
        valuer = Valuer(form_expectations(self.market, carbon_factor, price_factor).outlook)
        return Valuations(self._appraise(valuer), GrowthOptions(valuer))

    def _appraise(self, valuer: Valuer) -> Appraisal:
        return Appraisal(valuer, [line for found in self.lines.values() for line in found])


def pins(year: DecisionRound) -> Iterator[Event]:
    return Pins(year.agents, year.growth).act()


def plans(year: DecisionRound) -> Iterator[Event]:
    for furnace_group in year.agents.with_settled_future():
        yield from furnace_group.follow_plan(year.outlook)


def mothballing(year: DecisionRound) -> Iterator[Event]:
    """Of plants that lose money, the one with least life left decides first."""
    idling.value_together(year.valuer)
    if rules := year.state.scenario.mothballing:
        losing = map(year.agents.plant, idling.losing_plants(rules, year.valuer))
        for plant in sorted(losing, key=lambda plant: plant.soonest_due):
            yield from plant.weigh_idling(rules, year.valuer, year.held)


def projects(year: DecisionRound) -> Iterator[Event]:
    """The project with the earliest announced start decides first."""
    if rules := (state := year.state).scenario.pipeline:
        due = [x for x in state.projects.values() if pipeline.first_chance(x, year.outlook) <= state.year]
        year.valuer.foresee([project for listed in due for project in pipeline.projects(listed, year.valuer)])
        for listed in sorted(due, key=lambda x: (x.start_year, x.project_id)):
            if listed.project_id not in year.held:
                owner = year.agents.plant_group(state.plants[listed.plant_id].group_id)
                yield from owner.advance_project(listed, rules, year.growth)


def due_lines(year: DecisionRound) -> Iterator[Event]:
    """Lines that are due decide first: they stop if they find no cash or room, and the others only wait."""
    for plant, line in year.lines_in_turn:
        if year.appraisal.is_due(line):
            yield from plant.decide(line, year.appraisal)


def restarts(year: DecisionRound) -> Iterator[Event]:
    idle = {furnace.plant_id for furnace in year.state.furnaces.values() if furnace.status == "mothballed"}
    for plant in year.agents.in_turn(map(year.agents.plant, idle)):
        yield from plant.weigh_restarts(year.valuer, year.held)


def other_lines(year: DecisionRound) -> Iterator[Event]:
    for plant, line in year.lines_in_turn:
        if not year.appraisal.is_due(line):
            yield from plant.decide(line, year.appraisal)


def expansion(year: DecisionRound) -> Iterator[Event]:
    for group in year.agents.in_turn(year.agents.plant_groups):
        yield from group.expand(year.growth)


def portfolios(year: DecisionRound) -> Iterator[Event]:
    """Each company weighs all its lines and its expansion at once, across the scenario's futures."""
    rules, expected = year.state.scenario.portfolio, year.valuations(1, 1)
    futures = {name: year.valuations(x.carbon_factor, x.price_factor) for name, x in futures_of(rules).items()}
    planner = Planner(expected, futures, Knapsack(rules))
    for group in year.agents.in_turn(year.agents.plant_groups):
        yield from group.plan_portfolio(year.lines, planner)


def new_plants(year: DecisionRound) -> Iterator[Event]:
    for plant in year.agents.in_turn(plant for plant in year.agents.plants if plant.is_prospect):
        yield from year.agents.country_group(plant.owner_id).advance_prospect(plant.id, year.growth)
    yield from year.agents.indi.scout(year.growth)


STAGES: dict[str, tuple[Callable[[DecisionRound], Iterator[Event]], ...]] = {
    "one_at_a_time": (pins, plans, mothballing, projects, due_lines, restarts, other_lines, expansion, new_plants),
    "portfolio": (pins, plans, mothballing, projects, portfolios, restarts, new_plants),
    "none": (pins, plans),
}
"""By the scenario's `investment`."""
