"""How long each tab of the dashboard takes to redraw when the year slider moves.

python -m benchmarks.dashboard [RUN]    # with no RUN, it runs the world scenario first
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

from benchmarks import browser
from benchmarks.measure import duration, machine, run_python, yardstick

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


def measure(run: Path) -> None:
    unit = yardstick()
    with browser.served(run) as address, browser.chromium() as chromium:
        page = browser.new_page(chromium)
        page.goto(address)
        slider = page.get_by_role("slider", name="Year")
        first, last = (int(slider.get_attribute(end) or 0) for end in ("min", "max"))
        print(f"{machine()}; wall time of {MOVES} moves of the slider on each tab")
        for tab in page.get_by_role("tab").all_inner_texts():
            seconds = redraws(page, tab, first, last)
            print(f"{tab:<18}median {duration(statistics.median(seconds), unit)}, slowest {max(seconds):.2f} s")


def main() -> None:
    if sys.argv[1:]:
        measure(Path(sys.argv[1]))
        return
    with tempfile.TemporaryDirectory() as folder:
        run_python("-m", "sim", "world", "--out", folder)
        measure(Path(folder))


if __name__ == "__main__":
    main()
