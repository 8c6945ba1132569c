"""Carry costs and emissions down the supply chain, from suppliers through hubs and furnaces to demand."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import add
from types import MappingProxyType
from typing import TypeAlias

import msgspec
import networkx as nx

from markets.case import Case, Furnace, Scopes
from markets.prepared.recipes import ProcessRules, read_recipes
from markets.result import Clearing, Flow, Node

NO_EMISSIONS: Scopes = (0.0, 0.0, 0.0)

Load: TypeAlias = tuple[float, float, float, float, float, float]
"""What a tonne carries: its chain cost, the freight and the duty of its last leg, and tCO2 in three scopes."""

NO_LOAD: Load = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class Material(msgspec.Struct, frozen=True, gc=False):
    """One line of a bill of materials."""

    input_t: float
    material_cost_usd: float  # the chain's cost upstream, freight and duties; not this furnace's energy
    total_cost_usd: float  # with this furnace's energy
    material_cost_usd_t: float  # per tonne of output
    total_cost_usd_t: float
    freight_usd: float  # of the last leg
    duty_usd: float  # tariffs and border charges less rebates, on the last leg


class Bill(msgspec.Struct, frozen=True, gc=False):
    output_t: float
    outputs: dict[str, float]
    utilisation: float
    materials: dict[str, Material]
    energy_usd: float
    carbon_usd: float  # from `carbon_cost`
    unit_cost_usd_t: float  # all that the chain costs, with this furnace's own cost and carbon
    emissions: Scopes  # its own, in all
    embedded: Scopes  # per tonne: its own and its inputs'
    hot_sources: dict[str, float]


class Shipment(msgspec.Struct, frozen=True, gc=False):
    origin: str
    destination: str
    commodity: str
    t: float
    freight_usd: float
    tariff_usd: float
    border_charge_usd: float
    embedded: Scopes  # in all


class Chain(msgspec.Struct, frozen=True):
    bills: dict[str, Bill]
    trade: tuple[Shipment, ...]
    inflows: dict[Node, list[Flow]]  # of hubs and furnaces, upstream first
    supplier_costs: dict[Node, float]

    def purchases(
        self,
        selling_prices: Mapping[tuple[str, str], float],
        own_prices: Mapping[Node, Mapping[str, float]] = MappingProxyType({}),
    ) -> dict[str, dict[str, float]]:
        """What each furnace pays for each input, freight and duties included.

        Furnaces sell at `selling_prices`, by their country and the commodity; suppliers at their cost.
        `own_prices` holds those of any furnace that gets another, by commodity.
        """
        price = dict(self.supplier_costs)
        paid: dict[str, dict[str, float]] = {furnace: {} for furnace in self.bills}
        for node, flows in self.inflows.items():
            spent = paid[node] if isinstance(node, str) else {}
            tonnes = 0.0
            for flow in flows:
                source, commodity = flow.source, flow.commodity
                each = selling_prices[flow.origin, commodity] if source in paid else price.get(source, 0.0)
                each = own_prices[source].get(commodity, each) if source in own_prices else each
                usd = flow.t * each + flow.freight_usd + flow.tariff_usd + flow.border_charge_usd
                spent[commodity] = spent.get(commodity, 0.0) + usd
                tonnes += flow.t
            if isinstance(node, int):
                price[node] = sum(spent.values()) / tonnes
        return paid


def propagate(case: Case, clearing: Clearing) -> Chain:
    """Every furnace's bill, and trade by pair of countries. What passes through a hub is attributed pro rata."""
    methods, hot = read_recipes(case).methods, frozenset(case.hot_commodities)
    furnaces: dict[Node, Furnace] = {furnace.id: furnace for furnace in case.furnaces}
    inflows: dict[Node, list[Flow]] = defaultdict(list)
    outputs: dict[Node, dict[str, float]] = defaultdict(dict)
    for flow in clearing.flows:
        inflows[flow.target].append(flow)
        if flow.source in furnaces:
            made = outputs[flow.source]
            made[flow.commodity] = made.get(flow.commodity, 0.0) + flow.t
    loads: dict[tuple[Node, str], Load] = {(s.id, s.commodity): (s.cost, *NO_LOAD[1:]) for s in case.suppliers}
    bought = frozenset[str]().union(*(method.inputs for method in methods.values()))
    bills, ordered = {}, dict[Node, list[Flow]]()
    for node in upstream_first(clearing.flows, case):
        if node not in inflows:
            continue
        flows = inflows[node]
        if isinstance(node, int):
            t, cost, freight, duty, one, two, three = _arrivals(flows, loads)[flows[0].commodity]
            loads[node, flows[0].commodity] = (cost / t, freight / t, duty / t, one / t, two / t, three / t)
            if flows[0].commodity in bought:
                ordered[node] = flows
        elif node in outputs:
            bills[node] = _bill(furnaces[node], methods[furnaces[node].process], flows, outputs[node], loads, hot)
            ordered[node] = flows
    return Chain(
        bills={name: bills.get(name) or _idle() for name in sorted(furnace.id for furnace in case.furnaces)},
        trade=_trade([flow for flow in clearing.flows if flow.commodity not in hot and flow.is_delivery], loads),
        inflows=ordered,
        supplier_costs={supplier.id: supplier.cost for supplier in case.suppliers},
    )


def upstream_first(flows: Sequence[Flow], case: Case) -> list[Node]:
    """The nodes, upstream first. Processes form no cycle, so one graph node serves each process and each end."""
    kinds: dict[Node, object] = {furnace.id: (furnace.process,) for furnace in case.furnaces}
    kinds.update([(supplier.id, "supply") for supplier in case.suppliers])
    kinds.update([(demand.id, "demand") for demand in case.demand])
    graph = nx.DiGraph()
    graph.add_edges_from(dict.fromkeys([(kinds.get(f.source, f.source), kinds.get(f.target, f.target)) for f in flows]))
    rank = {kind: rank for rank, kind in enumerate(nx.topological_sort(graph))}
    nodes = dict.fromkeys([flow.source for flow in flows] + [flow.target for flow in flows])
    return sorted(nodes, key=lambda node: rank[kinds.get(node, node)])


def _idle() -> Bill:
    return Bill(0.0, {}, 0.0, {}, 0.0, 0.0, 0.0, NO_EMISSIONS, NO_EMISSIONS, {})


def _arrivals(flows: list[Flow], loads: dict[tuple[Node, str], Load]) -> dict[str, list[float]]:
    """Each commodity's tonnes, followed by the totals of their load."""
    totals: dict[str, list[float]] = {}
    for flow in flows:
        t, paid = flow.t, flow.tariff_usd + flow.border_charge_usd
        # Only a speck of solver rounding can come from a node that received nothing.
        cost, freight, duty, one, two, three = loads.get((flow.source, flow.commodity), NO_LOAD)
        cost, freight = t * cost + flow.freight_usd + paid, t * freight + flow.freight_usd
        parts = [t, cost, freight, t * duty + paid, t * one, t * two, t * three]
        if (before := totals.get(flow.commodity)) is not None:
            parts = list(map(add, before, parts))
        totals[flow.commodity] = parts
    return totals


def _bill(
    furnace: Furnace,
    method: ProcessRules,
    flows: list[Flow],
    outputs: dict[str, float],
    loads: dict[tuple[Node, str], Load],
    hot: frozenset[str],
) -> Bill:
    """A furnace's bill. Also enters each output's load in `loads`."""
    arrivals, output = _arrivals(flows, loads), sum(outputs.values())
    materials, hot_sources = {}, dict[str, float]()
    energy = carbon = one = two = three = 0.0
    for name, (t, cost, freight, duty, _, _, _) in arrivals.items():
        own = t * furnace.energy_cost.get(name, 0.0)
        materials[name] = Material(t, cost, cost + own, cost / output, (cost + own) / output, freight, duty)
        energy += own
        carbon += t * furnace.carbon_cost.get(name, 0.0)
        a, b, c = furnace.emissions.get(name, NO_EMISSIONS)
        one, two, three = one + t * a, two + t * b, three + t * c
    for flow in flows:
        if flow.commodity in hot:
            hot_sources[str(flow.source)] = hot_sources.get(str(flow.source), 0.0) + flow.t
    unit_cost = first = second = third = 0.0
    for group, recipes in method.groups.items():
        if made := sum([outputs[name] for name in group if name in outputs]):
            load = _output_load(furnace, method, [r.input for r in recipes if r.input in arrivals], arrivals, made)
            for name in group:
                loads[furnace.id, name] = load
            share = made / output
            unit_cost += share * load[0]
            first, second, third = first + share * load[3], second + share * load[4], third + share * load[5]
    emissions, embedded = (one, two, three), (first, second, third)
    utilisation = output / furnace.capacity
    return Bill(output, outputs, utilisation, materials, energy, carbon, unit_cost, emissions, embedded, hot_sources)


def _output_load(
    furnace: Furnace, method: ProcessRules, inputs: list[str], arrivals: dict[str, list[float]], made: float
) -> Load:
    """Each output group carries its own inputs, so the cost of an ore grade follows it into its grade of iron."""
    cost = one = two = three = 0.0
    for name in inputs:
        t = arrivals[name][0]
        a, b, c = furnace.emissions.get(name, NO_EMISSIONS)
        cost += t * (furnace.energy_cost.get(name, 0.0) + furnace.carbon_cost.get(name, 0.0))
        one, two, three = one + t * a, two + t * b, three + t * c
        for item, need in method.needs[name].items():
            if item not in arrivals:  # a speck, below the solver's rounding
                continue
            total, paid, _, _, a, b, c = arrivals[item]
            part = t * need / total
            cost, one, two, three = cost + part * paid, one + part * a, two + part * b, three + part * c
    return (cost / made + furnace.cost, 0.0, 0.0, one / made, two / made, three / made)


def _trade(deliveries: list[Flow], loads: dict[tuple[Node, str], Load]) -> tuple[Shipment, ...]:
    totals: dict[tuple[str, str, str], list[float]] = {}
    for flow in deliveries:
        t, route = flow.t, (flow.origin, flow.destination, flow.commodity)
        _, _, _, one, two, three = loads.get((flow.source, flow.commodity), NO_LOAD)
        parts = [t, flow.freight_usd, flow.tariff_usd, flow.border_charge_usd, t * one, t * two, t * three]
        totals[route] = list(map(add, totals[route], parts)) if route in totals else parts
    return tuple(
        Shipment(*route, t, freight, tariff, charge, (one, two, three))
        for route, (t, freight, tariff, charge, one, two, three) in sorted(totals.items())
    )
