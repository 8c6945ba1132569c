"""Which furnaces are close enough to pass each other hot metal."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from agents.economics.assumptions import Assumptions, Route
from events.state import Furnace, State

_KM_PER_DEGREE = 111.0  # of latitude, rounded down so that no neighbour is missed
_NONE = frozenset[str]()

Location = tuple[str, float, float]
"""Country, latitude and longitude."""


DistanceKm = Callable[[float, float, float, float], float]
"""From the latitude and longitude of two points."""


class _Reach(NamedTuple):
    furnaces: list[tuple[Furnace, Route]]
    hot: frozenset[str]


class HotRadius:
    """An index of the state's plants by position. It holds nothing that the state does not."""

    def __init__(self, assumptions: Assumptions, state: State, distance_km: DistanceKm) -> None:
        """`distance_km` is the market's own, so that agents and market agree on who is in reach."""
        self._distance_km = distance_km
        self._routes = assumptions.routes
        self._radius_km = assumptions.scenario.market.hot_radius_km
        self._state = state
        self._indexed = 0
        self._bands: dict[tuple[str, int], list[Location]] = defaultdict(list)
        self._plants: dict[Location, list[str]] = {}  # the plants in reach of each location
        self._residents: dict[Location, list[str]] = defaultdict(list)
        self._known: dict[Location, dict[int, _Reach]] = defaultdict(dict)  # by year, until a furnace there changes
        self._readers: dict[str, set[Location]] = defaultdict(set)  # by plant
        self._changes, self._seen = state.changed, 0

    def location(self, plant_id: str) -> Location:
        plant = self._state.plants[plant_id]
        return plant.country, plant.lat, plant.lon

    def furnaces(self, location: Location, year: int) -> list[tuple[Furnace, Route]]:
        """The furnaces in reach that are committed to run in a year, each with its technology then."""
        return self._reach(location, year).furnaces

    def hot(self, location: Location, year: int, without: str = "") -> frozenset[str]:
        """The hot commodities made in reach, by any furnace but one."""
        furnaces, hot = self._reach(location, year)
        if hot and without:
            return _NONE.union(*[route.hot_outputs for furnace, route in furnaces if furnace.id != without])
        return hot

    def cover(self, location: Location, year: int, route: Route, added_t: int = 0, without: str = "") -> float:
        """Hot metal in reach over the least that its users need, counting `added_t` more capacity of a route."""
        supply, need = 0, 0.0
        for furnace, other in self._reach(location, year).furnaces:
            if furnace.id != without:
                supply += 0 if other.hot_outputs.isdisjoint(route.needs) else furnace.capacity_t
                need += 0 if other.needs.isdisjoint(route.needs) else furnace.capacity_t * other.need_t
        need += added_t * route.need_t
        return supply / need if need else math.inf

    def _reach(self, location: Location, year: int) -> _Reach:
        state = self._state
        if self._changes is not state.changed or self._seen < len(state.changed) or self._indexed < len(state.plants):
            self._forget_what_changed()
        known = self._known[location]
        if year not in known:
            found, hot = [], _NONE
            for plant_id in self._in_reach(location):
                self._readers[plant_id].add(location)
                for furnace_id in state.plants[plant_id].furnace_ids:
                    furnace = state.furnaces[furnace_id]
                    if technology := furnace.technology_in(year):
                        found.append((furnace, route := self._routes[technology]))
                        hot = hot | route.hot_outputs if hot else route.hot_outputs
            known[year] = _Reach(found, hot)
        return known[year]

    def _forget_what_changed(self) -> None:
        state = self._state
        if self._changes is not state.changed or self._indexed < len(state.plants):  # a new year, or a new plant
            self._known.clear()
            self._index_new_plants()
        else:
            for plant_id in state.changed[self._seen :]:
                for location in self._readers[plant_id]:
                    self._known.pop(location, None)
        self._changes, self._seen = state.changed, len(state.changed)

    def _index_new_plants(self) -> None:
        for plant_id in islice(self._state.plants, self._indexed, None):
            location = self.location(plant_id)
            self._in_reach(location)
            self._residents[location].append(plant_id)
            for near in self._near(location):
                self._plants[near] = sorted([*self._plants[near], plant_id])
        self._indexed = len(self._state.plants)

    def _in_reach(self, location: Location) -> list[str]:
        if location not in self._plants:
            self._plants[location] = sorted(plant for near in self._near(location) for plant in self._residents[near])
            self._bands[location[0], self._band(location)].append(location)
        return self._plants[location]

    def _near(self, location: Location) -> list[Location]:
        country, lat, lon = location
        band = self._band(location)
        locations = [other for step in (-1, 0, 1) for other in self._bands.get((country, band + step), ())]
        return [other for other in locations if self._distance_km(lat, lon, *other[1:]) <= self._radius_km]

    def _band(self, location: Location) -> int:
        return math.floor(location[1] * _KM_PER_DEGREE / max(self._radius_km, 1.0))
