"""The tables of the three fleets in docs/validation.md."""

from collections.abc import Sequence

import numpy as np

from sim.ensemble.effects.figures import estimates
from tools import validate
from tools.bands import Runs
from tools.figures.regions import fill
from tools.figures.sources import DOCS, Workspace, tracker

_LEAST_TOTAL_MT = 10


def refresh(work: Workspace) -> bool:
    """Whether every figure is within its band."""
    workbooks = tracker()
    fleets = work.measured("validation", lambda: validate.simulate_all(workbooks))
    text, passed = validate.tables(fleets)
    print(text)
    fill(DOCS / "validation.md", {"bands": text, "placebo": _false_alarms(fleets["Stand-in"])})
    return passed


def _false_alarms(seeds: Sequence[Runs]) -> str:
    """How many of other countries' totals the test of `heatlog effect` finds distinct under the placebo."""
    names = [
        name
        for name, mt in seeds[0]["world"].items()
        if name.startswith("total ") and "NZL" not in name and mt > _LEAST_TOTAL_MT
    ]
    base, placebo = (np.array([[runs[case][x] for x in names] for runs in seeds]) for case in ("world", "placebo"))
    return f"{sum(found.distinct for found in estimates(base, placebo))} of {len(names)}"
