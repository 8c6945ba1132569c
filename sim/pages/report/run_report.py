"""The report of one run, or of two side by side."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from sim.files.ownership import check_replaceable, is_page
from sim.pages.report.page import Choices, render_page, write_page
from sim.pages.views import atlas, trade, trends
from sim.pages.views.curves import cost_curves
from sim.pages.views.decisions import decisions
from sim.pages.views.figures import Figure, Section, Sheets
from sim.pages.views.findings import findings
from sim.pages.views.formats import span
from sim.pages.views.inputs import inputs, notices
from sim.pages.views.resources import resources
from sim.pages.views.selection import WORLD, Extract, Selection, check_comparable, places
from sim.results.tables import Tables

FOOTER = (
    "Made by Heatlog from the log alone. These are a model's results under the inputs above, not a forecast. "
    "Mt is million tonnes. Hover over a chart for its figures."
)


def write_report(tables: Tables, path: Path, other: Tables | None = None) -> None:
    """Write a run's report, or with `other` a comparison: `tables` is A, `other` is B, and differences are B less A."""
    if other is not None:
        check_comparable(tables, other)
    selection = Selection(tables, other)
    years = selection.years
    selections = {place: selection.of_place(place) for place in places(*(run.scenario for run in selection.runs))}
    kind = "comparison" if selection.compares else "report"
    page = render_page(
        _title(selection),
        "\n".join(_introduction(run) for run in selection.runs),
        [*(_results(selections) if years else ()), Section("Inputs", inputs(selection))],
        headlines=trends.headlines(selection, years[-1]) if years else (),
        kicker=f"Heatlog {kind} \N{MIDDLE DOT} {span(years[0], years[-1])}" if years else f"Heatlog {kind}",
        notices=[*filter(None, map(_unfinished, selection.runs)), *notices(selection)],
        footer=FOOTER,
        findings=list(findings(selection)) if selection.compares else (),
        choices=_choices(selections) if years else None,
        tabbed=True,
    )
    check_replaceable(path, is_page)
    write_page(path, page)


def _title(selection: Selection) -> str:
    """Two runs of one name go by their letters too."""
    names = [run.scenario.name for run in selection.runs]
    if len(set(names)) < len(names):
        names = [f"{name} ({run.letter})" for name, run in zip(names, selection.runs, strict=True)]
    return " against ".join(reversed(names))


def _choices(selections: Mapping[str, Selection]) -> Choices:
    world = selections[WORLD]
    pairs = {f"{place} {year}": (one, year) for place, one in selections.items() for year in world.years}
    return Choices(
        places=places(*(run.scenario for run in world.runs)),
        years=world.years,
        headlines={key: trends.headlines(one, year) for key, (one, year) in pairs.items()},
        extents={place: (sorted(one.last.members), atlas.extent(one.last)) for place, one in selections.items()},
        flows={key: atlas.largest_flows(one.last, year, "steel") for key, (one, year) in pairs.items()},
    )


def _results(selections: Mapping[str, Selection]) -> list[Section]:
    world, layers = selections[WORLD], atlas.Layers()
    years = world.years

    def by_place(figures: Callable[[Selection], Sequence[Figure]]) -> Sheets:
        return Sheets("place", {place: figures(one) for place, one in selections.items()})

    def by_year(figures: Callable[[int], Sequence[Figure]]) -> Sheets:
        return Sheets("year", {str(year): figures(year) for year in years})

    rankings = {
        f"{place} {year}": [
            *[atlas.countries(one, year, layers.measure)] * (len(one.last.members) > 1),
            atlas.routes(one, year, "steel"),
        ]
        for place, one in selections.items()
        for year in years
    }
    sheets = {
        "Production": [by_place(trends.production)],
        "Emissions": [by_place(trends.emissions)],
        "Map": [by_year(lambda year: [atlas.any_places_map(world, year)]), Sheets("place year", rankings)],
        "Trade": [by_place(trade.over_time), by_year(lambda year: [trade.matrix(world, year)])],
        "Scrap and energy": [by_place(resources)],
        "Prices": [by_place(trends.prices)],
        "Cost curves": [by_year(lambda year: cost_curves(world, year))],
        "Decisions": [by_place(lambda one: decisions(one, years[0], years[-1]))],
    }
    leads = {"Cost curves": "The world's curves, with the chosen place in colour.", "Map": "Ctrl and scroll to zoom."}
    return [Section(title, (), leads.get(title, ""), own) for title, own in sheets.items()]


def _introduction(run: Extract) -> str:
    return f"{run.name}. {run.scenario.description}" if run.letter else run.scenario.description


def _unfinished(run: Extract) -> str:
    if run.scenario.end_year in run.summary:
        return ""
    reached = f"stops at {max(run.summary)}" if run.summary else "has no committed year"
    return f"{run.name} {reached}; its scenario runs to {run.scenario.end_year}."
