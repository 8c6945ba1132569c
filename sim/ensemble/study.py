"""A study: its variants, each with fully resolved inputs, and the members that they make with its seeds."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
from attrs import field, frozen
from msgspec.structs import replace

from events.errors import InputError
from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario
from sim.engine.running import LAST_SEED, resolve
from sim.ensemble.vary import combinations
from sim.inputs.fleet import load_fleet
from sim.inputs.fleet.pins import check_pins
from sim.inputs.scenario.magnitudes import warn_of_doubts

MOST_MEMBERS = 1_000_000


def fingerprint(scenario: Scenario, fleet: Fleet) -> str:
    """SHA-256 of all the inputs but the seed."""
    return hashlib.sha256(msgspec.json.encode((replace(scenario, seed=0), fleet))).hexdigest()


def unpack(inputs: bytes) -> tuple[Scenario, Fleet]:
    return msgspec.json.decode(zlib.decompress(inputs), type=tuple[Scenario, Fleet])


@frozen
class Variant:
    """One combination of the varied values."""

    number: int  # from 1
    values: dict[str, str] = field(hash=False)  # by key, as typed
    fingerprint: str
    inputs: bytes = field(repr=False)  # for `unpack`: all that a worker needs

    @property
    def fleet(self) -> Fleet:
        return unpack(self.inputs)[1]

    @property
    def label(self) -> str:
        return ", ".join(f"{key}={value}" for key, value in self.values.items())


@frozen
class Member:
    variant: Variant
    seed: int

    @property
    def name(self) -> str:
        return f"v{self.variant.number}-seed{self.seed}"


@frozen
class Study:
    scenario: Scenario  # the first variant's
    variants: tuple[Variant, ...]
    seeds: range

    @property
    def size(self) -> int:
        return len(self.variants) * len(self.seeds)

    def members(self) -> Iterator[Member]:
        """The members seed by seed, so that a study cut short has covered its variants evenly."""
        return (Member(variant, seed) for seed in self.seeds for variant in self.variants)


def plan(
    source: str | Path | Scenario,
    *,
    seeds: int,
    vary: Sequence[str],
    until: int | None,
    settings: Sequence[str],
    fleet: Sequence[Path],
) -> Study:
    """Read and check the inputs of every combination, just as a plain run would."""
    choices = combinations(vary)
    most = MOST_MEMBERS // len(choices)
    if not 1 <= seeds <= most:
        raise InputError(f"--seeds {seeds}: give a number from 1 to {most:,}.")
    variants: dict[str, Variant] = {}
    for number, values in enumerate(choices, 1):
        variant = _variant(number, values, source, until, settings, fleet)
        if twin := variants.get(variant.fingerprint):
            raise InputError(f"--vary: {twin.label} and {variant.label} give the same inputs. Drop one.")
        variants[variant.fingerprint] = variant
    scenario, _ = unpack(next(iter(variants.values())).inputs)
    if scenario.seed + seeds - 1 > LAST_SEED:
        raise InputError(f"--seeds {seeds}: from {scenario.seed} they pass {LAST_SEED}. Start lower: --set seed=1.")
    return Study(scenario, tuple(variants.values()), range(scenario.seed, scenario.seed + seeds))


def _variant(
    number: int,
    values: dict[str, str],
    source: str | Path | Scenario,
    until: int | None,
    settings: Sequence[str],
    files: Sequence[Path],
) -> Variant:
    varied = [f"{key}={value}" for key, value in values.items()]
    try:
        scenario = resolve(source, until=until, settings=[*settings, *varied])
        fleet = load_fleet(scenario, files)
    except InputError as error:
        raise InputError(_blamed(str(error), varied)) from None
    return variant_of(number, values, scenario, fleet)


def variant_of(number: int, values: dict[str, str], scenario: Scenario, fleet: Fleet) -> Variant:
    check_pins(scenario, fleet)
    warn_of_doubts(scenario, fleet)
    return Variant(number, values, fingerprint(scenario, fleet), zlib.compress(msgspec.json.encode((scenario, fleet))))


def _blamed(message: str, varied: Sequence[str]) -> str:
    """An error that names `--vary` or the variant, as the loader takes every setting for a `--set`."""
    if any(message.startswith(f"--set {setting}:") for setting in varied):
        return "--vary" + message.removeprefix("--set")
    return f"{message} (In the variant {', '.join(varied)}.)" if varied else message
