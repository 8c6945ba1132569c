"""Debt, NPV and the cost of stranded assets. Arrays have a row a project and a column a year, this year first."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from events.decisions import Loan

Array: TypeAlias = NDArray[np.float64]
Amount = TypeVar("Amount", float, Array)


def debt_service(principal: Amount, rate: Amount, age: Amount, years: Amount) -> Amount:
    """What a loan costs in the year in which it is `age` years old: equal parts, and interest on the mean balance."""
    due: Amount = principal * (1 / years + rate * (1 - (age + 0.5) / years)) * ((age >= 0) & (age < years))
    return due


def debt_due(loans: Sequence[Loan], year: int) -> float:
    return sum([debt_service(loan.principal_usd, loan.rate, year - loan.first_year, loan.years) for loan in loans])


def debt_left(loans: Sequence[Loan], year: int) -> float:
    """The principal still owed at the end of a year."""
    left = 0.0
    for loan in loans:
        if (share := 1 - (year + 1 - loan.first_year) / loan.years) > 0:
            left += loan.principal_usd * (share if share < 1 else 1)
    return left


def debt_schedules(loans: Sequence[Sequence[Loan]], year: int, horizon: int) -> Array:
    """The debt service of each borrower, from this year on."""
    owed = list(chain.from_iterable(loans))
    principal, rate, first_year, years = (
        np.fromiter(map(attrgetter(name), owed), float, len(owed))[:, None]
        for name in ("principal_usd", "rate", "first_year", "years")
    )
    service = debt_service(principal, rate, year + np.arange(horizon) - first_year, years)
    borrower = np.repeat(np.arange(len(loans)), list(map(len, loans)))
    cells = (borrower[:, None] * horizon + np.arange(horizon)).ravel()
    return np.bincount(cells, service.ravel(), len(loans) * horizon).astype(float).reshape(-1, horizon)


def present_value(cash: Array, rate: Array, first: Array | int, last: Array | int) -> Array:
    """Today's worth of the cash from `first` to `last` years ahead, both included."""
    ahead = np.arange(cash.shape[-1])
    counted = (ahead >= np.asarray(first)[..., None]) & (ahead <= np.asarray(last)[..., None])
    discount = np.ones((len(rate), len(ahead)))
    discount[:, 1:] = 1 / (1 + rate[:, None])
    value: Array = (cash * discount.cumprod(axis=1) * counted).sum(axis=-1)
    return value


@lru_cache(maxsize=4096)
def discounts(rate: float, horizon: int, first: int, last: int) -> Array:
    """What `present_value` makes of a dollar in each year ahead."""
    return present_value(np.eye(horizon), np.full(horizon, rate), first, last)


@lru_cache(maxsize=4096)
def annuity(rate: float, lag: int, years: int) -> float:
    """Today's value of one dollar in each of `years` years, the first of them `lag` years ahead."""
    return sum([(1 + rate) ** -ahead for ahead in range(lag, lag + years)])


def npv(
    margins: Array,
    *,
    capex: Array,
    equity_share: float,
    cost_of_debt: Array,
    cost_of_equity: Array,
    lag: Array,
    years: Array,
) -> Array:
    """The owner's view: equity now, nothing for `lag` years, then each year's margin less its debt service."""
    age = np.arange(margins.shape[-1]) - lag[:, None]
    service = debt_service((capex * (1 - equity_share))[:, None], cost_of_debt[:, None], age, years[:, None])
    return present_value(margins - service, cost_of_equity, lag, lag + years - 1) - capex * equity_share


def cosa(margin_forgone: float, debt_service_left: float, principal_left: float) -> float:
    """The cost of stranded assets, from present values. It weighs on a decision and is never paid."""
    return max(margin_forgone + debt_service_left, principal_left)


def acceptance(equity_usd: float, npv_usd: float) -> float:
    """The chance that an owner goes ahead: the more equity for each dollar of NPV, the smaller."""
    return math.exp(-equity_usd / npv_usd) if npv_usd > 0 else 0.0
