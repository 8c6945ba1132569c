"""What investors remember: the last years' prices and utilisation, so that no one year sways them."""

from collections.abc import Mapping
from math import fsum

import numpy as np

from agents.economics.finance import Array
from agents.economics.margins import Plan
from sim.engine.conditions import MarketConditions

Prices = Mapping[str, Array]


def remembered_plans(conditions: MarketConditions) -> dict[str, Plan]:
    """Each furnace on today's charge, at its mean utilisation."""
    state = conditions.state
    if (memory := state.scenario.investor_memory) is None:
        return conditions.running
    plans = {}
    for name, plan in conditions.running.items():
        past, capacity_t = state.worked.get(name, ()), state.furnaces[name].capacity_t
        end = len(past) - (name in state.operations)
        shares = [
            plan.utilisation,
            *[output_t / capacity_t for output_t, _ in past[max(end + 1 - memory.years, 0) : end]],
        ]
        plans[name] = Plan(plan.technology, plan.country, plan.scale, fsum(shares) / len(shares), plan.charge)
    return plans


def foreseen(conditions: MarketConditions, buying: Prices, selling: Prices) -> dict[str, Array]:
    """By country: how far costs, the law and committed capacity will move each cold commodity's price in a year."""
    if conditions.state.scenario.investor_memory is None:
        return {}
    cold = {name: path for name, path in buying.items() if conditions.assumptions.cold(name) == name}
    return {name: np.nan_to_num(path[:, 1] - path[:, 0]).round(2) for name, path in {**cold, **selling}.items()}


def remembered_prices(
    conditions: MarketConditions, buying: Prices, selling: Prices
) -> tuple[dict[str, Array], dict[str, Array]]:
    """From next year, paths start from the mean of the last years' prices.

    Each past price is first moved by the changes foreseen since, or a rising carbon price would pass for bad luck.
    """
    state, countries = conditions.state, conditions.assumptions.calendar.countries
    if (memory := state.scenario.investor_memory) is None:
        return dict(buying), dict(selling)

    def vector(prices: Mapping[str, float], missing: float) -> Array:
        return np.array([prices.get(country, missing) for country in countries])

    def shift(name: str) -> Array:
        today, since = (selling if name in selling else buying)[name][:, 0], np.zeros(len(countries))
        gaps = [np.zeros(len(countries))]
        for then in state.past_prices[::-1][: memory.years - 1]:
            since = since + vector(then.foreseen_usd_t.get(name, {}), 0.0)
            prices = (then.selling_usd_t if name in selling else then.delivered_usd_t).get(name, {})
            gaps.append(np.nan_to_num(vector(prices, np.nan) + since - today))
        return np.outer(np.mean(gaps, axis=0), np.arange(conditions.assumptions.calendar.horizon) > 0).astype(float)

    cold = conditions.assumptions.cold
    shifts = {name: shift(name) for name in {*selling, *buying} if cold(name) == name}
    return (
        {name: np.maximum(path + shifts[cold(name)], 0.0) for name, path in buying.items()},
        {name: np.maximum(path + shifts[name], 0.0) for name, path in selling.items()},
    )
