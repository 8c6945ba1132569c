"""Where the world run's time goes. Usage: python -m benchmarks.stages [FLEET_FILE]..."""

import os
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any


class Stopwatch:
    """Charges each moment to the innermost timed call. A profiler would inflate Python's share against the solver's."""

    def __init__(self, first: str) -> None:
        self.seconds: dict[str, float] = Counter()
        self._stack, self._since = [first], time.perf_counter()

    def switch(self, stage: str | None) -> None:
        """Enter a stage, or leave the present one."""
        now = time.perf_counter()
        self.seconds[self._stack[-1]] += now - self._since
        self._since = now
        self._stack.append(stage) if stage else self._stack.pop()

    def time(self, owner: object, name: str, stage: str) -> None:
        function = getattr(owner, name)

        def timed(*arguments: Any, **options: Any) -> Any:
            self.switch(stage)
            try:
                return function(*arguments, **options)
            finally:
                self.switch(None)

        setattr(owner, name, timed)


def main(fleet: list[Path]) -> None:
    os.environ["OMP_NUM_THREADS"] = "1"  # with a second core at work, the stages would overlap
    watch = Stopwatch("imports")
    import highspy

    import sim
    from events.journal import Journal
    from markets.clearing import Auction
    from sim.engine import model
    from sim.engine.market.auctioneer import Auctioneer
    from sim.results.tables.growing import GrowingFiles

    watch.time(highspy.Highs, "run", "solver")
    watch.time(Auctioneer, "clear", "model building and audit")
    watch.time(Auction, "audit", "model building and audit")
    watch.time(model, "FleetChain", "propagation")
    for step in ("_record_market", "_settle_books"):
        watch.time(model.World, step, "prices and books")
    watch.time(model.World, "simulate_year", "decisions")
    watch.time(Journal, "commit", "log")
    watch.time(GrowingFiles, "add_year", "tables")
    watch.switch("inputs and the fit")
    with tempfile.TemporaryDirectory() as folder:
        sim.run("world", out=Path(folder), fleet=fleet, report=False)
        watch.switch(None)
    total = sum(watch.seconds.values())
    for stage, seconds in sorted(watch.seconds.items(), key=lambda item: -item[1]):
        print(f"  {stage:<28}{seconds:6.2f} s {seconds / total:5.0%}")


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])
