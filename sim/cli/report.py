"""`heatlog report`: one HTML file about a run, or about two."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import RunPath


def command(
    run: RunPath,
    other: Annotated[
        Path | None, typer.Argument(metavar="[RUN]", help="A second run, to compare with the first.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default report.html, or comparison.html, in the last run's folder."),
    ] = None,
) -> None:
    """Write a run's report, or compare two runs, as one self-contained HTML file."""
    from events.errors import InputError
    from events.log import find_log
    from sim.audit.damage import checking_logs_on_failure
    from sim.pages.report import write_report
    from sim.results.folder import REPORT_NAME, check_own
    from sim.results.tables import read_tables

    if out and out.suffix.casefold() not in (".html", ".htm"):
        raise InputError(f"{out}: --out names the file to write. Give it a name that ends in .html.")
    first, second = find_log(run), find_log(other) if other else None
    if not out and not second:
        check_own(first.parent, first)
    path = out or (second.with_name("comparison.html") if second else first.with_name(REPORT_NAME))
    with checking_logs_on_failure(first, second or first):
        write_report(read_tables(first), path, read_tables(second) if second else None)
    print(path)
