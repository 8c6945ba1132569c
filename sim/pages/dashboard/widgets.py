"""The page's building blocks."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import msgspec
import solara

from sim.pages.report import echarts
from sim.pages.report.page import TEMPLATES, piece
from sim.pages.views.figures import Figure, WorldMap, without_gaps

_LIBRARY = (TEMPLATES / "charts.js").read_text(encoding="utf-8")
FIELD: dict[str, Any] = {"dense": True, "outlined": True, "hide_details": "auto", "background_color": "white"}


@solara.component_vue("figures.vue")
def _Cards(sheet: str, geography: str, library: str, event_plant: Callable[[str], None]) -> None:
    """Figures as JSON text, in one message a redraw: widgets walk every item of a nested value."""


@solara.component_vue("year_slider.vue")
def YearSlider(year: int, first: int, last: int, event_choose: Callable[[int], None]) -> None:
    """A slider that reports a year once its handle rests on it."""


def Figures(figures: Sequence[Figure], year: int, on_plant: Callable[[str], None]) -> None:
    cards = [
        {
            "head": piece("head", figure),
            "foot": piece("foot", figure),
            "option": echarts.option(figure) if figure.has_data else None,
            "wide": figure.wide,
        }
        for figure in without_gaps(figures)
    ]
    geography = _geography() if any(isinstance(figure, WorldMap) for figure in figures) else ""
    sheet = msgspec.json.encode({"year": year, "cards": cards}).decode()
    _Cards(sheet=sheet, geography=geography, library=_LIBRARY, event_plant=on_plant)


def Choice(
    label: str, names: Mapping[str, str], value: str, on_value: Callable[[str], None], typed: bool = False
) -> None:
    """A menu of the keys of `names`; with `typed`, searched by typing."""
    keys = list(names)  # the widget takes a blank for no choice, so it deals in positions from 1

    def choose(position: int | None) -> None:
        on_value(keys[(position or 1) - 1])

    widget: Any = solara.v.Autocomplete if typed else solara.v.Select
    widget(
        label=label,
        items=[{"text": name, "value": position} for position, name in enumerate(names.values(), 1)],
        v_model=keys.index(value) + 1,
        on_v_model=choose,
        **FIELD,
        **({"auto_select_first": True} if typed else {}),
    )


@solara.component
def Typed(label: str, value: str, on_value: Callable[[str], None], placeholder: str, class_: str = "") -> None:
    """A text field that reports on Enter, or when it is left."""
    text, set_text = solara.use_state(value)
    solara.use_effect(lambda: set_text(value), [value])
    look = FIELD | {"placeholder": placeholder, "class_": class_, "attributes": {"persistent-placeholder": True}}
    field = solara.v.TextField(label=label, v_model=text, on_v_model=set_text, **look)

    def report(widget: Any, _event: str, _data: object) -> None:
        on_value(widget.v_model or "")

    # Not `change`, which Vuetify leaves out when a field is typed back to what it held on being entered.
    solara.v.use_event(field, "keyup.enter", report)
    solara.v.use_event(field, "blur", report)


def Text(tag: str, text: str, class_: str = "") -> None:
    solara.v.Html(tag=tag, children=[text], class_=class_)


def Notices(texts: Sequence[str]) -> None:
    with Box("notices"):
        for text in filter(None, texts):
            Text("p", text, "notice")


def Box(class_: str, tag: str = "div") -> Any:
    return solara.v.Html(tag=tag, class_=class_)


@functools.cache
def _geography() -> str:
    return msgspec.json.encode(echarts.geography()).decode()
