"""Rules on the market's curves: offers, demand and habits agree with the prices that were set."""

import math
from collections.abc import Iterator

from events.inputs.values import in_year
from events.outcomes import GoodsShipped, MarketCleared, PricesSet
from sim.audit.rules.year import ROUNDING_T, Year

_CENTS = 0.05  # USD/t: prices are rounded, and ties broken below that
_DEMAND_RANGE = -0.7, 1.1  # of the log of the price over its reference; beyond it, demand answers no further
_HABIT_RANGE = -3.0, 2.0  # of the log of tonnes over the habit


def no_furnace_runs_below_its_running_cost(year: Year) -> Iterator[str]:
    """The rule needs offer curves. It skips a furnace with an opex subsidy, which is bid on last year's costs."""
    if not _has_one_price(year):
        return
    for x in year.worked:
        books = x.books
        running = books.materials_usd + books.energy_usd + books.carbon_usd + books.storage_usd
        tonnes = books.output_t + sum([purchase.t for purchase in books.inputs.values()])
        slack = _CENTS * tonnes + 5000 * ROUNDING_T * (len(books.inputs) + 1)
        if not books.subsidy_usd and books.revenue_usd < running - slack:
            yield f"{x.furnace.id} earns {books.revenue_usd:,} USD, below its running cost of {running:,}"


def forgone_demand_follows_its_price(year: Year) -> Iterator[str]:
    (market,), (prices,), scenario = year.each(MarketCleared), year.each(PricesSet), year.scenario
    if (rules := scenario.price_response) is None:
        yield from (f"{iso3} forgoes demand, which does not answer to price" for iso3 in market.forgone_t)
        return
    fit, listed = year.state.fitted, scenario.commodities[scenario.steel].reference_price_usd_t
    for iso3, price in prices.delivered_usd_t.get(scenario.steel, {}).items() if _has_one_price(year) else ():
        wanted, reference = market.demand_t[iso3], fit.steel_usd_t.get(iso3) if fit else listed
        for name, met in market.mandates.items():
            mandate = scenario.mandates[name]
            if iso3 in year.lookup.places.select(mandate.places):
                price += met.premium_usd_t * in_year(mandate.share, year.year)
        if not reference or not wanted or price >= 0.7 * scenario.market.price_ceiling_usd_t:
            continue
        level = min(max(math.log(max(price, 1.0) / reference), _DEMAND_RANGE[0]), _DEMAND_RANGE[1])
        step = 0.025 + 0.3 * abs(level)  # steps widen away from the reference
        most, least = (wanted * math.exp(rules.demand_elasticity * (level + side)) for side in (-step, step))
        if not least - 2 <= (used := wanted - market.forgone_t.get(iso3, 0)) <= most + 2:
            yield f"{iso3} uses {used:,} t at {price:,.0f} USD/t, and should use {least:,.0f} to {most:,.0f}"


def steel_trade_follows_its_habits(year: Year) -> Iterator[str]:
    """On each lane that no quota, limit or carbon border touches, the gap in price is what its curve asks."""
    scenario, fit = year.scenario, year.state.fitted
    (market,), (prices,) = year.each(MarketCleared), year.each(PricesSet)
    if not fit or not scenario.buying_habits or not _has_one_price(year):
        return
    steel, scale = scenario.steel, scenario.buying_habits.scale_usd_t
    habits, touched = {(x.origin, x.destination): x for x in fit.habits.get(steel, ())}, _touched(year)
    mixed = {x.furnace.country for x in year.worked if steel in x.books.prices_usd_t}
    for goods in year.each(GoodsShipped):
        lane = goods.origin, goods.destination
        if goods.commodity != steel or lane not in habits or lane in touched or goods.origin in mixed or goods.t < 1000:
            continue
        paid = prices.selling_usd_t[steel][goods.origin] + (goods.freight_usd + goods.tariff_usd) / goods.t
        gap = prices.delivered_usd_t[steel][goods.destination] - paid - habits[lane].wedge_usd_t
        level = math.log(goods.t / max(habits[lane].share * market.demand_t[goods.destination], 1.0))
        step = 0.07 + 0.45 * abs(level)  # steps widen away from the habit
        if _HABIT_RANGE[0] < level < _HABIT_RANGE[1] and abs(gap - scale * level) > scale * step + 1:
            yield f"{goods.t:,} t from {lane[0]} to {lane[1]} are off their curve, at a price gap of {gap:,.0f} USD/t"


def _has_one_price(year: Year) -> bool:
    """Whether the books are kept at the prices that cleared the market."""
    scenario = year.scenario
    return bool(scenario.offer_curves) and scenario.market.pricing == "regional" and scenario.transport.mode != "per_km"


def _touched(year: Year) -> set[tuple[str, str]]:
    scenario, select = year.scenario, year.lookup.places.select
    limited = [*scenario.quotas.values(), *(x for x in scenario.tariffs.values() if x.duty_free_mt is not None)]
    ends = [(select(x.origin), select(x.destination)) for x in limited if x.holds_in(year.year)]
    everywhere = year.lookup.places.countries
    ends += [(everywhere, select(x.places)) for x in scenario.regional_limits.values() if x.holds_in(year.year)]
    for border in scenario.carbon_borders.values():
        ends += [(everywhere, select(border.places)), (select(border.places), everywhere)] * border.holds_in(year.year)
    return {(a, b) for origins, destinations in ends for a in origins for b in destinations}
