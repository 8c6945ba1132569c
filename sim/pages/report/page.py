"""The frame of a self-contained page, and the pieces of HTML that the dashboard shares with it."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from sim.pages.report.svg import draw
from sim.pages.views.figures import Headline, Section, Table, without_gaps

TEMPLATES = Path(__file__).with_name("templates")


def render_page(
    title: str,
    lead: str,
    sections: Sequence[Section],
    *,
    headlines: Sequence[Headline] = (),
    kicker: str = "Heatlog",
    notices: Sequence[str] = (),
    footer: str = "",
) -> str:
    """One HTML document with no script and no outside request. Every argument is shown as text."""
    template = _environment().get_template("page.html")
    return template.render(
        title=title, lead=lead, sections=sections, headlines=headlines, kicker=kicker, notices=notices, footer=footer
    )


def piece(macro: str, *arguments: Any) -> str:
    """The HTML of one macro of `pieces.html`."""
    return str(getattr(_environment().get_template("pieces.html").module, macro)(*arguments))


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(draw=draw, without_gaps=without_gaps)
    environment.tests["table"] = lambda figure: isinstance(figure, Table)
    return environment
