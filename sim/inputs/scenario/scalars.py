"""Single values: a node's text as the number, choice or text that its field wants."""

import re
from typing import Any

from events.errors import InputError, nearest
from sim.files.reading import Row
from sim.files.reading.numbers import parse_number
from sim.files.reading.yaml_tree import Node
from sim.inputs.scenario.shapes import FLAG, Choice, KeyPath, Number, dotted

YEAR = Number(1800, 2300, "A calendar year.", whole=True)
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
_LARGEST_FRACTION = 5


def refusal(node: Node, path: KeyPath, message: str) -> InputError:
    return InputError(": ".join(filter(None, (node.where, dotted(path), message))))


def mismatch(node: Node, path: KeyPath, wanted: str) -> InputError:
    if node.is_blank:
        return refusal(node, path, f"has no value. Give {wanted}; text that begins with # needs quotes.")
    kinds: dict[type, str] = {dict: "a mapping", list: "a list", type(None): "null"}
    found = kinds.get(type(node.value)) or f"'{str(node.value)[:60]}'"
    return refusal(node, path, f"expected {wanted}, not {found}.")


def read_string(node: Node, path: KeyPath, wanted: str = "a text") -> str:
    if not isinstance(node.value, str) or node.is_blank:
        raise mismatch(node, path, wanted)
    return node.value


def read_choice(shape: Choice, node: Node, path: KeyPath) -> Any:
    options = {str(option).casefold(): option for option in shape.options}
    text = read_string(node, path, f"one of {', '.join(options)}")
    spellings = _FLAGS if shape is FLAG else options
    if text.casefold() not in spellings:
        raise refusal(node, path, f"'{text}' is not one of {', '.join(options)}. {nearest(text, options)}")
    return spellings[text.casefold()]


def read_number(shape: Number, node: Node, path: KeyPath) -> float:
    text = read_string(node, path, "a number")
    if isinstance(node.place, Row):
        number = (node.place.year if shape.is_year else node.place.number)(node.column)
        assert number is not None
    else:
        number = _typed_number(text, node, path)
    if text.endswith("%") and shape.high > _LARGEST_FRACTION and "a rate" not in shape.about:
        raise refusal(node, path, f"'{text}' is a percentage, but this is no fraction. {shape.about}")
    if not shape.low <= number <= shape.high:
        outside = f"{text} is outside the range {shape.low:,.10g} to {shape.high:,.10g}."
        raise refusal(node, path, " ".join(filter(None, (outside, shape.about, _slip(shape, number)))))
    if shape.whole and number != int(number):
        raise refusal(node, path, f"{text} is not a whole number. {shape.about}")
    return int(number) if shape.whole else number + 0.0  # the sum turns -0.0 into 0.0


def check_percentage_is_a_rate(kind: object, subsidy: Node, path: KeyPath) -> None:
    """A subsidy's amount is a rate for debt, and dollars for the rest."""
    amount = subsidy.value.get("amount") if isinstance(subsidy.value, dict) else None
    if amount and kind != "debt" and str(amount.value).endswith("%"):
        raise refusal(
            amount, (*path, "amount"), f"'{amount.value}' is a percentage, but this is in USD. Give it as `share`."
        )


def read_year_key(key: str, node: Node, path: KeyPath) -> str:
    if not (re.fullmatch(r"[0-9]{4}", key) and YEAR.low <= int(key) <= YEAR.high):
        raise refusal(node, path, f"'{key}' is not a year from {YEAR.low} to {YEAR.high}.{comma_hint(key, node)}")
    return key


def comma_hint(key: str, node: Node) -> str:
    """Inside braces, YAML reads `{a: 1,5}` as `a: 1` and a key `5` with no value."""
    split = key[0].isdigit() and node.is_blank
    return " Is it the end of a number with a comma? Write 1.5 and 1500, not 1,5 and 1,500." if split else ""


def _typed_number(text: str, node: Node, path: KeyPath) -> float:
    """In YAML a point is always the decimal mark, so only `1,500` is ambiguous."""
    try:
        return parse_number(re.sub(r"(?<=[0-9])_(?=[0-9])", "", text), lambda: set() if "," in text else {"."})
    except InputError as error:
        raise refusal(node, path, str(error).replace(", or leave it blank", "")) from None


def _slip(shape: Number, number: float) -> str:
    """The likely cause of a number out of range."""
    if shape.is_year or (number < 0 <= shape.low):
        return ""
    if shape.high <= _LARGEST_FRACTION and "CO2" not in shape.about and shape.low <= number / 100 <= shape.high:
        return f"If it is a percentage, write {number / 100:.10g}."
    for factor in (1e3, 1e6, 1e-3):
        if not shape.whole and shape.low <= number / factor <= shape.high:
            times = f"{max(factor, 1 / factor):,.0f} times too {'large' if factor > 1 else 'small'}"
            return f"If a wrong unit made it {times}, write {number / factor:.10g}."
    return ""
