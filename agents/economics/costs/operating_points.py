"""Operating points of furnaces: one at a time, and those of one technology as arrays."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import chain
from operator import iadd
from typing import TypeAlias

import numpy as np
from msgspec import Struct
from msgspec.structs import astuple
from numpy.typing import NDArray

from agents.economics import finance
from agents.economics.assumptions.assumptions import Assumptions, Route
from agents.economics.assumptions.charge import Charge
from agents.economics.finance import Array

Numbers: TypeAlias = NDArray[np.int64]


class OperatingPoint(Struct, frozen=True, gc=False, cache_hash=True):
    """How a furnace runs: its size class, its output over capacity, and its charge."""

    technology: str
    country: str
    scale: float
    utilisation: float
    charge: Charge


class OperatingPoints:
    """One technology's points, a row each: `at` is a point's place in a longer list, and `rows` its country."""

    def __init__(
        self, route: Route, at: Numbers, rows: Numbers, scale: Array, utilisation: Array, shares: Array
    ) -> None:
        self.route, self.at, self.rows, self.shares = route, at, rows, shares
        self.scale, self.utilisation = scale[:, None], utilisation[:, None]
        points, left, countries = np.arange(len(shares)), shares.copy(), len(route.fixed_usd_t)
        self._parts: list[tuple[Numbers, Array]] = []  # each one's first feed, second feed... in a flattened table
        while not self._parts or left.any():
            feed = (left != 0).argmax(axis=1)
            self._parts.append((feed * countries + rows, left[points, feed][:, None]))
            left[points, feed] = 0.0

    def mixed(self, by_feed: Array) -> Array:
        """Each point's charge-weighted mean of a [feed, country, year] table. Only the feeds that it takes are read."""
        table = by_feed.reshape(-1, by_feed.shape[-1])
        total: Array = reduce(iadd, [share * table.take(places, axis=0) for places, share in self._parts])
        return total

    def charged_t(self, *feeds: str) -> Array:
        """Tonnes of these feeds in a tonne of each point's output."""
        total = np.zeros(len(self.at))
        for share, (name, feed) in zip(self.shares.T, self.route.technology.feeds.items(), strict=True):
            if name in feeds:
                total += share * feed.ratio
        return total


def standing_still(route: Route, country: str) -> OperatingPoint:
    return OperatingPoint(route.name, country, 1.0, 0.0, (0.0,) * len(route.sells))


def by_technology(points: Sequence[OperatingPoint], assumptions: Assumptions) -> list[OperatingPoints]:
    places, batches = defaultdict(list), []
    for place, point in enumerate(points):
        places[point.technology].append(place)
    for technology, at in places.items():
        _, countries, scale, utilisation, charges = zip(*map(astuple, map(points.__getitem__, at)), strict=True)
        rows = np.fromiter(map(assumptions.calendar.row.__getitem__, countries), np.int64, len(at))
        shares = finance.packed(list(chain.from_iterable(charges))).reshape(len(at), -1)
        figures = finance.packed(scale), finance.packed(utilisation), shares
        batches.append(OperatingPoints(assumptions.routes[technology], np.array(at), rows, *figures))
    return batches
