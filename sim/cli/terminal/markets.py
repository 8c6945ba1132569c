"""A clearing in brief, as plain data for JSON and as text for people."""

from collections.abc import Iterator
from typing import Any

import msgspec

from markets.propagation import Chain
from markets.result import Clearing, MarginalPrices, Rents

MOST_LINES = 20  # of shortfalls and of violations


def as_data(clearing: Clearing, chain: Chain) -> dict[str, Any]:
    """Trade and bills stand in for the flows, whose hub numbers mean nothing outside one solve."""
    fields = {k: v for k, v in msgspec.structs.asdict(clearing).items() if k not in ("flows", "warm_start")}
    return dict(msgspec.to_builtins(fields | {"furnaces": chain.bills, "trade": chain.trade}))


def as_text(clearing: Clearing, chain: Chain) -> str:
    running = sum(bill.output_t > 0 for bill in chain.bills.values())
    violations = clearing.audit.violations
    shortfalls = sorted(clearing.shortfalls, key=lambda shortfall: -shortfall.unmet_t)
    lines = [
        f"Engine     {clearing.engine}",
        f"Cost       {clearing.cost_usd:,.0f} USD, without penalties",
        f"Unmet      {clearing.unmet_t:,.0f} t",
        *([f"Forgone    {sum(clearing.forgone_t.values()):,.0f} t"] if clearing.forgone_t else []),
        f"Under-use  {clearing.under_use_t:,.0f} t below soft minimums",
        f"Furnaces   {running:,} of {clearing.audit.furnaces:,} running",
        f"Audit      {f'FAILED, {len(violations):,} violations' if violations else 'passed'}",
        *_table(list(_commodity_rows(chain))),
        *_listing("Shortfalls", [f"{s.country}, {s.unmet_t:,.0f} t of {s.commodity}. {s.binding}" for s in shortfalls]),
        *_listing("Violations", list(violations)),
        *_listing("Bought out", [f"{name}, {t:,.0f} t" for name, t in clearing.bought_out_t.items() if t]),
        *(_listing("Rents, USD a unit", list(_rents(clearing.prices.rents))) if clearing.prices else ()),
        *(_price_tables(clearing.prices) if clearing.prices else ()),
    ]
    return "\n".join(lines)


def _commodity_rows(chain: Chain) -> Iterator[list[str]]:
    yield ["Commodity", "Delivered t", "Across borders t", "Freight USD", "Duties USD"]
    for commodity in sorted({shipment.commodity for shipment in chain.trade}):
        mine = [shipment for shipment in chain.trade if shipment.commodity == commodity]
        totals = (
            sum(s.t for s in mine),
            sum(s.t for s in mine if s.origin != s.destination),
            sum(s.freight_usd for s in mine),
            sum(s.tariff_usd + s.border_charge_usd for s in mine),
        )
        yield [commodity, *(f"{total:,.0f}" for total in totals)]


def _rents(rents: Rents) -> Iterator[str]:
    named = {
        **rents.quotas,
        **{f"scrap quality in {country}": rent for country, rent in rents.scrap_quality.items()},
        **{f"{fuel} in {country}": rent for fuel, places in rents.fuel.items() for country, rent in places.items()},
        **{f"green premium of {name}": rent for name, rent in rents.green_premium.items()},
    }
    return (f"{name}: {rent:,.2f}" for name, rent in named.items() if rent)


def _price_tables(prices: MarginalPrices) -> Iterator[str]:
    for title, table in (("Delivered, USD/t", prices.delivered), ("Ex works, USD/t", prices.ex_works)):
        countries = next(iter(table.values()), {})
        rows = [[country, *(f"{by_country[country]:,.2f}" for by_country in table.values())] for country in countries]
        yield from _table([[title, *table], *rows])


def _table(rows: list[list[str]]) -> Iterator[str]:
    if len(rows) > 1:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield ""
        for first, *rest in rows:
            yield "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])


def _listing(title: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield f"\n{title}"
        yield from (f"  {line}" for line in lines[:MOST_LINES])
    if len(lines) > MOST_LINES:
        yield f"  ... and {len(lines) - MOST_LINES:,} more, which --json lists."
