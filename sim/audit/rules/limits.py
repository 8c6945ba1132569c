"""Rules on scrap quality, fuel, mandates and reshuffling: each limit holds, and a rent is paid only where it binds."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from events.inputs.market_rules import Mandate
from events.inputs.values import EVERY, in_year, select_names
from events.outcomes import GoodsShipped, MarketCleared
from sim.audit.rules.year import HALF, ROUNDING_T, Worked, Year, above, unequal


def scrap_keeps_under_its_ceiling(year: Year) -> Iterator[str]:
    (market,), scenario, fit = year.each(MarketCleared), year.scenario, year.state.fitted
    scraps, charged, scrap = scenario.scraps, Counter[str](), Counter[str]()
    for x in year.worked:
        iso3, due = x.furnace.country, 0.0
        if x.furnace.product == "steel":
            own, whole = sum([x.charge_t.get(name, 0) for name in scraps]), sum(x.charge_t.values())
            scrap[iso3], charged[iso3] = scrap[iso3] + own, charged[iso3] + whole
            due = market.scrap_rents_usd_t.get(iso3, 0.0) * (market.scrap_ceilings.get(iso3, 1.0) * whole - own)
        yield from unequal(f"what {x.furnace.id} books for the quality of its charge", x.books.quality_usd, due, 1)
    for iso3 in sorted(charged) if not fit or fit.scrap_share else ():  # a fleet too small to fit has no ceilings
        ceiling = 1.0
        if rules := scenario.scrap_quality:
            ceiling -= year.value(rules.flat_share, iso3) * (1 - in_year(rules.scrap_in_flat, year.year))
            ceiling = max(ceiling, fit.scrap_share.get(iso3, 0.0) if fit else 0.0)
        slack = ROUNDING_T * year.terms[iso3] * len(scenario.commodities) + 5e-5 * charged[iso3]  # it has four digits
        most = ceiling * charged[iso3]
        yield from above(f"the scrap charged in {iso3}", scrap[iso3], most, slack)
        if scenario.offer_curves and iso3 in market.scrap_rents_usd_t:
            yield from unequal(f"the scrap charged in {iso3}, where it has a rent,", scrap[iso3], most, slack)


def fuel_keeps_to_its_supply(year: Year) -> Iterator[str]:
    (market,), burnt = year.each(MarketCleared), Counter[tuple[str, str]]()
    for x in year.worked:
        rents = {name: found.get(x.furnace.country, 0.0) for name, found in market.fuel_rents_usd.items()}
        due = sum([x.books.energy.get(name, 0) * rent for name, rent in rents.items()])
        yield from unequal(f"the fuel rent of {x.furnace.id}", x.books.fuel_rent_usd, due, HALF)
        for name in year.scenario.fuel_supply:
            burnt[name, x.furnace.country] += x.books.energy.get(name, 0)
    for (name, iso3), units in sorted(burnt.items()):
        supply, rent = year.scenario.fuel_supply[name], market.fuel_rents_usd.get(name, {}).get(iso3, 0.0)
        if iso3 in year.lookup.spread(supply.available_m):
            limit = year.value(supply.available_m, iso3) * 1e6
            slack = 200 * year.terms[iso3]  # for a rounded tonne each
            if not supply.elasticity or (not rent and year.scenario.offer_curves):
                yield from above(f"the {name} burnt in {iso3} at no higher price", units, limit, slack)
            if rent and units < limit - slack and year.scenario.offer_curves:
                yield f"{name} has a rent in {iso3}, where {units:,} of {limit:,.0f} units are burnt"


def mandates_are_met_or_bought_out(year: Year) -> Iterator[str]:
    (market,), scenario = year.each(MarketCleared), year.scenario
    in_force = {name: mandate for name, mandate in scenario.mandates.items() if mandate.holds_in(year.year)}
    if in_force.keys() != market.mandates.keys():
        yield f"the mandates in force are {sorted(in_force)}, and the market had {sorted(market.mandates)}"
        return
    held, unmet = defaultdict[str, list[int]](list), {short.country: short.unmet_t for short in market.shortfalls}
    for x in year.worked:
        sold = x.books.certificates_t
        due = sum([t * market.mandates[name].premium_usd_t for name, t in sold.items()])
        yield from unequal(f"the green premium of {x.furnace.id}", x.books.green_usd, due, HALF)
        most = 2 * x.books.output_t if x.furnace.product == "iron" else x.books.output_t
        yield from above(f"the certificates of {x.furnace.id}", sum(sold.values()), most, len(sold) + 1)
        for name, t in sold.items():
            held[name].append(t)
            if not _may_qualify(year, x, in_force[name]):
                yield f"{x.furnace.id} sells certificates under '{name}', for which it does not qualify"
    for name, mandate in in_force.items():
        met, inside = market.mandates[name], year.lookup.places.select(mandate.places)
        used = sum(market.demand_t[iso3] - market.forgone_t.get(iso3, 0) - unmet.get(iso3, 0) for iso3 in inside)
        slack, buy_out = 2 * (len(inside) + len(held[name]) + 1), in_year(mandate.buy_out_usd_t, year.year)
        yield from unequal(f"what '{name}' requires", met.required_t, in_year(mandate.share, year.year) * used, slack)
        yield from above(
            f"what '{name}' requires, less buy-outs,", met.required_t - met.bought_out_t, sum(held[name]), slack
        )
        yield from above(f"the premium of '{name}'", met.premium_usd_t, buy_out, 0.02)
        if met.bought_out_t and scenario.offer_curves:
            yield from unequal(f"the premium of '{name}', which is bought out,", met.premium_usd_t, buy_out, 0.02)


def _known_co2(year: Year, x: Worked) -> float:
    """Last year's embedded tCO2 a tonne; zero for a furnace that did not run then."""
    before = year.opening.operations.get(x.furnace.id)
    return before.embedded_co2 if before and before.outputs_t and x.furnace.start_year < year.year else 0.0


def _may_qualify(year: Year, x: Worked, mandate: Mandate) -> bool:
    """Whether a furnace may be green, on any embedded emissions of last year; iron's are below its steel's."""
    return (
        _known_co2(year, x) <= in_year(mandate.threshold_t, year.year)
        and x.furnace.country in year.lookup.places.select(mandate.origin)
        and x.furnace.technology in select_names(mandate.technologies, year.scenario.technologies)
        and (mandate.technologies != EVERY or x.furnace.product == "steel")
    )


def border_charges_count_the_countrys_mean(year: Year) -> Iterator[str]:
    """Steel pays at least on its country's mean, in which a furnace that did not run last year counts as clean."""
    scenario, capacity, carbon = year.scenario, Counter[str](), defaultdict[str, float](float)
    for x in year.worked:
        if x.furnace.product == "steel":
            capacity[x.furnace.country] += x.furnace.capacity_t
            carbon[x.furnace.country] += x.furnace.capacity_t * _known_co2(year, x)
    borders = [
        (x, set(year.lookup.places.select(x.places)))
        for x in scenario.carbon_borders.values()
        if x.holds_in(year.year) and scenario.steel in scenario.select_commodities(x.commodity)
    ]
    price = scenario.carbon.price_usd_t
    for goods in year.each(GoodsShipped) if borders else ():
        crossed = [x for x, inside in borders if goods.destination in inside and goods.origin not in inside]
        if goods.commodity == scenario.steel and len(crossed) == 1 and capacity[goods.origin]:
            gap = year.value(price, goods.destination) - year.value(price, goods.origin)
            rate = gap * in_year(crossed[0].phase_in, year.year) * (1 - crossed[0].own_share)
            least = rate * carbon[goods.origin] / capacity[goods.origin]
            if least > 0:
                what = f"the least border charge from {goods.origin} to {goods.destination}"
                yield from above(what, least * goods.t, goods.border_charge_usd, least + 1)
