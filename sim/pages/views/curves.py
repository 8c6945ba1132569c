"""A year's cost curves, with demand and price marked."""

from collections import defaultdict
from itertools import accumulate, cycle
from itertools import product as each_with

from attrs import evolve

from events.inputs.technology import Product
from sim.pages.views import measures as m
from sim.pages.views import palette
from sim.pages.views.figures import CostCurve, Figure, Key, Step
from sim.pages.views.formats import number, words
from sim.pages.views.selection import WORLD, Extract, Selection, rows_in
from sim.pages.views.trends import STEEL_FIRST
from sim.results.tables.rows import MILLION, FurnaceRow

NOTE = (
    "A bar is a furnace group; an idle one stands at its estimated cost. "
    "Where the dearest 1% of capacity runs off the scale, it is cut."
)
_COMPONENTS = {
    "Materials": ("materials_usd",),
    "Energy": ("energy_usd",),
    "Carbon and storage": ("carbon_usd", "storage_usd"),
    "Fixed opex": ("fixed_usd",),
    "Debt service": ("debt_usd",),
}
_COMPONENT_COLOURS = (palette.OTHER, palette.ORANGE, palette.GREEN, palette.BLUE, palette.PINK)


def cost_curves(selection: Selection, year: int) -> list[Figure]:
    figures: list[Figure] = []
    for product, draw in each_with(STEEL_FIRST, (_curve, _by_region, _by_component)):
        curves = [draw(selection, run, product, year) for run in selection.runs]
        reach = [(curve.width_axis[-1], curve.axis[-1]) for curve in curves if curve.has_data]
        figures += [evolve(curve, reach=tuple(reach)) for curve in curves] if selection.compares else curves
    return figures


def _curve(selection: Selection, run: Extract, product: Product, year: int) -> CostCurve:
    rows = [r for r in rows_in(run.tables.furnaces, year) if r.product == product and r.iso3 in run.members]
    costed = sorted((r.curve_usd_t, r.furnace_id, r) for r in rows if r.curve_usd_t is not None and r.curve_t)
    ends = accumulate(row.curve_t for _, _, row in costed)
    steps = []
    for (cost, _, row), end in zip(costed, ends, strict=True):
        tip = (
            f"{row.plant}, {run.country(row.iso3)}\n{selection.labels[row.technology]}: {number(cost)} USD/t\n"
            f"Made {number(row.output_t / MILLION)} of {number(row.curve_t / MILLION)} Mt"
        )
        colour = selection.colours[row.technology]
        steps.append(Step(row.plant_id, tip, colour, (end - row.curve_t) / MILLION, end / MILLION, cost, row.iso3))
    keys = selection.technology_keys(row.technology for _, _, row in costed)
    return _drawn(selection, run, product, year, steps, keys, NOTE)


def _by_region(selection: Selection, run: Extract, product: Product, year: int) -> CostCurve:
    regions = sorted({country.region for one in selection.runs for country in one.scenario.countries.values()})
    colours, bars = dict(zip(regions, cycle(palette.CATEGORIES))), []
    for (iso3, technology), rows in _alike(run, product, year).items():
        if width_t := sum([row.curve_t for row in rows if row.curve_usd_t is not None]):
            cost = sum([(row.curve_usd_t or 0.0) * row.curve_t for row in rows]) / width_t
            bars.append((cost, iso3, technology, width_t / MILLION))
    steps, start = [], 0.0
    for cost, iso3, technology, mt in sorted(bars):
        tip = f"{run.country(iso3)}\n{selection.labels[technology]}: {number(cost)} USD/t on {number(mt)} Mt"
        steps.append(
            Step("", tip, colours[run.scenario.countries[iso3].region], start, start := start + mt, cost, iso3)
        )
    keys = [Key(name, colours[name]) for name in sorted({run.scenario.countries[step.iso3].region for step in steps})]
    note = "A bar is one technology in one country, at its mean cost."
    return _drawn(selection, run, product, year, steps, keys, note, " by region")


def _by_component(selection: Selection, run: Extract, product: Product, year: int) -> CostCurve:
    bars = []
    for (iso3, technology), rows in _alike(run, product, year).items():
        if made_t := sum([row.output_t for row in rows]):
            parts = [
                sum([getattr(row, x) for row in rows for x in columns]) / made_t for columns in _COMPONENTS.values()
            ]
            bars.append((sum(parts), iso3, technology, made_t / MILLION, parts))
    steps, start, keys = [], 0.0, [Key(*key) for key in zip(_COMPONENTS, _COMPONENT_COLOURS, strict=True)]
    for _, iso3, technology, mt, parts in sorted(bars):
        who = f"{run.country(iso3)}, {selection.labels[technology]}"
        for key, usd_t, top in zip(keys, parts, accumulate(parts), strict=True):
            if usd_t:
                tip = f"{who}\n{key.name}: {number(usd_t)} USD/t"
                steps.append(Step("", tip, key.colour, start, start + mt, top, iso3, top - usd_t))
        start += mt
    note = "From the books, per tonne made. A bar is one technology in one country. Materials include iron."
    return evolve(
        _drawn(selection, run, product, year, steps, keys, note, " by component"), width_label="Output, Mt a year"
    )


def _alike(run: Extract, product: Product, year: int) -> dict[tuple[str, str], list[FurnaceRow]]:
    found = defaultdict(list)
    for row in rows_in(run.tables.furnaces, year):
        if row.product == product and row.iso3 in run.members:
            found[row.iso3, row.technology].append(row)
    return found


def _drawn(
    selection: Selection,
    run: Extract,
    product: Product,
    year: int,
    steps: list[Step],
    keys: list[Key],
    note: str,
    by: str = "",
) -> CostCurve:
    steel = product == "steel"
    demand = run.read(m.DEMAND if steel else m.IRON, year) or 0.0
    price = run.read(m.PRICE, year) if steel else run.summary[year].iron_price_usd_t
    return CostCurve(
        title=run.titled(f"{words(product)} cost curve{by}, {year}"),
        unit="USD per t",
        steps=tuple(steps),
        keys=tuple(keys),
        demand_mt=demand,
        demand_label=f"{'Demand' if steel else 'Output'}: {number(demand)} Mt",
        price_usd_t=price,
        price_label=f"{'Local' if steel and run.place != WORLD else 'World'} price: {number(price)} USD/t",
        note=note,
        empty=f"No {product} furnace stands here in {year}.",
        wide=not (selection.compares or by),
    )
