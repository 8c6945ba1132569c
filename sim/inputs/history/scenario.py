"""`world` on the demand, input prices and policies of past years."""

from collections.abc import Callable, Mapping

from msgspec.structs import replace

from events.errors import InputError
from events.inputs.market_rules import Statistic
from events.inputs.scenario import Scenario, Supply
from events.inputs.values import ByYear, Value, in_year
from sim.inputs.history import folder
from sim.inputs.history.base_year import CAST_OVER_ROLLED, base_year
from sim.inputs.history.folder import History
from sim.inputs.scenario import amend, load_scenario
from sim.inputs.scenario.files import BUNDLED_FOLDER
from sim.inputs.scenario.references import listed

PAST = BUNDLED_FOLDER / "history" / "past.yaml"
EXAMPLE = PAST.with_name("example")
# The benchmarks behind the prices of `world` in 2025 (World Bank; Resources and Energy Quarterly; SteelBenchmarker).
_BENCHMARKS = {
    folder.ORE: 100.0, folder.COAL: 108.0, folder.COKING: 187.0, folder.SCRAP: 332.0,
    folder.US_GAS: 3.5, folder.EU_GAS: 12.0, folder.LNG: 12.0,
}  # fmt: skip
_GAS_MARKETS = {
    "North America": folder.US_GAS,
    "Europe": folder.EU_GAS,
    **dict.fromkeys(("China", "East Asia", "South Asia", "Southeast Asia"), folder.LNG),
}
_CHEAPEST_ORE_USD_T = 15.0
_GAS_GJ = 11.0, 0.6  # about what a tonne of DRI and of steel burn
_UKRAINE_LEFT = 0.42  # of the capacity that still stands from 2022, where the fleet itself shows the rest as lost

Series = dict[int, float]


def past_world() -> Scenario:
    return load_scenario(PAST)


def past_scenario(world: Scenario, history: History, start: int, real_fleet: bool) -> Scenario:
    """The hindcast's scenario. Adds notes to `history` on what it lacks."""
    years = sorted({year for _, year in history.demand})
    if start not in years[:-1]:
        held = f"Give one from {years[0]} to {years[-2]}" if years[1:] else "It needs two years or more"
        raise InputError(f"--from {start}: {history.folder} has no demand for that year and a later one. {held}.")
    past = _Past(world, history, range(start, years[-1] + 1))
    scenario = replace(
        world,
        name=f"hindcast-{start}{'-real-fleet' * real_fleet}",
        start_year=start,
        end_year=years[-1],
        demand_mt=past.demand(),
        supply={name: past.supply(supply) for name, supply in world.supply.items()},
        energy={name: replace(carrier, price_usd=past.fuel(name)) for name, carrier in world.energy.items()},
        carbon=replace(world.carbon, price_usd_t=past.carbon()),
    )
    base = base_year(history, start, scenario)
    settings = [f"fleet.as_of={'each_year' if real_fleet else 'first_year'}"]
    if real_fleet:
        settings += ["investment=none", f"market.availability.UKR={{2021: 0.95, 2022: {_UKRAINE_LEFT}}}"]
    if coil := history.real(folder.WORLD_COIL).get(start):
        settings.append(f"commodities.{world.steel}.reference_price_usd_t={round(CAST_OVER_ROLLED * coil)}")
    observed = {row.country: row for row in base.statistics}
    gas = replace(world.fuel_supply["gas_gj"], available_m=past.gas_supply(observed))
    return amend(replace(scenario, base_year=base, fuel_supply=world.fuel_supply | {"gas_gj": gas}), settings)


class _Past:
    """Prices move with their benchmarks from the levels of `world`. Where the history has none, they stay there."""

    def __init__(self, world: Scenario, history: History, years: range) -> None:
        self.world, self.history, self.years, self.places = world, history, years, world.places()
        self.note = history.notes.append
        self.benchmarks = {column: self._benchmark(column) for column in _BENCHMARKS}
        if not history.series(folder.CPI):
            self.note("With no price index, the history's money is taken as that of 2025.")

    def demand(self) -> Value:
        own = self._today(self.world.demand_mt)
        series: dict[str, dict[str, float]] = {country: {} for country in own}
        for (place, year), mt in sorted(self.history.demand.items()):
            if place in series:
                series[place][str(year)] = mt
        if missing := [country for country, points in series.items() if not points]:
            self.note(f"demand lacks {listed(missing)}, which keep that of `world` in 2025.")
        if gaps := [c for c, points in series.items() if points and any(str(y) not in points for y in self.years)]:
            self.note(f"demand lacks some years of {listed(gaps)}, which are filled from their neighbours.")
        return {country: points or own[country] for country, points in series.items()}

    def supply(self, supply: Supply) -> Supply:
        if supply.commodity in self.world.scraps:
            return replace(
                supply,
                capacity_mt=self._growing(supply.capacity_mt),
                price_usd_t=self._moved(supply.price_usd_t, lambda _: folder.SCRAP),
            )
        if not supply.commodity.startswith("ore"):
            return supply
        grade = (self.world.commodities[supply.commodity].reference_price_usd_t or 0.0) / _BENCHMARKS[folder.ORE]
        rise = {year: grade * (usd - _BENCHMARKS[folder.ORE]) for year, usd in self.benchmarks[folder.ORE].items()}
        prices = {
            c: _written({y: max(usd + x, _CHEAPEST_ORE_USD_T) for y, x in rise.items()})
            for c, usd in self._today(supply.price_usd_t).items()
        }
        return replace(supply, price_usd_t=dict(prices))

    def fuel(self, name: str) -> Value:
        prices = self.world.energy[name].price_usd
        if name == "electricity_mwh":
            return {country: self._power(country, usd) for country, usd in self._today(prices).items()}
        if name == "gas_gj":
            return self._moved(prices, lambda country: _GAS_MARKETS.get(self.world.countries[country].region))
        column = {"coking_coal_t": folder.COKING, "coal_t": folder.COAL}.get(name)
        return self._moved(prices, lambda _: column) if column else prices

    def carbon(self) -> Value:
        """The history's EU price, where it has one, in place of the scenario's."""
        euro, prices = self.history.series(folder.EURO), self.places.spread(self.world.carbon.price_usd_t)
        stated = {
            str(year): round(eur * euro[year], 2) for year, eur in self.history.real(folder.ETS).items() if year in euro
        }
        for country in self.places.select(("EEA", "CHE")):
            own = prices[country]
            prices[country] = (own if isinstance(own, dict) else {}) | stated or own
        return dict(prices)

    def gas_supply(self, observed: Mapping[str, Statistic]) -> Value:
        """Gas on offer: `world`'s room above use and its growth, from the start year's use rather than 2025's."""
        assert self.world.base_year is not None
        today = {row.country: row for row in self.world.base_year.statistics}
        supply = self.world.fuel_supply["gas_gj"].available_m
        growing, found = self._growing(supply, from_start=True), dict[str, ByYear]()
        least = min(self._today(supply).values())
        for country, series in growing.items():
            burnt = _burnt(today[country]) if country in observed else 0.0
            factor = _burnt(observed[country]) / burnt if burnt else 1.0
            found[country] = _written({year: max(factor * in_year(series, year), least) for year in self.years})
        return found

    def _benchmark(self, column: str) -> Series:
        """A benchmark's price in each year of the run and any before it, which investors remember."""
        known = {self.world.start_year: _BENCHMARKS[column]} | self.history.real(column)
        if missing := [str(year) for year in self.years if year not in known]:
            self.note(f"{column} lacks {listed(missing)}, which are filled from other years and from 2025.")
        points = {str(year): usd for year, usd in known.items()}
        return {year: in_year(points, year) for year in range(min(*known, self.years[0]), self.years[-1] + 1)}

    def _today(self, value: Value) -> dict[str, float]:
        return {c: in_year(series, self.world.start_year) for c, series in self.places.spread(value).items()}

    def _moved(self, prices: Value, column_of: Callable[[str], str | None]) -> Value:
        return {
            country: _written({year: usd * x / _BENCHMARKS[column] for year, x in self.benchmarks[column].items()})
            if (column := column_of(country))
            else usd
            for country, usd in self._today(prices).items()
        }

    def _power(self, country: str, usd: float) -> ByYear:
        index = self.history.real(folder.POWER, country)
        level = in_year(_written(index), self.world.start_year) if index else 0.0
        return _written({year: usd * x / level for year, x in index.items()}) if index else usd

    def _growing(self, value: Value, *, from_start: bool = False) -> dict[str, ByYear]:
        """A value grown at the pace of `world`'s first five years, through its level in its first year or the run's."""
        first, grown = self.world.start_year, dict[str, ByYear]()
        anchor = self.years[0] if from_start else first
        for country, series in self.places.spread(value).items():
            level = in_year(series, first)
            pace = (in_year(series, first + 5) / level) ** 0.2 if level else 1.0
            grown[country] = _written({year: level * pace ** (year - anchor) for year in self.years})
        return grown


def _burnt(row: Statistic) -> float:
    return _GAS_GJ[0] * (row.dri_mt or 0.0) + _GAS_GJ[1] * row.steel_mt


def _written(series: Series) -> dict[str, float]:
    return {str(year): float(f"{value:.5g}") for year, value in series.items()}
