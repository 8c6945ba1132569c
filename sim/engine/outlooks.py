"""From world prices to each country's, and to the outlook that agents decide on."""

import itertools
from collections.abc import Mapping

import numpy as np

from agents.economics.finance import Array
from agents.economics.margins import MarginForecast
from agents.economics.outlook import Outlook, PriceImpact
from agents.economics.plans import Plan
from events.outcomes import PricesSet
from events.technology import Product
from markets.arrays import Ints, running_total, sums
from sim.engine.conditions import MarketConditions
from sim.engine.expected_rents import expected_rents
from sim.engine.forecast import Curves, melted
from sim.engine.memory import foreseen, remembered_output_t, remembered_prices


def outlook(
    conditions: MarketConditions,
    curves: Mapping[Product, Curves],
    carbon_factor: float = 1.0,
    price_factor: float = 1.0,
) -> Outlook:
    """The factors make a future other than the expected one; they apply from next year."""
    assumptions, year = conditions.assumptions, conditions.state.year
    world = {product: curve.price_usd_t.copy() for product, curve in curves.items()}
    for path in world.values():
        path[1:] *= price_factor
    selling = _selling(conditions, world, curves)
    buying, rents = _buying(conditions, world, selling), expected_rents(conditions)
    if scrap := curves["steel"].scrap:
        buying |= {name: buying[name] + scrap.rise_usd_t for name in conditions.state.scenario.scraps if name in buying}
    moves = foreseen(conditions, buying, selling)
    output_t = {product: remembered_output_t(conditions, x) for product, x in conditions.committed.items()}
    buying, selling = remembered_prices(conditions, buying, selling)
    utilisation = {product: _utilisation(conditions, product) for product in conditions.products}
    return Outlook(
        state=conditions.state,
        assumptions=assumptions,
        hot_radius=conditions.hot_radius,
        forecast=MarginForecast(assumptions, year, buying, selling, carbon_factor, rents),
        export_forecast=MarginForecast(
            assumptions, year, *_for_export(conditions, buying, selling), carbon_factor, rents
        ),
        running=_running(conditions, output_t),
        utilisation=_expected_utilisation(conditions, output_t, utilisation),
        import_gap_t=_import_gaps_t(conditions, utilisation),
        price_impact=_price_impact(conditions, curves["steel"]),
        foreseen_usd_t=moves,
    )


def _price_impact(conditions: MarketConditions, steel: Curves) -> dict[str, PriceImpact]:
    if steel.local is None:
        return {}
    scenario, countries, nothing = (
        conditions.state.scenario,
        conditions.assumptions.calendar.countries,
        0 * steel.local.impact_usd_t,
    )
    scrap, dearest = nothing, nothing
    if steel.scrap:
        feeds = {
            name
            for x in scenario.technologies.values()
            for name, feed in x.feeds.items()
            if x.product == "steel" and feed.max_share == 1
        }
        iron = [
            prices
            for name, prices in conditions.delivered.items()
            if name in feeds and scenario.commodities[name].product
        ]
        today = conditions.buying[next(name for name in scenario.scraps if name in conditions.buying)]
        scrap, dearest = (
            steel.scrap.impact_usd_t,
            np.clip(np.min([*iron, 2 * today], axis=0) - today, 0.25 * today, None),
        )
    impacts = (np.array([steel.local.impact_usd_t, scrap]).round(12).tolist(), dearest.tolist())
    return dict(zip(countries, map(PriceImpact, *impacts[0], impacts[1]), strict=True))


def prices_set(conditions: MarketConditions, curves: Mapping[Product, Curves], expected: Outlook) -> PricesSet:
    countries = conditions.assumptions.calendar.countries

    def today(prices: Array) -> dict[str, float]:
        return {c: price for c, price in zip(countries, prices[:, 0].round(2).tolist(), strict=True) if price == price}

    moves = {
        name: moved
        for name, usd_t in sorted(expected.foreseen_usd_t.items())
        if (moved := {country: usd for country, usd in zip(countries, usd_t.tolist(), strict=True) if usd})
    }
    one_price = conditions.state.scenario.offer_curves is not None
    costing, steel = expected.forecast, conditions.state.scenario.steel
    return PricesSet(
        year=conditions.state.year,
        world_usd_t={product: round(float(curve.price_usd_t[0]), 2) for product, curve in curves.items()},
        shortage_premium_usd_t={product: round(float(curve.premium_usd_t[0]), 2) for product, curve in curves.items()},
        expected_usd_t={product: tuple(curve.price_usd_t[1:].round(2).tolist()) for product, curve in curves.items()},
        selling_usd_t={name: today(costing.selling[name]) for name in sorted(costing.selling)},
        foreseen_usd_t=moves,
        delivered_usd_t={
            name: today(costing.buying[name]) for name in sorted(conditions.delivered) if name != steel or one_price
        },
    )


def _selling(
    conditions: MarketConditions, world: Mapping[Product, Array], curves: Mapping[Product, Curves]
) -> dict[str, Array]:
    """The world price, plus how far a country's marginal price stands from the production-weighted mean."""
    regional, prices = conditions.state.scenario.market.pricing == "regional", {}
    for product, path in world.items():
        mean, curve = conditions.mean_ex_works(product), curves[product]
        apart = curve.local.rise_usd_t - (curve.price_usd_t - curve.price_usd_t[0]) if curve.local and regional else 0.0
        for name in conditions.commodities(product):
            gap = conditions.ex_works[name] - mean if regional else np.zeros_like(conditions.ex_works[name])
            prices[name] = np.maximum(path + gap[:, None] + apart, 0.0).round(2)
    return prices


def _buying(
    conditions: MarketConditions, world: Mapping[Product, Array], selling: Mapping[str, Array]
) -> dict[str, Array]:
    """Raw materials at their marginal price, scrap moving with iron, and iron at what its sellers ask."""
    prices = conditions.level(conditions.buying)
    if "iron" in world:
        for name in melted(conditions):
            prices[name] = np.maximum(prices[name] + world["iron"] - world["iron"][0], 0.0)
    regional = conditions.state.scenario.market.pricing == "regional"
    for name, delivered in conditions.buying.items():
        if (cold := conditions.assumptions.cold(name)) in selling:
            carriage = delivered - conditions.ex_works[cold]
            prices[name] = np.maximum(selling[cold] + (carriage if regional else np.maximum(carriage, 0))[:, None], 0.0)
    return prices


def _for_export(
    conditions: MarketConditions, buying: Mapping[str, Array], selling: Mapping[str, Array]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Beyond its home market, a furnace gets no more than exporters get, and pays for scrap what importers pay."""
    trade, countries = conditions.chain.trade, len(conditions.assumptions.calendar.countries)

    def traded_t(commodity: str, end: Ints) -> Array:
        abroad = conditions.shipments_of(commodity) & (trade.origin != trade.destination)
        return sums(end[abroad], trade.t[abroad], countries)

    def mean(prices: Array, tonnes: Array) -> Array:
        """Where nothing is traded, the cheapest country would be the exporter."""
        return np.array(
            np.average(prices[tonnes > 0], axis=0, weights=tonnes[tonnes > 0])
            if tonnes.any()
            else np.nanmin(prices, axis=0)
        )

    scrap = [name for name in melted(conditions) if conditions.state.scenario.commodities[name].product is None]
    return (
        {
            **buying,
            **{name: np.maximum(buying[name], mean(buying[name], traded_t(name, trade.destination))) for name in scrap},
        },
        {name: np.minimum(prices, mean(prices, traded_t(name, trade.origin))) for name, prices in selling.items()},
    )


def _utilisation(conditions: MarketConditions, product: Product) -> float:
    """Where there is no furnace to go by, a furnace expects to run as much as it can."""
    committed = conditions.committed[product]
    capacity_t = running_total(committed.capacity_t[committed.first == 0])
    made_t = float(conditions.made_t(product).sum())
    return made_t / capacity_t if capacity_t else 1.0


def _running(conditions: MarketConditions, output_t: Mapping[Product, Array]) -> dict[str, Plan]:
    """Each furnace on today's charge, at the utilisation that its owner remembers."""
    running: dict[str, Plan] = {}
    for product, committed in conditions.committed.items():
        for plans in committed.plans:
            today = committed.first[plans.at] == 0
            furnaces = [committed.furnaces[place] for place in plans.at[today].tolist()]
            utilisation = (output_t[product] / committed.size_t)[plans.at]
            figures = (x[today].tolist() for x in (plans.scale[:, 0], utilisation, plans.shares))
            for furnace, scale, share, charge in zip(furnaces, *figures, strict=True):
                running[furnace.id] = Plan(furnace.technology, furnace.country, scale, share, tuple(charge))
    return running


def _expected_utilisation(
    conditions: MarketConditions, output_t: Mapping[Product, Array], world: Mapping[Product, float]
) -> dict[tuple[str, str], float]:
    """A technology's mean in its country; where it is new there, the world's mean for its product."""
    assumptions, scenario, countries = (
        conditions.assumptions,
        conditions.state.scenario,
        conditions.assumptions.calendar.countries,
    )
    shares = {name: np.full(len(countries), world[x.product]) for name, x in scenario.technologies.items()}
    for product, committed in conditions.committed.items():
        for plans in committed.plans:
            at = plans.at[committed.first[plans.at] == 0]
            made, size = (
                sums(committed.rows[at], t[at], len(countries)) for t in (output_t[product], committed.size_t)
            )
            np.divide(made, size, out=shares[plans.route.name], where=made > 0)
    ready = conditions.state.year + scenario.finance.construction_years - assumptions.calendar.first_year
    table = np.minimum(np.column_stack(list(shares.values())), assumptions.availability[:, ready, None])
    return dict(zip(itertools.product(countries, shares), table.ravel().tolist(), strict=True))


def _import_gaps_t(
    conditions: MarketConditions, utilisation: Mapping[Product, float]
) -> dict[tuple[str, Product], float]:
    """Today's net imports, plus the growth in use, less the growth in committed capacity."""
    state, calendar = conditions.state, conditions.assumptions.calendar
    lag = state.scenario.finance.construction_years
    added = {
        product: sums(
            x.rows, (1.0 * x.runs(lag) - (x.first == 0)) * x.capacity_t * utilisation[product], len(calendar.countries)
        )
        for product, x in conditions.committed.items()
    }
    demand_t = conditions.assumptions.demand_t[:, calendar.ahead(state.year)]
    gaps: dict[Product, Array] = {"steel": demand_t[:, lag] - conditions.made_t("steel") - added["steel"]}
    if "iron" in added:
        gaps["iron"] = added["steel"] - added["iron"]
        trade, iron = conditions.chain.trade, [n for n, x in state.scenario.commodities.items() if x.product == "iron"]
        own = conditions.shipments_of(*iron)
        ends = np.column_stack([trade.destination[own], trade.origin[own]])
        np.add.at(gaps["iron"], ends.ravel(), np.outer(trade.t[own], [1, -1]).ravel())
    return {
        (country, product): float(gap[row]) for product, gap in gaps.items() for country, row in calendar.row.items()
    }
