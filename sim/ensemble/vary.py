"""`--vary KEY=A,B,...`: the values of each key, and all their combinations."""

import itertools
import math
import re
from collections.abc import Sequence

from events.errors import InputError

MOST_VARIANTS = 10_000  # each is loaded and checked before anything runs

_TOKEN = re.compile(
    r"""
    (?:^|(?<=[,\[{:])) \s* (?: "(?:\\.|[^"\\])*" | '(?:''|[^'])*' )  # a quote counts only where a value begins
    | .
    """,
    re.VERBOSE | re.DOTALL,
)


def combinations(options: Sequence[str]) -> list[dict[str, str]]:
    """A value for each key, the last key changing fastest. No option gives one empty combination."""
    axes: dict[str, list[str]] = {}
    for option in options:
        key, values = _parse(option)
        if key in axes:
            raise InputError(f"--vary {key}: is given twice. List all its values in one --vary.")
        axes[key] = values
    if (count := math.prod(map(len, axes.values()))) > MOST_VARIANTS:
        raise InputError(f"--vary: {count:,} combinations are over the limit of {MOST_VARIANTS:,}. Split the study.")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _parse(option: str) -> tuple[str, list[str]]:
    key, equals, text = (part.strip() for part in option.partition("="))
    if not key or not equals:
        raise InputError(f"--vary {option}: write KEY=A,B,..., as in carbon.price_usd_t=50,100.")
    if key == "seed":
        raise InputError(f"--vary {option}: use --seeds N for how many seeds, and --set seed=N for the first.")
    values, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            values.append("")
        else:
            values[-1] += token
    if depth:
        raise InputError(f"--vary {option}: its brackets do not pair up. Put quotes round the whole option.")
    values = [value.strip() for value in values]
    if not all(values):
        raise InputError(f"--vary {option}: one of its values is blank. Remove the comma, or write null.")
    return key, values
