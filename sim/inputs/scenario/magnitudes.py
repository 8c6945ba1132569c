"""Figures that are within their ranges, yet so far from the rest that their unit is probably wrong.

These are warnings, not errors: a stress test or one region's fleet may mean them.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import cast

from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario
from events.inputs.technology import Feed, Reductant, Technology
from events.inputs.values import ByYear, Value, in_year, is_by_year
from sim.inputs.scenario.idle_policies import idle_policies
from sim.inputs.scenario.market_checks import passed_over
from sim.inputs.scenario.positions import misplaced_plants, misplaced_sites
from sim.process.diagnostics import warn

_SHORTAGE = 1.5  # first-year demand over the fleet's steel capacity
_FAR = 30  # about halfway, in orders of magnitude, between right and a thousand times off
_GLUT = 200  # a country's capacity over its demand; small exporters reach a few tens
_MOST_IMPORTS_MT = 50  # about twice the net imports of the largest importer
_JUMP = 200  # from one stated year to the next
_SLACK = 10  # a cap over all that could be shipped under it
_ENERGY_BILL_USD_T = (1, 20_000)  # for one carrier, in the technology that uses most of it


def doubts(scenario: Scenario, fleet: Fleet) -> list[str]:
    """One sentence for each key that looks a thousand times off, that the market passes over, or that cannot act."""
    return [
        *(list(_demand(scenario, fleet)) or [*_supply(scenario, fleet), *_caps(scenario, fleet), *_jumps(scenario)]),
        *_energy_prices(scenario),
        *_duties(scenario),
        *misplaced_plants(scenario, fleet.plants),
        *misplaced_sites(scenario),
        *passed_over(scenario),
        *idle_policies(scenario),
    ]


def warn_of_doubts(scenario: Scenario, fleet: Fleet) -> None:
    for doubt in doubts(scenario, fleet):
        warn(doubt)


def _demand(scenario: Scenario, fleet: Fleet) -> Iterator[str]:
    """A doubt about demand: of the one country out of line or, with none or several, of the world first."""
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


def _sizes_mt(scenario: Scenario, fleet: Fleet) -> dict[str, float]:
    """The most steel that each country uses or can make."""
    capacity, demand = _steel_capacity_mt(scenario, fleet), scenario.places().spread(scenario.demand_mt)
    return {iso3: max(capacity.get(iso3, 0.0), max(_points(scenario, x))[0]) for iso3, x in demand.items()}


def _supply(scenario: Scenario, fleet: Fleet) -> Iterator[str]:
    """Scrap follows a country's own use of steel, and ore the world's. One figure for all may mean plenty."""
    sizes = _sizes_mt(scenario, fleet)
    world = sum(sizes.values())
    for name, supply in scenario.supply.items():
        is_scrap, stated = supply.commodity in scenario.scraps, supply.capacity_mt
        for country, series in scenario.places().spread(stated).items():
            peak, year = max(_points(scenario, series))
            most = max(_MOST_IMPORTS_MT, _FAR * sizes[country] if is_scrap else world * max(0.5, 90 / len(sizes)))
            if peak > most and (is_scrap or (isinstance(stated, dict) and not is_by_year(stated))):
                yield (
                    f"supply.{name}.capacity_mt: {country} offers {peak:,.6g} Mt in {year}, and uses or makes up to "
                    f"{sizes[country]:,.6g} Mt of steel. Check that it is in Mt a year."
                )
                break


def _caps(s: Scenario, fleet: Fleet) -> Iterator[str]:
    sizes = _sizes_mt(s, fleet)
    caps = [
        *((f"quotas.{name}.limit_mt", x.limit_mt, x.destination) for name, x in s.quotas.items()),
        *((f"tariffs.{name}.duty_free_mt", x.duty_free_mt or 0.0, x.destination) for name, x in s.tariffs.items()),
        *((f"regional_limits.{name}.limit_mt", x.limit_mt, x.places) for name, x in s.regional_limits.items()),
    ]
    for key, series, places in caps:
        (peak, year), size = max(_points(s, series)), sum(sizes[iso3] for iso3 in s.places().select(places))
        if peak > _SLACK * size or peak > max(_MOST_IMPORTS_MT, 2 * size):
            yield (
                f"{key}: {peak:,.6g} in {year} can hardly bind, as its buyers use or make up to {size:,.6g} Mt of "
                "steel. Check that it is in Mt a year."
            )


def _jumps(s: Scenario) -> Iterator[str]:
    """Doubts about a year that seems in another unit than its neighbours."""
    values: dict[str, Value] = {
        "demand_mt": s.demand_mt,
        **{f"supply.{name}.capacity_mt": x.capacity_mt for name, x in s.supply.items()},
        **{f"supply.{name}.price_usd_t": x.price_usd_t for name, x in s.supply.items()},
        **{f"energy.{name}.price_usd": x.price_usd for name, x in s.energy.items()},
        **{f"quotas.{name}.limit_mt": cast(Value, x.limit_mt) for name, x in s.quotas.items()},
        **{f"tariffs.{name}.usd_t": cast(Value, x.usd_t) for name, x in s.tariffs.items()},
        "carbon.price_usd_t": s.carbon.price_usd_t,
    }
    for key, value in values.items():
        by_place = value if isinstance(value, dict) and not is_by_year(value) else {"": value}
        for place, series in by_place.items():
            points = sorted(series.items()) if isinstance(series, dict) else []
            for (year, a), (later, b) in pairwise(cast(list[tuple[str, float]], points)):
                if a and b and max(a / b, b / a) > _JUMP:
                    where = f"{key}.{place}".rstrip(".")
                    yield f"{where}: {a:,.6g} in {year} becomes {b:,.6g} in {later}. Check that both are in one unit."
                    break


def _duties(scenario: Scenario) -> Iterator[str]:
    for name, tariff in scenario.tariffs.items():
        if (rate := max(_points(scenario, tariff.rate))[0]) >= 1:
            yield f"tariffs.{name}.rate: {rate:g} is a duty of {rate:.0%}. For {rate:g}%, write {rate / 100:g}."
    for name, subsidy in scenario.subsidies.items():
        if subsidy.share <= -2:
            yield f"subsidies.{name}.share: {subsidy.share:g} is a tax of {-subsidy.share:.0%}. It is a fraction."


def _steel_capacity_mt(scenario: Scenario, fleet: Fleet) -> dict[str, float]:
    """Steel capacity by country, with what is being built."""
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
