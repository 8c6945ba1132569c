"""What is being looked at: one run or two, in the whole world or in one place."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Protocol, TypeVar

from events.errors import InputError
from events.inputs.scenario import Scenario
from sim.pages.views import palette
from sim.pages.views.by_country import ByCountry
from sim.pages.views.figures import Key, Series, Values
from sim.pages.views.formats import span
from sim.pages.views.measures import PRICE, STEEL, Measure
from sim.results.tables import Tables
from sim.results.tables.rows import CountryRow, DecisionRow, EnergyRow, PlantRow, TechnologyRow, TradeRow

WORLD = ""
MOST_PARTS = 11


class Dated(Protocol):
    @property
    def year(self) -> int: ...


R = TypeVar("R", bound=Dated)


def rows_in(rows: Sequence[R], first: int, last: int | None = None) -> Sequence[R]:
    """A table's rows of one year, or of a span of years."""
    start = bisect_left(rows, first, key=lambda row: row.year)
    return rows[start : bisect_right(rows, last or first, key=lambda row: row.year)]


class Extract:
    """One run's rows for one place."""

    def __init__(self, tables: Tables, place: str, letter: str = "", filed: ByCountry | None = None) -> None:
        self.tables, self.place, self.letter, self.filed = tables, place, letter, filed or ByCountry(tables)
        self.scenario = scenario = tables.state.scenario
        self.name = f"{letter}: {scenario.name}" if letter else scenario.name
        self.summary = {row.year: row for row in tables.summary}
        self.members = frozenset(scenario.places().groups[place] if place else scenario.countries)

    @cached_property
    def countries(self) -> dict[int, list[CountryRow]]:
        rows = self.filed.rows("countries", self.members)
        return {year: list(rows_in(rows, year)) for year in self.summary}

    @cached_property
    def technologies(self) -> list[TechnologyRow]:
        return self.filed.rows("technologies", self.members)

    @cached_property
    def energy(self) -> list[EnergyRow]:
        return self.filed.rows("energy", self.members)

    @cached_property
    def trade(self) -> list[TradeRow]:
        """Trade that crosses a border to or from one of the place's countries."""
        return self.filed.rows("trade", self.members, lambda x: (x.origin, x.destination) * (x.origin != x.destination))

    @cached_property
    def plants(self) -> dict[str, PlantRow]:
        return {row.plant_id: row for row in self.filed.rows("plants", self.members)}

    @cached_property
    def decisions(self) -> list[DecisionRow]:
        """An owner's refusal to expand has no country, and counts wherever the owner has a plant."""
        owners = {f"owner {plant.owner_id}" for plant in self.plants.values()}
        return self.filed.rows("decisions", self.members | owners, lambda x: (x.iso3 or f"owner {x.owner_id}",))

    def read(self, measure: Measure, year: int) -> float | None:
        if year not in self.summary:
            return None
        if measure is PRICE and self.place == WORLD:  # it comes from the cost curve, and is no mean of countries
            return self.summary[year].steel_price_usd_t
        return measure.read(self.countries[year])

    def country(self, iso3: str) -> str:
        return self.scenario.countries[iso3].name if iso3 in self.scenario.countries else iso3

    def titled(self, title: str) -> str:
        return f"{title} \N{MIDDLE DOT} {self.name}" if self.letter else title


class Selection:
    """With two runs, every difference is the second less the first."""

    def __init__(
        self, tables: Tables, other: Tables | None = None, place: str = WORLD, filed: Sequence[ByCountry] = ()
    ) -> None:
        sides = [(tables, "A"), (other, "B")] if other else [(tables, "")]
        self.runs = [
            Extract(one, place, letter, filed[at] if filed else None) for at, (one, letter) in enumerate(sides)
        ]
        self.first, self.last, self.place = self.runs[0], self.runs[-1], place
        self.compares = other is not None
        scenarios = [run.scenario for run in self.runs]
        self.axis = tuple(range(min(s.start_year for s in scenarios), max(s.end_year for s in scenarios) + 1))
        self.years = [year for year in self.first.summary if year in self.last.summary]  # that every run has
        self.place_name = self.first.country(place) if place else "World"
        self.colours = palette.technology_colours(*scenarios)
        technologies = {name: t for scenario in reversed(scenarios) for name, t in scenario.technologies.items()}
        self.labels = {name: technologies[name].label or name for name in sorted(technologies)}

    def of_place(self, place: str) -> "Selection":
        other = self.last.tables if self.compares else None
        return Selection(self.first.tables, other, place, [run.filed for run in self.runs])

    def over_years(self, run: Extract, read: Callable[[int], float | None]) -> Values:
        return tuple(read(year) if year in run.summary else None for year in self.axis)

    def values(self, run: Extract, measure: Measure) -> Values:
        return self.over_years(run, lambda year: run.read(measure, year))

    def summed(self, run: Extract, amounts: Iterable[tuple[str, int, float]]) -> dict[str, Values]:
        """A yearly series of the amounts for each name, in the names' order, unless all its amounts are zero."""
        totals: dict[str, dict[int, float]] = {}
        for name, year, amount in amounts:
            if amount:
                if name not in totals:
                    totals[name] = dict.fromkeys(run.summary, 0.0)
                totals[name][year] += amount
        return {name: self.over_years(run, totals[name].get) for name in sorted(totals)}

    def by_technology(self, values: Mapping[str, Values]) -> tuple[Series, ...]:
        return tuple(Series(self.labels[name], self.colours[name], values[name]) for name in values)

    def technology_keys(self, names: Iterable[str]) -> list[Key]:
        return [Key(self.labels[name], self.colours[name], "dot") for name in sorted(set(names))]

    @cached_property
    def parts(self) -> dict[str, tuple[str, frozenset[str]]]:
        """The place's regions, or else its countries, each with a colour and its members: the largest maker first."""
        countries = {code: run.scenario.countries[code] for run in reversed(self.runs) for code in sorted(run.members)}
        by_region = len({country.region for country in countries.values()}) > 2
        members: dict[str, set[str]] = {}
        for code, country in countries.items():
            members.setdefault(country.region if by_region else country.name, set()).add(code)
        opening = next(iter(self.first.countries.values()), [])
        names = sorted(members, key=lambda n: (-(STEEL.read([r for r in opening if r.iso3 in members[n]]) or 0), n))
        parts = {n: (c, frozenset(members[n])) for n, c in zip(names[:MOST_PARTS], palette.CATEGORIES, strict=False)}
        rest = frozenset(code for name in names[MOST_PARTS:] for code in members[name])
        return parts | ({"All others": (palette.OTHER, rest)} if rest else {})

    def by_part(self, run: Extract, measure: Measure) -> tuple[Series, ...]:
        def values(members: frozenset[str]) -> Values:
            return self.over_years(
                run, lambda year: measure.read([r for r in run.countries[year] if r.iso3 in members])
            )

        return tuple(Series(name, colour, values(members)) for name, (colour, members) in self.parts.items())


def places(*scenarios: Scenario) -> dict[str, str]:
    """The places that all these scenarios have, with their names: the world, regions and blocs, then countries."""
    shared = frozenset.intersection(*(frozenset(scenario.places().groups) for scenario in scenarios))
    countries = scenarios[0].countries
    named = sorted((countries[code].name, code) for code in shared & countries.keys())
    groups = sorted(shared - countries.keys() - {name for name, _ in named})
    return {WORLD: "World", **{name: name for name in groups}, **{code: name for name, code in named}}


def check_comparable(tables: Tables, other: Tables) -> None:
    if not Selection(tables, other).years:
        spans = [span(t.summary[0].year, t.summary[-1].year) if t.summary else "no year" for t in (tables, other)]
        raise InputError(f"The runs have no year in common: one has {spans[0]}, the other {spans[1]}. Choose others.")
