"""Colours that readers with any common colour blindness can tell apart."""

import re
from itertools import cycle

from events.inputs.scenario import Scenario

INK = "#1d2530"
MUTED = "#5d6875"
GRID = "#e6e8ec"
LAND = "#e9ebee"  # a country with no figure
FLOW = "#882255"
OTHER = "#b9bec6"

# Okabe and Ito's set, then Paul Tol's "muted" set.
BLUE, VERMILION, GREEN, ORANGE, PINK, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
CATEGORIES = (
    BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, "#332288", "#999933", "#882255", "#44aa99", "#ddcc77", "#aa4499",
)  # fmt: skip
RUNS = ("#332288", VERMILION)  # the first and the second of two runs
# Light enough for plants to stand out on them.
RISING = ("#fffbf0", "#fdf1d3", "#fbe3ae", "#f8d18c", "#f4bb72", "#eea262")
DIVERGING = ("#8c7fc9", "#b3a9e0", "#d9d2f3", "#faf8f4", "#fae3b8", "#f0bd74", "#db8245")


def technology_colours(*scenarios: Scenario) -> dict[str, str]:
    """The scenario's own colours, and unused ones for the rest. Where scenarios differ, the first holds."""
    stated = {name: t.colour for scenario in reversed(scenarios) for name, t in scenario.technologies.items()}
    given = {name: colour.lower() for name, colour in stated.items() if re.fullmatch("#[0-9a-fA-F]{6}", colour)}
    spare = cycle([colour for colour in CATEGORIES if colour not in given.values()] or CATEGORIES)
    return {name: given.get(name) or next(spare) for name in sorted(stated)}
