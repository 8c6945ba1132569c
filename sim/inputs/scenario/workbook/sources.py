"""Where each figure of a bundled scenario came from, as the comments in its files tell."""

import re
from functools import cache
from itertools import takewhile
from pathlib import Path

from sim.files.reading import read_text
from sim.inputs.scenario.origins import Origins
from sim.inputs.scenario.shapes import KeyPath

ESTIMATE = "Model-labelled estimate."
_OTHERWISE = "(Where no source is named, a model-labelled estimate.)"
_DEFAULT = "Heatlog's default."
_PLACE = re.compile(r"(.+?\.(?:yaml|csv)):([0-9]+)")
_TRAILING = re.compile(r"  # (.+)")


class Sources:
    def __init__(self, origins: Origins) -> None:
        self._origins = origins
        self._lines = cache(lambda file: read_text(Path(file)).split("\n"))

    def of(self, path: KeyPath) -> str:
        """A table's opening comment; or else the nearest comment on the key, or on a section that holds it."""
        if not self._origins.is_stated(path):
            return _DEFAULT
        for length in range(len(path), 0, -1):
            found = _PLACE.match(self._origins.where(path[:length]))
            assert found
            lines, number = self._lines(found[1]), int(found[2])
            if found[1].endswith(".csv"):
                return _comment(list(takewhile(_is_comment, lines))) or ESTIMATE
            above = list(takewhile(_is_comment, reversed(lines[: number - 1])))[::-1]
            if trailing := _TRAILING.search(lines[number - 1]):
                return f"{trailing[1]} {_OTHERWISE}"
            if above and length > 1:
                return f"{_comment(above)} {_OTHERWISE}"
        return ESTIMATE


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _comment(lines: list[str]) -> str:
    return " ".join(line.strip().removeprefix("#").strip() for line in lines).strip()
