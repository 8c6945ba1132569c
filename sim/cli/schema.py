"""`heatlog schema`: what a scenario file may hold, for editors or for people."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    keys: Annotated[bool, typer.Option("--keys", help="List every key in Markdown instead.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write here. With --keys, a page keeps what is above its key reference."),
    ] = None,
) -> None:
    """Print the JSON Schema of scenario files."""
    from sim.files.ownership import check_replaceable, opens_with
    from sim.files.reading import read_text
    from sim.files.writing import replacing
    from sim.inputs.scenario.reference import HEADING, key_reference
    from sim.inputs.scenario.schema import schema_text

    text = key_reference() if keys else schema_text()
    if out is None:
        print(text, end="")
        return
    page, schema = rb".*(^|\n)%b\n(?!.*\n## )" % HEADING.encode(), rb'\{\n[^\n]*\n "title": "Heatlog scenario"'
    check_replaceable(out, opens_with(page if keys else schema))
    above = read_text(out).partition(HEADING)[0] if keys and out.is_file() else ""
    with replacing(out) as draft:
        draft.write_text(above + text, encoding="utf-8", newline="\n")
