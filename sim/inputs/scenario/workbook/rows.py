"""A resolved scenario as the rows of a workbook's sheets."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec

from events.inputs.values import DEFAULT, is_by_year
from sim.inputs.scenario.shapes import ByPlace, Keyed, Listing, Section, Selection, Series, Shape, scenario_shape
from sim.inputs.scenario.workbook import layout
from sim.inputs.scenario.workbook.layout import ID, MEMBER, SOURCE, YEAR, FigureSheet, Key, RecordSheet
from sim.inputs.scenario.workbook.sources import Sources


class FigureRow(NamedTuple):
    key: Key
    shape: Shape
    place: str | None
    value: Any  # a cell, or figures by year
    source: str


def figure_rows(sheet: FigureSheet, data: dict[str, Any], sources: Sources) -> Iterator[FigureRow]:
    for name in sheet.sections:
        if field := scenario_shape().fields.get(name):
            if layout.is_switch((name,)):
                yield FigureRow((name,), field.shape, None, layout.OFF if data[name] is None else layout.ON, "")
            yield from _figures((name,), field.shape, data[name], sources)


def _figures(key: Key, shape: Shape, value: Any, sources: Sources) -> Iterator[FigureRow]:
    if value is None or value == "" or key in layout.ON_OWN_SHEET:
        return
    if isinstance(shape, Section):
        for name, field in shape.fields.items():
            inner = (*key, name)
            # Of hundreds of recipes' keys, those left at their defaults would bury the rest.
            if key[0] != "technologies" or value[name] != field.default:
                yield from _figures(inner, field.shape, value[name], sources)
    elif isinstance(shape, Keyed):
        for name, entry in value.items():
            yield from _figures((*key, name), shape.entry, entry, sources)
    elif isinstance(shape, ByPlace) and isinstance(value, dict) and not is_by_year(value):
        for place in sorted(value, key=lambda place: (place != DEFAULT, place)):
            yield FigureRow(key, shape, place, value[place], sources.of((*key, place)))
    elif value != ():
        yield FigureRow(key, shape, None, _cell(shape, value), sources.of(key) if layout.unit_of(shape) else "")


def record_rows(sheet: RecordSheet, data: dict[str, Any], sources: Sources) -> Iterator[dict[str, Any]]:
    """Cells by column. A key that was left at its default is blank."""
    items: Any = data
    for step in sheet.key:
        items = items[step] if items else None
    if not sheet.is_named:
        for index, item in enumerate(items or ()):
            yield _stated(sheet, item) | {SOURCE: sources.of((*sheet.key, index))}
        return
    for name, item in items.items():
        if not isinstance(item, dict):
            yield from ({ID: name, MEMBER: member} for member in item)
            continue
        cells: dict[str, Any] = _stated(sheet, item) | {SOURCE: sources.of((*sheet.key, name))}
        series = {column: cells.pop(column) for column in list(cells) if isinstance(cells[column], dict)}
        if not series or any(isinstance(sheet.fields.get(column), Series) for column in cells):
            yield {ID: name, **cells}
            cells = {}
        for year in sorted({year for points in series.values() for year in points}):
            figures = {column: points[year] for column, points in series.items() if year in points}
            yield {ID: name, YEAR: int(year), **cells, **figures}
            cells = {}


def _stated(sheet: RecordSheet, item: dict[str, Any]) -> dict[str, Any]:
    assert isinstance(sheet.item, Section)
    fields = sheet.item.fields
    return {name: _cell(fields[name].shape, item[name]) for name in fields if item[name] != fields[name].default}


def _cell(shape: Shape, value: Any) -> Any:
    """A selector's list of one keeps its brackets, so that it reads back as the list that it was."""
    if isinstance(shape, Section) or (isinstance(shape, Listing) and isinstance(shape.item, Section)):
        return msgspec.json.format(msgspec.json.encode(value), indent=0).decode()
    if isinstance(value, tuple):
        text = ", ".join(map(str, value))
        return f"[{text}]" if isinstance(shape, Selection) and len(value) == 1 else text
    return ("yes" if value else "no") if isinstance(value, bool) else value
