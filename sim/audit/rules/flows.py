"""Rules on tonnes that move: nothing appears, vanishes or goes where it may not."""

import math
from collections import Counter
from collections.abc import Iterator

from events.inputs.values import in_year
from events.outcomes import GoodsShipped, MarketCleared
from events.state import Plant
from sim.audit.rules.year import MT, ROUNDING_T, Year, above, unequal

_EARTH_KM = 6371.0


def deliveries_and_unmet_demand_equal_demand(year: Year) -> Iterator[str]:
    """For every cold commodity and country: what arrives is what its furnaces and its demand take."""
    (market,), steel = year.each(MarketCleared), year.scenario.steel
    arrived, taken = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for iso3 in year.scenario.countries:
        demand = market.demand_t.get(iso3, 0)
        yield from unequal(f"{iso3}'s demand", demand, year.value(year.scenario.demand_mt, iso3) * MT, ROUNDING_T)
        taken[iso3, steel] += demand - market.forgone_t.get(iso3, 0)
    for short in market.shortfalls:
        taken[short.country, steel] -= short.unmet_t
    yield from unequal("unmet demand", market.unmet_t, sum(short.unmet_t for short in market.shortfalls), 0)
    for goods in year.each(GoodsShipped):
        arrived[goods.destination, goods.commodity] += goods.t
    for x in year.worked:
        for name, purchase in x.books.inputs.items():
            if not year.scenario.commodities[name].cold:
                taken[x.furnace.country, name] += purchase.t
    for iso3, name in sorted(arrived.keys() | taken.keys()):
        slack = ROUNDING_T * year.terms[iso3]
        yield from unequal(f"the {name} delivered in {iso3}", arrived[iso3, name], taken[iso3, name], slack)


def what_leaves_a_country_was_made_or_on_offer(year: Year) -> Iterator[str]:
    sent, made = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for goods in year.each(GoodsShipped):
        sent[goods.origin, goods.commodity] += goods.t
    for x in year.worked:
        for name, t in x.books.outputs_t.items():
            if not year.scenario.commodities[name].cold:
                made[x.furnace.country, name] += t
    for iso3, name in sorted(sent.keys() | made.keys()):
        offers = [supply.capacity_mt for supply in year.scenario.supply.values() if supply.commodity == name]
        on_offer, slack = sum(year.value(offer, iso3) for offer in offers) * MT, ROUNDING_T * year.terms[iso3]
        if name in year.scenario.scraps:
            on_offer *= fit.scrap_factor.get(iso3, 1.0) if (fit := year.state.fitted) else 1.0
            on_offer *= rules.most_scrap if (rules := year.scenario.price_response) and rules.scrap_elasticity else 1.0
        yield from above(f"the {name} sent from {iso3}", sent[iso3, name], made[iso3, name] + on_offer, slack)
        yield from above(f"the {name} made in {iso3}, against that sent,", made[iso3, name], sent[iso3, name], slack)


def hot_flows_balance_within_the_radius(year: Year) -> Iterator[str]:
    state, radius_km = year.state, year.scenario.market.hot_radius_km
    hot = [name for name, commodity in year.scenario.commodities.items() if commodity.cold]
    sent, users = Counter[str](), Counter[str]()
    for x in year.worked:
        here, sources = state.plants[x.furnace.plant_id], x.books.hot_sources_t
        charged = sum([x.books.inputs[name].t for name in hot if name in x.books.inputs])
        slack = ROUNDING_T * (len(hot) + len(sources))
        yield from unequal(f"the hot iron charged by {x.furnace.id}", charged, sum(sources.values()), slack)
        for source_id, t in sources.items():
            sent[source_id] += t
            users[source_id] += 1
            there = state.plants[state.furnaces[source_id].plant_id]
            if there.country != here.country or _km(here, there) > radius_km * (1 + 1e-9):
                yield f"hot iron goes {_km(here, there):,.1f} km, or over a border, from {source_id} to {x.furnace.id}"
    made = {x.furnace.id: sum([x.books.outputs_t.get(name, 0) for name in hot]) for x in year.worked}
    for name in sorted(made.keys() | sent.keys()):
        slack = ROUNDING_T * (len(hot) + users[name])
        yield from unequal(f"the hot iron taken from {name}", sent[name], made.get(name, 0), slack)


def quotas_and_regional_limits_hold(year: Year) -> Iterator[str]:
    scenario, places, shipped = year.scenario, year.lookup.places, year.each(GoodsShipped)
    for name, quota in scenario.quotas.items():
        if quota.holds_in(year.year):
            origins, destinations = set(places.select(quota.origin)), set(places.select(quota.destination))
            goods = scenario.select_commodities(quota.commodity)
            abroad = [x for x in shipped if x.origin != x.destination and x.commodity in goods]
            tonnes = [x.t for x in abroad if x.origin in origins and x.destination in destinations]
            limit = in_year(quota.limit_mt, year.year) * MT
            yield from above(f"trade under the quota '{name}'", sum(tonnes), limit, ROUNDING_T * len(tonnes))
    for name, cap in scenario.regional_limits.items():
        if cap.holds_in(year.year):
            inside = set(places.select(cap.places))
            tonnes = [x.t for x in shipped if x.commodity == cap.commodity and x.destination in inside]
            limit = in_year(cap.limit_mt, year.year) * MT
            yield from above(f"delivery under the limit '{name}'", sum(tonnes), limit, ROUNDING_T * len(tonnes))


def the_market_passed_its_own_audit(year: Year) -> Iterator[str]:
    for market in year.each(MarketCleared):
        yield from market.violations


def _km(a: Plant, b: Plant) -> float:
    lat_a, lat_b, apart = math.radians(a.lat), math.radians(b.lat), math.radians(a.lon - b.lon)
    haversine = math.sin((lat_a - lat_b) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin(apart / 2) ** 2
    return 2 * _EARTH_KM * math.asin(math.sqrt(min(max(haversine, 0.0), 1.0)))
