"""Years that a fleet file leaves open, spread by a hash so that adding a plant changes no other."""

import hashlib

from events.inputs.scenario import Scenario


def draw(seed: int, *key: object) -> float:
    """A number in [0, 1) that depends on the seed and the key alone."""
    digest = hashlib.blake2b("\x1f".join(map(str, (seed, *key))).encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48


def past_start(scenario: Scenario, plant_id: str) -> int:
    """A start year within one lifetime up to the first year. A plant's furnaces share it."""
    return scenario.start_year - int(draw(scenario.fleet.seed, plant_id, "age") * scenario.finance.lifetime_years)


def future_start(scenario: Scenario, plant_id: str) -> int:
    """A start year within one construction time after the first year."""
    wait = draw(scenario.fleet.seed, plant_id, "completion") * scenario.finance.construction_years
    return scenario.start_year + 1 + int(wait)


def retirement(scenario: Scenario, plant_id: str) -> int | None:
    """The last year of capacity that is to retire at no stated date, if the scenario has it retire."""
    years = scenario.fleet.undated_retirement_years
    return scenario.start_year + int(draw(scenario.fleet.seed, plant_id, "retirement") * years) if years else None
