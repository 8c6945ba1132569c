"""The runs that docs/validation.md rests on, what is measured in each, and the band that each figure must keep."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from sim.results.tables import Tables

LARGE_PRODUCERS = 10
_ALONE = ("USA", "CHN", "IND")


class Case(NamedTuple):
    scenario: str = "world"
    settings: tuple[str, ...] = ()
    until: int | None = None


_OPEN_EU = ("tariffs.eu-safeguard.rate=0", "tariffs.eu-steel-measure.rate=0")
CASES = {
    "world": Case(),
    "no US tariff": Case(settings=("tariffs.us-section-232.rate=0", "tariffs.us-section-232-uk.rate=0"), until=2030),
    **{
        f"carbon in {place}": Case(
            settings=(f"carbon.price_usd_t.{place}=80", f"carbon.free_allocation.{place}=0"), until=2027
        )
        for place in (*_ALONE, "EEA")
    },
    "open EU": Case(settings=_OPEN_EU, until=2035),
    "open EU with border": Case("eu-cbam", _OPEN_EU, 2035),
    "green-mandate": Case("green-mandate"),
    "net-zero": Case("net-zero"),
    "placebo": Case(settings=("demand_mt.NZL={2025: 0.8518, 2030: 0.9281, 2040: 1.0511, 2050: 1.141}",)),
    "cheap hydrogen": Case(
        settings=(
            "energy.hydrogen_kg.price_usd={2029: 5, 2030: 1.5}",
            "carbon.price_usd_t=100",
            "carbon.free_allocation=0",
        ),
        until=2040,
    ),
}

Figures = dict[str, float]
Runs = dict[str, Figures]


class Check(NamedTuple):
    label: str
    low: float
    high: float
    figure: Callable[[Runs], float]
    digits: int = 0


def measure(tables: Tables) -> Figures:
    """The figures of one run that the checks draw on. A name that ends in a year is that year's."""
    figures = defaultdict[str, float](float)
    for part in (_totals, _base_year, _prices, _europe, _plants, _large_works):
        for name, value in part(tables):
            figures[name] += value
    return dict(figures)


def _totals(tables: Tables) -> Iterator[tuple[str, float]]:
    for row in tables.summary:
        yield from ((f"{name} {row.year}", value) for name, value in row._asdict().items() if value is not None)
    eea = tables.header.scenario.blocs["EEA"]
    for country in tables.countries:
        for place in (country.iso3, *["EEA"] * (country.iso3 in eea)):
            yield f"steel {place} {country.year}", country.steel_mt
        yield f"total {country.iso3} steel", country.steel_mt
        yield f"total {country.iso3} CO2", country.co2_direct_mt
        if country.iso3 == "USA":
            yield f"US imports {country.year}", country.steel_imports_mt
            yield f"US scrap {country.year}", country.scrap_exports_mt - country.scrap_imports_mt
    yield "unmet", 100 * max(row.unmet_mt / row.demand_mt for row in tables.summary)
    yield "forgone", 100 * max(row.forgone_mt / row.demand_mt for row in tables.summary)


def _base_year(tables: Tables) -> Iterator[tuple[str, float]]:
    base = tables.header.scenario.base_year
    assert base is not None
    run = {row.iso3: row for row in tables.countries if row.year == base.year}
    for name, pairs in {
        "output error": [(run[x.country].steel_mt, x.steel_mt) for x in base.statistics],
        "export error": [(run[x.country].steel_exports_mt, x.exports_mt) for x in base.statistics if x.exports_mt],
    }.items():
        yield name, 100 * sum(abs(got - real) for got, real in pairs) / sum(real for _, real in pairs)


def _prices(tables: Tables) -> Iterator[tuple[str, float]]:
    first = [row for row in tables.countries if row.year == tables.summary[0].year]
    paths = defaultdict[str, list[float]](list)
    for row in tables.countries:
        paths[row.iso3].append(row.steel_price_usd_t or 0.0)
    europe = [row for row in first if row.iso3 in tables.header.scenario.blocs["EU"]]
    price = sum(paths[row.iso3][0] * row.steel_mt for row in europe) / sum(row.steel_mt for row in europe)
    yield from (("US over EU", paths["USA"][0] - price), ("EU over China", price - paths["CHN"][0]))
    large = sorted(first, key=lambda row: -row.steel_mt)[:LARGE_PRODUCERS]
    moves = [abs(after / before - 1) for row in large for before, after in pairwise(paths[row.iso3][1:])]
    yield "price move", 100 * max(moves, default=0.0)


def _europe(tables: Tables) -> Iterator[tuple[str, float]]:
    scenario = tables.header.scenario
    eu, inside = set(scenario.blocs["EU"]), {*scenario.blocs["EEA"], "CHE"}
    yield from ((f"steel EU {row.year}", row.steel_mt) for row in tables.countries if row.iso3 in eu)
    for row in tables.trade:
        if row.product and row.destination in eu and row.origin not in inside:
            yield f"embedded {row.year}", row.embedded_co2_t / 1e6
    last = tables.summary[-1].year
    melters = {x.furnace_id for x in tables.furnaces if x.year == last and x.iso3 in eu and x.product == "steel"}
    for bought in tables.purchases:
        if bought.year == last and bought.furnace_id in melters:
            scrap = bought.commodity in scenario.scraps
            yield "EU scrap", bought.t * scrap
            yield "EU charge", bought.t * (scrap or bool(scenario.commodities[bought.commodity].product))
    for mandate in tables.mandates:
        yield "mandate short", max(mandate.required_t - mandate.certified_t - mandate.bought_out_t, 0) / 1e6
        yield "premium years", mandate.premium_usd_t > 0


def _plants(tables: Tables) -> Iterator[tuple[str, float]]:
    for x in tables.furnaces:
        spent = x.materials_usd + x.energy_usd + x.carbon_usd + x.storage_usd
        yield "below cost", x.output_t > 100 and spent - x.revenue_usd - x.subsidy_usd > x.output_t  # by 1 USD/t
    for row in tables.decisions:
        built = row.decision in ("ChangeTechnology", "AddFurnaceGroup")
        green = built and row.new_technology in ("DRI-H2", "DRI-CCS", "MOE", "EW")
        yield "green iron", green * (row.capacity_t or 0) / 1e6
        yield "hydrogen DRI", (built and row.new_technology == "DRI-H2") * (row.capacity_t or 0) / 1e6
        added = row.decision == "AddFurnaceGroup" and tables.state.plants[row.plant_id].untracked
        yield "untracked growth", added * (row.capacity_t or 0) / 1e6
        if row.decision not in ("Decline", "ListProject"):
            yield f"act {row.year} {row.agent_id} {row.decision} {row.new_technology}", 1
    yield "all CO2", sum(row.co2_direct_mt for row in tables.summary)


def _large_works(tables: Tables) -> Iterator[tuple[str, float]]:
    """Those of 5 Mt or more outside China, with no planned retirement, that make nothing in 2032."""
    scenario, making = tables.header.scenario, {x.plant_id for x in tables.furnaces if x.year == 2032 and x.output_t}
    for plant in tables.header.fleet.plants:
        steel = [f for f in plant.furnaces if scenario.technologies[f.technology].product == "steel"]
        large = sum(f.capacity_t for f in steel if f.start_year <= scenario.start_year) >= 5e6
        retired = any((f.last_year or 2032) < 2032 for f in plant.furnaces)
        yield "idle works", large and not retired and plant.country != "CHN" and plant.id not in making


def _of(name: str, case: str = "world", scale: float = 1.0) -> Callable[[Runs], float]:
    return lambda runs: scale * runs[case][name]


def _change(case: str, *names: str, base: str = "world") -> Callable[[Runs], float]:
    """In per cent, of the named figures together."""
    return lambda runs: 100 * (sum(runs[case][x] for x in names) / sum(runs[base][x] for x in names) - 1)


def _at_home(place: str) -> Callable[[Runs], float]:
    return _change(f"carbon in {place}", f"steel {place} 2027")


def _elsewhere(place: str) -> Callable[[Runs], float]:
    def rest(run: Figures) -> float:
        return run["steel_mt 2027"] - run[f"steel {place} 2027"]

    return lambda runs: rest(runs[f"carbon in {place}"]) - rest(runs["world"])


def _border(*names: str) -> Callable[[Runs], float]:
    return _change("open EU with border", *names, base="open EU")


def _acts_changed(runs: Runs) -> float:
    """The share of the baseline's actions that the placebo does not take in the same year."""
    acts = [name for name in runs["world"] if name.startswith("act ")]
    return 100 * sum(name not in runs["placebo"] for name in acts) / len(acts)


def _net_zero_cut(runs: Runs) -> float:
    return 100 * (1 - runs["net-zero"]["co2_direct_mt 2050"] / runs["net-zero"]["co2_direct_mt 2025"])


BASELINE = {
    "2025": [
        Check("Error in output by country, %", 0, 2, _of("output error"), 1),
        Check("Error in steel exports by country, %", 0, 20, _of("export error"), 1),
        Check("US net exports of scrap, Mt", 5, 25, _of("US scrap 2025"), 1),
        Check("US price above the EU's, USD/t", 1, 400, _of("US over EU")),
        Check("EU price above China's, USD/t", 1, 300, _of("EU over China")),
        Check("EAF share, % (really 29)", 25, 35, _of("eaf_share 2025", scale=100), 1),
        Check("Blast-furnace iron, Mt (really 1,300)", 1150, 1420, _of("pig_iron_mt 2025")),
        Check("DRI, Mt (really 153)", 130, 175, _of("dri_mt 2025")),
        Check("Direct CO2, Mt (IEA: 2,750 in 2024)", 2400, 3100, _of("co2_direct_mt 2025")),
    ],
    "`world` to 2050": [
        Check("Largest yearly move of a large producer's price after 2026, %", 0, 15, _of("price move"), 1),
        Check("Furnace-years below running cost", 0, 0, _of("below cost")),
        Check("Worst unmet demand, %", 0, 0.1, _of("unmet"), 2),
        Check("Worst forgone demand, %", 0, 3, _of("forgone"), 1),
        Check(
            "Scrap in the EU's charge in 2050, %",
            40,
            88,
            lambda x: 100 * x["world"]["EU scrap"] / x["world"]["EU charge"],
        ),
        Check("Works of 5 Mt or more outside China that make nothing in 2032", 0, 2, _of("idle works")),
        Check("Untracked capacity added, Mt", 0, 0, _of("untracked growth")),
        *(
            Check(
                f"Direct CO2 in {year}, Mt (IEA: {stated:,} stated, {current:,} current policies)",
                2000,
                3200,
                _of(f"co2_direct_mt {year}"),
            )
            for year, stated, current in ((2035, 2607, 2796), (2040, 2564, 2837), (2050, 2396, 2866))
        ),
    ],
}
POLICIES = {
    "Policies": [
        *(
            Check(f"US tariff at 0: US imports in {year}, %", 20, 150, _change("no US tariff", f"US imports {year}"))
            for year in (2025, 2030)
        ),
        *(
            check
            for place in (*_ALONE, "EEA")
            for check in (
                Check(f"80 USD/tCO2 in {place} alone: its output, %", -40, -0.1, _at_home(place), 1),
                Check(f"80 USD/tCO2 in {place} alone: others' output, Mt", 0.1, 200, _elsewhere(place), 1),
            )
        ),
        Check("Border charge: EU output in 2034-35, %", 3, 40, _border("steel EU 2034", "steel EU 2035"), 1),
        Check("Border charge: CO2 in EU imports in 2027, %", -15, 1, _border("embedded 2027"), 1),
        Check("Border charge: CO2 in EU imports in 2034-35, %", -90, -20, _border("embedded 2034", "embedded 2035"), 1),
        Check("`green-mandate`: neither met nor bought out, Mt", 0, 0.001, _of("mandate short", "green-mandate"), 3),
        Check("`green-mandate`: years with a premium", 1, 21, _of("premium years", "green-mandate")),
        Check(
            "`green-mandate`: more near-zero iron ordered, Mt",
            1,
            300,
            lambda x: x["green-mandate"]["green iron"] - x["world"]["green iron"],
        ),
        Check("`net-zero`: fall in direct CO2 by 2050, %", 60, 100, _net_zero_cut),
        *(
            Check(
                f"`net-zero`: direct CO2 in {year}, Mt (IEA: {iea:,})",
                0,
                iea + 700,
                _of(f"co2_direct_mt {year}", "net-zero"),
            )
            for year, iea in ((2035, 1923), (2040, 1224), (2050, 216))
        ),
        Check("`net-zero`: worst unmet demand, %", 0, 0.1, _of("unmet", "net-zero"), 2),
        Check("`net-zero`: worst forgone demand, %", 0, 12, _of("forgone", "net-zero"), 1),
        Check(
            "Hydrogen at 1.5 USD/kg, 100 USD/tCO2: hydrogen DRI ordered by 2040, Mt",
            10,
            1000,
            _of("hydrogen DRI", "cheap hydrogen"),
        ),
        Check("0.1 Mt more demand in New Zealand: actions changed, %", 0, 7, _acts_changed, 1),
        Check("0.1 Mt more demand in New Zealand: all years' CO2, %", -0.1, 0.1, _change("placebo", "all CO2"), 3),
    ]
}
