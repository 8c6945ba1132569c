"""The report of one run, or of two side by side."""

from pathlib import Path

from sim.files.writing import replacing
from sim.garbage import collector_paused
from sim.pages.report.page import render_page
from sim.pages.views import trends
from sim.pages.views.atlas import Layers, atlas
from sim.pages.views.curves import cost_curves
from sim.pages.views.decisions import decisions
from sim.pages.views.figures import Section
from sim.pages.views.formats import span
from sim.pages.views.inputs import inputs, notices
from sim.pages.views.selection import Extract, Selection, check_comparable
from sim.results.tables import Tables

FOOTER = (
    "Made by Heatlog from the log alone. These are a model's results under the inputs above, not a forecast. "
    "Mt is million tonnes. Hover over a chart for its figures."
)


@collector_paused()
def write_report(tables: Tables, path: Path, other: Tables | None = None) -> None:
    """With `other`, a comparison: `tables` is A, `other` is B, and differences are B less A."""
    if other is not None:
        check_comparable(tables, other)
    selection = Selection(tables, other)
    years = selection.years
    kind = "comparison" if selection.compares else "report"
    page = render_page(
        _title(selection),
        "\n".join(_introduction(run) for run in selection.runs),
        [*(_results(selection) if years else ()), Section("Inputs", inputs(selection))],
        headlines=trends.headlines(selection, years[-1]) if years else (),
        kicker=f"Heatlog {kind} \N{MIDDLE DOT} {span(years[0], years[-1])}" if years else f"Heatlog {kind}",
        notices=[*filter(None, map(_unfinished, selection.runs)), *notices(selection)],
        footer=FOOTER,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")


def _title(selection: Selection) -> str:
    """Two runs of one name go by their letters too."""
    names = [run.scenario.name for run in selection.runs]
    if len(set(names)) < len(names):
        names = [f"{name} ({run.letter})" for name, run in zip(names, selection.runs, strict=True)]
    return " against ".join(reversed(names))


def _results(selection: Selection) -> list[Section]:
    first, last = selection.years[0], selection.years[-1]
    return [
        Section("Production", trends.production(selection)),
        Section("Emissions", trends.emissions(selection)),
        Section("Plants and trade", atlas(selection, last, Layers())),
        Section("Prices", trends.prices(selection)),
        Section("Cost curves", cost_curves(selection, last)),
        Section("Decisions", decisions(selection, first, last)),
    ]


def _introduction(run: Extract) -> str:
    return f"{run.name}. {run.scenario.description}" if run.letter else run.scenario.description


def _unfinished(run: Extract) -> str:
    if run.scenario.end_year in run.summary:
        return ""
    reached = f"stops at {max(run.summary)}" if run.summary else "has no committed year"
    return f"{run.name} {reached}; its scenario runs to {run.scenario.end_year}."
