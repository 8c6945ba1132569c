"""What can go wrong in a market: a malformed case, or a solve that ends without an optimum."""

import difflib
from collections.abc import Iterable


class CaseError(ValueError):
    """A case that cannot be solved as written. The message gives the JSON path and the fix."""


class SolveError(RuntimeError):
    """A solve that did not end at an optimum. The message holds the diagnostics."""


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to `name`, or else the first few."""
    choices = sorted(valid)
    folded = [choice.casefold() for choice in choices]
    for match in difflib.get_close_matches(name.casefold(), folded, n=1):
        return f"Did you mean '{choices[folded.index(match)]}'?"
    return f"Known: {', '.join(choices[:12]) or 'none'}{', ...' * (len(choices) > 12)}."
