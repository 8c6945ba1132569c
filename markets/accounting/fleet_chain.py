"""Costs and emissions down the supply chain, for a whole fleet at once.

These are the sums of `markets.propagation`, in the same order, so that the two agree to the last bit.
"""

from typing import NamedTuple

import numpy as np

from markets.accounting.flows import FlowTable, Lines
from markets.arrays import Floats, Ints, dense, marked, spans, sums

COST, FREIGHT, DUTY, SCOPES = 0, 1, 2, slice(3, 6)
"""The columns of a load: the chain's cost, the freight and the duty of the last leg, and tCO2 in three scopes."""
_CARRIED = [COST, 3, 4, 5]  # through a furnace


class Trade(NamedTuple):
    """Cold goods by origin, destination and commodity, in that order. Home sales are included."""

    origin: Ints
    destination: Ints
    commodity: Ints
    t: Floats
    freight_usd: Floats
    tariff_usd: Floats
    border_charge_usd: Floats
    embedded: Floats  # in all, with a column a scope


class _Recipes(NamedTuple):
    """Recipes by process and commodity."""

    input_group: Ints  # the output group that it is charged for; -1 if it is no input
    output_group: Ints
    items: Ints  # what a tonne of it needs, itself first; -1 beyond the last
    needs: Floats
    rank: Ints  # among the inputs


class FleetChain:
    """Figures by furnace are in the market's order, and zero for one that stood idle.

    `inputs` and `outputs` are the lines of the furnaces that ran, and `input_loads` has a row for each input.
    """

    def __init__(self, flows: FlowTable, supplier_costs: Floats) -> None:
        self.flows, self.sites, self._supplier_costs = flows, flows.market.sites, supplier_costs
        sites, arrivals, departures = self.sites, flows.arrivals, flows.departures
        count = len(sites.capacity)
        self._level = _levels(flows)
        self._ran = marked(arrivals.node, flows.nodes) & marked(departures.node, flows.nodes)
        self._ran[count:] = False
        self._in, self._out = np.flatnonzero(self._ran[arrivals.node]), np.flatnonzero(self._ran[departures.node])
        self.inputs, self.outputs = _only(arrivals, self._in), _only(departures, self._out)
        self.output_t = sums(self.outputs.node, self.outputs.t, count)
        cell, t = (self.inputs.node, self.inputs.commodity), self.inputs.t
        self._emitted = t[:, None] * dense([x.emissions for x in flows.market.case.furnaces], sites.column, 3)[cell]
        self.energy_usd = sums(cell[0], t * sites.energy_cost[cell], count)
        self.carbon_usd = sums(cell[0], t * sites.carbon_cost[cell], count)
        self.emissions = sums(cell[0], self._emitted, count)
        self._loads, arrived, per_tonne = self._carry()
        self.input_loads, self.unit_cost_usd_t, self.embedded = arrived[self._in], per_tonne[:, 0], per_tonne[:, 1:]
        self.trade = self._trade()

    def hot_inputs(self) -> tuple[Ints, Ints, Floats]:
        """Each buyer that ran, each seller to it, and the tonnes."""
        flows = self.flows
        hot = np.flatnonzero(flows.carries(flows.market.case.hot_commodities) & self._ran[flows.target])
        _, first, pair = np.unique(flows.target[hot] * flows.nodes + flows.source[hot], True, True)
        order = np.lexsort((first, flows.target[hot[first]]))
        sale = hot[first[order]]
        return flows.target[sale], flows.source[sale], sums(pair, flows.t[hot], len(first))[order]

    def purchases(self, selling_usd_t: Floats) -> Floats:
        """What is paid for each of `inputs`, freight and duties included. Prices are by furnace and commodity."""
        flows, sites = self.flows, self.sites
        price, paid = np.zeros(flows.nodes), np.zeros(len(flows.arrivals.t))
        price[sites.suppliers] = self._supplier_costs
        for into in self._by_level():
            source, target, t = flows.source[into], flows.target[into], flows.t[into]
            each, made = price[source], source < len(sites.capacity)
            each[made] = selling_usd_t[source[made], flows.commodity[into[made]]]
            usd = t * each + flows.freight_usd[into] + flows.tariff_usd[into] + flows.border_charge_usd[into]
            paid += sums(flows.arrivals.of_flow[into], usd, len(paid))
            hubs = flows.arrivals.of_flow[into[target >= len(sites.ids)]]
            price[flows.arrivals.node[hubs]] = paid[hubs] / flows.arrivals.t[hubs]
        return paid[self._in]

    def _by_level(self) -> list[Ints]:
        """The flows into each level of nodes, upstream first."""
        level = self._level[self.flows.target]
        return [np.flatnonzero(level == number) for number in range(1, level.max(initial=0) + 1)]

    def _carry(self) -> tuple[Floats, Floats, Floats]:
        """The load of a tonne on each departure, the total on each arrival, and each furnace's mean of `_CARRIED`."""
        flows, sites, arrivals, departures = self.flows, self.sites, self.flows.arrivals, self.flows.departures
        outputs, recipes, count = self.outputs, _recipes(flows), len(sites.capacity)
        width = int(recipes.output_group.max(initial=0)) + 1  # groups that a furnace can have
        group = outputs.node * width + recipes.output_group[sites.process[outputs.node], outputs.commodity]
        by_name = np.argsort(_ranks(sites.commodities)[outputs.commodity], kind="stable")
        made = sums(group[by_name], outputs.t[by_name], count * width)
        term_group, term_line, term_part, terms = self._terms(recipes, width)
        loads, arrived = np.zeros((len(departures.t), 6)), np.zeros((len(arrivals.t), 6))
        carried = np.zeros((count * width, 4))
        supplied = np.arange(departures.until(count), departures.until(sites.suppliers.stop))
        loads[supplied, COST] = self._supplier_costs[departures.node[supplied] - count]
        passing = np.arange(departures.until(len(sites.ids)), len(departures.t))
        entering = np.searchsorted(arrivals.node, departures.node[passing])
        for level, into in enumerate(self._by_level(), 1):
            parts = flows.t[into, None] * loads[departures.of_flow[into]]
            paid = flows.tariff_usd[into] + flows.border_charge_usd[into]
            parts[:, :DUTY] += flows.freight_usd[into, None]
            parts[:, COST] += paid
            parts[:, DUTY] += paid
            filled = marked(arrivals.of_flow[into], len(arrived))
            arrived[filled] = sums(filled.cumsum()[arrivals.of_flow[into]] - 1, parts, int(filled.sum()))
            here = self._level[departures.node[passing]] == level
            loads[passing[here]] = arrived[entering[here]] / arrivals.t[entering[here], None]
            if len(term := np.flatnonzero(self._level[term_group // width] == level)):
                bought = term[term_line[term] >= 0]
                terms[bought] = term_part[bought, None] * arrived[term_line[bought]][:, _CARRIED]
                carried += sums(term_group[term], terms[term], len(carried))
            out = np.flatnonzero(self._level[outputs.node] == level)
            loads[self._out[out, None], _CARRIED] = carried[group[out]] / made[group[out], None]
            loads[self._out[out], COST] += sites.cost[outputs.node[out]]
        used, first = np.unique(group, return_index=True)
        shares = made[used] / self.output_t[used // width]
        return loads, arrived, sums(used // width, shares[:, None] * loads[self._out[first]][:, _CARRIED], count)

    def _terms(self, recipes: _Recipes, width: int) -> tuple[Ints, Ints, Floats, Floats]:
        """What each output group carries: for each input, its own costs and then its part of each item that it needs.

        Gives each term's group, the arrival that it takes a part of or -1, that part, and the own costs' values.
        """
        sites, inputs = self.sites, self.inputs
        cell = sites.process[inputs.node], inputs.commodity
        charged = np.flatnonzero(recipes.input_group[cell] >= 0)
        charged = charged[np.lexsort((recipes.rank[cell][charged], inputs.node[charged]))]
        counts = (recipes.items[cell][charged] >= 0).sum(axis=1)
        owner, step = spans(np.full(len(charged), -1), counts)
        own, node = charged[owner], inputs.node[charged[owner]]
        line_of = np.full(sites.energy_cost.shape, -1)
        line_of[inputs.node, inputs.commodity] = self._in
        at = cell[0][own], cell[1][own]
        line = np.where(step >= 0, line_of[node, recipes.items[*at, step]], -1)
        part = inputs.t[own] * recipes.needs[*at, step] / self.flows.arrivals.t[line]
        terms, first = np.zeros((len(own), 4)), step < 0
        running = (sites.energy_cost + sites.carbon_cost)[inputs.node[charged], inputs.commodity[charged]]
        terms[first] = np.column_stack([inputs.t[charged] * running, self._emitted[charged]])
        return node * width + recipes.input_group[at], line, part, terms

    def _trade(self) -> Trade:
        flows, sites = self.flows, self.sites
        sent = np.flatnonzero(flows.is_delivery & ~flows.carries(flows.market.case.hot_commodities))
        route = flows.origin[sent] * len(flows.market.terms.countries) + flows.destination[sent]
        _, first, line = np.unique(route * len(sites.commodities) + flows.commodity[sent], True, True)
        figures = (flows.t, flows.freight_usd, flows.tariff_usd, flows.border_charge_usd)
        embedded = flows.t[sent, None] * self._loads[flows.departures.of_flow[sent], SCOPES]
        names = (flows.origin[sent[first]], flows.destination[sent[first]], flows.commodity[sent[first]])
        return Trade(*names, *(sums(line, x, len(first)) for x in (*(x[sent] for x in figures), embedded)))


def _only(lines: Lines, kept: Ints) -> Lines:
    return Lines(lines.node[kept], lines.commodity[kept], lines.t[kept], np.empty(0, np.int64))


def _ranks(names: tuple[str, ...]) -> Ints:
    return np.array([sorted(names).index(name) for name in names], np.int64)


def _levels(flows: FlowTable) -> Ints:
    """Each node's longest way from a supplier. Processes form no cycle, so this ends."""
    level = np.zeros(flows.nodes, np.int64)
    reached = np.arange(len(flows.t))
    while len(reached):
        deepest = level.max() + 1
        level[flows.target[reached]] = deepest
        reached = np.flatnonzero(level[flows.source] == deepest)
    return level


def _recipes(flows: FlowTable) -> _Recipes:
    methods, column = flows.market.recipe_book.methods.values(), flows.market.sites.column
    most = max((len(needs) for method in methods for needs in method.needs.values()), default=1)
    input_group, output_group, rank = np.full((3, len(methods), len(column)), -1)
    items, needs = np.full((len(methods), len(column), most), -1), np.zeros((len(methods), len(column), most))
    for process, method in enumerate(methods):
        for group, (outputs, recipes) in enumerate(method.groups.items()):
            output_group[process, [column[name] for name in outputs]] = group
            for place, recipe in enumerate(recipes):
                cell, needed = (process, column[recipe.input]), method.needs[recipe.input]
                input_group[cell], rank[cell] = group, place
                items[cell][: len(needed)], needs[cell][: len(needed)] = [column[x] for x in needed], [*needed.values()]
    return _Recipes(input_group, output_group, items, needs, rank)
