"""Policies that can never act. They are warned of, not refused: a child of a scenario may have ended one on purpose."""

from collections.abc import Iterator

from events.errors import nearest
from events.inputs.policy import Policy, Subsidy
from events.inputs.scenario import Scenario
from events.inputs.technology import Feed, Reductant, Technology
from events.inputs.values import ever, select_names

_LAST_FORESEEN = 2050  # a run that is cut short says nothing of policies up to here
_FIRST_BUNDLED = 2025  # nor does a late start, of those that a parent ends before it


def idle_policies(s: Scenario) -> Iterator[str]:
    for section in ("tariffs", "quotas", "regional_limits", "carbon_borders", "subsidies", "mandates"):
        policies: dict[str, Policy] = getattr(s, section)
        for name, policy in policies.items():
            if policy.first_year > max(s.end_year, _LAST_FORESEEN):
                yield f"{section}.{name} is never in force: it begins in {policy.first_year}, after the last year."
            if policy.last_year < min(s.start_year, _FIRST_BUNDLED):
                yield f"{section}.{name} is never in force: it ends in {policy.last_year}, before the first year."
    for name, mandate in s.mandates.items():
        if not (ever(mandate.share) and ever(mandate.buy_out_usd_t)):
            yield f"mandates.{name} asks for nothing, as its share or its buy_out_usd_t is 0."
    for name, tariff in s.tariffs.items():
        if not (ever(tariff.usd_t) or ever(tariff.rate)):
            yield f"tariffs.{name} charges nothing, as it has no rate or usd_t above 0."
    for name, subsidy in s.subsidies.items():
        if not (subsidy.amount or subsidy.share):
            yield f"subsidies.{name} pays nothing, as it has no amount or share."
        elif subsidy.kind == "energy" and not _is_used(s, subsidy):
            yield f"subsidies.{name} pays nothing, as none of its technologies uses {subsidy.carrier}."
    prices = s.places().spread(s.carbon.price_usd_t)
    for name, border in s.carbon_borders.items():
        if len(s.places().select(border.places)) == len(s.countries):
            yield f"carbon_borders.{name} charges nothing, as every country is inside it."
        elif not ever(border.phase_in):
            yield f"carbon_borders.{name} charges nothing, as its phase_in is 0."
        elif not any(ever(prices[iso3]) for iso3 in s.places().select(border.places)):
            yield f"carbon_borders.{name} charges nothing, as no country inside it has a carbon price."
    for carrier in s.energy:
        if not any(carrier in _carriers(technology) for technology in s.technologies.values()):
            hint = nearest(carrier, s.energy.keys() - {carrier})
            yield f"energy.{carrier} changes nothing, as no technology uses it. {hint}"


def _is_used(s: Scenario, subsidy: Subsidy) -> bool:
    names = select_names(subsidy.technologies, s.technologies)
    return any(subsidy.carrier in _carriers(s.technologies[name]) for name in names)


def _carriers(technology: Technology) -> set[str]:
    parts: list[Feed | Reductant] = [*technology.feeds.values(), *technology.reductants.values()]
    return set(technology.energy).union(*(part.energy for part in parts))
