"""Tables that a scenario refers to, as the nodes that the same figures would be in YAML."""

import re
from collections.abc import Callable, Collection
from pathlib import Path

import attrs

from events.errors import InputError, nearest
from events.inputs.values import DEFAULT
from sim.files.reading import Row, Table, column_name, country_code, read_table
from sim.files.reading.dates import parse_year
from sim.files.reading.sheets import TABLE_SUFFIXES
from sim.files.reading.yaml_tree import Node, parse_yaml
from sim.inputs.scenario.shapes import ABSENT, Keyed, Listing, Section
from sim.process.diagnostics import warn

REFERENCE = rf"^(.+\.(?:{'|'.join(s[1:] + '|' + s[1:].upper() for s in TABLE_SUFFIXES)}))(?: *# *(.+))?$"
PLACE_COLUMNS = ("place", "iso3", "country", "region")
REMARKS = ("source", "sources", "note", "notes", "remark", "remarks", "comment", "comments")


@attrs.frozen
class Reference:
    path: Path
    column: str | None

    def read(self, expected: Collection[str]) -> Table:
        table = read_table(self.path, expected)
        table.check_headed()
        if not table.rows:
            raise InputError(f"{table.where()}: there are no rows under this header. Add some, or drop the table.")
        return table


def reference_in(node: Node, folder: Path) -> Reference | None:
    """The table that a node names as `file.csv` or `file.csv#column`, if it does."""
    parts = re.match(REFERENCE, node.value) if isinstance(node.value, str) else None
    if not parts:
        return None
    path = folder / parts[1].replace("\\", "/")
    workbook = path.with_suffix(".xlsx")
    return Reference(workbook if not is_file(path) and is_file(workbook) else path, parts[2])


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name too long, or a folder that may not be read
        return False


def cell_node(row: Row, column: str, text: str) -> Node:
    """A cell; one in brackets or braces is a list or a mapping, as in YAML."""
    if text[0] + text[-1] in ("[]", "{}"):
        return parse_yaml(text, row.where(column), numbered=False)
    return Node(text, row, column)


def value_node(reference: Reference, field: str, place_of: Callable[[str], str]) -> Node:
    """A table of figures by place, by year or by both."""
    table = reference.read((*PLACE_COLUMNS, "year", "value", reference.column or field))
    place_column, year_column = table.find(*PLACE_COLUMNS), table.find("year")
    columns = _figure_columns(table, reference.column, field)
    years = table.texts(year_column) if year_column else []
    if not place_column and not (year_column and len(set(years)) == len(years)):  # else it is one series
        table.require(*PLACE_COLUMNS)
    if reference.column:
        _check_no_key_is_missed(table, reference.column, bool(place_column), bool(year_column))
    points: dict[str, dict[int | None, Node]] = {}
    for row in table.rows:
        if place_column and re.search(r"[\t;|].*[0-9]", row.text(place_column) or ""):
            raise InputError(f"{row.where()}: this row is split by another mark than the rest. Use one throughout.")
        for column, column_year in columns.items():
            if not (text := row.text(column)):
                continue
            place = place_of(filled(row, place_column)) if place_column else DEFAULT
            series, year = points.setdefault(place, {}), column_year or row.year(year_column)
            if series and (year in series or year is None or None in series):
                first = series.get(year) or next(iter(series.values()))
                what = f"{place} in {year}" if year else place
                raise InputError(f"{row.where(column)}: {what} already has a figure, at {first.where}. Keep one.")
            series[year] = Node(text, row, column)
    if not points:
        raise InputError(f"{table.where()}: there are no figures under this header. Add some, or give a number.")
    entries = {place: _series_node(series, place_column) for place, series in points.items()}
    return Node(entries, table.where()) if place_column else entries[DEFAULT]


def mapping_node(reference: Reference, shape: Keyed) -> Node:
    """A table whose first column holds the keys. A list takes a row for each of its items."""
    entry = shape.entry
    table = reference.read(entry.fields if isinstance(entry, Section) else (*PLACE_COLUMNS, "value"))
    key_column = table.columns[0]
    if isinstance(entry, Section):
        key_column = _key_column(table, entry)
        columns = record_columns(table, reference, entry, key_column)
    else:
        columns = [_value_column(table, reference)]
    entries: dict[str, Node] = {}
    for row in table.rows:
        key = filled(row, key_column)
        cells = {column: cell_node(row, column, text) for column in columns if (text := row.text(column))}
        earlier = entries.get(key)
        if isinstance(entry, Listing):
            items = earlier.value if earlier and isinstance(earlier.value, list) else []
            entries[key] = Node(sorted([*items, *cells.values()], key=lambda item: str(item.value)), row)
        elif earlier:
            raise InputError(f"{row.where(key_column)}: '{key}' is repeated from {earlier.where}. Keep one.")
        elif isinstance(entry, Section):
            entries[key] = Node(cells, row)
        elif cells:
            entries[key] = cells[columns[0]]
    return Node(entries, table.where())


def record_columns(table: Table, reference: Reference, shape: Section, key_column: str | None = None) -> list[str]:
    """The columns that are fields. A mapping's rows may lack required ones, which its parent may give."""
    if reference.column:
        raise InputError(f"{reference.path}: the whole table is needed here. Remove '#{reference.column}'.")
    check_columns(table, [*shape.fields, key_column] if key_column else shape.fields)
    for name, field in shape.fields.items():
        if field.default is ABSENT and key_column is None:
            table.require(name)
    return [column for column in table.columns if column in shape.fields]


def check_columns(table: Table, known: Collection[str]) -> None:
    for column in table.columns:
        if column not in (*known, *REMARKS):
            hint = nearest(column, [*(name for name in known if name not in table.columns), "source", "note"])
            raise InputError(f"{table.where(column=column)}: unknown column. {hint}")


def _key_column(table: Table, shape: Section) -> str:
    """The first column; if that is a field and one other is not, the columns were reordered and it is that one."""
    others = [column for column in table.columns if column not in (*shape.fields, *REMARKS)]
    return others[0] if len(others) == 1 and others[0] in (*PLACE_COLUMNS, "id", "key", "code") else table.columns[0]


def _value_column(table: Table, reference: Reference) -> str:
    others = [column for column in table.columns[1:] if column not in REMARKS]
    return others[0] if len(others) == 1 and not reference.column else table.require(reference.column or "value")


def _figure_columns(table: Table, chosen: str | None, field: str) -> dict[str, int | None]:
    """The columns that hold figures, each with the year that heads it, if one does."""
    if chosen:
        return {table.require(chosen): None}
    others = [column for column in table.columns if column not in (*PLACE_COLUMNS, *REMARKS, "year")]
    if not others or others in (["value"], [column_name(field)]):
        return {table.require("value", field): None}
    years = {column: heading_year(table.headings[column]) for column in others}
    strays = [column for column in others if not years[column] and column != "value"]
    if strays or table.find("year", "value"):
        column = (strays or others)[0]
        raise InputError(
            f"{table.where(column=column)}: expected the columns 'place' and one for each year; or 'place', 'year' and "
            f"'value'; or 'place' and 'value'. Rename or remove this one, or choose it with '#{column}' after the file."
        )
    return years


def _check_no_key_is_missed(table: Table, chosen: str, has_place: bool, has_year: bool) -> None:
    """Other columns are let be, unless one holds the places or the years that the table seems to lack."""
    for column in (x for x in table.columns if x not in (column_name(chosen), *PLACE_COLUMNS, *REMARKS, "year")):
        cells = [text for text in table.texts(column) if text]
        if cells and not has_place and any(country_code(text) for text in cells):
            raise InputError(f"{table.where(column=column)}: this holds places, and would be ignored. Head it 'place'.")
        if cells and not has_year and all(1990 <= (heading_year(text) or 0) <= 2100 for text in cells):
            raise InputError(f"{table.where(column=column)}: this holds years, and would be ignored. Head it 'year'.")
        if not has_place and any(re.search(r"[^\W\d_]{2}", text) for text in cells):
            warn(f"{table.where(column=column)}: this is ignored, so the figures hold everywhere. Or head it 'place'.")


def heading_year(heading: str) -> int | None:
    try:
        return parse_year(heading)
    except InputError:
        return None


def filled(row: Row, column: str) -> str:
    if text := row.text(column):
        return text
    raise InputError(f"{row.where(column)}: this cell is blank. Fill it in, or remove the row.")


def _series_node(series: dict[int | None, Node], place_column: str | None) -> Node:
    if None in series:
        return series[None]
    first = next(iter(series.values()))
    return Node({str(year): node for year, node in series.items()}, first.place, place_column)
