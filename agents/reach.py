"""Which furnaces are close enough to pass each other hot metal."""

import math
from collections import defaultdict
from itertools import islice

from agents.assumptions import Assumptions, Route
from events.state import Furnace, State

EARTH_RADIUS_KM = 6371.0
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_NONE = frozenset[str]()

Spot = tuple[str, float, float]
"""Country, latitude and longitude."""


def great_circle_km(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    across = math.cos(math.radians(lat_a)) * math.cos(math.radians(lat_b)) * _haversine(lon_b - lon_a)
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(_haversine(lat_b - lat_a) + across, 1.0)))


def _haversine(degrees: float) -> float:
    return math.sin(math.radians(degrees) / 2) ** 2


class Reach:
    """An index of the state's plants by position. It holds nothing that the state does not."""

    def __init__(self, assumptions: Assumptions, state: State) -> None:
        self._routes = assumptions.routes
        self._radius_km = assumptions.scenario.market.hot_radius_km
        self._state = state
        self._indexed = 0
        self._bands: dict[tuple[str, int], list[Spot]] = defaultdict(list)
        self._plants: dict[Spot, list[str]] = {}  # the plants in reach of each spot
        self._residents: dict[Spot, list[str]] = defaultdict(list)

    def spot(self, plant_id: str) -> Spot:
        plant = self._state.plants[plant_id]
        return plant.country, plant.lat, plant.lon

    def furnaces(self, spot: Spot, year: int) -> list[tuple[Furnace, Route]]:
        """The furnaces in reach that are committed to run in a year, each with its technology then."""
        state = self._state
        if self._indexed < len(state.plants):
            self._index_new_plants()
        found = []
        for plant_id in self._in_reach(spot):
            for furnace_id in state.plants[plant_id].furnace_ids:
                furnace = state.furnaces[furnace_id]
                if technology := furnace.technology_in(year):
                    found.append((furnace, self._routes[technology]))
        return found

    def hot(self, spot: Spot, year: int, without: str = "") -> frozenset[str]:
        """The hot commodities made in reach, by any furnace but one."""
        hot = _NONE
        for furnace, route in self.furnaces(spot, year):
            if route.hot_outputs and furnace.id != without:
                hot = hot | route.hot_outputs if hot else route.hot_outputs
        return hot

    def cover(self, spot: Spot, year: int, route: Route, added_t: int = 0, without: str = "") -> float:
        """Hot metal in reach over the least that its users need, counting `added_t` more capacity of a route."""
        supply, need = 0, 0.0
        for furnace, other in self.furnaces(spot, year):
            if furnace.id != without:
                supply += 0 if other.hot_outputs.isdisjoint(route.needs) else furnace.capacity_t
                need += 0 if other.needs.isdisjoint(route.needs) else furnace.capacity_t * other.need_t
        need += added_t * route.need_t
        return supply / need if need else math.inf

    def _index_new_plants(self) -> None:
        for plant_id in islice(self._state.plants, self._indexed, None):
            spot = self.spot(plant_id)
            self._in_reach(spot)
            self._residents[spot].append(plant_id)
            for near in self._near(spot):
                self._plants[near] = sorted([*self._plants[near], plant_id])
        self._indexed = len(self._state.plants)

    def _in_reach(self, spot: Spot) -> list[str]:
        if spot not in self._plants:
            self._plants[spot] = sorted(plant for near in self._near(spot) for plant in self._residents[near])
            self._bands[spot[0], self._band(spot)].append(spot)
        return self._plants[spot]

    def _near(self, spot: Spot) -> list[Spot]:
        country, lat, lon = spot
        band = self._band(spot)
        spots = [other for step in (-1, 0, 1) for other in self._bands.get((country, band + step), ())]
        return [other for other in spots if great_circle_km(lat, lon, other[1], other[2]) <= self._radius_km]

    def _band(self, spot: Spot) -> int:
        return math.floor(spot[1] * _KM_PER_DEGREE / max(self._radius_km, 1.0))
