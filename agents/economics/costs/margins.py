"""What a furnace would cost and earn in each year ahead, at one set of prices."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from agents.economics.assumptions.assumptions import Assumptions, Route
from agents.economics.assumptions.charge import Charge, cheapest_charge, single_feeds
from agents.economics.costs import costs
from agents.economics.costs.operating_points import OperatingPoint, OperatingPoints, by_technology
from agents.economics.costs.rents import Certificates, ExpectedRents
from agents.economics.finance import Array

_UNKNOWN_CO2_T = 100.0  # above any threshold


class _RunningCosts(NamedTuple):
    """A tonne's running costs: [feed, country, year]. Materials count where they are on offer."""

    sized_usd_t: Array  # the part that a furnace's size scales
    unsized_usd_t: Array
    less_price_usd_t: Array  # the unsized part, less what the tonne sells for


class MarginForecast:
    """Costs and margins at prices by commodity, [country, year], this year first. NaN means not on offer."""

    def __init__(
        self,
        assumptions: Assumptions,
        year: int,
        buying: Mapping[str, Array],
        selling: Mapping[str, Array],
        carbon_factor: float = 1.0,
        rents: ExpectedRents | None = None,
        *,
        today_only: bool = False,
    ) -> None:
        """With `today_only`, prices have one column, and only `charge` can be asked."""
        self.assumptions = assumptions
        self.year = year
        self.rents = rents or ExpectedRents()
        self.buying = buying
        self.selling = selling
        ahead = assumptions.calendar.ahead(year)
        self._ahead = slice(ahead.start, ahead.start + 1) if today_only else ahead
        self._carbon_usd_t = assumptions.carbon_paid_usd_t[:, self._ahead].copy()
        self._carbon_usd_t[:, 1:] *= carbon_factor
        self.forbidden = set(assumptions.forbidden(year))
        self._materials: dict[str, Array] = {}
        self._places: dict[OperatingPoint, int] = {}
        self._margins = np.empty((0, assumptions.calendar.horizon))
        self._tables: dict[str, _RunningCosts] = {}
        self._net_costs: dict[str, Array] = {}
        self._charges: dict[tuple[str, frozenset[str]], tuple[Array, dict[int, Charge | None]]] = {}

    def charge(self, technology: str, country: str, hot: frozenset[str]) -> Charge | None:
        """The best charge at today's prices, where these hot commodities are in reach."""
        route, row = self.assumptions.routes[technology], self.assumptions.calendar.row[country]
        if (known := self._charges.get(key := (technology, hot and hot & route.hot_feeds))) is None:
            in_reach = [feed in hot or feed not in route.hot_feeds for feed in route.technology.feeds]
            net = np.where(in_reach, self._net_cost(route), np.nan)
            known = self._charges[key] = net, {**single_feeds(route.technology, net)}
        net, charges = known
        if row not in charges:
            by_feed = zip(route.technology.feeds, net[row].tolist(), strict=True)
            offered = {feed: usd for feed, usd in by_feed if usd == usd}
            charges[row] = cheapest_charge(route.technology, offered, route.fills)
        return charges[row]

    def unit_costs(self, batches: Sequence[OperatingPoints]) -> Array:
        """What the cost curve counts, per tonne of output: opex after subsidies, carbon and upkeep."""
        return self._gathered(
            batches, lambda x: (self._costs(x) + x.route.upkeep_usd_t[x.rows, self._ahead]) / x.utilisation
        )

    def margins(self, points: Sequence[OperatingPoint]) -> Array:
        """Revenue less opex after subsidies, and carbon: USD a year per tonne of capacity.

        They are kept, so asking for many at once spares the work of asking for each later.
        """
        known = len(self._places)
        places = [self._places.setdefault(point, len(self._places)) for point in points]
        if known < (needed := len(self._places)):
            if needed > len(self._margins):
                kept, self._margins = self._margins[:known], np.empty((2 * needed, self._margins.shape[1]))
                self._margins[:known] = kept
            new = list(islice(reversed(self._places), needed - known))[::-1]
            self._margins[known:needed] = self.margins_of(by_technology(new, self.assumptions))
        return self._margins.take(places, axis=0)

    def margin(self, point: OperatingPoint) -> Array:
        """One point's row of `margins`, to be read and not changed."""
        row: Array = self.margins([point])[0] if (place := self._places.get(point)) is None else self._margins[place]
        return row

    def margins_of(self, batches: Sequence[OperatingPoints]) -> Array:
        """`margins`, worked out anew."""
        return self._gathered(batches, self._margins_of)

    def certificates(self, under: Certificates, batches: Sequence[OperatingPoints]) -> Array:
        """The certificates that a tonne earns in each year, on its own emissions and those of today's iron."""
        return self._gathered(batches, partial(self._certificates, under))

    def _gathered(self, batches: Sequence[OperatingPoints], by_year: Callable[[OperatingPoints], Array]) -> Array:
        table = np.empty((sum([len(points.at) for points in batches]), self.assumptions.calendar.horizon))
        for points in batches:
            table[points.at] = by_year(points)
        return table

    def _margins_of(self, points: OperatingPoints) -> Array:
        margins = -self._spent(points, self._by_feed(points.route).less_price_usd_t)
        if premiums := self.rents.premiums:
            best = np.max([self._certificates(x.certificates, points) * x.usd_t for x in premiums], axis=0)
            margins += best * points.utilisation
        return margins

    def _certificates(self, under: Certificates, points: OperatingPoints) -> Array:
        route, calendar = points.route, self.assumptions.calendar
        able = np.array([under.covers(route.name, country) for country in calendar.countries])[points.rows]
        if not able.any():
            return np.zeros((len(able), calendar.horizon))
        co2_t = costs.counted_emissions_t(route, self.assumptions, points.scale, self._mixing(points))
        for share, (name, feed) in zip(points.shares.T, route.technology.feeds.items(), strict=True):
            if self.assumptions.scenario.commodities[name].product:
                known = self.rents.iron_co2.get(self.assumptions.cold(name))
                co2_t += (share * feed.ratio * (_UNKNOWN_CO2_T if known is None else known[points.rows]))[:, None]
        earned: Array = under.earned_by_year(route.name, co2_t, self.year) * able[:, None]
        return earned

    def _mixing(self, points: OperatingPoints) -> costs.ByFeed:
        return lambda table: points.mixed(table[..., self._ahead])

    def _costs(self, points: OperatingPoints) -> Array:
        """Costs per tonne of capacity, after subsidies."""
        return self._spent(points, self._by_feed(points.route).unsized_usd_t)

    def _spent(self, points: OperatingPoints, unsized_usd_t: Array) -> Array:
        route, cell = points.route, (points.rows, self._ahead)
        spent = points.mixed(self._by_feed(route).sized_usd_t)
        spent *= points.scale
        spent += points.mixed(unsized_usd_t)
        spent *= points.utilisation
        spent += route.fixed_usd_t[cell]
        if route.opex_subsidies.windows:
            spent -= costs.opex_subsidy_usd(route, cell, self._opex(points), points.utilisation)
        return spent

    def _opex(self, points: OperatingPoints) -> Array:
        route, utilisation, assumptions = points.route, points.utilisation, self.assumptions
        energy, _ = costs.charge_costs(route, assumptions, points.scale, self._mixing(points), 0.0)
        opex: Array = costs.operating_costs(
            route, assumptions, (points.rows, self._ahead), points.scale, output_t=utilisation, capacity_t=1.0,
            materials_usd=utilisation * points.mixed(_zeroed(self._material(route))), energy_usd=utilisation * energy,
        ).opex  # fmt: skip
        return opex

    def _by_feed(self, route: Route) -> _RunningCosts:
        if route.name not in self._tables:
            sized, unsized = costs.running_costs_by_feed(route, self.assumptions, self._ahead, self._carbon_usd_t)
            unsized = unsized + _zeroed(self._material(route))
            self._tables[route.name] = _RunningCosts(sized, unsized, unsized - self._prices(route))
        return self._tables[route.name]

    def _material(self, route: Route) -> Array:
        """USD per tonne of output, by feed. A dependent that nobody supplies is skipped, as in the market."""
        if route.name not in self._materials:
            absent = np.full_like(self._carbon_usd_t, np.nan)
            feeds = route.technology.feeds
            others = {x: _zeroed(self.buying[x]) for x in self.buying if any(x in f.dependents for f in feeds.values())}
            by_feed = [costs.materials_usd_t(x, self.buying.get(name, absent), others) for name, x in feeds.items()]
            self._materials[route.name] = np.array(by_feed) + self.rents.surcharge_usd_t(route, self._ahead)
        return self._materials[route.name]

    def _prices(self, route: Route) -> Array:
        return np.array([self.selling[commodity] for commodity in route.sells])

    def _net_cost(self, route: Route) -> Array:
        """Today's cost of each feed less the value of its output, by country."""
        if route.name not in self._net_costs:
            today = self._ahead.start
            energy, carbon = costs.charge_costs(
                route, self.assumptions, 1.0, lambda table: table[..., today], self._carbon_usd_t[:, 0]
            )
            net = self._material(route)[..., 0] + (energy + carbon) - self._prices(route)[..., 0]
            if self.forbidden:
                net[[not self._connected(route, feed) for feed in route.technology.feeds]] = np.nan
            self._net_costs[route.name] = net.T
        return self._net_costs[route.name]

    def _connected(self, buyer: Route, feed: str) -> bool:
        makers = [r.name for r in self.assumptions.routes.values() if self.assumptions.cold(feed) in r.sells]
        return not makers or any((maker, buyer.name) not in self.forbidden for maker in makers)


def _zeroed(prices: Array) -> Array:
    return np.where(prices == prices, prices, 0.0)
