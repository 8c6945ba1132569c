"""A hindcast's start year as a base year. Nothing here reads a later year, but for the regions' matrix."""

from collections import defaultdict
from statistics import fmean

from msgspec.structs import replace

from events.errors import InputError
from events.inputs.market_rules import BaseYear, Quote, Statistic
from events.inputs.scenario import Scenario
from events.inputs.values import Selector, in_year
from sim.inputs.history.folder import WORLD, History

CAST_OVER_ROLLED = 0.84  # the rolling margin of `world`
_QUOTED: dict[Selector, tuple[str, ...]] = {
    "USA": ("hrc_usa_usd_t",),
    ("EEA", "CHE", "GBR"): ("hrc_west_europe_usd_t",),
    "CHN": ("hrc_china_usd_t", "rebar_china_usd_t"),
}
_REGIONS = {
    "EU + UK": "EU and UK",
    "USMCA": "North America",
    "Other America": "Latin America",
    "CIS": "Eurasia",
    **dict.fromkeys(("Africa", "Middle East"), "Africa and Middle East"),
}
_LEAST_IMPORTS_MT = 2.0  # a region's shares mean little below it
_ALL_LISTED = 0.995  # of the world's output: then a country with no entry made none


def base_year(history: History, year: int, scenario: Scenario) -> BaseYear:
    """A history's year as a base year. `scenario` has its demand, and the regions of `world`."""
    base = scenario.base_year
    assert base is not None
    made = {place: mt for (place, at), mt in history.figures["steel_mt"].items() if at == year}
    world = made.pop(WORLD, None)
    if not made.keys() & scenario.countries.keys():
        years = sorted({at for _, at in history.figures["steel_mt"]})
        held = f"It covers {years[0]} to {years[-1]}; give one of those" if years else "Add some"
        raise InputError(f"--from {year}: {history.folder} has no output in that year. {held}.")
    complete = world is not None and sum(made.values()) >= _ALL_LISTED * world
    demand = scenario.places().spread(scenario.demand_mt)
    statistics = tuple(
        _statistic(history, country, year, made.get(country, 0.0), in_year(demand[country], year))
        for country in scenario.countries
        if complete or country in made
    )
    quotes = {
        places: [history.real(x)[year] for x in columns if year in history.real(x)]
        for places, columns in _QUOTED.items()
    }
    prices = tuple(
        Quote(places=x, year=year, usd_t=round(CAST_OVER_ROLLED * fmean(usd))) for x, usd in quotes.items() if usd
    )
    base = replace(base, import_shares=_import_shares(history, base) or base.import_shares)
    return replace(base, year=year, scenario="", statistics=statistics, prices=prices, as_it_was={})


def _statistic(history: History, country: str, year: int, steel_mt: float, demand_mt: float) -> Statistic:
    """Imports are whatever makes the figures agree with demand, which the run must meet."""

    def latest(column: str) -> float | None:
        return history.figures[column].get((country, year))

    def share(column: str) -> float | None:
        steel, part = history.series("steel_mt", country), history.series(column, country)
        known = [at for at in part if at <= year and steel.get(at)]
        return min(part[known[-1]] / steel[known[-1]], 1.0) if known else None

    electric, converters = share("eaf_mt"), share("bof_mt")
    electric = 1 - converters if electric is None and converters is not None else electric
    exports = max(latest("exports_mt") or 0.0, steel_mt - demand_mt)
    return Statistic(
        country=country,
        steel_mt=steel_mt,
        electric_mt=None if electric is None else min(round(electric * steel_mt, 6), steel_mt),
        dri_mt=latest("dri_mt"),
        pig_iron_mt=latest("pig_iron_mt"),
        exports_mt=round(exports, 6),
        imports_mt=round(max(demand_mt - steel_mt + exports, 0.0) + 2e-6, 6),
        scrap_exports_mt=latest("scrap_exports_mt"),
        scrap_imports_mt=latest("scrap_imports_mt"),
    )


def _import_shares(history: History, base: BaseYear) -> dict[str, dict[str, dict[str, float]]]:
    flows = defaultdict[tuple[str, str], dict[str, float]](lambda: defaultdict(float))
    for (goods, *ends), mt in sorted(history.regional_trade.items()):
        origin, destination = (_REGIONS.get(name, name) for name in ends)
        if goods in ("steel", "scrap"):
            if unknown := {origin, destination} - base.trade_regions.keys():
                known = ", ".join(sorted({*_REGIONS, *base.trade_regions}))
                raise InputError(
                    f"{history.folder}, trade_regions_2020: '{min(unknown)}' is no region. Choose from: {known}."
                )
            flows[goods, destination][origin] += mt
    shares = defaultdict[str, dict[str, dict[str, float]]](dict)
    for (goods, destination), origins in flows.items():
        if (total := sum(origins.values())) > _LEAST_IMPORTS_MT:
            shares[goods][destination] = {origin: round(mt / total, 4) for origin, mt in origins.items() if mt}
    return dict(shares)
