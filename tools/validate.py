"""Check the world scenarios against their bands, and print the figures of docs/validation.md.

python -m tools.validate [--fleet FILE]... [--seeds 3]
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product, repeat
from pathlib import Path

import sim
from tools.bands import BASELINE, CASES, POLICIES, Check, Figures, Runs, measure

FIRST_SEED = 42


def simulate(name: str, seed: int, fleet: Sequence[Path]) -> Figures:
    scenario, settings, until = CASES[name]
    with tempfile.TemporaryDirectory() as folder:
        run = sim.run(scenario, out=Path(folder), seed=seed, until=until, settings=settings, fleet=fleet, report=False)
        return measure(run.tables)


def rows(checks: list[Check], fleets: list[list[Runs]]) -> Iterator[tuple[str, bool]]:
    """Each check's row, with its range over the seeds for each fleet, and whether all are within its band."""
    for check in checks:
        cells, passed = [], True
        for seeds in fleets:
            values = [check.figure(runs) for runs in seeds]
            fits = all(check.low <= value <= check.high for value in values)
            ends = dict.fromkeys(f"{value:,.{check.digits}f}" for value in (min(values), max(values)))
            cells.append(" to ".join(ends) + ("" if fits else " **miss**"))
            passed &= fits
        band = " to ".join(dict.fromkeys(f"{end:,g}" for end in (check.low, check.high)))
        yield f"| {check.label} | {band} | {' | '.join(cells)} |", passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleet", type=Path, action="append", default=[], help="the plant workbook, then any of units")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    sizes = {"Stand-in": 0, "Tracker": 1, "With units": len(options.fleet)}
    fleets = {name: options.fleet[:size] for name, size in list(sizes.items())[: 1 + min(len(options.fleet), 2)]}
    seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
    results, passed = [], True
    with ProcessPoolExecutor() as pool:
        for files in fleets.values():
            jobs = list(product(CASES, seeds))
            done = dict(zip(jobs, pool.map(simulate, *zip(*jobs, strict=True), repeat(files)), strict=True))
            results.append([{name: done[name, seed] for name in CASES} for seed in seeds])
    for title, checks in (BASELINE | POLICIES).items():
        print(f"| {title} | Band | {' | '.join(fleets)} |\n|{'---|' * (2 + len(fleets))}")
        for row, fits in rows(checks, results):
            print(row)
            passed &= fits
        print()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
