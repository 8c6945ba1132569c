"""Figures that are within their ranges, yet so far from the rest that their unit is probably wrong.

These are warnings, not errors: a stress test or one region's fleet may mean them.
"""

from collections import Counter
from collections.abc import Iterator

import structlog

from events.fleet import Fleet
from events.scenario import Scenario
from events.technology import Feed, Reductant, Technology
from events.values import ByYear, in_year
from sim.diagnostics import quiet_unless_configured
from sim.inputs.scenario.idle_policies import idle_policies
from sim.inputs.scenario.market_checks import passed_over

_SHORTAGE = 1.5  # first-year demand over the fleet's steel capacity
_FAR = 30  # about halfway, in orders of magnitude, between right and a thousand times off
_GLUT = 200  # a country's capacity over its demand; small exporters reach a few tens
_MOST_IMPORTS_MT = 50  # about twice the net imports of the largest importer
_ENERGY_BILL_USD_T = (1, 20_000)  # for one carrier, in the technology that uses most of it


def doubts(scenario: Scenario, fleet: Fleet) -> list[str]:
    """One sentence for each key that looks a thousand times off, that the market passes over, or that cannot act."""
    return [*_demand(scenario, fleet), *_energy_prices(scenario), *passed_over(scenario), *idle_policies(scenario)]


def warn_of_doubts(scenario: Scenario, fleet: Fleet) -> None:
    quiet_unless_configured()
    for doubt in doubts(scenario, fleet):
        structlog.get_logger().warning(doubt)


def _demand(scenario: Scenario, fleet: Fleet) -> Iterator[str]:
    """One country that is out of line is named; with none or several, the world's totals speak first."""
    capacity = _steel_capacity_mt(scenario, fleet)
    demand, first = scenario.places().spread(scenario.demand_mt), scenario.start_year
    found = []
    for country, series in demand.items():
        peak, year = max(_points(scenario, series), key=lambda point: point[0])
        own = capacity.get(country, 0.0)
        if peak > max(_MOST_IMPORTS_MT, _FAR * own) or 0 < peak < own / _GLUT:
            found.append(f"{country} asks for {peak:,.6g} Mt in {year} and has {own:,.6g} Mt")
    wanted, built = sum(in_year(series, first) for series in demand.values()), sum(capacity.values())
    if len(found) != 1 and not built / _FAR <= wanted <= built * _SHORTAGE:
        found.insert(0, f"all countries ask for {wanted:,.6g} Mt in {first} and have {built:,.6g} Mt")
    if found:
        yield (
            f"demand_mt: {found[0]} of steel capacity. "
            "Check that both are in Mt a year, and that the fleet covers the scenario's countries."
        )


def _steel_capacity_mt(scenario: Scenario, fleet: Fleet) -> dict[str, float]:
    """By country, with what is being built."""
    tonnes = Counter[str]()
    for plant in fleet.plants:
        for furnace in plant.furnaces:
            technology = scenario.technologies.get(furnace.technology)
            tonnes[plant.country] += furnace.capacity_t if technology and technology.product == "steel" else 0
    return {country: t / 1e6 for country, t in tonnes.items()}


def _energy_prices(scenario: Scenario) -> Iterator[str]:
    low, high = _ENERGY_BILL_USD_T
    for name, carrier in scenario.energy.items():
        use, user = max((_most_used(technology, name), key) for key, technology in scenario.technologies.items())
        prices = scenario.places().spread(carrier.price_usd)
        points = ((price, year, place) for place, series in prices.items() for price, year in _points(scenario, series))
        for price, year, country in points:
            if price * use and not low <= price * use <= high:
                yield (
                    f"energy.{name}.price_usd: {price:,.6g} in {country} in {year} costs {user} {price * use:,.2f} "
                    "USD per tonne of output. Check that the price is per the unit in the carrier's name."
                )
                break


def _most_used(technology: Technology, carrier: str) -> float:
    parts: list[Feed | Reductant] = [*technology.feeds.values(), *technology.reductants.values()]
    return technology.energy.get(carrier, 0.0) + max((part.energy.get(carrier, 0.0) for part in parts), default=0.0)


def _points(scenario: Scenario, series: ByYear) -> list[tuple[float, int]]:
    """A series at the run's ends and at its own years between them, where its extremes lie."""
    first, last = scenario.start_year, scenario.end_year
    stated = [int(year) for year in series] if isinstance(series, dict) else []
    return [(in_year(series, year), year) for year in sorted({first, last, *stated}) if first <= year <= last]
