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
"""A change to one of these is a what-if. The other sections say how the world behaves, and the fit follows them."""
_FIGURES = "figures"  # marks a base year whose statistics are not those of the scenario that it names
_TYPES = {field.name: field.type for field in msgspec.structs.fields(Scenario)}


def remembering(scenario: Scenario, described: Scenario | None) -> Scenario:
    """With each section in which `described` differs from it; with none, if it describes its base year itself."""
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
    """As much of the scenario that it names as `remembering` looks at."""
    base = scenario.base_year
    if base is None or not base.scenario:
        return None
    if _FIGURES in base.as_it_was:
        figures = msgspec.json.decode(base.as_it_was[_FIGURES])
        base = figures and msgspec.convert(figures, type(base))
    return replace(as_it_was(scenario), base_year=base)


def has_own_figures(scenario: Scenario) -> bool:
    """Whether its author gave the statistics. Inherited ones that cannot be met are noted; one's own are refused."""
    base = scenario.base_year
    return base is not None and (not base.scenario or _FIGURES in base.as_it_was)


def _figures(scenario: Scenario) -> dict[str, Any] | None:
    base = scenario.base_year
    return {"year": base.year, "statistics": base.statistics, "trade": base.trade} if base else None
