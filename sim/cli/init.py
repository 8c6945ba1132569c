"""`heatlog init`: an editable copy of a bundled scenario."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. No file in it is overwritten.")],
    source: Annotated[str, typer.Option("--from", metavar="NAME", help="The bundled scenario to copy.")] = "world",
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write it as one Excel workbook.")] = False,
    changes: Annotated[
        bool, typer.Option("--changes", help="Write an empty workbook that extends it, to hold only your changes.")
    ] = False,
) -> None:
    """Write an editable scenario with its tables."""
    from sim.inputs.scenario.copying import copy_bundled, write_as_workbook

    scenario, *others = write_as_workbook(source, folder, changes) if xlsx or changes else copy_bundled(source, folder)
    word = f'"{scenario}"' if " " in str(scenario) else scenario
    more = f" and {len(others)} more file{'s' * (len(others) != 1)}" if others else ""
    print(f"Wrote {scenario}{more}. Edit it, then:")
    print(f"  heatlog check {word}\n  heatlog run {word}")
