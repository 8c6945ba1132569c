"""How long each tab of the dashboard takes to redraw when the year slider moves.

python -m benchmarks.dashboard RUN    # if there is no such folder, it runs the world scenario into it first
"""

import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import browser
from benchmarks.measure import Values, note, report, run_python

MOVES = 5


def redraws(page: Page, tab: str, first: int, last: int) -> list[float]:
    """Seconds from each move until the tab is painted. The last move returns to the last year."""
    browser.open_tab(page, tab, last)
    seconds = []
    for year in sorted({first + (last - first) * step // (MOVES - 1) for step in range(MOVES)}):
        start = time.perf_counter()
        browser.slide(page, year, tab)
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        seconds.append(time.perf_counter() - start)
    return seconds


def measure(run: Path) -> Values:
    if not browser.find_chromium():
        note("there is no Chromium on PATH, so the dashboard is skipped")
        return dict.fromkeys(("least_s", "most_s", "slowest_s"))
    if not run.exists():
        run_python("-m", "sim", "world", "--no-report", "--out", run)
    with browser.served(run) as address, browser.chromium() as chromium:
        page = browser.new_page(chromium)
        page.goto(address)
        slider = page.get_by_role("slider", name="Year")
        first, last = (int(slider.get_attribute(end) or 0) for end in ("min", "max"))
        tabs = [redraws(page, tab, first, last) for tab in page.get_by_role("tab").all_inner_texts()]
    medians = [statistics.median(seconds) for seconds in tabs]
    return {"least_s": min(medians), "most_s": max(medians), "slowest_s": max(map(max, tabs))}


if __name__ == "__main__":
    report(measure(Path(sys.argv[1])))
