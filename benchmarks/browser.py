"""The dashboard in a real Chromium, for its benchmark, its tests and its screenshot."""

import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
# Left to itself, Chromium calls out as it starts.
_FLAGS = (
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip
PATIENCE_MS = 60_000


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if not (path := find_chromium()):
        raise SystemExit("There is no Chromium on PATH. Install it.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser:
        yield browser


@contextmanager
def served(*arguments: str | Path, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Iterator[str]:
    """The address of `heatlog serve` with these arguments."""
    command = [sys.executable, "-m", "sim", "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=cwd, env=env, encoding="utf-8") as server:
        try:
            if not (address := server.stdout.readline().strip() if server.stdout else ""):
                raise subprocess.CalledProcessError(server.wait(), command)
            yield address
        finally:
            server.terminate()


def new_page(browser: Browser, height: int = 900) -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": height})
    page.set_default_timeout(PATIENCE_MS)
    return page


def drawn(page: Page, year: int, tab: str = "Map") -> None:
    """Wait until a tab's figures show a year."""
    page.wait_for_selector(f'.tab[data-tab="{tab}"] .figures[data-drawn="{year}"]')


def open_tab(page: Page, tab: str, year: int) -> None:
    page.get_by_role("tab", name=tab).click()
    drawn(page, year, tab)


def slide(page: Page, year: int, tab: str = "Map") -> None:
    page.get_by_role("slider", name="Year").fill(str(year))
    drawn(page, year, tab)
