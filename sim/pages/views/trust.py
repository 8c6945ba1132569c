"""What every page says of how far to trust it."""

import functools

from sim.files.reading import read_table
from sim.inputs.scenario import bundled


@functools.cache
def how_far_to_trust() -> str:
    """The scores are those that the hindcasts of docs/validation.md gave."""
    table = read_table(bundled()["world"].parent / "history" / "scores.csv", ("from", "error_pct", "naive_pct"))
    scores = [
        f"{row.text('error_pct')}% from {row.text('from')} (the best naive rule: {row.text('naive_pct')}%)"
        for row in table.rows
    ]
    return (
        "In the bundled scenarios, a language model estimated the prices of fuel, power and scrap by country, the "
        "split of costs among furnaces, freight, the cost of capital, growth in demand by country, and how buyers and "
        "investors behave. They are anchored on public statistics, but nobody in the industry has checked them. "
        f"Run over the years to 2025, the world scenario missed countries' steel output by {' and '.join(scores)}."
    )
