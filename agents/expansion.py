"""Expansion: at most one addition for each plant group and year."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from agents import gates
from agents.growth import Choice, Ground, Growth
from agents.projects import Valuer
from events.base import Event
from events.decisions import AddFurnaceGroup, Decline, Evidence, Gate
from events.state import Group, Plant, State

_RULED_OUT: tuple[Gate, ...] = ("not_allowed", "growth_ban")
_TELLING: tuple[Gate, ...] = ("unaffordable", "growth_ban")


class Addition(Struct, frozen=True):
    plant_id: str
    ground: Ground
    choice: Choice
    npv_usd: float  # the choice's; in a portfolio, its mean over the futures


class Shortlist(Struct, frozen=True):
    options: dict[str, Addition]  # by label: each affordable choice at its best plant
    dropped: dict[str, Gate]

    def evidence(self) -> Evidence:
        """What the scenario rules out is left out, as it is the same for every group of a country.

        Of the pairs, only the best is kept.
        """
        pairs = [label for label, option in self.options.items() if len(option.choice.offers) > 1]
        best = max(pairs, key=lambda label: self.options[label].npv_usd, default="")
        shown = {
            label: option for label, option in self.options.items() if label == best or len(option.choice.offers) == 1
        }
        return Evidence(
            npv_musd={label: gates.musd(option.npv_usd) for label, option in shown.items()},
            dropped=gates.by_gate({name: gate for name, gate in self.dropped.items() if gate not in _RULED_OUT}),
        )

    def why_empty(self) -> Gate:
        return next((gate for gate in _TELLING if gate in self.dropped.values()), "no_options")


def expand(group: Group, growth: Growth) -> Iterator[Event]:
    outlook = growth.outlook
    if not (plants := hosts(group, outlook.state)):
        return
    best, gate, evidence = _choose(group, plants, growth)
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


def shortlist(plants: Sequence[Plant], treasury_usd: int, growth: Growth) -> Shortlist:
    options: dict[str, Addition] = {}
    dropped: dict[str, Gate] = {}
    for plant, ground, choices in _choices(plants, growth):
        for choice in choices:
            label = choice.label
            if gate := choice.gate or spare_hot_metal(choice, plant.id, growth):
                dropped.setdefault(label, gate)
            elif gate := gates.affordable(choice.equity_usd, treasury_usd):
                if len(choice.offers) == 1:
                    dropped[label] = gate
            elif label not in options or choice.npv_usd > options[label].npv_usd:
                options[label] = Addition(plant.id, ground, choice, choice.npv_usd)
    return Shortlist(options, {label: gate for label, gate in dropped.items() if label not in options})


def revalue(addition: Addition, growth: Growth) -> float:
    """An addition's NPV at other prices."""
    return growth.choices(addition.ground)[addition.choice.label].npv_usd


def add(addition: Addition, evidence: Evidence, valuer: Valuer) -> Iterator[AddFurnaceGroup]:
    year, plant_id = valuer.outlook.year, addition.plant_id
    ids = [f"{plant_id}+{year}{suffix}" for suffix in (("a", "b") if len(addition.choice.offers) > 1 else ("",))]
    for furnace_id, other_id, (project, npv_usd) in zip(ids, reversed(ids), addition.choice.offers, strict=True):
        yield AddFurnaceGroup(
            year=year,
            furnace_id=furnace_id,
            plant_id=plant_id,
            matter="expansion",
            investment=valuer.investment(project, npv_usd),
            evidence=evidence if other_id == furnace_id else replace(evidence, partner_id=other_id),
        )


def _choose(group: Group, plants: Sequence[Plant], growth: Growth) -> tuple[Addition | None, Gate | None, Evidence]:
    outlook = growth.outlook
    if (treasury_usd := outlook.state.treasuries_usd[group.id]) < 0:
        return None, "negative_treasury", Evidence()
    found = shortlist(plants, treasury_usd, growth)
    evidence = found.evidence()
    if not found.options:
        return None, found.why_empty(), evidence
    label, best = max(found.options.items(), key=lambda item: item[1].npv_usd)
    if best.npv_usd <= 0:
        return None, "no_profit", evidence
    gate, luck = gates.accepted(outlook, group.id, "expansion", best.choice.equity_usd, best.npv_usd)
    return best, gate or gates.build_limit(outlook, best.choice.built()), replace(evidence, chosen=label, **luck)


def _choices(plants: Sequence[Plant], growth: Growth) -> Iterator[tuple[Plant, Ground, Iterable[Choice]]]:
    """Plants on like ground differ only in their spare hot metal, so the largest stands for the rest."""
    seen: dict[Ground, list[Choice]] = {}
    for plant in plants:
        ground = growth.ground(growth.outlook.reach.spot(plant.id))
        if ground in seen:
            yield plant, ground, seen[ground]
        else:
            choices = growth.choices(ground)
            seen[ground] = [choices[technology] for technology, makers in growth.makers.items() if makers]
            yield plant, ground, choices.values()


def spare_hot_metal(choice: Choice, plant_id: str, growth: Growth) -> Gate | None:
    """A user of hot metal that comes without its own maker must find enough in reach."""
    if not growth.makers.get(choice.label):
        return None
    return gates.hot_metal(growth.outlook, choice.label, growth.outlook.reach.spot(plant_id), growth.unit_t)
