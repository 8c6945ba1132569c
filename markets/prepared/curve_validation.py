"""Refuse a malformed curve, habit, limit or mandate by name, and say which of them a case uses."""

from collections.abc import Collection
from operator import attrgetter

import numpy as np

from markets.case import Case
from markets.errors import CaseError
from markets.prepared.fields import (
    COST,
    PRICE,
    SHARE,
    TONNES,
    Kinds,
    check_fields,
    check_table,
    in_range,
    known,
    unique,
)
from markets.prepared.sites import Sites


def exact_only_keys(case: Case) -> list[str]:
    """The case's keys that only the exact engines know."""
    used = {
        "offer": any(furnace.offer for furnace in case.furnaces),
        "habit_curves": case.habit_curves,
        "elasticity": any(end.elasticity for end in case.suppliers) or any(end.elasticity for end in case.demand),
        "one_price": case.one_price,
        "scrap_ceilings": case.scrap_ceilings,
        "fuel_supplies": case.fuel_supplies,
        "mandates": case.mandates,
        "output_targets": case.output_targets,
        "own_share": any(border.own_share < 1 for border in case.carbon_borders),
    }
    return [name for name, on in used.items() if on]


def check_curves_and_limits(case: Case, commodities: set[str], kinds: Kinds) -> None:
    _check_elasticities(case)
    _check_habits(case, commodities - set(case.hot_commodities))
    _check_limits(case, commodities, kinds)
    _check_mandates(case)


def check_offers(case: Case, sites: Sites) -> None:
    """Check offer curves on the arrays, which are read once. `case` is in its file's order."""
    curves = sites.offer_shares
    lower = np.where(curves.number > 0, np.roll(curves.price, 1), COST[0])
    rises = (curves.starts() < curves.width) & (lower <= curves.price) & (curves.price <= COST[1])
    ends_short = (np.roll(curves.number, -1) == 0) & (curves.width != 1)
    unsound = {sites.ids[owner] for owner in curves.owner[~rises | ends_short].tolist()}
    for i, furnace in enumerate(case.furnaces if unsound or sites.soft_minimum.any() else ()):
        if furnace.soft_minimum and (furnace.offer or case.one_price):
            fix = "An offer and one_price take the place of a soft minimum. Set it to 0."
            raise CaseError(f"furnaces[{i}].soft_minimum ({furnace.id}): {fix}")
        if furnace.id in unsound:
            fix = "Give pairs of [share of capacity, markup] in which both rise, and end at a share of 1."
            raise CaseError(f"furnaces[{i}].offer ({furnace.id}): this is no rising curve. {fix}")


def _check_elasticities(case: Case) -> None:
    check_fields("suppliers", case.suppliers, {"elasticity": (0, 5), "most": (1, 100)})
    check_fields("demand", case.demand, {"elasticity": (-5, 0), "price": PRICE})
    for i, supplier in enumerate(case.suppliers):
        if supplier.elasticity and supplier.cost <= 0:
            raise CaseError(f"suppliers[{i}].cost ({supplier.id}): an elasticity needs a price. Give one above 0.")
    for i, demand in enumerate(case.demand):
        if demand.elasticity and not demand.price:
            raise CaseError(f"demand[{i}].price ({demand.id}): an elasticity needs a price. Give one above 0.")


def _check_habits(case: Case, cold: Collection[str]) -> None:
    for name, curve in case.habit_curves.items():
        known("habit_curves", name, cold, "cold commodity")
        in_range(f"habit_curves.{name}.scale", curve.scale, PRICE)
        in_range(f"habit_curves.{name}.no_habit", curve.no_habit, PRICE)
    check_fields("habits", case.habits, {"t": TONNES, "wedge": COST})
    if len(set(map(attrgetter("commodity", "origin", "destination"), case.habits))) < len(case.habits):
        unique("habits", [f"{x.commodity} from {x.origin} to {x.destination}" for x in case.habits])
    countries = set(case.countries)
    for i, habit in enumerate(case.habits):
        if habit.origin == habit.destination:
            raise CaseError(f"habits[{i}]: home sales have no curve. Name two countries, or drop it.")
        if habit.commodity not in case.habit_curves:
            raise CaseError(f"habits[{i}].commodity: '{habit.commodity}' has no curve. Add it to habit_curves.")
        if habit.origin not in countries or habit.destination not in countries:
            known(f"habits[{i}].from", habit.origin, countries, "country")
            known(f"habits[{i}].to", habit.destination, countries, "country")


def _check_limits(case: Case, commodities: set[str], kinds: Kinds) -> None:
    check_fields("scrap_ceilings", case.scrap_ceilings, {"share": SHARE})
    check_fields("fuel_supplies", case.fuel_supplies, {"quantity": (0, 1e16), "price": PRICE, "elasticity": (0, 100)})
    check_fields("output_targets", case.output_targets, {"t": TONNES, "cap": PRICE})
    unique("scrap_ceilings (countries)", [ceiling.country for ceiling in case.scrap_ceilings])
    unique("fuel_supplies", [f"{supply.carrier} in {supply.country}" for supply in case.fuel_supplies])
    unique("output_targets", [f"{', '.join(target.processes)} in {target.country}" for target in case.output_targets])
    countries = set(case.countries)
    for key in ("scrap_ceilings", "fuel_supplies", "output_targets"):
        for i, entry in enumerate(getattr(case, key)):
            known(f"{key}[{i}].country", entry.country, countries, "country")
            for process in getattr(entry, "processes", ()):
                known(f"{key}[{i}].processes", process, case.processes, "process")
            for name in getattr(entry, "commodities", ()):
                known(f"{key}[{i}].commodities", name, commodities, "commodity")
    for i, supply in enumerate(case.fuel_supplies):
        if supply.elasticity and not supply.price:
            raise CaseError(f"fuel_supplies[{i}].price: an elasticity needs a price. Give one above 0.")
    inputs = {name: {recipe.input for recipe in process.recipes} for name, process in case.processes.items()}
    for i, furnace in kinds:
        for carrier, uses in furnace.fuel_use.items():
            for name, units in uses.items():
                if name not in inputs[furnace.process] or not 0 <= units <= 1e6:
                    place = f"furnaces[{i}].fuel_use.{carrier}.{name} ({furnace.id})"
                    known(place, name, inputs[furnace.process], f"input of {furnace.process}")
                    in_range(place, units, (0, 1e6))


def _check_mandates(case: Case) -> None:
    check_fields("mandates", case.mandates, {"share": SHARE, "buy_out": PRICE})
    unique("mandates (names)", [mandate.name for mandate in case.mandates])
    furnaces = {furnace.id for furnace in case.furnaces} if case.mandates else set()
    for i, mandate in enumerate(case.mandates):
        for country in mandate.countries:
            known(f"mandates[{i}].countries", country, case.countries, "country")
        known(f"mandates[{i}].commodity", mandate.commodity, {x.commodity for x in case.demand}, "commodity in demand")
        check_table(f"mandates[{i}].certificates", mandate.certificates, (1e-3, 1e3))
        for furnace in mandate.certificates:
            known(f"mandates[{i}].certificates", furnace, furnaces, "furnace")
