"""Adders on each country's routes: they hold its electric steel and DRI, and anchor its price.

adder = clip(shift + dual, -margin, largest_adder_usd_t), all in USD/t

dual    of the row that holds the route's observed output; zero for converters
shift   the country's anchor less its price in that solve, as far as its routes' margins allow
margin  what the route's last tonne asks above its running cost
"""

from collections.abc import Mapping
from typing import get_args

import numpy as np

from agents.economics.assumptions.assumptions import MT, Assumptions
from agents.economics.finance import Array
from events.inputs.fit import FittedRoute, fitted_route
from markets import case
from markets.clearing import Auction
from sim.engine.fitting.figures import Figures
from sim.engine.market.bids import overhead_usd_t
from sim.engine.market.offers import markup_usd_t


class Adders:
    """Each route's adders, by country. A low one would meet the offers' floor and do nothing, so each has a least."""

    def __init__(self, assumptions: Assumptions, figures: Figures, available: Mapping[FittedRoute, Array]) -> None:
        scenario, self._countries = assumptions.scenario, assumptions.calendar.countries
        assert scenario.base_year is not None
        self._assumptions, self._figures, self._base = assumptions, figures, scenario.base_year
        self._has = {route: mt > 0 for route, mt in available.items()}
        self.usd_t: dict[FittedRoute, Array] = {route: np.zeros(len(self._countries)) for route in available}
        self._regions = np.array([scenario.countries[country].region for country in self._countries])
        both = self._has["electric_steel"] & self._has["other_steel"] & (figures.steel > 0)
        wanted: dict[FittedRoute, Array] = {
            "electric_steel": np.where(both, figures.electric, np.nan),
            "dri": np.where(self._has["dri"], figures.dri, np.nan),
        }
        self._held = [(route, row) for route, mt in wanted.items() for row in np.flatnonzero(~np.isnan(mt)).tolist()]
        self.targets = tuple(
            case.OutputTarget(
                country=self._countries[row],
                processes=tuple(name for name, x in scenario.technologies.items() if fitted_route(x) == route),
                t=float(wanted[route][row]) * MT,
                cap=self._base.largest_adder_usd_t,
            )
            for route, row in self._held
        )
        capacity = available["electric_steel"] + available["other_steel"]
        self._electric = np.where(
            np.isnan(figures.electric),
            figures.steel * available["electric_steel"] / np.maximum(capacity, 1e-9),
            figures.electric,
        )
        other = figures.steel - self._electric
        made = {
            "electric_steel": self._electric,
            "other_steel": other,
            "dri": np.nan_to_num(figures.dri),
            "other_iron": self._base.fitting.converter_iron_t * other,
        }
        self._margin = {route: self._margin_usd_t(route, made[route], mt) for route, mt in available.items()}
        self._anchors = np.zeros(len(self._countries))

    def table(self) -> dict[str, dict[FittedRoute, float]]:
        rounded = {route: (usd_t.round(2) + 0.0).tolist() for route, usd_t in self.usd_t.items()}
        return {
            country: {route: rounded[route][row] for route in get_args(FittedRoute) if rounded[route][row]}
            for row, country in enumerate(self._countries)
        }

    def anchor(self, auction: Auction) -> None:
        """Set each country's anchor from a solve with no adders. Iron takes its share of any fall to it."""
        prices, places = self._prices(auction), self._assumptions.calendar.places
        rules = self._base.fitting
        idle_usd_t = rules.idle_country_usd_t * (self._figures.steel == 0)
        self._anchors = self._regional(prices) + idle_usd_t
        quotes = [(places.select(x.places), x.usd_t) for x in self._base.prices if x.year == self._base.year]
        for members, usd_t in sorted(quotes, key=lambda quote: -len(quote[0])):
            self._anchors = np.where(np.isin(self._countries, members), usd_t + idle_usd_t, self._anchors)
        wanted = (self._anchors - prices) * rules.iron_share_of_fall
        fall = np.clip(wanted, -rules.margin_given_up * self._margin["other_iron"], 0)
        self.usd_t["other_iron"] = fall * self._has["other_iron"] * (self._figures.steel > 0)

    def settle(self, auction: Auction) -> None:
        """Set the adders on steel and DRI, from a solve with those on other iron."""
        assert auction.prices is not None
        rules, duals = self._base.fitting, {route: np.zeros(len(self._countries)) for route in self.usd_t}
        for (route, row), dual in zip(self._held, auction.prices.rents.targets, strict=True):
            duals[route][row] = dual
        electric, margin, most = duals["electric_steel"], self._margin, self._base.largest_adder_usd_t
        mainly_electric, other = self._electric > self._figures.steel / 2, self._figures.steel - self._electric
        given_up = {route: -rules.margin_given_up * usd_t for route, usd_t in margin.items()}
        main = np.where(mainly_electric, given_up["electric_steel"] - electric, given_up["other_steel"])
        minor_margin = np.where(mainly_electric, margin["other_steel"], margin["electric_steel"] + electric)
        minor = rules.margin_kept_usd_t - minor_margin
        shift = np.maximum(self._anchors - self._prices(auction), main)
        runs = np.where(mainly_electric, other, self._electric) > 0
        shift = np.where(runs, np.clip(minor, shift, shift + rules.most_lift_usd_t), shift)
        makes = self._has["electric_steel"] | self._has["other_steel"]
        shift = np.where(makes, shift, np.maximum(self._regional(shift + electric * mainly_electric), 0))
        # A route that made nothing has any dual from just enough upwards, so it is put clearly out of the market.
        electric = electric + rules.idle_route_usd_t * ((self._electric == 0) & (other > 0))
        idle_converters = rules.idle_route_usd_t * ((other == 0) & self._has["other_steel"])
        self.usd_t["electric_steel"] = np.clip(shift + electric, -margin["electric_steel"], most)
        self.usd_t["other_steel"] = np.clip(shift + idle_converters, -margin["other_steel"], most)
        self.usd_t["dri"] = np.clip(duals["dri"], -margin["dri"], most)

    def _prices(self, auction: Auction) -> Array:
        """The price of the next tonne of steel, at the works; for a country with no furnace, the ceiling."""
        assert auction.prices is not None
        ex_works = auction.prices.ex_works[self._assumptions.scenario.steel]
        return np.minimum([ex_works[x] for x in self._countries], self._assumptions.scenario.market.price_ceiling_usd_t)

    def _regional(self, values: Array) -> Array:
        """Each country's region's mean, weighted by output; the world's, where a region makes nothing."""
        steel = self._figures.steel
        weights = (self._regions[:, None] == self._regions) * steel + 1e-9 * (steel + 1e-9)
        return np.asarray(weights @ values / weights.sum(axis=1))

    def _margin_usd_t(self, route: FittedRoute, made_mt: Array, available_mt: Array) -> Array:
        """What a route's last tonne asks above its running cost, on the technology with least to spare."""
        assumptions, rules = self._assumptions, self._assumptions.scenario.offer_curves
        assert rules is not None
        use = made_mt / np.maximum(available_mt, 1e-9) * assumptions.availability[:, 0]
        alike = [x for x in assumptions.routes.values() if fitted_route(x.technology) == route]
        usual = [x for x in alike if x.may_order[:, 0].all()] or alike
        overheads = [
            min((overhead_usd_t(x, assumptions, (row, 0)) for x in usual), default=0.0) for row in range(len(use))
        ]
        return np.asarray(np.maximum(np.array(overheads) + [markup_usd_t(rules, u) for u in use.tolist()], 0.0))
