"""The year of a date, however it is spelt. Day and month may come in either order, as only the year is used."""

import re

from events.errors import InputError

_YEAR = r"[12][0-9]{3}"
_TIME = re.compile(r"[T ,]+[0-9]{1,2}:[0-9]{2}.*")
_NUMBER = re.compile(r"([12])[,.' \u00a0\u202f]?([0-9]{3})(?:[.,]0+)?")
_COMPACT = re.compile(rf"({_YEAR})(?:0[1-9]|1[0-2])(?:[0-3][0-9])(?:T[0-9]+Z?)?")
_ORDINAL = re.compile(r"(?<=[0-9])(st|nd|rd|th|er)\b")
_DATE_WORDS = frozenset("q h of de del fy cy y yr year \u5e74 \u6708 \u65e5 \ub144 \uc6d4 \uc77c".split())  # noqa: SIM905
_NAMES = """
    january february march april may june july august september october november december
    monday tuesday wednesday thursday friday saturday sunday
    januar februar m\u00e4rz mrz mai juni juli oktober dezember maart mrt mei augustus
    janvier f\u00e9vrier mars avril juin juillet ao\u00fbt septembre octobre novembre d\u00e9cembre
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
    janeiro fevereiro mar\u00e7o maio junho julho setembro outubro novembro dezembro
    gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre
""".split()  # noqa: SIM905
_SHORT = re.compile(r"(?:\w{1,9}[-/. ]){1,2}[0-9]{2}")


def _is_month(word: str) -> bool:
    """Whether a word is a month, a weekday, a quarter, or a joiner of a date's parts."""
    word = word.casefold()
    return word in _DATE_WORDS or any(name.startswith(word) and len(word) >= 3 for name in _NAMES)


def parse_year(text: str) -> int:
    if number := _NUMBER.fullmatch(text):
        return int(number[1] + number[2])
    if compact := _COMPACT.fullmatch(text):
        return int(compact[1])
    date = _TIME.sub("", text[:80])
    numbers = re.findall(r"[0-9]+", date)
    years = [number for number in numbers if re.fullmatch(_YEAR, number)]
    others = [number for number in numbers if number not in years]
    bounded = bool(re.match(r"[-<>]", date) or re.search(r"[=+*~]", date))
    if re.fullmatch(rf"{_YEAR} ?[-/\u2013] ?(1[3-9]|[2-9][0-9])", date):
        raise InputError(f"'{text}' is a span of years. Give one year.")
    bounded = bounded or not all(map(_is_month, re.findall(r"[^\W\d_]+", _ORDINAL.sub("", date))))
    if len(years) == 1 and len(others) <= 2 and all(len(n) <= 2 and int(n) <= 31 for n in others) and not bounded:
        return int(years[0])
    if not years and _SHORT.fullmatch(date):
        raise InputError(f"'{text}' is ambiguous: its year has no century. Write the year with four digits.")
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", date):
        raise InputError(f"'{text}' is not a year. If it is Excel's count of days, format the column as dates.")
    raise InputError(f"'{text[:60]}' is not a year or a date. Write it as 2030 or 2030-06-30, or leave it blank.")
