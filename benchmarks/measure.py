"""The unit of time that all benchmarks share, and the time and peak memory of a child process."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import attrs

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"  # optional
Values = dict[str, float | None]  # what a benchmark measured, by name; None where this machine cannot tell


@attrs.frozen
class Measured:
    wall_s: float
    cpu_s: float  # with that of its children; the wall time where the system does not report it
    peak_mb: float | None  # of its largest process
    stdout: str


def run_python(
    *arguments: str | Path, checkout: Path = ROOT, env: Mapping[str, str] | None = None, quiet: bool = True
) -> Measured:
    """Run this Python on one thread with these arguments, and raise if it fails; only then is a quiet one heard.

    A child's peak memory is never reported below its parent's, so keep the calling process small.
    """
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    cpu_s = peak_mb = None
    variables = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **(env or {})}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # as installed
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as said:
        stderr = said if quiet else None
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, cwd=checkout, env=variables) as child:
            stdout = child.stdout.read().decode() if child.stdout else ""
            if sys.platform != "win32":
                _, status, usage = os.wait4(child.pid, 0)
                child.returncode = os.waitstatus_to_exitcode(status)
                cpu_s = usage.ru_utime + usage.ru_stime
                peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        if child.returncode:
            said.seek(0)
            sys.stderr.write(said.read())
            raise subprocess.CalledProcessError(child.returncode, command, stdout)
    wall_s = time.perf_counter() - start
    return Measured(wall_s, wall_s if cpu_s is None else cpu_s, peak_mb, stdout)


def run_benchmark(name: str, scratch: Path) -> Values:
    """In a process of its own. `dashboard` looks through the run that `replay` has left in `scratch`, if it has."""
    arguments = [scratch / "world"] if name in ("replay", "dashboard") else []
    child = run_python("-m", f"benchmarks.{name}", *arguments, quiet=False)
    return dict(json.loads(child.stdout.splitlines()[-1]))


def report(values: Values) -> None:
    """A benchmark's last line, which `run_benchmark` reads."""
    print(json.dumps(values))


def note(text: str) -> None:
    print(f"  {text}", file=sys.stderr, flush=True)


def fleet_options(*kinds: str) -> list[str]:
    """`--fleet` for these workbooks of the tracker; nothing, and so the stand-in, without ../shared."""
    paths = [SHARED / "gem" / f"{kind}-2026-03.xlsx" for kind in kinds]
    if all(path.exists() for path in paths):
        return [word for path in paths for word in ("--fleet", str(path))]
    note("there is no tracker in ../shared, so this is the stand-in fleet")
    return []


def yardstick() -> float | None:
    """The seconds that HiGHS needs here and now for one fixed transport LP; None without ../shared."""
    script = SHARED / "market" / "yardstick.py"
    return float(run_python(script).stdout) if script.exists() else None


def ratio(value: float | None, *units: float | None) -> float | None:
    """A value over the mean of the units, if all are known."""
    known = [unit for unit in units if unit]
    return value * len(known) / sum(known) if value is not None and len(known) == len(units) else None


def machine() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text(encoding="utf-8")) if listing.exists() else None
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.machine()}, {platform.system()}, "
        f"Python {platform.python_version()} and HiGHS {version('highspy')}"
    )
