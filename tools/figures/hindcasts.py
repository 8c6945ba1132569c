"""The scores against history: in docs/validation.md, the README and scenarios/history/scores.csv."""

import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import sim
from tools.bands import Figures
from tools.figures.regions import fill
from tools.figures.sources import DOCS, README, ROOT, Workspace, shared, tracker
from tools.validate import FIRST_SEED, SEEDS, span


class Case(NamedTuple):
    start: int
    fleet: str  # as the table names it
    seeds: int = 1
    settings: tuple[str, ...] = ()


ROWS = {
    "real 2019": Case(2019, "Real"),
    "free 2019": Case(2019, "Free", SEEDS),
    "real 2015": Case(2015, "Real"),
    "free 2015": Case(2015, "Free", SEEDS),
    "free 2017": Case(2017, f"Free, seed {FIRST_SEED}"),
}
CASES = ROWS | {"early swaps": Case(2015, "Free", 1, ("decisions.growth_bans.china-capacity-swap.first_year=2015",))}
_HEADLINES = (2019, 2015)
_MISSES = {"free 2015": ("IND", "VNM", "JPN"), "real 2019": ("CHN", "USA")}
_COLUMNS = {  # the heading and digits of each
    "error": ("Error, %", 1),
    "naive": ("Best naive rule, %", 1),
    "error abroad": ("Error without China, %", 1),
    "naive abroad": ("Best naive rule without China, %", 1),
    "correlation": ("Correlation of the price", 2),
    "dri": ("DRI in 2025, Mt ({real_dri:.0f})", 0),
    "eaf": ("Electric share in 2024, % ({real_eaf:.1f})", 1),
}
Scores = Mapping[str, Sequence[Figures]]  # by case, each seed's


def refresh(work: Workspace) -> bool:
    history, fleet = shared("history"), tracker()
    scores = work.measured("hindcast", lambda: _score_all(history, fleet))
    print(text := _table(scores))
    first = {name: seeds[0] for name, seeds in scores.items()}
    misses = {f"miss-{iso3}": f"{first[name][iso3]:+.0f}" for name, places in _MISSES.items() for iso3 in places}
    fill(DOCS / "validation.md", {"hindcasts": text, "early-swaps": f"{first['early swaps']['error']:.1f}", **misses})
    quoted = {f"{x}-{year}": f"{first[f'free {year}'][x]:.1f}" for year in _HEADLINES for x in ("error", "naive")}
    fill(README, quoted)
    path = ROOT / "scenarios" / "history" / "scores.csv"
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if not line[:1].isdigit()]
    lines += [f"{year},{quoted[f'error-{year}']},{quoted[f'naive-{year}']}" for year in _HEADLINES]
    path.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")
    return True


def _score_all(history: Path, fleet: Sequence[Path]) -> Scores:
    with ProcessPoolExecutor() as pool:
        jobs = {
            name: [pool.submit(_score, case, FIRST_SEED + n, history, fleet) for n in range(case.seeds)]
            for name, case in CASES.items()
        }
        return {name: [job.result() for job in seeds] for name, seeds in jobs.items()}


def _score(case: Case, seed: int, history: Path, fleet: Sequence[Path]) -> Figures:
    """The table's columns, and by country its output less the real one in the last year."""
    with tempfile.TemporaryDirectory() as out:
        _, score, comparisons = sim.hindcast(
            history,
            case.start,
            fleet=fleet,
            real_fleet=case.fleet == "Real",
            seed=seed,
            settings=case.settings,
            out=out,
        )
    figures = {"correlation": score.price_correlation}
    for where, errors in (("", score.output_error_pct), (" abroad", score.without_china_pct)):
        figures[f"error{where}"] = errors["run"]
        figures[f"naive{where}"] = min(pct for rule, pct in errors.items() if rule != "run" and pct is not None)
    figures["dri"], figures["real_dri"] = score.run_and_observed["dri_mt"]
    figures["eaf"], figures["real_eaf"] = (share and 100 * share for share in score.run_and_observed["eaf_share"])
    for row in comparisons:
        if (row.measure, row.year) == ("steel_mt", score.years[1]) and row.run is not None and row.observed:
            figures[row.place] = row.run - row.observed
    return {name: value for name, value in figures.items() if value is not None}


def _table(scores: Scores) -> str:
    headings = ["From", "Fleet", *(heading.format_map(scores["real 2019"][0]) for heading, _ in _COLUMNS.values())]
    lines = [f"| {' | '.join(headings)} |", "|" + "---|" * len(headings)]
    for name, case in ROWS.items():
        cells = [span([seed[column] for seed in scores[name]], digits) for column, (_, digits) in _COLUMNS.items()]
        lines.append(f"| {case.start} | {case.fleet} | {' | '.join(cells)} |")
    return "\n".join(lines)
