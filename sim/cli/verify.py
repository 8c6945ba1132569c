"""`heatlog verify`: is this log whole, unchanged and sound?"""

from typing import Annotated

import typer

from sim.cli.options import AsJson, RunPath


def command(
    run: RunPath,
    rerun: Annotated[bool, typer.Option("--rerun", help="Simulate again from the log's inputs, and compare.")] = False,
    as_json: AsJson = False,
) -> None:
    """Check the hash chain, the state digests and the conservation rules. Exits with 1 if any fails."""
    from sim.audit.verifying import as_text, verify
    from sim.cli.terminal.notices import print_json, printable

    verdict = verify(run, rerun=rerun)
    if as_json:
        print_json(verdict)
    else:
        print(printable(as_text(verdict)))
    raise typer.Exit(0 if verdict.ok else 1)
