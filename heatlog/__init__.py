"""Heatlog under its own name: `import heatlog` gives the same names as `import sim` (docs/api.md)."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if (_found := find_spec("sim")) and _found.origin and Path(_found.origin).parents[1] != Path(__file__).parents[1]:
    raise ImportError(f"{_found.origin} hides Heatlog's own package 'sim'. Rename it, or work in another folder.")

import sim

if TYPE_CHECKING:
    from sim import *  # noqa: F403

__all__ = sim.__all__


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'heatlog' has no attribute '{name}'")
    return getattr(sim, name)


def __dir__() -> list[str]:
    return dir(sim)
