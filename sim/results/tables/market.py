"""One year's rows about trade, prices, rents, the fit, and what the market had to say."""

from collections.abc import Iterable, Iterator

from events.base import ModelChanged
from events.inputs.fit import Fit
from events.outcomes import MarketCleared, PricesSet
from events.state import State
from sim.results.tables.rows import AdderRow, HabitRow, MandateRow, NoticeRow, PriceRow, RentRow, TradeRow, as_rows


def trade_rows(state: State) -> list[TradeRow]:
    products = {name: commodity.product or "" for name, commodity in state.scenario.commodities.items()}
    return as_rows(TradeRow, [
        (
            x.year, x.origin, x.destination, x.commodity, products[x.commodity],
            x.t, x.freight_usd, x.tariff_usd, x.border_charge_usd, x.embedded_co2_t,
        )
        for x in state.shipments
    ])  # fmt: skip


def price_rows(prices: PricesSet) -> Iterator[PriceRow]:
    for commodity in sorted(prices.selling_usd_t.keys() | prices.delivered_usd_t.keys()):
        selling, delivered = prices.selling_usd_t.get(commodity, {}), prices.delivered_usd_t.get(commodity, {})
        for iso3 in sorted(selling.keys() | delivered.keys()):
            yield PriceRow(prices.year, iso3, commodity, selling.get(iso3), delivered.get(iso3))


def rent_rows(market: MarketCleared) -> Iterator[RentRow]:
    for name, rent in market.quota_rents_usd_t.items():
        yield RentRow(market.year, "quota", name, "", rent)
    for iso3, rent in market.scrap_rents_usd_t.items():
        yield RentRow(market.year, "scrap_quality", "", iso3, rent)
    for carrier, rents in market.fuel_rents_usd.items():
        yield from (RentRow(market.year, "fuel", carrier, iso3, rent) for iso3, rent in rents.items())


def mandate_rows(market: MarketCleared, state: State) -> Iterator[MandateRow]:
    for name, met in market.mandates.items():
        certified = sum([made.certificates_t.get(name, 0) for made in state.operations.values()])
        yield MandateRow(market.year, name, met.required_t, certified, met.bought_out_t, met.premium_usd_t)


def habit_rows(fit: Fit) -> list[HabitRow]:
    return [
        HabitRow(fit.year, x.origin, x.destination, commodity, x.share, x.wedge_usd_t)
        for commodity, habits in fit.habits.items()
        for x in habits
    ]


def adder_rows(fit: Fit) -> list[AdderRow]:
    return [AdderRow(fit.year, iso3, *entry) for iso3, routes in fit.adders_usd_t.items() for entry in routes.items()]


def model_notice(change: ModelChanged) -> str:
    return (
        f"Model {change.old_model} began this log, and model {change.model} carries it on from {change.year}. "
        f"Beside a run of model {change.old_model}, the change of rules would pass for a policy's effect. "
        f"For a like base, fork that run at {change.year} with no change."
    )


def notice_rows(market: MarketCleared, changes: Iterable[ModelChanged]) -> Iterator[NoticeRow]:
    yield from (NoticeRow(change.year, "model", "", None, model_notice(change)) for change in changes)
    for short in market.shortfalls:
        yield NoticeRow(market.year, "unmet_demand", short.country, short.unmet_t, short.binding)
    for kind, texts in (("violation", market.violations), ("warning", market.warnings)):
        yield from (NoticeRow(market.year, kind, "", None, text) for text in texts)
