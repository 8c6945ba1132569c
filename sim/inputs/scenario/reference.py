"""The manual's key reference, from the scenario's types and the remarks beside their fields."""

import inspect
import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from sim.inputs.scenario.shapes import (
    ABSENT,
    ByPlace,
    Choice,
    Keyed,
    Listing,
    Number,
    Section,
    Selection,
    Series,
    Shape,
    Text,
    scenario_shape,
)

HEADING = "## Key reference"


def key_reference() -> str:
    """A Markdown table for each section."""
    return "\n".join([HEADING, *_tables(scenario_shape(), "", {})]) + "\n"


def meaning(section: Section, name: str) -> str:
    """A field's unit and remark, as sentences."""
    remark = next((_remarks(record)[name] for record in section.record.__mro__ if name in _remarks(record)), "")
    number = _number_in(section.fields[name].shape)
    sentences = (number.about if number else "", remark and f"{remark[0].upper()}{remark[1:]}.")
    return " ".join(filter(None, sentences))


@cache
def _remarks(record: type) -> dict[str, str]:
    if not record.__module__.startswith("events."):
        return {}
    return dict(re.findall(r"(?m)^    (\w+): .*?  # (.+)$", inspect.getsource(record)))


def _tables(section: Section, prefix: str, listed: dict[type, str]) -> Iterator[str]:
    """A section's table, then those within it. `listed` holds where each kind of section first stood."""
    yield f"\n### `{prefix}`\n" if prefix else "\n### Top level\n"
    if (first := listed.setdefault(section.record, prefix)) != prefix:
        yield f"The keys of `{first}`."
        return
    if prefix and section.record.__doc__:
        yield f"{inspect.cleandoc(section.record.__doc__)}\n"
    yield "| Key | Form | Range | Default | Meaning |\n|---|---|---|---|---|"
    for name, field in section.fields.items():
        number = _number_in(field.shape)
        span = f"{number.low:.10g} to {number.high:.10g}" if number and math.isfinite(number.high) else ""
        about = meaning(section, name).replace("|", "\\|")
        yield f"| `{name}` | {_form(field.shape)} | {span} | {_default(field.default)} | {about} |"
    for name, field in section.fields.items():
        shape, path = field.shape, f"{prefix}.{name}".lstrip(".")
        while isinstance(shape, Keyed | Listing):
            shape, path = (shape.entry, f"{path}.NAME") if isinstance(shape, Keyed) else (shape.item, f"{path}[]")
        if isinstance(shape, Section):
            yield from _tables(shape, path, listed)


def _form(shape: Shape) -> str:
    match shape:
        case Number():
            return "whole number" if shape.whole else "number"
        case Text():
            return shape.refers_to or "text"
        case Choice():
            return ", ".join(f"`{str(option).lower()}`" for option in shape.options)
        case Selection():
            return f"{shape.refers_to or 'name'} selector"
        case Series():
            return "by year"
        case ByPlace():
            form = "by place and year" if isinstance(shape.entry, Series) else f"{_form(shape.entry)}, or by place"
            return f"{form}; may leave countries out" if shape.sparse else form
        case Listing():
            return f"list: {_form(shape.item)}"
        case Keyed():
            return f"by {shape.keys_refer_to or 'name'}: {_form(shape.entry)}"
        case Section():
            return "section"


def _number_in(shape: Shape) -> Number | None:
    while isinstance(shape, Keyed | ByPlace):
        shape = shape.entry
    if isinstance(shape, Series):
        return shape.point
    return shape if isinstance(shape, Number) else None


def _default(value: Any) -> str:
    if value is ABSENT:
        return "required"
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, int | float):
        return f"{value:.10g}"
    if isinstance(value, tuple) and value:
        return f"`[{', '.join(map(str, value))}]`"
    return f"`{value}`" if isinstance(value, str) and value else ""
