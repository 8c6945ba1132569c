"""What differs between two runs: their inputs, where they part, who decided differently, and their results."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import msgspec

from events.errors import InputError
from events.inputs.fleet import Fleet
from sim.audit.differences import differing
from sim.audit.divergence import Divergence, divergences
from sim.audit.outcomes import Change, Scope, by_country, by_technology, by_year
from sim.audit.wording import spans
from sim.results.run import Run, open_run
from sim.results.tables import Tables

# In the order in which a year brings them about.
_PARTING = ("trade", "prices", "furnaces", "purchases", "hot_flows", "energy", "countries", "decisions", "owners")


class InputChange(msgspec.Struct, frozen=True):
    key: str
    a: Any  # None where there is no such entry
    b: Any
    from_year: int | None = None  # where a fork brings it


class Parting(msgspec.Struct, frozen=True):
    """The first row in which the runs differ."""

    year: int
    table: str
    a: dict[str, Any] | None
    b: dict[str, Any] | None


class Side(msgspec.Struct, frozen=True):
    log: str
    scenario: str
    first_year: int
    last_year: int
    digest: str


class Diff(msgspec.Struct, frozen=True):
    """`same`, `inputs` and `parting` are about the whole runs; the rest follows the filters."""

    same: bool
    a: Side
    b: Side
    inputs: list[InputChange]
    parting: Parting | None
    first_decision: Divergence | None
    scope: Scope
    decisions: list[Divergence]
    years: list[Change]
    countries: list[Change]  # in the year asked for, or else the last that both runs have; the largest first
    technologies: list[Change]
    warnings: list[str] = []


def diff(
    a: str | Path | Run,
    b: str | Path | Run,
    *,
    countries: Sequence[str] = (),
    technologies: Sequence[str] = (),
    year: int | None = None,
) -> Diff:
    """Set run `b` against run `a`. `countries` may name regions and blocs."""
    runs = open_run(a), open_run(b)
    sides = _side(runs[0]), _side(runs[1])
    one, two = runs[0].tables, runs[1].tables
    common = range(max(side.first_year for side in sides), min(side.last_year for side in sides) + 1)
    if year is not None and year not in common:
        shared = f"share {common[0]} to {common[-1]}" if common else "share no year"
        raise InputError(f"--year {year}: these runs {shared}. Give a year that both have.")
    scope = Scope.of(one, two, countries, technologies, year)
    inputs, parting, decided = list(_inputs(one, two)), _parting(one, two, common), divergences(one, two, common)
    years = list(common) if year is None else [year]
    return Diff(
        not inputs and parting is None and sides[0].last_year == sides[1].last_year,
        *sides,
        inputs=inputs,
        parting=parting,
        first_decision=decided[0] if decided else None,
        scope=scope,
        decisions=[found for found in decided if scope.holds(found.year, found.places, found.technologies)],
        years=by_year(one, two, years, scope),
        countries=by_country(one, two, years[-1], scope) if years else [],
        technologies=by_technology(one, two, years[-1], scope) if years else [],
        warnings=list(model_warnings(one, two)),
    )


def model_warnings(a: Tables, b: Tables) -> Iterator[str]:
    """A warning for each pair of different models that wrote years that both runs have."""
    one, two = ({row.year: model for row, model in zip(x.summary, x.models, strict=True)} for x in (a, b))
    pairs = {year: (one[year], two[year]) for year in one if year in two and one[year] != two[year]}
    for pair in dict.fromkeys(pairs.values()):
        years = spans(year for year in pairs if pairs[year] == pair)
        yield (
            f"Model {pair[0]} wrote {years} in A, and model {pair[1]} in B, so a change of rules may pass for the "
            "effect of their inputs. Run both anew, or fork both at the same year."
        )


def _side(run: Run) -> Side:
    if not (years := run.tables.summary):
        raise InputError(f"{run.log}: no year is committed yet, so there is nothing to compare. Resume it first.")
    log = str(run.log).encode(errors="replace").decode()
    return Side(log, run.scenario.name, years[0].year, years[-1].year, run.digest)


def _inputs(a: Tables, b: Tables) -> Iterator[InputChange]:
    """Each difference once, in the year from which it holds."""
    assert a.header and b.header
    first = min(a.header.year, b.header.year)
    before: dict[str, tuple[Any, Any]] = {}
    for year in sorted({first, *(fork.year for fork in (*a.forks, *b.forks))}):
        one, two = a.scenario_in(year), b.scenario_in(year)
        now = {difference.key: (difference.a, difference.b) for difference in differing(one, two)}
        since = year if year > first else None
        keys = sorted((key for key in now if now[key] != before.get(key)), key=("name", "description").__contains__)
        yield from (InputChange(key, *now[key], since) for key in keys)
        yield from (InputChange(key, "(as in B)", "(as in A)", since) for key in before if key not in now)
        before = now
    yield from _fleets(a.header.fleet, b.header.fleet)
    yield from (InputChange(f"versions.{key}", *pair) for key, *pair in differing(a.header.versions, b.header.versions))


def _fleets(a: Fleet, b: Fleet) -> Iterator[InputChange]:
    if a.source != b.source:
        yield InputChange("opening fleet", a.source, b.source)
    one, two = ({plant.id: plant for plant in fleet.plants} for fleet in (a, b))
    if one.keys() != two.keys():
        yield InputChange("plants in one run only", len(one.keys() - two.keys()), len(two.keys() - one.keys()))
    for name in sorted(one.keys() & two.keys()):
        if one[name] != two[name]:
            yield from (InputChange(f"plant {name}: {key}", *pair) for key, *pair in differing(one[name], two[name]))


def _parting(a: Tables, b: Tables, years: range) -> Parting | None:
    found = []
    for name in _PARTING:
        sides = ((row for row in getattr(tables, name) if row.year in years) for tables in (a, b))
        for rows in zip_longest(*sides):
            if rows[0] != rows[1]:
                year = min(row.year for row in rows if row)
                one, two = (row._asdict() if row and row.year == year else None for row in rows)
                found.append(Parting(year, name, one, two))
                break
    return min(found, key=lambda parting: parting.year, default=None)
