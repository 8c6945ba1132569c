"""Output, price, emissions and trade in two runs: by year, by country and by technology."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum

import msgspec

from events.errors import InputError, nearest
from sim.results.tables import Tables
from sim.results.tables.rows import CountryRow, TechnologyRow


class Scope(msgspec.Struct, frozen=True):
    """The filters of a diff. An empty one lets all through."""

    countries: tuple[str, ...]
    technologies: tuple[str, ...]
    year: int | None

    @classmethod
    def of(cls, a: Tables, b: Tables, places: Sequence[str], technologies: Sequence[str], year: int | None) -> "Scope":
        groups: dict[str, set[str]] = defaultdict(set)
        for scenario in (a.state.scenario, b.state.scenario):
            for name, members in scenario.places().groups.items():
                groups[name] |= members
            for iso3, country in scenario.countries.items():
                groups.setdefault(country.name, {iso3})
        known = {name: {name} for tables in (a, b) for name in tables.state.scenario.technologies}
        return cls(_named("--country", places, groups), _named("--technology", technologies, known), year)

    def holds(self, year: int, countries: Iterable[str], technologies: Iterable[str]) -> bool:
        return (
            self.year in (None, year)
            and (not self.countries or any(iso3 in self.countries for iso3 in countries))
            and (not self.technologies or any(name in self.technologies for name in technologies))
        )


class Figures(msgspec.Struct, frozen=True):
    """A technology has no price or trade of its own. Several countries' price is their mean, weighted by demand."""

    steel_mt: float
    iron_mt: float
    co2_direct_mt: float
    steel_price_usd_t: float | None = None
    steel_imports_mt: float | None = None
    steel_exports_mt: float | None = None


class Change(msgspec.Struct, frozen=True):
    year: int
    name: str  # of the country or technology; empty for all in scope
    a: Figures | None  # none for a country that this run lacks
    b: Figures | None


def by_year(a: Tables, b: Tables, years: Sequence[int], scope: Scope) -> list[Change]:
    def figures(tables: Tables, year: int) -> Figures | None:
        found = _figures(*_rows(tables, year, scope))
        if found is None or scope.countries:
            return found
        world = next(row for row in tables.summary if row.year == year)
        return msgspec.structs.replace(found, steel_price_usd_t=world.steel_price_usd_t)

    return [Change(year, "", figures(a, year), figures(b, year)) for year in years]


def by_country(a: Tables, b: Tables, year: int, scope: Scope) -> list[Change]:
    def figures(tables: Tables) -> dict[str, Figures | None]:
        made, places = _rows(tables, year, scope)
        return {place.iso3: _figures([row for row in made if row.iso3 == place.iso3], [place]) for place in places}

    one, two = figures(a), figures(b)
    return _largest_first(Change(year, iso3, one.get(iso3), two.get(iso3)) for iso3 in one | two)


def by_technology(a: Tables, b: Tables, year: int, scope: Scope) -> list[Change]:
    (one, _), (two, _) = _rows(a, year, scope), _rows(b, year, scope)
    return _largest_first(
        Change(year, name, *(Figures(*_made([row for row in side if row.technology == name])) for side in (one, two)))
        for name in {row.technology for row in (*one, *two)}
    )


def _named(option: str, names: Sequence[str], groups: dict[str, set[str]]) -> tuple[str, ...]:
    folded, found = {name.casefold(): members for name, members in groups.items()}, set[str]()
    for name in [names] if isinstance(names, str) else names:
        if name.casefold() not in folded:
            raise InputError(f"{option} {name}: neither run has this. {nearest(name, groups)}")
        found |= groups.get(name) or folded[name.casefold()]
    return tuple(sorted(found))


def _rows(tables: Tables, year: int, scope: Scope) -> tuple[list[TechnologyRow], list[CountryRow]]:
    made = [row for row in tables.technologies if row.year == year and scope.holds(year, [row.iso3], [row.technology])]
    places = [row for row in tables.countries if row.year == year and scope.holds(year, [row.iso3], scope.technologies)]
    return made, places


def _made(rows: Sequence[TechnologyRow]) -> tuple[float, float, float]:
    steel, iron = (_total(row.output_mt for row in rows if row.product == product) for product in ("steel", "iron"))
    return steel, iron, _total(row.co2_direct_mt for row in rows)


def _figures(made: Sequence[TechnologyRow], places: Sequence[CountryRow]) -> Figures | None:
    if not places:
        return None
    priced = [(row.steel_price_usd_t, row.demand_mt) for row in places if row.steel_price_usd_t is not None]
    demand = fsum(mt for _, mt in priced)
    mean = round(fsum(usd * mt for usd, mt in priced) / demand, 2) if demand else None
    imports, exports = _total(row.steel_imports_mt for row in places), _total(row.steel_exports_mt for row in places)
    return Figures(*_made(made), places[0].steel_price_usd_t if len(places) == 1 else mean, imports, exports)


def _total(megatonnes: Iterable[float]) -> float:
    return round(fsum(megatonnes), 6)  # whole tonnes


def _largest_first(changes: Iterable[Change]) -> list[Change]:
    def size(change: Change) -> tuple[float, float, str]:
        a, b = change.a or Figures(0, 0, 0), change.b or Figures(0, 0, 0)
        moved = abs(a.steel_mt - b.steel_mt) + abs(a.iron_mt - b.iron_mt) + abs(a.co2_direct_mt - b.co2_direct_mt)
        return -moved, -abs((a.steel_price_usd_t or 0) - (b.steel_price_usd_t or 0)), change.name

    return sorted((change for change in changes if change.a != change.b), key=size)
