"""Expansion: at most one new furnace for each plant group and year."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from agents import gates
from agents.growth import Ground, Growth
from agents.projects import Project, Valuer
from events.base import Event
from events.decisions import AddFurnaceGroup, Decline, Evidence, Gate
from events.state import Group, Plant, State


class Addition(NamedTuple):
    plant_id: str
    project: Project
    npv_usd: float


def hosts(group: Group, state: State) -> list[Plant]:
    """The group's plants that can take a furnace: those at work, the largest first."""
    sizes = {}
    for plant_id in group.plant_ids:
        furnaces = [state.furnaces[furnace_id] for furnace_id in state.plants[plant_id].furnace_ids]
        if size := sum([furnace.capacity_t for furnace in furnaces if furnace.status == "operating"]):
            sizes[plant_id] = size
    return [state.plants[plant_id] for plant_id in sorted(sizes, key=lambda plant_id: (-sizes[plant_id], plant_id))]


def additions(group: Group, growth: Growth) -> tuple[dict[str, Addition], dict[str, Gate]]:
    """Each affordable technology at its best plant, and the gates that dropped the rest."""
    outlook = growth.outlook
    treasury_usd = outlook.state.treasuries_usd[group.id]
    best: dict[str, Addition] = {}
    dropped: dict[str, Gate] = {}
    seen: set[Ground] = set()
    for plant in hosts(group, outlook.state):
        spot = outlook.reach.spot(plant.id)
        ground = growth.ground(spot)
        for technology, route in outlook.assumptions.routes.items():
            if ground in seen and not route.needs:
                continue
            offer = growth.offer(technology, ground, spot)
            if isinstance(offer, str):
                dropped.setdefault(technology, offer)
            elif gate := gates.affordable(growth.valuer.equity_usd(offer[0]), treasury_usd):
                dropped[technology] = gate
            elif technology not in best or offer[1] > best[technology].npv_usd:
                best[technology] = Addition(plant.id, *offer)
        seen.add(ground)
    return best, {technology: gate for technology, gate in dropped.items() if technology not in best}


def evidence_of(options: dict[str, Addition], dropped: dict[str, Gate]) -> Evidence:
    """Technologies that the scenario rules out are left out: they are the same for every group of a country."""
    return Evidence(
        npv_musd={technology: gates.musd(option.npv_usd) for technology, option in options.items()},
        dropped=gates.by_gate({t: gate for t, gate in dropped.items() if gate not in ("not_allowed", "growth_ban")}),
    )


def no_option_gate(dropped: dict[str, Gate]) -> Gate:
    return next((gate for gate in _TELLING if gate in dropped.values()), "no_options")


_TELLING: tuple[Gate, ...] = ("unaffordable", "growth_ban")


def expand(group: Group, growth: Growth) -> Iterator[Event]:
    outlook = growth.outlook
    if not hosts(group, outlook.state):
        return
    best, gate, evidence = _choose(group, growth)
    if gate:
        yield Decline(year=outlook.year, agent_id=group.id, matter="expansion", gate=gate, evidence=evidence)
    elif best:
        yield add(best, evidence, growth.valuer)


def add(addition: Addition, evidence: Evidence, valuer: Valuer) -> AddFurnaceGroup:
    year = valuer.outlook.year
    return AddFurnaceGroup(
        year=year,
        furnace_id=f"{addition.plant_id}+{year}",
        plant_id=addition.plant_id,
        matter="expansion",
        investment=valuer.investment(addition.project, addition.npv_usd),
        evidence=evidence,
    )


def _choose(group: Group, growth: Growth) -> tuple[Addition | None, Gate | None, Evidence]:
    outlook = growth.outlook
    if outlook.state.treasuries_usd[group.id] < 0:
        return None, "negative_treasury", Evidence()
    options, dropped = additions(group, growth)
    evidence = evidence_of(options, dropped)
    if not options:
        return None, no_option_gate(dropped), evidence
    best = max(options.values(), key=lambda option: option.npv_usd)
    if best.npv_usd <= 0:
        return None, "no_profit", evidence
    gate, luck = gates.accepted(outlook, group.id, "expansion", growth.valuer.equity_usd(best.project), best.npv_usd)
    evidence = replace(evidence, chosen=best.project.plan.technology, **luck)
    return best, gate or gates.build_limit(outlook, [best.project]), evidence
