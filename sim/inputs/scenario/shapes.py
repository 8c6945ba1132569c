"""The scenario's types, in the terms that reading, checking and the schema share."""

import math
from functools import cache
from typing import Any, Literal, TypeAlias

import attrs
import msgspec
from msgspec import inspect

from events.inputs.scenario import Scenario

Kind: TypeAlias = Literal["country", "place", "commodity", "technology", "carrier", "freight class"]
KeyPath: TypeAlias = tuple[str | int, ...]

ABSENT: Any = msgspec.NODEFAULT
DERIVED = ("as_it_was",)  # loading fills these in, and no file states them

# What a field's texts, its selector or its keys refer to, by the field's name.
_TEXTS: dict[str, Kind] = {
    **dict.fromkeys(("country", "origin", "destination", "blocs"), "country"),
    **dict.fromkeys(("commodity", "cold", "outputs"), "commodity"),
    **dict.fromkeys(("technology", "routes", "young"), "technology"),
    "carrier": "carrier",
    "freight": "freight class",
}
_SELECTORS: dict[str, Kind] = {
    **dict.fromkeys(("places", "origin", "destination", "trade_regions"), "place"),
    **dict.fromkeys(("technologies", "supplier", "buyer"), "technology"),
    "commodity": "commodity",
}
_KEYS: dict[str, Kind] = {
    **dict.fromkeys(("feeds", "dependents"), "commodity"),
    "countries": "country",
    **dict.fromkeys(("energy", "fuel_supply"), "carrier"),
    **dict.fromkeys(("switch_to", "ratios", "technology_mt"), "technology"),
}


@attrs.frozen
class Number:
    low: float = -math.inf
    high: float = math.inf
    about: str = ""
    whole: bool = False

    @property
    def is_year(self) -> bool:
        return self.low >= 1000 and self.high < 3000


@attrs.frozen
class Text:
    refers_to: Kind | None = None


@attrs.frozen
class Choice:
    options: tuple[Any, ...]


@attrs.frozen
class Selection:
    refers_to: Kind | None


@attrs.frozen
class Series:
    """A `ByYear`."""

    point: Number


@attrs.frozen
class ByPlace:
    """A `Value`, or a text that may differ by place."""

    entry: Series | Text
    sparse: bool


@attrs.frozen
class Listing:
    item: "Shape"


@attrs.frozen
class Keyed:
    entry: "Shape"
    keys_refer_to: Kind | None


@attrs.frozen
class Field:
    shape: "Shape"
    default: Any  # ABSENT if the field is required


@attrs.frozen
class Section:
    record: type[msgspec.Struct]
    fields: dict[str, Field]


Shape: TypeAlias = Number | Text | Choice | Selection | Series | ByPlace | Listing | Keyed | Section
FLAG = Choice((True, False))


@cache
def scenario_shape() -> Section:
    shape = _shape(inspect.type_info(Scenario), "")
    assert isinstance(shape, Section)
    return shape


def dotted(path: KeyPath) -> str:
    """A key path for messages. Positions are left out: lists are sorted, and the line says which item it is."""
    return ".".join(key for key in path if isinstance(key, str))


def _shape(info: inspect.Type, name: str, number: Number = Number(), sparse: bool = False) -> Shape:
    match info:
        case inspect.Metadata(type=inner, extra=extra, extra_json_schema=notes):
            low, high = (extra or {}).get("range", (number.low, number.high))
            ranged = Number(low, high, (notes or {}).get("description", ""))
            return _shape(inner, name, ranged, (extra or {}).get("sparse", False))
        case inspect.FloatType() | inspect.IntType():
            return attrs.evolve(number, whole=isinstance(info, inspect.IntType))
        case inspect.StrType():
            return Text(_TEXTS.get(name))
        case inspect.BoolType():
            return FLAG
        case inspect.LiteralType(values=values):
            return Choice(values)
        case inspect.VarTupleType(item_type=item):
            return Listing(_shape(item, name, number))
        case inspect.DictType(value_type=entry):
            return Keyed(_shape(entry, name, number, sparse), _KEYS.get(name))
        case inspect.StructType(cls=record, fields=fields):
            stated = {f.name: Field(_shape(f.type, f.name), _default(f)) for f in fields if f.name not in DERIVED}
            return Section(record, stated)
        case inspect.UnionType(types=types):
            members = [_shape(t, name, number, sparse) for t in types if not isinstance(t, inspect.NoneType)]
            return _either(members, name, sparse)
    raise TypeError(f"scenario field '{name}' has a type that cannot be read: {info}")


def _either(members: list[Shape], name: str, sparse: bool) -> Shape:
    match members:
        case [only]:
            return only
        case [Text(), Listing(item=Text())]:
            return Selection(_SELECTORS.get(name))
        case [Number() as point, Keyed(entry=Number())]:
            return Series(point)
        case [Number(), Keyed(entry=Series() as series)]:
            return ByPlace(series, sparse)
        case [Text() as text, Keyed(entry=Text())]:
            return ByPlace(text, sparse=True)
    raise TypeError(f"scenario field '{name}' has a union that cannot be read: {members}")


def _default(field: inspect.Field) -> Any:
    return field.default if field.default_factory is ABSENT else field.default_factory()
