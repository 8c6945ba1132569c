"""`heatlog check`: validate a scenario and its fleet without running."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    scenario: Annotated[str, typer.Argument(help="A scenario file, or the name of a bundled one.")],
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one value. May be repeated.")
    ] = None,
    fleet: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A tracker workbook or fleet CSV. May be repeated.")
    ] = None,
) -> None:
    """Check a scenario and its fleet without running them."""
    from sim.fleet import load_fleet
    from sim.scenario import load_scenario
    from sim.scenario.summary import summary

    loaded = load_scenario(scenario, settings or ())
    print(summary(loaded, load_fleet(loaded, fleet or ())))
