"""Check a solution against the case, from its flows alone and in plain arithmetic, whichever engine made it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from markets.case import Furnace
from markets.geography import distance_km
from markets.ledger import Ledger
from markets.market import Market
from markets.result import Audit
from markets.rules.curves import demand_steps, most_supplied
from markets.rules.recipes import ProcessRules

TOLERANCE = 1e-6  # of the quantity checked, on top of the solver's rounding

Breach: TypeAlias = tuple[str, float, float]
"""What is wrong, by how many tonnes, and out of how many."""


def audit(market: Market, ledger: Ledger) -> Audit:
    case, methods, noise = market.case, market.recipe_book.methods, market.noise_t
    breaches = [*_links(market, ledger), *_ends(market, ledger), *_limits(market, ledger)]
    for furnace in case.furnaces:
        received, sent = ledger.received[furnace.id], ledger.sent[furnace.id]
        if received or sent:
            breaches += _furnace(furnace, methods[furnace.process], received, sent, noise)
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
            tonnes = furnace.captured * sum(ledger.sent[furnace.id].values())
            stored[furnace.country] = stored.get(furnace.country, 0.0) + tonnes
    return stored


def _furnace(
    furnace: Furnace, method: ProcessRules, received: dict[str, float], sent: dict[str, float], noise: float
) -> Iterator[Breach]:
    output = sum(sent.values())
    if output > furnace.capacity + noise:
        yield f"{furnace.id}: output exceeds capacity", output - furnace.capacity, furnace.capacity
    unexplained_in, unexplained_out = dict(received), dict(sent)
    for outputs, recipes in method.groups.items():
        gap = 0.0
        for name in outputs:
            gap += unexplained_out.pop(name, 0.0)
        for recipe in recipes:
            if t := received.get(recipe.input):
                gap -= t / recipe.ratio
                for item, need in method.needs[recipe.input].items():
                    unexplained_in[item] = unexplained_in.get(item, 0.0) - need * t
        if abs(gap) > noise:
            yield f"{furnace.id}: output of {', '.join(outputs)} is off its bill of materials", abs(gap), output
    for name, gap in (*unexplained_in.items(), *unexplained_out.items()):
        if abs(gap) > noise:
            yield f"{furnace.id}: {name} is off its bill of materials", abs(gap), output
    for rule in method.shares:
        margin = 0.0
        for name, weight in rule.weights:
            if name in received:
                margin += weight * received[name]
        if margin < -noise:
            yield f"{furnace.id}: the {rule.name} is broken", -margin, output


def _links(market: Market, ledger: Ledger) -> Iterator[Breach]:
    """Hot goods stay within the radius, and direct arcs respect the connectors."""
    case, hot = market.case, set(market.case.hot_commodities)
    furnaces: dict[object, Furnace] = {furnace.id: furnace for furnace in case.furnaces}
    for flow in ledger.flows:
        if flow.t < 0:
            yield f"{flow.source}: a flow of {flow.commodity} is negative", -flow.t, -flow.t
        if flow.source in furnaces and flow.target in furnaces:
            a, b = furnaces[flow.source], furnaces[flow.target]
            if (a.process, b.process) in market.recipe_book.forbidden:
                yield f"{a.id}: {flow.commodity} to {b.id} has no connector", flow.t, flow.t
            if a.country == b.country and distance_km(a.lat, a.lon, b.lat, b.lon) <= case.hot_radius_km + 1e-6:
                continue
        if flow.commodity in hot:
            yield f"{flow.source}: {flow.commodity} to {flow.target} leaves the hot radius", flow.t, flow.t


def _ends(market: Market, ledger: Ledger) -> Iterator[Breach]:
    """Suppliers keep to their capacity, demand gets no more than it asks, and hubs neither make nor lose."""
    noise = market.noise_t
    for supplier in market.case.suppliers:
        if (excess := sum(ledger.sent[supplier.id].values()) - most_supplied(supplier)) > noise:
            yield f"{supplier.id}: supply exceeds capacity", excess, supplier.capacity
    for demand in market.case.demand:
        firm, steps = demand_steps(demand, market.case.penalties.unmet_demand)
        if (excess := sum(ledger.received[demand.id].values()) - firm - sum(t for t, _ in steps)) > noise:
            yield f"{demand.id}: deliveries exceed demand", excess, demand.quantity
    balance: Counter[int] = Counter()
    for sign, totals in ((1, ledger.received), (-1, ledger.sent)):
        for node, tonnes in totals.items():
            if isinstance(node, int):
                balance[node] += sign * sum(tonnes.values())  # type: ignore[assignment]
    for hub, gap in balance.items():
        if abs(gap) > noise:
            yield f"hub {hub} is out of balance", abs(gap), sum(ledger.received[hub].values())


def _limits(market: Market, ledger: Ledger) -> Iterator[Breach]:
    for cap, use in zip(market.terms.caps, ledger.cap_use, strict=True):
        if math.isinf(cap.excess_duty):
            yield f"the {cap.name} is exceeded", use - cap.limit, cap.limit
    for rule, use in zip(market.limits, ledger.limit_use, strict=True):
        if not rule.above:
            size = sum(sum(ledger.received[furnace].values()) for furnace in rule.weights)
            yield f"the {rule.name} is exceeded", use - rule.limit, max(size, rule.limit)
    backed, earned = defaultdict[str, float](float), {x.name: x.certificates for x in market.case.mandates}
    for (mandate, furnace), t in ledger.certificates.items():
        backed[furnace] += t / earned[mandate][furnace]
    for furnace, t in backed.items():
        yield f"{furnace}: certificates exceed output", t - sum(ledger.sent[furnace].values()), t
    if (limits := market.case.co2_limits) is not None:
        for country, stored in stored_co2(market, ledger).items():
            limit = limits.get(country, 0.0)
            yield f"{country}: the CO2 storage limit is exceeded", stored - limit, limit
