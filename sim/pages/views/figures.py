"""What a chart, map or table shows, as plain data that says nothing of how it is drawn."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from attrs import evolve, frozen

from sim.pages.views import palette
from sim.pages.views.outlines import Box, Point
from sim.pages.views.scales import ticks

Values: TypeAlias = tuple[float | None, ...]
"""A value for each year or label. None is missing, and is drawn as a gap."""


class Key(NamedTuple):
    """An entry of a legend."""

    name: str
    colour: str
    shape: Literal["box", "dot", "line", "dashed"] = "box"


@frozen(kw_only=True)
class Figure:
    title: str
    unit: str = ""
    note: str = ""
    empty: str = "Nothing to show."  # stands in for a figure with no data
    wide: bool = False  # across the page, instead of half of it

    @property
    def has_data(self) -> bool:
        raise NotImplementedError

    @property
    def legends(self) -> dict[str, list[Key]]:
        """Legends by heading, which may be blank."""
        return {}


@frozen
class Series:
    name: str
    colour: str
    values: Values
    dashed: bool = False


@frozen(kw_only=True)
class YearChart(Figure):
    """Lines, or stacked columns, by year."""

    years: tuple[int, ...]
    series: tuple[Series, ...]
    stacked: bool = False
    totalled: bool = True  # whether the sum of a stack means anything
    reach: tuple[float, ...] = (0.0,)  # more values for the axis to take in, so that two charts can share it

    @property
    def has_data(self) -> bool:
        return any(any(s.values) if self.stacked else any(v is not None for v in s.values) for s in self.series)

    @property
    def legends(self) -> dict[str, list[Key]]:
        keys = [Key(s.name, s.colour, "box" if self.stacked else "dashed" if s.dashed else "line") for s in self.series]
        return {"": keys}

    @property
    def axis(self) -> list[float]:
        columns = [
            [v for v in column if v is not None] for column in zip(*(s.values for s in self.series), strict=True)
        ]
        if self.stacked:
            columns = [[sum(v for v in column if v > 0), sum(v for v in column if v < 0)] for column in columns]
        return ticks([*self.reach, *(value for column in columns for value in column)])


@frozen
class Band:
    name: str  # such as "5th to 95th percentile"
    low: tuple[float, ...]
    high: tuple[float, ...]


@frozen(kw_only=True)
class FanChart(Figure):
    """The spread of many runs by year: bands, the widest first, round a median."""

    years: tuple[int, ...]
    median: tuple[float, ...]
    bands: tuple[Band, ...]
    colour: str = palette.BLUE
    centre: str = "Median"  # what the line is
    reach: tuple[float, ...] = (0.0,)  # more values for the axis to take in

    @property
    def has_data(self) -> bool:
        return bool(self.median)

    @property
    def legends(self) -> dict[str, list[Key]]:
        opacities = [round(255 * (1 - 0.8**layers)) for layers in range(1, len(self.bands) + 1)]
        bands = [Key(band.name, f"{self.colour}{alpha:02x}") for band, alpha in zip(self.bands, opacities, strict=True)]
        return {"": [Key(self.centre, self.colour, "line"), *reversed(bands)]}

    @property
    def axis(self) -> list[float]:
        return ticks([*self.reach, *self.median, *(v for band in self.bands for v in (*band.low, *band.high))])


@frozen
class Step:
    """A furnace on a cost curve."""

    plant_id: str
    tip: str
    colour: str
    start_mt: float
    end_mt: float
    cost_usd_t: float
    iso3: str = ""
    from_usd_t: float = 0.0  # where one part of a cost stands on the others


@frozen(kw_only=True)
class CostCurve(Figure):
    steps: tuple[Step, ...]  # the cheapest first
    keys: tuple[Key, ...]
    demand_mt: float
    demand_label: str
    price_usd_t: float | None
    price_label: str
    width_label: str = "Available capacity, Mt a year"
    reach: tuple[Point, ...] = ()  # more for the axes to take in, so that two curves can share them

    @property
    def has_data(self) -> bool:
        return bool(self.steps)

    @property
    def legends(self) -> dict[str, list[Key]]:
        marks = [Key(self.demand_label, palette.INK, "dashed"), Key(self.price_label, palette.VERMILION, "line")]
        return {"": [*self.keys, *marks[: 1 if self.price_usd_t is None else 2]]}

    @property
    def axis(self) -> list[float]:
        """The cost axis, without the dearest hundredth of capacity, which would flatten the rest."""
        bulk = [step.cost_usd_t for step in self.steps if step.start_mt < 0.99 * self.steps[-1].end_mt]
        return ticks([0.0, 1.02 * (self.price_usd_t or 0.0), *bulk, *(cost for _, cost in self.reach)], 6)

    @property
    def width_axis(self) -> list[float]:
        return ticks(
            [0.0, self.demand_mt, self.steps[-1].end_mt, *(mt for mt, _ in self.reach)], 10 if self.wide else 6
        )


@frozen
class Shade:
    iso3: str
    tip: str
    colour: str
    value: float | None = None


@frozen
class Dot:
    plant_id: str
    tip: str
    colour: str
    at: Point
    radius: float  # pixels
    iso3: str = ""


@frozen
class Arc:
    tip: str
    origin: Point
    destination: Point
    width: float  # pixels


@frozen(kw_only=True)
class WorldMap(Figure):
    view: Box
    shades: tuple[Shade, ...]
    dots: tuple[Dot, ...]  # the largest first, so that none is hidden
    arcs: tuple[Arc, ...]
    keys: dict[str, list[Key]]

    @property
    def has_data(self) -> bool:
        return True

    @property
    def legends(self) -> dict[str, list[Key]]:
        return self.keys


class Column(NamedTuple):
    heading: str
    kind: Literal["text", "label", "number", "code"] = "text"


@frozen
class Row:
    cells: tuple[str, ...]
    plant_id: str = ""  # the plant that a click opens
    bar: float | None = None  # drawn after the cells, from 0 to 1


@frozen(kw_only=True)
class Table(Figure):
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]

    @property
    def has_data(self) -> bool:
        return bool(self.rows)


@frozen
class Headline:
    label: str
    value: str
    unit: str
    remark: str = ""  # the change since the first year, or against another run


@frozen
class Sheets:
    """Figures that follow the reader's choice. A key is the place, the year, or the two with a space between.

    Those by year alone are of the world, and the page picks out the chosen place in them.
    """

    by: Literal["", "place", "year", "place year"]
    figures: Mapping[str, Sequence[Figure]]


@frozen
class Section:
    title: str
    figures: Sequence[Figure]
    lead: str = ""
    sheets: Sequence[Sheets] = ()


def without_gaps(figures: Sequence[Figure]) -> tuple[Figure, ...]:
    """Figures stand two abreast; one that would have an empty half beside it is widened."""
    laid: list[Figure] = []
    for wide, run in groupby(figures, key=lambda figure: figure.wide):
        *rest, last = run
        laid += [*rest, last if wide or len(rest) % 2 else evolve(last, wide=True)]
    return tuple(laid)
