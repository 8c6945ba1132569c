"""The commands that read a log, against the run that wrote it, and the sizes of a run's files.

    python -m benchmarks.replay FOLDER [SCENARIO] [--fleet FILE]...

The run is left in FOLDER. By default it is the world scenario on its stand-in fleet.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Values, report, run_python

_REPEATS = 3


def measure(out: Path, arguments: list[str]) -> Values:
    run = run_python("-m", "sim", *(arguments or ["world"]), "--out", out)
    sizes_mb = {path.name: path.stat().st_size / 1e6 for path in out.iterdir()}

    def percent(command: str, *options: str | Path) -> float:
        return 100 * run_python("-m", "sim", command, out, *options).cpu_s / run.cpu_s

    with TemporaryDirectory() as folder:
        return {
            "wall_s": run.wall_s,
            "peak_mb": run.peak_mb,
            "log_mb": sizes_mb["events.jsonl"],
            "report_mb": sizes_mb["report.html"],
            "folder_mb": sum(sizes_mb.values()),
            "replay": min(percent("replay", "--json") for _ in range(_REPEATS)),
            "tables": percent("replay", "--out", Path(folder, "tables")),
            "verify": percent("verify"),
            "report": percent("report", "--out", Path(folder, "report.html")),
        }


if __name__ == "__main__":
    report(measure(Path(sys.argv[1]), sys.argv[2:]))
