"""What scarce fuel, scrap quality and mandates add to a furnace's costs and revenue, beyond the listed prices."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from attrs import Factory, frozen

from agents.economics.assumptions.assumptions import Assumptions, Route
from agents.economics.finance import Array
from events.inputs.market_rules import Mandate
from events.inputs.values import EVERY, in_year, select_names


class Certificates:
    """Who earns a mandate's certificates, and how many for a tonne of output."""

    def __init__(self, mandate: Mandate, assumptions: Assumptions) -> None:
        self.mandate, routes = mandate, assumptions.routes
        self.origins = frozenset(assumptions.calendar.places.select(mandate.origin))
        named = select_names(mandate.technologies, routes)
        self._to_steel = {
            name: conversion
            for name in named
            if (mandate.technologies != EVERY or routes[name].technology.product == "steel")
            and (conversion := _to_steel(routes[name], assumptions))
        }

    def covers(self, technology: str, country: str) -> bool:
        return technology in self._to_steel and country in self.origins

    def earned(self, technology: str, country: str, embedded_co2: float, year: int) -> float:
        if not self.covers(technology, country):
            return 0.0
        ratio, steelmaking_co2 = self._to_steel[technology]
        return (embedded_co2 * ratio + steelmaking_co2 <= in_year(self.mandate.threshold_t, year)) / ratio

    def earned_by_year(self, technology: str, embedded_co2: Array, first_year: int) -> Array:
        """A covered technology's certificates for a tonne, with a column a year."""
        ratio, steelmaking_co2 = self._to_steel[technology]
        limits = [in_year(self.mandate.threshold_t, first_year + ahead) for ahead in range(embedded_co2.shape[1])]
        return (embedded_co2 * ratio + steelmaking_co2 <= np.array(limits)) / ratio


def _to_steel(route: Route, assumptions: Assumptions) -> tuple[float, float] | None:
    """Tonnes of a route's output in a tonne of steel, and the direct CO2 of that step, in its most sparing use."""
    if route.technology.product == "steel":
        return 1.0, 0.0
    uses = [
        (feed.ratio, user.technology.co2_t + feed.co2_t)
        for user in assumptions.routes.values()
        for name, feed in user.technology.feeds.items()
        if user.technology.product == "steel" and assumptions.cold(name) in route.sells
    ]
    return min(uses, default=None)


class Premium(NamedTuple):
    """What investors expect of one mandate."""

    certificates: Certificates
    usd_t: Array  # by year, this year first
    uncovered_t: float  # once a new furnace has started, by what was committed before this year's orders


@frozen
class ExpectedRents:
    """The rents that investors expect, with a row a country and a column a year, this year first."""

    fuel_usd: Mapping[str, Array] = Factory(dict)  # by carrier: a unit's cost above its listed price
    quality_usd_t: Mapping[str, Array] = Factory(dict)  # by feed of a steel furnace; iron earns what scrap pays
    premiums: tuple[Premium, ...] = ()
    iron_co2: Mapping[str, Array] = Factory(dict)  # by cold form and country: what a tonne of it embeds today

    def surcharge_usd_t(self, route: Route, ahead: slice) -> Array | float:
        """The rents on a tonne of output at the reference size: [feed, country, year]."""
        total: Array | float = 0.0
        balance = route.energy_balance
        for carrier, rent in self.fuel_usd.items():
            units = balance.units_of(carrier)
            if units.any() and rent.any():
                total = total + units.T.take(balance.reductant[:, ahead], axis=1) * rent
        if self.quality_usd_t and route.technology.product == "steel":
            total = total + np.array([x.ratio * self.quality_usd_t[name] for name, x in route.technology.feeds.items()])
        return total
