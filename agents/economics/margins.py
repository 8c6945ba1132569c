"""What a furnace would cost and earn in each year ahead, at one set of prices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from agents.economics import costs
from agents.economics.assumptions import Assumptions, Route
from agents.economics.charge import Charge, cheapest_charge
from agents.economics.finance import Array
from agents.economics.rents import Certificates, ExpectedRents

_UNKNOWN_CO2_T = 100.0  # above any threshold


class Plan(Struct, frozen=True, gc=False, cache_hash=True):
    """A way to run a furnace. A struct, like all that a year makes by the thousand: they are the quickest to build."""

    technology: str
    country: str
    scale: float
    utilisation: float
    charge: Charge


class _Charges:
    """Those of several plans of one technology. Most take one feed or a few, so only those are read."""

    def __init__(self, shares: Array, rows: NDArray[np.intp]) -> None:
        self.shares, plans, taken = shares, np.arange(len(shares)), shares != 0
        feeds = np.argsort(~taken, axis=1, kind="stable").T[: max(taken.sum(axis=1).max(), 1)]
        self._rows, self._parts = rows, [(feed, shares[plans, feed][:, None]) for feed in feeds]

    def mixed(self, by_feed: Array) -> Array:
        """Each plan's charge-weighted mean of a [feed, country, year] table."""
        (feed, share), *others = self._parts
        total: Array = share * by_feed[feed, self._rows]
        for feed, share in others:
            total += share * by_feed[feed, self._rows]
        return total


class MarginForecast:
    """Prices are by commodity, with a row a country and a column a year, this year first. NaN means not on offer."""

    def __init__(
        self,
        assumptions: Assumptions,
        year: int,
        buying: Mapping[str, Array],
        selling: Mapping[str, Array],
        carbon_factor: float = 1.0,
        rents: ExpectedRents | None = None,
    ) -> None:
        self.assumptions = assumptions
        self.year = year
        self.rents = rents or ExpectedRents()
        self.buying = buying
        self.selling = selling
        self._ahead = assumptions.calendar.ahead(year)
        self._carbon_usd_t = assumptions.carbon_paid_usd_t[:, self._ahead].copy()
        self._carbon_usd_t[:, 1:] *= carbon_factor
        self.forbidden = set(assumptions.forbidden(year))
        self._materials: dict[str, Array] = {}
        self._places: dict[Plan, int] = {}
        self._margins, self._filled = np.zeros((1, assumptions.calendar.horizon)), 0
        self._tables: dict[str, tuple[Array, Array]] = {}
        self._net_costs: dict[str, list[list[float]]] = {}
        self._charges: dict[tuple[str, str, frozenset[str]], Charge | None] = {}

    def charge(self, technology: str, country: str, hot: frozenset[str]) -> Charge | None:
        """The best charge at today's prices, where these hot commodities are in reach."""
        route = self.assumptions.routes[technology]
        key = technology, country, hot & route.hot_feeds
        if key not in self._charges:
            net = zip(
                route.technology.feeds, self._net_cost(route)[self.assumptions.calendar.row[country]], strict=True
            )
            offered = {
                feed: cost for feed, cost in net if cost == cost and (feed in hot or feed not in route.hot_feeds)
            }
            self._charges[key] = cheapest_charge(route.technology, offered)
        return self._charges[key]

    def unit_costs(self, plans: Sequence[Plan]) -> Array:
        """What the cost curve counts, per tonne of output: opex after subsidies, carbon and upkeep."""
        unit = np.empty((len(plans), self.assumptions.calendar.horizon))
        for route, at, rows, scale, utilisation, charge in self._batches(plans):
            running = self._costs(route, rows, scale, utilisation, charge)
            unit[at] = (running + route.upkeep_usd_t[rows, self._ahead]) / utilisation
        return unit

    def margins(self, plans: Sequence[Plan]) -> Array:
        """Revenue less opex after subsidies, and carbon: USD a year per tonne of capacity.

        They are kept, so asking for many at once spares the work of asking for each later.
        """
        places = [self._places.setdefault(plan, len(self._places)) for plan in plans]
        if (known := self._filled) < len(self._places):
            self._filled = len(self._places)
            if self._filled > len(self._margins):
                self._margins = np.resize(self._margins, (2 * self._filled, self._margins.shape[1]))
            new = dict(zip(places, plans, strict=True))
            self._margins[known : self._filled] = self._work_out([new[place] for place in range(known, self._filled)])
        return self._margins[places]

    def _work_out(self, plans: Sequence[Plan]) -> Array:
        margins = np.empty((len(plans), self.assumptions.calendar.horizon))
        for route, at, rows, scale, utilisation, charge in self._batches(plans):
            revenue = utilisation * charge.mixed(self._by_feed(route)[0])
            margins[at] = revenue - self._costs(route, rows, scale, utilisation, charge)
        if self.rents.premiums and plans:
            best = np.max([self.certificates(x.certificates, plans) * x.usd_t for x in self.rents.premiums], axis=0)
            margins += best * np.array([[plan.utilisation] for plan in plans])
        return margins

    def certificates(self, under: Certificates, plans: Sequence[Plan]) -> Array:
        """What a tonne of each plan's output earns in each year, on its own emissions and those of today's iron."""
        earned = np.zeros((len(plans), self.assumptions.calendar.horizon))
        able = [place for place, plan in enumerate(plans) if under.covers(plan.technology, plan.country)]
        for route, at, rows, scale, _, charge in self._batches([plans[place] for place in able]):
            co2_t = costs.counted_emissions_t(route, self.assumptions, scale, self._mixing(charge))
            for share, (name, feed) in zip(charge.shares.T, route.technology.feeds.items(), strict=True):
                if self.assumptions.scenario.commodities[name].product:
                    known = self.rents.iron_co2.get(self.assumptions.cold(name))
                    co2_t += (share * feed.ratio * (_UNKNOWN_CO2_T if known is None else known[rows]))[:, None]
            earned[[able[place] for place in at]] = under.earned_by_year(route.name, co2_t, self.year)
        return earned

    def _mixing(self, charge: _Charges) -> costs.ByFeed:
        return lambda table: charge.mixed(table[..., self._ahead])

    def _costs(self, route: Route, rows: NDArray[np.intp], scale: Array, utilisation: Array, charge: _Charges) -> Array:
        """Per tonne of capacity, after subsidies."""
        ahead, assumptions = self._ahead, self.assumptions
        energy, carbon = costs.charge_costs(route, assumptions, scale, self._mixing(charge), self._carbon_usd_t[rows])
        materials = charge.mixed(self._by_feed(route)[1])
        spent = costs.operating_costs(
            route, assumptions, (rows, ahead), scale, output_t=utilisation, capacity_t=1.0,
            materials_usd=utilisation * materials, energy_usd=utilisation * energy, carbon_usd=utilisation * carbon,
        )  # fmt: skip
        net: Array = spent.running + spent.fixed - costs.opex_subsidy_usd(route, (rows, ahead), spent.opex, utilisation)
        return net

    def _batches(
        self, plans: Sequence[Plan]
    ) -> Iterator[tuple[Route, list[int], NDArray[np.intp], Array, Array, _Charges]]:
        places = defaultdict(list)
        for place, plan in enumerate(plans):
            places[plan.technology].append(place)
        row = self.assumptions.calendar.row
        for technology, at in places.items():
            alike = [plans[place] for place in at]
            rows = np.array([row[plan.country] for plan in alike])
            scale, utilisation = [plan.scale for plan in alike], [plan.utilisation for plan in alike]
            shares = np.fromiter(chain.from_iterable([plan.charge for plan in alike]), float).reshape(len(at), -1)
            route = self.assumptions.routes[technology]
            yield route, at, rows, np.array(scale)[:, None], np.array(utilisation)[:, None], _Charges(shares, rows)

    def _by_feed(self, route: Route) -> tuple[Array, Array]:
        """What a tonne of output sells for, and what its materials cost where they are on offer."""
        if route.name not in self._tables:
            self._tables[route.name] = self._prices(route), _zeroed(self._material(route))
        return self._tables[route.name]

    def _material(self, route: Route) -> Array:
        """USD per tonne of output, by feed. A dependent that nobody supplies is skipped, as in the market."""
        if route.name not in self._materials:
            absent = np.full_like(self._carbon_usd_t, np.nan)
            by_feed = []
            for name, feed in route.technology.feeds.items():
                extras = sum(t * _zeroed(self.buying.get(other, absent)) for other, t in feed.dependents.items())
                by_feed.append(feed.ratio * (self.buying.get(name, absent) + extras))
            self._materials[route.name] = np.array(by_feed) + self.rents.surcharge_usd_t(route, self._ahead)
        return self._materials[route.name]

    def _prices(self, route: Route) -> Array:
        return np.array([self.selling[commodity] for commodity in route.sells])

    def _net_cost(self, route: Route) -> list[list[float]]:
        """Today's cost of each feed less the value of its output, by country."""
        if route.name not in self._net_costs:
            today = self._ahead.start
            energy, carbon = costs.charge_costs(
                route, self.assumptions, 1.0, lambda table: table[..., today], self._carbon_usd_t[:, 0]
            )
            net = self._material(route)[..., 0] + (energy + carbon) - self._prices(route)[..., 0]
            net[[not self._connected(route, feed) for feed in route.technology.feeds]] = np.nan
            self._net_costs[route.name] = net.T.tolist()
        return self._net_costs[route.name]

    def _connected(self, buyer: Route, feed: str) -> bool:
        makers = [r.name for r in self.assumptions.routes.values() if self.assumptions.cold(feed) in r.sells]
        return not makers or any((maker, buyer.name) not in self.forbidden for maker in makers)


def _zeroed(prices: Array) -> Array:
    return np.where(prices == prices, prices, 0.0)
