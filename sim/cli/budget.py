"""`heatlog budget`: solve a capital-budgeting problem written in LOGOS's XML."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson


def command(
    file: Annotated[Path | None, typer.Argument(help="A LOGOS XML file.", metavar="FILE.xml")] = None,
    input_file: Annotated[Path | None, typer.Option("-i", "--input", help="The same, as LOGOS takes it.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", "--out", help="The CSV to write. Default: FILE.csv, or none with --json."),
    ] = None,
    as_json: AsJson = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop then, with the best portfolio so far and its gap.")
    ] = None,
    mend: Annotated[bool, typer.Option(help="Among CVaR or robust optima, take the best expected NPV.")] = True,
    _debug: Annotated[bool, typer.Option("-D", hidden=True)] = False,  # LOGOS takes it, and does nothing with it
) -> None:
    """Choose and rank investments under budgets and uncertainty, from a LOGOS XML file."""
    import json

    from agents.budgeting import UnsolvedError
    from agents.budgeting.logos.table import logos_table
    from events.errors import InputError
    from sim.cli.terminal.budgets import as_document, print_tables
    from sim.files.writing import write_csv
    from sim.inputs.budget_file import check_output, solve_file

    source = file or input_file
    if source is None or (file and input_file):
        raise InputError("name one XML file: heatlog budget FILE.xml, or heatlog budget -i FILE.xml.")
    if output is None and not as_json and source.is_file():
        output = source.with_suffix(".csv")
    if output:
        check_output(output, source)
    try:
        problem, solution = solve_file(source, time_limit, mend)
    except UnsolvedError as error:
        typer.echo(f"error: {source}: {error}", err=True)
        raise typer.Exit(1) from None
    if as_json:
        typer.echo(json.dumps(as_document(problem, solution), indent=2))
    else:
        print_tables(problem, solution)
    if output:
        write_csv(output, *logos_table(problem, solution))
        typer.echo(f"Wrote {output}.", err=True)
