"""`heatlog replay`: the state in any year, and the tables, from the log alone."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, RunPath


def command(
    run: RunPath,
    year: Annotated[int | None, typer.Option(metavar="YEAR", help="Default: the last one committed.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the CSV tables up to that year.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show the fleet, treasuries, prices and pipeline at the end of a year. Solves nothing."""
    from sim.audit.damage import checking_logs_on_failure
    from sim.audit.replaying import as_story, replay
    from sim.cli.terminal.notices import print_json, print_shortness

    with checking_logs_on_failure(run):
        snapshot = replay(run, year, out=out)
        if year is None:
            print_shortness(run, snapshot.year, snapshot.end_year)
        if as_json:
            print_json(snapshot)
        else:
            from sim.cli.terminal.stories import print_story

            print_story(as_story(snapshot))
        if out:
            typer.echo(f"Wrote the tables to {out}.", err=True)
