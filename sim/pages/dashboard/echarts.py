"""Figures as ECharts options. Users' text travels only in `tip` and `rows`, which figures.vue shows as text."""

from functools import singledispatch
from typing import Any, TypeAlias

from sim.pages.report.svg import BEND
from sim.pages.views import palette
from sim.pages.views.figures import CostCurve, Figure, WorldMap, YearChart
from sim.pages.views.outlines import outlines
from sim.pages.views.scales import year_ticks

Option: TypeAlias = dict[str, Any]

_GRID = {"left": 50, "right": 18, "top": 12, "bottom": 26}
_LABEL = {"color": palette.MUTED, "fontSize": 12}


@singledispatch
def option(figure: Figure, year: int) -> Option | None:
    """None for a figure that is no chart. `year` is the one to mark."""
    return None


@option.register
def _years(chart: YearChart, year: int) -> Option:
    kind = (
        {"type": "bar", "stack": "all", "barCategoryGap": "20%", "barMaxWidth": 60}
        if chart.stacked
        else {"type": "line"}
    )
    series: list[Option] = [
        {
            **kind,
            "data": one.values,
            "color": one.colour,
            "symbol": "circle",
            "symbolSize": 4,
            "showAllSymbol": True,
            "lineStyle": {"width": 2, "type": [6, 4] if one.dashed else "solid"},
            "emphasis": {"disabled": True},
        }
        for one in chart.series
    ]
    mark = {"type": "bar", "xAxisIndex": 1, "stack": "mark", "color": "#1d253012", "barWidth": "100%", "z": 0}
    axis = chart.axis
    ends = [end for end in (min(axis[0], 0), max(axis[-1], 0)) if end]
    marks = [mark | {"data": [end if each == year else None for each in chart.years]} for end in ends]
    years = {"type": "category", "data": chart.years}
    return {
        "grid": _GRID,
        "xAxis": [
            {**years, "axisTick": {"show": False}, "axisLabel": _LABEL, "labelled": year_ticks(chart.years)},
            {**years, "show": False, "axisPointer": {"type": "none"}},
        ],
        "yAxis": _value_axis(axis),
        "series": [*series, *marks],
        "readings": [
            {"tip": str(each), "rows": [(key.colour, key.name, text) for key, text in chart.readings(index)]}
            for index, each in enumerate(chart.years)
        ],
    }


@option.register
def _curve(curve: CostCurve, year: int) -> Option:
    axis, across = curve.axis, curve.width_axis
    steps = [
        {
            "value": (s.start_mt, s.end_mt, min(s.cost_usd_t, axis[-1])),
            "fill": s.colour,
            "tip": s.tip,
            "plant": s.plant_id,
        }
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
        "series": [{"type": "custom", "data": steps, "encode": {"x": [0, 1], "y": 2}, "progressive": 0}, *marks],
    }


@option.register
def _map(world: WorldMap, year: int) -> Option:
    view = world.view
    dots = [
        {"value": d.at, "symbolSize": 2 * d.radius, "itemStyle": {"color": d.colour}, "tip": d.tip, "plant": d.plant_id}
        for d in world.dots
    ]
    arcs = [
        {
            "coords": (a.origin, a.destination),
            "lineStyle": {"width": a.width},
            "symbolSize": 6 + 2 * a.width,
        }
        for a in world.arcs
    ]
    shades = [{"name": s.iso3, "itemStyle": {"areaColor": s.colour}, "tip": s.tip} for s in world.shades]
    edge = {"borderColor": "#fff", "borderWidth": 0.5, "opacity": 0.9}
    flow = {"color": palette.FLOW, "opacity": 0.65, "curveness": BEND}
    return {
        "geo": {
            "map": "world",
            "roam": True,
            "aspectScale": 1,
            "scaleLimit": {"min": 0.3, "max": 40},
            "boundingCoords": [(view.west, view.north), (view.east, view.south)],
            **dict.fromkeys(("left", "right", "top", "bottom"), 0),
            "itemStyle": {"areaColor": palette.LAND, "borderColor": palette.OTHER, "borderWidth": 0.6},
            "emphasis": {"disabled": True},
            "regions": shades,
        },
        "series": [
            {
                "type": "map",
                "geoIndex": 0,
                "selectedMode": False,
                "data": [{"name": s["name"], "tip": s["tip"]} for s in shades],
            },
            {"type": "scatter", "coordinateSystem": "geo", "data": dots, "itemStyle": edge, "progressive": 0},
            {"type": "lines", "data": arcs, "symbol": ["none", "arrow"], "lineStyle": flow, "z": 3, "silent": True},
        ],
    }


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
