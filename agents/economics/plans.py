"""Ways to run a furnace: one at a time, and those of one technology as arrays."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from agents.economics.assumptions import Assumptions, Route
from agents.economics.charge import Charge
from agents.economics.finance import Array

Numbers: TypeAlias = NDArray[np.int64]


class Plan(Struct, frozen=True, gc=False, cache_hash=True):
    """A struct, like all that a year makes by the thousand: they are the quickest to build."""

    technology: str
    country: str
    scale: float
    utilisation: float
    charge: Charge


class Plans:
    """Arrays have a row a plan: `at` is its place in a longer list, and `rows` its country."""

    def __init__(
        self, route: Route, at: Numbers, rows: Numbers, scale: Array, utilisation: Array, shares: Array
    ) -> None:
        self.route, self.at, self.rows, self.shares = route, at, rows, shares
        self.scale, self.utilisation = scale[:, None], utilisation[:, None]
        plans, taken = np.arange(len(shares)), shares != 0
        feeds = np.argsort(~taken, axis=1, kind="stable").T[: max(taken.sum(axis=1).max(), 1)]
        self._parts = [(feed, shares[plans, feed][:, None]) for feed in feeds]

    def mixed(self, by_feed: Array) -> Array:
        """Each one's charge-weighted mean of a [feed, country, year] table. Only the feeds that it takes are read."""
        (feed, share), *others = self._parts
        total: Array = share * by_feed[feed, self.rows]
        for feed, share in others:
            total += share * by_feed[feed, self.rows]
        return total

    def charged_t(self, *feeds: str) -> Array:
        """Tonnes of these feeds in a tonne of each one's output."""
        total = np.zeros(len(self.at))
        for share, (name, feed) in zip(self.shares.T, self.route.technology.feeds.items(), strict=True):
            if name in feeds:
                total += share * feed.ratio
        return total


def by_technology(plans: Sequence[Plan], assumptions: Assumptions) -> list[Plans]:
    places, row, batches = defaultdict(list), assumptions.calendar.row, []
    for place, plan in enumerate(plans):
        places[plan.technology].append(place)
    for technology, at in places.items():
        alike = [plans[place] for place in at]
        rows = np.array([row[plan.country] for plan in alike])
        scale, utilisation = np.array([plan.scale for plan in alike]), np.array([plan.utilisation for plan in alike])
        shares = np.fromiter(chain.from_iterable([plan.charge for plan in alike]), float).reshape(len(at), -1)
        batches.append(Plans(assumptions.routes[technology], np.array(at), rows, scale, utilisation, shares))
    return batches
