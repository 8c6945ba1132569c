"""The furnaces that run or are being built, each on one technology over a span of the years ahead, as arrays."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from agents.economics.assumptions.charge import charges_of
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.costs.margins import MarginForecast
from agents.economics.costs.operating_points import OperatingPoints
from agents.economics.finance import Array
from events.inputs.technology import Product
from events.state import Furnace, State
from markets.accounting.fleet_chain import FleetChain
from markets.arrays import Ints, Mask, numbered

_Period: TypeAlias = tuple[Furnace, str, int, int]
"""A furnace, its technology, and the first and last of the years from now."""


class Committed:
    """One product's committed furnaces, with a row for each period in which one has a charge to run on."""

    def __init__(
        self, product: Product, state: State, hot_radius: HotRadius, chain: FleetChain, costing: MarginForecast
    ) -> None:
        assumptions, sites, year = costing.assumptions, chain.sites, state.year
        ran, guessed = (chain.output_t > 0).tolist(), {}
        periods: list[tuple[Furnace, str, int, int, int, float]] = []
        for furnace, technology, first, last in _periods(product, state, assumptions.calendar.horizon):
            number, capacity_t = -1 if first else sites.number[furnace.id], float(furnace.capacity_t)
            if first or not ran[number]:
                hot = hot_radius.hot(furnace.plant_id, year + first)
                if not (charge := costing.charge(technology, furnace.country, hot)):
                    continue
                guessed[len(periods)] = charge
            if (route := assumptions.routes[technology]).needs:
                capacity_t *= min(hot_radius.around(furnace.plant_id, year + first).cover(route), 1.0)
            periods.append((furnace, technology, number, first, last, capacity_t))
        furnaces, technologies, *figures = list(zip(*periods, strict=True)) or [()] * 6
        self.furnaces: tuple[Furnace, ...] = furnaces
        self.number, self.first, self.last = np.array(figures[:3], np.int64)  # in the market; -1 for a later period
        self.capacity_t: Array = np.array(figures[3], float)  # as far as its hot metal lets it run
        self.rows = numbered([furnace.country for furnace in furnaces], assumptions.calendar.row)
        sizes = [furnace.capacity_t for furnace in furnaces]
        self.size_t, scale = np.array(sizes, float), np.array(list(map(assumptions.scale, sizes)))
        self.made_t: Array = np.append(chain.output_t, 0.0)[self.number]  # this year
        self.cost_usd_t = np.where(self.made_t > 0, np.append(chain.unit_cost_usd_t, 0.0)[self.number], np.nan)
        self.points: list[OperatingPoints] = []  # at normal utilisation
        names, charged_t = {name: n for n, name in enumerate(set(technologies))}, chain.flows.by_furnace(chain.inputs)
        kinds = numbered(technologies, names)
        for name in sorted(names):
            route, at = assumptions.routes[name], np.flatnonzero(kinds == names[name])
            feeds, known = [sites.column[feed] for feed in route.technology.feeds], self.made_t[at] > 0
            shares = np.empty((len(at), len(feeds)))
            shares[known] = charges_of(route.technology, charged_t[self.number[at[known], None], feeds])
            shares[~known] = np.reshape([guessed[place] for place in at[~known].tolist()], (-1, len(feeds)))
            normal = np.full(len(at), state.scenario.market.normal_utilisation)
            self.points.append(OperatingPoints(route, at, self.rows[at], scale[at], normal, shares))

    def runs(self, ahead: int | Ints) -> Mask:
        """Whether each row runs so many years from now; with a column for each, if there are several."""
        return np.asarray(np.less_equal.outer(self.first, ahead) & np.greater_equal.outer(self.last, ahead))

    def charged_t(self, *feeds: str) -> Array:
        """Tonnes of these feeds in a tonne of output."""
        total = np.zeros(len(self.rows))
        for points in self.points:
            total[points.at] = points.charged_t(*feeds)
        return total


def _periods(product: Product, state: State, horizon: int) -> Iterator[_Period]:
    year = state.year
    for furnace in state.furnaces.values():
        if furnace.product == product and furnace.status in ("operating", "construction"):
            last = horizon if furnace.last_year is None else furnace.last_year - year
            if switch := furnace.switch:
                yield furnace, switch.technology, switch.start_year - year, last
                last = switch.start_year - year - 1
            yield furnace, furnace.technology, furnace.start_year - year if furnace.start_year > year else 0, last
