"""The named tabs, each a view of the selection in one year."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import solara
from attrs import evolve, frozen

from events.inputs.technology import PRODUCTS
from sim.pages.dashboard import event_table
from sim.pages.dashboard.widgets import Box, Choice, Figures, Text, Typed
from sim.pages.views import trade, trends
from sim.pages.views.atlas import Layers, atlas, tradable
from sim.pages.views.curves import cost_curves
from sim.pages.views.decisions import decisions
from sim.pages.views.figures import Figure
from sim.pages.views.formats import words
from sim.pages.views.inputs import inputs
from sim.pages.views.measures import ON_MAP
from sim.pages.views.resources import resources
from sim.pages.views.selection import Selection
from sim.results.run import Run

PLANTS = {"All": PRODUCTS, "Ironmaking": ("iron",), "Steelmaking": ("steel",), "None": ()}
WHOLE_RUN: dict[str, Callable[[Selection], list[Figure]]] = {
    "Production": trends.production,
    "Emissions": trends.emissions,
    "Scrap and energy": resources,
    "Prices": trends.prices,
    "Inputs": inputs,
}
NAMES = (
    "Map",
    "Production",
    "Emissions",
    "Trade",
    "Scrap and energy",
    "Prices",
    "Cost curve",
    "Decisions",
    "Events",
    "Inputs",
)


@frozen
class Sight:
    """What every tab is given."""

    runs: Sequence[Run]
    selection: Selection
    year: int
    on_plant: Callable[[str], None]

    def show(self, figures: Sequence[Figure]) -> None:
        Figures(figures, self.year, self.on_plant)


@solara.component
def Tabs(sight: Sight) -> None:
    """Only the open tab is drawn."""
    index, layers, query = solara.use_reactive(0), solara.use_reactive(Layers()), solara.use_reactive("")
    name, selection, year = NAMES[index.value], sight.selection, sight.year
    with Box("tabs"):
        with solara.v.Tabs(v_model=index.value, on_v_model=index.set, height=40, background_color="transparent"):
            for each in NAMES:
                solara.v.Tab(children=[each])
        with solara.v.Html(tag="div", class_="tab", attributes={"data-tab": name}).key(name):
            if name == "Map":
                _Map(sight, layers)
            elif name == "Events":
                _Events(sight, query)
            elif name == "Trade":
                sight.show([*trade.over_time(selection), trade.matrix(selection, year)])
            elif name in WHOLE_RUN:
                _WholeRun(sight, name)
            else:
                sight.show(cost_curves(selection, year) if name == "Cost curve" else decisions(selection, year, year))


@solara.component
def _WholeRun(sight: Sight, name: str) -> None:
    sight.show(solara.use_memo(lambda: WHOLE_RUN[name](sight.selection), [sight.selection, name]))


def _Map(sight: Sight, chosen: solara.Reactive[Layers]) -> None:
    goods = {name: words(name) for name in tradable(sight.selection.last.scenario)} | {"": "None"}
    layers = chosen.value if chosen.value.goods in goods else evolve(chosen.value, goods=Layers().goods)
    plants = next(name for name, products in PLANTS.items() if products == layers.plants)

    def change(**fields: Any) -> None:
        chosen.set(evolve(layers, **fields))

    with Box("toolbar"):
        Choice("Shade by", {n: n for n in ON_MAP}, layers.measure.label, lambda name: change(measure=ON_MAP[name]))
        Choice("Plants", {n: n for n in PLANTS}, plants, lambda name: change(plants=PLANTS[name]))
        Choice("Trade flows", goods, layers.goods, lambda name: change(goods=name))
        Text("span", "Click a plant for its story. Ctrl and scroll to zoom.", "hint")
    sight.show(atlas(sight.selection, sight.year, layers))


@solara.component
def _Events(sight: Sight, query: solara.Reactive[str]) -> None:
    every_year, letter = solara.use_reactive(False), solara.use_reactive("B")
    at = 0 if letter.value == "A" else -1
    run, extract = sight.runs[at], sight.selection.runs[at]
    years = list(extract.summary) if every_year.value else [sight.year]
    asked = [extract, years, query.value]
    found = solara.use_memo(lambda: event_table.search(run, extract, years, query.value), asked)
    turned = solara.use_reactive((asked, 0))
    page = turned.value[1] if turned.value[0] == asked else 0  # a new search starts on its first page
    with Box("events"):
        with Box("toolbar"):
            Typed("Search", query.value, query.set, "A type, name, id or gate; then Enter", "search")
            if sight.selection.compares:
                Choice("Run", {one.letter: one.name for one in sight.selection.runs}, letter.value, letter.set)
            solara.Checkbox(label="All years", value=every_year)
            for label, to in (("Previous", page - 1), ("Next", page + 1)):
                turn = functools.partial(turned.set, (asked, to))
                solara.Button(label, on_click=turn, text=True, disabled=not 0 <= to * event_table.PAGE < len(found))
        sight.show([event_table.page_of(extract, years, found, page)])
