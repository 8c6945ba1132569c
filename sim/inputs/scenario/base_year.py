"""The base year as it was. A scenario keeps what it needs of the one that describes that year, so it stands alone."""

from typing import Any

import msgspec
from msgspec.structs import replace

from events.inputs.scenario import Scenario

_CIRCUMSTANCES = (
    "countries", "blocs", "commodities", "energy", "technologies", "demand_mt", "supply", "transport", "market",
    "scale", "tariffs", "quotas", "regional_limits", "carbon", "carbon_borders", "co2_storage", "subsidies",
    "finance", "fuel_supply", "mandates",
)  # fmt: skip
"""The sections whose change is a what-if. The others say how the world behaves, and the fit follows them."""
_FIGURES = "figures"  # marks a base year whose statistics are not those of the scenario that it names
_TYPES = {field.name: field.type for field in msgspec.structs.fields(Scenario)}


def remembering(scenario: Scenario, described: Scenario | None) -> Scenario:
    """The scenario, keeping each section in which `described` differs; none if it describes its own base year."""
    if scenario.base_year is None:
        return scenario
    differing: dict[str, Any] = {}
    if described:
        differing = {
            key: getattr(described, key) for key in _CIRCUMSTANCES if getattr(described, key) != getattr(scenario, key)
        }
        if _figures(described) != _figures(scenario):
            differing[_FIGURES] = _figures(described)
    kept = {key: msgspec.json.encode(differing[key]).decode() for key in sorted(differing)}
    return replace(scenario, base_year=replace(scenario.base_year, as_it_was=kept))


def as_it_was(scenario: Scenario) -> Scenario:
    """The scenario under the circumstances of the one that describes its base year, with its own figures."""
    kept = scenario.base_year.as_it_was if scenario.base_year else {}
    sections = {key: msgspec.json.decode(text, type=_TYPES[key]) for key, text in kept.items() if key in _CIRCUMSTANCES}
    return replace(scenario, **sections)


def described_by(scenario: Scenario) -> Scenario | None:
    """The scenario that describes the base year, as far as `remembering` looks at it."""
    base = scenario.base_year
    if base is None or not base.scenario:
        return None
    if _FIGURES in base.as_it_was:
        figures = msgspec.json.decode(base.as_it_was[_FIGURES])
        base = figures and msgspec.convert(figures, type(base))
    return replace(as_it_was(scenario), base_year=base)


def has_own_figures(scenario: Scenario) -> bool:
    """Whether the statistics are the scenario's own. If they cannot be met, own ones are refused, inherited noted."""
    base = scenario.base_year
    return base is not None and (not base.scenario or _FIGURES in base.as_it_was)


def _figures(scenario: Scenario) -> dict[str, Any] | None:
    base = scenario.base_year
    return {"year": base.year, "statistics": base.statistics, "trade": base.trade} if base else None
