"""The two sides of an effect: their inputs, how those differ, and where the policy is at home."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from attrs import frozen
from msgspec.structs import replace

from events.errors import InputError, nearest
from events.inputs.fleet import Fleet
from events.inputs.policy import BorderPolicy
from events.inputs.scenario import Scenario
from events.inputs.values import Places
from sim.audit.differences import Difference, changed_inputs
from sim.engine.running import LAST_SEED, resolve
from sim.ensemble.study import Study, variant_of
from sim.inputs.fleet import load_fleet

WORLD = "World"
_MOST_SEEDS = 1000
_ALIKE = 0.8  # the overlap at which a named place stands for the countries of a policy
Source = str | Path | Scenario


@frozen
class Place:
    name: str
    countries: tuple[str, ...]


@frozen
class Sides:
    base: Study
    policy: Study
    names: tuple[str, str]  # never the same
    changes: tuple[Difference, ...]
    home: Place

    @property
    def world(self) -> Place:
        return Place(WORLD, tuple(sorted(self.base.scenario.countries)))

    @property
    def abroad(self) -> Place | None:
        others = tuple(sorted({*self.world.countries} - {*self.home.countries}))
        return Place("Elsewhere", others) if others else None

    def places(self) -> list[Place]:
        """The world, the blocs that both sides have, each country, and home if it is none of those."""
        base, policy = self.base.scenario, self.policy.scenario
        blocs = [Place(name, tuple(x)) for name, x in base.blocs.items() if policy.blocs.get(name) == x]
        found = [self.world, *blocs, *(Place(iso3, (iso3,)) for iso3 in self.world.countries)]
        return found if any(place.name == self.home.name for place in found) else [*found, self.home]


def sides_of(
    base: Source,
    policy: Source | None,
    *,
    settings: Sequence[str],
    seeds: int,
    place: str | None,
    until: int | None,
    fleet: Sequence[Path],
) -> Sides:
    """Read and check both sides, before anything runs."""
    if policy is None and not settings:
        raise InputError("There is no policy to try. Name a second scenario, or give --set KEY=VALUE.")
    if not 2 <= seeds <= _MOST_SEEDS:
        raise InputError(f"--seeds {seeds}: an interval needs from 2 to {_MOST_SEEDS:,}. Give one of those.")
    if any(setting.partition("=")[0].strip() == "seed" for setting in settings):
        raise InputError("--set seed: both sides run on the base's seeds. Change the seed in the base's file.")
    a = resolve(base, until=until)
    b = replace(resolve(base if policy is None else policy, until=until, settings=settings), seed=a.seed)
    _check_comparable(a, b, seeds)
    changes = tuple(changed_inputs(a, b))
    if not changes:
        raise InputError(f"'{a.name}' and the policy have the same inputs, so nothing would differ. Change one.")
    fleets = [(x, load_fleet(x, fleet)) for x in (a, b)]
    home = _named(a, place) if place else _home(a, b, changes, fleets[1][1])
    studies = [Study(x, (variant_of(1, {}, x, plants),), range(a.seed, a.seed + seeds)) for x, plants in fleets]
    names = a.name, f"{b.name} with changes" if b.name == a.name else b.name
    return Sides(studies[0], studies[1], names, changes, home)


def _check_comparable(a: Scenario, b: Scenario, seeds: int) -> None:
    if (a.start_year, a.end_year) != (b.start_year, b.end_year):
        spans = f"The base runs from {a.start_year} to {a.end_year}, and the policy from {b.start_year} to {b.end_year}"
        raise InputError(f"{spans}. Give them one start_year, and one end_year or --until.")
    if odd := sorted(a.countries.keys() ^ b.countries.keys()):
        raise InputError(f"Only one side has the country {odd[0]}. Give both the same countries.")
    if a.seed + seeds - 1 > LAST_SEED:
        raise InputError(f"--seeds {seeds}: from {a.seed} they pass {LAST_SEED}. Lower the base's seed.")


def _places(scenario: Scenario) -> dict[str, tuple[str, ...]]:
    names = [*scenario.countries, *scenario.blocs, *sorted({x.region for x in scenario.countries.values()})]
    return {WORLD: tuple(sorted(scenario.countries)), **{name: scenario.places().select(name) for name in names}}


def _named(scenario: Scenario, name: str) -> Place:
    places = _places(scenario)
    known = {x.name.casefold(): iso3 for iso3, x in scenario.countries.items()} | {x.casefold(): x for x in places}
    if (found := name if name in places else known.get(name.casefold())) is None:
        raise InputError(f"--place {name}: no such country, bloc or region. {nearest(name, places)}")
    return Place(found, places[found])


def _home(a: Scenario, b: Scenario, changes: Sequence[Difference], fleet: Fleet) -> Place:
    """The countries that the changes name, under the name of the place that is most like them."""
    touched = {iso3 for change in changes for iso3 in _touched(a, b, change)}
    touched = {*touched, *_pinned(a, b, fleet)} or set(a.countries)
    overlaps = {name: len(touched & {*x}) / len(touched | {*x}) for name, x in _places(a).items()}
    best = max(overlaps, key=overlaps.__getitem__)
    return _named(a, best) if overlaps[best] >= _ALIKE else Place("Home", tuple(sorted(touched)))


def _pinned(a: Scenario, b: Scenario, fleet: Fleet) -> Iterator[str]:
    """The countries of the plants, furnaces and sites that only one side pins."""
    ids = {pin.plant for pin in {*a.pins} ^ {*b.pins}}
    yield from (site.country for id, site in b.new_plants.sites.items() if id in ids)
    for plant in (*fleet.plants, *(project.plant for project in fleet.projects)):
        if ids & {plant.id, *(furnace.id for furnace in plant.furnaces)}:
            yield plant.country


def _touched(a: Scenario, b: Scenario, change: Difference) -> Iterator[str]:
    """A duty is at home with the importer, unless it is on exports to most of the world."""
    places, known = a.places(), _places(a)
    for scenario in (a, b):
        policies = {
            f"{section}.{name}": policy
            for section in ("tariffs", "quotas", "regional_limits", "carbon_borders", "subsidies", "mandates")
            for name, policy in getattr(scenario, section).items()
        } | {f"decisions.growth_bans.{name}": ban for name, ban in scenario.decisions.growth_bans.items()}
        for key, x in policies.items():
            if change.key == key or change.key.startswith(f"{key}."):
                own = scenario.places()
                yield from _imposed_by(own, x) if isinstance(x, BorderPolicy) else own.select(x.places)
    yield from (iso3 for part in change.key.split(".") for iso3 in known.get(part, ()))
    if any(isinstance(value, dict) and value.keys() & known.keys() for value in (change.a, change.b)):
        with suppress(InputError):  # a table whose keys only look like places
            before, after = places.spread(change.a or 0), places.spread(change.b or 0)
            yield from (iso3 for iso3 in a.countries if before.get(iso3) != after.get(iso3))


def _imposed_by(places: Places, policy: BorderPolicy) -> tuple[str, ...]:
    exporters, importers = places.select(policy.origin), places.select(policy.destination)
    return exporters if len(importers) > max(len(exporters), len(places.countries) / 2) else importers
