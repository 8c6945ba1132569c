"""Country outlines, and the Equal Earth projection that flattens them."""

import functools
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

CREDIT = "Outlines: Natural Earth (public domain); they imply no view on any border."
ASPECT = 2.2  # a map's width over its height

Point: TypeAlias = tuple[float, float]
"""East and north, in units of which the equator is about 1,080 long."""


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def project(lon: float, lat: float) -> Point:
    """Savric, Patterson and Jenny (2018), "The Equal Earth map projection"."""
    a1, a2, a3, a4, m = 1.340264, -0.081106, 0.000893, 0.003796, math.sqrt(3) / 2
    t = math.asin(m * math.sin(math.radians(lat)))
    x = math.radians(lon) * math.cos(t) / (m * (a1 + 3 * a2 * t**2 + t**6 * (7 * a3 + 9 * a4 * t**2)))
    return round(200 * x, 1), round(200 * t * (a1 + a2 * t**2 + t**6 * (a3 + a4 * t**2)), 1)


@functools.cache
def outlines() -> dict[str, list[list[Point]]]:
    """Each country's rings by ISO code. Lesotho comes last, as it lies on top of South Africa."""
    countries = json.loads(Path(__file__).with_name("outlines.json").read_text(encoding="utf-8"))["countries"]
    return {
        code: [list(map(project, ring[::2], ring[1::2])) for ring in countries[code]]
        for code in sorted(countries, key=lambda code: code == "LSO")
    }


def view_of(points: Sequence[Point]) -> Box:
    """The part of the map that holds these points with a margin."""
    xs, ys = zip(*points, strict=True)
    height = max(max(ys) - min(ys), (max(xs) - min(xs)) / ASPECT, 40) * 1.2 + 20
    if height > 400:
        return _box(30, 36, 480)
    return _box((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2, height)


def _box(x: float, y: float, height: float) -> Box:
    return Box(x - height * ASPECT / 2, y - height / 2, x + height * ASPECT / 2, y + height / 2)
