"""Writing a scenario workbook, with units, sources and drop-down lists."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import msgspec

from events.inputs.scenario import Scenario
from events.inputs.values import DEFAULT, EVERY
from sim.files.writing import new_workbook
from sim.inputs.scenario.reference import meaning
from sim.inputs.scenario.shapes import FLAG, ByPlace, Choice, Section, Selection, Shape, Text
from sim.inputs.scenario.workbook import layout
from sim.inputs.scenario.workbook.layout import ID, KEY, PLACE, REMOVE, SOURCE, UNIT, VALUE, FigureSheet, RecordSheet
from sim.inputs.scenario.workbook.rows import FigureRow, figure_rows, record_rows
from sim.inputs.scenario.workbook.sources import Sources

_SPARE_ROWS = 300  # under the last, that have drop-down lists too
_HEADER = 2  # its row, from 0: the title and the units stand above it
_YEARS_APART = 5  # of the columns that a sheet has anyway
_GUIDE = (
    "This workbook is a Heatlog scenario. Check it with: heatlog check FILE.xlsx   Run it with: heatlog FILE.xlsx",
    "A figure goes under 'value' if it holds in all years. Under years, figures lie on a straight line between "
    "those filled in, and are level outside them. Add a column for any year.",
    "A place is a country, a bloc, a region or 'default'. The smallest place that holds a country wins; "
    "'all EU' sets each country of the EU, whatever it had.",
    "A policy has a row. For a figure that changes, give it a row for each 'year', all with its id. "
    "'first_year' and 'last_year' say when it is in force.",
    "A cell may list names with commas between them, as in: Europe, not EU",
    "A blank cell is never zero: it leaves the default, or what the extended scenario says.",
    "With 'extends' on the sheet Scenario, the workbook holds only changes. Give a policy's id and the cells to "
    "change, or 'yes' under 'remove'. Rows on a sheet with no ids replace that whole list.",
    "Units are fixed, and rates are fractions. Money is in real 2025 USD. Hidden rows are read too.",
    "A row or a sheet whose name begins with # is your own, and is not read.",
    "Most figures were estimated by a language model. The column 'source' says which were not.",
)


def workbook_of(scenario: Scenario, sources: Sources, extending: str = "") -> bytes:
    """The whole scenario; or, `extending` it under that name, empty sheets for the changes."""
    file, data = io.BytesIO(), msgspec.to_builtins(scenario)
    figures = {x.name: list(figure_rows(x, data, sources)) for x in layout.SHEETS if isinstance(x, FigureSheet)}
    with new_workbook(file) as book:
        pages = _Pages(book, scenario)
        for sheet in layout.SHEETS:
            if isinstance(sheet, RecordSheet):
                ids = [row[ID] for row in record_rows(sheet, data, sources)] if sheet.is_named and extending else []
                pages.records(sheet, [] if extending else list(record_rows(sheet, data, sources)), ids)
                continue
            rows = [] if extending else figures[sheet.name]
            if sheet.name == layout.MAIN:
                rows = [FigureRow(("extends",), Text(), None, extending or None, ""), *rows]
            pages.figures(sheet, rows, [".".join(row.key) for row in figures[sheet.name]])
        pages.finish()
    return file.getvalue()


class _Pages:
    def __init__(self, book: Any, scenario: Scenario) -> None:
        self._book, self._years = book, range(scenario.start_year, scenario.end_year + 1, _YEARS_APART)
        self._title = book.add_format({"bold": True, "font_size": 13})
        self._heading = book.add_format({"bold": True, "bg_color": "#dde5ee", "bottom": 1, "align": "left"})
        self._figure = book.add_format({"align": "left"})
        self._remark = book.add_format({"font_color": "#666666"})
        self._wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        self._unit = book.add_format({"font_color": "#666666", "font_size": 9, "text_wrap": True, "valign": "top"})
        self._lists: dict[tuple[str, ...], int] = {}
        groups = sorted(scenario.places().groups.keys() - scenario.countries.keys())
        self._names: dict[str | None, list[str]] = {
            "country": sorted(scenario.countries),
            "place": [*groups, *sorted(scenario.countries)],
            "commodity": sorted({*scenario.commodities, "iron", "steel"}),
            "technology": list(scenario.technologies),
            "carrier": list(scenario.energy),
            "freight class": list(scenario.transport.freight),
        }
        self._guide()

    def figures(self, sheet: FigureSheet, rows: Sequence[FigureRow], keys: Sequence[str]) -> None:
        years = {int(year) for row in rows if isinstance(row.value, dict) for year in row.value}
        plain = sheet.name in (layout.MAIN, "Base year", "Fleet", "Transport")
        by_year = [] if plain else sorted({*years, *self._years})
        columns = [KEY, PLACE, VALUE, *by_year, UNIT, SOURCE]
        page = self._page(sheet, columns)
        page.set_column(0, 0, max([24, *map(len, keys)]) + 2)
        page.set_column(1, 2, 16)
        if by_year:
            page.set_column(3, len(columns) - 3, 8)
        page.set_column(len(columns) - 2, len(columns) - 1, 48)
        for line, row in enumerate(rows, _HEADER + 1):
            cells = {int(y): x for y, x in row.value.items()} if isinstance(row.value, dict) else {VALUE: row.value}
            about = {KEY: ".".join(row.key), PLACE: row.place, UNIT: layout.unit_of(row.shape), SOURCE: row.source}
            self._row(page, line, columns, cells | about)
            if layout.is_switch(row.key):
                self._offer(page, line, line, 2, [layout.ON, layout.OFF], only=True)
            else:
                self._offer_for(page, line, line, 2, row.shape)
        last = _HEADER + len(rows) + _SPARE_ROWS
        self._offer(page, _HEADER + 1, last, 0, keys)
        self._offer(page, _HEADER + 1, last, 1, [DEFAULT, *self._names["place"]])
        page.autofilter(_HEADER, 0, last, len(columns) - 1)

    def records(self, sheet: RecordSheet, rows: Sequence[dict[str, Any]], ids: Sequence[str]) -> None:
        columns, last = [*sheet.columns, SOURCE], _HEADER + len(rows) + _SPARE_ROWS
        page, item = self._page(sheet, columns), sheet.item
        page.set_row(_HEADER - 1, 50)
        for index, name in enumerate(columns):
            widest = max([len(name) + 2, 12, *(len(str(row.get(name, ""))) for row in rows)])
            page.set_column(index, index, min(widest, 60 if name == SOURCE else 32) + 2)
            if shape := sheet.fields.get(name):
                self._offer_for(page, _HEADER + 1, last, index, shape)
                if unit := layout.unit_of(shape):
                    page.write_string(_HEADER - 1, index, unit, self._unit)
                if isinstance(item, Section) and (help := meaning(item, name)):
                    tip = {"validate": "any", "input_message": help[:255]}
                    page.data_validation(_HEADER, index, _HEADER, index, tip)
            elif name in (ID, REMOVE):
                self._offer(page, _HEADER + 1, last, index, ids if name == ID else ["yes", "no"], only=name == REMOVE)
            elif name == layout.YEAR:
                page.write_string(_HEADER - 1, index, "Of this row's figures, if they change.", self._unit)
        for line, row in enumerate(rows, _HEADER + 1):
            self._row(page, line, columns, row)
        page.autofilter(_HEADER, 0, last, len(columns) - 1)

    def finish(self) -> None:
        page = self._book.add_worksheet(layout.NAMES)
        page.hide()
        for names, column in self._lists.items():
            for line, name in enumerate(names):
                page.write_string(line, column, name)

    def _guide(self) -> None:
        page = self._book.add_worksheet(layout.GUIDE)
        page.hide_gridlines(2)
        page.set_column(0, 0, 20)
        page.set_column(1, 1, 100)
        page.write_string(0, 0, "Heatlog scenario", self._title)
        for line, text in enumerate(_GUIDE, 2):
            page.merge_range(line, 0, line, 1, "", self._wrapped)
            page.write_string(line, 0, text, self._wrapped)
            page.set_row(line, 16 * (1 + len(text) // 125))
        for line, sheet in enumerate(layout.SHEETS, len(_GUIDE) + 3):
            page.write_url(line, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            page.write_string(line, 1, sheet.about)

    def _page(self, sheet: FigureSheet | RecordSheet, columns: Sequence[Any]) -> Any:
        page = self._book.add_worksheet(sheet.name)
        page.write_string(0, 0, sheet.about, self._title)
        page.write_row(_HEADER, 0, columns, self._heading)
        page.freeze_panes(_HEADER + 1, 1)
        return page

    def _row(self, page: Any, line: int, columns: Sequence[Any], cells: dict[Any, Any]) -> None:
        for index, name in enumerate(columns):
            if isinstance(cell := cells.get(name), str) and cell:
                page.write_string(line, index, cell, self._remark if name in (UNIT, SOURCE) else None)
            elif isinstance(cell, int | float):
                page.write_number(line, index, cell, self._figure)

    def _offer_for(self, page: Any, first: int, last: int, column: int, shape: Shape) -> None:
        if isinstance(shape, ByPlace):
            shape = shape.entry
        if isinstance(shape, Choice):
            self._offer(page, first, last, column, ["yes", "no"] if shape is FLAG else shape.options, only=True)
        elif isinstance(shape, Text | Selection) and shape.refers_to:
            every = [EVERY] if isinstance(shape, Selection) else []
            self._offer(page, first, last, column, [*every, *self._names[shape.refers_to]])

    def _offer(self, page: Any, first: int, last: int, column: int, names: Iterable[str], only: bool = False) -> None:
        """Add a drop-down list. Unless `only`, a list or a name of the user's may be typed too."""
        from xlsxwriter.utility import xl_range_abs

        if listed := tuple(dict.fromkeys(names)):
            home = self._lists.setdefault(listed, len(self._lists))
            source = f"={layout.NAMES}!{xl_range_abs(0, home, len(listed) - 1, home)}"
            rule = {"validate": "list", "source": source, "show_error": only}
            page.data_validation(first, column, last, column, rule)
