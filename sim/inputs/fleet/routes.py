"""The tracker's production routes, and the scenario's technology for each."""

from enum import StrEnum
from typing import cast

from events.errors import InputError, nearest
from events.inputs.scenario import Scenario
from events.inputs.technology import Product
from events.inputs.values import Value


class Route(StrEnum):
    BLAST_FURNACE = "blast_furnace"
    DIRECT_REDUCTION = "direct_reduction"
    GAS_REDUCTION = "gas_reduction"
    COAL_REDUCTION = "coal_reduction"
    HYDROGEN_REDUCTION = "hydrogen_reduction"
    OTHER_IRON = "other_iron"
    BASIC_OXYGEN = "basic_oxygen"
    ELECTRIC_ARC = "electric_arc"
    INDUCTION = "induction"
    # These have no technology of their own: `assumed_routes` turns them into the routes above.
    UNSTATED_IRON = "unstated_iron"
    OPEN_HEARTH = "open_hearth"
    OTHER_STEEL = "other_steel"
    UNSTATED_STEEL = "unstated_steel"

    @property
    def product(self) -> Product:
        return "steel" if self in _STEEL else "iron"


LABELS = {
    Route.BLAST_FURNACE: "BF",
    Route.DIRECT_REDUCTION: "DRI",
    Route.OTHER_IRON: "other iron",
    Route.UNSTATED_IRON: "unstated iron",
    Route.BASIC_OXYGEN: "BOF",
    Route.ELECTRIC_ARC: "EAF",
    Route.INDUCTION: "IF",
    Route.OPEN_HEARTH: "OHF",
    Route.OTHER_STEEL: "other steel",
    Route.UNSTATED_STEEL: "unstated steel",
}
"""The tracker's own abbreviations, under which its capacity is reported."""

ASSUMED = frozenset({Route.UNSTATED_IRON, Route.OPEN_HEARTH, Route.OTHER_STEEL, Route.UNSTATED_STEEL})
_STEEL = ASSUMED - {Route.UNSTATED_IRON} | {Route.BASIC_OXYGEN, Route.ELECTRIC_ARC, Route.INDUCTION}


class RouteMap:
    """`fleet.routes`, checked and spread over the scenario's countries."""

    def __init__(self, scenario: Scenario) -> None:
        places = scenario.places()
        self._technology: dict[str, dict[str, str]] = {}
        for route, choice in scenario.fleet.routes.items():
            try:
                _check(scenario, route, [choice] if isinstance(choice, str) else list(choice.values()))
                # The most specific place wins for names just as it does for numbers.
                self._technology[route] = cast(dict[str, str], places.spread(cast(Value, choice)))
            except InputError as error:
                raise InputError(f"scenario '{scenario.name}', fleet.routes.{route}: {error}") from None
        self._scenario_name = scenario.name

    def technology(self, route: Route, country: str) -> str:
        try:
            return self._technology[route][country]
        except KeyError:
            raise InputError(
                f"scenario '{self._scenario_name}', fleet.routes: the fleet has {route} capacity in {country}, "
                f"for which no technology is named. Add '{route}: TECHNOLOGY'."
            ) from None


def _check(scenario: Scenario, route: str, technologies: list[str]) -> None:
    mapped = [known.value for known in Route if known not in ASSUMED]
    if route not in mapped:
        raise InputError(f"'{route}' is not a route. {nearest(route, mapped)}")
    for name in technologies:
        if name not in scenario.technologies:
            raise InputError(f"'{name}' is not a technology. {nearest(name, scenario.technologies)}")
        if scenario.technologies[name].product != Route(route).product:
            raise InputError(f"'{name}' does not make {Route(route).product}. Name a technology that does.")
