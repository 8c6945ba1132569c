"""The world run, its export, other scenarios, a larger fleet, an effect, and start-up.

python -m benchmarks.world [PART]...    with parts from: runs, tenfold, effect, startup
"""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.measure import Measured, Values, fleet_options, note, ratio, report, run_python, yardstick

_WORLD_RUNS = 5
_REPEATS = 3


def _simulate(scenario: str, fleet: Sequence[str], out: Path) -> Measured:
    return run_python("-m", "sim", scenario, *fleet, "--no-report", "--out", out)


def runs() -> Values:
    """A shared machine changes pace within seconds, so each run stands between two yardsticks and the median counts."""
    fleet, worlds, paces, exports = fleet_options("plants"), list[Measured](), list[float](), list[float]()
    with tempfile.TemporaryDirectory() as folder:
        for number in range(_WORLD_RUNS):
            out = Path(folder, str(number))
            unit, world = yardstick(), _simulate("world", fleet, out)
            worlds.append(world)
            paces += filter(None, [ratio(world.cpu_s, unit, yardstick())])
            exports.append(run_python("-m", "sim", "export", out, "--format", "xlsx").cpu_s / world.cpu_s)
            note(f"world {world.cpu_s:.2f} s, a yardstick {unit} s, the export {exports[-1]:.2f} of the run")
        plain, averse = (_simulate(name, fleet, Path(folder, name)) for name in ("steel-iq", "risk-averse"))
    cpu_s = median(world.cpu_s for world in worlds)
    return {
        "yardsticks": median(paces) if paces else None,
        "cpu_s": cpu_s,
        "wall_s": median(world.wall_s for world in worlds),
        "peak_mb": max(world.peak_mb or 0 for world in worlds) or None,
        "export": median(exports),
        "plain": plain.cpu_s / cpu_s,
        "plain_mb": plain.peak_mb,
        "averse": averse.cpu_s / cpu_s,
        "averse_mb": averse.peak_mb,
    }


def tenfold() -> Values:
    """The long run stands between two pairs of short ones, as one short run catches the machine's pace by chance."""
    ones = [run_python("-m", "benchmarks.multiple", times) for times in ("1", "1", "10", "1", "1")]
    ten = ones.pop(2)
    note(ten.stdout.strip())
    return {
        "tenfold_time": ratio(ten.cpu_s, *(one.cpu_s for one in ones)),
        "tenfold_memory": ratio(ten.peak_mb, ones[0].peak_mb),
    }


def effect() -> Values:
    before, fleet = yardstick(), fleet_options("plants")
    with tempfile.TemporaryDirectory() as folder:
        study = run_python("-m", "sim", "effect", "world", "eu-cbam", *fleet, "--workers", "2", "--out", folder)
    return {
        "effect": ratio(study.cpu_s, before, yardstick()),
        "effect_s": study.cpu_s,
        "effect_wall_s": study.wall_s,
        "effect_wall": None if os.cpu_count() == 1 else study.wall_s / study.cpu_s,
    }


def startup() -> Values:
    def best(*arguments: str) -> float:
        return min(run_python(*arguments).cpu_s for _ in range(_REPEATS))

    heavy = best("-c", "import mesa, pyomo.environ")
    return {
        "help": best("-m", "sim", "--help") / heavy,
        "check": best("-m", "sim", "check", "scenarios/tiny.yaml") / heavy,
    }


PARTS = {part.__name__: part for part in (startup, runs, tenfold, effect)}

if __name__ == "__main__":
    report({name: value for part in sys.argv[1:] or PARTS for name, value in PARTS[part]().items()})
