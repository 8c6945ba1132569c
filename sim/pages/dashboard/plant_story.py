"""A plant's `explain` story, in a dialog."""

from collections.abc import Callable

import solara

from sim.audit import story as told
from sim.audit.explain import story
from sim.pages.dashboard.widgets import Box, Text
from sim.pages.report.page import piece
from sim.pages.views.figures import Column, Row, Table
from sim.pages.views.formats import BLANK, MINUS
from sim.pages.views.selection import Extract, Selection


@solara.component
def PlantStory(selection: Selection, plant_id: str, year: int, on_close: Callable[[], None]) -> None:
    """A plant's story in each run, side by side."""
    width = 1500 if selection.compares else 900
    with solara.v.Dialog(v_model=True, on_v_model=lambda _: on_close(), max_width=width), Box("heatlog story"):
        solara.Button("Close", on_click=on_close, text=True, classes=["story-close"])
        for run in selection.runs:
            with Box("story-run"):
                _tell(run, plant_id, year)


def _tell(run: Extract, plant_id: str, year: int) -> None:
    Text("p", run.name, "kicker")
    if plant_id not in run.tables.state.plants:
        Text("p", "This run has no such plant.", "empty")
        return
    found = story(run.tables, f"plant:{plant_id}", year)
    Text("h2", found.title)
    for paragraph in found.paragraphs:
        Text("p", paragraph)
    for table in map(_as_figure, found.tables):
        solara.HTML("figure", piece("head", table) + piece("foot", table))


def _as_figure(table: told.Table) -> Table:
    columns = list(zip(*table.rows, strict=True))
    kinds = [
        Column(name, "text" if str in map(type, cells) else "number")
        for name, cells in zip(table.columns, columns, strict=True)
    ]
    rows = zip(*map(_texts, columns), strict=True)
    return Table(title=table.title, note=table.note, columns=tuple(kinds), rows=tuple(map(Row, rows)))


def _texts(cells: tuple[told.Cell, ...]) -> list[str]:
    """A column's amounts share their decimals, so that they line up."""
    largest = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0.0)
    decimals = 0 if largest >= 1000 else 1 if largest >= 20 else 2
    texts = (f"{x:z,.{decimals}f}".replace("-", MINUS) if isinstance(x, float) else x for x in cells)
    return [BLANK if text is None else str(text) for text in texts]
