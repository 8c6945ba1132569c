"""Policies that can never act. They are warned of, not refused: a child of a scenario may have ended one on purpose."""

from collections.abc import Iterator

from events.errors import nearest
from events.policy import Policy, Subsidy
from events.scenario import Scenario
from events.technology import Feed, Reductant, Technology
from events.values import select_names

_LAST_FORESEEN = 2050  # a run that is cut short says nothing of policies up to here


def idle_policies(s: Scenario) -> Iterator[str]:
    sections: dict[str, dict[str, Policy]] = {
        key: getattr(s, key)
        for key in ("tariffs", "quotas", "regional_limits", "carbon_borders", "subsidies", "mandates")
    }
    for section, policies in sections.items():
        for name, policy in policies.items():
            if policy.first_year > max(s.end_year, _LAST_FORESEEN):
                yield f"{section}.{name} is never in force: it begins in {policy.first_year}, after the last year."
    for name, tariff in s.tariffs.items():
        if not (tariff.usd_t or tariff.rate):
            yield f"tariffs.{name} charges nothing, as it has no rate or usd_t above 0."
    for name, subsidy in s.subsidies.items():
        if not (subsidy.amount or subsidy.share):
            yield f"subsidies.{name} pays nothing, as it has no amount or share."
        elif subsidy.kind == "energy" and not _is_used(s, subsidy):
            yield f"subsidies.{name} pays nothing, as none of its technologies uses {subsidy.carrier}."
    for name, border in s.carbon_borders.items():
        if len(s.places().select(border.places)) == len(s.countries):
            yield f"carbon_borders.{name} charges nothing, as every country is inside it."
    for carrier in s.energy:
        if not any(carrier in _carriers(technology) for technology in s.technologies.values()):
            hint = nearest(carrier, s.energy.keys() - {carrier})
            yield f"energy.{carrier} changes nothing, as no technology uses it. {hint}"


def _is_used(s: Scenario, subsidy: Subsidy) -> bool:
    return any(
        subsidy.carrier in _carriers(s.technologies[x]) for x in select_names(subsidy.technologies, s.technologies)
    )


def _carriers(technology: Technology) -> set[str]:
    parts: list[Technology | Feed | Reductant] = [
        technology,
        *technology.feeds.values(),
        *technology.reductants.values(),
    ]
    return {carrier for part in parts for carrier in part.energy}
