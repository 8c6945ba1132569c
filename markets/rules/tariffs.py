"""What it costs, and what is allowed, to move a commodity between two countries."""

import math
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from markets.arrays import Floats, Mask
from markets.case import EVERY, BorderRule, Case, Names, Tariff


@attrs.frozen(eq=False)
class Cap:
    """A limit on the sum of some deliveries. Beyond it each tonne pays `excess_duty`, which may be infinite."""

    name: str
    commodities: frozenset[str]
    routes: Mask  # from by to
    limit: float
    excess_duty: float = math.inf


@attrs.frozen(eq=False)
class Terms:
    """Matrices are from by to, over the sorted countries, and keyed by cold commodity."""

    countries: tuple[str, ...]
    position: dict[str, int]
    freight: dict[str, Floats]
    tariff: dict[str, Floats]  # without tariff-rate quotas, which are caps
    carbon_rate: dict[str, Floats]  # USD per embedded tCO2; a rebate is negative
    caps: tuple[Cap, ...]


def listed(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def selected(names: Names, among: Iterable[str]) -> list[str]:
    chosen = set(listed(names))
    return [name for name in among if EVERY in chosen or name in chosen]


def read_terms(case: Case, cold: Sequence[str], freight: dict[str, Floats]) -> Terms:
    """`freight` holds a matrix for each cold commodity, in the case's order of countries."""
    countries = tuple(sorted(case.countries))
    order = sorted(range(len(countries)), key=case.countries.__getitem__)
    tariff = dict.fromkeys(cold, np.zeros((len(countries), len(countries))))
    caps = []
    for rule in sorted(case.tariffs, key=repr):  # sums must not depend on the order of the rules
        duties = {name: _duty(case, rule, name) for name in selected(rule.commodity, cold)}
        routes = _routes(rule, countries)
        if rule.duty_free is None:
            tariff |= {name: tariff[name] + duty * routes for name, duty in duties.items()}
        else:
            caps += _duty_steps(_title("tariff-rate quota", rule), duties, routes, rule.duty_free)
    for quota in sorted(case.quotas, key=repr):
        commodities = frozenset(selected(quota.commodity, cold))
        caps.append(Cap(_title("quota", quota), commodities, _routes(quota, countries), quota.limit))
    for limit in sorted(case.regional_limits, key=repr):
        routes = np.tile(_members(limit.countries, countries), (len(countries), 1))
        name = f"regional limit {limit.name or f'on {limit.commodity} in {_brief(limit.countries)}'}"
        caps.append(Cap(name, frozenset([limit.commodity]), routes, limit.limit))
    return Terms(
        countries=countries,
        position={country: i for i, country in enumerate(countries)},
        freight={name: freight[name][order][:, order] for name in cold},
        tariff=tariff,
        carbon_rate=_carbon_rates(case, cold, countries),
        caps=tuple(caps),
    )


def _duty(case: Case, tariff: Tariff, commodity: str) -> float:
    return tariff.tax + (tariff.rate * case.reference_prices[commodity] if tariff.rate else 0.0)


def _members(names: Names, countries: Sequence[str]) -> Mask:
    chosen = set(selected(names, countries))
    return np.array([country in chosen for country in countries], dtype=bool)


def _routes(rule: BorderRule, countries: Sequence[str]) -> Mask:
    routes = np.outer(_members(rule.origin, countries), _members(rule.destination, countries))
    np.fill_diagonal(routes, False)
    return routes


def _brief(names: Names) -> str:
    return ", ".join(listed(names)[:3]) + ", ..." * (len(listed(names)) > 3)


def _title(kind: str, rule: BorderRule) -> str:
    described = f"on {_brief(rule.commodity)} from {_brief(rule.origin)} to {_brief(rule.destination)}"
    return f"{kind} {rule.name or described}"


def _duty_steps(name: str, duties: dict[str, float], routes: Mask, duty_free: float) -> list[Cap]:
    """One cap for each level of duty, so that the free tonnes go to the goods that would pay most."""
    levels = sorted(set(duties.values()) - {0.0})
    return [
        Cap(name, frozenset(item for item in duties if duties[item] >= level), routes, duty_free, level - below)
        for below, level in zip([0.0, *levels], levels, strict=False)
    ]


def _carbon_rates(case: Case, cold: Sequence[str], countries: Sequence[str]) -> dict[str, Floats]:
    """Where borders overlap, the one furthest phased in counts: a tonne pays once."""
    nothing = np.zeros((len(countries), len(countries)))
    rates = dict.fromkeys(cold, nothing)
    if not case.carbon_borders:
        return rates
    price = np.array([case.carbon_prices[country] for country in countries], dtype=float)
    gap = price[None, :] - price[:, None]
    for border in case.carbon_borders:
        inside = _members(border.countries, countries)
        inward = np.outer(~inside, inside)
        covered = (inward & (gap > 0)) | (inward.T & (gap < 0) & border.export_rebate)
        rate = np.where(covered, gap * border.phase_in, 0.0)
        for name in selected(border.commodity, cold):
            rates[name] = np.where(abs(rate) > abs(rates[name]), rate, rates[name])
    return rates
