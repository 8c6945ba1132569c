"""An effect's report: its sentences and tables, and each main difference by year with its interval."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from sim.audit import story
from sim.ensemble.effects.figures import TOTAL, EffectRow, Side, estimates
from sim.ensemble.effects.findings import Findings
from sim.ensemble.effects.sides import WORLD, Place, Sides
from sim.ensemble.effects.telling import MEANINGS, as_story, cautions
from sim.pages.report import Band, Choices, Column, FanChart, Row, Section, Sheets, Table
from sim.pages.report.page import render_page, write_page
from sim.pages.views.formats import number, signed, span, words

_COUNTRIES_SHOWN = 10
_FOOTER = "A model's results, not a forecast. Mt is million tonnes. effects.csv has every place, measure and year."


def write_report(
    path: Path, sides: Sides, found: Findings, base: Side, policy: Side, rows: Sequence[EffectRow]
) -> None:
    told, scenario = as_story(sides, found), sides.base.scenario
    places = {x.name: x for x in (sides.home, sides.abroad, *sides.places()) if x}
    names = {key: scenario.countries[key].name if key in scenario.countries else key for key in places}
    charts = Sheets("place", {key: list(_charts(base, policy, place)) for key, place in places.items()})
    movers = [_movers(sides, rows, measure) for measure in ("steel_mt", "co2_direct_mt")]
    page = render_page(
        told.title,
        "",
        [
            Section("Year by year", (), "The policy less the base, in the chosen place.", [charts]),
            Section("Totals", [*movers, *map(_table, told.tables)]),
        ],
        kicker=f"Heatlog effect \N{MIDDLE DOT} {span(scenario.start_year, scenario.end_year)}",
        findings=told.paragraphs,
        notices=list(cautions(sides)),
        footer=_FOOTER,
        choices=Choices(places=names),
    )
    write_page(path, page)


def _table(table: story.Table) -> Table:
    rows = tuple(Row(tuple(map(str, row))) for row in table.rows)
    return Table(title=table.title, columns=tuple(map(Column, table.columns)), rows=rows, note=table.note, wide=True)


def _charts(base: Side, policy: Side, place: Place) -> Iterator[FanChart]:
    for measure, (what, unit) in MEANINGS.items():
        found = zip(base.years, estimates(base.by_year(measure, place), policy.by_year(measure, place)), strict=True)
        known = {year: x for year, x in found if x.difference == x.difference}
        if measure != "steel_exports_mt" or place.name != WORLD:
            band = Band("95% interval", tuple(x.low for x in known.values()), tuple(x.high for x in known.values()))
            yield FanChart(
                title=words(what.removeprefix("the mean ")),
                unit=f"Difference, {unit}",
                years=tuple(known),
                median=tuple(x.difference for x in known.values()),
                bands=(band,),
                centre="Mean",
            )


def _movers(sides: Sides, rows: Sequence[EffectRow], measure: str) -> Table:
    countries = sides.base.scenario.countries
    moved = [x for x in rows if (x.measure, x.year) == (measure, TOTAL) and x.distinct and x.place in countries]
    largest = sorted(moved, key=lambda x: -abs(x.difference or 0))[:_COUNTRIES_SHOWN]
    return Table(
        title=f"Largest distinct changes in {MEANINGS[measure][0]}",
        unit="Mt over all years",
        columns=(Column("Country"), *(Column(heading, "number") for heading in ("Base", "Difference", "95% interval"))),
        rows=tuple(
            Row((countries[x.place].name, number(x.base), signed(x.difference), f"{signed(x.low)} to {signed(x.high)}"))
            for x in largest
        ),
        empty="No country's is distinct.",
    )
