"""What the rules look at: a year's events, the state before and after them, and the scenario's values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from attrs import frozen

from events.base import Event
from events.decisions import AddFurnaceGroup, ChangeTechnology, ExtendLife, ListProject, Renovate
from events.inputs.scenario import Scenario
from events.inputs.technology import Product, Technology
from events.inputs.values import ByYear, Value, in_year
from events.outcomes import FurnaceOperated
from events.state import Furnace, State

E = TypeVar("E", bound=Event)
Investing = Renovate | ExtendLife | ChangeTechnology | AddFurnaceGroup

MT = 1e6
HALF = 0.5  # the most that rounding moves one figure
ROUNDING_T = HALF + 0.1  # for tonnes, with the 1e-7 Mt to which HiGHS holds a row
_FLOAT = 1e-12  # of a figure: what double precision loses over a long sum


@frozen
class Opening:
    """The state at the end of the year before."""

    furnaces: dict[str, Furnace]
    treasuries_usd: dict[str, int]
    operations: dict[str, FurnaceOperated]
    projects: dict[str, ListProject]
    credits_t: dict[tuple[str, Product], int]
    losses_usd: dict[str, int]

    @classmethod
    def of(cls, state: State) -> "Opening":
        return cls(
            dict(state.furnaces),
            dict(state.treasuries_usd),
            dict(state.operations),
            dict(state.projects),
            dict(state.credits_t),
            dict(state.losses_usd),
        )


class Worked(NamedTuple):
    """A furnace's year, against its recipe."""

    books: FurnaceOperated
    furnace: Furnace
    technology: Technology
    scale: float  # of its energy use and emissions
    charge_t: dict[str, int]  # by feed, all of them


class Lookup:
    """A scenario's values by country and year."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.places = scenario.places()
        self._spread: dict[int, dict[str, ByYear]] = {}

    def spread(self, value: Value) -> dict[str, ByYear]:
        if id(value) not in self._spread:  # the scenario keeps its values alive, so their ids hold
            self._spread[id(value)] = self.places.spread(value)
        return self._spread[id(value)]


class Year:
    def __init__(self, opening: Opening, events: Sequence[Event], state: State, lookup: Lookup) -> None:
        self.opening, self.events, self.state, self.lookup = opening, events, state, lookup
        self.scenario, self.year = state.scenario, state.year
        self._values: dict[tuple[int, str], float] = {}

    def each(self, *kinds: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, kinds)]

    def value(self, value: Value, country: str) -> float:
        """A value that leaves a country out offers it none."""
        key = id(value), country
        if key not in self._values:
            self._values[key] = in_year(self.lookup.spread(value).get(country, 0.0), self.year)
        return self._values[key]

    @cached_property
    def worked(self) -> list[Worked]:
        return [self._worked(books) for books in self.each(FurnaceOperated)]

    @cached_property
    def offered(self) -> set[str]:
        """The commodities that anybody could sell. Recipes do without a flux that nobody can."""
        scenario, commodities = self.scenario, self.scenario.commodities
        supplied = {
            supply.commodity
            for supply in scenario.supply.values()
            if any(self.value(supply.capacity_mt, country) > 0 for country in scenario.countries)
        }
        running = {self.state.furnaces[books.furnace_id].technology for books in self.state.operations.values()}
        made = {x for name in running for feed in scenario.technologies[name].feeds.values() for x in feed.outputs}
        return supplied | made | {commodities[name].cold or name for name in made}

    @cached_property
    def terms(self) -> Counter[str]:
        """The most figures in one of each country's balances, with those that were rounded to nothing."""
        lanes = dict.fromkeys(self.scenario.countries, len(self.scenario.countries) + 2)
        return Counter(x.furnace.country for x in self.worked) + Counter(lanes)

    def _worked(self, books: FurnaceOperated) -> Worked:
        furnace, rule = self.state.furnaces[books.furnace_id], self.scenario.scale
        technology = self.scenario.technologies[furnace.technology]
        size = min(max(furnace.capacity_t / (rule.reference_mt * MT), 0.1), 10.0)
        charge = {name: books.inputs[name].t if name in books.inputs else 0 for name in technology.feeds}
        return Worked(books, furnace, technology, round(size**-rule.exponent, 2), charge)


def unequal(what: str, found: float, due: float, slack: float) -> Iterator[str]:
    if abs(found - due) > slack + _FLOAT * abs(due):
        yield f"{what} is {found:,.0f}, and should be {due:,.0f}"


def above(what: str, found: float, limit: float, slack: float) -> Iterator[str]:
    if found - limit > slack + _FLOAT * abs(limit):
        yield f"{what} is {found:,.0f}, above its limit of {limit:,.0f}"
