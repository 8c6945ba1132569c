"""What investors remember: the last years' prices and utilisation, so that no one year sways them."""

from collections.abc import Mapping
from itertools import repeat

import numpy as np

from agents.economics.finance import Array
from markets.arrays import floats
from sim.engine.expectations.committed import Committed
from sim.engine.expectations.conditions import MarketConditions

Prices = Mapping[str, Array]


def remembered_output_t(conditions: MarketConditions, committed: Committed) -> Array:
    """Each running furnace's mean output, this year's included."""
    state = conditions.state
    if (memory := state.scenario.investor_memory) is None:
        return committed.made_t
    totals, years = [], []
    for furnace in committed.furnaces:
        past, total_t = state.worked.get(furnace.id, ()), 0
        earlier = past[-memory.years : -1] if furnace.id in state.operations else past[: -memory.years : -1]
        for output_t, _ in earlier:
            total_t += output_t
        totals.append(total_t)
        years.append(len(earlier) + 1)
    return np.asarray((committed.made_t + totals) / years)


def foreseen(conditions: MarketConditions, buying: Prices, selling: Prices) -> dict[str, Array]:
    """How far costs, the law and committed capacity will move each cold commodity's price in a year, by country."""
    if conditions.state.scenario.investor_memory is None:
        return {}
    cold = {name: path for name, path in buying.items() if conditions.assumptions.cold(name) == name}
    return {name: np.nan_to_num(path[:, 1] - path[:, 0]).round(2) for name, path in {**cold, **selling}.items()}


def remembered_prices(
    conditions: MarketConditions, buying: Prices, selling: Prices
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Buying and selling prices whose paths, from next year, start from the mean of the last years'.

    Each past price is first moved by the changes foreseen since, or a rising carbon price would pass for bad luck.
    """
    state, countries = conditions.state, conditions.assumptions.calendar.countries
    if (memory := state.scenario.investor_memory) is None:
        return dict(buying), dict(selling)

    def vector(prices: Mapping[str, float], missing: float) -> Array:
        return floats(map(prices.get, countries, repeat(missing)), len(countries))

    def shift(name: str) -> Array:
        today, since = (selling if name in selling else buying)[name][:, 0], np.zeros(len(countries))
        gaps = [np.zeros(len(countries))]
        for then in state.past_prices[::-1][: memory.years - 1]:
            since = since + vector(then.foreseen_usd_t.get(name, {}), 0.0)
            prices = (then.selling_usd_t if name in selling else then.delivered_usd_t).get(name, {})
            gaps.append(vector(prices, np.nan) + since - today)
        return np.outer(np.nan_to_num(gaps).mean(axis=0), np.arange(conditions.assumptions.calendar.horizon) > 0)

    cold = conditions.assumptions.cold
    shifts = {name: shift(name) for name in {*selling, *buying} if cold(name) == name}
    return (
        {name: np.maximum(path + shifts[cold(name)], 0.0) for name, path in buying.items()},
        {name: np.maximum(path + shifts[name], 0.0) for name, path in selling.items()},
    )
