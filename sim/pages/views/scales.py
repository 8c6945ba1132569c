"""Round numbers for axes and for the classes of a map."""

import math
from collections.abc import Iterable, Sequence


def ticks(values: Iterable[float], most: int = 7) -> list[float]:
    """Evenly spaced round numbers that take in all the values, in about `most` steps at most."""
    found = list(values)
    low, high = min(found, default=0.0), max(found, default=0.0)
    if high - low < 1e-5:
        high = low + 1
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(m * power for m in (1, 2, 2.5, 5, 10) if m * power * most >= (high - low) * (1 - 1e-9))
    return [round(n * step, 9) for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def year_ticks(years: Sequence[int]) -> list[int]:
    step = next((step for step in (1, 2, 5, 10, 20) if len(years) <= 8 * step), 50)
    return [year for year in years if year % step == (years[0] % 2 if step == 2 else 0)]


def tiers(top: float, count: int) -> list[float]:
    """The `count` highest of ... 1, 3, 10, 30 ... below `top`: classes for figures that a few countries dominate."""
    power = math.floor(math.log10(top)) if top > 0 else 0
    steps = [m * 10.0**p for p in range(power - count, power + 1) for m in (1, 3)]
    return [step for step in steps if step < (top or 1)][-count:]
