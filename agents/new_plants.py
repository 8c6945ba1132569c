"""New plants: considered at candidate sites, announced, then built or discarded."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from agents import gates
from agents.growth import Growth, Offer
from agents.projects import Project
from events.base import Event
from events.decisions import AddFurnaceGroup, AnnouncePlant, ConsiderPlant, Decline, DiscardPlant, Evidence, Gate
from events.outcomes import GroupFounded, PlantValued
from events.scenario import Site
from events.state import Prospect
from events.technology import PRODUCTS

MASTER_GROUP = "indi"


def scout(growth: Growth) -> Iterator[Event]:
    """Pick among the sites and technologies with a positive NPV. A site holds one prospect for each product."""
    outlook = growth.outlook
    rules, technologies = outlook.scenario.new_plants, outlook.scenario.technologies
    taken = {(prospect.site_id, prospect.product) for prospect in outlook.state.prospects.values()}
    for product in PRODUCTS:
        names = [name for name, technology in technologies.items() if technology.product == product]
        ranked = []
        for site_id, site in rules.sites.items():
            if (site_id, product) not in taken:
                npvs, evidence = _site_options(site, names, growth)
                keys = {name: _rank(growth, f"{site_id}:{name}", npv) for name, npv in npvs.items() if npv > 0}
                if keys:
                    best = min(keys, key=keys.__getitem__)
                    ranked.append((keys[best], site_id, replace(evidence, chosen=best)))
        for _, site_id, evidence in sorted(ranked, key=lambda entry: entry[:2])[: rules.candidates_per_year]:
            yield from _consider(site_id, evidence, growth)


def advance(prospect: Prospect, growth: Growth) -> Iterator[Event]:
    """Take a prospect one step on, if this year's gates let it."""
    outlook, plant_id = growth.outlook, prospect.plant_id
    year, rules = outlook.year, outlook.scenario.new_plants
    offer = _offer(prospect, growth)
    if isinstance(offer, str):
        banned = offer in ("not_allowed", "growth_ban")
        yield DiscardPlant(year=year, plant_id=plant_id, reason=offer) if banned else _wait(prospect, offer, year)
        return
    project, npv_usd = offer
    yield PlantValued(year=year, plant_id=plant_id, npv_usd=round(npv_usd))
    streak = outlook.state.prospects[plant_id].streak
    evidence = Evidence(npv_musd={prospect.technology: gates.musd(npv_usd)}, chosen=prospect.technology)
    if streak <= -rules.consideration_years:
        yield DiscardPlant(year=year, plant_id=plant_id, reason="no_profit", evidence=evidence)
    elif streak < 0:
        yield _wait(prospect, "no_profit", year, evidence)
    elif prospect.status == "announced":
        yield _build(prospect, project, npv_usd, evidence, growth)
    elif streak < rules.consideration_years:
        yield _wait(prospect, "too_early", year, evidence)
    else:
        gate, luck = gates.chance(outlook, plant_id, "announcement", rules.announcement_probability)
        evidence = replace(evidence, **luck)
        announcement = AnnouncePlant(year=year, plant_id=plant_id, evidence=evidence)
        yield _wait(prospect, gate, year, evidence) if gate else announcement


def _site_options(site: Site, technologies: list[str], growth: Growth) -> tuple[dict[str, float], Evidence]:
    ground, spot = growth.site_ground(site), (site.country, site.lat, site.lon)
    offers = {technology: growth.offer(technology, ground, spot) for technology in technologies}
    npvs = {technology: offer.npv_usd for technology, offer in offers.items() if not isinstance(offer, str)}
    dropped = gates.by_gate({technology: offer for technology, offer in offers.items() if isinstance(offer, str)})
    return npvs, Evidence(npv_musd={technology: gates.musd(npv) for technology, npv in npvs.items()}, dropped=dropped)


def _rank(growth: Growth, candidate: str, npv_usd: float) -> float:
    """Lowest first. Exponential clocks give a sample weighted by NPV in which no draw depends on another's."""
    if not growth.outlook.scenario.decisions.probabilistic:
        return -npv_usd
    return -math.log1p(-growth.outlook.draw(candidate, "siting")) / npv_usd


def _consider(site_id: str, evidence: Evidence, growth: Growth) -> Iterator[Event]:
    outlook = growth.outlook
    year, site, technology = outlook.year, outlook.scenario.new_plants.sites[site_id], evidence.chosen
    product, group_id = outlook.scenario.technologies[technology].product, f"{MASTER_GROUP}_{site.country}"
    if group_id not in outlook.state.groups:
        name = f"New entrants, {outlook.scenario.countries[site.country].name}"
        yield GroupFounded(year=year, group_id=group_id, name=name, treasury_usd=0)
    yield ConsiderPlant(
        year=year,
        plant_id=f"{site_id}@{year}-{product}",
        site_id=site_id,
        group_id=group_id,
        name=f"{site.name} new {product} plant ({year})",
        country=site.country,
        lat=site.lat,
        lon=site.lon,
        technology=technology,
        product=product,
        capacity_t=growth.unit_t,
        capture_t=outlook.assumptions.capture_t(technology, growth.unit_t),
        evidence=evidence,
    )


def _offer(prospect: Prospect, growth: Growth) -> Offer | Gate:
    scenario = growth.outlook.scenario
    site = scenario.new_plants.sites.get(prospect.site_id)
    if site is None:  # a fork has withdrawn it
        return "not_allowed"
    spot = growth.outlook.reach.spot(prospect.plant_id)
    reserved_t = scenario.co2_storage.reserved_share * prospect.capture_t if prospect.status == "announced" else 0.0
    return growth.offer(
        prospect.technology, growth.ground(spot, site.capex_factor, prospect.capacity_t), spot, reserved_t
    )


def _build(prospect: Prospect, project: Project, npv_usd: float, evidence: Evidence, growth: Growth) -> Event:
    outlook, plant_id = growth.outlook, prospect.plant_id
    if gate := gates.build_limit(outlook, [project], new_plant=True):
        return _wait(prospect, gate, outlook.year, evidence)
    gate, luck = gates.chance(outlook, plant_id, "construction", outlook.scenario.new_plants.construction_probability)
    evidence = replace(evidence, **luck)
    if gate:
        return _wait(prospect, gate, outlook.year, evidence)
    return AddFurnaceGroup(
        year=outlook.year,
        furnace_id=f"{plant_id}+{outlook.year}",
        plant_id=plant_id,
        matter="new_plant",
        investment=growth.valuer.investment(project, npv_usd),
        evidence=evidence,
    )


def _wait(prospect: Prospect, gate: Gate, year: int, evidence: Evidence | None = None) -> Decline:
    return Decline(
        year=year, agent_id=prospect.plant_id, matter="new_plant", gate=gate, evidence=evidence or Evidence()
    )
