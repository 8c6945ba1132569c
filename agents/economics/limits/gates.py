"""The gates that more than one decision passes through. Each gives its reason, or None to pass."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from agents.economics import finance
from agents.economics.assumptions.assumptions import MT
from agents.economics.assumptions.hot_radius import Place
from agents.economics.costs.operating_points import by_technology
from agents.economics.limits import local_limits, swaps
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject
from events.decisions import Gate
from events.inputs.technology import Product
from events.inputs.values import in_year
from events.state import Furnace


def allowed(outlook: Outlook, technology: str, country: str) -> Gate | None:
    return None if outlook.may_order[technology][country] else "not_allowed"


def may_grow(outlook: Outlook, technology: str, country: str) -> Gate | None:
    if gate := allowed(outlook, technology, country):
        return gate
    return None if outlook.may_grow[technology][country] else "growth_ban"


def hot_metal(outlook: Outlook, technology: str, place: Place, capacity_t: int, replacing: str = "") -> Gate | None:
    """A furnace that needs hot metal is built only where there is enough for it and for its neighbours."""
    route = outlook.assumptions.routes[technology]
    if route.needs and outlook.hot_radius.around(place, outlook.ready_year).cover(route, capacity_t, replacing) < 1:
        return "no_hot_metal"
    return None


def unfed(outlook: Outlook, technology: str) -> Gate:
    """Why a technology has no charge that it could run on."""
    return "no_hot_metal" if outlook.assumptions.routes[technology].needs else "no_feedstock"


def storage_headroom_t(outlook: Outlook, country: str) -> float:
    """The country's limit when a new furnace would start, less firm need and what announced plants reserve."""
    state, limit = outlook.state, outlook.storage_limit_t[country]
    reserved = outlook.scenario.co2_storage.reserved_share * state.announced_capture_t.get(country, 0)
    return limit - state.firm_capture_t.get(country, 0) - reserved


def storage(outlook: Outlook, country: str, need_t: int, reserved_t: float = 0.0) -> Gate | None:
    """The gate on CO2 storage. `reserved_t` is what the asker has reserved already."""
    return "co2_storage" if need_t and need_t > storage_headroom_t(outlook, country) + reserved_t else None


def room(
    outlook: Outlook,
    technology: str,
    country: str,
    place: Place,
    capacity_t: int,
    *,
    replacing: str = "",
    reserved_t: float = 0.0,
) -> Gate | None:
    """The two gates that move with every decision: CO2 storage and hot metal."""
    route = outlook.assumptions.routes[technology]
    if route.stores and (
        gate := storage(outlook, country, outlook.capture_t(technology, capacity_t, country), reserved_t)
    ):
        return gate
    return hot_metal(outlook, technology, place, capacity_t, replacing) if route.needs else None


def affordable(equity_usd: int, treasury_usd: int) -> Gate | None:
    return "unaffordable" if equity_usd > treasury_usd else None


def funds_usd(outlook: Outlook, treasury_usd: int, npv_usd: float) -> int:
    """What an owner can put into a project: its cash, and what it can borrow against the NPV."""
    rules = outlook.scenario.company_finance
    return max(treasury_usd, 0) + round(rules.borrowing_share * max(npv_usd, 0.0)) if rules else treasury_usd


def solvent(outlook: Outlook, treasury_usd: int) -> Gate | None:
    return "negative_treasury" if treasury_usd < 0 and not outlook.scenario.company_finance else None


def build_room_t(outlook: Outlook, product: Product, *, new_plant: bool = False) -> int:
    """What is left of this year's build limit for new plants, or else for existing sites."""
    rules, state = outlook.scenario.decisions, outlook.state
    limit = in_year(rules.build_limit_mt(product), outlook.year) * MT
    if new_plant:
        return round(limit * rules.new_plant_share) - state.plant_orders_t.get(product, 0)
    return round(limit * (1 - rules.new_plant_share)) - state.site_orders_t.get(product, 0)


def ordered_t(outlook: Outlook, projects: Iterable[CapitalProject]) -> Counter[Product]:
    """What these projects take from the build limits."""
    ordered = Counter[Product]()
    for project in projects:
        ordered[outlook.assumptions.routes[project.point.technology].technology.product] += project.capacity_t
    return ordered


def build_limit(outlook: Outlook, projects: Iterable[CapitalProject], *, new_plant: bool = False) -> Gate | None:
    ordered = ordered_t(outlook, projects)
    fits = all(ordered[product] <= build_room_t(outlook, product, new_plant=new_plant) for product in ordered)
    return None if fits else "build_limit"


def certificates_wanted(outlook: Outlook, projects: Sequence[CapitalProject], npv_usd: float) -> Gate | None:
    """Once this year's orders cover a mandate, a further project must pay without its premium."""
    for certificates, usd_t, uncovered_t in outlook.forecast.rents.premiums:
        ordered = [
            x.capacity_t * x.utilisation for at, x in outlook.state.orders if certificates.covers(x.technology, at)
        ]
        if uncovered_t and sum(ordered) >= uncovered_t:
            points = by_technology([project.point for project in projects], outlook.assumptions)
            earned = outlook.forecast.certificates(certificates, points) * usd_t
            for project, by_year in zip(projects, earned, strict=True):
                lag, rate = project.start_year - outlook.year, np.array([project.terms.cost_of_equity])
                value = finance.present_value(by_year[None], rate, lag, lag + project.years - 1)
                npv_usd -= float(value[0]) * project.point.utilisation * project.capacity_t
    return "mandate_met" if npv_usd <= 0 and outlook.forecast.rents.premiums else None


def may_order(
    outlook: Outlook,
    projects: Sequence[CapitalProject],
    npv_usd: float,
    *,
    new_plant: bool = False,
    freed: Sequence[Furnace] = (),
) -> Gate | None:
    """The gates that others' orders of this year can shut. `freed` are the furnaces that would make way."""
    return (
        build_limit(outlook, projects, new_plant=new_plant)
        or local_limits.room(outlook, projects)
        or swaps.credits(outlook, projects, freed)
        or certificates_wanted(outlook, projects, npv_usd)
    )


def chance(outlook: Outlook, agent_id: str, purpose: str, probability: float) -> tuple[Gate | None, dict[str, float]]:
    """A draw against a probability, and both as evidence. Deterministic agents never hesitate."""
    if not outlook.scenario.decisions.probabilistic:
        return None, {"probability": 1.0}
    probability, number = round(probability, 9), outlook.draw(agent_id, purpose)
    return None if number < probability else "hesitated", {"probability": probability, "draw": number}


def accepted(
    outlook: Outlook, agent_id: str, purpose: str, equity_usd: int, npv_usd: float
) -> tuple[Gate | None, dict[str, float]]:
    return chance(outlook, agent_id, purpose, finance.acceptance(equity_usd, npv_usd))


def by_gate(dropped: Mapping[str, Gate]) -> dict[Gate, tuple[str, ...]]:
    """Dropped technologies as evidence holds them. Like agents share one table, which nobody changes."""
    return _by_gate(tuple(dropped.items()))


@lru_cache(maxsize=1024)
def _by_gate(dropped: tuple[tuple[str, Gate], ...]) -> dict[Gate, tuple[str, ...]]:
    names: dict[Gate, tuple[str, ...]] = {}
    for technology, gate in dropped:
        names[gate] = (*names[gate], technology) if gate in names else (technology,)
    return names


def musd(usd: float) -> float:
    return round(usd / 1e5) / 10
