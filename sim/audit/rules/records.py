"""Rules on the record itself: its events speak of what the inputs define, in figures that can be."""

from collections.abc import Iterator

import msgspec

from events.decisions import ConsiderPlant, ListProject
from events.outcomes import FurnaceRegistered, PlantRegistered
from sim.audit.rules.year import Investing, Year


def events_agree_with_the_inputs(year: Year) -> Iterator[str]:
    scenario = year.scenario
    try:
        msgspec.msgpack.encode((year.events, scenario))  # the quickest walk that refuses a number beyond 64 bits
    except OverflowError:
        yield "a whole number is too large to be true"
    for event in year.events:
        if isinstance(event, PlantRegistered | ConsiderPlant | ListProject) and (
            event.country not in scenario.countries or abs(event.lat) > 90 or abs(event.lon) > 180
        ):
            yield f"{event.plant_id} stands nowhere in the scenario"
        new = event.investment if isinstance(event, Investing) else None
        if built := event if isinstance(event, FurnaceRegistered | ConsiderPlant) else new:
            technology = scenario.technologies.get(built.technology)
            if technology is None or technology.product != built.product or built.capacity_t <= 0:
                yield f"a {type(event).__name__} of {built.capacity_t:,} t of '{built.technology}' fits no technology"
    if year.year == scenario.start_year:
        yield from _opening_fleet(year)


def _opening_fleet(year: Year) -> Iterator[str]:
    listed = {
        (plant.id, plant.owner_id, plant.country, plant.lat, plant.lon, x.id, x.technology, x.capacity_t, x.start_year)
        for plant in year.state.fleet.plants
        for x in plant.furnaces
    }
    registered = set()
    for x in year.each(FurnaceRegistered):
        plant = year.state.plants[x.plant_id]
        place = plant.id, plant.group_id, plant.country, plant.lat, plant.lon
        registered.add((*place, x.furnace_id, x.technology, x.capacity_t, x.start_year))
    for name in sorted({entry[5] for entry in listed ^ registered}):
        yield f"{name} is not registered as the opening fleet lists it"
