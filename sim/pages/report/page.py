"""The frame of a self-contained page, and the pieces of HTML that the dashboard shares with it."""

import base64
import functools
import gzip
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import msgspec
from attrs import frozen
from markupsafe import Markup

from sim.files.writing import replacing
from sim.pages.report import echarts
from sim.pages.views.figures import Arc, Figure, Headline, Section, Sheets, Table, WorldMap, without_gaps
from sim.pages.views.outlines import Box
from sim.pages.views.trust import how_far_to_trust

TEMPLATES = Path(__file__).with_name("templates")
_SCRIPTS = ("echarts/echarts.min.js", "charts.js", "page.js")
_GZIP_LEVEL = 4


@frozen(kw_only=True)
class Choices:
    """What the reader may choose. The page opens on the first place and the last year. Keys are those of `Sheets`."""

    places: Mapping[str, str]  # names
    years: Sequence[int] = ()
    headlines: Mapping[str, Sequence[Headline]] = {}  # by place and year
    extents: Mapping[str, tuple[Sequence[str], Box]] = {}  # by place: its countries, and its view of a map
    flows: Mapping[str, tuple[Arc, ...]] = {}  # by place and year

    def opening(self, by: str) -> str:
        place, year = next(iter(self.places), ""), str(self.years[-1]) if self.years else ""
        return {"": "", "place": place, "year": year, "place year": f"{place} {year}"}[by]


def render_page(
    title: str,
    lead: str,
    sections: Sequence[Section],
    *,
    headlines: Sequence[Headline] = (),
    kicker: str = "Heatlog",
    notices: Sequence[str] = (),
    footer: str = "",
    findings: Sequence[str] = (),
    choices: Choices | None = None,
    tabbed: bool = False,
) -> str:
    """One HTML document that makes no outside request. Every argument is shown as text."""
    choices, sheets, grids = choices or Choices(places={}), list[dict[str, list[dict[str, Any]]]](), []
    mapped = False
    for section in sections:
        own = []
        for sheet in [*([Sheets("", {"": section.figures})] if section.figures else []), *section.sheets]:
            key = choices.opening(sheet.by)
            sheets.append({each: list(map(_card, without_gaps(figures))) for each, figures in sheet.figures.items()})
            own.append((len(sheets) - 1, sheet.by, key, Markup("".join(card["html"] for card in sheets[-1][key]))))
            mapped |= any(isinstance(figure, WorldMap) for figure in sheet.figures[key])
        grids.append(own)
    data = {
        "sheets": sheets,
        "tiles": {key: piece("tiles", tiles) for key, tiles in choices.headlines.items()} or None,
        "places": {key: {"members": x, "view": echarts.corners(view)} for key, (x, view) in choices.extents.items()},
        "flows": {key: echarts.arcs(flows) for key, flows in choices.flows.items()},
        "geography": echarts.geography() if mapped else None,
    }
    return _environment().get_template("page.html").render(
        title=title, lead=lead, sections=list(zip(sections, grids, strict=True)), headlines=headlines, kicker=kicker,
        notices=notices, footer=footer, findings=findings, choices=choices, tabbed=tabbed, trust=how_far_to_trust(),
        data=base64.b64encode(gzip.compress(msgspec.json.encode(data), _GZIP_LEVEL, mtime=0)).decode(),
        scripts=_scripts(),
    )  # fmt: skip


def write_page(path: Path, page: str) -> None:
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")


def piece(macro: str, *arguments: Any) -> str:
    """The HTML of one macro of `pieces.html`."""
    return str(getattr(_pieces(), macro)(*arguments))


def _card(figure: Figure) -> dict[str, Any]:
    return {"html": piece("card", figure), "option": echarts.option(figure) if figure.has_data else None}


@functools.cache
def _scripts() -> dict[str, Markup]:
    """The scripts by hash, since the page's policy lets these alone run."""
    texts = [(TEMPLATES / name).read_text(encoding="utf-8") for name in _SCRIPTS]
    return {base64.b64encode(hashlib.sha256(text.encode()).digest()).decode(): Markup(text) for text in texts}


@functools.cache
def _pieces() -> Any:
    return _environment().get_template("pieces.html").module


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda figure: isinstance(figure, Table)
    environment.tests["map"] = lambda figure: isinstance(figure, WorldMap)
    return environment
