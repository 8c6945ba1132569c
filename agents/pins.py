"""The user's pinned decisions. They come before the agents' own, and pass every gate."""

from collections.abc import Iterator

from agents.economics.assumptions.assumptions import MT
from agents.economics.choices import idling, pipeline
from agents.economics.choices.growth import GrowthOptions, Offer
from agents.economics.choices.lines import ProductionLine
from agents.economics.costs.operating_points import OperatingPoint
from agents.indi import MASTER_GROUP
from agents.industry import Industry
from events.base import Event
from events.decisions import CancelProject, Decline, Evidence, ListProject, PlanRetirement
from events.inputs.plant_rules import Pin, RenovationWindow
from events.state import Furnace, State

_PINNED = Evidence(pinned=True)


def held(state: State) -> dict[str, int]:
    """The furnaces and projects that decide nothing for themselves, each with the last year for which that holds."""
    until: dict[str, int] = {}
    for pin in state.scenario.pins:
        if pin.year < state.year or (pin.action == "build" and pin.technology):
            continue
        projects = [listed.project_id for listed in _projects(pin, state) if pin.action != "stay"]
        for name in projects if pin.action == "build" else [*projects, *(f.id for f in _furnaces(pin, state))]:
            until[name] = max(until.get(name, 0), pin.year)
    return until


def _furnaces(pin: Pin, state: State) -> list[Furnace]:
    plant = state.plants.get(pin.plant)
    ids = plant.furnace_ids if plant else [x for x in state.furnaces if pin.plant in (x, x.rpartition("#")[0])]
    return [furnace for furnace in map(state.furnaces.__getitem__, ids) if furnace.status != "closed"]


def _projects(pin: Pin, state: State) -> list[ListProject]:
    return [listed for listed in state.projects.values() if listed.plant_id == pin.plant]


class Pins:
    def __init__(self, model: Industry, growth: GrowthOptions) -> None:
        self._model, self._growth = model, growth
        self._state, self._valuer, self._outlook = model.state, growth.valuer, growth.outlook

    def act(self) -> Iterator[Event]:
        """This year's pins, iron before steel; then whatever keeps the held furnaces running into next year."""
        state, technologies = self._state, self._state.scenario.technologies
        due = [pin for pin in state.scenario.pins if pin.year == state.year]
        for pin in sorted(due, key=lambda pin: technologies[pin.technology].product if pin.technology else ""):
            if pin.action == "close":
                yield from self._close(pin)
            elif pin.action == "switch":
                yield from self._switch(pin)
            elif pin.action == "build":
                yield from self._build(pin)
        for name, last_year in held(state).items():
            if name in state.furnaces and state.furnaces[name].status != "construction":
                yield from self._keep(state.furnaces[name], last_year)

    def _close(self, pin: Pin) -> Iterator[Event]:
        for furnace in _furnaces(pin, self._state):
            yield self._model.furnace_group(furnace.id).close("pinned", _PINNED, self._outlook)
        for listed in _projects(pin, self._state):
            yield CancelProject(year=pin.year, project_id=listed.project_id, reason="pinned", evidence=_PINNED)

    def _switch(self, pin: Pin) -> Iterator[Event]:
        """Switch each furnace of the technology's product that is not on it, or on its way to another."""
        assert pin.technology
        outlook, valuer, name = self._outlook, self._valuer, pin.technology
        technologies = outlook.scenario.technologies
        for furnace in _furnaces(pin, self._state):
            alike = furnace.product == technologies[name].product and furnace.technology != name
            if not alike or furnace.switch or furnace.status == "construction":
                continue
            agent, owner = self._model.furnace_group(furnace.id), self._model.plant_group(self._state.owner_id(furnace))
            if furnace.status == "mothballed":
                yield agent.restart(_PINNED, outlook)
            if (first := max(furnace.expiry_year, pin.year) + 1) < outlook.ready_year:
                bridge = valuer.renewal(self._plan(furnace), first, outlook.ready_year, furnace.capacity_t)
                yield from owner.pay_for([agent.extend_life(valuer.investment(bridge, valuer.npvs([bridge])[0]))])
            offer = self._offer(
                name, furnace.plant_id, furnace.capacity_t, technologies[furnace.technology].switch_to.get(name, 1.0)
            )
            yield from owner.pay_for([agent.switch(*offer, _PINNED, valuer)])
        for listed in _projects(pin, self._state):
            if listed.replaces and not pipeline.replaced(listed, outlook):
                yield CancelProject(year=pin.year, project_id=listed.project_id, reason="pinned", evidence=_PINNED)

    def _build(self, pin: Pin) -> Iterator[Event]:
        state, model = self._state, self._model
        capacity_t = round(pin.capacity_mt * MT) if pin.capacity_mt else self._growth.unit_t
        if pin.technology and pin.plant in state.plants:
            offer = self._offer(pin.technology, pin.plant, capacity_t, 1.0)
            yield from model.owner(state.plants[pin.plant].group_id).add(pin.plant, [offer], _PINNED, self._valuer)
            return
        projects = _projects(pin, state)
        if pin.technology:
            site, plant_id = state.scenario.new_plants.sites[pin.plant], f"{pin.plant}@pinned"
            group = model.country_group(f"{MASTER_GROUP}_{site.country}")
            yield from group.found(site.country)
            projects = [
                ListProject(
                    year=pin.year, project_id=f"{plant_id}-{len(state.furnaces)}", plant_id=plant_id, group_id=group.id,
                    name=f"{site.name} new plant", country=site.country, lat=site.lat, lon=site.lon,
                    capacities_t={pin.technology: capacity_t}, start_year=self._outlook.ready_year, evidence=_PINNED,
                )
            ]  # fmt: skip
            yield projects[0]
        for listed in projects:
            offers = pipeline.offers(listed, self._growth)
            yield from model.owner(listed.group_id).build_project(listed, offers, _PINNED, self._valuer)

    def _keep(self, furnace: Furnace, last_year: int) -> Iterator[Event]:
        """Keep a furnace open through `last_year`: patched up for a few years, else renovated."""
        outlook, valuer, year = self._outlook, self._valuer, self._state.year
        if furnace.switch:
            return
        agent, plant = self._model.furnace_group(furnace.id), self._model.plant(furnace.plant_id)
        if furnace.last_year is not None and furnace.last_year < last_year:
            yield PlanRetirement(year=year, furnace_id=furnace.id, last_year=last_year, evidence=_PINNED)
        if furnace.status == "mothballed":
            if year == last_year:
                return
            yield agent.restart(_PINNED, outlook)
        window = outlook.scenario.renovation_window or RenovationWindow()
        if furnace.last_year is not None:
            return
        if furnace.expiry_year > year:
            yield Decline(year=year, agent_id=furnace.id, matter="strategy", gate="pinned", evidence=_PINNED)
        elif furnace.put_off_years + last_year - year < window.years:
            yield agent.put_off("pinned", _PINNED, outlook)
        else:
            (project,) = idling.renovations(ProductionLine((furnace,)), [self._plan(furnace)], valuer).values()
            renovation = agent.renovate(valuer.investment(project, valuer.npvs([project])[0]), _PINNED)
            yield from self._model.plant_group(plant.owner_id).pay_for([renovation])

    def _plan(self, furnace: Furnace) -> OperatingPoint:
        known = self._outlook.running.get(furnace.id)
        return known or self._offer(furnace.technology, furnace.plant_id, furnace.capacity_t, 1.0).project.point

    def _offer(self, technology: str, plant_id: str, capacity_t: int, capex_share: float) -> Offer:
        hot = self._outlook.hot_radius.hot(plant_id, self._outlook.ready_year)
        project = pipeline.forced(
            technology, self._state.plants[plant_id].country, capacity_t, hot, capex_share, self._valuer
        )
        return Offer(project, self._valuer.npvs([project])[0])
