"""The market engines: `hubs` on a world-sized case, cold and warm, and the three engines side by side.

Each figure comes from a process of its own. Without ../shared the cases are random markets of the same sizes.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from benchmarks.measure import SHARED, Values, ratio, report, run_python, yardstick

if TYPE_CHECKING:
    from markets.case import Case

CEILING_USD_T = 1500.0
_ENGINES = ("hubs", "reference", "clustered")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tenfold", action="store_true", help="add a case of 10,000 plants")
    parser.add_argument("--child", nargs=2, metavar=("CASE", "TASK"), help=argparse.SUPPRESS)
    options = parser.parse_args()
    report(_measure(Path(options.child[0]), options.child[1]) if options.child else measure(options.tenfold))


def measure(tenfold: bool) -> Values:
    unit, values = yardstick(), Values()
    with tempfile.TemporaryDirectory() as folder:
        large, small = _write_case(Path(folder), 1000, 2), _write_case(Path(folder), 300, 5)
        tasks = {"cold": (large, "hubs"), "warm": (large, "warm"), **{engine: (small, engine) for engine in _ENGINES}}
        if tenfold:
            largest = _write_case(Path(folder), 10_000, 6)
            tasks |= {"tenfold_cold": (largest, "hubs"), "tenfold_warm": (largest, "warm")}
        for name, (case, task) in tasks.items():
            child = run_python("-m", "benchmarks.market", "--child", case, task)
            found = json.loads(child.stdout) | {"mb": child.peak_mb}
            values |= {name: ratio(found["s"], unit)} | {f"{name}_{key}": value for key, value in found.items()}
    for engine in _ENGINES:
        values[f"{engine}_gap"] = (ratio(values[f"{engine}_usd"], values["hubs_usd"]) or 1) - 1
    return values


def _write_case(folder: Path, plants: int, seed: int) -> Path:
    path, script = folder / f"{plants}-{seed}.json", SHARED / "market" / "make_case.py"
    if script.exists():
        case = json.loads(run_python(script, str(plants), str(seed)).stdout)
        # The recipes already list both forms, so the optimum stays; `clustered` needs the pairs to relabel.
        case["hot_to_cold"] = {"hot_metal": "pig_iron", "dri_mid": "hbi_mid", "dri_high": "hbi_high"}
        path.write_text(json.dumps(case), encoding="utf-8")
    else:
        import msgspec

        from benchmarks.random_market import random_market

        path.write_bytes(msgspec.json.encode(random_market(plants, seed)))
    return path


def _measure(path: Path, task: str) -> Values:
    """Times validation, building, solving, extraction and audit; not imports or reading the file."""
    import importlib

    from markets.clearing import clear
    from markets.propagation import propagate
    from sim.inputs.market_file import read_case

    case = read_case(path)
    if task == "warm":
        warm_start, case = clear(case, price_ceiling=CEILING_USD_T).warm_start, _a_year_on(case)
        start = time.process_time()
        clearing = clear(case, warm_start=warm_start, price_ceiling=CEILING_USD_T)
        propagate(case, clearing)
    else:
        importlib.import_module(f"markets.engines.{task}")
        start = time.process_time()
        clearing = clear(case, task)
    return {
        "s": time.process_time() - start,
        "usd": clearing.cost_usd,
        "unmet": clearing.unmet_t / sum(demand.quantity for demand in case.demand),
        "violations": len(clearing.audit.violations),
    }


def _a_year_on(case: "Case") -> "Case":
    """Demand and each country's energy prices move by up to 2%, and one furnace in fifty is replaced."""
    from msgspec.structs import replace

    rng = Random(1)
    energy = {country: rng.uniform(0.98, 1.02) for country in case.countries}
    furnaces = [
        replace(
            furnace,
            id=furnace.id + "+" * (rng.random() < 0.02),
            energy_cost={name: cost * energy[furnace.country] for name, cost in furnace.energy_cost.items()},
        )
        for furnace in case.furnaces
    ]
    demand = [replace(entry, quantity=entry.quantity * rng.uniform(1.0, 1.02)) for entry in case.demand]
    return replace(case, furnaces=tuple(furnaces), demand=tuple(demand))


if __name__ == "__main__":
    main()
