"""`heatlog serve`: the dashboard, on a live model or a saved run."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import FleetFiles, Settings


def command(
    source: Annotated[
        str, typer.Argument(metavar="[SCENARIO|RUN]", help="A scenario to run live, or a run's folder or log.")
    ] = "world",
    other: Annotated[Path | None, typer.Argument(metavar="[RUN]", help="A saved run to compare with.")] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default the first free one from 8765; 0 for any.")
    ] = None,
    settings: Settings = None,
    fleet: FleetFiles = None,
) -> None:
    """Open the dashboard on this machine: step a scenario, or look through a run."""
    from contextlib import suppress

    from events.errors import InputError
    from sim.inputs.fleet import load_fleet
    from sim.inputs.scenario import load_scenario
    from sim.pages.dashboard import saved, server
    from sim.pages.dashboard.plan import Plan
    from sim.pages.views.selection import check_comparable

    server.check_installed()
    other_log = str(saved.load(other.resolve()).log) if other else ""
    if saved.is_run(source):
        if settings or fleet:
            raise InputError(
                f"{source}: --set and --fleet cannot change a saved run. Serve its scenario, or `fork` it."
            )
        run = saved.load(source)
        if other_log:
            check_comparable(run.tables, saved.load(other_log).tables)
        launch = saved.Launch(log=str(run.log), other_log=other_log)
    else:
        load_fleet(load_scenario(source, settings or ()), fleet or ())  # bad input is refused here, not in the page
        launch = saved.Launch(Plan(source, tuple(settings or ()), tuple(map(str, fleet or ()))), other_log=other_log)
    with server.listen(port) as listener, suppress(KeyboardInterrupt):
        print(f"http://{server.HOST}:{listener.getsockname()[1]}", flush=True)
        typer.echo("Open that address in a browser. Ctrl+C stops the server.", err=True)
        server.serve(launch, listener)
