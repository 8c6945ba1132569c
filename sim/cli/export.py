"""`heatlog export`: every table of a run, for other programs."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import RunPath


def command(
    run: RunPath,
    kind: Annotated[str, typer.Option("--format", metavar="csv|parquet|xlsx|iamc", help="What to write.")] = "csv",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: `export` in the run's folder.")] = None,
) -> None:
    """Write every table, with the decision metrics, as CSV, Parquet, an Excel workbook or IAMC time series."""
    from sim.audit.damage import checking_logs_on_failure
    from sim.cli.terminal.notices import print_shortness
    from sim.results.export.formats import export_run
    from sim.results.run import open_run

    with checking_logs_on_failure(run):
        opened = open_run(run)
        for path in export_run(opened, kind, out):
            print(path)
        print_shortness(run, opened.tables.state.year, opened.scenario.end_year)
