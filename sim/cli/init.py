"""`heatlog init`: an editable copy of a bundled scenario."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. No file in it is overwritten.")],
    source: Annotated[str, typer.Option("--from", metavar="NAME", help="The bundled scenario to copy.")] = "world",
) -> None:
    """Write an editable scenario with its tables."""
    from sim.inputs.scenario.copying import copy_bundled

    scenario, *others = copy_bundled(source, folder)
    word = f'"{scenario}"' if " " in str(scenario) else scenario
    print(f"Wrote {scenario} and {len(others)} more file{'s' * (len(others) != 1)}. Edit it, then:")
    print(f"  heatlog check {word}\n  heatlog run {word}")
