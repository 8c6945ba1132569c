"""A scenario made ready for look-up: what holds for each technology, country and year."""

from collections.abc import Collection, Mapping
from functools import cache, cached_property, lru_cache, partial

import numpy as np
from attrs import Factory, frozen
from numpy.typing import NDArray

from agents.economics.assumptions.calendar import Calendar
from agents.economics.assumptions.charge import Fills
from agents.economics.assumptions.energy import EnergyBalance, Fuel, energy_balance
from agents.economics.assumptions.subsidies import Subsidies, subsidies_on
from agents.economics.finance import Array
from events.inputs.plant_rules import CapacitySwap, LocalLimits
from events.inputs.policy import Policy
from events.inputs.scenario import Scenario
from events.inputs.technology import Technology
from events.inputs.values import Value, select_names

MT = 1e6


@frozen
class Route:
    """One technology. Arrays are by country and year unless they say otherwise."""

    name: str
    technology: Technology
    energy_balance: EnergyBalance
    stores: bool  # whether it ever needs CO2 storage
    sells: tuple[str, ...]  # by feed: the cold commodity whose price its output fetches
    material_co2_t: tuple[float, ...]  # by feed: scope 3 of the raw materials in a tonne of output
    feed_places: dict[str, int]  # in a charge
    forms: tuple[str, ...]  # of all that it makes, hot and cold, sorted
    hot_outputs: frozenset[str]
    hot_feeds: frozenset[str]
    needs: frozenset[str]  # hot feeds that it cannot run without
    need_t: float  # the least of them in a tonne of output
    capex_usd_t: Array  # before learning and subsidies
    fixed_usd_t: Array
    upkeep_usd_t: Array  # the yearly cost of renovation where bids cover it, else zero
    may_order: NDArray[np.bool_]
    may_renovate: NDArray[np.bool_]
    may_grow: Array
    capex_subsidies: Subsidies
    debt_subsidies: Subsidies
    opex_subsidies: Subsidies
    energy_subsidies: tuple[Subsidies, ...]
    fills: Fills = Factory(dict)

    def charged_t(self, feed: str, charge: tuple[float, ...]) -> float:
        """Tonnes of one feed in a tonne of output."""
        place = self.feed_places.get(feed)
        return 0.0 if place is None else charge[place] * self.technology.feeds[feed].ratio


@frozen
class FuelLimit:
    """One carrier's limited supply, by country and year."""

    countries: tuple[str, ...]  # those that have one
    available: Array
    price_usd: Array


@frozen
class Swap:
    when: Policy
    rules: CapacitySwap
    countries: Collection[str]
    technologies: Collection[str]


class Assumptions:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.scraps = scenario, scenario.scraps
        self.scale = cache(partial(_scale, scenario))
        self.calendar = Calendar(scenario)
        grid, finance, carbon = self.calendar.grid, scenario.finance, scenario.carbon
        self.demand_t = grid(scenario.demand_mt) * MT
        self.supply_t = {name: grid(supply.capacity_mt, sparse=True) * MT for name, supply in scenario.supply.items()}
        self.supply_usd_t = {name: grid(supply.price_usd_t, sparse=True) for name, supply in scenario.supply.items()}
        self.availability = grid(scenario.market.availability)
        self.soft_minimum = grid(scenario.market.soft_minimum)
        self.boundary = carbon.all_boundaries()[carbon.boundary]
        self.carbon_price_usd_t = grid(carbon.price_usd_t)
        self.carbon_paid_usd_t = self.carbon_price_usd_t * (1 - grid(carbon.free_allocation))
        self.storage_limit_t = grid(scenario.co2_storage.limit_mt, sparse=True) * MT
        self.storage_usd_t = grid(scenario.co2_storage.cost_usd_t)
        self.cost_of_debt = grid(finance.cost_of_debt)
        self.cost_of_equity = grid(finance.cost_of_equity)
        self.legacy_debt_share = grid(finance.legacy_debt_share)
        local = scenario.local_limits or LocalLimits()
        self.build_limit_t = np.minimum(grid(local.share_of_demand) * self.demand_t, grid(local.most_mt) * MT)
        self.swaps = [
            Swap(
                ban,
                ban.swap,
                self.calendar.places.select(ban.places),
                select_names(ban.technologies, scenario.technologies),
            )
            for ban in scenario.decisions.growth_bans.values()
            if ban.swap
        ]
        self._grids: dict[int, Array] = {}
        self.fixed_opex_factor = grid(finance.fixed_opex_factor)
        fuels = {
            name: Fuel(grid(carrier.price_usd), grid(carrier.indirect_co2_t), grid(carrier.upstream_co2_t))
            for name, carrier in scenario.energy.items()
        }
        self.flat_share = grid(scenario.scrap_quality.flat_share if scenario.scrap_quality else 0.0)
        self.fuel_limits = {
            name: FuelLimit(
                tuple(self.calendar.places.spread(supply.available_m)),
                grid(supply.available_m, sparse=True) * 1e6,
                fuels[name].price_usd,
            )
            for name, supply in scenario.fuel_supply.items()
        }
        self.routes = {name: self._route(name, fuels) for name in scenario.technologies}
        self.taken_t = lru_cache(maxsize=4096)(partial(_taken_t, self.routes))
        self.links = frozenset(  # each maker of hot metal, with each furnace that cannot run without it
            (maker.name, user.name)
            for maker in self.routes.values()
            for user in self.routes.values()
            if maker.hot_outputs & user.needs
        )
        self.converters = frozenset(name for name, route in self.routes.items() if route.needs)
        self.storing = frozenset(name for name, route in self.routes.items() if route.stores)
        self.makers_of = {user: [x for x in self.routes if (x, user) in self.links] for user in self.routes}
        self.rivals_of = {  # those that cannot run without the same hot metal
            name: {other.name for other in self.routes.values() if other.needs & route.needs}
            for name, route in self.routes.items()
        }

    def capture_t(self, technology: str, capacity_t: int, country: str, year: int) -> int:
        """The CO2 storage that a furnace needs at full capacity, on the reductant that it would burn in a year."""
        if not (route := self.routes[technology]).stores:
            return 0
        row, column = self.calendar.cell(country, min(max(year, self.scenario.start_year), self.calendar.years[-1]))
        return round(float(route.energy_balance.stored_t[row, column]) * self.scale(capacity_t) * capacity_t)

    def value(self, value: Value, country: str, year: int) -> float:
        """One of this scenario's values in a country and year. The scenario keeps it alive, so its id holds."""
        if (grid := self._grids.get(id(value))) is None:
            grid = self._grids[id(value)] = self.calendar.grid(value)
        return float(grid.item(self.calendar.row[country], year - self.calendar.first_year))

    def cold(self, commodity: str) -> str:
        return self.scenario.commodities[commodity].cold or commodity

    def forbidden(self, year: int) -> list[tuple[str, str]]:
        """Pairs of supplying and buying technologies with no connector."""
        names = self.scenario.technologies
        rules = [rule for rule in self.scenario.market.forbidden.values() if rule.holds_in(year)]
        return sorted(
            {
                (a, b)
                for rule in rules
                for a in select_names(rule.supplier, names)
                for b in select_names(rule.buyer, names)
            }
        )

    def _route(self, name: str, fuels: Mapping[str, Fuel]) -> Route:
        scenario, calendar, grid = self.scenario, self.calendar, self.calendar.grid
        technology = scenario.technologies[name]
        hot = {commodity for commodity in scenario.commodities if self.cold(commodity) != commodity}
        parts = [technology, *technology.reductants.values(), *technology.feeds.values()]
        carriers = sorted({carrier for part in parts for carrier in part.energy})  # type: ignore[attr-defined]
        subsidies = {carrier: subsidies_on(scenario, calendar, name, "energy", carrier) for carrier in carriers}
        bought = {
            c: Fuel(subsidies[c].on(fuels[c].price_usd), fuels[c].indirect_co2_t, fuels[c].upstream_co2_t)
            for c in carriers
        }
        capex_usd_t = grid(technology.capex_usd_t) * grid(scenario.finance.capex_factor)
        needs, need_t = _hot_need(technology, hot)
        balance = energy_balance(technology, bought, self.carbon_paid_usd_t, self.storage_usd_t, self.boundary)
        sells = tuple(self.cold(feed.outputs[0]) for feed in technology.feeds.values())
        hot_outputs = frozenset(output for feed in technology.feeds.values() for output in feed.outputs) & hot
        return Route(
            name=name,
            technology=technology,
            energy_balance=balance,
            stores=bool(balance.stored_t.any()),
            sells=sells,
            feed_places={feed: place for place, feed in enumerate(technology.feeds)},
            forms=tuple(sorted({*sells, *hot_outputs})),
            material_co2_t=_material_co2_t(scenario, technology),
            hot_outputs=hot_outputs,
            hot_feeds=frozenset(technology.feeds) & hot,
            needs=needs,
            need_t=need_t,
            capex_usd_t=capex_usd_t,
            upkeep_usd_t=capex_usd_t * technology.renovation_share / self._upkeep_annuity,
            fixed_usd_t=grid(technology.fixed_opex_usd_t) * grid(scenario.finance.fixed_opex_factor),
            may_order=(grid(technology.first_year) <= calendar.years) & (calendar.years <= grid(technology.last_year)),
            may_renovate=calendar.years <= grid(technology.last_renovation_year),
            may_grow=self._may_grow(name),
            capex_subsidies=subsidies_on(scenario, calendar, name, "capex"),
            debt_subsidies=subsidies_on(scenario, calendar, name, "debt"),
            opex_subsidies=subsidies_on(scenario, calendar, name, "opex"),
            energy_subsidies=tuple(subsidies.values()),
        )

    @cached_property
    def _upkeep_annuity(self) -> Array | float:
        """Upkeep is a renovation as a level payment over one life, at the weighted cost of capital."""
        if not self.scenario.market.sustaining_capital:
            return np.inf
        finance = self.scenario.finance
        rate = finance.equity_share * self.cost_of_equity + (1 - finance.equity_share) * self.cost_of_debt
        return sum((1 + rate) ** -year for year in range(1, finance.lifetime_years + 1))

    def _may_grow(self, technology: str) -> Array:
        allowed = np.ones_like(self.demand_t)
        for ban in self.scenario.decisions.growth_bans.values():
            if not ban.swap and technology in select_names(ban.technologies, self.scenario.technologies):
                allowed *= 1 - self.calendar.window(ban, ban.places)
        return allowed


def _scale(scenario: Scenario, capacity_t: int) -> float:
    """Energy use and emissions against those of a furnace of the reference size, in steps of 1%."""
    size = min(max(capacity_t / (scenario.scale.reference_mt * MT), 0.1), 10.0)
    return float(round(size**-scenario.scale.exponent, 2))


def _taken_t(routes: Mapping[str, Route], maker: str, user: str, charge: tuple[float, ...]) -> float:
    """Tonnes of a maker's iron, hot or cold, in a tonne of a user's output."""
    total = 0.0
    for name in routes[maker].forms:
        total += routes[user].charged_t(name, charge)
    return total


def _hot_need(technology: Technology, hot: set[str]) -> tuple[frozenset[str], float]:
    """The hot feeds behind a technology's largest minimum share, and their tonnes per tonne of output."""
    feeds = technology.feeds
    bounds = [(feed.min_share, [name]) for name, feed in feeds.items()]
    bounds += [(g.min_share, [name for name in feeds if name.startswith(g.prefix)]) for g in technology.group_shares]
    bounds.append((1.0, list(feeds)))
    share, names = max(((s, n) for s, n in bounds if s and n and hot.issuperset(n)), default=(0.0, []))
    return frozenset(names), share * min((feeds[name].ratio for name in names), default=0.0)


def _material_co2_t(scenario: Scenario, technology: Technology) -> tuple[float, ...]:
    """By feed: the scope 3 of raw materials in a tonne. Iron's is its maker's, and what nobody supplies is not used."""
    supplied = {supply.commodity for supply in scenario.supply.values()}
    factor = {name: c.upstream_co2_t if name in supplied else 0.0 for name, c in scenario.commodities.items()}
    return tuple(
        feed.ratio * (factor[name] + sum(factor[other] * t for other, t in feed.dependents.items()))
        for name, feed in technology.feeds.items()
    )
