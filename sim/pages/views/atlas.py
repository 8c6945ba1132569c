"""The map of one year, and the tables of countries and trade that go with it."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from attrs import evolve, frozen

from events.inputs.scenario import Scenario
from events.inputs.technology import PRODUCTS
from sim.pages.views import measures as m
from sim.pages.views import palette
from sim.pages.views.figures import Arc, Column, Dot, Figure, Key, Row, Shade, Table, WorldMap
from sim.pages.views.formats import exact, number, signed, words
from sim.pages.views.measures import Measure
from sim.pages.views.outlines import CREDIT, Box, Point, project, view_of
from sim.pages.views.scales import ticks, tiers
from sim.pages.views.selection import Extract, Selection, rows_in
from sim.pages.views.trends import DIFFERENCE
from sim.results.tables.rows import MILLION, FurnaceRow

LISTED = 12  # rows of a table, and flows on the map


@frozen
class Layers:
    """What the map shows."""

    measure: Measure = m.STEEL
    goods: str = "steel"  # a product or a cold commodity; blank for no flows
    plants: tuple[str, ...] = PRODUCTS  # those that make any of these


def tradable(scenario: Scenario) -> list[str]:
    """What `Layers.goods` may be."""
    cold = sorted(name for name, x in scenario.commodities.items() if x.cold is None and x.product != "steel")
    return list(dict.fromkeys(["steel", "iron", *cold]))


def atlas(selection: Selection, year: int, layers: Layers) -> list[Figure]:
    tables = [countries(selection, year, layers.measure), routes(selection, year, layers.goods or "steel")]
    return [world_map(selection, year, layers), *tables]


def world_map(selection: Selection, year: int, layers: Layers) -> WorldMap:
    """A year's map. Two runs are shaded by their difference, with the second's plants and flows."""
    run, measure = selection.last, layers.measure
    shades, classes = _shading(selection, year, measure)
    sites = _sites(run, year, layers.plants)
    flows = _flows(run, year, layers.goods).most_common(1)
    largest = f"Largest flows, up to {number(flows[0][1] / MILLION)} Mt" if flows else "None crosses a border"
    return WorldMap(
        title=f"{selection.place_name} in {year}"
        + f": the difference in {measure.label[:1].lower()}{measure.label[1:]}, {DIFFERENCE}" * selection.compares,
        view=extent(run),
        shades=tuple(shades),
        dots=tuple(_dots(selection, sites)),
        arcs=largest_flows(run, year, layers.goods),
        keys={
            f"{measure.label}, {measure.unit}{f', {DIFFERENCE}' if selection.compares else ''}": classes,
            "Plants": selection.technology_keys(_leading(rows).technology for rows in sites),
            f"Trade in {words(layers.goods).lower()}": [Key(largest, palette.FLOW, "line")] if layers.goods else [],
        },
        note=_note(selection, sites),
        wide=True,
    )


def any_places_map(world: Selection, year: int) -> WorldMap:
    """The world's map, in words that hold when a page narrows it to a place."""
    found = world_map(world, year, Layers())
    title = f"Steel output, plants and trade in {year}"
    if world.compares:
        title = f"The difference in steel output in {year}, {DIFFERENCE}"
    flows = {"Trade in steel": [Key("The place's largest flows", palette.FLOW, "line")]}
    return evolve(found, title=title, keys=found.keys | flows)


def extent(run: Extract) -> Box:
    return view_of(
        [*(_centre(run, code) for code in run.members), *(project(p.lon, p.lat) for p in run.plants.values())]
    )


def largest_flows(run: Extract, year: int, goods: str) -> tuple[Arc, ...]:
    flows = _flows(run, year, goods).most_common(LISTED)
    return tuple(
        Arc(f"{_route(run, route)}\n{words(goods)}: {number(t / MILLION)} Mt",
            _centre(run, route[0]), _centre(run, route[1]), round(1 + 4 * t / flows[0][1], 1))
        for route, t in flows
    )  # fmt: skip


def _note(selection: Selection, sites: Sequence[Sequence[FurnaceRow]]) -> str:
    sentences = ["Plants and flows are those of B."] if selection.compares else []
    if sites:
        sentences.append(f"A dot's area follows capacity, up to {number(_size_mt(sites[0]))} Mt a year.")
        sentences.append("A plant that makes iron is coloured by how it does.")
    return " ".join([*sentences, selection.last.tables.state.fleet.source, CREDIT])


def _by_country(selection: Selection, year: int, measure: Measure) -> dict[str, float]:
    readings = [{row.iso3: measure.read([row]) for row in run.countries[year]} for run in selection.runs]
    first, last = ({code: v for code, v in found.items() if v is not None} for found in (readings[0], readings[-1]))
    return {code: round(last[code] - first[code], 6) for code in last if code in first} if selection.compares else last


def _shading(selection: Selection, year: int, measure: Measure) -> tuple[list[Shade], list[Key]]:
    """The classes take in every year, so that a colour keeps its meaning as the year moves."""
    values = {each: _by_country(selection, each, measure) for each in selection.years}
    every = sorted(value for found in values.values() for value in found.values())
    if not every:
        return [], []
    colours: Sequence[str]
    if selection.compares or every[0] < 0:
        upper = tiers(max(-every[0], every[-1]), 5)[::2]
        bounds, colours = [*(-bound for bound in reversed(upper)), *upper], palette.DIVERGING
    elif measure.adds_up:
        bounds, colours = tiers(every[-1], 5), palette.RISING
    else:
        bounds = ticks([every[len(every) // 20], every[-1 - len(every) // 20]], 5)[1:-1][:5] or [round(every[0])]
        colours = palette.RISING[-len(bounds) - 1 :]
    between = [f"{exact(low)} to {exact(high)}" for low, high in pairwise(bounds)]
    names = [f"under {exact(bounds[0])}", *between, f"{exact(bounds[-1])} or more"]
    text, run = signed if selection.compares else number, selection.last
    shades = []
    for code, v in values[year].items():
        tip = f"{run.country(code)}\n{measure.label}: {text(v)} {measure.unit}"
        shades.append(Shade(code, tip, colours[bisect_right(bounds, v)], round(v, 6)))
    return shades, [*map(Key, names, colours), Key("no figure", palette.LAND)]


def _sites(run: Extract, year: int, products: Sequence[str]) -> list[list[FurnaceRow]]:
    sites: dict[str, list[FurnaceRow]] = {}
    for row in rows_in(run.tables.furnaces, year):
        if row.iso3 in run.members and row.product in products:
            sites.setdefault(row.plant_id, []).append(row)
    return sorted(sites.values(), key=lambda rows: (-_size_mt(rows), rows[0].plant_id))


def _size_mt(rows: Sequence[FurnaceRow]) -> float:
    return max(sum(row.capacity_t for row in rows if row.product == product) for product in PRODUCTS) / MILLION


def _leading(rows: Sequence[FurnaceRow]) -> FurnaceRow:
    def weight(row: FurnaceRow) -> tuple[bool, int, str]:
        return row.product == "iron", sum(r.capacity_t for r in rows if r.technology == row.technology), row.technology

    return max(rows, key=weight)


def _dots(selection: Selection, sites: Sequence[Sequence[FurnaceRow]]) -> Iterator[Dot]:
    run = selection.last
    scale = 1.6 if len(run.plants) > 400 else 2.2 if len(run.plants) > 40 else 4.0  # pixels of radius at 1 Mt
    for rows in sites:
        plant, capacities = run.plants[rows[0].plant_id], Counter[str]()
        for row in rows:
            capacities[row.technology] += row.capacity_t
        lines = [f"{selection.labels[name]}: {number(t / MILLION)} Mt a year" for name, t in sorted(capacities.items())]
        tip = "\n".join([f"{plant.plant}, {run.country(plant.iso3)}", *lines])
        radius = round(max(1.6, scale * math.sqrt(_size_mt(rows))), 1)
        colour = selection.colours[_leading(rows).technology]
        yield Dot(plant.plant_id, tip, colour, project(plant.lon, plant.lat), radius, plant.iso3)


def _flows(run: Extract, year: int, goods: str) -> Counter[tuple[str, str]]:
    flows = Counter[tuple[str, str]]()
    for row in rows_in(run.trade, year) if goods else ():
        if goods in (row.commodity, row.product):
            flows[row.origin, row.destination] += row.t
    return flows


def _centre(run: Extract, iso3: str) -> Point:
    country = run.scenario.countries[iso3]
    return project(country.lon, country.lat)


def _route(run: Extract, route: tuple[str, str]) -> str:
    return " \N{RIGHTWARDS ARROW} ".join(map(run.country, route))


def countries(selection: Selection, year: int, measure: Measure) -> Table:
    shown = _by_country(selection, year, measure)
    runs = [{row.iso3: measure.read([row]) or 0.0 for row in run.countries[year]} for run in selection.runs]
    amounts = [(selection.last.country(code), [run[code] for run in runs]) for code in shown]
    return _ranking(f"{measure.label} by country, {year}", measure.unit, "Country", amounts)


def routes(selection: Selection, year: int, goods: str) -> Table:
    runs = [_flows(run, year, goods) for run in selection.runs]
    amounts = [(_route(selection.last, route), [run[route] / MILLION for run in runs]) for route in runs[0] | runs[-1]]
    return _ranking(f"Trade in {words(goods).lower()} by route, {year}", "Mt", "Route", amounts)


def _ranking(title: str, unit: str, heading: str, amounts: Sequence[tuple[str, Sequence[float]]]) -> Table:
    """The largest amounts of one run, or the largest differences between two."""
    compares = any(len(values) > 1 for _, values in amounts)
    sized = [(round(v[1] - v[0] if compares else v[0], 6), name, v) for name, v in amounts]
    top = sorted((entry for entry in sized if entry[0]), key=lambda entry: (-abs(entry[0]), entry[1]))[:LISTED]
    rows = [
        Row((name, *map(number, values), *([signed(size)] if compares else [])), bar=abs(size / top[0][0]))
        for size, name, values in top
    ]
    cut = f"The {LISTED} largest" if len(rows) == LISTED else ""
    headings = ("A", "B", DIFFERENCE) if compares else [unit]
    return Table(
        title=title,
        unit=f"The largest differences, {unit}" if compares else cut,
        columns=(Column(heading), *(Column(name, "number") for name in headings)),
        rows=tuple(rows),
        empty="The runs do not differ in this." if compares else "None.",
    )
