"""Heatlog: an event-sourced simulator of world iron and steel.

These names are the public API (docs/api.md). Each is imported on first use, so `import sim` is quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from events.errors import InputError as InputError
    from sim.running import resume as resume
    from sim.running import run as run
    from sim.runs import Run as Run
    from sim.runs import open_run as open_run
    from sim.scenario import load_scenario as load_scenario

_HOMES = {
    "InputError": "events.errors",
    "Run": "sim.runs",
    "load_scenario": "sim.scenario",
    "open_run": "sim.runs",
    "resume": "sim.running",
    "run": "sim.running",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sim' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(_HOMES)
