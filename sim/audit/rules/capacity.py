"""Rules on capacity: who runs, what is ordered, and the CO2 storage that it needs."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from events.decisions import AddFurnaceGroup, AnnouncePlant, ChangeTechnology, Close
from events.inputs.technology import PRODUCTS
from events.inputs.values import in_year
from events.outcomes import ConstructionFinished, FurnaceRegistered
from sim.audit.rules.year import HALF, MT, Year, above


def capacity_moves_by_starts_and_closures(year: Year) -> Iterator[str]:
    """Last year's furnaces, less closures, plus starts, each run once. None outlives what it paid for."""
    due = {name for name, furnace in year.opening.furnaces.items() if furnace.status == "operating"}
    due |= {new.furnace_id for new in year.each(FurnaceRegistered) if new.start_year <= year.year}
    due |= {new.furnace_id for new in year.each(ConstructionFinished)}
    ran = Counter(x.furnace.id for x in year.worked)
    for name in sorted(due | ran.keys()):
        if ran[name] != (name in due):
            yield f"{name} has {ran[name]} sets of books, and should have {int(name in due)}"
    idle = {name for name, furnace in year.opening.furnaces.items() if furnace.status == "mothballed"}
    pinned = [x.furnace_id for x in year.each(Close) if x.evidence.pinned]
    idle |= {name for name in pinned if year.state.furnaces[name].start_year > year.year}
    for name, times in Counter(closure.furnace_id for closure in year.each(Close)).items():
        if times > (name in due or name in idle):
            yield f"{name} closes when it is not running"
    for furnace in year.state.furnaces.values():
        if furnace.id in ran and not furnace.start_year <= year.year <= furnace.expiry_year:
            yield f"{furnace.id} runs outside its years, {furnace.start_year} to {furnace.expiry_year}"
        if furnace.status == "construction" and furnace.start_year <= year.year:
            yield f"{furnace.id} should have started in {furnace.start_year}"


def orders_fit_the_build_limits(year: Year) -> Iterator[str]:
    rules, ordered = year.scenario.decisions, Counter[tuple[str, bool]]()
    for switch in year.each(ChangeTechnology):
        ordered[switch.investment.product, False] += switch.investment.capacity_t * (not switch.evidence.pinned)
    for addition in year.each(AddFurnaceGroup):
        new = addition.investment
        ordered[new.product, addition.matter != "expansion"] += new.capacity_t * (not addition.evidence.pinned)
    for product in PRODUCTS:
        limit, share = in_year(rules.build_limit_mt(product), year.year) * MT, rules.new_plant_share
        yield from above(f"{product} capacity ordered at new plants", ordered[product, True], limit * share, HALF)
        yield from above(f"{product} capacity ordered at old sites", ordered[product, False], limit * (1 - share), HALF)


def capture_never_grows_past_the_storage(year: Year) -> Iterator[str]:
    """A country that took on capture this year has room for all its firm and reserved need when that starts."""
    state, storage = year.state, year.scenario.co2_storage
    grew = {
        state.furnaces[event.furnace_id].country
        for event in year.events
        if isinstance(event, ChangeTechnology | AddFurnaceGroup)
        and event.investment.capture_t
        and not event.evidence.pinned
    }
    for announced in year.each(AnnouncePlant):
        if (prospect := state.prospects.get(announced.plant_id)) and prospect.capture_t:
            grew.add(state.plants[announced.plant_id].country)
    need: dict[str, float] = defaultdict(float)
    for furnace in state.furnaces.values():
        need[furnace.country] += furnace.firm_capture_t
    for prospect in state.prospects.values():
        if prospect.status == "announced":
            need[state.plants[prospect.plant_id].country] += storage.reserved_share * prospect.capture_t
    limits, ready_year = year.lookup.spread(storage.limit_mt), year.year + year.scenario.finance.construction_years
    for iso3 in sorted(grew):
        limit = in_year(limits.get(iso3, 0.0), ready_year) * MT
        yield from above(f"the CO2 storage that {iso3} needs", need[iso3], limit, HALF)
