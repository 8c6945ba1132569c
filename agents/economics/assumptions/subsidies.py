"""Subsidies: absolute or relative, added up, each within its window."""

import numpy as np
from attrs import frozen

from agents.economics.assumptions.calendar import Calendar
from agents.economics.finance import Array
from events.inputs.scenario import Scenario
from events.inputs.values import select_names


@frozen
class Subsidies:
    """All subsidies of one kind on one technology, by country and year."""

    amount: Array
    share: Array
    windows: dict[str, Array]  # by subsidy

    def at(self, cell: tuple[int, int], value: float, floor: float = 0.0) -> float:
        """A figure after subsidies. The floor stops a subsidy; it never raises a figure that began below it."""
        if not self.windows:
            return value
        return max(float(value * (1 - self.share[cell]) - self.amount[cell]), min(floor, value))

    def on(self, values: Array) -> Array:
        return np.maximum(values * (1 - self.share) - self.amount, 0.0)

    def names(self, row: int, columns: int | slice) -> list[str]:
        return [name for name, window in self.windows.items() if window[row, columns].any()]


def subsidies_on(
    scenario: Scenario, calendar: Calendar, technology: str, kind: str, carrier: str | None = None
) -> Subsidies:
    windows = {
        name: calendar.window(subsidy, subsidy.places)
        for name, subsidy in scenario.subsidies.items()
        if subsidy.kind == kind
        and (kind != "energy" or subsidy.carrier == carrier)
        and technology in select_names(subsidy.technologies, scenario.technologies)
    }
    nothing = np.broadcast_to(0.0, (len(calendar.countries), len(calendar.years)))
    return Subsidies(
        amount=sum((window * scenario.subsidies[name].amount for name, window in windows.items()), nothing),
        share=sum((window * scenario.subsidies[name].share for name, window in windows.items()), nothing),
        windows=windows,
    )
