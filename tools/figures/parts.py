"""The parts of `make figures`, and running them in turn."""

import sys
import time
from collections.abc import Callable, Mapping
from functools import partial

from benchmarks.tables import TABLES
from tools.figures import hindcasts, keys, pages, performance, validation
from tools.figures.errors import Absent, PageError
from tools.figures.examples import quotes_output
from tools.figures.sources import DOCS, README, Workspace

Part = Callable[[Workspace], bool]  # rewrites its figures, and says whether they keep their bands and limits


def all_parts() -> dict[str, Part]:
    """The hindcast precedes the pages, as a report quotes its scores. The benchmarks come last."""
    quoting = filter(quotes_output, [README, *sorted(DOCS.rglob("*.md"))])
    return {
        "keys": keys.refresh,
        "hindcast": hindcasts.refresh,
        **{f"quotes:{page.stem.lower()}": partial(pages.refresh, page) for page in quoting},
        "validate": validation.refresh,
        **{f"bench:{name}": partial(performance.refresh, name) for name in TABLES},
    }


def run(parts: Mapping[str, Part], work: Workspace) -> int:
    """Gives the exit code. A miss is written into its page and the rest go on; a page that must be edited stops all."""
    missed = []
    for name, part in parts.items():
        print(f"\n== {name}", flush=True)
        start = time.perf_counter()
        try:
            passed = part(work)
        except Absent as reason:
            print(f"{name}: {reason}, so what needs that is left as it is.", flush=True)
            continue
        except PageError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        print(f"{name}: {'done' if passed else 'MISSED'}, in {time.perf_counter() - start:.0f} s", flush=True)
        missed += [] if passed else [name]
    print(f"\nOutside a band or limit: {', '.join(missed) or 'none'}.")
    return 1 if missed else 0
