"""The Mesa agents. Each reads the state and yields events; none keeps a fact of its own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mesa

from agents import books, expansion, new_plants, strategy
from agents.appraisal import Appraisal
from agents.growth import Growth
from agents.outlook import Outlook
from agents.portfolio import Planner
from agents.works import Works
from events.base import Event


class Actor(mesa.Agent):  # type: ignore[misc]
    """`id` is its id in the log; Mesa's own `unique_id` is a counter, and is never used."""

    def __init__(self, model: Any, agent_id: str) -> None:
        super().__init__(model)
        self.id = agent_id
        getattr(mesa.Agent, "_ids", {}).pop(model, None)  # Mesa 3.3 keeps every model alive here, for its counter


class FurnaceGroup(Actor):
    """The furnaces of one technology at one plant: a node of the market, with books of its own."""

    def settle(self, production: Mapping[str, books.Production], outlook: Outlook) -> Iterator[Event]:
        furnace = outlook.state.furnaces[self.id]
        if furnace.status == "operating":
            yield books.settle(furnace, production[self.id], outlook)
        elif furnace.status == "closed" and (serviced := books.service_debt(furnace, outlook.year)):
            yield serviced

    def follow_plan(self, outlook: Outlook) -> Iterator[Event]:
        return strategy.follow_plan(outlook.state.furnaces[self.id], outlook.year)


class Plant(Actor):
    """A site. It decides for its furnaces, and takes a new plant from idea to construction."""

    def decide(self, works: Sequence[Works], appraisal: Appraisal) -> Iterator[Event]:
        for one in works:
            yield from strategy.decide(one, appraisal)

    def advance(self, growth: Growth) -> Iterator[Event]:
        return new_plants.advance(growth.outlook.state.prospects[self.id], growth)


class PlantGroup(Actor):
    """A company, with one treasury for all its plants."""

    def expand(self, growth: Growth) -> Iterator[Event]:
        return expansion.expand(growth.outlook.state.groups[self.id], growth)

    def plan(self, works: Mapping[str, Sequence[Works]], planner: Planner, outlook: Outlook) -> Iterator[Event]:
        """In place of its plants' decisions and its own expansion. `works` is by plant."""
        group = outlook.state.groups[self.id]
        return planner.plan(group, [one for plant_id in group.plant_ids for one in works.get(plant_id, ())])


class MasterGroup(Actor):
    """`indi`: it holds no plants, and finds the sites for new ones."""

    def scout(self, growth: Growth) -> Iterator[Event]:
        return new_plants.scout(growth)
