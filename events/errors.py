"""The errors that are the user's to mend, and the wording that they share."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place and the fix; commands exit with 2."""


class LogError(InputError):
    """A log that is damaged, locked or from a newer format."""

    def __init__(self, message: str, year: int | None = None) -> None:
        super().__init__(message)
        self.year = year


class DamagedLogError(LogError):
    """A log that is not as it was written. To `verify` this is a failed check, not bad input."""


def nearest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to `name`, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in sorted(valid)}
    if close := difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5):
        return f"Did you mean '{by_folded[close[0]]}'?"
    choices = list(by_folded.values())
    if not choices:
        return "None is defined."
    return f"Choose from: {', '.join(choices[:12])}{f' and {len(choices) - 12:,} more' if choices[12:] else ''}."
