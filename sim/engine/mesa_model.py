"""The model as Mesa's own tools expect it: made from plain parameters, with a `DataCollector`."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import mesa

from events.inputs.scenario import Scenario
from sim.engine.model import World
from sim.engine.running import begin
from sim.process.diagnostics import quiet_unless_configured
from sim.results.tables import read_tables
from sim.results.tables.rows import SummaryRow


class Model(World):
    """A run that the caller steps. After each year, `datacollector` takes the columns of `summary.csv`.

    The log and tables go to `out`; without it, to a folder that is removed with the model. `rng` is Mesa's word for
    the seed.
    """

    def __init__(
        self,
        source: str | Path | Scenario = "world",
        *,
        seed: int | None = None,
        rng: int | None = None,
        until: int | None = None,
        settings: Sequence[str] = (),
        fleet: Sequence[str | Path] = (),
        out: str | Path | None = None,
    ) -> None:
        quiet_unless_configured()
        if out is None:
            out = tempfile.mkdtemp(prefix="heatlog-")
            weakref.finalize(self, shutil.rmtree, out, ignore_errors=True)
        seed = rng if seed is None else seed
        super().__init__(begin(source, out=out, seed=seed, until=until, settings=settings, fleet=fleet))
        weakref.finalize(self, self.journal.close)
        self.tables = read_tables(self.journal.path)
        self.datacollector = mesa.DataCollector({name: _latest(name) for name in SummaryRow._fields})

    def step(self) -> None:
        if not self.running:
            return
        self.simulate_year()
        self.update_agents()
        self.tables.add_year(self.state, self.events)
        self.tables.digest = self.journal.chain.sha256
        self.datacollector.collect(self)
        if not self.running:
            self.tables.write(self.journal.path.parent)
            self.journal.close()


def _latest(column: str) -> Callable[[Model], Any]:
    return lambda model: getattr(model.tables.summary[-1], column)
