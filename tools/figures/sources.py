"""Where the pages and the optional reference files are, and where measurements are kept."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

from tools.figures.errors import Absent

ROOT = Path(__file__).resolve().parents[2]
README, DOCS, SHARED = ROOT / "README.md", ROOT / "docs", ROOT.parent / "shared"
T = TypeVar("T")


def shared(name: str) -> Path:
    if not (SHARED / name).exists():
        raise Absent(f"there is no ../shared/{name}")
    return SHARED / name


def tracker() -> list[Path]:
    """The workbook of plants, then those of units."""
    return [shared(f"gem/{name}-2026-03.xlsx") for name in ("plants", "iron-units", "steel-units")]


class Workspace(NamedTuple):
    scratch: Path  # for runs; gone at the end
    kept: Path  # the last measurements, so that a band or a page can be changed without measuring again
    reuse: bool

    def measured(self, name: str, measure: Callable[[], T]) -> T:
        """What `measure` gives, as JSON holds it."""
        path = self.kept / f"{name}.json"
        if self.reuse and path.is_file():
            print(f"Reusing {path}")
        else:
            self.kept.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(measure()), encoding="utf-8")
        return cast(T, json.loads(path.read_text(encoding="utf-8")))
