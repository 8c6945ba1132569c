"""Heatlog: an event-sourced simulator of world iron and steel.

These names are the public API (docs/api.md). Each is imported on first use, so `import sim` is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sim.process.garbage import entry_point
from sim.process.name_clashes import guard_against_clashes

guard_against_clashes()

if TYPE_CHECKING:
    from events.errors import InputError as InputError
    from sim.api import budget as budget
    from sim.api import explain as explain
    from sim.api import fork as fork
    from sim.api import hindcast as hindcast
    from sim.api import load_fleet as load_fleet
    from sim.api import market as market
    from sim.api import report_run as report_run
    from sim.api import resume as resume
    from sim.api import run as run
    from sim.audit.diffing import diff as diff
    from sim.audit.replaying import replay as replay
    from sim.audit.verifying import verify as verify
    from sim.engine.mesa_model import Model as Model
    from sim.ensemble import run_ensemble as run_ensemble
    from sim.ensemble.effects import effect as effect
    from sim.inputs.scenario import load_scenario as load_scenario
    from sim.results.export.formats import export_run as export_run
    from sim.results.run import Run as Run
    from sim.results.run import open_run as open_run

# No name here may be a submodule's, which would replace it on import.
_HOMES = {
    "InputError": "events.errors",
    "Model": "sim.engine.mesa_model",
    "Run": "sim.results.run",
    "budget": "sim.api",
    "diff": "sim.audit.diffing",
    "effect": "sim.ensemble.effects",
    "explain": "sim.api",
    "export_run": "sim.results.export.formats",
    "fork": "sim.api",
    "hindcast": "sim.api",
    "load_fleet": "sim.api",
    "load_scenario": "sim.inputs.scenario",
    "market": "sim.api",
    "open_run": "sim.results.run",
    "replay": "sim.audit.replaying",
    "report_run": "sim.api",
    "resume": "sim.api",
    "run": "sim.api",
    "run_ensemble": "sim.ensemble",
    "verify": "sim.audit.verifying",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute '{name}'")
    found = getattr(importlib.import_module(_HOMES[name]), name)
    if not isinstance(found, type) and (entry := entry_point(name, found)) is not found:
        found, entry.__module__ = entry, __name__  # where pickle looks for it
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return list(_HOMES)
