"""Flows added up by node and by cap, and the totals that follow from them, for any engine."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TypeAlias

import attrs
import msgspec
import numpy as np

from markets.case import Supplier
from markets.market import Market
from markets.result import Flow, Node
from markets.rules.curves import HABIT_STEPS, area, demand_steps, offer_steps, supply_steps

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
    limit_use: tuple[float, ...]  # in the order of the limits on the charge
    forgone_t: dict[str, float]  # by demand that answers to price
    certificates: Mapping[tuple[str, str], float]  # by mandate and furnace
    bought_out_t: dict[str, float]  # by mandate


def add_up(
    market: Market, flows: Sequence[Flow], certificates: Mapping[tuple[str, str], float] = MappingProxyType({})
) -> Ledger:
    """Also shares the duty of each tariff-rate quota among the deliveries under it, pro rata."""
    flows = list(flows)
    cap_use = _charge_caps(market, flows)
    received, sent = by_node(flows)
    cost, under_use = sum([flow.freight_usd + flow.tariff_usd + flow.border_charge_usd for flow in flows], 0.0), 0.0
    cost += sum(_supply_cost(supplier, sum(sent[supplier.id].values())) for supplier in market.case.suppliers)
    noise = market.noise_t
    for furnace in market.case.furnaces:
        output = sum(sent[furnace.id].values())
        cost += furnace.cost * output
        for name, t in received[furnace.id].items():
            cost += t * (furnace.energy_cost.get(name, 0.0) + furnace.carbon_cost.get(name, 0.0))
        if (gap := furnace.soft_minimum * furnace.capacity - output) > noise:
            under_use += gap
    limit_use, forgone = tuple(limit.use(received) for limit in market.limits), _forgone(market, received)
    bought_out = _bought_out(market, received, certificates)
    return Ledger(tuple(flows), received, sent, cap_use, cost, under_use, limit_use, forgone, certificates, bought_out)


def objective_usd(market: Market, ledger: Ledger) -> float:
    """The cost, with all that steers the solve besides the two penalties."""
    case, terms, total = market.case, market.terms, ledger.cost_usd
    total += sum(area(offer_steps(f), sum(ledger.sent[f.id].values())) for f in case.furnaces if f.offer)
    total += sum(limit.cost_usd(use) for limit, use in zip(market.limits, ledger.limit_use, strict=True))
    total += sum(mandate.buy_out * ledger.bought_out_t[mandate.name] for mandate in case.mandates)
    for demand in case.demand:
        firm, steps = demand_steps(demand, case.penalties.unmet_demand)
        total += area(steps, demand.quantity - firm) - area(steps, sum(ledger.received[demand.id].values()) - firm)
    for commodity, habits in terms.habits.items():
        shipped = np.zeros_like(habits.t)
        for flow in ledger.flows:
            if flow.commodity == commodity and flow.is_delivery:
                shipped[terms.position[flow.origin], terms.position[flow.destination]] += flow.t
        usual, (width, level) = habits.t > 0, np.array(HABIT_STEPS).T
        starts = np.concatenate([[0], np.cumsum(width[:-1])])
        filled = ((shipped[usual] / habits.t[usual])[:, None] - starts).clip(0, width)
        total += habits.scale * (filled * level * habits.t[usual][:, None]).sum()
        total += (shipped * (habits.no_habit + habits.wedge * usual)).sum()
    return float(total)


def _supply_cost(supplier: Supplier, t: float) -> float:
    return area(supply_steps(supplier), t) if supplier.elasticity else supplier.cost * t


def _forgone(market: Market, received: Tonnes) -> dict[str, float]:
    """Whatever is lacking of the tonnes that are wanted at any price is unmet instead."""
    penalty = market.case.penalties.unmet_demand
    return {
        demand.id: demand.quantity - max(sum(received[demand.id].values()), demand_steps(demand, penalty)[0])
        for demand in market.case.demand
        if demand.elasticity
    }


def _bought_out(market: Market, received: Tonnes, certificates: Mapping[tuple[str, str], float]) -> dict[str, float]:
    lacking = {}
    for mandate in market.case.mandates:
        use = sum(sum(received[demand.id].values()) for demand in market.case.demand if mandate.covers(demand))
        gap = mandate.share * use - sum(t for (name, _), t in certificates.items() if name == mandate.name)
        lacking[mandate.name] = gap if gap > market.noise_t else 0.0
    return lacking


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
