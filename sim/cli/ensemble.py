"""`heatlog ensemble`: many runs of a scenario, on this machine or a cluster."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, FleetFiles, ScenarioName, Settings, Until


def command(
    scenario: ScenarioName,
    seeds: Annotated[int, typer.Option(metavar="N", help="Seeds for each variant, counting up from the scenario's.")],
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B,...", help="Try each value. Repeat it to cross keys.")
    ] = None,
    until: Until = None,
    settings: Settings = None,
    fleet: FleetFiles = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The study's folder. Default: runs/SCENARIO-ensemble.")
    ] = None,
    compact: Annotated[
        bool, typer.Option("--compact", help="Keep only each member's gzipped log and summary.csv.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run seeds crossed with varied values, and write percentiles and fan charts. Exits with 1 if a member fails."""
    from sim.cli.terminal.ensembles import as_document, print_results, watching
    from sim.cli.terminal.notices import print_json
    from sim.ensemble import run_ensemble

    with watching() as watcher:
        ensemble = run_ensemble(
            scenario, seeds=seeds, vary=vary or (), until=until, settings=settings or (), fleet=fleet or (),
            workers=workers, scheduler=scheduler, out=out, compact=compact, watcher=watcher,
        )  # fmt: skip
    if as_json:
        print_json(as_document(ensemble))
    else:
        print_results(ensemble)
    raise typer.Exit(1 if ensemble.errors else 0)
