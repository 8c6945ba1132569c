"""Flows added up by node and by cap, and the totals that follow from them, for any engine."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import attrs
import msgspec
import numpy as np

from markets.market import Market
from markets.result import Flow, Node

Tonnes: TypeAlias = dict[Node, dict[str, float]]
"""By node, then commodity. A node without flows has an empty entry."""


@attrs.frozen
class Ledger:
    flows: tuple[Flow, ...]
    received: Tonnes
    sent: Tonnes
    cap_use: tuple[float, ...]  # tonnes, in the order of the caps
    cost_usd: float
    under_use_t: float


def add_up(market: Market, flows: Sequence[Flow]) -> Ledger:
    """Also shares the duty of each tariff-rate quota among the deliveries under it, pro rata."""
    flows = list(flows)
    cap_use = _charge_caps(market, flows)
    received, sent = by_node(flows)
    cost, under_use = sum([flow.freight_usd + flow.tariff_usd + flow.border_charge_usd for flow in flows], 0.0), 0.0
    cost += sum(supplier.cost * sum(sent[supplier.id].values()) for supplier in market.case.suppliers)
    noise = market.noise_t
    for furnace in market.case.furnaces:
        output = sum(sent[furnace.id].values())
        cost += furnace.cost * output
        for name, t in received[furnace.id].items():
            cost += t * (furnace.energy_cost.get(name, 0.0) + furnace.carbon_cost.get(name, 0.0))
        if (gap := furnace.soft_minimum * furnace.capacity - output) > noise:
            under_use += gap
    return Ledger(tuple(flows), received, sent, cap_use, cost, under_use)


def by_node(flows: Sequence[Flow]) -> tuple[Tonnes, Tonnes]:
    """What each node receives and what it sends."""
    received: Tonnes = defaultdict(dict)
    sent: Tonnes = defaultdict(dict)
    for flow in flows:
        commodity, inflow, outflow = flow.commodity, received[flow.target], sent[flow.source]
        inflow[commodity] = inflow.get(commodity, 0.0) + flow.t
        outflow[commodity] = outflow.get(commodity, 0.0) + flow.t
    return received, sent


def _charge_caps(market: Market, flows: list[Flow]) -> tuple[float, ...]:
    """The tonnes under each cap. Excess duties are added to `flows` in place."""
    terms = market.terms
    capped = frozenset[str]().union(*(cap.commodities for cap in terms.caps))
    places = [i for i, flow in enumerate(flows) if flow.commodity in capped and flow.is_delivery]
    origin = np.array([terms.position[flows[i].origin] for i in places], dtype=int)
    destination = np.array([terms.position[flows[i].destination] for i in places], dtype=int)
    use = []
    for cap in terms.caps:
        on_route = (places[k] for k in np.flatnonzero(cap.routes[origin, destination]).tolist())
        under = [i for i in on_route if flows[i].commodity in cap.commodities]
        total = math.fsum(flows[i].t for i in under)
        use.append(total)
        if total > cap.limit + market.noise_t and math.isfinite(cap.excess_duty):
            duty = cap.excess_duty * (1 - cap.limit / total)
            for i in under:
                flows[i] = msgspec.structs.replace(flows[i], tariff_usd=flows[i].tariff_usd + duty * flows[i].t)
    return tuple(use)
