"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

RunPath: TypeAlias = Annotated[Path, typer.Argument(metavar="RUN", help="A run's folder, or its log.")]
AsJson: TypeAlias = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Settings: TypeAlias = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one value. May be repeated.")
]
Report: TypeAlias = Annotated[bool, typer.Option(help="Write report.html.")]
Verbosity: TypeAlias = Annotated[
    int, typer.Option("-v", "--verbose", count=True, show_default=False, help="Diagnostics on stderr; -vv for more.")
]
LogJson: TypeAlias = Annotated[bool, typer.Option("--log-json", help="Diagnostics as JSON lines. Implies -v.")]
ScenarioName: TypeAlias = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario in YAML or a workbook, or the name of a bundled one.")
]
FleetFiles: TypeAlias = Annotated[
    list[Path] | None, typer.Option("--fleet", metavar="FILE", help="A tracker workbook or fleet CSV. May be repeated.")
]
Until: TypeAlias = Annotated[int | None, typer.Option("--until", metavar="YEAR", help="End with this year.")]
Replace: TypeAlias = Annotated[bool, typer.Option("--replace", help="Take the place of an earlier run in --out.")]
