"""The year of a date, however it is spelt. Day and month may come in either order, as only the year is used."""

import re

from events.errors import InputError

_YEAR = r"[12][0-9]{3}"
_TIME = re.compile(r"[T ,]+[0-9]{1,2}:[0-9]{2}.*")
_NUMBER = re.compile(r"([12])[,.' \u00a0\u202f]?([0-9]{3})(?:[.,]0+)?")
_COMPACT = re.compile(rf"({_YEAR})(?:0[1-9]|1[0-2])(?:[0-3][0-9])(?:T[0-9]+Z?)?")
_SHORT = re.compile(r"(?:\w{1,9}[-/. ]){1,2}[0-9]{2}")


def parse_year(text: str) -> int:
    if number := _NUMBER.fullmatch(text):
        return int(number[1] + number[2])
    if compact := _COMPACT.fullmatch(text):
        return int(compact[1])
    date = _TIME.sub("", text[:80])
    numbers = re.findall(r"[0-9]+", date)
    years = [number for number in numbers if re.fullmatch(_YEAR, number)]
    others = [number for number in numbers if number not in years]
    bounded = re.match(r"[-<>]", date)
    if len(years) == 1 and len(others) <= 2 and all(len(n) <= 2 and int(n) <= 31 for n in others) and not bounded:
        return int(years[0])
    if not years and _SHORT.fullmatch(date):
        raise InputError(f"'{text}' is ambiguous: its year has no century. Write the year with four digits.")
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", date):
        raise InputError(f"'{text}' is not a year. If it is Excel's count of days, format the column as dates.")
    raise InputError(f"'{text[:60]}' is not a year or a date. Write it as 2030 or 2030-06-30, or leave it blank.")
