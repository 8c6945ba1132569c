"""The unit of time that all benchmarks share, and the time and peak memory of a child process."""

import os
import platform
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import attrs
import psutil

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"  # optional
_WATCHED_EVERY_S = 0.5


@attrs.frozen
class Measured:
    """CPU time and memory are None where the system does not report them."""

    wall_s: float
    cpu_s: float | None
    largest_mb: float | None  # the peak of the largest process
    stdout: str
    helpers_mb: float = 0.0  # the peaks of the processes that it started

    @property
    def peak_mb(self) -> float | None:
        """In all, for a command that is larger than any of its helpers."""
        return self.largest_mb and self.largest_mb + self.helpers_mb

    @property
    def memory(self) -> str:
        return "memory not measured" if self.peak_mb is None else f"{self.peak_mb:,.0f} MB"


def run_python(*arguments: str | Path) -> Measured:
    """Run this Python with these arguments in the checkout, and raise if it fails.

    A child's peak memory is never reported below its parent's, so keep the calling process small.
    """
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    cpu_s = peak_mb = None
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}  # as installed
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, env=env, encoding="utf-8") as child:
        with _watching_descendants(child.pid) as descendants_mb:
            stdout = child.stdout.read() if child.stdout else ""
        if sys.platform != "win32":
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            cpu_s = usage.ru_utime + usage.ru_stime
            peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command, stdout)
    return Measured(time.perf_counter() - start, cpu_s, peak_mb, stdout, sum(descendants_mb.values()))


@contextmanager
def _watching_descendants(pid: int) -> Iterator[dict[int, float]]:
    """Gives the most MB that each was seen to hold."""
    peaks_mb, ended = dict[int, float](), threading.Event()

    def watch() -> None:
        while not ended.wait(_WATCHED_EVERY_S):
            with suppress(psutil.Error):
                for process in psutil.Process(pid).children(recursive=True):
                    peaks_mb[process.pid] = max(peaks_mb.get(process.pid, 0.0), process.memory_info().rss / 1e6)

    (watcher := threading.Thread(target=watch)).start()
    try:
        yield peaks_mb
    finally:
        ended.set()
        watcher.join()


def yardstick() -> float | None:
    """The seconds that HiGHS needs here and now for one fixed transport LP; None without ../shared."""
    script = SHARED / "market" / "yardstick.py"
    return float(run_python(script).stdout) if script.exists() else None


def duration(seconds: float, yardstick_s: float | None) -> str:
    return f"{seconds:.2f} s" + (f" = {seconds / yardstick_s:.2f} yardsticks" if yardstick_s else "")


def machine() -> str:
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
