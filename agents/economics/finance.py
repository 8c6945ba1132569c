"""Debt, NPV and the cost of stranded assets. Arrays have a row a project and a column a year, this year first."""

import math
import struct
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import TypeAlias, TypeVar

import numpy as np
from msgspec.structs import astuple
from numpy.typing import NDArray

from events.decisions import Loan

Array: TypeAlias = NDArray[np.float64]
Amount = TypeVar("Amount", float, Array)


def packed(numbers: Sequence[float]) -> Array:
    """Numbers as a read-only array, in a third of the time that NumPy takes to read them."""
    return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))


def debt_service(principal: Amount, rate: Amount, age: Amount, years: Amount) -> Amount:
    """What a loan costs in the year in which it is `age` years old: equal parts, and interest on the mean balance."""
    due: Amount = principal * (1 / years + rate * (1 - (age + 0.5) / years)) * ((age >= 0) & (age < years))
    return due


def debt_due(loans: Sequence[Loan], year: int) -> float:
    return sum([debt_service(loan.principal_usd, loan.rate, year - loan.first_year, loan.years) for loan in loans])


@lru_cache(maxsize=1 << 15)
def _terms_of(loans: tuple[Loan, ...]) -> bytes:
    """Loans as packed numbers. Most furnaces owe the same ones from year to year."""
    return packed(list(chain.from_iterable(map(astuple, loans)))).tobytes()


class Debts:
    """The loans of several borrowers. Results have a row a borrower."""

    def __init__(self, loans: Sequence[Sequence[Loan]]) -> None:
        counts = list(map(len, loans))
        self._terms = np.frombuffer(b"".join(map(_terms_of, map(tuple, loans)))).reshape(-1, 4).T
        self._borrower, self._count = np.repeat(np.arange(len(loans)), counts), len(loans)

    def left(self, year: int) -> Array:
        """The principal still owed at the end of a year."""
        principal, _, first_year, years = self._terms
        owed = principal * np.clip(1 - (year + 1 - first_year) / years, 0, 1)
        return np.bincount(self._borrower, owed, self._count).astype(float)

    def service(self, year: int, horizon: int) -> Array:
        """The debt service of each year, from this one on."""
        running = self._terms[2] + self._terms[3] > year
        principal, rate, first_year, years = self._terms[:, running, None]
        service = debt_service(principal, rate, year + np.arange(horizon) - first_year, years)
        cells = (self._borrower[running, None] * horizon + np.arange(horizon)).ravel()
        return np.bincount(cells, service.ravel(), self._count * horizon).astype(float).reshape(-1, horizon)


def present_value(cash: Array, rate: Array, first: Array | int, last: Array | int) -> Array:
    """Today's worth of the cash from `first` to `last` years ahead, both included."""
    ahead = np.arange(cash.shape[-1])
    counted = (ahead >= np.asarray(first)[..., None]) & (ahead <= np.asarray(last)[..., None])
    rates = np.unique(rate)
    discount = np.ones((len(rates), len(ahead)))
    discount[:, 1:] = 1 / (1 + rates[:, None])
    value: Array = (cash * discount.cumprod(axis=1).take(rates.searchsorted(rate), axis=0) * counted).sum(axis=-1)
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
    """The owner's NPV = -equity + the sum of (margin - debt service) / (1 + cost of equity) ** year, from `lag` on."""
    age = np.arange(margins.shape[-1]) - lag[:, None]
    service = debt_service((capex * (1 - equity_share))[:, None], cost_of_debt[:, None], age, years[:, None])
    return present_value(margins - service, cost_of_equity, lag, lag + years - 1) - capex * equity_share


def cosa(margin_forgone: Array, debt_service_left: Array, principal_left: Array) -> Array:
    """The cost of stranded assets = max(margin forgone + debt service, debt), as present values. It is never paid."""
    return np.maximum(margin_forgone + debt_service_left, principal_left)


def acceptance(equity_usd: float, npv_usd: float) -> float:
    """The chance that an owner goes ahead: exp(-equity / NPV)."""
    return math.exp(-equity_usd / npv_usd) if npv_usd > 0 else 0.0
