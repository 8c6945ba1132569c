"""The unit of time that all benchmarks share, and the time and peak memory of a child process."""

import os
import platform
import subprocess
import sys
import time
from pathlib import Path

import attrs

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"  # optional


@attrs.frozen
class Measured:
    """CPU time and memory are None where the system does not report them."""

    wall_s: float
    cpu_s: float | None
    peak_mb: float | None
    stdout: str

    @property
    def memory(self) -> str:
        return "memory not measured" if self.peak_mb is None else f"{self.peak_mb:,.0f} MB"


def run_python(*arguments: str | Path) -> Measured:
    """Run this Python with these arguments in the checkout, and raise if it fails.

    A child's peak memory is never reported below its parent's, so keep the calling process small.
    """
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    cpu_s = peak_mb = None
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, encoding="utf-8") as child:
        stdout = child.stdout.read() if child.stdout else ""
        if sys.platform != "win32":
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            cpu_s = usage.ru_utime + usage.ru_stime
            peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command, stdout)
    return Measured(time.perf_counter() - start, cpu_s, peak_mb, stdout)


def yardstick() -> float | None:
    """The seconds that HiGHS needs here and now for one fixed transport LP; None without ../shared."""
    script = SHARED / "market" / "yardstick.py"
    return float(run_python(script).stdout) if script.exists() else None


def duration(seconds: float, yardstick_s: float | None) -> str:
    return f"{seconds:.2f} s" + (f" = {seconds / yardstick_s:.2f} yardsticks" if yardstick_s else "")


def machine() -> str:
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
