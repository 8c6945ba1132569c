"""Flows added up by node and by cap, and the totals that follow from them, for any engine."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TypeAlias

import attrs
import numpy as np

from markets.accounting.flows import FlowTable
from markets.arrays import Floats, field_of, running_total, sums
from markets.prepared.curves import HABIT_STEPS
from markets.prepared.market import Market
from markets.result import Flow, Node

Tonnes: TypeAlias = dict[Node, dict[str, float]]
"""Tonnes by node, then commodity. A node without flows has an empty entry."""


@attrs.frozen(eq=False, slots=False)
class Ledger:
    """A market's totals, each worked out on first use."""

    market: Market
    flows: FlowTable
    cap_use: tuple[float, ...]  # tonnes, in the order of the caps
    certificates: Mapping[tuple[str, str], float]  # by mandate and furnace

    @cached_property
    def received_t(self) -> Floats:
        """Tonnes by node."""
        return self.flows.totals(self.flows.arrivals)

    @cached_property
    def sent_t(self) -> Floats:
        return self.flows.totals(self.flows.departures)

    @cached_property
    def charged_t(self) -> Floats:
        """Tonnes by furnace and commodity."""
        return self.flows.by_furnace(self.flows.arrivals)

    @property
    def output_t(self) -> Floats:
        return self.sent_t[self.market.sites.furnaces]

    @property
    def delivered_t(self) -> list[float]:
        """Tonnes by demand."""
        delivered: list[float] = self.received_t[self.market.sites.buyers].tolist()
        return delivered

    def sent_by(self, site: str) -> float:
        return float(self.sent_t[self.market.sites.number[site]])

    @cached_property
    def cost_usd(self) -> float:
        flows, sites, lines = self.flows, self.market.sites, self.flows.arrivals
        cost = running_total(flows.freight_usd + flows.tariff_usd + flows.border_charge_usd)
        cost += running_total(sites.supply.areas(self.sent_t[sites.suppliers]))
        own = slice(lines.until(len(sites.cost)))
        cell = lines.node[own], lines.commodity[own]
        charged = lines.t[own] * (sites.energy_cost[cell] + sites.carbon_cost[cell])
        starts = np.searchsorted(cell[0], np.arange(len(sites.cost)))
        by_furnace = np.insert(charged, starts, sites.cost * self.output_t)
        return running_total(np.concatenate([[cost], by_furnace]))

    @cached_property
    def under_use_t(self) -> float:
        gap = self.market.sites.soft_minimum * self.market.sites.capacity - self.output_t
        return running_total(gap[gap > self.market.noise_t])

    @cached_property
    def limit_use(self) -> list[float]:
        """The use of each limit on the charge."""
        furnace, limit, weights = self.market.limit_weights
        weighted = (weights * self.charged_t[furnace]).sum(axis=1)
        use: list[float] = sums(limit, weighted, len(self.market.limits)).tolist()
        return use

    @cached_property
    def forgone_t(self) -> dict[str, float]:
        """Tonnes priced out, by elastic demand. A lack of the tonnes wanted at any price is unmet instead."""
        served = zip(self.market.case.demand, self.market.sites.firm_demand.tolist(), self.delivered_t, strict=True)
        return {demand.id: demand.quantity - max(t, firm) for demand, firm, t in served if demand.elasticity}

    @cached_property
    def bought_out_t(self) -> dict[str, float]:
        """Tonnes by mandate."""
        case, lacking = self.market.case, {}
        for mandate in case.mandates:
            use = sum(t for demand, t in zip(case.demand, self.delivered_t, strict=True) if mandate.covers(demand))
            gap = mandate.share * use - sum(t for (name, _), t in self.certificates.items() if name == mandate.name)
            lacking[mandate.name] = gap if gap > self.market.noise_t else 0.0
        return lacking


def add_up(
    market: Market,
    flows: FlowTable | Sequence[Flow],
    certificates: Mapping[tuple[str, str], float] = MappingProxyType({}),
) -> Ledger:
    """The flows' ledger, with each tariff-rate quota's duty shared pro rata among its deliveries."""
    table = flows if isinstance(flows, FlowTable) else FlowTable.of(market, flows)
    tariff_usd, use = table.tariff_usd.copy(), []
    for cap in market.terms.caps:
        under = table.is_delivery & table.carries(cap.commodities) & cap.routes[table.origin, table.destination]
        use.append(total := math.fsum(table.t[under].tolist()))
        if total > cap.limit + market.noise_t and math.isfinite(cap.excess_duty):
            tariff_usd[under] += cap.excess_duty * (1 - cap.limit / total) * table.t[under]
    return Ledger(market, attrs.evolve(table, tariff_usd=tariff_usd), tuple(use), certificates)


def objective_usd(market: Market, ledger: Ledger) -> float:
    """The cost, with all that steers the solve besides the two penalties."""
    case, flows, sites = market.case, ledger.flows, market.sites
    total = ledger.cost_usd + sites.offers.areas(ledger.output_t).sum()
    total += sum(limit.cost_usd(use) for limit, use in zip(market.limits, ledger.limit_use, strict=True))
    total += sum(mandate.buy_out * ledger.bought_out_t[mandate.name] for mandate in case.mandates)
    wanted_t, delivered_t = field_of(case.demand, "quantity"), ledger.received_t[sites.buyers]
    wanted, delivered = (sites.demand.areas(t - sites.firm_demand) for t in (wanted_t, delivered_t))
    total += (wanted - delivered).sum()
    for commodity, habits in market.terms.habits.items():
        shipped, own = np.zeros_like(habits.t), flows.is_delivery & flows.carries([commodity])
        np.add.at(shipped, (flows.origin[own], flows.destination[own]), flows.t[own])
        usual, (width, level) = habits.t > 0, np.array(HABIT_STEPS).T
        starts = np.concatenate([[0], np.cumsum(width[:-1])])
        filled = ((shipped[usual] / habits.t[usual])[:, None] - starts).clip(0, width)
        total += habits.scale * (filled * level * habits.t[usual][:, None]).sum()
        total += (shipped * (habits.no_habit + habits.wedge * usual)).sum()
    return float(total)


def by_node(flows: Sequence[Flow]) -> tuple[Tonnes, Tonnes]:
    """What each node receives and what it sends."""
    received: Tonnes = defaultdict(dict)
    sent: Tonnes = defaultdict(dict)
    for flow in flows:
        commodity, inflow, outflow = flow.commodity, received[flow.target], sent[flow.source]
        inflow[commodity] = inflow.get(commodity, 0.0) + flow.t
        outflow[commodity] = outflow.get(commodity, 0.0) + flow.t
    return received, sent
