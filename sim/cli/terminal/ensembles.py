"""A study on the terminal: its progress, and its last screen."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from sim.audit.story import Story, Table
from sim.audit.wording import counted
from sim.cli.terminal.notices import printable
from sim.cli.terminal.progress import INTERRUPTED
from sim.cli.terminal.stories import print_story
from sim.ensemble.errors import ClusterError
from sim.ensemble.folder import MEMBERS, TABLES
from sim.ensemble.report import KEY_MEASURES, cautions, last_range
from sim.ensemble.running import Ensemble, Watcher
from sim.pages.views.formats import CO2
from sim.results.folder import REPORT_NAME

_FILES = (*(f"{name}.csv" for name in TABLES), REPORT_NAME)
_VARIANTS_SHOWN = 20
_AGAIN = "Finished members are kept: give the same command again to carry on."
_ESTIMATE_OVER_S = 3600  # Rich's default of 30 s may hold no member's end


class _Bar(Watcher):
    """A bar on a terminal; elsewhere, as in a batch job's output, a line a member."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        columns = TextColumn("Members"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn()
        self.bar = Progress(*columns, console=console, transient=True, speed_estimate_period=_ESTIMATE_OVER_S)

    def began(self, folder: Path, members: int, skipped: int) -> None:
        self.notice(
            f"{folder}: {counted(members, 'member')}, {skipped:,} finished already, {members - skipped:,} to run."
        )
        self.bar.add_task("", total=members, completed=skipped)
        if self.bar.console.is_terminal:
            self.bar.start()

    def ended(self, member: str, error: str | None) -> None:
        task = self.bar.tasks[0]
        self.bar.advance(task.id)
        if error or not self.bar.live.is_started:
            self.notice(f"{task.completed:.0f}/{task.total:.0f} {member} {f'FAILED: {error}' if error else 'finished'}")

    def notice(self, text: str) -> None:
        print(printable(text), file=sys.stderr)


@contextmanager
def watching() -> Iterator[Watcher]:
    """A watcher that shows progress, and has the last word if the study is stopped."""
    watcher = _Bar()
    try:
        yield watcher
    except KeyboardInterrupt:
        watcher.notice(f"Interrupted. {_AGAIN}")
        sys.exit(INTERRUPTED)
    except ClusterError as error:
        watcher.notice(f"error: {error} {_AGAIN}")
        sys.exit(1)
    finally:
        watcher.bar.live.stop()


def print_results(ensemble: Ensemble) -> None:
    study, spreads = ensemble.study, ensemble.spreads
    shown = spreads[:_VARIANTS_SHOWN]
    headings = (f"{measure.title} {measure.unit}".replace(CO2, "CO2") for measure in KEY_MEASURES)
    table = Table(
        "Results",
        ("Variant", "Members", "Year", *headings),
        [(s.variant.number, s.members, s.years[-1], *(last_range(s, m) for m in KEY_MEASURES)) for s in shown],
        "Median (5th to 95th percentile)." + " The CSV files hold more variants." * (len(spreads) > len(shown)),
    )
    seeds = f"{counted(len(study.seeds), 'seed')} from {study.seeds[0]}"
    title = f"{study.scenario.name}: {counted(len(spreads), 'variant')} x {seeds}"
    labels = tuple(f"Variant {s.variant.number}: {s.variant.label}" for s in shown if s.variant.label)
    wrote = f"Wrote {ensemble.folder}: {', '.join(_FILES)}, {MEMBERS}/"
    print_story(Story(title, labels, (table,)), [*cautions(study, spreads, ensemble.errors), wrote])


def as_document(ensemble: Ensemble) -> dict[str, Any]:
    study = ensemble.study
    return {
        "scenario": study.scenario.name,
        "folder": str(ensemble.folder).encode(errors="replace").decode(),
        "files": _FILES,
        "first_seed": study.seeds[0],
        "seeds": len(study.seeds),
        "variants": [variant.values for variant in study.variants],
        "members": study.size,
        "skipped": ensemble.skipped,
        "errors": ensemble.errors,
        "notices": list(cautions(study, ensemble.spreads, ensemble.errors)),
    }
