"""The use of scrap and of each fuel, by year."""

from sim.pages.views import palette
from sim.pages.views.figures import Figure, Series, YearChart
from sim.pages.views.formats import words
from sim.pages.views.measures import Measure
from sim.pages.views.selection import Extract, Selection
from sim.pages.views.trends import measure_chart

_UNITS = {"t": ("Mt", 1e6), "kg": ("Mt", 1e9), "gj": ("PJ", 1e6), "mwh": ("TWh", 1e6), "kwh": ("TWh", 1e9)}
_SCRAP = Measure("Scrap charged", "Mt", lambda rows: sum(row.scrap_mt or 0.0 for row in rows))


def resources(selection: Selection) -> list[Figure]:
    scrap = (
        [measure_chart(selection, _SCRAP, "Mt a year")] if all(run.scenario.scraps for run in selection.runs) else []
    )
    carriers = dict.fromkeys(name for run in selection.runs for name in run.scenario.energy)
    return [*scrap, *(_carrier(selection, name) for name in carriers)]


def _carrier(selection: Selection, carrier: str) -> YearChart:
    """The use of an energy carrier, whose name ends in its unit."""
    fuel, _, own_unit = carrier.rpartition("_")
    unit, size = _UNITS.get(own_unit.casefold(), (f"Million {own_unit if fuel else 'units'}", 1e6))

    def series(run: Extract, colour: str) -> Series:
        used = selection.summed(run, ((carrier, x.year, x.amount / size) for x in run.energy if x.carrier == carrier))
        values = used.get(carrier) or selection.over_years(run, lambda _: 0.0)
        return Series(run.name if run.letter else selection.place_name, colour, values, run.letter == "A")

    drawn = tuple(map(series, selection.runs, palette.RUNS))
    return YearChart(
        title=f"{words(fuel or carrier)} used",
        unit=f"{unit} a year",
        years=selection.axis,
        series=drawn if any(value for one in drawn for value in one.values) else (),
        empty="None is used here.",
    )
