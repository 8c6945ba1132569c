"""Places on the map that a slip has put far from their country."""

import math
from collections.abc import Iterable, Iterator

from events.inputs.fleet import PlantRecord
from events.inputs.scenario import Scenario

_FAR_DEGREES = 12  # of a great circle from the country's centre: about 1,300 km
_MUCH_NEARER = 3


def misplaced_plants(scenario: Scenario, plants: Iterable[PlantRecord]) -> Iterator[str]:
    return _doubts(scenario, ((f"the plant '{x.id}'", x.country, x.lat, x.lon) for x in plants))


def misplaced_sites(scenario: Scenario) -> Iterator[str]:
    sites = scenario.new_plants.sites
    return _doubts(scenario, ((f"new_plants.sites.{id}", x.country, x.lat, x.lon) for id, x in sites.items()))


def _doubts(scenario: Scenario, places: Iterable[tuple[str, str, float, float]]) -> Iterator[str]:
    """A doubt that names the first misplaced site and counts the rest."""
    found = []
    for name, iso3, lat, lon in places:
        centre = scenario.countries[iso3]
        if (gap := _degrees(lat, lon, centre.lat, centre.lon)) < _FAR_DEGREES:
            continue
        slips = {"are lat and lon swapped": (lon, lat), "is a sign wrong": (lat, -lon), "is a sign lost": (-lat, lon)}
        for slip, (north, east) in slips.items():
            if abs(north) <= 90 and _degrees(north, east, centre.lat, centre.lon) * _MUCH_NEARER < gap:
                found.append(f"{name} at lat {lat:g}, lon {lon:g} is far from {centre.name}: {slip}?")
                break
    if found:
        others = f" So {'is' if len(found) == 2 else 'are'} {len(found) - 1:,} more." * (len(found) > 1)
        yield f"{found[0]}{others} Check the country's own lat and lon too."


def _degrees(lat: float, lon: float, other_lat: float, other_lon: float) -> float:
    """Distance on a flat map, which is enough to tell continents apart."""
    east = (lon - other_lon + 180) % 360 - 180
    return math.hypot(lat - other_lat, east * math.cos(math.radians(other_lat)))
