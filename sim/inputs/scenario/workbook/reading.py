"""A scenario workbook, as the nodes that the same scenario would be in YAML."""

import difflib
import re
from pathlib import Path

from events.errors import InputError, nearest
from events.inputs.values import DEFAULT, NOT
from sim.files.reading import Row, Table, column_name, country_code, read_sheets
from sim.files.reading.table import cell_text
from sim.files.reading.yaml_tree import Node, parse_yaml
from sim.inputs.scenario.scalars import read_choice
from sim.inputs.scenario.shapes import (
    FLAG,
    ByPlace,
    Keyed,
    Listing,
    Section,
    Selection,
    Series,
    Shape,
    Text,
    scenario_shape,
)
from sim.inputs.scenario.tables import check_columns, filled, heading_year
from sim.inputs.scenario.workbook import layout
from sim.inputs.scenario.workbook.layout import ID, KEY, MEMBER, PLACE, REMOVE, UNIT, VALUE, YEAR, Key, RecordSheet
from sim.process.diagnostics import warn

SUFFIXES = (".xlsx", ".xlsm")
_SHEETS = {column_name(sheet.name): sheet for sheet in layout.SHEETS}
_UNREAD = tuple(map(column_name, (layout.GUIDE, layout.NAMES)))
_HEADINGS = {KEY, PLACE, VALUE}.union(*(x.columns for x in layout.SHEETS if isinstance(x, RecordSheet)))


def is_scenario_workbook(path: Path) -> bool:
    try:
        return any(_is_main(table) for table in read_sheets(path, _HEADINGS))
    except InputError:
        return False


def read_workbook(path: Path) -> dict[str, Node]:
    """A workbook's top-level keys."""
    tables, tree = read_sheets(path, _HEADINGS), _Tree()
    if not any(map(_is_main, tables)):
        raise InputError(
            f"{path}: this is not a scenario, as it has no sheet '{layout.MAIN}' with a column 'key'. To start one: "
            "heatlog init DIR --xlsx. To run on a fleet: heatlog world --fleet FILE"
        )
    for table in tables:
        sheet = _SHEETS.get(column_name(table.name))
        if sheet is None:
            _pass_over(table)
            continue
        table.check_headed()
        if isinstance(sheet, RecordSheet):
            _read_records(table, sheet, tree)
        else:
            _read_figures(table, tree)
    return tree.entries()


class _Tree:
    """Nodes by key, each of which is stated once."""

    def __init__(self) -> None:
        self._stated: dict[Key, Node] = {}

    def put(self, key: Key, node: Node) -> None:
        if key in self._stated:
            raise InputError(
                f"{node.where}: {'.'.join(key)} is stated already, at {self._stated[key].where}. Keep one."
            )
        self._stated[key] = node

    def entries(self) -> dict[str, Node]:
        root: dict[str, Node] = {}
        switched_off: dict[str, Node] = {}
        for key, node in sorted(self._stated.items(), key=lambda item: len(item[0])):
            if len(key) > 1 and layout.is_switch(key[:1]) and key[0] in root and root[key[0]].value is None:
                switched_off.setdefault(key[0], node)
                continue
            entries = root
            for step in key[:-1]:
                parent = entries.setdefault(step, Node({}, node.place, node.column))
                if not isinstance(parent.value, dict):
                    raise _clash(key, node, parent)
                entries = parent.value
            if key[-1] in entries:
                raise _clash(key, node, entries[key[-1]])
            entries[key[-1]] = node
        for name, node in switched_off.items():
            warn(f"{node.where}: this and all else of {name} is ignored, as that is off at {root[name].where}.")
        return root


def _clash(key: Key, node: Node, other: Node) -> InputError:
    return InputError(f"{node.where}: {'.'.join(key)} is part of what is stated at {other.where}. Keep one.")


def _is_main(table: Table) -> bool:
    return column_name(table.name) == column_name(layout.MAIN) and KEY in table.columns


def _pass_over(table: Table) -> None:
    """A slip in a sheet's name would drop a whole policy."""
    name = column_name(table.name)
    if name in _UNREAD or name.startswith("#"):
        return
    fix = "If it is for your own use, begin its name with #."
    if close := difflib.get_close_matches(name, _SHEETS, n=1, cutoff=0.75):
        raise InputError(f"{table.source}: no such sheet is read. Did you mean '{_SHEETS[close[0]].name}'? {fix}")
    warn(f"{table.source}: this sheet is ignored, as a scenario has none of that name. {fix}")


def _read_figures(table: Table, tree: _Tree) -> None:
    table.require(KEY)
    years = {column: year for column in table.columns if (year := heading_year(table.headings[column]))}
    check_columns(table, [KEY, PLACE, VALUE, UNIT, *years])
    if len(set(years.values())) < len(years):
        raise InputError(f"{table.where()}: two columns stand for one year. Remove one.")
    by_key: dict[Key, dict[str | None, Node]] = {}
    for row in table.rows:
        key, shape = _key_in(row)
        place, node = row.text(PLACE), _figure(row, key, shape, years)
        if place and not isinstance(shape, ByPlace):
            raise InputError(f"{row.where(PLACE)}: {'.'.join(key)} does not differ by place. Empty this cell.")
        _check_unit(row.text(UNIT), shape, row.where(UNIT))
        if node is None:
            if key not in (("extends",), ("description",)):
                warn(f"{row.where(VALUE)}: {'.'.join(key)} has no value, so this row is ignored.")
            continue
        stated = by_key.setdefault(key, {})
        if earlier := stated.get(place) or (place in (None, DEFAULT) and (stated.get(None) or stated.get(DEFAULT))):
            raise InputError(f"{row.where(KEY)}: this is stated already, at {earlier.where}. Keep one.")
        stated[place] = node
    for key, stated in by_key.items():
        first = next(iter(stated.values()))
        places = {place or DEFAULT: node for place, node in stated.items()}
        tree.put(key, first if list(stated) == [None] else Node(places, first.place, PLACE))


def _key_in(row: Row) -> tuple[Key, Shape]:
    key = tuple(step.strip() for step in filled(row, KEY).split("."))
    if key == ("extends",):
        return key, Text()
    shape: Shape = scenario_shape()
    for depth, step in enumerate(key):
        if isinstance(shape, Keyed) and step:
            shape = shape.entry
        elif isinstance(shape, Section) and step in shape.fields:
            shape = shape.fields[step].shape
        elif isinstance(shape, Section):
            hint = nearest(step, [*shape.fields, *["extends"] * (not depth)])
            raise InputError(f"{row.where(KEY)}: {'.'.join(key[: depth + 1])}: unknown key. {hint}")
        else:
            fix = "A place goes in the column 'place', and a year's figure under that year."
            raise InputError(f"{row.where(KEY)}: the key ends with {'.'.join(key[:depth])}. {fix}")
    return key, shape


def _figure(row: Row, key: Key, shape: Shape, years: dict[str, int]) -> Node | None:
    points = {str(year): Node(text, row, column) for column, year in years.items() if (text := row.text(column))}
    text = row.text(VALUE)
    if not points:
        return None if text is None else _switch(row, text) if layout.is_switch(key) else _cell(row, VALUE, text, shape)
    first = next(iter(points.values()))
    if text is not None:
        raise InputError(f"{first.where}: this row has a value for all years too. Keep that, or the years' figures.")
    if not isinstance(shape.entry if isinstance(shape, ByPlace) else shape, Series):
        raise InputError(f"{first.where}: {'.'.join(key)} does not change by year. Put it in the column 'value'.")
    if len(points) == 1:
        warn(
            f"{first.where}: one year's figure holds in every year, earlier ones too. For a path, fill in two or more."
        )
    return Node(points, row, first.column)


def _switch(row: Row, text: str) -> Node:
    node = Node(text, row, VALUE)
    return Node({} if text.casefold() != layout.NULL and read_choice(FLAG, node, ()) else None, row, VALUE)


def _cell(row: Row, column: str, text: str, shape: Shape) -> Node:
    """Lists have commas or semicolons between their items. What is in brackets or braces is YAML."""
    if text.casefold() == layout.NULL:
        return Node(None, row, column)
    if text[0] + text[-1] in ("[]", "{}") and not isinstance(shape, Text):
        return parse_yaml(text, row.where(column), numbered=False)
    if isinstance(shape, Selection | Listing) and not country_code(text.removeprefix(NOT)):
        items = [item for part in re.split(r"[,;\n]", text) if (item := part.strip())]
        if len(items) > 1:
            return Node([Node(item, row.where(column)) for item in items], row, column)
    return Node(text, row, column)


def _check_unit(stated: str | None, shape: Shape, where: str) -> None:
    unit = layout.unit_of(shape)
    if stated and stated != unit:
        warn(f"{where}: '{stated}' is ignored, as units are fixed. {unit or 'This has none.'}")


def _read_records(table: Table, sheet: RecordSheet, tree: _Tree) -> None:
    check_columns(table, sheet.columns)
    fields = {name: shape for name, shape in sheet.fields.items() if name in table.columns}
    for units in table.above[-1:]:
        if sum(bool(cell_text(cell)) for cell in units.cells) > 1:
            for name, shape in fields.items():
                _check_unit(units.text(name), shape, units.where(name))
    if not table.rows:
        return
    if not sheet.is_named:
        tree.put(sheet.key, Node([Node(_cells(row, fields), row) for row in table.rows], table.where()))
        return
    table.require(ID)
    by_id: dict[str, list[Row]] = {}
    for row in table.rows:
        by_id.setdefault(filled(row, ID), []).append(row)
    for name, rows in by_id.items():
        tree.put((*sheet.key, name), _named_record(sheet, fields, rows))


def _cells(row: Row, fields: dict[str, Shape]) -> dict[str, Node]:
    return {name: _cell(row, name, text, shape) for name, shape in fields.items() if (text := row.text(name))}


def _named_record(sheet: RecordSheet, fields: dict[str, Shape], rows: list[Row]) -> Node:
    """Rows with one id are the years of a policy, or the members of a bloc."""
    if any((text := row.text(REMOVE)) and read_choice(FLAG, Node(text, row, REMOVE), ()) for row in rows):
        return Node(None, rows[0], ID)
    if list(sheet.fields) == [MEMBER]:
        return Node([Node(filled(row, MEMBER), row, MEMBER) for row in rows], rows[0], ID)
    if (undated := [row for row in rows if not (sheet.has_series and row.text(YEAR))])[1:]:
        fix = "Keep one, or give each its year." if sheet.has_series else "Keep one."
        raise InputError(f"{undated[1].where(ID)}: this id is repeated from {undated[0].where()}. {fix}")
    entries: dict[str, Node] = {}
    for row in rows:
        year, cells = None if row in undated else row.year(YEAR), _cells(row, fields)
        dated = [name for name in cells if isinstance(fields[name], Series)]
        if year and not dated:
            raise InputError(f"{row.where(YEAR)}: no figure goes with this year. For a start, fill in 'first_year'.")
        for name, node in cells.items():
            if year and name in dated:
                _add_point(entries.setdefault(name, Node({}, row, name)), str(year), node)
            elif (earlier := entries.setdefault(name, node)) is not node and (
                name in dated or len({other.text(name) for other in rows} - {None}) > 1
            ):
                raise InputError(f"{node.where}: this id has its {name} already, at {earlier.where}. Keep one.")
    for node in entries.values():
        if isinstance(node.place, Row) and isinstance(node.value, dict) and len(node.value) == 1:
            raise InputError(
                f"{node.where}: one year's figure would hold in every year. Add a row with this id for another year, "
                "or empty 'year' and fill in 'first_year'."
            )
    return Node(entries, rows[0], ID)


def _add_point(series: Node, year: str, point: Node) -> None:
    earlier = series.value.setdefault(year, point) if isinstance(series.value, dict) else series
    if earlier is not point:
        raise InputError(f"{point.where}: {year} has a figure already, at {earlier.where}. Keep one.")
