"""Checks that hold for every field of a kind: names exist, selectors match, values cover the countries."""

from collections.abc import Collection, Iterator
from typing import Any, TypeAlias

from events.errors import InputError, nearest
from events.inputs.scenario import Scenario
from events.inputs.values import DEFAULT, EVERY, NOT, Selector, is_by_year, select_names
from sim.inputs.scenario.shapes import (
    ByPlace,
    Keyed,
    KeyPath,
    Kind,
    Listing,
    Number,
    Section,
    Selection,
    Shape,
    Text,
    scenario_shape,
)

Problems: TypeAlias = Iterator[tuple[KeyPath, str]]

_ORDERED = (
    ("first_year", "last_year"),
    ("start_year", "end_year"),
    ("start_year", "last_year"),
    ("built_from", "built_to"),
    ("min_share", "max_share"),
)


def reference_problems(scenario: Scenario) -> Problems:
    return _Walk(scenario).problems(scenario_shape(), scenario, ())


def listed(names: Collection[str]) -> str:
    shown = sorted(names)[:8]
    return ", ".join(shown) + (f" and {len(names) - len(shown)} more" if len(names) > len(shown) else "")


class _Walk:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.places = scenario.places()
        self.defined: dict[Kind, Collection[str]] = {
            "country": scenario.countries,
            "place": self.places.groups,
            "commodity": scenario.commodities,
            "technology": scenario.technologies,
            "carrier": scenario.energy,
            "freight class": scenario.transport.freight,
        }

    def problems(self, shape: Shape, value: Any, path: KeyPath) -> Problems:
        match shape:
            case Text(refers_to=kind) if kind and value is not None:
                yield from self._name(value, kind, path)
            case Selection(refers_to=kind) if kind and value is not None:
                yield from self._selector(value, kind, path)
            case ByPlace():
                yield from self._by_place(shape, value, path)
            case Listing(item=Section() as section):
                yield from self._records(section, value, path)
            case Listing(item=item):
                for index, entry in enumerate(value or ()):
                    yield from self.problems(item, entry, (*path, index))
            case Keyed(entry=entry_shape, keys_refer_to=kind):
                for key, entry in (value or {}).items():
                    yield from self._name(key, kind, (*path, key)) if kind else ()
                    yield from self.problems(entry_shape, entry, (*path, key))
            case Section() if value is not None:
                for name, field in shape.fields.items():
                    yield from self.problems(field.shape, getattr(value, name), (*path, name))
                yield from _out_of_order(shape, value, path)

    def _records(self, shape: Section, records: Any, path: KeyPath) -> Problems:
        """Problems by column, each distinct name once, as a table may have thousands of rows."""
        for name, field in shape.fields.items():
            if isinstance(field.shape, Text):
                rows = {getattr(record, name): index for index, record in reversed(list(enumerate(records)))}
                for text, index in rows.items():
                    yield from self.problems(field.shape, text, (*path, index, name))
            elif not isinstance(field.shape, Number):
                for index, record in enumerate(records):
                    yield from self.problems(field.shape, getattr(record, name), (*path, index, name))
        if _ordered_pairs(shape):
            for index, record in enumerate(records):
                yield from _out_of_order(shape, record, (*path, index))

    def _name(self, name: str, kind: Kind, path: KeyPath) -> Problems:
        if name not in self.defined[kind]:
            yield path, self._unknown(name, kind)

    def _unknown(self, name: str, kind: Kind) -> str:
        names = [country.name for country in self.scenario.countries.values()] if kind in ("country", "place") else []
        what = "country, region or bloc" if kind == "place" else kind
        return f"'{name}' is not a {what} of this scenario. {nearest(name, [*self.defined[kind], *names])}"

    def _selector(self, selector: Selector, kind: Kind, path: KeyPath) -> Problems:
        for term in (selector,) if isinstance(selector, str) else selector:
            name = term.removeprefix(NOT).strip()
            commodity = self.scenario.commodities.get(name) if kind == "commodity" else None
            if commodity and commodity.cold:
                yield path, f"'{name}' is hot, so it is never shipped. Name its cold form, '{commodity.cold}'."
            if kind != "commodity" and name != EVERY:
                yield from self._name(name, kind, path)
        try:
            if kind == "commodity":
                self.scenario.select_commodities(selector)
            elif kind == "place":
                self.places.select(selector)
            else:
                select_names(selector, self.defined[kind])
        except InputError as error:
            yield path, str(error)

    def _by_place(self, shape: ByPlace, value: Any, path: KeyPath) -> Problems:
        if not isinstance(value, dict) or is_by_year(value):
            yield from self.problems(shape.entry, value, path)
            return
        for place, entry in value.items():
            if place != DEFAULT and place not in self.places.groups:
                yield from self._selector(place, "place", (*path, place))
            yield from self.problems(shape.entry, entry, (*path, place))
        try:
            uncovered = self.scenario.countries.keys() - self.places.spread(value).keys()
        except InputError as error:
            yield path, str(error)
        else:
            if uncovered and not shape.sparse:
                yield path, f"there is no value for {listed(uncovered)}. Give each its own, or add a '{DEFAULT}'."


def _ordered_pairs(shape: Section) -> list[tuple[str, str]]:
    numbers = {name for name, field in shape.fields.items() if isinstance(field.shape, Number)}
    return [pair for pair in _ORDERED if numbers.issuperset(pair)]


def _out_of_order(shape: Section, record: Any, path: KeyPath) -> Problems:
    for first, last in _ordered_pairs(shape):
        low, high = getattr(record, first), getattr(record, last)
        if low is not None and high is not None and low > high:
            yield (*path, last), f"{high:g} is less than {first}, which is {low:g}. Swap or mend them."
