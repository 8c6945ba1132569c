"""What must hold of a scenario before it runs. Each check may rely on those before it."""

import math
import re
from collections.abc import Mapping

from events.errors import nearest
from events.inputs.policy import BorderPolicy
from events.inputs.scenario import Scenario
from events.inputs.values import DEFAULT, EVERY, NOT, ever
from sim.files.reading import limits
from sim.files.reading.countries import name_key
from sim.inputs.scenario.market_checks import market_problems
from sim.inputs.scenario.recipe_checks import recipe_problems
from sim.inputs.scenario.references import Problems, listed, reference_problems

_LARGEST_RATE = 0.6


def problems(scenario: Scenario) -> Problems:
    """Key paths with what is wrong there. Only the first is sound."""
    yield from _extent(scenario)
    yield from _place_names(scenario)
    yield from reference_problems(scenario)
    yield from recipe_problems(scenario)
    yield from _supply(scenario)
    yield from _trade(scenario)
    yield from _carbon(scenario)
    yield from _subsidies(scenario)
    yield from _futures(scenario)
    yield from _fleet(scenario)
    yield from market_problems(scenario)


def _extent(scenario: Scenario) -> Problems:
    if not scenario.name:
        yield ("name",), "is empty. Give the scenario a name."
    if scenario.end_year - scenario.start_year >= limits.YEARS:
        yield ("end_year",), f"the run is longer than the limit of {limits.YEARS} years. End it sooner."
    if not 0 < len(scenario.countries) <= limits.COUNTRIES:
        yield ("countries",), f"there are {len(scenario.countries):,}. Give from 1 to {limits.COUNTRIES:,}."


def _place_names(scenario: Scenario) -> Problems:
    """One name must never stand for two sets of countries."""
    meanings: dict[str, tuple[str, set[str]]] = {}
    for code, country in scenario.countries.items():
        if not re.fullmatch(r"[A-Z][A-Z0-9]{0,7}", code) or code.casefold() == DEFAULT:
            yield ("countries", code), "not a country's name or code. Check it, or make up a code in capitals: XAA."
        for name in (code, country.name):
            meaning, members = meanings.setdefault(name_key(name) or name, (f"the country {code}", {code}))
            if members != {code}:
                yield ("countries", code), f"'{name}' also names {meaning}. Rename one of them."
    regions: dict[str, list[str]] = {}
    for code, country in scenario.countries.items():
        regions.setdefault(country.region, []).append(code)
    groups = [(name, "region", codes, ("countries", codes[0], "region")) for name, codes in regions.items()]
    for name, kind, codes, path in [*groups, *((n, "bloc", c, ("blocs", n)) for n, c in scenario.blocs.items())]:
        if name.casefold() in (DEFAULT, EVERY, "") or name.startswith(NOT) or name.isdecimal():
            yield path, f"'{name}' has a meaning of its own, so it cannot name a {kind}. Rename it."
        if not codes:
            yield path, "has no members. List its countries, or remove it."
        meaning, members = meanings.setdefault(name_key(name) or name, (f"the {kind} '{name}'", set(codes)))
        if members != set(codes):
            yield path, f"the {kind} '{name}' and {meaning} share a name but not their members. Rename one of them."


def _supply(scenario: Scenario) -> Problems:
    places = scenario.places()
    for name, supply in scenario.supply.items():
        if cold := scenario.commodities[supply.commodity].cold:
            message = f"'{supply.commodity}' is hot, so cannot be bought in. Supply '{cold}'."
            yield ("supply", name, "commodity"), message
        offering = {country for country, series in places.spread(supply.capacity_mt).items() if ever(series)}
        if unpriced := offering - places.spread(supply.price_usd_t).keys():
            message = f"there is capacity but no price in {listed(unpriced)}. Give a price, or add a '{DEFAULT}'."
            yield ("supply", name, "price_usd_t"), message


def _trade(scenario: Scenario) -> Problems:
    places = scenario.places()
    sections: dict[str, Mapping[str, BorderPolicy]] = {"tariffs": scenario.tariffs, "quotas": scenario.quotas}
    for section, policies in sections.items():
        for name, policy in policies.items():
            if len(ends := {*places.select(policy.origin), *places.select(policy.destination)}) == 1:
                message = f"origin and destination are both {ends.pop()}, so no border is crossed. Widen one."
                yield (section, name), message
    for name, tariff in scenario.tariffs.items():
        taxed = scenario.select_commodities(tariff.commodity) if ever(tariff.rate) else ()
        if unpriced := [c for c in taxed if scenario.commodities[c].reference_price_usd_t is None]:
            fix = f"Give commodities.{unpriced[0]}.reference_price_usd_t, or narrow the tariff's commodity."
            yield ("tariffs", name, "rate"), f"a rate needs a price, and there is none for {listed(unpriced)}. {fix}"
    for index, route in enumerate(scenario.transport.distances):
        if route.origin == route.destination:
            message = f"is the origin too. A haul within a country is countries.{route.origin}.domestic_km."
            yield ("transport", "distances", index, "destination"), message
    if scenario.transport.mode == "per_km" and scenario.market.engine != "reference":
        message = "only the reference engine prices freight site to site. Set market.engine=reference."
        yield ("transport", "mode"), message


def _carbon(scenario: Scenario) -> Problems:
    carbon = scenario.carbon
    for name, scopes in carbon.boundaries.items():
        if not scopes:
            yield ("carbon", "boundaries", name), "has no scopes. List some of 1, 2 and 3."
    if carbon.boundary not in carbon.all_boundaries():
        hint = nearest(carbon.boundary, carbon.all_boundaries())
        yield ("carbon", "boundary"), f"'{carbon.boundary}' is not an emissions boundary. {hint}"


def _subsidies(scenario: Scenario) -> Problems:
    for name, subsidy in scenario.subsidies.items():
        if subsidy.kind == "energy" and subsidy.carrier is None:
            yield ("subsidies", name), f"an energy subsidy needs a 'carrier': one of {listed(scenario.energy)}."
        if subsidy.kind != "energy" and subsidy.carrier is not None:
            yield ("subsidies", name, "carrier"), "only an energy subsidy has a carrier. Remove it, or change the kind."
        if subsidy.kind == "debt" and abs(subsidy.amount) > _LARGEST_RATE:
            fix = f"If it is a percentage, write {subsidy.amount / 100:g}."
            yield ("subsidies", name, "amount"), f"a debt subsidy is a fraction off the yearly rate. {fix}"


def _futures(scenario: Scenario) -> Problems:
    futures = scenario.portfolio.futures.values()
    total = math.fsum(future.probability for future in futures)
    if futures and not math.isclose(total, 1, abs_tol=1e-6):
        yield ("portfolio", "futures"), f"the probabilities add up to {total:.10g}. Make them add up to 1."


def _fleet(scenario: Scenario) -> Problems:
    seen = set()
    for index, furnace in enumerate(scenario.fleet.furnaces):
        if furnace.furnace_id and furnace.furnace_id in seen:
            yield ("fleet", "furnaces", index, "furnace_id"), f"'{furnace.furnace_id}' is repeated. Give each its own."
        seen.add(furnace.furnace_id)
