"""`heatlog fork`: keep a run's history before a year, and continue with changed inputs."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, LogJson, Replace, Report, RunPath, Settings, Verbosity


def command(
    run: RunPath,
    at: Annotated[int, typer.Option(metavar="YEAR", help="The first year to simulate anew.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The new run's folder.")],
    settings: Settings = None,
    report: Report = True,
    replace: Replace = False,
    as_json: AsJson = False,
    verbosity: Verbosity = 0,
    log_json: LogJson = False,
) -> None:
    """Keep a run's history before a year, and continue with changed inputs."""
    from sim.audit.damage import checking_logs_on_failure
    from sim.audit.forking import branch
    from sim.cli.terminal.progress import watch

    with checking_logs_on_failure(run):
        opening = partial(branch, run, at, settings or (), out, replace)
        watch(opening, report=report, as_json=as_json, verbosity=verbosity, log_json=log_json)
