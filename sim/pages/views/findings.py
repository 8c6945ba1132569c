"""What a comparison of two runs comes to, in a few sentences."""

from collections.abc import Iterator

from sim.audit.differences import brief, changed_inputs
from sim.pages.views import measures as m
from sim.pages.views.formats import CO2, number, signed, span
from sim.pages.views.selection import Selection

_NAMED = 3


def findings(selection: Selection) -> Iterator[str]:
    a, b, years = selection.first, selection.last, selection.years
    if changes := changed_inputs(a.scenario, b.scenario):
        said = [f"{x.key} = {brief(x.b, 160)}" for x in changes[:_NAMED]]
        more = f"; and {len(changes) - _NAMED:,} more inputs" if changes[_NAMED:] else ""
        yield f"B differs from A in {'; '.join(said)}{more}."
    for measure, what in ((m.STEEL, "steel output"), (m.DIRECT, f"direct {CO2}")):
        totals = dict.fromkeys(sorted(a.members | b.members), 0.0)
        for sign, run in ((-1, a), (1, b)):
            for row in (row for year in years for row in run.countries[year]):
                totals[row.iso3] += sign * (measure.read([row]) or 0.0)
        moved = sorted((iso3 for iso3 in totals if round(totals[iso3], 3)), key=lambda iso3: -abs(totals[iso3]))
        base = sum(a.read(measure, year) or 0.0 for year in years)
        where = ", ".join(f"{b.country(x)} ({signed(totals[x])})" for x in moved[:_NAMED])
        change = f"{what} changes by {signed(sum(totals.values()))} Mt, on {number(base)} Mt in A"
        yield f"Over {span(years[0], years[-1])}, {change}" + (f"; most in {where}." if moved else ".")
    yield "Two single runs include noise. The command heatlog effect says which differences are distinct."
