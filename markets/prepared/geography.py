"""Great-circle distances, and which furnaces stand close enough to pass hot goods."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from markets.arrays import Floats, Ints, field_of, spans
from markets.case import Case, Demand, Furnace, Supplier

EARTH_RADIUS_KM = 6371.0
SMALLEST_CELL = 1e-4  # in Earth radii; keeps the number of a grid cell within 64 bits


@functools.lru_cache(maxsize=1 << 18)
def distance_km(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    """Great-circle distance, cached because sites do not move between years."""
    north, east = math.radians(lat_b - lat_a), math.radians(lon_b - lon_a)
    narrowing = math.cos(math.radians(lat_a)) * math.cos(math.radians(lat_b))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def neighbours(furnaces: Sequence[Furnace], radius_km: float) -> tuple[Ints, Ints]:
    """Positions of every ordered pair of furnaces in one country and within the radius.

    Points on the unit sphere fall into cubes as wide as the radius, and only adjacent cubes are compared.
    """
    numbers: dict[str, int] = {}
    country = np.array([numbers.setdefault(furnace.country, len(numbers)) for furnace in furnaces], dtype=np.int64)
    points = _on_sphere(furnaces)
    chord = 2 * math.sin(min(radius_km / EARTH_RADIUS_KM, math.pi) / 2) + 1e-15
    width = max(chord, SMALLEST_CELL)
    side = int(2 / width) + 4
    x, y, z = ((points + 1) / width).astype(np.int64).T + 1
    cube = ((country * side + x) * side + y) * side + z
    order = np.argsort(cube, kind="stable")
    cube = cube[order]
    firsts, seconds = [], []
    for dx, dy in itertools.product((-1, 0, 1), repeat=2):
        middle = cube + (dx * side + dy) * side
        first, second = spans(np.searchsorted(cube, middle - 1), np.searchsorted(cube, middle + 2))
        firsts.append(order[first])
        seconds.append(order[second])
    a, b = np.concatenate(firsts), np.concatenate(seconds)
    apart = points.take(a, axis=0) - points.take(b, axis=0)
    close = np.flatnonzero((a != b) & (np.linalg.norm(apart, axis=1) <= chord))
    return a[close], b[close]


def country_distances_km(case: Case) -> Floats:
    """Distances between the centres of countries' sites. A country without a site is at the mean distance."""
    located = [site for site in case.sites() if None not in (site.lat, site.lon)]
    centres = np.zeros((len(case.countries), 3))
    np.add.at(centres, [case.countries.index(site.country) for site in located], _on_sphere(located))
    length = np.linalg.norm(centres, axis=1)
    known = np.outer(length, length) > 0
    cosine = (centres[:, None] * centres).sum(axis=2) / np.where(known, np.outer(length, length), 1.0)
    km = EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1))
    distances: Floats = np.where(known, km, km[known].mean() if located else 0.0)
    np.fill_diagonal(distances, 0.0)
    return distances


def _on_sphere(sites: Sequence[Furnace | Supplier | Demand]) -> Floats:
    lat, lon = (np.radians(field_of(sites, name)) for name in ("lat", "lon"))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
