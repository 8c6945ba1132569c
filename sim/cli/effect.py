"""`heatlog effect`: what a policy does, and how sure that is."""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli.options import AsJson, FleetFiles, Until


def command(
    base: Annotated[
        str, typer.Argument(metavar="BASE", help="The scenario without the policy: a file or a bundled name.")
    ],
    policy: Annotated[
        str | None, typer.Argument(metavar="[POLICY]", help="The one with it. Default: BASE with --set.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change the policy side. May be repeated.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Pairs of runs. More give narrower intervals.")] = 6,
    place: Annotated[
        str | None, typer.Option(metavar="P", help="Home: a country, bloc or region. Default: where the policy holds.")
    ] = None,
    until: Until = None,
    fleet: FleetFiles = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: runs/POLICY-effect.")] = None,
    reuse: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Take the base's runs from this earlier effect or ensemble.")
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run a base and a policy on the same seeds, and say what differs, with 95% intervals."""
    from sim.cli.terminal.ensembles import watching
    from sim.cli.terminal.notices import print_json
    from sim.cli.terminal.stories import print_story
    from sim.ensemble.effects import effect
    from sim.ensemble.effects.running import FILES
    from sim.ensemble.effects.telling import cautions

    with watching() as watcher:
        found = effect(
            base, policy, settings=settings or (), seeds=seeds, place=place, until=until, fleet=fleet or (), out=out,
            reuse=reuse, workers=workers, scheduler=scheduler, watcher=watcher,
        )  # fmt: skip
    if as_json:
        print_json({"folder": str(found.folder).encode(errors="replace").decode(), **found.as_document()})
    else:
        print_story(found.story, [*cautions(found.sides), f"Wrote {found.folder}: {', '.join(FILES)}"])
