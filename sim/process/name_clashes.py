"""Heatlog's packages have common names, which a user's own `events.py` or `agents.py` would hide."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

_PACKAGES = ("agents", "events", "markets")
_HOME = Path(__file__).resolve().parents[2]


def guard_against_clashes() -> None:
    """The command stops looking in a folder that hides a package. A user's program may need it, so it is told."""
    for name in _PACKAGES:
        while file := _hiding(name):
            folder = file.parent if file.stem == name else file.parents[1]
            others = [entry for entry in sys.path if Path(entry).resolve() != folder.resolve()]
            if name in sys.modules or others == sys.path or not _is_the_command():
                raise ImportError(f"{file} hides Heatlog's own package '{name}'. Rename it, or work in another folder.")
            sys.path[:] = others


def _hiding(name: str) -> Path | None:
    """The file that `import name` would give, if it is not ours. A bare folder of that name hides nothing."""
    spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else PathFinder.find_spec(name)
    if spec is None or spec.origin is None or Path(spec.origin).resolve().parents[1] == _HOME:
        return None
    return Path(spec.origin)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still looking for the module, whose name stands just before its arguments
        program = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
        return program in ("sim", "heatlog")
    return Path(program).stem.removesuffix("-script") == "heatlog"
