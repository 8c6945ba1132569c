"""`clustered` against `hubs` on each year's case of `steel-iq`. Usage: python -m benchmarks.clustered"""

import tempfile
import time
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import sim
from markets.case import Case
from markets.clearing import Auction, clear
from markets.result import Clearing
from sim.engine.market import auctioneer


def _world_cases() -> list[Case]:
    with tempfile.TemporaryDirectory() as folder, patch.object(auctioneer, "Auction", wraps=Auction) as spy:
        sim.run("steel-iq", out=Path(folder), report=False)
    return [call.args[0] for call in spy.call_args_list]


def _clear_in_turn(cases: list[Case], engine: str) -> tuple[list[Clearing], float]:
    """Each year warm from the one before, without prices."""
    results, start = list[Clearing](), time.process_time()
    for case in cases:
        results.append(clear(case, engine, warm_start=results[-1].warm_start if results else ""))
    return results, time.process_time() - start


def main() -> None:
    cases = _world_cases()
    (exact, exact_s), (rough, rough_s) = (_clear_in_turn(cases, engine) for engine in ("hubs", "clustered"))
    years = list(zip([sum(demand.quantity for demand in case.demand) for case in cases], exact, rough, strict=True))
    shares = {
        "unmet demand": [b.unmet_t / demand for demand, _, b in years],
        "cost gap, total": [b.cost_usd / a.cost_usd - 1 for _, a, b in years],
        "cost gap, per tonne delivered": [
            b.cost_usd / (demand - b.unmet_t) / (a.cost_usd / (demand - a.unmet_t)) - 1 for demand, a, b in years
        ],
    }
    print(f"{len(cases)} years on the stand-in fleet; clustered takes {rough_s / exact_s:.2f} times the time of hubs")
    print(f"audit violations: {sum(len(result.audit.violations) for result in rough)}")
    for name, values in shares.items():
        print(f"{name}: mean {fmean(values):+.2%}, from {min(values):+.2%} to {max(values):+.2%}")


if __name__ == "__main__":
    main()
