"""The parts that follow a page: its quoted outputs, and what else is taken from the README's runs."""

import csv
from pathlib import Path

from tools.figures.errors import Absent
from tools.figures.examples import follow
from tools.figures.quotes import requote
from tools.figures.regions import fill
from tools.figures.sources import DOCS, README, Workspace


def refresh(page: Path, work: Workspace) -> bool:
    (folder := work.scratch / f"page-{page.stem}").mkdir()
    requote(page, follow(page, folder).quotes)
    if page == README:
        fill(DOCS / "guide" / "trust.md", _china(folder / "runs" / "world"))
        _take_pictures(folder / "runs")
    return True


def _china(run: Path) -> dict[str, str]:
    with (run / "countries.csv").open(encoding="utf-8-sig", newline="") as file:
        years = {int(row["year"]): row for row in csv.DictReader(file) if row["iso3"] == "CHN"}
    return {
        "china-steel": f"{float(years[2050]['steel_mt']):,.0f}",
        "china-exports": f"{float(years[2050]['steel_exports_mt']):,.0f}",
        "china-result": f"{sum(float(row['result_musd']) for row in years.values()) / 1000:+,.0f}",
        **{f"china-eaf-{year}": f"{float(years[year]['eaf_share']):.0%}" for year in (2025, 2040, 2050)},
    }


def _take_pictures(runs: Path) -> None:
    from benchmarks.browser import find_chromium
    from tools import screenshot

    if not find_chromium():
        raise Absent("there is no Chromium on PATH for the two pictures")
    screenshot.dashboard(runs / "world", screenshot.PICTURES / "dashboard.png")
    screenshot.effect(runs / "eu-cbam-effect", screenshot.PICTURES / "effect.png")
