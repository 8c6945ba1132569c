"""Headlines, and the charts by year of output, emissions and prices."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from attrs import evolve

from events.inputs.technology import Product
from sim.pages.views import measures as m
from sim.pages.views import palette
from sim.pages.views.figures import Figure, Headline, Series, Values, YearChart
from sim.pages.views.formats import CO2, MINUS, number, signed, span, words
from sim.pages.views.measures import Measure
from sim.pages.views.selection import WORLD, Extract, Selection

DIFFERENCE = f"B {MINUS} A"
STEEL_FIRST: tuple[Product, ...] = ("steel", "iron")
PRICED_PARTS = 6  # more lines than this cannot be told apart


def headlines(selection: Selection, year: int) -> list[Headline]:
    run, start = selection.first, selection.years[0]
    tiles = []
    for measure in (m.STEEL, m.DIRECT, m.INTENSITY, m.EAF_SHARE, m.PRICE):
        then = f"; {number(run.read(measure, start))} in {start}" if year > start else ""
        values = [one.read(measure, year) for one in selection.runs]
        tiles.append(_headline(measure.label, measure.unit, values, f"in {year}{then}", f" in {year}"))
    spent = [sum(one.read(m.INVESTMENT, y) or 0.0 for y in range(start, year + 1)) for one in selection.runs]
    return [*tiles, _headline(f"Investment {span(start, year)}", m.INVESTMENT.unit, spent, "capex after subsidy", "")]


def _headline(label: str, unit: str, values: Sequence[float | None], remark: str, when: str) -> Headline:
    """A tile: one run's figure and the remark, or the second run's figure against the first's."""
    if len(values) == 1:
        return Headline(label, number(values[0]), unit, remark)
    a, b = values
    change = None if a is None or b is None else b - a
    return Headline(label, number(b), unit, f"in B, against {number(a)} in A\n{DIFFERENCE}{when}: {signed(change)}")


def stacks(
    selection: Selection,
    title: str,
    unit: str,
    series: Callable[[Extract], Sequence[Series]],
    empty: str = "None in this place.",
    totalled: bool = True,
) -> list[Figure]:
    """A stacked chart of each run on one axis and, for two runs, one of their difference."""
    blank = YearChart(
        title="", unit=unit, years=selection.axis, series=(), stacked=True, totalled=totalled, empty=empty
    )
    charts = [evolve(blank, title=run.titled(title), series=tuple(series(run))) for run in selection.runs]
    if not selection.compares:
        return [*charts]
    reach = tuple(tick for chart in charts for tick in chart.axis)
    change = evolve(
        charts[0],
        title=f"{title} \N{MIDDLE DOT} {DIFFERENCE}",
        series=tuple(_differences(selection, charts[0].series, charts[1].series)),
        empty="The runs do not differ in this.",
        wide=True,
    )
    return [*(evolve(chart, reach=reach) for chart in charts), change]


def _differences(selection: Selection, first: Sequence[Series], second: Sequence[Series]) -> Iterator[Series]:
    before, after = ({(s.name, s.colour): s.values for s in series} for series in (first, second))
    none: Values = (0.0,) * len(selection.axis)
    for key in before | after:
        pairs = zip(selection.axis, before.get(key, none), after.get(key, none), strict=True)
        values = tuple(round((b or 0) - (a or 0), 6) if year in selection.years else None for year, a, b in pairs)
        if any(values):
            yield Series(*key, values)


def lines(
    selection: Selection, title: str, unit: str, series: Callable[[Extract], Sequence[Series]], note: str = ""
) -> YearChart:
    """A line chart, in which the first of two runs is dashed."""
    drawn = [
        evolve(one, name=f"{one.name}, {run.letter}", dashed=run is selection.first) if run.letter else one
        for run in selection.runs
        for one in series(run)
        if any(value is not None for value in one.values)
    ]
    return YearChart(title=title, unit=unit, years=selection.axis, series=tuple(drawn), note=note)


def measure_chart(selection: Selection, measure: Measure, unit: str, note: str = "") -> YearChart:
    series = [
        Series(
            run.name if run.letter else selection.place_name, colour, selection.values(run, measure), run.letter == "A"
        )
        for run, colour in zip(selection.runs, palette.RUNS, strict=False)
    ]
    return YearChart(title=measure.label, unit=unit, years=selection.axis, series=tuple(series), note=note)


def _of_measures(selection: Selection, *shown: Measure) -> Callable[[Extract], list[Series]]:
    coloured = list(zip(shown, palette.CATEGORIES, strict=False))
    return lambda run: [
        Series(one.label, colour, selection.values(run, one), one is m.DEMAND) for one, colour in coloured
    ]


def _of_technologies(selection: Selection, column: str, *products: str) -> Callable[[Extract], Sequence[Series]]:
    def series(run: Extract) -> Sequence[Series]:
        amounts = ((r.technology, r.year, getattr(r, column)) for r in run.technologies if r.product in products)
        return selection.by_technology(selection.summed(run, amounts))

    return series


def production(selection: Selection) -> list[Figure]:
    """Iron goes into steel, so the two are never stacked together."""
    figures = []
    for word in ("output", "capacity"):
        for product in STEEL_FIRST:
            series = _of_technologies(selection, f"{word}_mt", product)
            title, empty = f"{words(product)} {word} by technology", f"No {product} {word} in this place."
            figures += stacks(selection, title, "Mt a year", series, empty=empty)
    balance = _of_measures(selection, m.STEEL, m.DEMAND, m.CAPACITY)
    return [
        *figures,
        lines(selection, "Steel output, demand and capacity", "Mt a year", balance),
        measure_chart(selection, m.EAF_SHARE, "% of steel output"),
        *_by_part(selection, m.STEEL, "Mt a year"),
    ]


def emissions(selection: Selection) -> list[Figure]:
    unit, by_technology = f"Mt {CO2} a year", _of_technologies(selection, "co2_direct_mt", *STEEL_FIRST)
    scopes = _of_measures(selection, m.DIRECT, m.INDIRECT, m.UPSTREAM, m.CAPTURED)
    after_capture = f"Scopes 1, 2 and 3. Direct {CO2} is what is left after capture."
    where = "Ironmaking included. Traded iron counts where it is made."
    return [
        *stacks(selection, f"{m.DIRECT.label} by technology", unit, by_technology),
        *_by_part(selection, m.DIRECT, unit),
        lines(selection, "Emissions by scope", unit, scopes, after_capture),
        measure_chart(selection, m.INTENSITY, f"t {CO2} per t of crude steel", where),
    ]


def _by_part(selection: Selection, measure: Measure, unit: str) -> list[Figure]:
    if len(selection.parts) < 2:
        return []
    return stacks(selection, f"{measure.label} by place", unit, lambda run: selection.by_part(run, measure))


def prices(selection: Selection) -> list[Figure]:
    def world(run: Extract) -> list[Series]:
        steel = selection.over_years(run, lambda year: run.summary[year].steel_price_usd_t)
        iron = selection.over_years(run, lambda year: run.summary[year].iron_price_usd_t)
        series = [Series("Steel", palette.BLUE, steel), Series("Iron", palette.VERMILION, iron)]
        if run.place != WORLD:
            series.append(Series(f"Steel in {selection.place_name}", palette.GREEN, selection.values(run, m.PRICE)))
        return series

    def local(run: Extract) -> Sequence[Series]:
        return selection.by_part(run, m.PRICE)[: PRICED_PARTS // len(selection.runs)]

    curve = "The cost of the marginal furnace, plus a premium when capacity is short."
    curve = "The mean of countries' prices, weighted by output." if selection.last.scenario.offer_curves else curve
    weighted = "The largest makers. A group's price is its countries' mean, weighted by demand."
    paid = "The mean that furnaces paid, with freight and duties."
    return [
        lines(selection, "World prices", "USD per t", world, curve),
        evolve(lines(selection, "Steel price by place", "USD per t", local, weighted), reach=()),
        lines(selection, "Raw materials, delivered", "USD per t", lambda run: _raw_materials(selection, run), paid),
        measure_chart(selection, m.CARBON_PAID, "Billion USD a year", "After free allocation; without border charges."),
    ]


def _raw_materials(selection: Selection, run: Extract) -> list[Series]:
    raw = sorted({n for one in selection.runs for n, x in one.scenario.commodities.items() if not x.product})
    tonnes, paid = Counter[tuple[str, int]](), Counter[tuple[str, int]]()
    for iso3 in run.members:
        tonnes.update(run.filed.raw_materials[iso3][0])
        paid.update(run.filed.raw_materials[iso3][1])

    def values(name: str) -> Values:
        return selection.over_years(run, lambda y: paid[name, y] / tonnes[name, y] if tonnes[name, y] else None)

    colours = palette.CATEGORIES
    return [Series(words(name), colours[index % len(colours)], values(name)) for index, name in enumerate(raw)]
