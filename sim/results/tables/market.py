"""One year's rows about trade, prices and what the market had to say."""

from collections.abc import Iterator

from events.outcomes import MarketCleared, PricesSet
from events.state import State
from sim.results.tables.rows import NoticeRow, PriceRow, TradeRow


def trade_rows(state: State) -> Iterator[TradeRow]:
    commodities = state.scenario.commodities
    for x in state.shipments:
        yield TradeRow(
            x.year, x.origin, x.destination, x.commodity, commodities[x.commodity].product or "",
            x.t, x.freight_usd, x.tariff_usd, x.border_charge_usd, x.embedded_co2_t,
        )  # fmt: skip


def price_rows(prices: PricesSet) -> Iterator[PriceRow]:
    for commodity in sorted(prices.selling_usd_t.keys() | prices.delivered_usd_t.keys()):
        selling, delivered = prices.selling_usd_t.get(commodity, {}), prices.delivered_usd_t.get(commodity, {})
        for iso3 in sorted(selling.keys() | delivered.keys()):
            yield PriceRow(prices.year, iso3, commodity, selling.get(iso3), delivered.get(iso3))


def notice_rows(market: MarketCleared) -> Iterator[NoticeRow]:
    for short in market.shortfalls:
        yield NoticeRow(market.year, "unmet_demand", short.country, short.unmet_t, short.binding)
    for kind, texts in (("violation", market.violations), ("warning", market.warnings)):
        yield from (NoticeRow(market.year, kind, "", None, text) for text in texts)
