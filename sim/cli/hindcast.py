"""`heatlog hindcast`: run past years, and score the run against what happened."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, FleetFiles, Settings


def command(
    history: Annotated[Path, typer.Argument(metavar="HISTORY", help="A folder of statistics, or 'example'.")],
    start: Annotated[int, typer.Option("--from", metavar="YEAR", help="The first year, which is fitted.")],
    fleet: FleetFiles = None,
    real_fleet: Annotated[bool, typer.Option("--real-fleet", help="Furnaces come and go as they really did.")] = False,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Keys every random draw.")] = None,
    settings: Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run's folder. Default: runs/hindcast-YEAR.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run the world from a past year, and score it beside three naive rules."""
    import msgspec

    from sim.api import begin_hindcast, score_hindcast
    from sim.cli.terminal.hindcasts import print_score
    from sim.cli.terminal.notices import print_json
    from sim.cli.terminal.progress import carry_on
    from sim.process.diagnostics import configure

    configure()
    journal, past = begin_hindcast(history, start, fleet or (), real_fleet, seed, settings or (), out)
    done = score_hindcast(carry_on(journal, report=True, shown=True), past)
    if as_json:
        print_json(msgspec.to_builtins(done.score) | {"folder": str(done.run.folder), "digest": done.run.digest})
    else:
        print_score(done)
