"""The values in which two records differ, by dotted key."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec

from events.inputs.values import is_by_year
from sim.inputs.scenario.shapes import DERIVED

_SHOWN = 60  # characters


class Difference(NamedTuple):
    key: str
    a: Any  # None where there is no such entry
    b: Any


def differing(a: object, b: object) -> Iterator[Difference]:
    return _walk("", *(msgspec.json.decode(msgspec.json.encode(record)) for record in (a, b)))


def changed_inputs(a: object, b: object) -> list[Difference]:
    """What differs between two scenarios, but for their names and descriptions."""
    return [x for x in differing(a, b) if x.key not in ("name", "description")]


def in_full(value: Any) -> str:
    return "(none)" if value is None else value if isinstance(value, str) else _plain(value)


def brief(value: Any, most: int = _SHOWN) -> str:
    text = in_full(value)
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _walk(key: str, a: Any, b: Any) -> Iterator[Difference]:
    """A series of years is one value: between its points, a change in one moves the others' years too."""
    if a == b:
        return
    if isinstance(a, dict) and isinstance(b, dict) and not any(x and is_by_year(x) for x in (a, b)):
        for name in (name for name in a | b if name not in DERIVED):
            yield from _walk(f"{key}.{name}" if key else name, a.get(name), b.get(name))
    elif isinstance(a, list) and isinstance(b, list) and len(a) == len(b) and isinstance(a[0], dict):
        for number, pair in enumerate(zip(a, b, strict=True)):
            yield from _walk(f"{key}[{number}]", *pair)
    else:
        yield Difference(key, a, b)


def _plain(value: Any) -> str:
    """A value as one would write it in YAML."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_plain(x)}" for key, x in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_plain, value)) + "]"
    return value if isinstance(value, str) else msgspec.json.encode(value).decode().removesuffix(".0")
