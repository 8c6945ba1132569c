"""Trade over time and between regions, the CO2 in it, and what is collected on it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from sim.pages.views import palette
from sim.pages.views.figures import Column, Figure, Row, Series, Table
from sim.pages.views.formats import CO2, MINUS, words
from sim.pages.views.selection import WORLD, Extract, Selection, rows_in
from sim.pages.views.trends import DIFFERENCE, stacks
from sim.results.tables.rows import MILLION, TradeRow

_Amounts = Callable[[Extract], Iterator[tuple[str, int, float]]]
_GOODS = {"Steel": palette.BLUE, "Iron": palette.VERMILION, "Scrap": palette.GREEN}
_WAYS = {"Exports": palette.BLUE, "Imports": palette.ORANGE}
_TAKINGS = {"Tariffs": palette.BLUE, "Border charges": palette.GREEN}


def over_time(selection: Selection) -> list[Figure]:
    """A group's imports and exports are those that cross its own border."""

    def chart(
        title: str, unit: str, colours: Mapping[str, str], amounts: _Amounts, totalled: bool = True
    ) -> list[Figure]:
        def series(run: Extract) -> Sequence[Series]:
            totals = selection.summed(run, amounts(run))
            return [Series(name, colour, totals[name]) for name, colour in colours.items() if name in totals]

        return stacks(selection, title, unit, series, empty="None.", totalled=totalled)

    def tonnes(run: Extract) -> Iterator[tuple[str, int, float]]:
        return ((goods, row.year, row.t / MILLION) for row in _imports(run) if (goods := _goods(row)))

    def balance(run: Extract) -> Iterator[tuple[str, int, float]]:
        for row in run.trade:
            if row.product == "steel" and (out := row.origin in run.members) != (row.destination in run.members):
                yield "Exports" if out else "Imports", row.year, (row.t if out else -row.t) / MILLION

    def embedded(run: Extract) -> Iterator[tuple[str, int, float]]:
        return ((words(row.product), row.year, row.embedded_co2_t / MILLION) for row in _imports(run) if row.product)

    def takings(run: Extract) -> Iterator[tuple[str, int, float]]:
        for row in _imports(run):
            yield "Tariffs", row.year, row.tariff_usd / 1e9
            yield "Border charges", row.year, row.border_charge_usd / 1e9

    what, both_ways = "trade", []
    if selection.place != WORLD:
        what = "imports"
        both_ways = chart("Steel exports and imports", "Mt a year; imports below zero", _WAYS, balance, False)
    return [
        *both_ways,
        *chart(f"{words(what)} by product", "Mt a year", _GOODS, tonnes),
        *chart(f"{CO2} embedded in {what}", f"Mt {CO2} a year", _GOODS, embedded),
        *chart(f"Tariffs and border charges on {what}", "Billion USD a year", _TAKINGS, takings),
    ]


def matrix(selection: Selection, year: int) -> Table:
    """Steel that crosses a border, from region to region."""
    tonnes = Counter[tuple[str, str]]()
    for run in selection.runs:
        sign, countries = -1 if run.letter == "A" else 1, run.scenario.countries
        for row in rows_in(run.trade, year):
            if row.product == "steel":
                tonnes[countries[row.origin].region, countries[row.destination].region] += sign * row.t
    style = "+,.1f" if selection.compares else ",.1f"
    origins, destinations = (sorted({route[end] for route in tonnes}) for end in (0, 1))
    rows = []
    for origin in origins:
        sent = [tonnes[origin, to] for to in destinations]
        mt = [t / MILLION for t in (*sent, sum(sent))]
        rows.append(Row((origin, *(format(x, style).replace("-", MINUS) if round(x, 1) else "0" for x in mt))))
    return Table(
        title=f"Steel trade between regions, {year}" + f" \N{MIDDLE DOT} {DIFFERENCE}" * selection.compares,
        unit="Mt, from the region of the row to that of the column",
        columns=(Column("From"), *(Column(name, "number") for name in (*destinations, "All"))),
        rows=tuple(rows),
        note="The diagonal is trade between a region's countries.",
        empty="No steel crosses a border.",
        wide=True,
    )


def _imports(run: Extract) -> Iterator[TradeRow]:
    return (
        x for x in run.trade if run.place == WORLD or (x.destination in run.members and x.origin not in run.members)
    )


def _goods(row: TradeRow) -> str:
    return words(row.product) or ("Scrap" if row.commodity.startswith("scrap") else "")
