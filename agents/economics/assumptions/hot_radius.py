"""Which furnaces are close enough to pass each other hot metal."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from itertools import islice

from msgspec import Struct

from agents.economics.assumptions.assumptions import Assumptions, Route
from events.state import Furnace, State

_KM_PER_DEGREE = 111.0  # of latitude, rounded down so that no neighbour is missed
_NONE = frozenset[str]()

Location = tuple[str, float, float]
"""Country, latitude and longitude."""

Place = str | Location
"""A plant by its id, or any location."""

DistanceKm = Callable[[float, float, float, float], float]
"""From the latitude and longitude of two points."""


class Reach:
    """The furnaces in reach of a location that are committed to run, over years in which they are the same."""

    __slots__ = ("_amounts", "_hot_without", "first_year", "furnaces", "hot", "last_year")

    def __init__(self, standing: Iterable[Furnace], year: int, routes: Mapping[str, Route]) -> None:
        self.furnaces: list[tuple[str, int, Route]] = []  # id, capacity, and technology then
        self.first_year, self.last_year = -math.inf, math.inf
        for furnace in standing:
            ends = None if furnace.last_year is None else furnace.last_year + 1
            for turn in (furnace.start_year, ends, furnace.switch.start_year if furnace.switch else None):
                if turn is not None and turn <= year:
                    self.first_year = max(self.first_year, turn)
                elif turn is not None:
                    self.last_year = min(self.last_year, turn - 1)
            if technology := furnace.technology_in(year):
                self.furnaces.append((furnace.id, furnace.capacity_t, routes[technology]))
        self._hot_without: dict[str, frozenset[str]] = {}
        self._amounts: dict[tuple[str, str], tuple[int, float]] = {}
        self.hot = self.hot_without("")

    def hot_without(self, furnace_id: str) -> frozenset[str]:
        """The hot commodities that the other furnaces make."""
        if (hot := self._hot_without.get(furnace_id)) is None:
            made = [route.hot_outputs for name, _, route in self.furnaces if name != furnace_id]
            hot = self._hot_without[furnace_id] = _shared(_NONE.union(*made))
        return hot

    def cover(self, route: Route, added_t: int = 0, without: str = "") -> float:
        """Hot metal over the least that its users need, counting `added_t` more capacity of a route."""
        if (amounts := self._amounts.get((route.name, without))) is None:
            supply, need = 0, 0.0
            for name, capacity_t, other in self.furnaces:
                if name != without:
                    supply += 0 if other.hot_outputs.isdisjoint(route.needs) else capacity_t
                    need += 0 if other.needs.isdisjoint(route.needs) else capacity_t * other.need_t
            amounts = self._amounts[route.name, without] = supply, need
        need = amounts[1] + added_t * route.need_t
        return amounts[0] / need if need else math.inf


@lru_cache(maxsize=256)
def _shared(hot: frozenset[str]) -> frozenset[str]:
    """One object for all equal sets, which makes them quick keys."""
    return hot


class _Site(Struct):
    location: Location
    near: list["_Site"] = []  # within the radius, itself too
    residents: list[str] = []
    known: list[Reach] = []  # until a furnace in reach changes


class HotRadius:
    """An index of the state's plants by position. It holds nothing that the state does not."""

    def __init__(self, assumptions: Assumptions, state: State, distance_km: DistanceKm) -> None:
        """`distance_km` is the market's own, so that agents and market agree on who is in reach."""
        self._distance_km = distance_km
        self._routes = assumptions.routes
        self._radius_km = assumptions.scenario.market.hot_radius_km
        self._state = state
        self._bands: dict[tuple[str, int], list[_Site]] = defaultdict(list)
        self._sites: dict[Location, _Site] = {}
        self._homes: dict[str, _Site] = {}  # by plant
        self._year, self._changes, self._seen = state.year, state.changed, 0

    def location(self, plant_id: str) -> Location:
        plant = self._state.plants[plant_id]
        return plant.country, plant.lat, plant.lon

    def around(self, place: Place, year: int) -> Reach:
        state = self._state
        if (
            self._changes is not state.changed
            or self._seen < len(state.changed)
            or len(self._homes) < len(state.plants)
        ):
            self._forget_what_changed()
        site = self._homes[place] if isinstance(place, str) else self._site(place)
        for reach in site.known:
            if reach.first_year <= year <= reach.last_year:
                return reach
        plants = sorted([plant_id for near in site.near for plant_id in near.residents])
        standing = [state.furnaces[name] for plant_id in plants for name in state.plants[plant_id].furnace_ids]
        site.known.append(reach := Reach(standing, year, self._routes))
        return reach

    def hot(self, place: Place, year: int) -> frozenset[str]:
        """The hot commodities made in reach."""
        return self.around(place, year).hot

    def _forget_what_changed(self) -> None:
        state, changed = self._state, self._changes[self._seen :]
        for plant_id in islice(state.plants, len(self._homes), None):
            self._homes[plant_id] = site = self._site(self.location(plant_id))
            site.residents.append(plant_id)
        if self._changes is not state.changed:  # a new year; what befell one that passed unseen is not known
            changed += state.changed if state.year == self._year + 1 else state.plants
        for plant_id in changed:
            for near in self._homes[plant_id].near:
                near.known.clear()
        self._year, self._changes, self._seen = state.year, state.changed, len(state.changed)

    def _site(self, location: Location) -> _Site:
        if (site := self._sites.get(location)) is None:
            site = self._sites[location] = _Site(location)
            country, lat, lon = location
            band = math.floor(lat * _KM_PER_DEGREE / max(self._radius_km, 1.0))
            for other in [x for step in (-1, 0, 1) for x in self._bands.get((country, band + step), ())]:
                if self._distance_km(lat, lon, *other.location[1:]) <= self._radius_km:
                    site.near.append(other)
                    other.near.append(site)
            site.near.append(site)
            self._bands[country, band].append(site)
        return site
