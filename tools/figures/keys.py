"""The reference of scenario keys, and the scenario's JSON Schema."""

from benchmarks.measure import run_python
from tools.figures.sources import DOCS, ROOT, Workspace


def refresh(_work: Workspace) -> bool:
    run_python("-m", "sim", "schema", "--keys", "--out", DOCS / "keys.md")
    run_python("-m", "sim", "schema", "--out", ROOT / "scenarios" / "scenario.schema.json")
    return True
