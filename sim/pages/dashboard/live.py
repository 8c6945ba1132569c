"""The model that Mesa's controls drive: each step solves a year in the background and saves it."""

import threading
import time
from collections.abc import Callable, Generator

import attrs
import mesa
import structlog

from events.errors import InputError
from markets.errors import SolveError
from sim.engine import running
from sim.pages.dashboard.plan import Plan
from sim.pages.report import write_report
from sim.results.folder import REPORT_NAME
from sim.results.run import Run
from sim.results.tables import read_tables

_BUSY_S = 0.2
log = structlog.get_logger()


@attrs.frozen
class Progress:
    run: Run | None = None  # up to the last committed year; later years never change it
    solving: bool = False
    error: str = ""


class LiveWorld(mesa.Model):  # type: ignore[misc]
    """`step` does not wait for its year, as Mesa calls it from the thread that serves the page.

    A step asked for while a year is being solved is dropped after a short wait, which paces Mesa's play loop.
    No folder is made before the first step.
    """

    def __init__(self, plan: Plan, on_progress: Callable[["LiveWorld"], None]) -> None:
        super().__init__(rng=0)  # it draws nothing: the world that it steps is seeded by the scenario
        self.plan, self.progress, self.running, self.started = plan, Progress(), True, False
        self._on_progress = on_progress
        self._turn = threading.Lock()
        self._years = self._run_years()
        self._closed = False

    def step(self) -> None:
        if not self.running:
            return
        if not self._turn.acquire(blocking=False):
            time.sleep(_BUSY_S)
            return
        run, self.started = self.progress.run, True
        if run and run.tables.state.year + 1 == run.scenario.end_year:
            self.running = False  # Mesa looks only on return from `step`
        threading.Thread(target=self._solve_year, daemon=True).start()

    def close(self) -> None:
        """Give the run up once the year in hand is done. It keeps its log and tables, and can be resumed."""
        self.running, self._closed = False, True
        threading.Thread(target=self._stop, daemon=False).start()

    def _stop(self) -> None:
        with self._turn:
            self._years.close()

    def _solve_year(self) -> None:
        try:
            self._tell(attrs.evolve(self.progress, solving=True))
            run = next(self._years)
            if run.tables.state.year == run.scenario.end_year:
                self.running = False
                self._years.close()
            self._tell(attrs.evolve(self.progress, run=run))
        except Exception as error:  # the page must hear of it, or it would wait for ever
            if not isinstance(error, InputError | SolveError | OSError):
                log.exception("the year failed")
            self.running = False
            self._tell(attrs.evolve(self.progress, error=str(error) or repr(error)))
        finally:
            self.progress = attrs.evolve(self.progress, solving=False)
            self._turn.release()
            self._announce()

    def _tell(self, progress: Progress) -> None:
        self.progress = progress
        self._announce()

    def _announce(self) -> None:
        if not self._closed:
            self._on_progress(self)

    def _run_years(self) -> Generator[Run, None, None]:
        plan = self.plan
        begun = running.begin(plan.source, out=None, seed=None, until=None, settings=plan.settings, fleet=plan.fleet)
        with begun as journal:
            tables = read_tables(journal.path)
            try:
                for events in running.further_years(journal):
                    tables.add_year(journal.state, events)
                    tables.digest = journal.chain.sha256
                    yield Run(journal.path, tables.as_they_stand())
            except GeneratorExit:  # finished, or given up
                tables.write(journal.path.parent)
                write_report(tables, journal.path.with_name(REPORT_NAME))
