"""From world prices to each country's, and to the outlook that agents decide on."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from agents.costing import Costing
from agents.finance import Array
from agents.outlook import Outlook
from events.outcomes import PricesSet
from events.technology import Product
from sim.engine.forecast import Curves, melted
from sim.engine.survey import Survey


def outlook(
    survey: Survey, curves: Mapping[Product, Curves], carbon_factor: float = 1.0, price_factor: float = 1.0
) -> Outlook:
    """The factors make a future other than the expected one; they apply from next year."""
    assumptions, year = survey.assumptions, survey.state.year
    world = {product: curve.price_usd_t.copy() for product, curve in curves.items()}
    for path in world.values():
        path[1:] *= price_factor
    selling = _selling(survey, world)
    buying = _buying(survey, world, selling)
    utilisation = {product: _utilisation(survey, product) for product in survey.products}
    return Outlook(
        state=survey.state,
        assumptions=assumptions,
        reach=survey.reach,
        costing=Costing(assumptions, year, buying, selling, carbon_factor),
        export_costing=Costing(assumptions, year, *_for_export(survey, buying, selling), carbon_factor),
        running=survey.running,
        utilisation=_expected_utilisation(survey, utilisation),
        import_gap_t=_import_gaps_t(survey, utilisation),
    )


def prices_set(survey: Survey, curves: Mapping[Product, Curves], expected: Outlook) -> PricesSet:
    countries = survey.assumptions.calendar.countries

    def today(prices: Array) -> dict[str, float]:
        return {c: price for c, price in zip(countries, prices[:, 0].round(2).tolist(), strict=True) if price == price}

    costing, steel = expected.costing, survey.state.scenario.steel
    return PricesSet(
        year=survey.state.year,
        world_usd_t={product: round(float(curve.price_usd_t[0]), 2) for product, curve in curves.items()},
        shortage_premium_usd_t={product: round(float(curve.premium_usd_t[0]), 2) for product, curve in curves.items()},
        expected_usd_t={product: tuple(curve.price_usd_t[1:].round(2).tolist()) for product, curve in curves.items()},
        selling_usd_t={name: today(costing.selling[name]) for name in sorted(costing.selling)},
        delivered_usd_t={name: today(costing.buying[name]) for name in sorted(survey.delivered) if name != steel},
    )


def _selling(survey: Survey, world: Mapping[Product, Array]) -> dict[str, Array]:
    """The world price, plus how far a country's marginal price stands from the production-weighted mean."""
    regional, prices = survey.state.scenario.market.pricing == "regional", {}
    for product, path in world.items():
        mean = survey.mean_worth(product)
        for name in survey.commodities(product):
            gap = survey.worth[name] - mean if regional else np.zeros_like(survey.worth[name])
            prices[name] = np.maximum(path + gap[:, None], 0.0).round(2)
    return prices


def _buying(survey: Survey, world: Mapping[Product, Array], selling: Mapping[str, Array]) -> dict[str, Array]:
    """Raw materials at their marginal price, scrap moving with iron, and iron at what its sellers ask."""
    prices = survey.level(survey.buying)
    if "iron" in world:
        for name in melted(survey):
            prices[name] = np.maximum(prices[name] + world["iron"] - world["iron"][0], 0.0)
    regional = survey.state.scenario.market.pricing == "regional"
    for name, delivered in survey.buying.items():
        if (cold := survey.assumptions.cold(name)) in selling:
            carriage = delivered - survey.worth[cold]
            prices[name] = np.maximum(selling[cold] + (carriage if regional else np.maximum(carriage, 0))[:, None], 0.0)
    return prices


def _for_export(
    survey: Survey, buying: Mapping[str, Array], selling: Mapping[str, Array]
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Beyond its home market, a furnace gets no more than exporters get, and pays for scrap what importers pay."""
    row = survey.assumptions.calendar.row
    exports, imports = (defaultdict[str, Array](lambda: np.zeros(len(row))) for _ in range(2))
    for shipment in survey.chain.trade:
        if shipment.origin != shipment.destination:
            exports[shipment.commodity][row[shipment.origin]] += shipment.t
            imports[shipment.commodity][row[shipment.destination]] += shipment.t

    def mean(prices: Array, tonnes: Array) -> Array:
        """Where nothing is traded, the cheapest country would be the exporter."""
        return np.array(
            np.average(prices[tonnes > 0], axis=0, weights=tonnes[tonnes > 0])
            if tonnes.any()
            else np.nanmin(prices, axis=0)
        )

    scrap = [name for name in melted(survey) if survey.state.scenario.commodities[name].product is None]
    return (
        {**buying, **{name: np.maximum(buying[name], mean(buying[name], imports[name])) for name in scrap}},
        {name: np.minimum(prices, mean(prices, exports[name])) for name, prices in selling.items()},
    )


def _utilisation(survey: Survey, product: Product) -> float:
    """Where there is no furnace to go by, a furnace expects to run as much as it can."""
    capacity_t = sum([stint.capacity_t for stint in survey.stints[product] if stint.first == 0])
    made_t = float(survey.made_t(product).sum())
    return made_t / capacity_t if capacity_t else 1.0


def _expected_utilisation(survey: Survey, world: Mapping[Product, float]) -> dict[tuple[str, str], float]:
    """A technology's mean in its country; where it is new there, the world's mean for its product."""
    assumptions, state = survey.assumptions, survey.state
    made, capacity = defaultdict[tuple[str, str], float](float), defaultdict[tuple[str, str], float](float)
    for furnace_id, plan in survey.running.items():
        made[plan.country, plan.technology] += survey.chain.bills[furnace_id].output_t
        capacity[plan.country, plan.technology] += state.furnaces[furnace_id].capacity_t
    most = assumptions.calendar.by_country(
        assumptions.availability, state.year + state.scenario.finance.construction_years
    )
    return {
        (country, name): min(made[key] / capacity[key] if made.get(key := (country, name)) else world[t.product], limit)
        for country, limit in most.items()
        for name, t in state.scenario.technologies.items()
    }


def _import_gaps_t(survey: Survey, utilisation: Mapping[Product, float]) -> dict[tuple[str, Product], float]:
    """Today's net imports, plus the growth in use, less the growth in committed capacity."""
    state, calendar = survey.state, survey.assumptions.calendar
    lag = state.scenario.finance.construction_years
    added = {product: np.zeros(len(calendar.countries)) for product in survey.products}
    for product in survey.products:
        for stint in survey.stints[product]:
            if change := (stint.first <= lag <= stint.last) - (stint.first == 0):
                added[product][calendar.row[stint.furnace.country]] += change * stint.capacity_t * utilisation[product]
    demand_t = survey.assumptions.demand_t[:, calendar.ahead(state.year)]
    gaps: dict[Product, Array] = {"steel": demand_t[:, lag] - survey.made_t("steel") - added["steel"]}
    if "iron" in added:
        gaps["iron"] = added["steel"] - added["iron"]
        for shipment in survey.chain.trade:
            if state.scenario.commodities[shipment.commodity].product == "iron":
                gaps["iron"][calendar.row[shipment.destination]] += shipment.t
                gaps["iron"][calendar.row[shipment.origin]] -= shipment.t
    return {
        (country, product): float(gap[row]) for product, gap in gaps.items() for country, row in calendar.row.items()
    }
