"""`heatlog explain`: the story of a furnace, plant or company."""

from typing import Annotated

import typer

from sim.cli.options import AsJson, RunPath


def command(
    run: RunPath,
    name: Annotated[str, typer.Argument(metavar="ID", help="An id, or part of a plant's or company's name.")],
    year: Annotated[int | None, typer.Option(metavar="YEAR", help="Default: its last year.")] = None,
    as_json: AsJson = False,
) -> None:
    """Tell what a furnace, plant or company made, paid and earned, what it weighed, and what stopped it."""
    from sim.audit.damage import checking_logs_on_failure
    from sim.audit.explain import story
    from sim.cli.terminal.notices import print_json
    from sim.cli.terminal.stories import print_story

    with checking_logs_on_failure(run):
        told = story(run, name, year)
        if as_json:
            print_json(told)
        else:
            print_story(told)
