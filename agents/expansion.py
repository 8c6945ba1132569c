"""Expansion: at most one addition for each plant group and year."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from agents import gates
from agents.growth import Ground, Growth, Offer
from agents.outlook import Outlook
from agents.projects import Project, Valuer
from events.base import Event
from events.decisions import AddFurnaceGroup, Decline, Evidence, Gate
from events.state import Group, Plant, State

_RULED_OUT: tuple[Gate, ...] = ("not_allowed", "growth_ban")
_TELLING: tuple[Gate, ...] = ("unaffordable", "growth_ban")


class Addition(NamedTuple):
    """One furnace; or one that needs hot metal, after the furnace that would make it."""

    plant_id: str
    ground: Ground
    offers: tuple[Offer, ...]
    npv_usd: float

    def built(self) -> list[Project]:
        return [offer.project for offer in self.offers]

    def equity_usd(self, valuer: Valuer) -> int:
        return sum([valuer.equity_usd(offer.project) for offer in self.offers])


class Shortlist(NamedTuple):
    options: dict[str, Addition]  # by label: each affordable choice at its best plant
    dropped: dict[str, Gate]

    def evidence(self) -> Evidence:
        """What the scenario rules out is left out, as it is the same for every group of a country.

        Of the pairs, only the best is kept.
        """
        pairs = [label for label, option in self.options.items() if len(option.offers) > 1]
        best = max(pairs, key=lambda label: self.options[label].npv_usd, default="")
        shown = {label: option for label, option in self.options.items() if label == best or len(option.offers) == 1}
        return Evidence(
            npv_musd={label: gates.musd(option.npv_usd) for label, option in shown.items()},
            dropped=gates.by_gate({name: gate for name, gate in self.dropped.items() if gate not in _RULED_OUT}),
        )

    def why_empty(self) -> Gate:
        return next((gate for gate in _TELLING if gate in self.dropped.values()), "no_options")


def expand(group: Group, growth: Growth) -> Iterator[Event]:
    outlook = growth.outlook
    if not hosts(group, outlook.state):
        return
    best, gate, evidence = _choose(group, growth)
    if gate:
        yield Decline(year=outlook.year, agent_id=group.id, matter="expansion", gate=gate, evidence=evidence)
    elif best:
        yield from add(best, evidence, growth.valuer)


def hosts(group: Group, state: State) -> list[Plant]:
    """The group's plants that can take a furnace: those at work, the largest first."""
    sizes = {}
    for plant_id in group.plant_ids:
        furnaces = [state.furnaces[furnace_id] for furnace_id in state.plants[plant_id].furnace_ids]
        if size := sum([furnace.capacity_t for furnace in furnaces if furnace.status == "operating"]):
            sizes[plant_id] = size
    return [state.plants[plant_id] for plant_id in sorted(sizes, key=lambda plant_id: (-sizes[plant_id], plant_id))]


def shortlist(group: Group, growth: Growth) -> Shortlist:
    treasury_usd = growth.outlook.state.treasuries_usd[group.id]
    options: dict[str, Addition] = {}
    dropped: dict[str, Gate] = {}
    for label, candidate in _candidates(group, growth):
        if isinstance(candidate, str):
            dropped.setdefault(label, candidate)
        elif gate := gates.affordable(candidate.equity_usd(growth.valuer), treasury_usd):
            if len(candidate.offers) == 1:
                dropped[label] = gate
        elif label not in options or candidate.npv_usd > options[label].npv_usd:
            options[label] = candidate
    return Shortlist(options, {label: gate for label, gate in dropped.items() if label not in options})


def revalue(addition: Addition, growth: Growth) -> float:
    """An addition's NPV at other prices."""
    spot = growth.outlook.reach.spot(addition.plant_id)
    first, *second = (project.plan.technology for project in addition.built())
    offers = (
        growth.integrated(first, second[0], addition.ground) if second else [growth.offer(first, addition.ground, spot)]
    )
    return sum([offer.npv_usd for offer in offers or () if not isinstance(offer, str)])


def still_fed(addition: Addition, outlook: Outlook) -> Gate | None:
    first = addition.offers[0].project
    return gates.hot_metal(outlook, first.plan.technology, outlook.reach.spot(addition.plant_id), first.capacity_t)


def add(addition: Addition, evidence: Evidence, valuer: Valuer) -> Iterator[AddFurnaceGroup]:
    year, plant_id = valuer.outlook.year, addition.plant_id
    ids = [f"{plant_id}+{year}{suffix}" for suffix in (("a", "b") if len(addition.offers) > 1 else ("",))]
    for furnace_id, other_id, (project, npv_usd) in zip(ids, reversed(ids), addition.offers, strict=True):
        yield AddFurnaceGroup(
            year=year,
            furnace_id=furnace_id,
            plant_id=plant_id,
            matter="expansion",
            investment=valuer.investment(project, npv_usd),
            evidence=evidence if other_id == furnace_id else replace(evidence, partner_id=other_id),
        )


def _choose(group: Group, growth: Growth) -> tuple[Addition | None, Gate | None, Evidence]:
    outlook = growth.outlook
    if outlook.state.treasuries_usd[group.id] < 0:
        return None, "negative_treasury", Evidence()
    found = shortlist(group, growth)
    evidence = found.evidence()
    if not found.options:
        return None, found.why_empty(), evidence
    label, best = max(found.options.items(), key=lambda item: item[1].npv_usd)
    if best.npv_usd <= 0:
        return None, "no_profit", evidence
    gate, luck = gates.accepted(outlook, group.id, "expansion", best.equity_usd(growth.valuer), best.npv_usd)
    return best, gate or gates.build_limit(outlook, best.built()), replace(evidence, chosen=label, **luck)


def _candidates(group: Group, growth: Growth) -> Iterator[tuple[str, Addition | Gate]]:
    """Plants on like ground differ only in their spare hot metal, so the largest stands for the rest."""
    seen: set[Ground] = set()
    for plant in hosts(group, growth.outlook.state):
        spot = growth.outlook.reach.spot(plant.id)
        ground = growth.ground(spot)
        fresh = ground not in seen
        seen.add(ground)
        for technology, makers in growth.makers.items():
            if fresh or makers:
                offer = growth.offer(technology, ground, spot)
                yield (
                    technology,
                    offer if isinstance(offer, str) else Addition(plant.id, ground, (offer,), offer.npv_usd),
                )
            for maker in makers if fresh else ():
                if pair := growth.integrated(maker, technology, ground):
                    yield f"{maker} + {technology}", Addition(plant.id, ground, pair, pair[0].npv_usd + pair[1].npv_usd)
