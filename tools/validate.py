"""Check the world scenarios against their bands, and print the tables of docs/validation.md.

python -m tools.validate [--fleet FILE]... [--seeds 3]
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import sim
from tools.bands import BASELINE, CASES, POLICIES, Check, Figures, Runs, measure

FIRST_SEED = 42
SEEDS = 3
Fleets = dict[str, list[Runs]]  # by the fleet's name, the runs of each seed


def simulate(name: str, seed: int, fleet: Sequence[Path]) -> Figures:
    scenario, settings, until = CASES[name]
    with tempfile.TemporaryDirectory() as folder:
        run = sim.run(scenario, out=Path(folder), seed=seed, until=until, settings=settings, fleet=fleet, report=False)
        return measure(run.tables)


def simulate_all(workbooks: Sequence[Path], count: int = SEEDS) -> Fleets:
    """Every case on the stand-in, on the first workbook, and on all the workbooks, as far as there are any."""
    sizes = {"Stand-in": 0, "Tracker": 1, "With units": len(workbooks)}
    fleets = {name: workbooks[:size] for name, size in list(sizes.items())[: 1 + min(len(workbooks), 2)]}
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    with ProcessPoolExecutor() as pool:
        jobs = {
            (fleet, seed, name): pool.submit(simulate, name, seed, fleets[fleet])
            for fleet, seed, name in product(fleets, seeds, CASES)
        }
        try:
            return {x: [{name: jobs[x, seed, name].result() for name in CASES} for seed in seeds] for x in fleets}
        finally:
            pool.shutdown(cancel_futures=True)


def span(values: Sequence[float], digits: int) -> str:
    """The least to the greatest; one figure if they round alike."""
    return " to ".join(dict.fromkeys(f"{value:,.{digits}f}" for value in (min(values), max(values))))


def rows(checks: list[Check], fleets: Fleets) -> Iterator[tuple[str, bool]]:
    """Each check's row, with its range over the seeds for each fleet, and whether all are within its band."""
    for check in checks:
        cells, passed = [], True
        for seeds in fleets.values():
            values = [check.figure(runs) for runs in seeds]
            fits = all(check.low <= value <= check.high for value in values)
            cells.append(span(values, check.digits) + ("" if fits else " **miss**"))
            passed &= fits
        band = " to ".join(dict.fromkeys(f"{end:,g}" for end in (check.low, check.high)))
        yield f"| {check.label} | {band} | {' | '.join(cells)} |", passed


def tables(fleets: Fleets) -> tuple[str, bool]:
    """The tables in Markdown, and whether every figure is within its band."""
    lines, passed = [], True
    for title, checks in (BASELINE | POLICIES).items():
        lines += ["", f"| {title} | Band | {' | '.join(fleets)} |", "|" + "---|" * (2 + len(fleets))]
        for row, fits in rows(checks, fleets):
            lines.append(row)
            passed &= fits
    return "\n".join(lines[1:]), passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleet", type=Path, action="append", default=[], help="the plant workbook, then any of units")
    parser.add_argument("--seeds", type=int, default=SEEDS)
    options = parser.parse_args()
    text, passed = tables(simulate_all(options.fleet, options.seeds))
    print(text)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
