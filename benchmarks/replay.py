"""Replay against the run that it replays, and the size of the log.

    python -m benchmarks.replay [SCENARIO] [--fleet FILE]...

Without arguments, the world scenario on its stand-in fleet.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Measured, machine, run_python

MOST_SHARE = 0.1  # of the run's time
MOST_MB = 60
_REPEATS = 3


def main(arguments: list[str]) -> int:
    """Exits with 1 if either aim is missed."""
    with TemporaryDirectory() as folder:
        out = Path(folder) / "run"
        run = run_python("-m", "sim", *(arguments or ["world"]), "--out", out)
        replay = min((run_python("-m", "sim", "replay", out, "--json") for _ in range(_REPEATS)), key=_seconds)
        tables = run_python("-m", "sim", "replay", out, "--out", Path(folder) / "tables")
        verify = run_python("-m", "sim", "verify", out)
        log_mb = (out / "events.jsonl").stat().st_size / 1e6
    print(machine())
    for name, measured in (("run", run), ("replay --json", replay), ("replay --out", tables), ("verify", verify)):
        share = _seconds(measured) / _seconds(run)
        print(f"{name:<14}{_seconds(measured):7.2f} s {share:7.1%} of the run   {measured.memory}")
    print(f"log           {log_mb:7.1f} MB")
    met = _seconds(replay) <= MOST_SHARE * _seconds(run) and log_mb < MOST_MB
    print(
        f"Aims (replay --json within {MOST_SHARE:.0%} of the run, log under {MOST_MB} MB): {'met' if met else 'MISSED'}"
    )
    return 0 if met else 1


def _seconds(measured: Measured) -> float:
    """CPU time where the system gives it, since that does not depend on what else is running."""
    return measured.wall_s if measured.cpu_s is None else measured.cpu_s


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
