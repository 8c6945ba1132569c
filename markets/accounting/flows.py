"""A market's flows as arrays, and their totals by node and commodity."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from markets.arrays import Floats, Ints, Mask, field_of, numbered, sums
from markets.prepared.market import Market
from markets.result import Flow, Node


class Lines(NamedTuple):
    """What each node receives, or sends, of each commodity: by node, and then in the order of the first flows."""

    node: Ints
    commodity: Ints
    t: Floats
    of_flow: Ints  # the line that each flow adds to

    def until(self, node: int) -> int:
        """How many lines the nodes before this one have."""
        return int(np.searchsorted(self.node, node))


@attrs.frozen(eq=False, slots=False)
class FlowTable:
    """Flows as columns. Sites are nodes by their numbers, and a hub is node `len(sites.ids) + hub - first_hub`."""

    market: Market
    source: Ints
    target: Ints
    commodity: Ints
    t: Floats
    origin: Ints
    destination: Ints
    freight_usd: Floats
    tariff_usd: Floats
    border_charge_usd: Floats
    first_hub: int = 0  # those that `clustered` adds count down from -1

    @classmethod
    def of(cls, market: Market, flows: Sequence[Flow]) -> "FlowTable":
        sites, position = market.sites, market.terms.position
        first_hub = min([0, *(end for flow in flows for end in (flow.source, flow.target) if isinstance(end, int))])
        offset = len(sites.ids) - first_hub

        def nodes(ends: list[Node]) -> Ints:
            return np.array([sites.number[x] if isinstance(x, str) else offset + x for x in ends], np.int64)

        return cls(
            market,
            nodes([flow.source for flow in flows]),
            nodes([flow.target for flow in flows]),
            numbered((flow.commodity for flow in flows), sites.column),
            field_of(flows, "t"),
            numbered((flow.origin for flow in flows), position),
            numbered((flow.destination for flow in flows), position),
            field_of(flows, "freight_usd"),
            field_of(flows, "tariff_usd"),
            field_of(flows, "border_charge_usd"),
            first_hub=first_hub,
        )

    @cached_property
    def records(self) -> tuple[Flow, ...]:
        sites, countries = self.market.sites, self.market.terms.countries
        nodes: list[Node] = [*sites.ids, *range(self.first_hub, self.first_hub + self.nodes - len(sites.ids))]
        ends = (map(nodes.__getitem__, end.tolist()) for end in (self.source, self.target))
        places = (map(countries.__getitem__, end.tolist()) for end in (self.origin, self.destination))
        paid = (usd.tolist() for usd in (self.freight_usd, self.tariff_usd, self.border_charge_usd))
        goods = map(sites.commodities.__getitem__, self.commodity.tolist())
        return tuple(map(Flow, *ends, goods, self.t.tolist(), *places, *paid))

    def record(self, number: int) -> Flow:
        return self.records[number]

    @cached_property
    def nodes(self) -> int:
        return int(max(len(self.market.sites.ids) - 1, self.source.max(initial=0), self.target.max(initial=0))) + 1

    @cached_property
    def is_delivery(self) -> Mask:
        sites = len(self.market.sites.ids)
        return np.asarray((self.source < sites) == (self.target < sites))

    @cached_property
    def arrivals(self) -> Lines:
        return self._lines(self.target)

    @cached_property
    def departures(self) -> Lines:
        return self._lines(self.source)

    def carries(self, commodities: "Sequence[str] | frozenset[str]") -> Mask:
        return np.array([name in commodities for name in self.market.sites.commodities], bool)[self.commodity]

    def totals(self, lines: Lines) -> Floats:
        """Tonnes by node."""
        return sums(lines.node, lines.t, self.nodes)

    def by_furnace(self, lines: Lines) -> Floats:
        """Tonnes by furnace and commodity."""
        sites = self.market.sites
        table, own = np.zeros_like(sites.energy_cost), slice(lines.until(len(sites.capacity)))
        table[lines.node[own], lines.commodity[own]] = lines.t[own]
        return table

    def _lines(self, node: Ints) -> Lines:
        key = node * len(self.market.sites.commodities) + self.commodity
        _, first, line = np.unique(key, return_index=True, return_inverse=True)
        order = np.argsort(node[first] * len(node) + first)
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        first, line = first[order], rank[line]
        return Lines(node[first], self.commodity[first], sums(line, self.t, len(first)), line)
