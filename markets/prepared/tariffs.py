"""What it costs, and what is allowed, to move a commodity between two countries."""

import math
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Any

import attrs
import numpy as np

from markets.arrays import Floats, Mask, field_of, floats, numbered, sums
from markets.case import EVERY, BorderRule, Case, Names, Tariff
from markets.prepared.recipes import RecipeBook


@attrs.frozen(eq=False)
class Cap:
    """A limit on the sum of some deliveries. Beyond it each tonne pays `excess_duty`, which may be infinite."""

    name: str
    commodities: frozenset[str]
    routes: Mask  # from by to
    limit: float
    excess_duty: float = math.inf


@attrs.frozen(eq=False)
class Habits:
    """One commodity's buying habits, from by to."""

    t: Floats  # zero where a pair has none
    wedge: Floats
    scale: float
    no_habit: Floats  # what a tonne costs abroad where there is none


@attrs.frozen(eq=False)
class TradeTerms:
    """What each lane costs and allows. Matrices are from by to, over the sorted countries, by cold commodity."""

    countries: tuple[str, ...]
    position: dict[str, int]
    freight: dict[str, Floats]
    tariff: dict[str, Floats]  # without tariff-rate quotas, which are caps
    carbon_rate: dict[str, Floats]  # USD per tCO2 of the producer's own; a rebate is negative
    caps: tuple[Cap, ...]
    mean_charge: dict[str, Floats]  # USD per tonne: the part of the border charge that counts the origin's mean
    habits: dict[str, Habits]  # for the commodities that have them

    def border_charge(self, commodity: str, embedded_t: Floats | float, lanes: Any = ...) -> Any:
        """USD a tonne with so much CO2 of its producer's own, on some lanes, or else on all."""
        return self.carbon_rate[commodity][lanes] * embedded_t + self.mean_charge[commodity][lanes]

    def no_habit(self, commodity: str) -> Floats:
        return self.habits[commodity].no_habit if commodity in self.habits else np.zeros_like(self.freight[commodity])


def border_rate(origin_usd_t: Floats, destination_usd_t: Floats, phase_in: Floats | float) -> Floats:
    """What a carbon border asks for a tCO2, from the carbon prices at a lane's ends. Below zero, it is a rebate."""
    return (destination_usd_t - origin_usd_t) * phase_in


def listed(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def selected(names: Names, among: Iterable[str]) -> list[str]:
    chosen = set(listed(names))
    return [name for name in among if EVERY in chosen or name in chosen]


def read_terms(case: Case, recipe_book: RecipeBook, freight: dict[str, Floats]) -> TradeTerms:
    """`freight` holds a matrix for each cold commodity, in the case's order of countries."""
    countries, cold = tuple(sorted(case.countries)), recipe_book.cold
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
    position = {country: i for i, country in enumerate(countries)}
    own_rate, mean_rate = _carbon_rates(case, cold, countries)
    tables = {id(table): table for table in freight.values()}  # commodities may share one
    in_order = {key: table[order][:, order] for key, table in tables.items()}
    return TradeTerms(
        countries=countries,
        position=position,
        freight={name: in_order[id(freight[name])] for name in cold},
        tariff=tariff,
        carbon_rate=own_rate,
        caps=tuple(caps),
        mean_charge={
            name: rate * mean_embedded(case, recipe_book.makers(name), position)[:, None] if rate.any() else rate
            for name, rate in mean_rate.items()
        },
        habits={name: _habits(case, name, position) for name in sorted(case.habit_curves)},
    )


def _habits(case: Case, commodity: str, position: dict[str, int]) -> Habits:
    curve, (t, wedge) = case.habit_curves[commodity], np.zeros((2, len(position), len(position)))
    own = [habit for habit in case.habits if habit.commodity == commodity]
    pairs = numbered([x.origin for x in own], position), numbered([x.destination for x in own], position)
    t[pairs], wedge[pairs] = floats([x.t for x in own], len(own)), floats([x.wedge for x in own], len(own))
    return Habits(t, wedge, curve.scale, curve.no_habit * ((t == 0) & ~np.eye(len(position), dtype=bool)))


def mean_embedded(case: Case, makers: Sequence[str], position: dict[str, int]) -> Floats:
    """The makers' embedded tCO2 a tonne by country, weighted by capacity."""
    furnaces = sorted([furnace for furnace in case.furnaces if furnace.process in makers], key=attrgetter("id"))
    country, size = numbered([furnace.country for furnace in furnaces], position), field_of(furnaces, "capacity")
    capacity, carbon = (sums(country, x, len(position)) for x in (size, size * field_of(furnaces, "embedded")))
    return np.asarray(np.divide(carbon, capacity, out=carbon, where=capacity > 0))


def _duty(case: Case, tariff: Tariff, commodity: str) -> float:
    return tariff.tax + (tariff.rate * case.reference_prices[commodity] if tariff.rate else 0.0)


def _members(names: Names, countries: Sequence[str]) -> Mask:
    chosen = set(listed(names))
    return np.asarray(np.fromiter(map(chosen.__contains__, countries), bool, len(countries)) | (EVERY in chosen))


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


def _carbon_rates(
    case: Case, cold: Sequence[str], countries: Sequence[str]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """A border's rates on the producer's own emissions, and on its country's mean.

    Where borders overlap, the one furthest phased in counts: a tonne pays once.
    """
    nothing = np.zeros((len(countries), len(countries)))
    rates, own = dict.fromkeys(cold, nothing), dict.fromkeys(cold, nothing)
    if not case.carbon_borders:
        return own, rates
    price = np.array([case.carbon_prices[country] for country in countries], dtype=float)
    for border in sorted(case.carbon_borders, key=lambda border: border.own_share):
        inside = _members(border.countries, countries)
        inward = np.outer(~inside, inside)
        rate = border_rate(price[:, None], price, border.phase_in)
        rate = np.where((inward & (rate > 0)) | (inward.T & (rate < 0) & border.export_rebate), rate, 0.0)
        for name in selected(border.commodity, cold):
            counts = abs(rate) > abs(rates[name])
            rates[name] = np.where(counts, rate, rates[name])
            own[name] = np.where(counts, rate * border.own_share, own[name])
    return own, {name: rates[name] - own[name] if (rates[name] != own[name]).any() else nothing for name in cold}
