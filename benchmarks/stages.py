"""Where the world run's time goes. Usage: python -m benchmarks.stages"""

import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from benchmarks.measure import Values, fleet_options, report


class Stopwatch:
    """Charges each moment to the innermost timed call. A profiler would inflate Python's share against the solver's."""

    def __init__(self, first: str) -> None:
        self.seconds = defaultdict[str, float](float)
        self._stack, self._since = [first], time.process_time()

    def switch(self, stage: str | None) -> None:
        """Enter a stage, or leave the present one."""
        now = time.process_time()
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


STEPS = {
    "open_year": "decisions",
    "clear_market": "market",
    "form_expectations": "books",
    "settle_books": "books",
    "decide": "decisions",
    "close_accounts": "books",
    "commit": "log",
}


def measure() -> Values:
    """Each stage's share of the CPU time."""
    watch = Stopwatch("imports")
    import highspy

    import sim
    from sim.engine import model
    from sim.results.tables.growing import GrowingFiles

    for step, stage in STEPS.items():
        watch.time(model.World, step, stage)
    watch.time(highspy.Highs, "run", "solver")
    watch.time(model, "FleetChain", "log")
    for step in ("add_year", "save"):
        watch.time(GrowingFiles, step, "tables")
    watch.switch("inputs")
    with tempfile.TemporaryDirectory() as folder:
        sim.run("world", out=Path(folder), fleet=fleet_options("plants")[1:], report=False)
        watch.switch(None)
    return {stage: seconds / sum(watch.seconds.values()) for stage, seconds in watch.seconds.items()}


if __name__ == "__main__":
    report(measure())
