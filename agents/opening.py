"""The events that open a run and each of its years."""

from collections import Counter
from collections.abc import Iterator

from agents.economics.assumptions.assumptions import Assumptions
from events.base import Event, YearOpened
from events.decisions import NO_EVIDENCE, Evidence, ListProject, Loan
from events.inputs.fleet import Fleet, FurnaceRecord, PlantRecord
from events.outcomes import ConstructionFinished, FurnaceRegistered, GroupFounded, PlantRegistered
from events.state import State

_NEVER = 2300  # where nobody decides, nothing comes due


def open_year(state: State, assumptions: Assumptions) -> Iterator[Event]:
    year = state.year + 1
    yield YearOpened(year=year)
    if year == assumptions.scenario.start_year:
        yield from _register(state.fleet, assumptions)
        yield from _list_projects(state, year)
    for furnace in list(state.furnaces.values()):
        pending = furnace.switch or (furnace if furnace.status == "construction" else None)
        if pending and pending.start_year == year and furnace.status != "closed":
            yield ConstructionFinished(year=year, furnace_id=furnace.id)


def _register(fleet: Fleet, assumptions: Assumptions) -> Iterator[Event]:
    """Each group opens with the equity for one renovation of each of its furnaces."""
    year, treasuries = assumptions.scenario.start_year, Counter[str]()
    for plant in fleet.plants:
        for furnace in plant.furnaces:
            capex = _capex_usd(plant, furnace, assumptions, renovation=True)
            treasuries[plant.owner_id] += round(capex * assumptions.scenario.finance.equity_share)
    for group_id, name in sorted({plant.owner_id: plant.owner for plant in fleet.plants}.items()):
        yield GroupFounded(year=year, group_id=group_id, name=name, treasury_usd=treasuries[group_id])
    for plant in fleet.plants:
        yield PlantRegistered(
            year=year,
            plant_id=plant.id,
            group_id=plant.owner_id,
            name=plant.name,
            country=plant.country,
            lat=plant.lat,
            lon=plant.lon,
            untracked=plant.untracked and assumptions.scenario.local_limits is not None,
        )
        yield from (_furnace(plant, furnace, assumptions) for furnace in plant.furnaces)


def _list_projects(state: State, year: int) -> Iterator[Event]:
    for project in state.fleet.projects:
        plant, first = project.plant, project.plant.furnaces[0]
        if plant.id not in state.plants and plant.owner_id not in state.groups:
            yield GroupFounded(year=year, group_id=plant.owner_id, name=plant.owner, treasury_usd=0)
        yield ListProject(
            year=year,
            project_id=project.id,
            plant_id=plant.id,
            group_id=plant.owner_id,
            name=plant.name,
            country=plant.country,
            lat=plant.lat,
            lon=plant.lon,
            capacities_t={furnace.technology: furnace.capacity_t for furnace in plant.furnaces},
            start_year=first.start_year,
            replaces=project.replaces,
            evidence=Evidence(date_assumed=True) if first.date_assumed else NO_EVIDENCE,
        )


def _furnace(plant: PlantRecord, furnace: FurnaceRecord, assumptions: Assumptions) -> FurnaceRegistered:
    """A furnace older than one life is taken to have been renovated at the end of each.

    It owes what is left of the loan for its present campaign. A planned retirement stands in for the expiry.
    """
    scenario, finance = assumptions.scenario, assumptions.scenario.finance
    year, life = scenario.start_year, finance.lifetime_years
    campaign = (
        furnace.start_year if furnace.start_year > year else min(furnace.renovated_year or furnace.start_year, year)
    )
    assumed = furnace.date_assumed or furnace.due_shift_years != 0 or year - campaign >= life
    campaign += max(year - campaign, 0) // life * life
    cell = assumptions.calendar.cell(plant.country, year)
    capex = _capex_usd(plant, furnace, assumptions, renovation=campaign != furnace.start_year)
    debt = round(capex * (1 - finance.equity_share) * float(assumptions.legacy_debt_share[cell]))
    loan = Loan(
        principal_usd=debt, rate=round(float(assumptions.cost_of_debt[cell]), 8), first_year=campaign, years=life
    )
    expiry_year = campaign + life - 1 + furnace.due_shift_years
    expiry_year = _NEVER if scenario.investment == "none" else expiry_year + life * (expiry_year < year)
    return FurnaceRegistered(
        year=year,
        furnace_id=furnace.id,
        plant_id=plant.id,
        technology=furnace.technology,
        product=scenario.technologies[furnace.technology].product,
        capacity_t=furnace.capacity_t,
        start_year=furnace.start_year,
        expiry_year=expiry_year if furnace.last_year is None else furnace.last_year,
        last_year=furnace.last_year,
        capture_t=assumptions.capture_t(furnace.technology, furnace.capacity_t, plant.country, furnace.start_year),
        loan=loan if debt else None,
        date_assumed=assumed and scenario.renovation_window is not None and furnace.last_year is None,
    )


def _capex_usd(plant: PlantRecord, furnace: FurnaceRecord, assumptions: Assumptions, *, renovation: bool) -> float:
    route = assumptions.routes[furnace.technology]
    capex = float(route.capex_usd_t[assumptions.calendar.cell(plant.country, assumptions.scenario.start_year)])
    return capex * (route.technology.renovation_share if renovation else 1.0) * furnace.capacity_t
