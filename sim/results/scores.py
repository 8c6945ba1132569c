"""A run of past years beside what happened, and beside three naive rules."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import StatisticsError, correlation
from typing import NamedTuple

import msgspec

from sim.files.writing import write_csv
from sim.inputs.history.folder import WORLD, WORLD_COIL, Figures, History
from sim.results.run import Run
from sim.results.tables import Tables

RULES = {
    "run": "Heatlog",
    "nothing_changes": "Nothing changes",
    "same_net_exports": "Same net exports",
    "same_self_sufficiency": "Same self-sufficiency",
}
# Those that made 2 Mt or more in 2019 and have a trade series, less Ukraine, whose war no model could foresee.
_SCORED = """ARE ARG AUS AUT BGD BLR BRA CAN CHN CZE DEU EGY ESP FIN FRA GBR IDN IND IRN ITA JPN KAZ KOR MEX MYS NLD OMN
PAK POL PRT ROU RUS SAU SVK SWE THA TUR TWN USA VNM ZAF"""


class Comparison(NamedTuple):
    """A row of comparison.csv. The naive rules guess output and net exports only."""

    place: str
    year: int
    measure: str
    run: float | None
    observed: float | None
    nothing_changes: float | None = None
    same_net_exports: float | None = None
    same_self_sufficiency: float | None = None


class Score(msgspec.Struct, frozen=True):
    """An error is the sum of absolute errors over the sum of output, in the years after the first. None is unknown."""

    years: tuple[int, int]
    output_error_pct: dict[str, float | None]
    without_china_pct: dict[str, float | None]
    run_and_observed: dict[str, tuple[float | None, float | None]]  # in the last year that was observed
    price_correlation: float | None
    countries: tuple[str, ...]  # those scored
    notes: tuple[str, ...]


class Hindcast(NamedTuple):
    run: Run
    score: Score
    comparisons: list[Comparison]


def comparisons(tables: Tables, history: History) -> list[Comparison]:
    years, seen = [row.year for row in tables.summary], history.figures
    guesses, rows = _naive_rules(history, years), []

    def eaf_share(key: tuple[str, int]) -> float | None:
        electric, steel = seen["eaf_mt"].get(key), seen["steel_mt"].get(key)
        return electric / steel if electric is not None and steel else None

    for x in tables.countries:
        key, net = (x.iso3, x.year), x.steel_exports_mt - x.steel_imports_mt
        made = [guess.get(key) for guess in guesses]
        exports, imports = seen["exports_mt"].get(key), seen["imports_mt"].get(key)
        traded = None if exports is None or imports is None else exports - imports
        rows += [
            Comparison(*key, "steel_mt", x.steel_mt, seen["steel_mt"].get(key), *made),
            Comparison(*key, "net_exports_mt", net, traded, *(None if mt is None else mt - x.demand_mt for mt in made)),
            Comparison(*key, "eaf_share", x.eaf_share, eaf_share(key)),
            Comparison(*key, "dri_mt", x.dri_mt, seen["dri_mt"].get(key)),
        ]
        if column := {"USA": "hrc_usa_usd_t", "DEU": "hrc_west_europe_usd_t", "CHN": "hrc_china_usd_t"}.get(x.iso3):
            rows.append(Comparison(*key, "price_usd_t", x.steel_price_usd_t, history.real(column).get(x.year)))
    for total in tables.summary:
        key = WORLD, total.year
        rows += [
            Comparison(*key, "steel_mt", total.steel_mt, seen["steel_mt"].get(key)),
            Comparison(*key, "traded_mt", total.traded_steel_mt, seen["exports_mt"].get(key)),
            Comparison(*key, "eaf_share", total.eaf_share, eaf_share(key)),
            Comparison(*key, "dri_mt", total.dri_mt, seen["dri_mt"].get(key)),
            Comparison(*key, "price_usd_t", total.steel_price_usd_t, history.real(WORLD_COIL).get(total.year)),
        ]
    return rows


def score(rows: Sequence[Comparison], notes: Sequence[str]) -> Score:
    first, last = min(row.year for row in rows), max(row.year for row in rows)
    known = [
        x for x in rows if x.measure == "steel_mt" and x.year > first and None not in (x.observed, x.same_net_exports)
    ]
    scored = [row for row in known if row.place in _SCORED.split()] or known

    def errors(cells: Sequence[Comparison]) -> dict[str, float | None]:
        if not (total := sum(row.observed or 0.0 for row in cells)):
            return dict.fromkeys(RULES)
        return {rule: round(100 * sum(abs(getattr(x, rule) - x.observed) for x in cells) / total, 2) for rule in RULES}

    def world(measure: str) -> list[Comparison]:
        return [row for row in rows if (row.place, row.measure) == (WORLD, measure)]

    def latest(measure: str, digits: int = 6) -> tuple[float | None, float | None]:
        row = next((row for row in reversed(world(measure)) if row.observed is not None), world(measure)[-1])
        return row.run, row.observed and round(row.observed, digits)

    prices = [(row.run, row.observed) for row in world("price_usd_t") if row.run and row.observed]
    try:
        together = round(correlation(*zip(*prices, strict=True)), 2) if len(prices) > 2 else None
    except StatisticsError:  # one of the two never moves
        together = None
    ends = {"eaf_share": latest("eaf_share", 3), "dri_mt": latest("dri_mt"), "traded_mt": latest("traded_mt")}
    countries = tuple(sorted({row.place for row in scored}))
    without_china = [row for row in scored if row.place != "CHN"]
    return Score((first, last), errors(scored), errors(without_china), ends, together, countries, tuple(notes))


def write_scores(folder: Path, found: Score, rows: Sequence[Comparison]) -> None:
    write_csv(folder / "score.csv", ("measure", "of", "value"), _score_rows(found))
    write_csv(folder / "comparison.csv", Comparison._fields, rows)


def _score_rows(found: Score) -> Iterator[tuple[str, str, float | None]]:
    yield from (("output_error_pct", *pair) for pair in found.output_error_pct.items())
    yield from (("without_china_pct", *pair) for pair in found.without_china_pct.items())
    for measure, (run, observed) in found.run_and_observed.items():
        yield from ((measure, "run", run), (measure, "observed", observed))
    yield "price_correlation", "run", found.price_correlation


def _naive_rules(history: History, years: Sequence[int]) -> list[Figures]:
    """Output under each naive rule. The last two know demand by country, as the run does, and sum to the world's."""
    first, demand = years[0], history.demand
    opening = [c for c, year in demand if year == first and c != WORLD and demand[c, first]]
    known = [c for c in opening if all((c, year) in demand for year in years)]
    made = {country: history.figures["steel_mt"].get((country, first), 0.0) for country in known}
    frozen, net, shares = Figures(), Figures(), Figures()
    for year in years:
        wanted = sum(demand[country, year] for country in made)
        frozen |= {(country, year): mt for country, mt in made.items()}
        for guess, raw in (
            (net, {c: max(demand[c, year] + mt - demand[c, first], 0.0) for c, mt in made.items()}),
            (shares, {c: demand[c, year] * mt / demand[c, first] for c, mt in made.items()}),
        ):
            guess |= {(country, year): mt * wanted / (sum(raw.values()) or 1.0) for country, mt in raw.items()}
    return [frozen, net, shares]
