"""`clustered` against `hubs` on each year's case of `steel-iq`. Usage: python -m benchmarks.clustered"""

import tempfile
import time
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import sim
from benchmarks.measure import Values, report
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


def measure() -> Values:
    cases = _world_cases()
    (exact, exact_s), (rough, rough_s) = (_clear_in_turn(cases, engine) for engine in ("hubs", "clustered"))
    years = list(zip([sum(demand.quantity for demand in case.demand) for case in cases], exact, rough, strict=True))
    shares = {
        "unmet": [b.unmet_t / demand for demand, _, b in years],
        "gap": [b.cost_usd / a.cost_usd - 1 for _, a, b in years],
        "gap_a_tonne": [
            b.cost_usd / (demand - b.unmet_t) / (a.cost_usd / (demand - a.unmet_t)) - 1 for demand, a, b in years
        ],
    }
    values: Values = {"times": rough_s / exact_s, "violations": sum(len(result.audit.violations) for result in rough)}
    for name, yearly in shares.items():
        values |= {name: fmean(yearly), f"{name}_least": min(yearly), f"{name}_most": max(yearly)}
    return values


if __name__ == "__main__":
    report(measure())
