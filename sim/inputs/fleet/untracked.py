"""The capacity that a fleet must lack, since its countries made more in the base year than it could."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from events.errors import InputError
from events.inputs.fit import FittedRoute, fitted_route
from events.inputs.fleet_rules import FurnaceRow, PlantClass
from events.inputs.market_rules import Statistic
from events.inputs.scenario import Scenario
from events.inputs.values import in_year
from sim.inputs.fleet.routes import Route, RouteMap
from sim.inputs.scenario.base_year import as_it_was, has_own_figures

_HOT_METAL = 0.9  # tonnes for a tonne of converter steel
_PLANT_MT = 4.0  # one made-up plant stands for this much in small ones
_LEAST_MT = 0.002
_AGES = 21  # years over which their starts are spread


def derived_classes(scenario: Scenario, rows: Sequence[FurnaceRow]) -> list[PlantClass]:
    """Electric furnaces with any kilns or shafts, and converters with their blast furnaces."""
    if (base := scenario.base_year) is None:
        return []
    was, standing = as_it_was(scenario), defaultdict[str, list[FurnaceRow]](list)
    for row in rows:
        if (row.start_year or 0) <= base.year <= (row.last_year or base.year):
            standing[row.country].append(row)
    availability, routes = was.places().spread(was.market.availability), RouteMap(scenario)
    classes: list[PlantClass] = []
    for observed in base.statistics:
        if most := base.fitting.busiest * in_year(availability.get(observed.country, 0.0), base.year):
            listed = _capacities_mt(scenario, standing[observed.country])
            classes += _lacking(scenario, routes, observed, listed, most, base.year)
    return classes


def _capacities_mt(scenario: Scenario, rows: Sequence[FurnaceRow]) -> dict[FittedRoute, float]:
    """Converters count only as far as their own plant makes hot metal for them."""
    plants = defaultdict[str, dict[FittedRoute, float]](lambda: defaultdict(float))
    for row in sorted(rows, key=lambda row: (row.plant_id, row.capacity_mt)):
        plants[row.plant_id][fitted_route(scenario.technologies[row.technology])] += row.capacity_mt
    return {
        "electric_steel": math.fsum(plant["electric_steel"] for plant in plants.values()),
        "other_steel": math.fsum(min(x["other_steel"], x["other_iron"] / _HOT_METAL) for x in plants.values()),
        "dri": math.fsum(plant["dri"] for plant in plants.values()),
    }


def _lacking(
    scenario: Scenario, routes: RouteMap, observed: Statistic, listed: dict[FittedRoute, float], most: float, year: int
) -> Iterator[PlantClass]:
    country, steel_mt = observed.country, listed["electric_steel"] + listed["other_steel"]
    if has_own_figures(scenario) and observed.steel_mt > max(3 * steel_mt, steel_mt + 25):
        raise InputError(
            f"scenario '{scenario.name}', base_year.statistics: {country} cannot have made {observed.steel_mt:,g} Mt "
            f"of steel, as the fleet has {steel_mt:,.1f} Mt of capacity there. Check the figure, or add its plants."
        )

    def short(made_mt: float, capacity_mt: float) -> float:
        return round(lack, 3) if (lack := made_mt / most - capacity_mt) >= _LEAST_MT else 0.0

    def plants(**capacity_mt: float) -> PlantClass:
        count = math.ceil(max(capacity_mt.values()) / _PLANT_MT)
        kept = {key: mt for key, mt in capacity_mt.items() if mt >= count * _LEAST_MT}
        return PlantClass(country=country, plants=count, built_from=year - _AGES, built_to=year, **kept)

    if observed.electric_mt is None:
        electric, converters = short(observed.steel_mt, steel_mt), 0.0
    else:
        electric = short(observed.electric_mt, listed["electric_steel"])
        converters = short(observed.steel_mt - observed.electric_mt, listed["other_steel"])
    dri = short(observed.dri_mt or 0.0, listed["dri"])
    if electric or dri:
        technology = routes.technology
        coal = dri and technology(Route.DIRECT_REDUCTION, country) == technology(Route.COAL_REDUCTION, country)
        yield plants(electric_arc_mt=electric, **{"coal_reduction_mt" if coal else "gas_reduction_mt": dri})
    if converters:
        yield plants(basic_oxygen_mt=converters, blast_furnace_mt=max(round(converters * _HOT_METAL, 3), _LEAST_MT))
