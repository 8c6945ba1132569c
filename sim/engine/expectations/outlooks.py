"""From world prices to each country's, and to the outlook that agents decide on."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from agents.economics.costs.margins import MarginForecast
from agents.economics.costs.operating_points import OperatingPoint
from agents.economics.finance import Array
from agents.economics.valuation.outlook import Outlook
from events.inputs.technology import Product
from events.outcomes import PricesSet
from markets.arrays import Ints, running_total, sums
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.forecast import Forecast
from sim.engine.expectations.memory import foreseen, remembered_output_t, remembered_prices
from sim.engine.expectations.regimes import regime_of
from sim.engine.expectations.rents import expected_rents


class Expectations(NamedTuple):
    forecast: Forecast
    outlook: Outlook


def form_expectations(
    conditions: MarketConditions, carbon_factor: float = 1.0, price_factor: float = 1.0
) -> Expectations:
    """The forecast and the outlook. The factors, from next year on, make another future than the expected one."""
    assumptions, year, scenario = conditions.assumptions, conditions.state.year, conditions.state.scenario
    forecast = regime_of(scenario).forecast(conditions, carbon_factor)
    world = {product: path.world_usd_t.copy() for product, path in forecast.paths.items()}
    for path in world.values():
        path[1:] *= price_factor
    selling = _selling(conditions, world, forecast)
    buying, rents = _buying(conditions, world, selling), expected_rents(conditions)
    buying |= {name: buying[name] + forecast.scrap_rise_usd_t for name in scenario.scraps if name in buying}
    moves = foreseen(conditions, buying, selling)
    output_t = {product: remembered_output_t(conditions, x) for product, x in conditions.committed.items()}
    buying, selling = remembered_prices(conditions, buying, selling)
    utilisation = {product: _utilisation(conditions, product) for product in conditions.products}
    outlook = Outlook(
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
        price_impact=forecast.price_impact,
        foreseen_usd_t=moves,
    )
    return Expectations(forecast, outlook)


def prices_set(conditions: MarketConditions, expected: Expectations) -> PricesSet:
    countries, paths = conditions.assumptions.calendar.countries, expected.forecast.paths

    def today(prices: Array) -> dict[str, float]:
        return {c: price for c, price in zip(countries, prices[:, 0].round(2).tolist(), strict=True) if price == price}

    moves = {
        name: moved
        for name, usd_t in sorted(expected.outlook.foreseen_usd_t.items())
        if (moved := {country: usd for country, usd in zip(countries, usd_t.tolist(), strict=True) if usd})
    }
    costing, scenario = expected.outlook.forecast, conditions.state.scenario
    bought = [name for name in conditions.delivered if name != scenario.steel or conditions.steel_priced_at_works]
    return PricesSet(
        year=conditions.state.year,
        world_usd_t={product: round(float(path.world_usd_t[0]), 2) for product, path in paths.items()},
        shortage_premium_usd_t={product: round(float(path.premium_usd_t[0]), 2) for product, path in paths.items()},
        expected_usd_t={product: tuple(path.world_usd_t[1:].round(2).tolist()) for product, path in paths.items()},
        selling_usd_t={name: today(costing.selling[name]) for name in sorted(costing.selling)},
        foreseen_usd_t=moves,
        delivered_usd_t={name: today(costing.buying[name]) for name in sorted(bought)},
    )


def _selling(conditions: MarketConditions, world: Mapping[Product, Array], forecast: Forecast) -> dict[str, Array]:
    """The world price, plus how far a country's marginal price stands from the production-weighted mean."""
    regional, prices = conditions.state.scenario.market.pricing == "regional", {}
    for product, path in world.items():
        mean, apart = conditions.mean_ex_works(product), forecast.paths[product].local_usd_t if regional else 0.0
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
        for name in conditions.melted:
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

    scrap = [name for name in conditions.melted if conditions.state.scenario.commodities[name].product is None]
    return (
        {
            **buying,
            **{name: np.maximum(buying[name], mean(buying[name], traded_t(name, trade.destination))) for name in scrap},
        },
        {name: np.minimum(prices, mean(prices, traded_t(name, trade.origin))) for name, prices in selling.items()},
    )


def _utilisation(conditions: MarketConditions, product: Product) -> float:
    """The world's output over its capacity; one, where there is no furnace to go by."""
    committed = conditions.committed[product]
    capacity_t = running_total(committed.capacity_t[committed.first == 0])
    made_t = float(conditions.made_t(product).sum())
    return made_t / capacity_t if capacity_t else 1.0


def _running(conditions: MarketConditions, output_t: Mapping[Product, Array]) -> dict[str, OperatingPoint]:
    """Each furnace on today's charge, at the utilisation that its owner remembers."""
    running: dict[str, OperatingPoint] = {}
    for product, committed in conditions.committed.items():
        for points in committed.points:
            today = committed.first[points.at] == 0
            furnaces = [committed.furnaces[place] for place in points.at[today].tolist()]
            utilisation = (output_t[product] / committed.size_t)[points.at]
            figures = (x[today].tolist() for x in (points.scale[:, 0], utilisation, points.shares))
            for furnace, scale, share, charge in zip(furnaces, *figures, strict=True):
                running[furnace.id] = OperatingPoint(furnace.technology, furnace.country, scale, share, tuple(charge))
    return running


def _expected_utilisation(
    conditions: MarketConditions, output_t: Mapping[Product, Array], world: Mapping[Product, float]
) -> dict[tuple[str, str], float]:
    """A technology's mean in its country; where it is new there, the world's mean for its product."""
    assumptions = conditions.assumptions
    scenario = conditions.state.scenario
    countries = conditions.assumptions.calendar.countries
    shares = {name: np.full(len(countries), world[x.product]) for name, x in scenario.technologies.items()}
    for product, committed in conditions.committed.items():
        for points in committed.points:
            at = points.at[committed.first[points.at] == 0]
            made, size = (
                sums(committed.rows[at], t[at], len(countries)) for t in (output_t[product], committed.size_t)
            )
            np.divide(made, size, out=shares[points.route.name], where=made > 0)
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
