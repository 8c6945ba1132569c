"""Doing what a page's blocks say. tests/test_manual.py follows the pages with this too."""

import io
import re
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from sim.cli import main
from tools.figures.errors import PageError

_FIRST_RECIPE = Path("runs/tariff-effect")  # whose base the later recipes reuse, as their page suggests


class Block(NamedTuple):
    language: str
    line: int  # the page's number for its first line
    text: str


class Quote(NamedTuple):
    """A line of a `text` block, and all that the commands before it printed."""

    line: int
    shown: str
    printed: str


class Followed(NamedTuple):
    commands: list[str]  # each one's first word after `heatlog`
    quotes: list[Quote]


def blocks(page: Path) -> list[Block]:
    text = page.read_text(encoding="utf-8")
    found = re.finditer(r"```(\w*)\n(.*?)```", text, re.DOTALL)
    return [Block(block[1], text.count("\n", 0, block.start(2)) + 1, block[2]) for block in found]


def quotes_output(page: Path) -> bool:
    return bool(re.search(r"\b(sh|python)\b.*\btext\b", " ".join(block.language for block in blocks(page))))


def follow(page: Path, folder: Path) -> Followed:
    """From top to bottom, in an empty folder."""
    done, printed, found = Followed([], []), "", blocks(page)
    with chdir(folder):
        for language, first, text in found:
            lines = {number: line for number, line in enumerate(text.splitlines(), first) if line}
            if language in ("yaml", "csv"):
                Path(lines[first].removeprefix("# ")).write_text(text, encoding="utf-8")
            elif language == "sh":
                printed = "".join(_run(line, f"{page}:{number}") for number, line in lines.items())
                done.commands.extend(line.split()[1] for line in lines.values())
            elif language == "python":
                with redirect_stdout(io.StringIO()) as out:
                    exec(text, {})
                printed = out.getvalue()
            elif language == "text":
                done.quotes.extend(Quote(number, line, printed) for number, line in lines.items())
            elif language != "console":
                raise PageError(f"{page}:{first - 1}: mark this block as yaml, csv, sh, python, text or console.")
    return done


def _run(line: str, place: str) -> str:
    program, *words = shlex.split(line, comments=True)
    if program != "heatlog":
        raise PageError(f"{place}: only `heatlog` is run. Put other commands in a `console` block.")
    if words[0] == "effect" and _FIRST_RECIPE.exists():
        words += ["--reuse", str(_FIRST_RECIPE)]
    code: object = 0
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main(words)
        except SystemExit as stop:
            code = stop.code or 0
    if code != int(words[0] == "diff") or "warning" in err.getvalue():
        raise PageError(f"{place}: `{line}` exited with {code}, and said:\n{err.getvalue()}")
    return out.getvalue()
