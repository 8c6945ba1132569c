"""Where demand went unmet, by how much, and what binds."""

import functools
import math
from collections.abc import Iterator

from markets.audit import stored_co2
from markets.case import Furnace
from markets.geography import neighbours
from markets.ledger import Ledger
from markets.market import Market
from markets.result import Shortfall

FULL = 1 - 1e-6
MOST_REASONS = 5


def find_shortfalls(market: Market, ledger: Ledger) -> tuple[Shortfall, ...]:
    unmet: dict[tuple[str, str], float] = {}
    for demand in market.case.demand:
        gap = demand.quantity - sum(ledger.received[demand.id].values())
        if gap > market.noise_t:
            unmet[demand.country, demand.commodity] = unmet.get((demand.country, demand.commodity), 0.0) + gap
    upstream = functools.cache(lambda commodity: list(_supply_limits(market, ledger, commodity)))
    shortfalls = []
    for (country, commodity), tonnes in sorted(unmet.items()):
        reasons = [*_full_caps(market, ledger, commodity, {country}), *upstream(commodity)]
        binding = "; ".join(list(dict.fromkeys(reasons))[:MOST_REASONS]) or (
            "no limit is reached: delivering costs more than the penalty, or the engine could not route it"
        )
        shortfalls.append(Shortfall(country, commodity, tonnes, f"{binding[0].upper()}{binding[1:]}."))
    return tuple(shortfalls)


def _full_caps(market: Market, ledger: Ledger, commodity: str, countries: set[str]) -> Iterator[str]:
    """The quotas and regional limits that are used up on routes into these countries."""
    into = [market.terms.position[country] for country in countries]
    for cap, use in zip(market.terms.caps, ledger.cap_use, strict=True):
        applies = commodity in cap.commodities and cap.routes[:, into].any()
        if applies and math.isinf(cap.excess_duty) and use >= cap.limit * FULL - market.noise_t:
            yield f"the {cap.name} ({cap.limit:,.0f} t) is used up"


def _supply_limits(market: Market, ledger: Ledger, commodity: str, seen: tuple[str, ...] = ()) -> Iterator[str]:
    """What stops more of a commodity being made: its sellers' capacity, or whatever holds back those with room."""
    case, cookbook = market.case, market.cookbook
    makers = set(cookbook.makers(commodity))
    suppliers = [supplier for supplier in case.suppliers if supplier.commodity == commodity]
    furnaces = [furnace for furnace in case.furnaces if furnace.process in makers]
    spare = [f for f in furnaces if sum(ledger.sent[f.id].values()) < f.capacity * FULL - market.noise_t]
    if not suppliers and not furnaces:
        if not seen:
            yield f"nobody makes or supplies {commodity}"
    elif not spare and all(sum(ledger.sent[s.id].values()) >= s.capacity * FULL - market.noise_t for s in suppliers):
        yield f"every {'furnace that makes' if furnaces else 'supplier of'} {commodity} is at capacity"
    if not spare or commodity in seen:
        return
    yield from _full_storage(market, ledger, spare)
    inputs = sorted(frozenset[str]().union(*(cookbook.methods[furnace.process].inputs for furnace in spare)))
    for name in inputs:
        users = [furnace for furnace in spare if name in cookbook.methods[furnace.process].inputs]
        yield from _full_caps(market, ledger, name, {furnace.country for furnace in users})
        if name in case.hot_commodities:
            yield from _out_of_reach(market, ledger, name, users)
        elif name not in cookbook.offered and any(len(cookbook.methods[f.process].feeds) == 1 for f in users):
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
    methods = market.cookbook.methods
    needy = [
        f for f in users if methods[f.process].feeds[commodity].min_share > 0 or len(methods[f.process].feeds) == 1
    ]
    sources = [
        f
        for f in market.case.furnaces
        if commodity in methods[f.process].outputs and sum(ledger.sent[f.id].values()) < f.capacity * FULL
    ]
    first, second = neighbours([*needy, *sources], market.case.hot_radius_km)
    served = set(first[second >= len(needy)].tolist())
    if stranded := [furnace.id for i, furnace in enumerate(needy) if i not in served]:
        others = f" and {len(stranded) - 1} more" if len(stranded) > 1 else ""
        yield f"no more {commodity} is within {market.case.hot_radius_km:g} km of {stranded[0]}{others}"
