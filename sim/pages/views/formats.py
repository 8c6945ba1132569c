"""Numbers and names, as people read them."""

import math

MINUS = "\N{MINUS SIGN}"
BLANK = "\N{EN DASH}"
CO2 = "CO\N{SUBSCRIPT TWO}"


def number(value: float | None) -> str:
    """Three significant digits, but every whole digit, and none beyond the third decimal."""
    if value is None:
        return BLANK
    if not round(value, 3):
        return "0"
    decimals = min(3, max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}"))))))
    return f"{value:,.{decimals}f}".replace("-", MINUS)


def signed(value: float | None) -> str:
    text = number(value)
    return f"+{text}" if text[0].isdecimal() and text != "0" else text


def exact(value: float) -> str:
    """A round number such as an axis tick or an input, with no trailing zeros."""
    return f"{round(value, 6) + 0:,f}".rstrip("0").removesuffix(".").replace("-", MINUS)


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}\N{EN DASH}{last}"


def words(key: str) -> str:
    """`pig_iron` as `Pig iron`."""
    text = key.replace("_", " ")
    return text[:1].upper() + text[1:]


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1].rstrip()}\N{HORIZONTAL ELLIPSIS}"
