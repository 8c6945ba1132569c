"""Laying out a story with Rich."""

from collections.abc import Sequence

from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from sim.audit.story import Cell, Story, Table
from sim.cli.terminal.notices import printable

_PIPE_WIDTH = 120  # where there is no terminal to ask
_MOST_DECIMALS = 3


def print_story(story: Story, closing: Sequence[str] = ()) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH
    console.print(_text(story.title, "bold"), soft_wrap=True)
    for paragraph in story.paragraphs:
        console.print(_text(paragraph))
    for table in story.tables:
        console.print()
        console.print(_text(table.title, "bold"))
        _print_grid(console, table)
        if table.note:
            console.print(_text(table.note, "dim"))
    if closing:
        console.print()
    for line in closing:
        console.print(_text(line), soft_wrap=True)  # a path or a digest stays in one piece


def _print_grid(console: Console, table: Table) -> None:
    """Words wrap to fit. Figures never do: a table that cannot fit runs over the edge."""
    grid = Grid(box=None, pad_edge=False, header_style="underline")
    columns = list(zip(*table.rows, strict=True))
    texts, least = [_formatted(cells) for cells in columns], 0
    for heading, cells, shown in zip(table.columns, columns, texts, strict=True):
        figures = all(not isinstance(cell, str) for cell in cells)
        width = max(len(word) for text in (heading, *shown) for word in text.split() or [""])
        width = width if figures else min(width, 24)
        grid.add_column(_text(heading), justify="right" if figures else "left", overflow="fold", min_width=width)
        least += width + 2
    for row in zip(*texts, strict=True):
        grid.add_row(*map(_text, row))
    usual, console.width = console.width, max(console.width, least)
    console.print(grid, crop=False)
    console.width = usual


def _formatted(cells: Sequence[Cell]) -> list[str]:
    """A column's amounts share the fewest decimals that show them all."""
    amounts = [cell for cell in cells if isinstance(cell, float)]
    decimals = next((n for n in range(_MOST_DECIMALS) if all(round(x, n) == x for x in amounts)), _MOST_DECIMALS)
    return ["" if x is None else f"{x + 0.0:,.{decimals}f}" if isinstance(x, float) else str(x) for x in cells]


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)
