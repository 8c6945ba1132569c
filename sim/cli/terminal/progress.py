"""Watching a run: its progress bar, and the last word if it is stopped."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import NoReturn

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from events.journal import Journal
from markets.errors import SolveError
from sim.api import complete
from sim.cli.terminal.notices import print_json, printable, quoted
from sim.cli.terminal.results import as_document, print_results
from sim.process import diagnostics
from sim.results.run import Run
from sim.results.tables import Tables

INTERRUPTED = 130  # what a shell reports after Ctrl-C


def watch(opening: Callable[[], Journal], *, report: bool, as_json: bool, verbosity: int, log_json: bool) -> None:
    """Open a journal, carry it to its end, and show the results."""
    diagnostics.configure(max(verbosity, log_json), as_json=log_json)
    try:
        journal = opening()
    except KeyboardInterrupt:
        _stop("Interrupted before any year was simulated.", INTERRUPTED)
    run = carry_on(journal, report=report, shown=not verbosity and not log_json)
    if as_json:
        print_json(as_document(run, report))
    else:
        print_results(run, report)


def carry_on(journal: Journal, *, report: bool, shown: bool) -> Run:
    """Run a journal to its end, with its progress `shown` or not. Exits if it is stopped."""
    again = f"heatlog resume {quoted(journal.path.parent if journal.path.suffix == '.jsonl' else journal.path)}"
    try:
        diagnostics.logger().info("log opened", log=str(journal.path), next_year=journal.state.year + 1)
        with _progress(journal, shown=shown) as on_year:
            return complete(journal, on_year, report)
    except KeyboardInterrupt:
        _stop(f"Interrupted. Every committed year is kept. To carry on: {again}", INTERRUPTED)
    except OSError as error:
        place = error.filename or journal.path.parent
        _stop(f"error: {place}: {error.strerror or error}. Every committed year is kept. Mend that, then: {again}", 1)
    except SolveError as error:
        _stop(f"error: the market of {journal.state.year} has no optimum: {error}\n{journal.path} is intact.", 1)


@contextmanager
def _progress(journal: Journal, *, shown: bool) -> Iterator[Callable[[Tables], None]]:
    """A bar on a terminal; elsewhere, as in a batch job's output, a line a year."""
    first, last = journal.state.scenario.start_year, journal.state.scenario.end_year
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not (shown and console.is_terminal))
    task = bar.add_task("Starting", total=last - first + 1, completed=journal.state.year - first + 1)

    def on_year(tables: Tables) -> None:
        row = tables.summary[-1]
        news = f"{row.year}: {row.steel_mt:,.1f} Mt of steel, {row.co2_direct_mt:,.1f} Mt of CO2"
        bar.update(task, advance=1, description=news if row.year < last else "Writing the tables")
        if shown and bar.disable:
            print(news, file=sys.stderr)

    with nullcontext() if bar.disable else bar:
        yield on_year


def _stop(message: str, code: int) -> NoReturn:
    print(printable(message), file=sys.stderr)
    sys.exit(code)
