"""The finished members of one variant as distributions. Variants are never pooled."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from sim.ensemble.outcome import Fates, Outcome
from sim.ensemble.study import Variant, unpack
from sim.results.tables.rows import SummaryRow

# Percentiles do not add up over years, so totals are formed in each member first.
_RUNNING_TOTALS = {"co2_direct_cumulative_mt": "co2_direct_mt", "capex_cumulative_musd": "capex_musd"}
_YEARLY = SummaryRow._fields[1:]
MEASURES = (*_YEARLY, *_RUNNING_TOTALS)
FATES: tuple[str, ...] = Fates.__struct_fields__
_DECIMALS = 6  # a tonne in Mt, a dollar in millions


class Percentiles(NamedTuple):
    members: int  # that have a figure
    mean: float | None = None
    min: float | None = None
    p5: float | None = None
    p25: float | None = None
    p50: float | None = None
    p75: float | None = None
    p95: float | None = None
    max: float | None = None


def percentiles(figures: NDArray[np.float64]) -> Percentiles:
    """Percentiles, linear between ranks as in PERCENTILE.INC. A blank is left out, not read as zero."""
    known = figures[~np.isnan(figures)]
    if not known.size:
        return Percentiles(0)
    points = [known.mean(), *np.percentile(known, [0, 5, 25, 50, 75, 95, 100])]
    return Percentiles(known.size, *(round(float(point), _DECIMALS) + 0.0 for point in points))


@frozen
class Spread:
    variant: Variant
    years: range
    digests: dict[int, str]  # by seed, in the order of `figures`
    figures: NDArray[np.float64]  # by member, year and measure; NaN is a blank
    fates: dict[str, Counter[tuple[str, int]]]  # by fate: the members in which it befell a plant in a year
    violations: int  # members whose market audit found any

    @property
    def members(self) -> int:
        return len(self.digests)

    def of(self, measure: str, year: int) -> NDArray[np.float64]:
        return self.figures[:, self.years.index(year), MEASURES.index(measure)]

    def last_figures(self) -> dict[int, list[float | None]]:
        """Each seed's measures in the last year."""
        rows = zip(self.digests, self.figures[:, -1].tolist(), strict=True)
        return {seed: [None if np.isnan(figure) else figure for figure in row] for seed, row in rows}

    def chances(self, fate: str, plant_id: str) -> list[float]:
        """The share of members in which a fate has befallen the plant by each year's end."""
        counts = np.cumsum([self.fates[fate][plant_id, year] for year in self.years])
        return [round(count / self.members, _DECIMALS) for count in counts.tolist()]


def spread_of(variant: Variant, outcomes: Iterable[Outcome]) -> Spread:
    scenario, _ = unpack(variant.inputs)
    years = range(scenario.start_year, scenario.end_year + 1)
    digests, figures, violations = {}, [], 0
    fates = {fate: Counter[tuple[str, int]]() for fate in FATES}
    for outcome in outcomes:
        digests[outcome.seed] = outcome.digest
        yearly = np.array([row[1:] for row in outcome.summary], dtype=float)
        totals = yearly[:, [_YEARLY.index(name) for name in _RUNNING_TOTALS.values()]].cumsum(axis=0)
        figures.append(np.hstack([yearly, totals.round(_DECIMALS)]))
        violations += bool(outcome.violations)
        for fate, counts in fates.items():
            counts.update(getattr(outcome.fates, fate).items())
    stacked = np.array(figures).reshape(len(figures), len(years), len(MEASURES))
    return Spread(variant, years, digests, stacked, fates, violations)


def paired_differences(spread: Spread, base: Spread, measure: str, year: int) -> NDArray[np.float64]:
    """Differences from the base seed by seed, since members with one seed share their luck."""
    _, own, other = np.intersect1d(list(spread.digests), list(base.digests), return_indices=True)
    return spread.of(measure, year)[own] - base.of(measure, year)[other]
