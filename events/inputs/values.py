"""Inputs that vary by year and by place, and how they are looked up."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, cast

import msgspec

from events.errors import InputError, nearest

ByYear: TypeAlias = float | dict[str, float]
"""A number, or `{year: number}`: linear between the years given, level outside them."""

Value: TypeAlias = float | dict[str, float | dict[str, float]]
"""A `ByYear`, or `{place: ByYear}` where a place is a country, a bloc, a region or `default`."""

Selector: TypeAlias = str | tuple[str, ...]
"""`*`, a name, `not NAME`, or a list of these."""

DEFAULT = "default"
EVERY = "*"
NOT = "not "


def within(low: float, high: float, about: str, *, sparse: bool = False) -> msgspec.Meta:
    """Mark a field's plausible range. A `sparse` value may leave countries out, which then have none of it."""
    return msgspec.Meta(description=about, extra={"range": (low, high), "sparse": sparse})


def is_by_year(value: Mapping[str, Any]) -> bool:
    return all(key.isdecimal() for key in value)


def in_year(value: ByYear, year: int) -> float:
    if not isinstance(value, dict):
        return value
    points = sorted((int(key), number) for key, number in value.items())
    after = bisect_right(points, year, key=lambda point: point[0])
    if after in (0, len(points)):
        return points[max(after - 1, 0)][1]
    (year_0, value_0), (year_1, value_1) = points[after - 1 : after + 1]
    return value_0 + (value_1 - value_0) * (year - year_0) / (year_1 - year_0)


def ever(series: ByYear) -> bool:
    """Whether it is not zero throughout."""
    return any(series.values()) if isinstance(series, dict) else bool(series)


def select(selector: Selector, groups: Mapping[str, frozenset[str]]) -> frozenset[str]:
    """The members of the named groups (all, if none is named) less those of each `not` group."""
    terms = (selector,) if isinstance(selector, str) else selector
    everyone = frozenset[str]()
    if EVERY in terms or any(term.startswith(NOT) for term in terms):
        everyone = everyone.union(*groups.values())

    def members(name: str) -> frozenset[str]:
        if name != EVERY and name not in groups:
            raise InputError(f"'{name}' is not defined. {nearest(name, groups)}")
        return groups.get(name, everyone)

    named = [members(term) for term in terms if not term.startswith(NOT)]
    left_out = [members(term.removeprefix(NOT).strip()) for term in terms if term.startswith(NOT)]
    chosen = (frozenset().union(*named) if named else everyone).difference(*left_out)
    if not chosen or not terms:
        raise InputError(f"'{', '.join(terms)}' matches nothing. Widen it or remove the entry.")
    return chosen


def select_names(selector: Selector, names: Iterable[str]) -> frozenset[str]:
    return select(selector, {name: frozenset([name]) for name in names})


class Places:
    """Countries, and the regions and blocs that group them."""

    def __init__(self, region_of: Mapping[str, str], blocs: Mapping[str, Iterable[str]]) -> None:
        self._selected: dict[Selector, tuple[str, ...]] = {}
        self.countries = tuple(sorted(region_of))
        self.groups: dict[str, frozenset[str]] = {
            **{
                region: frozenset(c for c in region_of if region_of[c] == region)
                for region in dict.fromkeys(region_of.values())
            },
            **{bloc: frozenset(members) for bloc, members in blocs.items()},
            **{country: frozenset([country]) for country in region_of},
        }

    def select(self, selector: Selector) -> tuple[str, ...]:
        if selector not in self._selected:
            self._selected[selector] = tuple(sorted(select(selector, self.groups)))
        return self._selected[selector]

    def spread(self, value: Value) -> dict[str, ByYear]:
        """Each country's own series. The smallest place that holds a country wins; one in no place is left out."""
        if not isinstance(value, dict):
            return dict.fromkeys(self.countries, value)
        if is_by_year(value):
            return {country: cast(ByYear, value) for country in self.countries}
        winner = dict.fromkeys(self.countries, DEFAULT) if DEFAULT in value else {}
        sizes = {
            place: len(select(place, self.groups)) - (place in self.countries) for place in value.keys() - {DEFAULT}
        }
        for place in sorted(sizes, key=lambda name: (sizes[name], name)):
            for country in self.select(place):
                rival = winner.get(country, DEFAULT)
                if rival == DEFAULT:
                    winner[country] = place
                elif sizes[rival] == sizes[place] and value[rival] != value[place]:
                    raise InputError(
                        f"{country} is in both '{rival}' and '{place}', which are equally specific. "
                        f"Give {country} a value of its own."
                    )
        return {country: value[winner[country]] for country in self.countries if country in winner}
