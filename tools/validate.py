"""Set the world scenarios beside statistics and sanity bands: the tables of docs/validation.md.

python -m tools.validate [--fleet FILE]... [--seeds 3]
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise, product, repeat
from pathlib import Path
from typing import NamedTuple

import sim
from sim.results.tables import Tables

SCENARIOS = ("world", "net-zero", "eu-cbam", "hydrogen-subsidy", "tariff-war")
FIRST_SEED = 42

# Crude steel in 2025, Mt (worldsteel).
PRODUCERS = {
    "CHN": 960.8, "IND": 164.9, "USA": 82.0, "JPN": 80.7, "RUS": 67.8,
    "KOR": 61.9, "TUR": 38.1, "DEU": 34.1, "BRA": 33.3, "IRN": 31.8,
}  # fmt: skip

Figures = dict[str, float]


class Check(NamedTuple):
    label: str
    statistic: str
    low: float
    high: float
    figure: Callable[[dict[str, Figures]], float]  # from each scenario's figures
    digits: int = 0


def measure(tables: Tables) -> Figures:
    """The figures of one run that the checks draw on."""
    summary, scenario = tables.summary, tables.header.scenario
    first, last = summary[0], summary[-1]
    prices = [row.steel_price_usd_t or 0.0 for row in summary]
    use = [row.steel_mt / row.steel_capacity_mt for row in summary]
    eu = set(scenario.blocs["EU"])
    hydrogen = [row for row in tables.technologies if row.technology == "DRI-H2"]
    by_year = {row.year: sum(one.output_mt for one in hydrogen if one.year == row.year) for row in summary}
    imports = [row for row in tables.trade if row.product and row.destination in eu and row.origin not in eu]
    new_plants = [row for row in tables.decisions if (row.decision, row.matter) == ("AddFurnaceGroup", "new_plant")]
    return {
        **{name: value for name, value in first._asdict().items() if value is not None},
        **{row.iso3: row.steel_mt for row in tables.countries if row.year == first.year},
        **{f"price {row.iso3} {row.year}": row.steel_price_usd_t or 0.0 for row in tables.countries},
        "unmet": max(row.unmet_mt / row.demand_mt for row in summary),
        "least use": min(use),
        "most use": max(use),
        "price move": max(abs(after / before - 1) for before, after in pairwise(prices)),
        "indi countries": len({row.iso3 for row in new_plants}),
        "co2 end": last.co2_direct_mt,
        "eaf end": last.eaf_share or 0.0,
        "eu embedded": sum(row.embedded_co2_t for row in imports) / 1e6,
        "hydrogen": sum(mt for year, mt in by_year.items() if year <= 2040),
    }


def _of(name: str, scale: float = 1.0) -> Callable[[dict[str, Figures]], float]:
    return lambda runs: scale * runs["world"][name]


def _change(name: str, scenario: str) -> Callable[[dict[str, Figures]], float]:
    return lambda runs: runs[scenario][name] - runs["world"][name]


def _worst(name: str) -> Callable[[dict[str, Figures]], float]:
    return lambda runs: 100 * max(runs[scenario][name] for scenario in SCENARIOS[1:])


def _traded(runs: dict[str, Figures]) -> float:
    return 100 * runs["world"]["traded_steel_mt"] / runs["world"]["steel_mt"]


def _net_zero_cut(runs: dict[str, Figures]) -> float:
    return 100 * (1 - runs["net-zero"]["co2 end"] / runs["net-zero"]["co2_direct_mt"])


ANY = float("inf")
BASELINE = {
    "2025": [
        Check("Steel, Mt", "1,849", 1790, 1940, _of("steel_mt")),
        Check("EAF share, %", "29 (2024)", 25, 35, _of("eaf_share", 100), 1),
        Check("Blast-furnace iron, Mt", "1,300 (2024)", 1150, 1420, _of("pig_iron_mt")),
        Check("DRI, Mt", "141 (2024)", 100, 175, _of("dri_mt")),
        Check("Scrap, Mt", "630 (2024)", 550, 700, _of("scrap_mt")),
        Check("Direct CO2, Mt", "2,600-2,800", 2400, 3100, _of("co2_direct_mt")),
        Check("Steel price, USD/t", "415-970", 450, 700, _of("steel_price_usd_t")),
        Check("Steel that crosses a border, %", "", 6, 30, _traded, 1),
        *(Check(f"{iso3}, Mt", f"{mt:.1f}", 0.8 * mt, 1.2 * mt, _of(iso3), 1) for iso3, mt in PRODUCERS.items()),
    ],
    "To 2050": [
        Check("Worst unmet demand, %", "", 0, 0.1, _of("unmet", 100), 2),
        Check("Lowest use of steel capacity, %", "", 60, 95, _of("least use", 100)),
        Check("Highest use of steel capacity, %", "", 60, 95, _of("most use", 100)),
        Check("Largest yearly move of the steel price, %", "", 0, 25, _of("price move", 100), 1),
        Check("Countries with new plants", "", 3, ANY, _of("indi countries")),
        Check("Direct CO2 in 2050, Mt", "", -ANY, ANY, _of("co2 end")),
        Check("EAF share in 2050, %", "", -ANY, ANY, _of("eaf end", 100)),
    ],
}
POLICIES = {
    "Policies": [
        Check("net-zero: fall in direct CO2, 2025-2050, %", "", 60, 100, _net_zero_cut),
        Check("Any of the four: worst unmet demand, %", "", 0, 0.1, _worst("unmet"), 2),
        Check("Any of the four: largest yearly price move, %", "", 0, 25, _worst("price move"), 1),
        Check(
            "eu-cbam: change in CO2 embedded in EU imports, all years, Mt",
            "",
            -ANY,
            -1,
            _change("eu embedded", "eu-cbam"),
        ),
        Check(
            "hydrogen-subsidy: change in hydrogen DRI to 2040, Mt", "", 1, ANY, _change("hydrogen", "hydrogen-subsidy")
        ),
        Check("tariff-war: change in the US price in 2027, USD/t", "", 1, ANY, _change("price USA 2027", "tariff-war")),
        Check(
            "tariff-war: change in the Italian price in 2027, USD/t",
            "",
            1,
            ANY,
            _change("price ITA 2027", "tariff-war"),
        ),
    ]
}


def simulate(scenario: str, seed: int, fleet: Sequence[Path]) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        return measure(sim.run(scenario, out=Path(folder), seed=seed, fleet=fleet, report=False).tables)


def _rows(checks: list[Check], fleets: list[list[dict[str, Figures]]]) -> Iterator[tuple[str, bool]]:
    for check in checks:
        cells, passed = [], True
        for seeds in fleets:
            values = [check.figure(runs) for runs in seeds]
            fits = all(check.low <= value <= check.high for value in values)
            ends = dict.fromkeys(f"{value:,.{check.digits}f}" for value in (min(values), max(values)))
            cells.append(" to ".join(ends) + ("" if fits else " **miss**"))
            passed &= fits
        yield f"| {check.label} | {check.statistic} | {_band(check)} | {' | '.join(cells)} |", passed


def _band(check: Check) -> str:
    low, high = (f"{round(end, 1):,g}" for end in (check.low, check.high))
    if check.low == -ANY:
        return "" if check.high == ANY else f"{high} or less"
    return f"{low} or more" if check.high == ANY else f"{low} to {high}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleet", type=Path, action="append", default=[], help="tracker files, beside the stand-in")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    fleets = {"Stand-in": [], **({"Tracker": options.fleet} if options.fleet else {})}
    seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
    results, passed = [], True
    with ProcessPoolExecutor() as pool:
        for files in fleets.values():
            jobs = list(product(SCENARIOS, seeds))
            done = dict(zip(jobs, pool.map(simulate, *zip(*jobs, strict=True), repeat(files)), strict=True))
            results.append([{name: done[name, seed] for name in SCENARIOS} for seed in seeds])
    for title, checks in (BASELINE | POLICIES).items():
        print(f"| {title} | Statistic | Band | {' | '.join(fleets)} |\n|{'---|' * (3 + len(fleets))}")
        for row, fits in _rows(checks, results):
            print(row)
            passed &= fits
        print()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
