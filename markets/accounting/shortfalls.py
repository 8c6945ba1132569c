"""Where demand went unmet, by how much, and what binds."""

import functools
import math
from collections.abc import Iterator

from markets.accounting.audit import stored_co2
from markets.accounting.ledger import Ledger, by_node
from markets.case import Furnace
from markets.prepared.curves import most_supplied
from markets.prepared.geography import neighbours
from markets.prepared.market import Market
from markets.result import Flow, Shortfall

FULL = 1 - 1e-6
FEW = 0.25  # with no more than this share of the makers below capacity, capacity is worth naming
AT_CAPACITY = "at capacity"
MOST_REASONS = 5


def find_shortfalls(market: Market, ledger: Ledger, planned: list[Flow] | None) -> tuple[Shortfall, ...]:
    """Unmet demand and its causes. `planned` is what an approximate engine meant to deliver."""
    unmet = _unmet(market, ledger.delivered_t)
    foreseen = unmet if planned is None else _unmet(market, _delivered_t(market, planned))
    upstream = functools.cache(lambda commodity: list(_supply_limits(market, ledger, commodity)))
    shortfalls = []
    for (country, commodity), tonnes in sorted(unmet.items()):
        reasons = []
        if (drift := tonnes - foreseen.get((country, commodity), 0.0)) > market.noise_t / 2:
            reasons.append(f"{drift:,.0f} t that the clusters planned could not be made furnace by furnace")
        if (country, commodity) in foreseen:
            supply = upstream(commodity)
            # Full furnaces come first: while they last, lifting a quota only moves the shortage elsewhere.
            reasons += [reason for reason in supply[:1] if reason.endswith(AT_CAPACITY)]
            reasons += [*_full_caps(market, ledger, commodity, {country}), *supply]
        binding = "; ".join(list(dict.fromkeys(reasons))[:MOST_REASONS])
        binding = binding or "no limit is reached: delivering would cost more than the penalty"
        shortfalls.append(Shortfall(country, commodity, tonnes, f"{binding[0].upper()}{binding[1:]}."))
    return tuple(shortfalls)


def _delivered_t(market: Market, flows: list[Flow]) -> list[float]:
    received = by_node(flows)[0]
    return [sum(received[demand.id].values()) for demand in market.case.demand]


def _unmet(market: Market, delivered_t: list[float]) -> dict[tuple[str, str], float]:
    unmet: dict[tuple[str, str], float] = {}
    for demand, firm, t in zip(market.case.demand, market.sites.firm_demand.tolist(), delivered_t, strict=True):
        if (gap := firm - t) > market.noise_t:
            unmet[demand.country, demand.commodity] = unmet.get((demand.country, demand.commodity), 0.0) + gap
    return unmet


def _full_caps(market: Market, ledger: Ledger, commodity: str, countries: set[str]) -> Iterator[str]:
    """The quotas and regional limits that are used up on routes into these countries."""
    into = [market.terms.position[country] for country in countries]
    for cap, use in zip(market.terms.caps, ledger.cap_use, strict=True):
        applies = commodity in cap.commodities and cap.routes[:, into].any()
        if applies and math.isinf(cap.excess_duty) and use >= cap.limit * FULL - market.noise_t:
            yield f"the {cap.name} ({cap.limit:,.0f} t) is used up"


def _supply_limits(market: Market, ledger: Ledger, commodity: str, seen: tuple[str, ...] = ()) -> Iterator[str]:
    """What stops more of a commodity being made: its sellers' capacity, or whatever holds back those with room."""
    case, recipe_book = market.case, market.recipe_book
    makers = set(recipe_book.makers(commodity))
    suppliers = [supplier for supplier in case.suppliers if supplier.commodity == commodity]
    furnaces = [furnace for furnace in case.furnaces if furnace.process in makers]
    spare = [f for f in furnaces if ledger.sent_by(f.id) < f.capacity * FULL - market.noise_t]
    if not suppliers and not furnaces:
        if not seen:
            yield f"nobody makes or supplies {commodity}"
    elif not spare and all(ledger.sent_by(s.id) >= most_supplied(s) * FULL - market.noise_t for s in suppliers):
        yield f"every {'furnace that makes' if furnaces else 'supplier of'} {commodity} is {AT_CAPACITY}"
    elif 0 < len(spare) <= FEW * len(furnaces):
        full = len(furnaces) - len(spare)
        yield f"{full:,} of the {len(furnaces):,} furnaces that make {commodity} are {AT_CAPACITY}"
    if not spare or commodity in seen:
        return
    yield from _full_storage(market, ledger, spare)
    idle = {furnace.id for furnace in spare}
    for limit, use in zip(market.limits, ledger.limit_use, strict=True):
        if not limit.above and use >= limit.limit * FULL - market.noise_t and not idle.isdisjoint(limit.weights):
            yield f"the {limit.name} is reached"
    inputs = sorted(frozenset[str]().union(*(recipe_book.methods[furnace.process].inputs for furnace in spare)))
    for name in inputs:
        users = [furnace for furnace in spare if name in recipe_book.methods[furnace.process].inputs]
        yield from _full_caps(market, ledger, name, {furnace.country for furnace in users})
        if name in case.hot_commodities:
            yield from _out_of_reach(market, ledger, name, users)
        elif name not in recipe_book.offered and any(len(recipe_book.methods[f.process].feeds) == 1 for f in users):
            yield f"nobody makes or supplies {name}"
    for name in inputs:
        yield from _supply_limits(market, ledger, name, (*seen, commodity))


def _full_storage(market: Market, ledger: Ledger, furnaces: list[Furnace]) -> Iterator[str]:
    if (limits := market.case.co2_limits) is not None:
        stored = stored_co2(market, ledger)
        countries = {f.country for f in furnaces if f.captured and stored[f.country] >= limits.get(f.country, 0) * FULL}
        if countries:
            yield f"CO2 storage is full in {', '.join(sorted(countries))}"


def _out_of_reach(market: Market, ledger: Ledger, commodity: str, users: list[Furnace]) -> Iterator[str]:
    """Furnaces with room that must have a hot input, and have no neighbour with room to make it."""
    methods = market.recipe_book.methods
    feeds = {f.id: methods[f.process].feeds for f in users}
    needy = [f for f in users if feeds[f.id][commodity].min_share > 0 or len(feeds[f.id]) == 1]
    makers = [f for f in market.case.furnaces if commodity in methods[f.process].outputs]
    sources = [f for f in makers if ledger.sent_by(f.id) < f.capacity * FULL]
    first, second = neighbours([*needy, *sources], market.case.hot_radius_km)
    served = set(first[second >= len(needy)].tolist())
    if stranded := [furnace.id for i, furnace in enumerate(needy) if i not in served]:
        others = f" and {len(stranded) - 1} more" if len(stranded) > 1 else ""
        yield f"no more {commodity} is within {market.case.hot_radius_km:g} km of {stranded[0]}{others}"
