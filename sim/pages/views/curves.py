"""A year's cost curves, with demand and price marked."""

from itertools import accumulate

from attrs import evolve

from events.technology import Product
from sim.pages.views import measures as m
from sim.pages.views.figures import CostCurve, Figure, Step
from sim.pages.views.formats import number, words
from sim.pages.views.selection import WORLD, Extract, Selection, rows_in
from sim.pages.views.trends import STEEL_FIRST
from sim.results.tables.rows import MILLION

NOTE = (
    "A bar is a furnace group; an idle one stands at its estimated cost. "
    "Where the dearest 1% of capacity runs off the scale, it is cut."
)


def cost_curves(selection: Selection, year: int) -> list[Figure]:
    figures: list[Figure] = []
    for product in STEEL_FIRST:
        curves = [_curve(selection, run, product, year) for run in selection.runs]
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
        steps.append(Step(row.plant_id, tip, colour, (end - row.curve_t) / MILLION, end / MILLION, cost))
    steel = product == "steel"
    demand = run.read(m.DEMAND if steel else m.IRON, year) or 0.0
    price = run.read(m.PRICE, year) if steel else run.summary[year].iron_price_usd_t
    return CostCurve(
        title=run.titled(f"{words(product)} cost curve, {year}"),
        unit="USD per t",
        steps=tuple(steps),
        keys=tuple(selection.technology_keys(row.technology for _, _, row in costed)),
        demand_mt=demand,
        demand_label=f"{'Demand' if steel else 'Output'}: {number(demand)} Mt",
        price_usd_t=price,
        price_label=f"{'Local' if steel and run.place != WORLD else 'World'} price: {number(price)} USD/t",
        note=NOTE,
        empty=f"No {product} furnace stands here in {year}.",
        wide=not selection.compares,
    )
