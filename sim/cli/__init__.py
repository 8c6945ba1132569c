"""The command line. Each command is a module of this package with one function, `command`.

Command modules import only Typer at the top and the rest inside `command`, so that `--help` is quick.
"""

import atexit
import difflib
import gc
import importlib
import io
import os
import sys
from pathlib import Path

import typer

from events.errors import InputError
from sim.process.garbage import entry_point

COMMANDS = (
    "run", "check", "init", "schema", "fleet", "market", "replay", "verify", "diff", "explain",
    "resume", "fork", "export", "report", "serve", "budget", "ensemble", "effect", "hindcast",
)  # fmt: skip


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        help="Simulate world iron and steel. 'heatlog SCENARIO' is short for 'heatlog run SCENARIO'.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(lambda: None)
    for name in names:
        app.command(name)(entry_point(name, importlib.import_module(f"sim.cli.{name}").command))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: 0 on success, 1 when a check fails, 2 on bad input."""
    words = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow console encoding must not end a run
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and its threads stall when busy
    atexit.register(gc.freeze)  # spares the interpreter a last walk over everything that a run kept
    try:
        _dispatch(words)
    except InputError as error:
        _refuse(str(error))
    except MemoryError:
        _refuse("memory ran out. Give the process more, or use a smaller input.")
    except FileExistsError as error:  # raised by making a folder
        _refuse(f"{error.filename}: this is a file, where a folder is needed. Name another.")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _refuse(f"{place}{error.strerror or error}. Check the path, its rights and free space.")


def _refuse(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


def _dispatch(words: list[str]) -> None:
    if words == ["--version"]:
        from importlib.metadata import version

        print(f"heatlog {version('heatlog')}")
        sys.exit(0)
    if not words or words[0] in ("-h", "--help"):
        build_app()(words, prog_name="heatlog")
    elif words[0] in COMMANDS:
        build_app((words[0],))(words, prog_name="heatlog")
    else:
        _check_not_misspelt(words[0])
        build_app(("run",))(["run", *words], prog_name="heatlog")


def _check_not_misspelt(word: str) -> None:
    """Any other first word is a scenario, which would make a puzzle of a slip in a command."""
    close = difflib.get_close_matches(word.casefold(), COMMANDS, n=1, cutoff=0.78)
    if close and word.isalpha() and not any(Path(f"{word}{suffix}").exists() for suffix in ("", ".yaml", ".xlsx")):
        raise InputError(f"'{word}' is neither a command nor a scenario. Did you mean '{close[0]}'?")
