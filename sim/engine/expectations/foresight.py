"""The future as investors expect it, where that is not what the scenario holds."""

from collections.abc import Callable
from statistics import fmean

from msgspec.structs import replace

from events.inputs.scenario import Scenario
from events.inputs.values import ByYear, Value, in_year


def expected_scenario(scenario: Scenario, year: int) -> Scenario:
    """The paths that investors expect: with foresight, the scenario itself. This year's figures never differ."""
    rules, unannounced = scenario.expectations, year < (scenario.carbon.announced_year or year)
    if scenario.decisions.foresight and not unannounced:
        return scenario

    def cut(value: Value, ahead: Callable[[dict[str, float]], dict[int, float]]) -> Value:
        return {
            country: {str(at): x for at, x in ({year: in_year(series, year)} | ahead(series)).items()}
            if isinstance(series, dict)
            else series
            for country, series in scenario.places().spread(value).items()
        }

    def remembered(series: dict[str, float]) -> dict[int, float]:
        first = max(min(map(int, series)), year - rules.past_years + 1)
        return {year + 1: fmean(in_year(series, at) for at in range(min(first, year), year + 1))}

    def level(_: ByYear) -> dict[int, float]:
        return {}

    def trend(series: dict[str, float]) -> dict[int, float]:
        years = min(year - min(map(int, series)), rules.past_years)
        now, then = in_year(series, year), in_year(series, year - years)
        pace = (now / then) ** (1 / years) - 1 if years > 0 and then else 0.0
        pace = min(max(pace, -rules.fastest_trend), rules.fastest_trend)
        return {year + rules.trend_years: now * (1 + pace * rules.trend_years)}

    carbon = replace(scenario.carbon, price_usd_t=cut(scenario.carbon.price_usd_t, level))
    if unannounced:
        carbon = replace(carbon, free_allocation=cut(carbon.free_allocation, level))
    if scenario.decisions.foresight:
        return replace(scenario, carbon=carbon)
    return replace(
        scenario,
        demand_mt=cut(scenario.demand_mt, trend),
        energy={name: replace(x, price_usd=cut(x.price_usd, remembered)) for name, x in scenario.energy.items()},
        supply={name: replace(x, price_usd_t=cut(x.price_usd_t, remembered)) for name, x in scenario.supply.items()},
        market=replace(scenario.market, availability=cut(scenario.market.availability, level)),
        carbon=carbon,
    )
