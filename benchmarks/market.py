"""The market engines: `hubs` on a world-sized case, cold and warm, and the three engines side by side.

Each figure comes from a process of its own. Without ../shared the cases are random markets of the same sizes.
"""

import argparse
import json
import tempfile
import time
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any

from benchmarks.measure import SHARED, duration, machine, run_python, yardstick

if TYPE_CHECKING:
    from markets.case import Case

CEILING_USD_T = 1500.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tenfold", action="store_true", help="add a case of 10,000 plants")
    parser.add_argument("--child", nargs=2, metavar=("CASE", "TASK"), help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(json.dumps(_measure(Path(options.child[0]), options.child[1])))
        return
    unit = yardstick()
    print(f"{machine()}; " + (f"yardstick {unit:.2f} s" if unit else "no ../shared, so seconds and our own cases"))
    with tempfile.TemporaryDirectory() as folder:
        for plants, seed in [(1000, 2), (10_000, 6)][: 1 + options.tenfold]:
            case = _write_case(Path(folder), plants, seed)
            target = " (targets: 4 yardsticks, 400 MB)" * (plants == 1000)
            print(f"\nhubs on `{plants} {seed}`")
            cold, warm = _in_child(case, "hubs"), _in_child(case, "warm")
            print(f"  from cold: {duration(cold['seconds'], unit)}, {cold['memory']}{target}")
            print(f"  a warm year, with prices and propagation: {duration(warm['seconds'], unit)}, {warm['memory']}")
        _side_by_side(_write_case(Path(folder), 300, 5), unit)


def _side_by_side(case: Path, unit: float | None) -> None:
    print("\nThe engines on `300 5`, from cold; gaps are against hubs")
    results = {engine: _in_child(case, engine) for engine in ("hubs", "reference", "clustered")}
    for engine, result in results.items():
        print(
            f"  {engine:<10} {duration(result['seconds'], unit)}, {result['memory']}, "
            f"cost gap {result['cost_usd'] / results['hubs']['cost_usd'] - 1:+.3%}, "
            f"shortfall {result['unmet_share']:.3%} of demand, {result['violations']} violations"
        )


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


def _in_child(case: Path, task: str) -> dict[str, Any]:
    child = run_python("-m", "benchmarks.market", "--child", case, task)
    return {**json.loads(child.stdout), "memory": child.memory}


def _measure(path: Path, task: str) -> dict[str, float]:
    """Times validation, building, solving, extraction and audit; not imports or reading the file."""
    import importlib

    from markets.clearing import clear
    from markets.propagation import propagate
    from sim.inputs.market_file import read_case

    case = read_case(path)
    if task == "warm":
        warm_start, case = clear(case, price_ceiling=CEILING_USD_T).warm_start, _a_year_on(case)
        start = time.perf_counter()
        clearing = clear(case, warm_start=warm_start, price_ceiling=CEILING_USD_T)
        propagate(case, clearing)
    else:
        importlib.import_module(f"markets.{task}")
        start = time.perf_counter()
        clearing = clear(case, task)
    return {
        "seconds": time.perf_counter() - start,
        "cost_usd": clearing.cost_usd,
        "unmet_share": clearing.unmet_t / sum(demand.quantity for demand in case.demand),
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
