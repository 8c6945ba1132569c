"""Checks a scenario's pins against the fleet, so that none is passed over in silence."""

from collections.abc import Iterator

from events.errors import InputError, nearest
from events.inputs.fleet import Fleet
from events.inputs.plant_rules import Pin
from events.inputs.scenario import Scenario
from events.state import State


def check_pins(scenario: Scenario, fleet: Fleet, state: State | None = None) -> None:
    """Refuse a pin that cannot act. `state` is a fork's, which may pin what its parent built."""
    if not scenario.pins:
        return
    technologies = {plant.id: [f.technology for f in plant.furnaces] for plant in fleet.plants}
    furnaces = {f.id: [f.technology] for plant in fleet.plants for f in plant.furnaces}
    announced = {project.plant.id for project in fleet.projects}
    names = {plant.name: plant.id for plant in (*fleet.plants, *(project.plant for project in fleet.projects))}
    if state and state.plants:
        furnaces = {f.id: [f.technology] for f in state.furnaces.values() if f.status != "closed"}
        ids = {plant.id: plant.furnace_ids for plant in state.plants.values()}
        technologies = {plant: [name for f in ids[plant] for name in furnaces.get(f, ())] for plant in ids}
        announced = {listed.plant_id for listed in state.projects.values()}
    plants = {name: list[str]() for name in announced} | technologies
    for number, pin in enumerate(scenario.pins, 1):
        if state and pin.year <= state.year and pin in state.scenario.pins:
            continue
        known = {*plants, *(scenario.new_plants.sites if pin.action == "build" else furnaces)}
        faults = [*_alone(pin, scenario, state), *_beside(pin, scenario.pins[: number - 1])]
        if pin.plant in names and pin.plant not in known:
            faults.append(f"that is a plant's name. Give its id, {names[pin.plant]}.")
        elif pin.plant not in known:
            faults.append(f"the fleet has no such id; `heatlog fleet --out` lists them. {nearest(pin.plant, known)}")
        elif pin.action == "build" and not pin.technology and pin.plant not in announced:
            faults.append("nothing is announced there. Give a technology.")
        elif pin.action == "switch" and pin.technology:
            product, present = scenario.technologies[pin.technology].product, (plants | furnaces)[pin.plant]
            if not any(scenario.technologies[x].product == product and x != pin.technology for x in present):
                faults.append(
                    f"it has no other {product} furnace to switch to {pin.technology}. Pin a `build` instead."
                )
        if faults:
            raise InputError(f"scenario '{scenario.name}', pins, row {number} ('{pin.plant}'): {faults[0]}")


def _alone(pin: Pin, scenario: Scenario, state: State | None) -> Iterator[str]:
    if pin.year < (first := state.year + 1 if state else scenario.start_year):
        yield f"{pin.year} is before the first year to be simulated. Give {first} or later."
    if pin.action == "switch" and not pin.technology:
        yield "a switch needs a technology. Give one."
    if pin.action in ("close", "stay") and pin.technology:
        yield f"`{pin.action}` takes no technology. Leave it empty."
    if pin.capacity_mt and not (pin.action == "build" and pin.technology):
        yield "only a `build` with a technology takes a capacity. Leave it empty."


def _beside(pin: Pin, earlier: tuple[Pin, ...]) -> Iterator[str]:
    for number, other in enumerate(earlier, 1):
        if other == pin:
            yield f"it repeats row {number}. Remove one."
        for closing, later in ((pin, other), (other, pin)):
            after = later.year + (later.action == "switch") > closing.year
            if other.plant == pin.plant and closing.action == "close" and later.action != "build" and after:
                yield f"it cannot close in {closing.year} and {later.action} in {later.year}. Mend it or row {number}."
