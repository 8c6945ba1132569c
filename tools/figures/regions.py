"""The generated regions of a page: what stands between `<!--fig:NAME-->` and `<!--/fig-->`."""

import re
from collections.abc import Mapping
from pathlib import Path

from tools.figures.errors import PageError


def fill(page: Path, regions: Mapping[str, str]) -> None:
    """Rewrite these regions, or none if the page lacks one. A text of several lines is a block; others are inline."""
    text = page.read_text(encoding="utf-8")
    for name, content in regions.items():
        opening, is_block = f"<!--fig:{name}-->", "\n" in content
        places = list(re.finditer(rf"(?<={re.escape(opening)})(?:(?!<!--fig:).)*?(?=<!--/fig-->)", text, re.DOTALL))
        if not places or len(places) != text.count(opening):
            raise PageError(f"{page}: it needs {opening}, closed by <!--/fig-->.")
        for place in reversed(places):
            above = text[: place.start() - len(opening)].split("\n")
            if is_block == bool(above[-1].strip(" -")):  # Markdown takes a line that opens with a comment as HTML
                rule = "needs a line of its own" if is_block else "may not open a line, as it is inline"
                raise PageError(f"{page}:{len(above)}: {opening} {rule}.")
            text = text[: place.start()] + (f"\n\n{content}\n\n" if is_block else content) + text[place.end() :]
    page.write_text(text, encoding="utf-8", newline="\n")
