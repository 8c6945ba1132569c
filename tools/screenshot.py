"""Remake a picture of the manual: the dashboard from a finished run, or the charts of an effect.

python -m tools.screenshot runs/world
python -m tools.screenshot runs/eu-cbam-effect
"""

import sys
from pathlib import Path

from benchmarks import browser

PICTURES = Path(__file__).parents[1] / "docs" / "images"


def dashboard(run: Path, picture: Path) -> None:
    with browser.served(run) as address, browser.chromium() as chromium:
        page = browser.new_page(chromium, height=1200)
        page.goto(address)
        browser.drawn(page, int(page.get_by_role("slider", name="Year").input_value()))
        page.wait_for_timeout(1000)  # for the loading screen to fade
        card = page.locator("figure").first.bounding_box()
        assert card is not None
        page.screenshot(path=picture, clip={"x": 0, "y": 0, "width": 1280, "height": card["y"] + card["height"] + 12})


def effect(folder: Path, picture: Path) -> None:
    """Its first four charts."""
    with browser.chromium() as chromium:
        page = browser.new_page(chromium, height=2400)
        page.goto((folder / "report.html").resolve().as_uri())
        page.wait_for_timeout(2000)
        first, last = (page.locator("figure").nth(n).bounding_box() for n in (0, 3))
        assert first is not None and last is not None
        width, height = last["x"] + last["width"] - first["x"], last["y"] + last["height"] - first["y"]
        page.screenshot(path=picture, clip={"x": first["x"], "y": first["y"], "width": width, "height": height})


if __name__ == "__main__":
    source = Path(sys.argv[1])
    take = effect if (source / "effect.json").is_file() else dashboard
    take(source, path := PICTURES / f"{take.__name__}.png")
    print(f"{path}: {path.stat().st_size // 1000} kB")
