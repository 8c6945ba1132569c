"""The world run's CPU time in this checkout and in another, in turn, on the tracker with its unit workbooks."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import ROOT, Measured, Values, fleet_options, note, run_python

_PAIRS = 5


def measure(other: Path) -> Values:
    """Both use this Python's libraries. `-m sim` takes the code from the folder in which it starts."""
    checkouts, fleet = {"this": ROOT, "other": other}, fleet_options("plants", "iron-units", "steel-units")
    runs: dict[str, list[Measured]] = {side: [] for side in checkouts}
    with tempfile.TemporaryDirectory() as bytecode:  # so that nothing is written into either

        def simulate(side: str, *options: str) -> Measured:
            with tempfile.TemporaryDirectory() as out:
                command = "-m", "sim", "world", *fleet, *options, "--no-report", "--out", out
                return run_python(*command, checkout=checkouts[side], env={"PYTHONPYCACHEPREFIX": bytecode})

        for side in checkouts:
            simulate(side, "--until", "2026")  # compiles it
        for pair in range(_PAIRS):
            for side in sorted(checkouts, reverse=bool(pair % 2)):  # neither is always first
                runs[side].append(simulate(side))
            note(", ".join(f"{side} {done[-1].cpu_s:.2f} s" for side, done in runs.items()))
    ratios = [ours.cpu_s / theirs.cpu_s for ours, theirs in zip(runs["this"], runs["other"], strict=True)]
    values: Values = {"ratio": median(ratios), "least": min(ratios), "most": max(ratios)}
    for side, done in runs.items():
        values |= {f"{side}_s": median(run.cpu_s for run in done), f"{side}_mb": done[-1].peak_mb}
    return values
