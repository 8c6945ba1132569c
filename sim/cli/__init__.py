"""The command line. Each command is a module of this package with one function, `command`.

Command modules import only Typer at the top and the rest inside `command`, so that `--help` is quick.
"""

import importlib
import io
import sys
from pathlib import Path

import typer

from events.errors import InputError

COMMANDS = (
    "run", "check", "init", "schema", "fleet", "market", "replay", "verify", "diff", "explain",
    "resume", "fork", "export", "report", "serve", "budget", "ensemble",
)  # fmt: skip


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Simulate world iron and steel. 'heatlog SCENARIO' is short for 'heatlog run SCENARIO'.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(lambda: None)
    for name in COMMANDS:
        if (Path(__file__).parent / f"{name}.py").exists():
            app.command(name)(importlib.import_module(f"sim.cli.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: 0 on success, 1 when a check fails, 2 on bad input."""
    words = sys.argv[1:] if arguments is None else arguments
    if words and words[0] not in (*COMMANDS, "-h", "--help"):
        words = ["run", *words]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow console encoding must not end a run
    try:
        build_app()(words, prog_name="heatlog")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}. Check the path, its rights and free space.", file=sys.stderr)
        sys.exit(2)
