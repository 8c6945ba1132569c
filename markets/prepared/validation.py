"""Refuse a malformed case by name, before anything is solved."""

import graphlib
import math
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import numpy as np

from markets.arrays import Floats, floats
from markets.case import EVERY, BorderRule, Case, Demand, Process, Supplier
from markets.errors import CaseError, suggestion
from markets.prepared.curve_validation import check_curves_and_limits
from markets.prepared.fields import (
    CO2,
    COST,
    PRICE,
    SHARE,
    TONNES,
    Kinds,
    Range,
    all_within,
    check_fields,
    check_table,
    distinct,
    in_range,
    known,
    unique,
)
from markets.prepared.recipes import RecipeBook, outputs_of
from markets.prepared.shares import least_hot_charge
from markets.prepared.tariffs import listed, selected

SITE = {"lat": (-90.0, 90.0), "lon": (-180.0, 360.0)}
_TABLES = {"energy_cost": COST, "carbon_cost": COST, "emissions": CO2}
RANGES: dict[str, dict[str, Range]] = {
    "suppliers": {"capacity": TONNES, "cost": COST, **SITE},
    "furnaces": {
        "capacity": TONNES,
        "cost": COST,
        "soft_minimum": SHARE,
        "captured": (0, 1e3),
        "embedded": CO2,
        **SITE,
    },
    "demand": {"quantity": TONNES, **SITE},
    "tariffs": {"tax": COST, "rate": (0, 100), "duty_free": TONNES},
    "quotas": {"limit": TONNES},
    "regional_limits": {"limit": TONNES},
    "carbon_borders": {"phase_in": SHARE, "own_share": SHARE},
}


def check_case(case: Case) -> None:
    """Check all that needs no recipe book."""
    if not case.countries:
        raise CaseError("countries: the list is empty. Name at least one.")
    unique("countries", case.countries)
    unique("hot_commodities", case.hot_commodities)
    unique("ids of suppliers, furnaces and demand", [site.id for site in case.sites()])
    for key in ("suppliers", "furnaces", "demand"):
        for i, site in enumerate(getattr(case, key)):
            if not site.id.strip():
                raise CaseError(f"{key}[{i}].id: the id is empty. Give it a name.")
    _check_numbers(case)
    commodities = {*case.transport, *case.cost_per_km, *case.hot_commodities}
    for hot, cold in case.hot_to_cold.items():
        known("hot_to_cold", hot, case.hot_commodities, "hot commodity")
        known(f"hot_to_cold.{hot}", cold, commodities - set(case.hot_commodities), "cold commodity")
    for name, process in case.processes.items():
        _check_process(case, f"processes.{name}", process, commodities)
    kinds = distinct(case.furnaces, *_TABLES, "fuel_use")
    _check_furnaces(case, kinds)
    _check_ends(case, "suppliers", case.suppliers, commodities)
    _check_ends(case, "demand", case.demand, commodities)
    for place, names, valid, kind in _policy_names(case, commodities):
        if not names:
            raise CaseError(f"{place}: the list is empty, so it matches nothing. Name a {kind} or drop the rule.")
        for name in names:
            known(place, name, valid, kind)
    _check_policy_data(case, commodities)
    check_curves_and_limits(case, commodities, kinds)


def check_recipes(recipe_book: RecipeBook) -> None:
    """Shares must leave some charge possible, and no process may feed itself."""
    for name, method in recipe_book.methods.items():
        for recipes in method.groups.values():
            least, most = sum(r.min_share for r in recipes), sum(r.max_share for r in recipes)
            if least > 1 + 1e-9 or most < 1 - 1e-9:
                raise CaseError(
                    f"processes.{name}: the shares of {', '.join(r.input for r in recipes)} cannot sum to one: "
                    f"min_share adds up to {least:g} and max_share to {most:g}. Widen them."
                )
        if math.isinf(least_hot_charge(method, frozenset())):
            rules = ", ".join(f"{rule.name} {rule.bound:g}" for rule in method.shares)
            raise CaseError(f"processes.{name}: the shares cannot sum to one ({rules}). Widen group_shares.")
    feeders = {
        name: [
            maker
            for maker, other in recipe_book.methods.items()
            if other.outputs & method.inputs and (maker, name) not in recipe_book.forbidden
        ]
        for name, method in recipe_book.methods.items()
    }
    try:
        graphlib.TopologicalSorter(feeders).prepare()
    except graphlib.CycleError as error:
        cycle = " -> ".join(error.args[1])
        raise CaseError(f"processes: {cycle} is a cycle. Change a recipe, or list one link in 'forbidden'.") from None


def freight_tables(case: Case) -> dict[str, Floats]:
    """The transport matrices as arrays. One that several commodities share is converted and checked once."""
    size = len(case.countries)
    tables: dict[int, Floats] = {}
    for commodity, rows in case.transport.items():
        if id(rows) in tables:
            continue
        if len(rows) != size or any(len(row) != size for row in rows):
            raise CaseError(f"transport.{commodity}: a route is missing or extra. Give {size} rows of {size} costs.")
        table = tables[id(rows)] = floats(chain.from_iterable(rows), size * size).reshape(size, size)
        for i, j in np.argwhere(~((table >= PRICE[0]) & (table <= PRICE[1])))[:1]:
            route = f"{case.countries[i]} to {case.countries[j]}"
            in_range(f"transport.{commodity}[{i}][{j}] ({route})", table[i, j], PRICE)
    return {commodity: tables[id(rows)] for commodity, rows in case.transport.items()}


def _routed(place: str, name: str, commodities: Collection[str]) -> None:
    if name not in commodities:
        raise CaseError(
            f"{place}: unknown commodity '{name}', with no route in 'transport', 'cost_per_km' or 'hot_commodities'. "
            + suggestion(name, commodities)
        )


def _check_numbers(case: Case) -> None:
    for key, ranges in RANGES.items():
        check_fields(key, getattr(case, key), ranges)
    for key in ("cost_per_km", "reference_prices", "carbon_prices"):
        check_table(key, getattr(case, key), PRICE)
    check_table("co2_limits", case.co2_limits or {}, TONNES)
    in_range("hot_radius_km", case.hot_radius_km, (0, 1e5))
    in_range("penalties.unmet_demand", case.penalties.unmet_demand, PRICE)
    in_range("penalties.under_use", case.penalties.under_use, PRICE)


def _check_process(case: Case, place: str, process: Process, commodities: set[str]) -> None:
    if not process.recipes:
        raise CaseError(f"{place}.recipes: the list is empty. Give at least one recipe.")
    inputs = [recipe.input for recipe in process.recipes]
    unique(f"{place}.recipes (inputs)", inputs)
    check_fields(f"{place}.recipes", process.recipes, {"ratio": (1e-3, 1e3), "min_share": SHARE, "max_share": SHARE})
    check_fields(f"{place}.group_shares", process.group_shares, {"min_share": SHARE, "max_share": SHARE})
    for i, recipe in enumerate(process.recipes):
        here = f"{place}.recipes[{i}]"
        _routed(f"{here}.input", recipe.input, commodities)
        if not recipe.outputs:
            raise CaseError(f"{here}.outputs: the list is empty. Name what the recipe makes.")
        if recipe.min_share > recipe.max_share:
            raise CaseError(f"{here}: min_share is above max_share, so the shares cannot sum to one. Swap them.")
        for output in recipe.outputs:
            _routed(f"{here}.outputs", output, commodities)
        check_table(f"{here}.dependents", recipe.dependents, (0, 1e3))
        for item in recipe.dependents:
            if item in inputs or item in case.hot_commodities:
                raise CaseError(f"{here}.dependents: '{item}' is hot or an input too. Give it as a recipe only.")
    groups = {outputs_of(recipe, case.hot_to_cold) for recipe in process.recipes}
    unique(f"{place} (outputs of different output groups)", sorted(chain.from_iterable(groups)))
    for i, share in enumerate(process.group_shares):
        if not any(name.startswith(share.prefix) for name in inputs):
            hint = suggestion(share.prefix, inputs)
            raise CaseError(f"{place}.group_shares[{i}].prefix: no input begins with '{share.prefix}'. {hint}")


def _check_furnaces(case: Case, kinds: Kinds) -> None:
    """Whole-fleet tests come first; the slow search for the place runs only when one fails."""
    countries = set(case.countries)
    inputs = {name: {recipe.input for recipe in process.recipes} for name, process in case.processes.items()}
    for i, furnace in enumerate(case.furnaces):
        if furnace.process not in inputs or furnace.country not in countries:
            known(f"furnaces[{i}].process ({furnace.id})", furnace.process, inputs, "process")
            known(f"furnaces[{i}].country ({furnace.id})", furnace.country, countries, "country")
    for field, bounds in _TABLES.items():
        numbers_hold = all_within([x for _, furnace in kinds for x in getattr(furnace, field).values()], bounds)
        for i, furnace in kinds:
            table = getattr(furnace, field)
            if numbers_hold and inputs[furnace.process].issuperset(table):
                continue
            for name, value in table.items():
                place = f"furnaces[{i}].{field}.{name} ({furnace.id})"
                known(place, name, inputs[furnace.process], f"input of {furnace.process}")
                for number in np.atleast_1d(value):
                    in_range(place, number, bounds)


def _check_ends(case: Case, key: str, ends: Sequence[Supplier | Demand], commodities: set[str]) -> None:
    countries = set(case.countries)
    cold = commodities - set(case.hot_commodities)
    for i, end in enumerate(ends):
        if end.country in countries and end.commodity in cold and not case.cost_per_km:
            continue
        known(f"{key}[{i}].country ({end.id})", end.country, countries, "country")
        _routed(f"{key}[{i}].commodity ({end.id})", end.commodity, commodities)
        if end.commodity in case.hot_commodities:
            raise CaseError(
                f"{key}[{i}] ({end.id}): '{end.commodity}' is hot, so only furnaces trade it. Use a cold form."
            )
        if end.commodity in case.cost_per_km and None in (end.lat, end.lon):
            raise CaseError(f"{key}[{i}] ({end.id}): '{end.commodity}' pays by the kilometre. Give 'lat' and 'lon'.")


def _policy_names(case: Case, commodities: set[str]) -> Iterator[tuple[str, Sequence[str], Collection[str], str]]:
    """Each list of names in a policy: its place, the names, the valid ones and their kind."""
    countries = set(case.countries)
    anywhere, anything = countries | {EVERY}, commodities | {EVERY}
    rules: dict[str, Sequence[BorderRule]] = {"tariffs": case.tariffs, "quotas": case.quotas}
    for key, entries in rules.items():
        for i, rule in enumerate(entries):
            yield f"{key}[{i}].from", listed(rule.origin), anywhere, "country"
            yield f"{key}[{i}].to", listed(rule.destination), anywhere, "country"
            yield f"{key}[{i}].commodity", listed(rule.commodity), anything, "commodity"
    for i, limit in enumerate(case.regional_limits):
        yield f"regional_limits[{i}].countries", limit.countries, anywhere, "country"
        yield f"regional_limits[{i}].commodity", [limit.commodity], commodities, "commodity"
    for i, border in enumerate(case.carbon_borders):
        yield f"carbon_borders[{i}].countries", border.countries, countries, "country"
        yield f"carbon_borders[{i}].commodity", listed(border.commodity), anything, "commodity"
    for i, pair in enumerate(case.forbidden):
        yield f"forbidden[{i}]", [pair.supplier, pair.buyer], case.processes, "process"
    for key, table in (("carbon_prices", case.carbon_prices), ("co2_limits", case.co2_limits)):
        if table:
            yield key, list(table), countries, "country"
    if case.reference_prices:
        yield "reference_prices", list(case.reference_prices), commodities, "commodity"


def _check_policy_data(case: Case, commodities: set[str]) -> None:
    cold = sorted(commodities - set(case.hot_commodities))
    for i, tariff in enumerate(case.tariffs):
        if tariff.duty_free is not None and tariff.tax < 0:
            raise CaseError(f"tariffs[{i}].tax: a tariff-rate quota cannot pay out. Give a tax of 0 or more.")
        for name in selected(tariff.commodity, cold) if tariff.rate else ():
            if name not in case.reference_prices:
                raise CaseError(
                    f"tariffs[{i}].rate: '{name}' has no price to take a share of. Add reference_prices.{name}."
                )
    for country in case.countries if case.carbon_borders else ():
        if country not in case.carbon_prices:
            raise CaseError(f"carbon_prices: border charges need a price for '{country}'. Give 0 if it has none.")
