"""Each side's figures as arrays over the seeds, and their paired differences."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from markets.arrays import field_of, numbered
from sim.ensemble.effects.sides import WORLD, Place
from sim.ensemble.ledger import Ledger
from sim.results.tables.rows import CountryRow

Array = NDArray[np.float64]
MEASURES = CountryRow._fields[CountryRow._fields.index("demand_mt") :]
LEAST_SHARE = 0.005  # of the base, for a difference to be distinct
TOTAL = "total"
_WEIGHTS = {
    "eaf_share": "steel_mt", "steel_price_usd_t": "steel_mt", "scrap_rent_usd_t": "scrap_mt",
    "green_premium_usd_t": "demand_mt",
}  # fmt: skip
_AVERAGED = (*_WEIGHTS, "steel_capacity_mt", "iron_capacity_mt")  # over the years, where the rest are summed
_DIGITS = 6


class Estimate(NamedTuple):
    """Means over the seeds, and the 95% interval of the difference."""

    base: float
    policy: float
    difference: float
    low: float
    high: float
    distinct: bool

    @property
    def is_sure(self) -> bool:
        """Whether the interval excludes zero, however small the difference."""
        return self.low > 0 or self.high < 0


class EffectRow(NamedTuple):
    """A blank stands where a side has no such figure."""

    place: str
    measure: str
    year: int | str
    base: float | None
    policy: float | None
    difference: float | None
    low: float | None
    high: float | None
    distinct: bool


def estimates(base: Array, policy: Array) -> list[Estimate]:
    """An estimate for each column, from a row a seed: Student's interval on the differences of twins."""
    count, gaps = len(base), policy - base
    mean, half = gaps.mean(axis=0), stdtrit(count - 1, 0.975) * gaps.std(axis=0, ddof=1) / np.sqrt(count)
    figures = np.array([base.mean(axis=0), policy.mean(axis=0), mean, mean - half, mean + half]).round(_DIGITS) + 0.0
    distinct = ((figures[3] > 0) | (figures[4] < 0)) & (abs(figures[2]) > LEAST_SHARE * abs(figures[0]))
    return [Estimate._make((*five, flag)) for five, flag in zip(figures.T.tolist(), distinct.tolist(), strict=True)]


def estimate(base: Array, policy: Array) -> Estimate:
    """An estimate from one figure a seed."""
    return estimates(base[:, None], policy[:, None])[0]


class Side:
    """The base's or the policy's figures, as arrays with a row a seed. NaN is a blank."""

    def __init__(self, ledgers: Sequence[Ledger]) -> None:
        self._ledgers = ledgers
        self.years = sorted({row.year for row in ledgers[0].countries})
        self._index = {iso3: at for at, iso3 in enumerate(sorted({row.iso3 for row in ledgers[0].countries}))}
        rows = [[row[-len(MEASURES) :] for row in sorted(x.countries, key=lambda row: row[:2])] for x in ledgers]
        self._cube = np.array(rows, dtype=float).reshape(len(ledgers), len(self.years), len(self._index), -1)

    def by_country(self, measure: str, place: Place) -> Array:
        """A measure by seed, year and country."""
        return self._cube[..., MEASURES.index(measure)][..., self._members(place)]

    def by_year(self, measure: str, place: Place) -> Array:
        """A group's trade is what crosses its border, and its prices and shares are weighted means."""
        values, (goods, _, way) = self.by_country(measure, place), measure.removesuffix("_mt").partition("_")
        if len(place.countries) == 1:
            return values[..., 0]
        if way in ("imports", "exports") and place.name != WORLD:
            inside = self._members(place)
            lanes = self._lanes[goods] if way == "imports" else self._lanes[goods].swapaxes(2, 3)
            return np.asarray(lanes[:, :, ~inside][..., inside].sum(axis=(2, 3)))
        if measure not in _WEIGHTS:
            return np.asarray(values.sum(axis=2))
        weights = np.where(np.isnan(values), 0.0, np.nan_to_num(self.by_country(_WEIGHTS[measure], place)))
        whole = weights.sum(axis=2)
        return np.asarray(np.nansum(values * weights, axis=2) / np.where(whole > 0, whole, np.nan))

    def total(self, measure: str, place: Place) -> Array:
        """A measure's sum over all years, or its mean for a price, share or capacity."""
        return _total(measure, self.by_year(measure, place))

    def musd(self, items: Sequence[str], place: Place) -> Array:
        cells = [(item, iso3) for item in items for iso3 in place.countries]
        return np.array([sum(x.musd.get(item, {}).get(iso3, 0.0) for item, iso3 in cells) for x in self._ledgers])

    def _members(self, place: Place) -> NDArray[np.bool_]:
        return np.array(list(map(set(place.countries).__contains__, self._index)))

    @cached_property
    def _lanes(self) -> dict[str, Array]:
        """Mt of each of the goods, by seed, year, origin and destination."""
        kinds = {"steel": 0, "scrap": 1}
        found = np.zeros((len(kinds), *self._cube.shape[:3], len(self._index)))
        for seed, lanes in enumerate(ledger.lanes for ledger in self._ledgers):
            ends = (numbered(map(attrgetter(end), lanes), self._index) for end in ("origin", "destination"))
            kind, year = numbered(map(attrgetter("goods"), lanes), kinds), field_of(lanes, "year") - self.years[0]
            np.add.at(found[:, seed], (kind, year.astype(np.int64), *ends), field_of(lanes, "mt"))
        return dict(zip(kinds, found, strict=True))


def _total(measure: str, years: Array) -> Array:
    return np.asarray(years.mean(axis=1) if measure in _AVERAGED else years.sum(axis=1))


def effect_rows(base: Side, policy: Side, places: Sequence[Place]) -> Iterator[EffectRow]:
    years: list[int | str] = [*base.years, TOTAL]
    for place in places:
        for measure in MEASURES:
            sides = base.by_year(measure, place), policy.by_year(measure, place)
            a, b = (np.column_stack([by_year, _total(measure, by_year)]) for by_year in sides)
            for year, found in zip(years, estimates(a, b), strict=True):
                figures = [None if value != value else value for value in found[:5]]
                if figures[0] is not None or figures[1] is not None:
                    yield EffectRow._make((place.name, measure, year, *figures, found.distinct))
