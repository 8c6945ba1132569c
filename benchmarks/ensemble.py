"""Eight world runs as an ensemble, on one worker and on two. Usage: python -m benchmarks.ensemble [LAST_YEAR]"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Values, fleet_options, report, run_python

MEMBERS = 8


def measure(words: list[str]) -> Values:
    options = [
        "--seeds",
        str(MEMBERS),
        "--compact",
        *(["--until", words[0]] if words else []),
        *fleet_options("plants"),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        outs = {workers: Path(scratch, workers) for workers in ("1", "2")}
        one, two = (
            run_python("-m", "sim", "ensemble", "world", *options, "--workers", workers, "--out", out)
            for workers, out in outs.items()
        )
        tables = {(out / "members.csv").read_bytes() for out in outs.values()}  # it holds each log's digest
        log_mb = next(outs["2"].glob("members/*/events.jsonl.gz")).stat().st_size / 1e6
    return {
        "ratio": None if os.cpu_count() == 1 else two.wall_s / one.wall_s,
        "one_s": one.wall_s,
        "two_s": two.wall_s,
        "member_s": one.wall_s / MEMBERS,
        "member_mb": one.peak_mb,
        "log_mb": log_mb,
        "differing": len(tables) - 1,
    }


if __name__ == "__main__":
    report(measure(sys.argv[1:]))
