"""Check a solution against the case, from its flows alone, whichever engine made it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from markets.accounting.ledger import Ledger
from markets.arrays import Floats, Ints, sums
from markets.prepared.geography import distance_km
from markets.prepared.market import Market
from markets.prepared.recipes import ProcessRules
from markets.result import Audit

TOLERANCE = 1e-6  # of the quantity checked, on top of the solver's rounding

Breach: TypeAlias = tuple[str, float, float]
"""What is wrong, by how many tonnes, and out of how many."""


def audit(market: Market, ledger: Ledger) -> Audit:
    case, noise, sent = market.case, market.noise_t, ledger.flows.by_furnace(ledger.flows.departures)
    breaches = [*_links(market, ledger), *_ends(market, ledger), *_limits(market, ledger)]
    for process, method in enumerate(market.recipe_book.methods.values()):
        if len(site := np.flatnonzero(market.sites.process == process)):
            breaches += _furnaces(market, method, site, ledger.charged_t[site], sent[site])
    found = [(what, excess, size) for what, excess, size in breaches if excess > noise + TOLERANCE * size]
    return Audit(
        furnaces=len(case.furnaces),
        violations=tuple(f"{what} by {excess:,.6g} t" for what, excess, _ in found),
        worst=max((excess / max(size, excess) for _, excess, size in breaches if excess > noise), default=0.0),
    )


def stored_co2(market: Market, ledger: Ledger) -> dict[str, float]:
    stored: dict[str, float] = {}
    for furnace in market.case.furnaces:
        if furnace.captured:
            tonnes = furnace.captured * ledger.sent_by(furnace.id)
            stored[furnace.country] = stored.get(furnace.country, 0.0) + tonnes
    return stored


def _furnaces(market: Market, method: ProcessRules, site: Ints, received: Floats, sent: Floats) -> Iterator[Breach]:
    """Breaches by the furnaces of one process. The tables have a column for each commodity."""
    sites, column, output = market.sites, market.sites.column, sent.sum(axis=1)

    def beyond(excess: Floats, what: str, size: Floats = output) -> Iterator[Breach]:
        for i in np.flatnonzero(excess > market.noise_t).tolist():
            yield f"{sites.ids[site[i]]}: {what}", float(excess[i]), float(size[i])

    yield from beyond(output - sites.capacity[site], "output exceeds capacity", sites.capacity[site])
    unexplained_in, unexplained_out = received.copy(), sent.copy()
    for outputs, recipes in method.groups.items():
        made = [column[name] for name in outputs]
        gap, unexplained_out[:, made] = sent[:, made].sum(axis=1), 0.0
        for recipe in recipes:
            t = received[:, column[recipe.input]]
            gap -= t / recipe.ratio
            for item, need in method.needs[recipe.input].items():
                unexplained_in[:, column[item]] -= need * t
        yield from beyond(abs(gap), f"output of {', '.join(outputs)} is off its bill of materials")
    for gaps in (abs(unexplained_in), abs(unexplained_out)):
        for number in np.flatnonzero(gaps.max(axis=0) > market.noise_t).tolist():
            yield from beyond(gaps[:, number], f"{sites.commodities[number]} is off its bill of materials")
    for rule in method.shares:
        margin = sum((weight * received[:, column[name]] for name, weight in rule.weights), np.zeros(len(site)))
        yield from beyond(-margin, f"the {rule.name} is broken")


def _links(market: Market, ledger: Ledger) -> Iterator[Breach]:
    """Hot goods stay within the radius, and direct arcs respect the connectors."""
    case, flows, furnaces = market.case, ledger.flows, market.case.furnaces
    direct, hot = np.maximum(flows.source, flows.target) < len(furnaces), flows.carries(case.hot_commodities)
    for flow in map(flows.record, np.flatnonzero(flows.t < 0).tolist()):
        yield f"{flow.source}: a flow of {flow.commodity} is negative", -flow.t, -flow.t
    ends = (end[direct].tolist() for end in (flows.source, flows.target))
    for i, source, target in zip(np.flatnonzero(direct).tolist(), *ends, strict=True):
        a, b = furnaces[source], furnaces[target]
        if (a.process, b.process) in market.recipe_book.forbidden:
            flow = flows.record(i)
            yield f"{a.id}: {flow.commodity} to {b.id} has no connector", flow.t, flow.t
        if a.country == b.country and distance_km(a.lat, a.lon, b.lat, b.lon) <= case.hot_radius_km + 1e-6:
            hot[i] = False
    for flow in map(flows.record, np.flatnonzero(hot).tolist()):
        yield f"{flow.source}: {flow.commodity} to {flow.target} leaves the hot radius", flow.t, flow.t


def _ends(market: Market, ledger: Ledger) -> Iterator[Breach]:
    """Suppliers keep to their capacity, demand gets no more than it asks, and hubs neither make nor lose."""
    case, sites, noise = market.case, market.sites, market.noise_t
    oversold = ledger.sent_t[sites.suppliers] - sites.most_supplied
    for supplier, excess in zip(case.suppliers, oversold.tolist(), strict=True):
        if excess > noise:
            yield f"{supplier.id}: supply exceeds capacity", excess, supplier.capacity
    most_wanted = sites.firm_demand + sums(sites.demand.owner, sites.demand.width, len(case.demand))
    for demand, excess in zip(case.demand, (ledger.received_t[sites.buyers] - most_wanted).tolist(), strict=True):
        if excess > noise:
            yield f"{demand.id}: deliveries exceed demand", excess, demand.quantity
    received = ledger.received_t[len(sites.ids) :]
    gap = abs(received - ledger.sent_t[len(sites.ids) :])
    for hub in np.flatnonzero(gap > noise).tolist():
        yield f"hub {hub + ledger.flows.first_hub} is out of balance", float(gap[hub]), float(received[hub])


def _limits(market: Market, ledger: Ledger) -> Iterator[Breach]:
    for cap, use in zip(market.terms.caps, ledger.cap_use, strict=True):
        if math.isinf(cap.excess_duty):
            yield f"the {cap.name} is exceeded", use - cap.limit, cap.limit
    under = market.limit_weights
    charged = sums(under.limit, ledger.received_t[under.furnace], len(market.limits)).tolist()
    for rule, use, size in zip(market.limits, ledger.limit_use, charged, strict=True):
        if not rule.above:
            yield f"the {rule.name} is exceeded", use - rule.limit, max(size, rule.limit)
    backed, earned = defaultdict[str, float](float), {x.name: x.certificates for x in market.case.mandates}
    for (mandate, furnace), t in ledger.certificates.items():
        backed[furnace] += t / earned[mandate][furnace]
    for furnace, t in backed.items():
        yield f"{furnace}: certificates exceed output", t - ledger.sent_by(furnace), t
    if (limits := market.case.co2_limits) is not None:
        for country, stored in stored_co2(market, ledger).items():
            limit = limits.get(country, 0.0)
            yield f"{country}: the CO2 storage limit is exceeded", stored - limit, limit
