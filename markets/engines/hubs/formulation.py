"""The hub formulation of a market, as arrays. docs/model.md states it as (2.11) to (2.20).

Every hub and every output group has a row "in - out = 0", whose dual is the value of a tonne there.
"""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from markets.arrays import Floats, Ints, Keys, Mask, field_of, joined, keys_of, marked, spans
from markets.case import Demand, Furnace, Recipe, Supplier
from markets.engines.hubs import side_constraints
from markets.engines.hubs.lanes import OPEN, Hubs, add_hub_rows
from markets.engines.hubs.side_constraints import add_step_columns
from markets.lp.programme import Blocks, Draft, Lanes, Programme
from markets.prepared.geography import neighbours
from markets.prepared.market import Market
from markets.prepared.recipes import ProcessRules
from markets.prepared.shares import independent_rules

PROBE = 1e-6
"""What the pricing solve asks of every import hub, in the solver's unit (a tonne in a world market).

A hub through which nothing flows has a whole range of duals. With a probe, it has one: the cost of the next tonne.
"""

HEADROOM = 1.05
"""Columns are bounded a little above the most that they can carry, so no bound binds at the optimum or takes a rent.

The dual simplex method can then step over many near ties at once: on large fleets it is ten times as fast.
"""


@attrs.frozen(eq=False)
class ProcessFleet:
    """The furnaces of one process, side by side."""

    process: str
    method: ProcessRules
    site: Ints
    cost: Floats
    capacity: Floats  # in the solver's unit
    capacity_row: Ints
    output_rows: dict[tuple[str, ...], Ints]
    offer_columns: Ints
    steps_make: Mask  # its output row is fed by its steps, and not by its charge


@attrs.frozen(eq=False)
class Feed:
    """The columns that charge one input into the furnaces of one process."""

    recipe: Recipe
    column: Ints
    site: Ints
    output_row: Ints
    source_row: Ints  # an import hub, or the output row of a hot neighbour


class Formulation:
    """The programme, with the indices that lead from its rows and columns back to the market.

    Sites are numbered furnaces first, then suppliers, then demand. A hub is node `len(sites) + row`.
    """

    def __init__(self, market: Market, hot_pairs: tuple[Ints, Ints] | None = None) -> None:
        """`hot_pairs` numbers the furnaces that may pass hot goods; by default, those within the radius."""
        case = market.case
        self.market = market
        sites = market.sites
        self.numbers: Ints = np.concatenate(  # of its sites, in the market
            [np.flatnonzero(sites.capacity > 0), np.arange(len(case.furnaces), len(sites.ids))]
        )
        self.furnaces = [furnace for furnace in case.furnaces if furnace.capacity > 0]
        standing = self.numbers[: len(self.furnaces)]
        self.sites: list[Furnace | Supplier | Demand] = [*self.furnaces, *case.suppliers, *case.demand]
        self.country: Ints = sites.country[self.numbers]
        self.embedded: Floats = np.zeros(len(self.sites))
        self.embedded[: len(self.furnaces)] = sites.embedded[standing]
        self.commodities = sites.commodities
        self._supplied = np.array([sites.column[x.commodity] if x.capacity > 0 else -1 for x in case.suppliers])
        self.feeds: list[Feed] = []
        self._arcs = Blocks(np.int64, np.int64, np.int64, np.int64, float)
        self._draft = Draft()
        self._most: Floats = HEADROOM * np.concatenate([sites.capacity[standing], sites.most_supplied]) / market.unit_t
        self.keys: Keys = keys_of(sites.ids)[self.numbers]

        self.fleets = self._add_capacity_rows()
        self.hubs: dict[str, Hubs] = {
            name: add_hub_rows(self._draft, market, name, self._sellers(name)) for name in market.recipe_book.cold
        }
        self._add_output_columns()
        hot_pairs = hot_pairs or neighbours(self.furnaces, case.hot_radius_km)
        for fleet in self.fleets:
            feeds = list(self._add_feed_columns(fleet, hot_pairs))
            self._add_share_rows(fleet.method, feeds)
            self.feeds += feeds
        self.supply_rows: Ints = np.full(len(case.suppliers), -1)  # none for one without capacity
        self._add_supply_rows()
        self.use_columns, self.use_owners = self._add_demand_columns()
        self.demand: Ints = self.use_columns[: len(case.demand)]  # what is wanted at any price
        self.probe_columns: Ints = self._add_probe_columns()
        self.cap_rows: Ints = self._add_quota_rows()
        self._add_storage_rows()
        habitual = side_constraints.add_habit_rows(self, self._draft)
        self.limit_rows: Ints = side_constraints.add_charge_limit_rows(self, self._draft)
        self.mandate_rows, self.certificates = side_constraints.add_mandate_rows(self, self._draft)
        self.programme: Programme = self._draft.finish()
        self.arcs = self._arcs.arrays()  # column, source, target, commodity, t a unit
        del self._draft, self._arcs
        self.lanes: Lanes = Lanes.side_by_side([hubs.lanes for hubs in self.hubs.values()])
        self.drawn_on: Mask = self._bound_lanes()
        if len(habitual):  # they all carry flow, so the solver loads them at once
            optional = ~marked(habitual, len(self.programme.keys))[self.lanes.column]
            self.lanes, self.drawn_on = self.lanes.only(optional), self.drawn_on[optional]

    def _bound_lanes(self) -> Mask:
        """A lane carries no more than its hubs can gather and pass on. Tells whose import hub some site draws on."""
        column, source, target, _, tonnes = self.arcs
        upper, sites = self.programme.upper, len(self.sites)
        nodes = sites + len(self.programme.row_keys)
        gathered, passed_on = (np.bincount(end, upper[column] * tonnes, nodes)[sites:] for end in (target, source))
        most = np.minimum(gathered[self.lanes.source], passed_on[self.lanes.target] + 10 * PROBE)
        upper[self.lanes.column] = HEADROOM * most
        return np.asarray(passed_on[self.lanes.target] > 0)

    def _add_capacity_rows(self) -> list[ProcessFleet]:
        process = self.market.sites.process[self.numbers[: len(self.furnaces)]]
        members = ((name, np.flatnonzero(process == n)) for n, name in enumerate(self.market.recipe_book.methods))
        return [self._add_process_rows(name, site) for name, site in members if len(site)]

    def _add_process_rows(self, process: str, site: Ints) -> ProcessFleet:
        """One ranged row holds both limits: soft minimum <= output + under-use <= capacity.

        For a furnace with an offer, that row sets its output equal to the steps that it fills.
        """
        draft, method, sites = self._draft, self.market.recipe_book.methods[process], self.market.sites
        keys, numbers = self.keys[site], self.numbers[site]
        capacity, offers = sites.capacity[numbers] / self.market.unit_t, sites.offers.among(numbers)
        least, plain = capacity * sites.soft_minimum[numbers], np.bincount(offers.owner, minlength=len(site)) == 0
        capacity_row = draft.rows.add(joined(keys, "capacity"), least, capacity * plain)
        penalty = self.market.case.penalties.under_use
        slack = draft.columns.add(joined(keys[plain], "under-use"), penalty, self._most[site[plain]])
        draft.entries.put(slack, capacity_row[plain], 1)
        steps, owner = add_step_columns(draft, keys, offers, self.market.unit_t)
        draft.entries.put(steps, capacity_row[owner], -1)
        output_rows = {outputs: draft.rows.add(joined(keys, f"make {outputs}"), 0, 0) for outputs in method.groups}
        cost, steps_make = sites.cost[numbers], ~plain & (len(output_rows) == 1)
        if len(output_rows) == 1:
            (rows,) = output_rows.values()
            draft.entries.put(steps, rows[owner], 1)
            draft.linking_rows.put(rows[steps_make])
        return ProcessFleet(process, method, site, cost, capacity, capacity_row, output_rows, steps, steps_make)

    def _suppliers_of(self, commodity: str) -> Ints:
        return len(self.furnaces) + np.flatnonzero(self._supplied == self.market.sites.column[commodity])

    def _sellers(self, commodity: str) -> dict[str, Ints]:
        selling = {w.process: self.country[w.site] for w in self.fleets if commodity in w.method.outputs}
        return selling | {OPEN: self.country[self._suppliers_of(commodity)]}

    def _add_sale_columns(self, commodity: str, process: str, site: Ints, rows: Ints, cost: Floats) -> None:
        """Columns from the sellers' rows into each export hub of their country, paying its border charge."""
        hubs = self.hubs[commodity]
        exits = hubs.exits[hubs.seller_class[process]]
        at = self.country[site]
        seller, hub = spans(np.searchsorted(exits.country, at), np.searchsorted(exits.country, at + 1))
        site = site[seller]
        charge = self.embedded[site] * exits.carbon_rate[hub]
        column = self._draft.columns.add(
            joined(self.keys[site], exits.keys[hub]), cost[seller] + charge, self._most[site]
        )
        self._draft.entries.put(column, rows[seller], -1)
        self._draft.entries.put(column, exits.row[hub], 1)
        self._arcs.put(column, site, len(self.sites) + exits.row[hub], self.commodities.index(commodity), 1)

    def _add_output_columns(self) -> None:
        for fleet in self.fleets:
            for outputs, rows in fleet.output_rows.items():
                for commodity in filter(self.hubs.__contains__, outputs):
                    self._add_sale_columns(commodity, fleet.process, fleet.site, rows, np.zeros(len(rows)))

    def _add_supply_rows(self) -> None:
        suppliers, unit_t = self.market.case.suppliers, self.market.unit_t
        capacity, cost, elasticity = (field_of(suppliers, name) for name in ("capacity", "cost", "elasticity"))
        for commodity in self.hubs:
            if not len(site := self._suppliers_of(commodity)):
                continue
            own = site - len(self.furnaces)
            fixed = elasticity[own] == 0
            rows = self._draft.rows.add(joined(self.keys[site], "supply"), -capacity[own] / unit_t * fixed, 0)
            self._add_sale_columns(commodity, OPEN, site, rows, cost[own] * fixed)
            self.supply_rows[own] = rows
            if not fixed.all():
                curves, rows = self.market.sites.supply.among(own[~fixed]), rows[~fixed]
                steps, owner = add_step_columns(self._draft, self.keys[site[~fixed]], curves, unit_t)
                self._draft.entries.put(steps, rows[owner], 1)
                self._draft.linking_rows.put(rows)

    def _add_feed_columns(self, fleet: ProcessFleet, pairs: tuple[Ints, Ints]) -> Iterator[Feed]:
        """A column for each furnace's cold input, and for each neighbour that makes its hot one."""
        for outputs, recipes in fleet.method.groups.items():
            for recipe in recipes:
                if recipe.input in self.hubs:
                    buyer, rows = np.arange(len(fleet.site)), self._entry(recipe.input, fleet.process, fleet.site)
                    keys, source = joined(self.keys[fleet.site], recipe.input), len(self.sites) + rows
                else:
                    buyer, source, rows = self._hot_offers(fleet, recipe.input, *pairs)
                    keys = joined(joined(self.keys[fleet.site[buyer]], recipe.input), self.keys[source])
                if len(buyer):
                    column = self._add_charge_columns(fleet, recipe, buyer, keys)
                    output_row, makes = fleet.output_rows[outputs][buyer], ~fleet.steps_make[buyer]
                    self._draft.entries.put(column[makes], output_row[makes], 1 / recipe.ratio)
                    self._draw(column, recipe.input, rows, source, fleet.site[buyer], 1)
                    yield Feed(recipe, column, fleet.site[buyer], output_row, rows)

    def _add_share_rows(self, method: ProcessRules, feeds: list[Feed]) -> None:
        """A furnace has a row for a rule only if it can get an input that could break it."""
        most = self._most[: len(self.furnaces)] * max(recipe.ratio for recipe in method.feeds.values())
        for rule in independent_rules(method):
            weight, at_risk = dict(rule.weights), np.zeros(len(self.furnaces), bool)
            for feed in feeds:
                at_risk[feed.site] |= weight.get(feed.recipe.input, 0.0) < 0
            row = np.zeros(len(at_risk), np.int64)
            row[at_risk] = self._draft.rows.add(joined(self.keys[np.flatnonzero(at_risk)], rule.name), 0, most[at_risk])
            for feed in feeds:
                if value := weight.get(feed.recipe.input):
                    bound = at_risk[feed.site]
                    self._draft.entries.put(feed.column[bound], row[feed.site[bound]], value)

    def _hot_offers(self, fleet: ProcessFleet, commodity: str, sellers: Ints, buyers: Ints) -> tuple[Ints, Ints, Ints]:
        """For each hot arc into these works: the buyer's place among them, the seller's site and its output row."""
        row, place = np.full((2, len(self.furnaces)), -1)
        place[fleet.site] = np.arange(len(fleet.site))
        for maker in self.fleets:
            for outputs, rows in maker.output_rows.items():
                if commodity in outputs and (maker.process, fleet.process) not in self.market.recipe_book.forbidden:
                    row[maker.site] = rows
        usable = (row[sellers] >= 0) & (place[buyers] >= 0)
        return place[buyers[usable]], sellers[usable], row[sellers[usable]]

    def _add_charge_columns(self, fleet: ProcessFleet, recipe: Recipe, buyer: Ints, keys: Keys) -> Ints:
        """Columns in tonnes of input, with their place in the capacity and the dependents' hubs."""
        name, site = recipe.input, fleet.site[buyer]
        sites = self.market.sites
        cell = self.numbers[fleet.site], sites.column[name]
        running = sites.energy_cost[cell] + sites.carbon_cost[cell]
        column = self._draft.columns.add(
            keys, (running + fleet.cost / recipe.ratio)[buyer], self._most[site] * recipe.ratio
        )
        self._draft.entries.put(column, fleet.capacity_row[buyer], 1 / recipe.ratio)
        for item, tonnes in fleet.method.needs[name].items():
            if item != name:
                rows = self._entry(item, fleet.process, site)
                self._draw(column, item, rows, len(self.sites) + rows, site, tonnes)
        return column

    def _entry(self, commodity: str, process: str, site: Ints) -> Ints:
        hubs = self.hubs[commodity]
        return hubs.entries[hubs.buyer_class[process]][self.country[site]]

    def _draw(self, column: Ints, commodity: str, rows: Ints, source: Ints, site: Ints, tonnes: float) -> None:
        self._draft.entries.put(column, rows, -tonnes)
        self._arcs.put(column, source, site, self.commodities.index(commodity), tonnes)

    def _add_demand_columns(self) -> tuple[Ints, Ints]:
        """A tonne delivered earns the penalty that it avoids, which is the same as paying for a tonne unmet.

        Tonnes that answer to price earn what they are worth. Gives all the columns, and the demand of each.
        """
        case, unit_t = self.market.case, self.market.unit_t
        site = np.arange(len(self.sites) - len(case.demand), len(self.sites))
        quantity = self.market.sites.firm_demand / unit_t
        firm = self._draft.columns.add(joined(self.keys[site], "demand"), -case.penalties.unmet_demand, quantity)
        steps, owner = add_step_columns(self._draft, self.keys[site], self.market.sites.demand, unit_t, -1.0)
        column, owner = np.concatenate([firm, steps]), np.concatenate([np.arange(len(site)), owner])
        for commodity in sorted({demand.commodity for demand in case.demand}):
            mine = np.array([demand.commodity == commodity for demand in case.demand])[owner]
            rows = self._entry(commodity, OPEN, site[owner[mine]])
            self._draw(column[mine], commodity, rows, len(self.sites) + rows, site[owner[mine]], 1)
        return column, owner

    def _add_probe_columns(self) -> Ints:
        """A shut outlet at every open import hub. The pricing solve asks for `PROBE` through each."""
        first, countries = self._draft.columns.size, keys_of(self.market.terms.countries)
        for commodity, hubs in self.hubs.items():
            column = self._draft.columns.add(joined(countries, f"probe {commodity}"), 0, 0)
            self._draft.entries.put(column, hubs.entries[OPEN], -1)
        return np.arange(first, self._draft.columns.size)

    def _add_quota_rows(self) -> Ints:
        draft, caps = self._draft, self.market.terms.caps
        keys = keys_of(f"{cap.name} {sorted(cap.commodities)}" for cap in caps)
        rows = draft.rows.add(joined(keys, "cap"), -np.inf, np.array([cap.limit for cap in caps]) / self.market.unit_t)
        for i, cap in enumerate(caps):
            for lanes in (hubs.lanes for name, hubs in self.hubs.items() if name in cap.commodities):
                draft.entries.put(lanes.column[cap.routes[lanes.origin, lanes.destination]], rows[i], 1)
            for feed in self.feeds:
                if feed.recipe.input in cap.commodities and feed.recipe.input not in self.hubs:
                    draft.entries.put(feed.column[cap.routes.diagonal()[self.country[feed.site]]], rows[i], 1)
            if math.isfinite(cap.excess_duty):
                excess = draft.columns.add(joined(keys[i : i + 1], "excess"), cap.excess_duty, np.inf)
                draft.entries.put(excess, rows[i], -1)
        return rows

    def _add_storage_rows(self) -> None:
        limits, countries = self.market.case.co2_limits, self.market.terms.countries
        captured = self.market.sites.captured[self.numbers[: len(self.furnaces)]]
        if limits is None or not captured.any():
            return
        room: Sequence[float] = [limits.get(country, 0.0) / self.market.unit_t for country in countries]
        rows = self._draft.rows.add(joined(keys_of(countries), "storage"), -np.inf, np.array(room))
        for feed in self.feeds:
            stores = captured[feed.site] > 0
            site = feed.site[stores]
            self._draft.entries.put(feed.column[stores], rows[self.country[site]], captured[site] / feed.recipe.ratio)
