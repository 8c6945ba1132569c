"""A scenario in the making: files and settings are laid over it one by one, as its types direct."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import msgspec

from events.errors import InputError, nearest
from events.inputs.values import DEFAULT, Places, is_by_year
from sim.files.reading import Row
from sim.files.reading.text import no_such_file
from sim.files.reading.yaml_tree import Node
from sim.inputs.scenario import settings, tables
from sim.inputs.scenario.names import Names
from sim.inputs.scenario.origins import Origins
from sim.inputs.scenario.scalars import (
    check_percentage_is_a_rate,
    comma_hint,
    mismatch,
    read_choice,
    read_number,
    read_string,
    read_year_key,
    refusal,
)
from sim.inputs.scenario.shapes import (
    ABSENT,
    ByPlace,
    Choice,
    Keyed,
    KeyPath,
    Listing,
    Number,
    Section,
    Selection,
    Series,
    Shape,
    Text,
    scenario_shape,
)

_PLACE_SECTIONS = ("countries", "blocs")  # laid first, as the other sections use their names


class Draft:
    """A scenario in the making. `data` holds dicts where something was laid, and records or defaults elsewhere."""

    def __init__(self, origins: Origins, data: Any = ABSENT) -> None:
        self.origins = origins
        self.data = _entries(data)
        self.tables_read: list[Path] = []
        self._folder = Path()
        self._names = self._current_names()

    def lay(self, entries: Mapping[str, Node], folder: Path) -> None:
        """Lay the top-level keys of one file or setting. Its tables are relative to `folder`."""
        self._folder = folder
        for key in sorted(entries, key=lambda key: (*_PLACE_SECTIONS, key).index(key)):
            self.data = self._section(scenario_shape(), self.data, Node({key: entries[key]}, ""), ())
            if key in _PLACE_SECTIONS:
                self._names = self._current_names()

    def _merged(self, shape: Shape, old: Any, node: Node, path: KeyPath) -> Any:
        match shape:
            case Number():
                return read_number(shape, node, path)
            case Text():
                return self._names.resolve(read_string(node, path), shape.refers_to)
            case Choice():
                return read_choice(shape, node, path)
            case Selection():
                return self._selector(shape, node, path)
            case Series():
                return self._series(shape, old, node, path)
            case ByPlace():
                return self._by_place(shape, old, node, path)
            case Listing():
                return self._listing(shape, node, path)
            case Keyed():
                return self._keyed(shape, old, node, path)
            case Section():
                return self._section(shape, old, node, path)

    def _section(self, shape: Section, old: Any, node: Node, path: KeyPath) -> dict[str, Any]:
        if not isinstance(node.value, dict):
            raise mismatch(node, path, f"a mapping with keys such as '{next(iter(shape.fields))}'")
        merged = _entries(old)
        for key, child in node.value.items():
            here, field = (*path, key), shape.fields.get(key)
            if field is None:
                hint = comma_hint(key, child) or f" {nearest(key, [*shape.fields, *['extends'] * (not path)])}"
                raise refusal(child, here, f"unknown key.{hint}")
            self.origins.note(here, child)
            present = merged.get(key, field.default)
            if child.value is None:
                merged.pop(key, None)
            elif not (
                child.is_blank and isinstance(field.shape, Keyed | Listing | Section) and present == field.default
            ):
                merged[key] = self._merged(field.shape, present, child, here)
        return merged

    def _keyed(self, shape: Keyed, old: Any, node: Node, path: KeyPath) -> dict[str, Any]:
        if reference := self._reference(node):
            node = tables.mapping_node(reference, shape)
        if not isinstance(node.value, dict):
            raise mismatch(node, path, "a mapping by name, a table such as 'file.csv', or null to remove them all")
        merged = _entries(old) if node.value else {}
        name_of = self._names.defined_country if shape.keys_refer_to == "country" else str
        for key, child in self._named(node.value, name_of, merged, path):
            if child.dotted and key not in merged and shape.keys_refer_to is None:
                settings.check_not_misspelt(key, merged, child, path)
            elif key not in merged and shape.keys_refer_to in (None, "carrier"):
                settings.check_not_respelt(key, merged.keys() - node.value.keys(), child, path)
            merged[key] = self._merged(shape.entry, merged.get(key, ABSENT), child, (*path, key))
            if path == ("subsidies",):
                check_percentage_is_a_rate(merged[key].get("kind"), child, (*path, key))
        return merged

    def _by_place(self, shape: ByPlace, old: Any, node: Node, path: KeyPath) -> Any:
        if isinstance(shape.entry, Series) and (reference := self._reference(node)):
            node = tables.value_node(reference, str(path[-1]), self._names.place)
        varied = isinstance(old, dict) and not is_by_year(old)
        if not isinstance(node.value, dict) or is_by_year(node.value):
            if varied and node.dotted:
                raise refusal(node, path, f"this differs by place. Put a place, such as {min(old)}, before the year.")
            return self._merged(shape.entry, ABSENT if varied else old, node, path)
        merged = dict(old) if varied else {} if old is ABSENT or old is None else {DEFAULT: old}
        for key, child in node.value.items():
            if key.isdecimal():
                hint = comma_hint(key, child) or " Put the years under a place, or under 'default'."
                raise refusal(child, (*path, key), f"years and places are mixed.{hint}")
        entries = settings.spelt_out(self._places(), self._names.place, node, path)
        entries = settings.to_namesakes(self._places(), self._names.place, entries, merged)
        for place, child in self._named(entries, self._names.place, merged, path):
            present = merged.get(place, ABSENT)
            if child.dotted and present is ABSENT:
                present = settings.series_to_edit(self._places(), place, merged, child, path)
            merged[place] = self._merged(shape.entry, present, child, (*path, place))
            if node.dotted:
                settings.check_reaches_a_country(self._places(), place, merged, child, path)
        if varied:
            settings.warn_of_shadows(self._places(), [*map(self._names.place, entries)], merged, node, path)
        if not merged:
            raise refusal(node, path, "no place is left. Give a number, or remove the whole key.")
        return merged

    def _series(self, shape: Series, old: Any, node: Node, path: KeyPath) -> Any:
        if reference := self._reference(node):
            node = tables.value_node(reference, str(path[-1]), self._names.place)
        if not isinstance(node.value, dict):
            return read_number(shape.point, node, path)
        points = {}
        if node.dotted and isinstance(old, dict):
            points = dict(old)
        elif node.dotted and isinstance(old, float | int) and "start_year" in self.data:
            points = {str(self.data["start_year"]): old}  # a plain number is a series of one point
        for key, child in node.value.items():
            read_year_key(key, child, path)
        for year, child in self._named(node.value, str, points, path):
            points[year] = read_number(shape.point, child, (*path, year))
        if not points:
            raise refusal(node, path, "a series needs at least one year, as in {2030: 5}.")
        if len(points) == 1 and not node.dotted and isinstance(old, dict) and len(old) > 1:
            settings.warn_of_a_lone_year(node, path)
        return points

    def _selector(self, shape: Selection, node: Node, path: KeyPath) -> Any:
        if isinstance(node.value, list):
            return self._listing(Listing(Text(shape.refers_to)), node, path)
        return self._names.resolve(read_string(node, path, "a name, '*' or a list of names"), shape.refers_to)

    def _listing(self, shape: Listing, node: Node, path: KeyPath) -> list[Any]:
        if isinstance(shape.item, Section):
            return self._records(shape.item, node, path)
        if isinstance(node.value, dict) or node.is_blank:
            raise mismatch(node, path, "a whole list, as in [a, b]")
        items: list[Any] = []
        for index, child in enumerate(node.value if isinstance(node.value, list) else [node]):
            self.origins.note((*path, index), child)
            item = self._merged(shape.item, ABSENT, child, (*path, index))
            if isinstance(item, str | int) and item in items:
                raise refusal(child, path, f"'{item}' is listed twice. Keep one.")
            items.append(item)
        return items

    def _records(self, shape: Section, node: Node, path: KeyPath) -> list[Any]:
        """A list's records, sorted so that row order changes nothing."""
        rows: list[tuple[Any, Node | Row]]
        if reference := self._reference(node):
            rows = self._table_rows(shape, reference, (*path, 0))
        elif isinstance(node.value, list):
            rows = [(self._section(shape, ABSENT, child, (*path, 0)), child) for child in node.value]
        else:
            raise mismatch(node, path, "a whole list, or a table such as 'file.csv'")
        required = {name for name, field in shape.fields.items() if field.default is ABSENT}
        for fields, origin in rows:
            if not required <= fields.keys():
                name = min(required - fields.keys())
                cell = Node("", origin, name) if isinstance(origin, Row) else origin
                raise refusal(cell, (*path, name), "is missing. Every row needs it.")
        records = [(shape.record(**fields), origin) for fields, origin in rows]
        records.sort(key=lambda pair: _order(pair[0]))
        self.origins.note_items(path, [origin for _, origin in records])
        return [record for record, _ in records]

    def _table_rows(self, shape: Section, reference: tables.Reference, path: KeyPath) -> list[tuple[Any, Node | Row]]:
        table = reference.read(shape.fields)
        rows: list[dict[str, Any]] = [{} for _ in table.rows]
        for column in tables.record_columns(table, reference, shape):
            values: dict[str, Any] = {}  # long tables repeat their cells
            for text, fields, row in zip(table.texts(column), rows, table.rows, strict=True):
                if text and text not in values:
                    cell = tables.cell_node(row, column, text)
                    values[text] = self._merged(shape.fields[column].shape, ABSENT, cell, (*path, column))
                if text:
                    fields[column] = values[text]
        return list(zip(rows, table.rows, strict=True))

    def _named(
        self, entries: Mapping[str, Node], name_of: Callable[[str], str], merged: dict[str, Any], path: KeyPath
    ) -> Iterator[tuple[str, Node]]:
        """The entries to lay, by their proper names. Those that are null are taken out of `merged` instead."""
        seen: dict[str, Node] = {}
        for key, child in entries.items():
            name = name_of(key)
            if name in seen:
                raise refusal(child, (*path, key), f"{name} is repeated from {seen[name].where}. Keep one.")
            seen[name] = child
            self.origins.note((*path, name), child)
            if child.is_blank and comma_hint(key, child):
                raise refusal(child, (*path, key), f"has no value.{comma_hint(key, child)}")
            if child.value is not None:
                yield name, child
            elif merged.pop(name, ABSENT) is ABSENT:
                raise refusal(child, (*path, key), f"there is no such entry to remove. {nearest(name, merged)}")

    def _places(self) -> Places:
        return Places(self._of_countries("region"), self.data.get("blocs", {}))

    def _reference(self, node: Node) -> tables.Reference | None:
        reference = tables.reference_in(node, self._folder)
        if reference:
            if not tables.is_file(reference.path):
                raise InputError(f"{node.where}: {no_such_file(reference.path)}")
            self.tables_read.append(reference.path)
        return reference

    def _of_countries(self, field: str) -> dict[str, str]:
        return {code: _entries(country).get(field, code) for code, country in self.data.get("countries", {}).items()}

    def _current_names(self) -> Names:
        return Names(self._of_countries("name"), [*self._of_countries("region").values(), *self.data.get("blocs", ())])


def _entries(value: Any) -> dict[str, Any]:
    if isinstance(value, msgspec.Struct):
        return msgspec.structs.asdict(value)
    return dict(value) if isinstance(value, dict) else {}


def _order(record: msgspec.Struct) -> list[Any]:
    """A sort key under which blanks, numbers, texts and nested values all compare."""
    return [
        (0, cell) if isinstance(cell, str) else (1, cell) if isinstance(cell, int | float) else (2, _as_json(cell))
        for cell in msgspec.structs.astuple(record)
    ]


def _as_json(value: Any) -> bytes:
    return msgspec.json.encode(value, order="sorted")
