"""Charts and maps as inline SVG. All text passes through `element`, which escapes it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import singledispatch
from itertools import groupby

from attrs import frozen
from markupsafe import Markup, escape

from sim.pages.views import palette
from sim.pages.views.figures import Arc, CostCurve, FanChart, Figure, Series, WorldMap, YearChart
from sim.pages.views.formats import exact, number
from sim.pages.views.outlines import ASPECT, Point, outlines
from sim.pages.views.scales import year_ticks

HALF_WIDTH, FULL_WIDTH, HEIGHT = 540, 1130, 260
LEFT, RIGHT, TOP = 50, 18, 10
BEND = 0.2  # of a trade arc, as a share of its length


def element(tag: str, *content: str, **attributes: str | float) -> Markup:
    texts = {name: escape(v) if isinstance(v, str) else f"{round(v, 2):g}" for name, v in attributes.items()}
    written = "".join(f' {name.rstrip("_").replace("_", "-")}="{text}"' for name, text in texts.items())
    return Markup(f"<{tag}{written}>{Markup().join(content)}</{tag}>")


@frozen
class Plot:
    """Where values fall on a chart."""

    width: int
    left: float  # the value at each end of the horizontal axis
    right: float
    axis: Sequence[float]
    bottom: int = HEIGHT - 26

    def x(self, value: float) -> float:
        return round(LEFT + (value - self.left) / (self.right - self.left) * (self.width - LEFT - RIGHT), 2)

    def y(self, value: float) -> float:
        share = (value - self.axis[0]) / (self.axis[-1] - self.axis[0])
        return round(self.bottom - min(max(share, 0), 1) * (self.bottom - TOP), 1)

    def box(self, x0: float, x1: float, y0: float, y1: float, fill: str, tip: str = "") -> Markup:
        top, bottom = sorted((self.y(y0), self.y(y1)))
        size = {"width": self.x(x1) - self.x(x0), "height": bottom - top}
        return element("rect", element("title", tip) if tip else "", x=self.x(x0), y=top, fill=fill, **size)

    def path(self, points: Iterable[Point]) -> str:
        return "M" + " ".join(f"{self.x(x):g},{self.y(y):g}" for x, y in points)

    def frame(self, labels: Iterable[tuple[float, str]]) -> Iterator[Markup]:
        for tick in self.axis:
            stroke = palette.GRID if tick else palette.MUTED
            yield element("path", d=self.path([(self.left, tick), (self.right, tick)]), stroke=stroke)
            yield element("text", exact(tick), x=LEFT - 8, y=self.y(tick) + 4, text_anchor="end")
        for value, label in labels:
            yield element("text", label, x=self.x(value), y=self.bottom + 18, text_anchor="middle")


@singledispatch
def draw(figure: Figure) -> Markup:
    raise TypeError(f"{type(figure).__name__} is not a chart")


@draw.register
def _years(chart: YearChart) -> Markup:
    plot = _year_plot(chart)
    marks = _columns(plot, chart) if chart.stacked else (_line(plot, chart.years, series) for series in chart.series)
    tips = ([f"{key.name}: {text}" for key, text in chart.readings(index)] for index in range(len(chart.years)))
    return _by_year(chart, plot, marks, tips)


@draw.register
def _fan(chart: FanChart) -> Markup:
    plot, years = _year_plot(chart), chart.years
    marks = [_band(plot, years, band.low, band.high, chart.colour) for band in chart.bands]
    tips = (
        [
            f"{chart.centre}: {number(median)}",
            *(f"{b.name}: {number(b.low[i])} to {number(b.high[i])}" for b in chart.bands),
        ]
        for i, median in enumerate(chart.median)
    )
    return _by_year(chart, plot, [*marks, _line(plot, years, Series(chart.centre, chart.colour, chart.median))], tips)


@draw.register
def _curve(curve: CostCurve) -> Markup:
    across = curve.width_axis
    plot = Plot(_width(curve), 0, across[-1], curve.axis, HEIGHT - 44)
    pixel = across[-1] / plot.width  # parts the bars that are wide enough to spare it
    steps = [
        plot.box(s.start_mt, s.end_mt - pixel * (s.end_mt - s.start_mt > 20 * pixel), 0, s.cost_usd_t, s.colour, s.tip)
        for s in curve.steps
    ]
    demand = plot.path([(curve.demand_mt, plot.axis[0]), (curve.demand_mt, plot.axis[-1])])
    marks = [
        *plot.frame((tick, exact(tick)) for tick in across),
        element("g", *steps, shape_rendering="crispEdges"),
        element("path", d=demand, stroke=palette.INK, stroke_width=1.5, stroke_dasharray="5 4"),
        element("text", curve.width_label, x=plot.x(across[-1] / 2), y=HEIGHT - 5, text_anchor="middle"),
    ]
    if curve.price_usd_t is not None:
        price = plot.path([(0, curve.price_usd_t), (across[-1], curve.price_usd_t)])
        marks.append(element("path", d=price, stroke=palette.VERMILION, stroke_width=2))
    return _picture(curve, plot.width, HEIGHT, marks)


@draw.register
def _map(world: WorldMap) -> Markup:
    view, shades = world.view, {shade.iso3: shade for shade in world.shades}
    scale = FULL_WIDTH / (view.east - view.west)

    def place(point: Point) -> Point:
        return round((point[0] - view.west) * scale, 1), round((view.north - point[1]) * scale, 1)

    countries = []
    for code, rings in outlines().items():
        outline = "".join("M" + " ".join(f"{x:g},{y:g}" for x, y in map(place, ring)) + "Z" for ring in rings)
        tip, fill = (element("title", shades[code].tip), shades[code].colour) if code in shades else ("", palette.LAND)
        countries.append(element("path", tip, d=outline, fill=fill))
    dots = [
        element("circle", element("title", dot.tip), cx=x, cy=y, r=dot.radius, fill=dot.colour)
        for dot in world.dots
        for x, y in [place(dot.at)]
    ]
    layers = [
        element("g", *countries, stroke=palette.OTHER, stroke_width=0.6, stroke_linejoin="round"),
        element("g", *dots, stroke="#fff", stroke_width=0.5, fill_opacity=0.88),
        *(_arc(arc, place(arc.origin), place(arc.destination)) for arc in world.arcs),
    ]
    return _picture(world, FULL_WIDTH, round(FULL_WIDTH / ASPECT), layers)


def _arc(arc: Arc, start: Point, end: Point) -> Markup:
    (x0, y0), (x1, y1) = start, end
    x, y = (x0 + x1) / 2 + (y1 - y0) * BEND, (y0 + y1) / 2 - (x1 - x0) * BEND
    line = element("path", d=f"M{x0},{y0}Q{x:.1f},{y:.1f} {x1},{y1}", fill="none", stroke_width=arc.width)
    turn = f"translate({x1},{y1})rotate({math.degrees(math.atan2(y1 - y, x1 - x)):.0f})scale({2.5 + arc.width:.1f})"
    head = element("path", d="M1,0 -1,.8 -.5,0 -1,-.8Z", transform=turn, stroke="none")
    return element("g", element("title", arc.tip), line, head, stroke=palette.FLOW, fill=palette.FLOW, opacity=0.65)


def _width(figure: Figure) -> int:
    return FULL_WIDTH if figure.wide else HALF_WIDTH


def _year_plot(chart: YearChart | FanChart) -> Plot:
    return Plot(_width(chart), chart.years[0] - 0.5, chart.years[-1] + 0.5, chart.axis)


def _by_year(chart: YearChart | FanChart, plot: Plot, marks: Iterable[Markup], tips: Iterable[list[str]]) -> Markup:
    strips = [
        plot.box(year - 0.5, year + 0.5, plot.axis[0], plot.axis[-1], "transparent", "\n".join([str(year), *lines]))
        for year, lines in zip(chart.years, tips, strict=True)
    ]
    frame = plot.frame((year, str(year)) for year in year_ticks(chart.years))
    return _picture(chart, plot.width, HEIGHT, [*frame, *marks, element("g", *strips, class_="strips")])


def _columns(plot: Plot, chart: YearChart) -> Iterator[Markup]:
    half = min(0.4, len(chart.years) / 16)
    for index, year in enumerate(chart.years):
        ends = {True: 0.0, False: 0.0}  # of the stacks above and below zero
        for series in chart.series:
            if value := series.values[index]:
                yield plot.box(year - half, year + half, ends[value > 0], ends[value > 0] + value, series.colour)
                ends[value > 0] += value


def _line(plot: Plot, years: Sequence[int], series: Series) -> Markup:
    runs = groupby(zip(years, series.values, strict=True), key=lambda point: point[1] is not None)
    stretches = [[(year, value or 0.0) for year, value in run] for known, run in runs if known]
    dashes = "6 4" if series.dashed else "none"
    line = element("path", d="".join(map(plot.path, stretches)), fill="none", stroke_dasharray=dashes)
    lone = [element("circle", cx=plot.x(s[0][0]), cy=plot.y(s[0][1]), r=2) for s in stretches if len(s) == 1]
    return element("g", line, *lone, stroke=series.colour, fill=series.colour, stroke_width=2, stroke_linejoin="round")


def _band(plot: Plot, years: Sequence[int], low: Sequence[float], high: Sequence[float], colour: str) -> Markup:
    across: Sequence[float] = years
    if len(years) == 1:
        across, low, high = (years[0] - 0.1, years[0] + 0.1), [*low, *low], [*high, *high]
    edge = [*zip(across, high, strict=True), *reversed([*zip(across, low, strict=True)])]
    return element("path", d=plot.path(edge) + "Z", fill=colour, fill_opacity=0.2)


def _picture(figure: Figure, width: int, height: int, marks: Iterable[Markup]) -> Markup:
    return element("svg", *marks, viewBox=f"0 0 {width} {height}", role="img", aria_label=figure.title)
