"""A scenario's values as arrays, with a row a country and a column a year."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.economics.finance import Array
from events.errors import InputError
from events.inputs.policy import Policy
from events.inputs.scenario import Scenario
from events.inputs.values import ByYear, Selector, Value


class Calendar:
    """The countries, and the years from the first to the last that a decision of the final year looks at."""

    def __init__(self, scenario: Scenario) -> None:
        self.places = scenario.places()
        self.countries = self.places.countries
        self.row = {country: row for row, country in enumerate(self.countries)}
        self.horizon = scenario.finance.construction_years + scenario.finance.lifetime_years
        self.first_year = scenario.start_year
        self.years = np.arange(scenario.start_year, scenario.end_year + self.horizon)

    def grid(self, value: Value, *, sparse: bool = False) -> Array:
        """A value by country and year. A country that is left out has none of a `sparse` one, and else is an error."""
        series = self.places.spread(value)
        if not sparse and (missing := [country for country in self.countries if country not in series]):
            raise InputError(f"A value has nothing for {missing[0]}. Add the country, or a `default`.")
        distinct = {id(one): one for one in series.values()}
        rows = {key: self._row(one) for key, one in distinct.items()}
        nothing = np.zeros(len(self.years))
        return np.array([rows[id(series[country])] if country in series else nothing for country in self.countries])

    def window(self, policy: Policy, places: Selector) -> Array:
        """One where and when a policy holds, else zero."""
        return np.outer(self.members(places), self.in_force(policy)).astype(float)

    def in_force(self, policy: Policy) -> NDArray[np.bool_]:
        """Whether a policy holds, by year."""
        return np.asarray((self.years >= policy.first_year) & (self.years <= policy.last_year))

    def members(self, places: Selector) -> NDArray[np.bool_]:
        members = np.zeros(len(self.countries), bool)
        members[list(map(self.row.__getitem__, self.places.select(places)))] = True
        return members

    def cell(self, country: str, year: int) -> tuple[int, int]:
        return self.row[country], year - self.first_year

    def by_country(self, grid: NDArray[Any], year: int) -> dict[str, Any]:
        return dict(zip(self.countries, grid[:, year - self.first_year].tolist(), strict=True))

    def ahead(self, year: int) -> slice:
        """The columns that a decision in this year looks at, its own first."""
        return slice(year - self.first_year, year - self.first_year + self.horizon)

    def path(self, series: ByYear, year: int) -> Array:
        """A series' values in the years that a decision in this year looks at."""
        return self._row(series)[self.ahead(year)]

    def _row(self, series: ByYear) -> Array:
        if not isinstance(series, dict):
            return np.full(len(self.years), float(series))
        years, values = zip(*sorted((int(year), value) for year, value in series.items()), strict=True)
        return np.array(np.interp(self.years, years, values))
