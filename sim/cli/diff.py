"""`heatlog diff`: what differs between two runs, and why."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson


def command(
    a: Annotated[Path, typer.Argument(metavar="RUN_A", help="The baseline: a run's folder, or its log.")],
    b: Annotated[Path, typer.Argument(metavar="RUN_B", help="The run to set against it.")],
    country: Annotated[
        list[str] | None, typer.Option(metavar="PLACE", help="Only this country, region or bloc. May be repeated.")
    ] = None,
    technology: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this technology. May be repeated.")
    ] = None,
    year: Annotated[int | None, typer.Option(metavar="YEAR", help="Only this year.")] = None,
    top: Annotated[int, typer.Option(metavar="N", min=1, help="Rows in each table.")] = 3,
    everything: Annotated[bool, typer.Option("--all", help="Every row.")] = False,
    as_json: AsJson = False,
) -> None:
    """Compare two runs: inputs, where they part, who decided differently, and results. Exits with 1 if they differ."""
    from sim.audit.damage import checking_logs_on_failure
    from sim.audit.diff_story import as_story
    from sim.audit.diffing import diff
    from sim.cli.terminal.notices import print_json
    from sim.cli.terminal.stories import print_story

    with checking_logs_on_failure(a, b):
        found = diff(a, b, countries=country or (), technologies=technology or (), year=year)
        if as_json:
            print_json(found)
        else:
            print_story(as_story(found, None if everything else top))
    raise typer.Exit(0 if found.same else 1)
