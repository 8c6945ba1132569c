"""State as a fold over events. The live run and the replay both go through `apply`."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, TypeVar, get_type_hints

from attrs import evolve

from events import base, decisions, outcomes
from events.base import Event
from events.decisions import Investment
from events.state import Furnace, Group, Plant, Prospect, State

Rule = TypeVar("Rule", bound=Callable[[State, Any], None])
Key = TypeVar("Key")
_REMEMBERED_YEARS = 20  # the most that a scenario can ask for
_RULES: dict[type[Event], Callable[[State, Any], None]] = {}
_when_it_runs = attrgetter("status", "start_year", "last_year", "switch")


def initial_state(header: base.RunStarted) -> State:
    state = State(header.scenario, header.fleet, year=header.year - 1, fit=header.fit)
    state.model, state.revision, state.digest_version = header.model, header.revision, header.digest_version
    return state


def apply(state: State, event: Event) -> State:
    """The state after an event, which depends on these two alone.

    Records are frozen, but the state's tables are updated in place: copying them for each event would
    cost more than the run. `State.as_it_stands` keeps one.
    """
    if rule := _RULES.get(type(event)):
        rule(state, event)
    return state


def _rule(function: Rule) -> Rule:
    _RULES[get_type_hints(function)["event"]] = function
    return function


def _add(totals: dict[Key, int], key: Key, amount: int) -> None:
    if amount:
        totals[key] = totals.get(key, 0) + amount


def _put_furnace(state: State, furnace: Furnace) -> None:
    before = state.furnaces.get(furnace.id)
    if before is None:
        plant = state.plants[furnace.plant_id]
        state.plants[plant.id] = evolve(plant, furnace_ids=(*plant.furnace_ids, furnace.id))
        state.balances_usd[furnace.id] = 0
    elif (before.last_year is None) != (furnace.last_year is None):
        _add(state.credits_t, (furnace.country, furnace.product), furnace.capacity_t * (1 if furnace.last_year else -1))
    _add(state.firm_capture_t, furnace.country, furnace.firm_capture_t - (before.firm_capture_t if before else 0))
    state.furnaces[furnace.id] = furnace
    if before is None or _when_it_runs(before) != _when_it_runs(furnace):
        state.changed.append(furnace.plant_id)


def _put_plant(state: State, event: outcomes.PlantRegistered | decisions.ConsiderPlant | decisions.ListProject) -> None:
    state.plants[event.plant_id] = Plant(
        event.plant_id,
        event.group_id,
        event.name,
        event.country,
        event.lat,
        event.lon,
        untracked=isinstance(event, outcomes.PlantRegistered) and event.untracked,
    )
    group = state.groups[event.group_id]
    state.groups[group.id] = evolve(group, plant_ids=(*group.plant_ids, event.plant_id))


def _drop_prospect(state: State, plant_id: str) -> None:
    prospect = state.prospects.pop(plant_id)
    if prospect.status == "announced":
        _add(state.announced_capture_t, state.plants[plant_id].country, -prospect.capture_t)


def _book(state: State, furnace_id: str, result_usd: int) -> None:
    owner_id = state.plants[state.furnaces[furnace_id].plant_id].group_id
    state.balances_usd[furnace_id] += result_usd
    state.treasuries_usd[owner_id] += result_usd
    _add(state.profits_usd, owner_id, result_usd)


def _order(state: State, country: str, investment: Investment) -> None:
    state.orders.append((country, investment))
    _add(state.credits_t, (country, investment.product), -investment.credits_t)


def _invest(state: State, furnace_id: str, investment: Investment, **changes: Any) -> None:
    furnace = state.furnaces[furnace_id]
    state.treasuries_usd[state.owner_id(furnace)] -= investment.equity_usd
    _put_furnace(state, evolve(furnace, loans=(*furnace.loans, investment.loan), **changes))


@_rule
def _run_forked(state: State, event: base.RunForked) -> None:
    state.scenario = event.scenario


@_rule
def _model_changed(state: State, event: base.ModelChanged) -> None:
    state.model, state.revision, state.digest_version = event.model, event.revision, event.digest_version


@_rule
def _year_opened(state: State, event: base.YearOpened) -> None:
    state.year, state.profits_usd, state.idled_t, state.changed = event.year, {}, {}, []
    if state.prices and state.scenario.investor_memory:
        state.past_prices = (*state.past_prices, state.prices)[-_REMEMBERED_YEARS:]
    state.site_orders_t, state.plant_orders_t, state.additions, state.orders = {}, {}, [], []
    state.operations, state.shipments, state.market, state.prices = {}, [], None, None


@_rule
def _group_founded(state: State, event: outcomes.GroupFounded) -> None:
    state.groups[event.group_id] = Group(event.group_id, event.name)
    state.treasuries_usd[event.group_id] = event.treasury_usd


@_rule
def _plant_registered(state: State, event: outcomes.PlantRegistered) -> None:
    _put_plant(state, event)


@_rule
def _furnace_registered(state: State, event: outcomes.FurnaceRegistered) -> None:
    furnace = Furnace(
        id=event.furnace_id,
        plant_id=event.plant_id,
        country=state.plants[event.plant_id].country,
        technology=event.technology,
        product=event.product,
        capacity_t=event.capacity_t,
        status="construction" if event.start_year > event.year else "operating",
        start_year=event.start_year,
        expiry_year=event.expiry_year,
        last_year=event.last_year,
        capture_t=event.capture_t,
        loans=(event.loan,) if event.loan else (),
        date_assumed=event.date_assumed,
    )
    _put_furnace(state, furnace)


@_rule
def _construction_finished(state: State, event: outcomes.ConstructionFinished) -> None:
    furnace = state.furnaces[event.furnace_id]
    if new := furnace.switch:
        furnace = evolve(
            furnace,
            technology=new.technology,
            start_year=new.start_year,
            expiry_year=new.expiry_year,
            capture_t=new.capture_t,
            switch=None,
            put_off_years=0,
            date_assumed=False,
        )
        state.worked.pop(furnace.id, None)
    _put_furnace(state, evolve(furnace, status="operating"))
    _add(state.built_t, furnace.technology, furnace.capacity_t)


@_rule
def _market_cleared(state: State, event: outcomes.MarketCleared) -> None:
    state.market = event


@_rule
def _goods_shipped(state: State, event: outcomes.GoodsShipped) -> None:
    state.shipments.append(event)


@_rule
def _prices_set(state: State, event: outcomes.PricesSet) -> None:
    state.prices = event


@_rule
def _furnace_operated(state: State, event: outcomes.FurnaceOperated) -> None:
    state.operations[event.furnace_id] = event
    _book(state, event.furnace_id, result_usd := event.result_usd)
    if state.scenario.investor_memory or state.scenario.mothballing:
        before = state.worked.get(event.furnace_id, ())[1 - _REMEMBERED_YEARS :]
        state.worked[event.furnace_id] = (*before, (event.output_t, result_usd + event.debt_usd))


@_rule
def _debt_serviced(state: State, event: outcomes.DebtServiced) -> None:
    _book(state, event.furnace_id, -event.cost_usd)


@_rule
def _accounts_closed(state: State, event: outcomes.AccountsClosed) -> None:
    state.treasuries_usd[event.group_id] -= event.tax_usd + event.dividend_usd
    state.losses_usd[event.group_id] = event.losses_usd


@_rule
def _borrow(state: State, event: decisions.Borrow) -> None:
    furnace = state.furnaces[event.furnace_id]
    state.treasuries_usd[state.owner_id(furnace)] += event.loan.principal_usd
    _put_furnace(state, evolve(furnace, loans=(*furnace.loans, event.loan)))


@_rule
def _put_off_renovation(state: State, event: decisions.PutOffRenovation) -> None:
    furnace = state.furnaces[event.furnace_id]
    _put_furnace(state, evolve(furnace, expiry_year=event.year + 1, put_off_years=furnace.put_off_years + 1))
    _book(state, furnace.id, -event.cost_usd)


@_rule
def _mothball(state: State, event: decisions.Mothball) -> None:
    furnace = state.furnaces[event.furnace_id]
    _put_furnace(state, evolve(furnace, status="mothballed", idle_since=event.year + 1))
    _add(state.idled_t, (furnace.country, furnace.technology), furnace.capacity_t)
    _book(state, furnace.id, -event.cost_usd)


@_rule
def _restart(state: State, event: decisions.Restart) -> None:
    furnace = state.furnaces[event.furnace_id]
    _put_furnace(state, evolve(furnace, status="operating", idle_since=None))
    _add(state.idled_t, (furnace.country, furnace.technology), -furnace.capacity_t)
    _book(state, furnace.id, -event.cost_usd)
    state.worked.pop(furnace.id, None)
    state.additions.append(furnace.id)


@_rule
def _list_project(state: State, event: decisions.ListProject) -> None:
    if event.plant_id not in state.plants:
        _put_plant(state, event)
    state.projects[event.project_id] = event


@_rule
def _cancel_project(state: State, event: decisions.CancelProject) -> None:
    del state.projects[event.project_id]


@_rule
def _renovate(state: State, event: decisions.Renovate) -> None:
    new = event.investment
    _invest(state, event.furnace_id, new, expiry_year=new.expiry_year, put_off_years=0, date_assumed=False)


@_rule
def _extend_life(state: State, event: decisions.ExtendLife) -> None:
    _invest(state, event.furnace_id, event.investment, expiry_year=event.investment.expiry_year)


@_rule
def _change_technology(state: State, event: decisions.ChangeTechnology) -> None:
    _invest(state, event.furnace_id, event.investment, switch=event.investment, last_year=None)  # a pin can undo a plan
    _order(state, state.furnaces[event.furnace_id].country, event.investment)
    _add(state.site_orders_t, event.investment.product, event.investment.capacity_t)


@_rule
def _add_furnace_group(state: State, event: decisions.AddFurnaceGroup) -> None:
    new, plant = event.investment, state.plants[event.plant_id]
    if event.matter == "new_plant":
        _drop_prospect(state, plant.id)
        _add(state.plant_orders_t, new.product, new.capacity_t)
    elif event.matter == "pipeline":
        state.projects.pop(event.project_id, None)
        _add(state.plant_orders_t, new.product, new.capacity_t)
    else:
        state.treasuries_usd[plant.group_id] -= new.equity_usd
        _add(state.site_orders_t, new.product, new.capacity_t)
    furnace = Furnace(
        id=event.furnace_id,
        plant_id=plant.id,
        country=plant.country,
        technology=new.technology,
        product=new.product,
        capacity_t=new.capacity_t,
        status="construction",
        start_year=new.start_year,
        expiry_year=new.expiry_year,
        capture_t=new.capture_t,
        loans=(new.loan,),
    )
    _put_furnace(state, furnace)
    state.additions.append(furnace.id)
    _order(state, plant.country, new)


@_rule
def _plan_retirement(state: State, event: decisions.PlanRetirement) -> None:
    _put_furnace(state, evolve(state.furnaces[event.furnace_id], last_year=event.last_year))


@_rule
def _close(state: State, event: decisions.Close) -> None:
    _put_furnace(state, evolve(state.furnaces[event.furnace_id], status="closed", last_year=event.year))
    _book(state, event.furnace_id, -event.cost_usd)


@_rule
def _consider_plant(state: State, event: decisions.ConsiderPlant) -> None:
    _put_plant(state, event)
    state.prospects[event.plant_id] = Prospect(
        event.plant_id, event.site_id, event.technology, event.product, event.capacity_t, event.capture_t
    )


@_rule
def _plant_valued(state: State, event: outcomes.PlantValued) -> None:
    prospect = state.prospects[event.plant_id]
    streak = max(prospect.streak, 0) + 1 if event.npv_usd > 0 else min(prospect.streak, 0) - 1
    state.prospects[event.plant_id] = evolve(prospect, streak=streak)


@_rule
def _announce_plant(state: State, event: decisions.AnnouncePlant) -> None:
    prospect = state.prospects[event.plant_id]
    state.prospects[event.plant_id] = evolve(prospect, status="announced")
    _add(state.announced_capture_t, state.plants[event.plant_id].country, prospect.capture_t)


@_rule
def _discard_plant(state: State, event: decisions.DiscardPlant) -> None:
    _drop_prospect(state, event.plant_id)
