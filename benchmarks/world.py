"""The world run: whole process, where its time goes, start-up, other scenarios and engines, and what follows.

python -m benchmarks.world [PART]...    with parts from: run, stages, startup, others, tenfold, effect, export
"""

import sys
import tempfile
from collections.abc import Callable
from statistics import median

from benchmarks.measure import SHARED, Measured, duration, machine, run_python, yardstick

WORKBOOK = SHARED / "gem" / "plants-2026-03.xlsx"
FLEET = ["--fleet", str(WORKBOOK)] if WORKBOOK.exists() else []
_REPEATS = 3
_WORLD_RUNS = 5


def _simulate(scenario: str, *options: str) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        return run_python("-m", "sim", scenario, *FLEET, *options, "--no-report", "--out", folder)


def _verdict(text: str, met: bool) -> bool:
    print(f"{text}: {'met' if met else 'MISSED'}", flush=True)
    return met


def run() -> bool:
    """A shared machine changes pace within seconds, so each run stands between two yardsticks and the median counts."""
    print(f"world on {WORKBOOK.name if FLEET else 'the stand-in fleet'}")
    ratios, peaks = [], []
    after = yardstick()
    for _ in range(_WORLD_RUNS):
        before, world, after = after, _simulate("world"), yardstick()
        unit = before and after and (before + after) / 2
        print(f"  {duration(world.wall_s, unit)}, {world.memory}", flush=True)
        ratios += [world.wall_s / unit] if unit else []
        peaks.append(world.peak_mb or 0)
    lean = _verdict("  at most 500 MB", max(peaks) <= 500)
    if not ratios:
        return lean
    return _verdict(f"  median {median(ratios):.1f} yardsticks (at most 18)", median(ratios) <= 18) and lean


def stages() -> bool:
    print(run_python("-m", "benchmarks.stages", *FLEET[1:]).stdout, end="", flush=True)
    return True


def startup() -> bool:
    def best(*arguments: str) -> float:
        return min(run_python(*arguments).wall_s for _ in range(_REPEATS))

    heavy = best("-c", "import mesa, pyomo.environ")
    shares = {words: best("-m", "sim", *words.split()) / heavy for words in ("--help", "check scenarios/tiny.yaml")}
    told = ", ".join(f"`{words}` {share:.2f}" for words, share in shares.items())
    print(f"start-up, as a share of importing Mesa and Pyomo ({heavy:.2f} s): {told}")
    return _verdict("  under a third", max(shares.values()) < 1 / 3)


def others() -> bool:
    unit, world, averse, plain = yardstick(), _simulate("world"), _simulate("risk-averse"), _simulate("steel-iq")
    print(f"steel-iq: {duration(plain.wall_s, unit)}, {plain.wall_s / world.wall_s:.2f} times world, {plain.memory}")
    print(run_python("-m", "benchmarks.engines").stdout, end="")
    ratio = averse.wall_s / world.wall_s
    print(f"risk-averse: {averse.wall_s:.1f} s, {ratio:.2f} times world, {averse.memory}")
    return _verdict("  at most 3 times", ratio <= 3)


def tenfold() -> bool:
    one, ten = (run_python("-m", "benchmarks.multiple", times) for times in ("1", "10"))
    time, memory = ten.wall_s / one.wall_s, (ten.peak_mb or 0) / (one.peak_mb or 1)
    for measured in (one, ten):
        print(f"{measured.stdout.strip()}: {measured.wall_s:.1f} s, {measured.memory}")
    return _verdict(
        f"  {time:.1f} times the time (at most 10), {memory:.1f} the memory (10)", time <= 10 and memory <= 10
    )


def effect() -> bool:
    before = yardstick()
    with tempfile.TemporaryDirectory() as folder:
        study = run_python("-m", "sim", "effect", "world", "eu-cbam", *FLEET, "--workers", "2", "--out", folder)
    unit = before and (before + (yardstick() or before)) / 2
    print(f"effect of eu-cbam, six paired seeds to 2050 on two workers: {duration(study.wall_s, unit)}")
    return not unit or _verdict("  at most 140 yardsticks", study.wall_s / unit <= 140)


def export() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        world = run_python("-m", "sim", "world", *FLEET, "--no-report", "--out", folder)
        book = run_python("-m", "sim", "export", folder, "--format", "xlsx")
    print(f"export --format xlsx: {book.wall_s:.1f} s, {book.wall_s / world.wall_s:.2f} times the run, {book.memory}")
    return _verdict("  under half the run", book.wall_s < world.wall_s / 2)


PARTS: dict[str, Callable[[], bool]] = {
    part.__name__: part for part in (run, stages, startup, others, tenfold, effect, export)
}

if __name__ == "__main__":
    print(machine())
    sys.exit(0 if all([PARTS[name]() for name in sys.argv[1:] or PARTS]) else 1)  # noqa: C419 (every part must run)
