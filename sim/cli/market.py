"""`heatlog market`: clear one year's market from a case file."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    file: Annotated[Path, typer.Argument(metavar="CASE.json", help="A market case.")],
    engine: Annotated[str, typer.Option(help="hubs, reference or clustered.")] = "hubs",
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON document, with bills and trade.")] = False,
    prices: Annotated[bool, typer.Option("--prices", help="Add marginal prices by country.")] = False,
    ceiling: Annotated[float, typer.Option(help="The value of unmet demand for --prices, USD/t.")] = 1500.0,
    export: Annotated[Path | None, typer.Option(help="Write the arc-by-arc LP to this .lp or .mps file.")] = None,
) -> None:
    """Clear one year's market. Exits with 1 if the solve or its audit fails."""
    import json

    from events.errors import InputError, nearest
    from markets.clearing import ENGINES, clear
    from markets.errors import CaseError, SolveError
    from markets.propagation import propagate
    from sim.cli.terminal.markets import as_data, as_text
    from sim.inputs.market_file import check_export, export_case, read_case

    if engine not in ENGINES:
        raise InputError(f"--engine: unknown engine '{engine}'. {nearest(engine, ENGINES)}")
    if export:
        check_export(export, file)
    case = read_case(file)
    try:
        clearing = clear(case, engine, price_ceiling=ceiling if prices else None)
        if export:
            export_case(case, export)
            typer.echo(f"Wrote {export}.", err=True)
    except CaseError as error:
        raise InputError(f"{file}: {error}") from None
    except SolveError as error:
        typer.echo(f"error: {file}: {error}", err=True)
        raise typer.Exit(1) from None
    for warning in clearing.warnings:
        typer.echo(f"warning: {warning}", err=True)
    chain = propagate(case, clearing)
    typer.echo(json.dumps(as_data(clearing, chain)) if as_json else as_text(clearing, chain))
    raise typer.Exit(1 if clearing.audit.violations else 0)
