"""Numbers as people spell them: decimal points or commas, thousands separators, percent signs."""

import math
import re
from collections.abc import Callable, Iterable

from events.errors import InputError

_PLAIN = re.compile(r"-?[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DRESSED = re.compile(r"([+-]?)(?:\$ ?)?([0-9.,][0-9.,' ]{0,60}?)(?:[eE]([+-]?[0-9]{1,3}))? ?(%?)")
_LOOKALIKES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{thousands}' ][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}" if thousands == "," else grouped
    return re.compile(rf"(?=.*[0-9])([0-9]*|{grouped}|{lakhs})(?:[{decimal}]([0-9]*))?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove: `1,5` and `1.234.567` prove a comma, and `1,234` proves nothing."""
    marks = set()
    for text in texts:
        if ("." in text or "," in text) and (dressed := _DRESSED.fullmatch(text.strip().translate(_LOOKALIKES))):
            fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(dressed[2])]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse_number(text: str, marks_in_use: Callable[[], set[str]] = set) -> float:
    """The number that a text spells. `marks_in_use` is asked for its neighbours' decimal marks only if they matter."""
    if _PLAIN.fullmatch(text):
        return float(text)
    plain = text.translate(_LOOKALIKES)
    if plain.startswith("(") and plain.endswith(")"):  # accountants' minus
        plain = f"-{plain[1:-1]}"
    dressed = _DRESSED.fullmatch(plain)
    readings = {mark: spelling.fullmatch(dressed[2]) for mark, spelling in _SPELLINGS.items()} if dressed else {}
    parts = readings.get(".") or readings.get(",")
    if text.startswith("="):
        raise InputError(f"'{text[:60]}' is a formula with no result. Open the file in a spreadsheet and save it.")
    if not dressed or not parts:
        raise InputError(f"'{text[:60]}' is not a number. Write digits with no unit, or leave it blank.")
    sign, digits, exponent, percent = dressed.groups()
    if _EITHER.fullmatch(digits) and not exponent:
        parts = readings[_settled(digits, marks_in_use())]
    elif exponent and readings[","] and "," in digits:
        parts = readings[","]
    elif not readings["."] and len(marks_in_use()) > 1:
        raise InputError(f"'{text}' has a decimal comma among numbers with a decimal point. Use one of the two.")
    assert parts
    whole = re.sub(r"[^0-9]", "", parts[1])
    number = float(f"{sign}{whole or 0}.{parts[2] or 0}e{int(exponent or 0) - 2 * len(percent)}")
    if not math.isfinite(number):
        raise InputError(f"'{text}' is too large to be a number. Check its exponent.")
    return number


def _settled(digits: str, marks: set[str]) -> str:
    if len(marks) == 1:
        return next(iter(marks))
    whole, fraction = digits[:-4], digits[-3:]
    raise InputError(
        f"'{digits}' is ambiguous: nothing shows whether '{digits[-4]}' marks decimals or thousands here. "
        f"Write {whole}{fraction} if thousands; if decimals, add a zero: {digits}0."
    )
