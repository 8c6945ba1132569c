"""The tables of docs/contributing/performance.md, each from its benchmark."""

from benchmarks.measure import machine, run_benchmark
from benchmarks.tables import TABLES, table
from tools.figures.errors import Absent
from tools.figures.regions import fill
from tools.figures.sources import DOCS, README, Workspace, shared, tracker


def refresh(name: str, work: Workspace) -> bool:
    """Whether every figure keeps its limit."""
    tracker()  # the page's figures are on it, and in yardsticks
    shared("market/yardstick.py")
    values = work.measured(f"bench-{name}", lambda: run_benchmark(name, work.scratch))
    if all(value is None for value in values.values()):
        raise Absent("nothing could be measured")
    text, passed = table(name, TABLES[name], values)
    print(text)
    fill(DOCS / "contributing" / "performance.md", {name: text, "machine": machine()})
    if name == "replay":
        fill(README, {"seconds": f"{values['wall_s']:.0f}"})
    return passed
