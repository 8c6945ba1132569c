"""The future as investors expect it, where that is not what the scenario holds."""

from collections.abc import Callable
from statistics import fmean

from msgspec.structs import replace

from events.scenario import Scenario
from events.values import ByYear, Value, in_year

_REMEMBERED_YEARS = 5
_TREND_YEARS = 10  # demand is expected to keep its pace this long
_FASTEST = 0.07  # a year, up or down


def expected_scenario(scenario: Scenario, year: int) -> Scenario:
    """The scenario itself, with foresight. This year's figures are the same either way."""
    unannounced = year < (scenario.carbon.announced_year or year)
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
        first = max(min(map(int, series)), year - _REMEMBERED_YEARS + 1)
        return {year + 1: fmean(in_year(series, at) for at in range(min(first, year), year + 1))}

    def level(_: ByYear) -> dict[int, float]:
        return {}

    def trend(series: dict[str, float]) -> dict[int, float]:
        years = min(year - min(map(int, series)), _REMEMBERED_YEARS)
        now, then = in_year(series, year), in_year(series, year - years)
        pace = min(max((now / then) ** (1 / years) - 1, -_FASTEST), _FASTEST) if years > 0 and then else 0.0
        return {year + _TREND_YEARS: now * (1 + pace * _TREND_YEARS)}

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
