"""A study's report: fan charts for each variant on shared axes, and the plants most likely to close or switch."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from sim.audit.wording import counted
from sim.engine.running import versions
from sim.ensemble.spread import FATES, Spread, paired_differences, percentiles
from sim.ensemble.study import Study
from sim.pages.report import Band, Column, FanChart, Headline, Row, Section, Table
from sim.pages.report.page import render_page, write_page
from sim.pages.views import palette
from sim.pages.views.formats import BLANK, CO2, number, shortened, signed, span

_CHARTED = 12  # variants; the CSV files hold them all
_LISTED = 200
_PLANTS = 15
_FAILURES = 20
_ENOUGH_MEMBERS = 20  # with fewer, the 5th and 95th percentiles lie next to the extremes
_FOOTER = (
    "Made by Heatlog. The bands show the luck of the agents' draws under fixed inputs. They leave out all doubt "
    "about the inputs and the model, and are not a forecast. Mt is million tonnes. Hover over a chart for its figures."
)


class Shown(NamedTuple):
    measure: str
    title: str
    unit: str
    factor: float = 1.0


_TOTAL_CO2 = Shown("co2_direct_cumulative_mt", f"Cumulative direct {CO2}", "Mt")
KEY_MEASURES = (
    Shown("co2_direct_mt", f"Direct {CO2}", "Mt"),
    Shown("eaf_share", "Electric steel", "%", 100),
    Shown("steel_price_usd_t", "Steel price", "USD/t"),
    Shown("capex_cumulative_musd", "Cumulative investment", "bn USD", 1e-3),
)
_FANS = (
    *KEY_MEASURES,
    Shown("pig_iron_mt", "Blast-furnace iron", "Mt"),
    Shown("dri_mt", "Direct-reduced iron", "Mt"),
    Shown("steel_capacity_mt", "Steel capacity", "Mt"),
    Shown("unmet_mt", "Unmet demand", "Mt"),
)


def write_report(path: Path, study: Study, spreads: Sequence[Spread], errors: Mapping[str, str]) -> None:
    filled = [spread for spread in spreads if spread.members]
    charted, varied = filled[:_CHARTED], len(spreads) > 1
    fans = [_fans(shown, charted) for shown in _FANS]
    sections = [Section("Variants", _comparison(filled[:_LISTED]))] if varied and filled else []
    for spread, *charts in zip(charted, *fans, strict=True):
        title = f"Variant {spread.variant.number}" if varied else "Results"
        size = f"{counted(spread.members, 'member')}. Not every axis starts at zero."
        lead = ": ".join(filter(None, [spread.variant.label, size]))
        sections.append(Section(title, [*charts, _plants(spread)], lead))
    page = render_page(
        study.scenario.name,
        study.scenario.description,
        [*sections, Section("Members", [*_failures(errors), _inputs(study)])],
        headlines=list(_headlines(filled[0])) if filled and not varied else (),
        kicker=f"Heatlog ensemble \N{MIDDLE DOT} {counted(study.size, 'member')}",
        notices=list(cautions(study, spreads, errors)),
        footer=_FOOTER,
    )
    write_page(path, page)


def cautions(study: Study, spreads: Sequence[Spread], errors: Mapping[str, str]) -> Iterator[str]:
    """What a reader must know before quoting a figure."""
    if errors:
        yield f"{len(errors):,} of {counted(study.size, 'member')} failed. Leaving them out may bias the figures."
    if violations := sum(spread.violations for spread in spreads):
        yield f"The market's audit failed in {counted(violations, 'member')}. `heatlog verify` shows where."
    if len(study.seeds) < _ENOUGH_MEMBERS:
        yield f"With {counted(len(study.seeds), 'seed')}, percentiles and probabilities are rough. Raise --seeds."
    if len(spreads) > _CHARTED:
        yield f"The report charts {_CHARTED} variants at most, and lists {_LISTED}. The CSV files hold them all."
    if study.variants[0].fleet.kind == "stand-in":
        yield "The plants are a stand-in made from national totals: no probability here is that of a real plant."


def last_range(spread: Spread, shown: Shown) -> str:
    """The median in the last year, with the 5th and 95th percentiles."""
    found = percentiles(shown.factor * spread.of(shown.measure, spread.years[-1]))
    return f"{number(found.p50)} ({number(found.p5)} to {number(found.p95)})" if found.members else BLANK


def _headlines(spread: Spread) -> Iterator[Headline]:
    for shown in (*KEY_MEASURES, _TOTAL_CO2):
        found = percentiles(shown.factor * spread.of(shown.measure, spread.years[-1]))
        remark = f"median; 5th to 95th: {number(found.p5)} to {number(found.p95)}"
        yield Headline(f"{shown.title}, {spread.years[-1]}", number(found.p50), shown.unit, remark)


def _fans(shown: Shown, spreads: Sequence[Spread]) -> list[FanChart]:
    """Each variant's chart, on one axis without zero: a world total's bands would else hide under the median."""
    charts = [_fan(shown, spread, colour) for spread, colour in zip(spreads, palette.CATEGORIES, strict=False)]
    reach = tuple(end for chart in charts for band in chart.bands for end in (*band.low, *band.high))
    return [evolve(chart, reach=reach) for chart in charts] if len(set(reach)) > 1 else charts


def _fan(shown: Shown, spread: Spread, colour: str) -> FanChart:
    by_year = {year: percentiles(shown.factor * spread.of(shown.measure, year)) for year in spread.years}
    known = {year: found for year, found in by_year.items() if found.members}

    def line(name: str) -> tuple[float, ...]:
        return tuple(getattr(found, name) for found in known.values())

    bands = (
        Band("5th to 95th percentile", line("p5"), line("p95")),
        Band("25th to 75th percentile", line("p25"), line("p75")),
    )
    return FanChart(
        title=shown.title, unit=shown.unit, years=tuple(known), median=line("p50"), bands=bands, colour=colour
    )


def _comparison(spreads: Sequence[Spread]) -> list[Table]:
    base, measures = spreads[0], (*KEY_MEASURES, _TOTAL_CO2)
    year = base.years[-1]
    columns = (Column("Variant"), *(Column(f"{shown.title}, {shown.unit}", "number") for shown in measures))
    alike = all(spread.years == base.years for spread in spreads)
    levels = Table(
        title=f"Results in {year}" if alike else "Results in each variant's last year",
        unit="Median (5th to 95th percentile)",
        columns=columns,
        rows=tuple(Row((_name(spread), *(last_range(spread, shown) for shown in measures))) for spread in spreads),
        wide=True,
    )
    changes = [
        Row((_name(spread), *(_change(s.factor * paired_differences(spread, base, s.measure, year)) for s in measures)))
        for spread in spreads[1:]
        if spread.years == base.years
    ]
    note = "Members with one seed share their luck, so each is set against its twin before percentiles are taken."
    title = f"Difference from variant {base.variant.number} in {year}"
    return [levels, *([evolve(levels, title=title, rows=tuple(changes), note=note)] if changes else [])]


def _name(spread: Spread) -> str:
    return f"{spread.variant.number}. {shortened(spread.variant.label, 120)}"


def _change(differences: NDArray[np.float64]) -> str:
    found = percentiles(differences)
    return f"{signed(found.p50)} ({signed(found.p5)} to {signed(found.p95)})" if found.members else BLANK


def _plants(spread: Spread) -> Table:
    ranked = []
    for plant in spread.variant.fleet.plants:
        chances = [spread.chances(fate, plant.id)[-1] for fate in FATES]
        capacity_mt = sum(furnace.capacity_t for furnace in plant.furnaces) / 1e6
        if any(chances):
            cells = plant.name, plant.country, number(capacity_mt), *map(_percent, chances)
            ranked.append((capacity_mt * max(chances), Row(cells)))
    headings = "Iron and steel capacity, Mt", "Closes", "Closes a furnace", "Switches a furnace"
    return Table(
        title=f"Plants likely to close or switch by {spread.years[-1]}",
        unit="Share of members",
        columns=(Column("Plant"), Column("Country"), *(Column(heading, "number") for heading in headings)),
        rows=tuple(row for _, row in sorted(ranked, key=lambda entry: -entry[0])[:_PLANTS]),
        note="Ranked by capacity times highest probability; plants.csv has every opening plant and year. "
        "These follow from the scenario's costs, not from a plant's own books or plans.",
        empty="No plant of the opening fleet closes or switches a furnace in any member.",
        wide=True,
    )


def _percent(share: float) -> str:
    """Only never is 0%, and only always is 100%."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _failures(errors: Mapping[str, str]) -> Iterator[Table]:
    if errors:
        rows = tuple(Row((name, shortened(error, 400))) for name, error in list(errors.items())[:_FAILURES])
        columns = Column("", "label"), Column("")
        yield Table(title="Failed members", columns=columns, rows=rows, note="members.csv lists them all.", wide=True)


def _inputs(study: Study) -> Table:
    scenario, fleet = study.scenario, study.variants[0].fleet
    facts = {
        "Seeds": span(study.seeds[0], study.seeds[-1]),
        "Varied": "\n".join(study.variants[0].values) or "Nothing",
        "Years": span(scenario.start_year, scenario.end_year),
        "Fleet": fleet.source,
        "Made with": ", ".join(f"{name} {version}" for name, version in versions().items()),
    }
    return Table(
        title="The study",
        columns=(Column("", "label"), Column("")),
        rows=tuple(map(Row, facts.items())),
        note="Each member's log holds all its inputs, and members.csv its digest. `heatlog report` shows one member.",
        wide=True,
    )
