"""Great-circle distances, and which furnaces stand close enough to pass hot goods."""

import functools
import itertools
import math
from collections.abc import Sequence

import numpy as np

from markets.arrays import Ints, spans
from markets.case import Furnace

EARTH_RADIUS_KM = 6371.0
SMALLEST_CELL = 1e-4  # in Earth radii; keeps the number of a grid cell within 64 bits


@functools.lru_cache(maxsize=1 << 18)
def distance_km(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    """Cached, because sites stay where they are from year to year."""
    north, east = math.radians(lat_b - lat_a), math.radians(lon_b - lon_a)
    narrowing = math.cos(math.radians(lat_a)) * math.cos(math.radians(lat_b))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def neighbours(furnaces: Sequence[Furnace], country: Ints, radius_km: float) -> tuple[Ints, Ints]:
    """Positions of every ordered pair of furnaces in one country and within the radius.

    Points on the unit sphere fall into cubes as wide as the radius, and only adjacent cubes are compared.
    """
    lat, lon = np.radians([f.lat for f in furnaces]), np.radians([f.lon for f in furnaces])
    points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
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
    close = (a != b) & (np.linalg.norm(points[a] - points[b], axis=1) <= chord)
    return a[close], b[close]
