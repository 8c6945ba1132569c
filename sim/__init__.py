"""Heatlog: an event-sourced simulator of world iron and steel.

These names are the public API (docs/api.md). Each is imported on first use, so `import sim` is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from events.errors import InputError as InputError
    from sim.api import budget as budget
    from sim.api import explain as explain
    from sim.api import load_fleet as load_fleet
    from sim.api import market as market
    from sim.api import report_run as report_run
    from sim.audit.diffing import diff as diff
    from sim.audit.forking import fork as fork
    from sim.audit.replaying import replay as replay
    from sim.audit.verifying import verify as verify
    from sim.ensemble import run_ensemble as run_ensemble
    from sim.export.formats import export_run as export_run
    from sim.running import resume as resume
    from sim.running import run as run
    from sim.runs import Run as Run
    from sim.runs import open_run as open_run
    from sim.scenario import load_scenario as load_scenario

# No name here may be a submodule's, which would replace it on import: hence `export_run` beside `sim.export`.
_HOMES = {
    "InputError": "events.errors",
    "Run": "sim.runs",
    "budget": "sim.api",
    "diff": "sim.audit.diffing",
    "explain": "sim.api",
    "export_run": "sim.export.formats",
    "fork": "sim.audit.forking",
    "load_fleet": "sim.api",
    "load_scenario": "sim.scenario",
    "market": "sim.api",
    "open_run": "sim.runs",
    "replay": "sim.audit.replaying",
    "report_run": "sim.api",
    "resume": "sim.running",
    "run": "sim.running",
    "run_ensemble": "sim.ensemble",
    "verify": "sim.audit.verifying",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(_HOMES)
