"""Eight world runs as an ensemble, on one worker and on two. Usage: python -m benchmarks.ensemble [LAST_YEAR]"""

import gzip
import os
import sys
import tempfile
from pathlib import Path

from attrs import evolve

from benchmarks.measure import SHARED, duration, machine, run_python, yardstick

MEMBERS = 8
TARGET_RATIO = 0.65
WORKBOOK = SHARED / "gem" / "plants-2026-03.xlsx"


def main(words: list[str]) -> int:
    unit, seconds, tables = yardstick(), {}, set()
    options = [*(["--until", words[0]] if words else []), *(["--fleet", str(WORKBOOK)] if WORKBOOK.exists() else [])]
    fleet = WORKBOOK.name if WORKBOOK.exists() else "the stand-in fleet"
    print(f"{machine()}\n{MEMBERS} members of world on {fleet}{f', until {words[0]}' if words else ''}, whole process")
    with tempfile.TemporaryDirectory() as scratch:
        for workers in (1, 2):
            out = Path(scratch) / str(workers)
            sizes = "--seeds", str(MEMBERS), "--workers", str(workers)
            study = run_python("-m", "sim", "ensemble", "world", *sizes, *options, "--compact", "--out", out)
            seconds[workers] = study.wall_s
            tables.add((out / "members.csv").read_bytes())  # it holds each log's digest
            largest = evolve(study, helpers_mb=0.0).memory
            print(f"--workers {workers}: {duration(study.wall_s, unit)}; largest process {largest}", flush=True)
        zipped = next(out.glob("members/*/events.jsonl.gz")).read_bytes()
    print(f"a member's log: {len(gzip.decompress(zipped)) / 1e6:.1f} MB, {len(zipped) / 1e6:.1f} MB gzipped")
    ratio, same = seconds[2] / seconds[1], len(tables) == 1
    print(f"two workers take {ratio:.2f} of the time of one (target: at most {TARGET_RATIO}, given two idle cores)")
    print("the logs are the same on both" if same else "WRONG: the logs depend on the number of workers")
    return 0 if same and (ratio <= TARGET_RATIO or os.cpu_count() == 1) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
