"""The Mesa model's population: who is alive by the state, and whose turn it is."""

import itertools
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

import mesa
from mesa.agent import AgentSet

from agents.base import Agent
from agents.economics.draws import draw
from agents.furnace_group import FurnaceGroup
from agents.indi import MASTER_GROUP, CountryGroup, MasterGroup
from agents.plant import Plant
from agents.plant_group import PlantGroup
from events.state import State

A = TypeVar("A", bound=Agent)


class Industry(mesa.Model):  # type: ignore[misc]
    """The living agents, in AgentSets. They follow from the state, so a resumed run has the same."""

    def __init__(self, state: State) -> None:
        super().__init__(rng=state.scenario.seed)
        self.state = state
        self.agent_numbers = itertools.count(1)
        self.indi = MasterGroup(self, MASTER_GROUP)
        self.furnace_groups, self.plants, self.plant_groups = (AgentSet([], random=self.random) for _ in range(3))
        self._by_id: dict[type[Agent], dict[str, Any]] = {FurnaceGroup: {}, Plant: {}, PlantGroup: {}}
        self.update_agents()

    def furnace_group(self, furnace_id: str) -> FurnaceGroup:
        return self._agent(FurnaceGroup, furnace_id)

    def plant(self, plant_id: str) -> Plant:
        return self._agent(Plant, plant_id)

    def plant_group(self, group_id: str) -> PlantGroup:
        return self._agent(PlantGroup, group_id)

    def owner(self, group_id: str) -> PlantGroup:
        """A group, brought to life if it has nothing yet or nothing left."""
        if group_id not in self._by_id[PlantGroup]:
            self._admit(PlantGroup, self.plant_groups, group_id)
        return self.plant_group(group_id)

    def country_group(self, group_id: str) -> CountryGroup:
        """The `indi` group of a country, which comes to life with its first prospect."""
        group = self.owner(group_id)
        assert isinstance(group, CountryGroup)
        return group

    def update_agents(self) -> None:
        """A furnace ends when it closes, a plant with its last furnace or plan, a group with its last debt too."""
        state = self.state
        furnaces = {f.id: f for f in state.furnaces.values() if f.status != "closed"}
        projects = [listed.plant_id for listed in state.projects.values()]
        plants = dict.fromkeys([*(furnace.plant_id for furnace in furnaces.values()), *state.prospects, *projects])
        owners = [state.plants[plant_id].group_id for plant_id in plants]
        debtors = [
            state.owner_id(furnace)
            for furnace in state.furnaces.values()
            if furnace.status == "closed" and any(loan.first_year + loan.years > state.year for loan in furnace.loans)
        ]
        self._keep(FurnaceGroup, self.furnace_groups, furnaces)
        self._keep(Plant, self.plants, plants)
        self._keep(PlantGroup, self.plant_groups, dict.fromkeys([*owners, *debtors]))

    def in_turn(self, agents: Iterable[A]) -> list[A]:
        """Agents in an order drawn anew each year, in which none's place depends on who else exists."""
        seed, year = self.state.scenario.seed, self.state.year
        return sorted(agents, key=lambda agent: (draw(seed, year, agent.id, "turn"), agent.id))

    def with_settled_future(self) -> list[FurnaceGroup]:
        """The living furnaces that are to retire, or are being replaced."""
        furnaces, living = self.state.furnaces.values(), self._by_id[FurnaceGroup]
        return [living[f.id] for f in furnaces if (f.last_year is not None or f.switch) and f.id in living]

    def _agent(self, kind: type[A], agent_id: str) -> A:
        agent: A = self._by_id[kind][agent_id]
        return agent

    def _keep(self, kind: type[Agent], members: AgentSet, living: Collection[str]) -> None:
        known = self._by_id[kind]
        for agent_id in [agent_id for agent_id in known if agent_id not in living]:
            members.remove(known[agent_id])
            known.pop(agent_id).remove()
        for agent_id in living:
            if agent_id not in known:
                self._admit(kind, members, agent_id)

    def _admit(self, kind: type[Agent], members: AgentSet, agent_id: str) -> None:
        entrant = kind is PlantGroup and agent_id.startswith(f"{MASTER_GROUP}_")
        self._by_id[kind][agent_id] = agent = (CountryGroup if entrant else kind)(self, agent_id)
        members.add(agent)
