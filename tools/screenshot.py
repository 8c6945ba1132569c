"""Remake the README's picture of the dashboard from a finished run.

python -m tools.screenshot runs/world
"""

import sys
from pathlib import Path

from benchmarks import browser

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "dashboard.png"


def main(run: str) -> None:
    with browser.served(run) as address, browser.chromium() as chromium:
        page = browser.new_page(chromium, height=1200)
        page.goto(address)
        browser.drawn(page, int(page.get_by_role("slider", name="Year").input_value()))
        page.wait_for_timeout(1000)  # for the loading screen to fade
        card = page.locator("figure").first.bounding_box()
        assert card is not None
        page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": 1280, "height": card["y"] + card["height"] + 12})
    print(f"{PICTURE}: {PICTURE.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main(sys.argv[1])
