"""Figures as ECharts options, which templates/charts.js completes and draws, for reports and the dashboard alike.

Users' text travels only in `tip` and `columns`, which are shown as text.
"""

from functools import singledispatch
from typing import Any, TypeAlias

from sim.pages.views import palette
from sim.pages.views.figures import Arc, CostCurve, FanChart, Figure, Values, WorldMap, YearChart
from sim.pages.views.outlines import Box, outlines
from sim.pages.views.scales import year_ticks

Option: TypeAlias = dict[str, Any]

_GRID = {"left": 50, "right": 18, "top": 12, "bottom": 26}
_LABEL = {"color": palette.MUTED, "fontSize": 12}
_BEND = 0.2  # of a trade arc, as a share of its length


@singledispatch
def option(figure: Figure) -> Option | None:
    """A chart's ECharts option; None for any other figure."""
    return None


@option.register
def _years(chart: YearChart) -> Option:
    columns = [
        _column(x.name, x.colour, x.values, "bar" if chart.stacked else "dashed" if x.dashed else "line")
        for x in chart.series
    ]
    return _by_year(chart, columns) | {"totalled": chart.stacked and chart.totalled}


@option.register
def _fan(chart: FanChart) -> Option:
    columns = [_column(chart.centre, chart.colour, chart.median, "line")]
    for band in chart.bands:
        columns.append(_column(band.name, chart.colour, band.low, "low"))
        columns.append(_column(band.name, chart.colour, band.high, "high"))
    return _by_year(chart, columns)


def _by_year(chart: YearChart | FanChart, columns: list[Option]) -> Option:
    return {"years": chart.years, "labelled": year_ticks(chart.years), "ticks": chart.axis, "columns": columns}


def _column(name: str, colour: str, values: Values, mark: str) -> Option:
    return {"name": name, "colour": colour, "mark": mark, "values": [x and round(x, 6) for x in values]}


@option.register
def _curve(curve: CostCurve) -> Option:
    axis, across = curve.axis, curve.width_axis
    steps = [
        (
            round(s.start_mt, 3),
            round(s.end_mt, 3),
            round(s.cost_usd_t, 1),
            round(s.from_usd_t, 1),
            s.colour,
            s.tip,
            s.plant_id,
            s.iso3,
        )
        for s in curve.steps
    ]
    marks = [_rule([(curve.demand_mt, axis[0]), (curve.demand_mt, axis[-1])], palette.INK, [5, 4])]
    if curve.price_usd_t is not None:
        marks.append(_rule([(0, curve.price_usd_t), (across[-1], curve.price_usd_t)], palette.VERMILION, "solid"))
    named = {"name": curve.width_label, "nameLocation": "middle", "nameGap": 26, "nameTextStyle": _LABEL}
    return {
        "grid": _GRID | {"bottom": 44},
        "xAxis": _value_axis(across) | named | {"splitLine": {"show": False}},
        "yAxis": _value_axis(axis),
        "series": marks,
        "steps": steps,
    }


@option.register
def _map(world: WorldMap) -> Option:
    return {
        "view": corners(world.view),
        "land": palette.LAND,
        "edge": palette.OTHER,
        "flow": {"color": palette.FLOW, "opacity": 0.65, "curveness": _BEND},
        "shades": [(s.iso3, s.colour, s.tip, s.value) for s in world.shades],
        "dots": [
            (round(d.at[0], 3), round(d.at[1], 3), d.radius, d.colour, d.tip, d.plant_id, d.iso3) for d in world.dots
        ],
        "arcs": arcs(world.arcs),
    }


def corners(view: Box) -> list[tuple[float, float]]:
    return [(view.west, view.north), (view.east, view.south)]


def arcs(flows: tuple[Arc, ...]) -> list[tuple[float, ...]]:
    return [(*(round(x, 2) for x in (*a.origin, *a.destination)), a.width) for a in flows]


def geography() -> Option:
    """The outlines as GeoJSON, already projected."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": code},
            "geometry": {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]},
        }
        for code, rings in outlines().items()
    ]
    return {"type": "FeatureCollection", "features": features}


def _value_axis(ticks: list[float]) -> Option:
    span = {"min": ticks[0], "max": ticks[-1], "interval": round(ticks[1] - ticks[0], 9)}
    bare = {"axisTick": {"show": False}, "axisLine": {"show": False}}
    return {"type": "value", **span, **bare, "axisLabel": _LABEL, "splitLine": {"lineStyle": {"color": palette.GRID}}}


def _rule(ends: list[tuple[float, float]], colour: str, dashes: str | list[int]) -> Option:
    style = {"color": colour, "width": 2, "type": dashes}
    return {"type": "line", "data": ends, "symbol": "none", "silent": True, "lineStyle": style, "z": 5}
