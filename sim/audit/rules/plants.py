"""Rules on the lives of plants: renovation windows, mothballing, projects, pins, local limits and swaps."""

from collections import Counter
from collections.abc import Iterator

from events.decisions import (
    AddFurnaceGroup,
    CancelProject,
    ChangeTechnology,
    Close,
    ListProject,
    Mothball,
    PlanRetirement,
    PutOffRenovation,
    Restart,
)
from events.inputs.plant_rules import RenovationWindow
from events.inputs.values import Value, in_year, select_names
from events.state import Furnace
from sim.audit.rules.year import HALF, MT, Year, above, unequal


def renovations_wait_within_their_window(year: Year) -> Iterator[str]:
    """Only a furnace that is retiring or pinned may wait longer. Each year put off costs more than the last."""
    scenario = year.scenario
    for event in year.each(PutOffRenovation):
        name, window = event.furnace_id, scenario.renovation_window
        furnace, before = year.state.furnaces[name], year.opening.furnaces.get(name)
        years = (before.put_off_years if before else 0) + 1
        if before and before.expiry_year > year.year:
            yield f"{name} puts off a renovation that is not due"
        if furnace.last_year is None and not event.evidence.pinned and years > (window.years if window else 0):
            yield f"{name} puts off its renovation for a year {years}, which is beyond its window"
        technology = scenario.technologies[furnace.technology]
        capex = year.value(technology.capex_usd_t, furnace.country)
        capex *= year.value(scenario.finance.capex_factor, furnace.country)
        due = (window or RenovationWindow()).upkeep_share * years * technology.renovation_share * capex
        yield from unequal(f"the upkeep of {name}", event.cost_usd, due * furnace.capacity_t, HALF)


def furnaces_idle_before_they_close(year: Year) -> Iterator[str]:
    """Mothballing, restarting and closing also cost what the scenario says."""
    rules, furnaces = year.scenario.mothballing, year.state.furnaces

    def cost(event: Mothball | Restart | Close, usd_t: Value) -> Iterator[str]:
        furnace = furnaces[event.furnace_id]
        due = year.value(usd_t, furnace.country) * year.value(year.scenario.finance.fixed_opex_factor, furnace.country)
        return unequal(
            f"the cost to {furnace.id} of its {type(event).__name__}", event.cost_usd, due * furnace.capacity_t, HALF
        )

    for idled in year.each(Mothball):
        if rules is None or idled.furnace_id not in year.state.operations:
            yield f"{idled.furnace_id} is mothballed, and cannot be"
            continue
        if (
            idled.reason == "idle_losses"
            and min(idled.evidence.loss_years, len(year.state.worked[idled.furnace_id])) < rules.loss_years
        ):
            yield f"{idled.furnace_id} is mothballed for losses of under {rules.loss_years} years"
        yield from cost(idled, rules.mothball_usd_t)
    for restart in year.each(Restart):
        if (before := year.opening.furnaces.get(restart.furnace_id)) is None or before.status != "mothballed":
            yield f"{restart.furnace_id} restarts, and was not mothballed"
        yield from cost(restart, rules.restart_usd_t if rules else 0.0)
    for closure in year.each(Close):
        since = furnaces[closure.furnace_id].idle_since or year.year + 1
        unplanned = closure.reason not in ("planned", "partner", "pinned")
        if rules and unplanned and year.year + 1 - since < rules.idle_years:
            yield f"{closure.furnace_id} closes before it has stood idle for {rules.idle_years} years"
        yield from cost(closure, rules.closing_usd_t if rules else 0.0)


def projects_are_built_as_announced(year: Year) -> Iterator[str]:
    """A project is built whole, once, on a draw that fell for it, and in the place of what it replaces."""
    listed = year.opening.projects | {event.project_id: event for event in year.each(ListProject)}
    announced = {
        x.id: {unit.technology: unit.capacity_t for unit in x.plant.furnaces} for x in year.state.fleet.projects
    }
    for event in year.each(ListProject):
        if not event.evidence.pinned and announced.get(event.project_id) != event.capacities_t:
            yield f"{event.project_id} is not listed as the fleet announces it"
    built: dict[str, list[AddFurnaceGroup]] = {}
    for addition in year.each(AddFurnaceGroup):
        if addition.matter == "pipeline":
            built.setdefault(addition.project_id, []).append(addition)
    for name, additions in built.items():
        project, why = listed.get(name), additions[0].evidence
        units = sorted((x.plant_id, x.investment.technology, x.investment.capacity_t) for x in additions)
        if project is None or units != sorted((project.plant_id, *unit) for unit in project.capacities_t.items()):
            yield f"{name} is not built as it was announced"
            continue
        if not why.pinned and not (why.draw or 0) < (why.probability or 0):
            yield f"{name} is built, though its draw went against it"
        for old in map(year.state.furnaces.__getitem__, project.replaces):
            if old.last_year is None and old.switch is None:
                yield f"{old.id} has no last year, though {name} replaces it"


def pins_are_followed(year: Year) -> Iterator[str]:
    """Every pin is obeyed, and no other decision claims to be pinned."""
    state, pins = year.state, [pin for pin in year.scenario.pins if pin.year >= year.year]
    acts = year.each(Close, Mothball, ChangeTechnology, AddFurnaceGroup, PlanRetirement, CancelProject)
    if not pins and any(act.evidence.pinned for act in acts):  # type: ignore[attr-defined]
        yield "a decision is marked as pinned, and the scenario has no pin for it"
    for pin in pins:
        own = [f for f in state.furnaces.values() if pin.plant in (f.plant_id, f.id, f.id.rpartition("#")[0])]
        if pin.action == "build":
            ordered = [x.plant_id for x in year.each(AddFurnaceGroup) if x.evidence.pinned]
            if pin.year == year.year and pin.technology and not {pin.plant, f"{pin.plant}@pinned"} & set(ordered):
                yield f"{pin.plant} is pinned to build, and does not"
        elif pin.action == "close" and pin.year == year.year:
            yield from (f"{f.id} is pinned to close, and does not" for f in own if f.status != "closed")
        elif pin.technology and pin.year == year.year:
            product = year.scenario.technologies[pin.technology].product
            for f in own:
                stays = f.id in state.operations and not (f.switch or f.status == "closed")
                if stays and f.product == product and f.technology != pin.technology:
                    yield f"{f.id} is pinned to switch, and does not"
        else:
            ids = {furnace.id for furnace in own}
            for act in year.each(Mothball, ChangeTechnology):
                if act.furnace_id in ids and not act.evidence.pinned:  # type: ignore[attr-defined]
                    yield f"{pin.plant} is pinned until {pin.year}, and makes a {type(act).__name__} of its own"


def orders_fit_the_local_limits(year: Year) -> Iterator[str]:
    """Beyond a limit, only one plant may order: the year's first. Pinned orders are free of them."""
    scenario, state, rules = year.scenario, year.state, year.scenario.local_limits
    if rules is None:
        return
    limits, ordered = dict[tuple[str, str], float](), Counter[tuple[str, str]]()
    plants: dict[tuple[str, str], set[str]] = {}
    for furnace, order in _orders(year):
        if order.evidence.pinned:
            continue
        iso3, new, region = furnace.country, order.investment, scenario.countries[furnace.country].region
        share_mt = year.value(rules.share_of_demand, iso3) * year.value(scenario.demand_mt, iso3)
        own: dict[tuple[str, str], float] = {(iso3, new.product): min(share_mt, year.value(rules.most_mt, iso3)) * MT}
        if new.technology in rules.technology_mt:
            own[iso3, f"{new.technology} furnaces"] = in_year(rules.technology_mt[new.technology], year.year) * MT
        if new.technology in rules.young:
            near = [name for name, x in scenario.countries.items() if x.region == region]
            alike = [x.furnace for x in year.worked if x.furnace.technology == new.technology]
            running = sum(f.capacity_t for f in alike if f.country in near)
            start = rules.young_start * sum([year.value(scenario.demand_mt, name) for name in near]) * MT
            own[region, f"young {new.technology}"] = max(rules.young_growth * running, start)
        limits |= own
        for key in own:
            ordered[key] += new.capacity_t
            plants.setdefault(key, set()).add(furnace.plant_id)
        if isinstance(order, AddFurnaceGroup) and state.plants[furnace.plant_id].untracked:
            yield f"{furnace.plant_id} is untracked, and grows"
    for key, limit in limits.items():
        if len(plants[key]) > 1 or not limit:
            yield from above(f"the capacity of {key[1]} ordered in {key[0]}", ordered[key], limit, HALF)


def swaps_are_paid_in_closures(year: Year) -> Iterator[str]:
    scenario, owed = year.scenario, Counter[str]()
    for ban in scenario.decisions.growth_bans.values():
        if ban.swap is None or not ban.holds_in(year.year):
            continue
        places, names = year.lookup.places.select(ban.places), select_names(ban.technologies, scenario.technologies)
        spending = set()
        for furnace, order in _orders(year):
            new = order.investment
            if furnace.country in places and new.technology in names:
                ratio = ban.swap.ratios.get(new.technology, ban.swap.ratio) - isinstance(order, ChangeTechnology)
                owed[furnace.id] = max(owed.get(furnace.id, -new.capacity_t), round(ratio * new.capacity_t))
                if ratio > 0 and not order.evidence.pinned:
                    spending.add(new.product)
        for product in sorted(spending):
            before = sum([year.opening.credits_t.get((iso3, product), 0) for iso3 in places])
            after = sum([year.state.credits_t.get((iso3, product), 0) for iso3 in places])
            pins = [x.investment for _, x in _orders(year) if x.evidence.pinned]
            overdraft = -after - sum(x.credits_t for x in pins if x.product == product)
            yield from above(
                f"the overdraft of {product} credits", overdraft, max(ban.swap.opening_mt * MT, -before), HALF
            )
    for furnace, order in _orders(year):
        yield from unequal(f"the credits spent on {furnace.id}", order.investment.credits_t, owed[furnace.id], 0)


def _orders(year: Year) -> Iterator[tuple[Furnace, ChangeTechnology | AddFurnaceGroup]]:
    for event in year.events:
        if isinstance(event, ChangeTechnology | AddFurnaceGroup):
            yield year.state.furnaces[event.furnace_id], event
