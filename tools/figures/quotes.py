"""Finding a quoted line in what a command printed, and giving it today's figures."""

import math
import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from tools.figures.errors import PageError
from tools.figures.examples import Quote

_MINUS = "\N{MINUS SIGN}"
_FIGURE = re.compile(rf"(?<![\w-])(?!20\d\d\b)([-+{_MINUS}]?\d(?:,?\d)*(?:\.\d+)?)")  # not a year, nor part of an id


def _pattern(shown: str) -> re.Pattern[str]:
    """The same words, however they are spaced or wrapped, with a group for each figure."""
    words = (r"\s+".join(map(re.escape, re.split(r"\s+", part))) for part in _FIGURE.split(shown.strip())[::2])
    return re.compile(rf"(?<!\w){_FIGURE.pattern.join(words)}(?!\w)")


def _value(figure: str) -> float:
    return float(figure.replace(",", "").replace(_MINUS, "-"))


def is_printed(shown: str, printed: str) -> bool:
    """The same words, and figures within a tenth."""
    quoted = _FIGURE.findall(shown)
    return any(
        all(math.isclose(_value(a), _value(b), rel_tol=0.1) for a, b in zip(quoted, found.groups(), strict=True))
        for found in _pattern(shown).finditer(printed)
    )


def requote(page: Path, quotes: Sequence[Quote]) -> None:
    """Where several printed lines have a quoted line's words, it is the first after the line quoted above it."""
    lines = page.read_text(encoding="utf-8").split("\n")
    for printed, excerpt in groupby(quotes, lambda quote: quote.printed):
        passed = 0
        for number, shown, _ in excerpt:
            pattern = _pattern(shown)
            if not (found := pattern.search(printed, passed) or pattern.search(printed)):
                advice = "Quote another, and mend the prose about it. The output was:"
                raise PageError(f"{page}:{number}: no printed line has the words of\n  {shown}\n{advice}\n{printed}")
            lines[number - 1], passed = _renewed(shown, found), found.end()
    page.write_text("\n".join(lines), encoding="utf-8", newline="\n")


def _renewed(shown: str, found: re.Match[str]) -> str:
    """A whole line is taken as printed, so that columns stay in line. A part of one keeps its own spacing."""
    before, after = found.string[: found.start()].rpartition("\n")[2], found.string[found.end() :].partition("\n")[0]
    if not (before + after).strip() and "\n" not in found[0]:
        return before + found[0]
    figures = iter(found.groups())
    return _FIGURE.sub(lambda _: next(figures), shown)
