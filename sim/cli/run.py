"""`heatlog run`: simulate a scenario."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, FleetFiles, LogJson, Replace, Report, ScenarioName, Settings, Until, Verbosity


def command(
    scenario: ScenarioName,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run's folder. Default: runs/SCENARIO.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Keys every random draw.")] = None,
    until: Until = None,
    settings: Settings = None,
    fleet: FleetFiles = None,
    report: Report = True,
    replace: Replace = False,
    as_json: AsJson = False,
    verbosity: Verbosity = 0,
    log_json: LogJson = False,
) -> None:
    """Simulate a scenario, and write its log, tables and report."""
    from sim.cli.terminal.progress import watch
    from sim.engine.running import begin

    opening = partial(
        begin, scenario, out=out, seed=seed, until=until, settings=settings or (), fleet=fleet or (), replace=replace
    )
    watch(opening, report=report, as_json=as_json, verbosity=verbosity, log_json=log_json)
