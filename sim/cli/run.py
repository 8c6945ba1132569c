"""`heatlog run`: simulate a scenario."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, LogJson, Report, Settings, Verbosity


def command(
    scenario: Annotated[str, typer.Argument(help="A scenario file, or the name of a bundled one.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run's folder. Default: runs/SCENARIO.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Keys every random draw.")] = None,
    until: Annotated[int | None, typer.Option(metavar="YEAR", help="End with this year.")] = None,
    settings: Settings = None,
    fleet: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A tracker workbook or fleet CSV. May be repeated.")
    ] = None,
    report: Report = True,
    as_json: AsJson = False,
    verbosity: Verbosity = 0,
    log_json: LogJson = False,
) -> None:
    """Simulate a scenario, and write its log, tables and report."""
    from sim.running import begin
    from sim.terminal.progress import watch

    watch(
        lambda: begin(scenario, out=out, seed=seed, until=until, settings=settings or (), fleet=fleet or ()),
        report=report,
        as_json=as_json,
        verbosity=verbosity,
        log_json=log_json,
    )
