"""`heatlog fleet`: what a fleet file holds, and what reading it assumes."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson


def command(
    files: Annotated[
        list[Path] | None, typer.Argument(help="Tracker workbooks or fleet tables. With none, the scenario's fleet.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the plants as a fleet CSV, to edit and run.")] = None,
    as_json: AsJson = False,
    scenario: Annotated[str, typer.Option(help="The scenario whose routes and first year apply.")] = "world",
    as_of: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="Rebuild a past year's fleet, as it was known then, from unit dates."),
    ] = None,
) -> None:
    """Summarise a fleet: its plants and capacity, and what was assumed or skipped."""
    import msgspec

    from events.errors import InputError
    from sim.cli.terminal.notices import printable
    from sim.files.ownership import check_replaceable, is_as_stamped, stamp
    from sim.inputs.fleet.fleet_csv import write_fleet_table
    from sim.inputs.fleet.plants import assemble
    from sim.inputs.fleet.projects import dated
    from sim.inputs.fleet.sources import take_inventory
    from sim.inputs.fleet.summary import as_text, summarise
    from sim.inputs.fleet.tracker_past import EARLIEST
    from sim.inputs.scenario import amend, load_scenario
    from sim.inputs.scenario.positions import misplaced_plants

    files = files or []
    if out and out.resolve() in [path.resolve() for path in files]:
        raise InputError(f"{out}: --out would overwrite a file that is being read. Name another.")
    if out and out.suffix.casefold() in (".xlsx", ".xls"):
        raise InputError(f"{out}: --out writes CSV. Give it a name that ends in .csv.")
    if out:
        check_replaceable(out, is_as_stamped)
    rules = load_scenario(scenario)
    if as_of is not None:
        if not EARLIEST <= as_of <= rules.start_year:
            raise InputError(f"--as-of {as_of}: give a year from {EARLIEST} to {rules.start_year}.")
        rules = amend(rules, [f"start_year={as_of}", "fleet.as_of=first_year", "fleet.add_untracked=never"])
    inventory = take_inventory(rules, files)
    plants = assemble(rules, inventory.listed)
    summary = summarise(rules, inventory, plants, files)
    for doubt in misplaced_plants(rules, plants):
        typer.echo(f"warning: {printable(doubt)}", err=True)
    if out:
        write_fleet_table(out, plants, inventory.listed, dated(rules, inventory.announced))
        stamp(out)
        typer.echo(f"Wrote {summary.furnace_groups:,} furnace groups to {out}.", err=True)
    typer.echo(msgspec.json.format(msgspec.json.encode(summary)).decode() if as_json else as_text(summary))
