"""A hindcast's report: the run beside what happened and the naive rules, with the worst misses first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from events.inputs.scenario import Scenario
from sim.inputs.history.folder import WORLD
from sim.pages.report.page import render_page, write_page
from sim.pages.views import palette
from sim.pages.views.figures import Column, Figure, Headline, Row, Section, Series, Table, YearChart
from sim.pages.views.formats import number, span
from sim.results.scores import RULES, Comparison, Score

_CHARTED = 8  # countries, for each measure
_MEASURES = {
    "steel_mt": ("Output", "Mt of crude steel"),
    "net_exports_mt": ("Net exports", "Mt of steel"),
    "eaf_share": ("Electric share", "Share of steel"),
    "dri_mt": ("Direct-reduced iron", "Mt"),
    "price_usd_t": ("Price", "2025 USD per t: cast steel in the run, hot-rolled coil as observed"),
    "traded_mt": ("Steel exports", "Mt"),
}
_FOOTER = (
    "The first year is fitted, and is not scored. Demand is an input, so world output proves nothing, and a country's "
    "error is that of its net trade. An error is the sum of absolute errors over the sum of output."
)

ByPlace = dict[str, list[Comparison]]


def write_hindcast_report(path: Path, scenario: Scenario, found: Score, rows: Sequence[Comparison]) -> None:
    names = {WORLD: "World", **{code: country.name for code, country in scenario.countries.items()}}
    series = defaultdict[str, ByPlace](lambda: defaultdict(list))
    for row in rows:
        series[row.measure][row.place].append(row)
    world = [_chart(_MEASURES[x][0], series[x][WORLD]) for x in ("price_usd_t", "traded_mt", "eaf_share", "dri_mt")]
    notes = Table(title="Notes", columns=(Column(""),), rows=tuple(Row((x,)) for x in found.notes), wide=True)
    sections = [
        Section("Score", [_scores(found), *world]),
        *(Section(_MEASURES[x][0], list(_by_country(series[x], names, found))) for x in list(_MEASURES)[:-1]),
        Section("What was assumed", [notes]),
    ]
    fleet = (
        "Furnaces come and go as they really did."
        if scenario.investment == "none"
        else "Investors decide, knowing only what stood or was being built."
    )
    page = render_page(
        f"Hindcast from {found.years[0]}",
        f"The model runs on the demand, input prices and policies of past years. {fleet}",
        sections,
        headlines=list(_headlines(found)),
        kicker=f"Heatlog hindcast \N{MIDDLE DOT} {span(*found.years)}",
        footer=_FOOTER,
        tabbed=True,
    )
    write_page(path, page)


def _headlines(found: Score) -> Iterator[Headline]:
    naive = [error for rule, error in found.output_error_pct.items() if rule != "run" and error is not None]
    if (error := found.output_error_pct["run"]) is not None:
        yield Headline("Error in country output", f"{error:.1f}", "%", f"The best naive rule: {min(naive):.1f}%")
    if found.price_correlation is not None:
        yield Headline("World price", f"{found.price_correlation:.2f}", "", "Correlation with export coil")
    for measure, scale, unit in (("eaf_share", 100, "%"), ("dri_mt", 1, "Mt")):
        run, observed = found.run_and_observed[measure]
        if run is not None and observed is not None:
            remark = f"Observed: {number(scale * observed)}"
            yield Headline(f"{_MEASURES[measure][0]} at the end", number(scale * run), unit, remark)


def _scores(found: Score) -> Table:
    rows = (
        Row((name, _shown(found.output_error_pct[x]), _shown(found.without_china_pct[x]))) for x, name in RULES.items()
    )
    return Table(
        title=f"Error in the output of {len(found.countries)} countries",
        unit="%",
        columns=(Column("Guess", "label"), Column("All", "number"), Column("Without China", "number")),
        rows=tuple(rows),
        wide=True,
    )


def _by_country(places: ByPlace, names: dict[str, str], found: Score) -> Iterator[Figure]:
    misses = {place: _miss(rows, "run") for place, rows in places.items() if place in found.countries}
    worst = sorted((place for place in misses if misses[place] is not None), key=lambda x: -(misses[x] or 0.0))
    yield from (_chart(names[place], places[place]) for place in worst[:_CHARTED])
    rules = [rule for rule in RULES if any(_miss(places[place], rule) is not None for place in worst)]
    if worst and places[worst[0]][0].measure != "price_usd_t":
        yield Table(
            title="Mean miss a year, the worst first",
            unit=_MEASURES[places[worst[0]][0].measure][1],
            columns=(Column("Country", "label"), *(Column(RULES[rule], "number") for rule in rules)),
            rows=tuple(Row((names[x], *(_shown(_miss(places[x], rule)) for rule in rules))) for x in worst),
            note="comparison.csv has every country and year.",
            wide=True,
        )


def _miss(rows: Sequence[Comparison], rule: str) -> float | None:
    gaps = [abs(getattr(x, rule) - x.observed) for x in rows[1:] if None not in (getattr(x, rule), x.observed)]
    return sum(gaps) / len(gaps) if gaps else None


def _chart(title: str, rows: Sequence[Comparison]) -> YearChart:
    lines = [("observed", "Observed", palette.INK), ("run", "Heatlog", palette.VERMILION)]
    colours = palette.OTHER, palette.MUTED, palette.RUNS[0]
    lines += [(rule, RULES[rule], colour) for rule, colour in zip(list(RULES)[1:], colours, strict=False)]
    series = [
        Series(name, colour, tuple(getattr(row, x) for row in rows), x not in ("observed", "run"))
        for x, name, colour in lines
    ]
    shown = tuple(one for one in series if any(value is not None for value in one.values))
    return YearChart(
        title=title, unit=_MEASURES[rows[0].measure][1], years=tuple(row.year for row in rows), series=shown
    )


def _shown(value: float | None) -> str:
    return "" if value is None else f"{value:,.2f}"
