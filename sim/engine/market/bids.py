"""What each furnace offers the market: its capacity, costs and emissions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from statistics import fmean

import numpy as np
from msgspec.structs import replace

from agents.economics.assumptions.assumptions import Assumptions, Route
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.costs import costs
from agents.economics.finance import Array
from events.outcomes import FurnaceOperated
from events.state import Furnace, State
from markets import case

_Kind = tuple[str, str, float]
"""A technology, a country and a size class."""


def bids(
    state: State,
    assumptions: Assumptions,
    hot_radius: HotRadius,
    last: Mapping[str, FurnaceOperated],
    prices: Mapping[str, float],
) -> tuple[case.Furnace, ...]:
    """Each operating furnace's bid. `last` is the year before; `prices` are the reference prices."""
    year, found, operating = state.year, [], state.operating()
    counting = [*state.scenario.carbon_borders.values(), *state.scenario.mandates.values()]
    charged = any(policy.holds_in(year) for policy in counting)
    availability = assumptions.calendar.by_country(assumptions.availability, year)
    typical = _asked_prices(assumptions, year) | dict(prices)
    kinds = [(furnace.technology, furnace.country, assumptions.scale(furnace.capacity_t)) for furnace in operating]
    shared = _costs(assumptions, year, dict.fromkeys(kinds))
    for furnace, key in zip(operating, kinds, strict=True):
        plant = state.plants[furnace.plant_id]
        bid = replace(
            shared[key],
            id=furnace.id,
            lat=plant.lat,
            lon=plant.lon,
            owner=plant.group_id,
            capacity=furnace.capacity_t * availability[furnace.country],
            embedded=_embedded(furnace, last, assumptions, hot_radius, year) if charged else 0.0,
        )
        if assumptions.routes[furnace.technology].opex_subsidies.windows:
            bid = replace(bid, cost=bid.cost - _opex_subsidy_usd_t(furnace, last, assumptions, year, typical))
        found.append(bid)
    return tuple(found)


def _costs(assumptions: Assumptions, year: int, kinds: Iterable[_Kind]) -> dict[_Kind, case.Furnace]:
    """The part of a bid that all furnaces of one technology, country and size class share."""
    alike, shared = defaultdict[str, list[_Kind]](list), dict[_Kind, case.Furnace]()
    for kind in kinds:
        alike[kind[0]].append(kind)
    for technology, own in alike.items():
        shared.update(zip(own, _costs_of(assumptions.routes[technology], assumptions, year, own), strict=True))
    return shared


def _costs_of(route: Route, assumptions: Assumptions, year: int, kinds: list[_Kind]) -> Iterator[case.Furnace]:
    """A bid includes fixed opex at normal utilisation: over a year, crews and upkeep are a reason to idle a furnace."""
    cell = (
        np.array([assumptions.calendar.row[country] for _, country, _ in kinds]),
        year - assumptions.calendar.first_year,
    )
    scale, balance, feeds = np.array([scale for _, _, scale in kinds]), route.energy_balance, route.technology.feeds
    ratios, normal = np.array([feed.ratio for feed in feeds.values()]), assumptions.scenario.market.normal_utilisation
    limited = {name: set(x.countries) for name, x in assumptions.fuel_limits.items() if balance.units_of(name).any()}

    def by_feed(table: Array) -> Array:
        return table[:, *cell]

    charged = costs.charge_costs(route, assumptions, scale, by_feed, assumptions.carbon_paid_usd_t[cell])
    scopes = np.array([costs.emissions_t(route, scope, scale, by_feed) for scope in (1, 2, 3)])
    own = _own_usd_t(route, assumptions, cell, scale) + route.upkeep_usd_t[cell] / normal
    figures = (
        own, *(usd.T / ratios for usd in charged), scopes.T / ratios[:, None], balance.stored_t[cell] * scale,
        assumptions.soft_minimum[cell], assumptions.availability[cell], balance.reductant[cell],
    )  # fmt: skip
    for (_, country, size), cost, energy, carbon, emitted, captured, least, most, reductant in zip(
        kinds, *(figure.tolist() for figure in figures), strict=True
    ):
        uses = list(zip(feeds.items(), balance.uses[reductant], strict=True))
        yield case.Furnace(
            id="",
            process=route.name,
            country=country,
            lat=0.0,
            lon=0.0,
            capacity=0.0,
            cost=cost,
            energy_cost=dict(zip(feeds, energy, strict=True)),
            carbon_cost=dict(zip(feeds, carbon, strict=True)),
            emissions=dict(zip(feeds, map(tuple, emitted), strict=True)),
            captured=captured,
            soft_minimum=min(least / most, 1.0) if most else 0.0,
            fuel_use={
                carrier: {name: use.get(carrier, 0.0) * size / feed.ratio for (name, feed), use in uses}
                for carrier, countries in limited.items()
                if country in countries
            },
            reductant=balance.reductants[reductant],
        )


def overhead_usd_t(route: Route, assumptions: Assumptions, cell: tuple[int, int]) -> float:
    """The part of a bid that standing still does not save."""
    fixed = costs.operating_costs(route, assumptions, cell, 1.0, output_t=1.0, capacity_t=1.0).fixed
    return float(fixed + route.upkeep_usd_t[cell]) / assumptions.scenario.market.normal_utilisation


def _own_usd_t(route: Route, assumptions: Assumptions, cell: costs.Cell, scale: costs.Figure) -> costs.Figure:
    """The opex that is the same on any charge."""
    own = costs.operating_costs(route, assumptions, cell, scale, output_t=1.0, capacity_t=1.0)
    return own.fixed / assumptions.scenario.market.normal_utilisation + own.running


def _opex_subsidy_usd_t(
    furnace: Furnace,
    last: Mapping[str, FurnaceOperated],
    assumptions: Assumptions,
    year: int,
    prices: Mapping[str, float],
) -> float:
    """A bid's subsidy. It covers materials, whose cost is not yet known, so last year's books stand in."""
    route, cell = assumptions.routes[furnace.technology], assumptions.calendar.cell(furnace.country, year)
    if not route.opex_subsidies.share[cell] and not route.opex_subsidies.amount[cell]:
        return 0.0
    scale = assumptions.scale(furnace.capacity_t)
    if before := _last_books(furnace, last, year):
        variable = (before.materials_usd + before.energy_usd) / before.output_t
    else:
        variable = costs.recipe_usd_t(route, assumptions, cell, scale, prices)
    opex = variable + _own_usd_t(route, assumptions, cell, scale)
    return float(costs.opex_subsidy_usd(route, cell, opex, 1.0))


def _asked_prices(assumptions: Assumptions, year: int) -> dict[str, float]:
    """The mean of what the suppliers of each commodity ask."""
    offers = defaultdict[str, list[float]](list)
    for name, supply in assumptions.scenario.supply.items():
        asked = assumptions.calendar.by_country(assumptions.supply_usd_t[name], year)
        offers[supply.commodity] += [price for price in asked.values() if price]
    return {commodity: fmean(prices) for commodity, prices in offers.items() if prices}


def _last_books(furnace: Furnace, last: Mapping[str, FurnaceOperated], year: int) -> FurnaceOperated | None:
    """A furnace's books of last year; none if it is new, rebuilt or was idle."""
    before = last.get(furnace.id)
    return before if before and before.outputs_t and furnace.start_year < year else None


def _embedded(
    furnace: Furnace, last: Mapping[str, FurnaceOperated], assumptions: Assumptions, hot_radius: HotRadius, year: int
) -> float:
    """Last year's embedded emissions, or else the recipe's."""
    if before := _last_books(furnace, last, year):
        return before.embedded_co2
    near = [route for *_, route in hot_radius.around(furnace.plant_id, year).furnaces]
    route, cell = assumptions.routes[furnace.technology], assumptions.calendar.cell(furnace.country, year)
    return assumptions.scale(furnace.capacity_t) * costs.recipe_co2_t(route, assumptions, cell, near)
