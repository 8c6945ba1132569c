"""New plants: considered at candidate sites, announced, then built or discarded."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from agents import gates
from agents.draws import pick
from agents.growth import Growth, Offer
from agents.projects import Project, list_price_usd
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
                offers, evidence = _site_options(site, names, growth)
                if paying := [offer for offer in offers if offer.npv_usd > 0]:
                    rank, best = _rank(growth, f"{site_id}:{product}", paying)
                    ranked.append((rank, site_id, replace(evidence, chosen=best.project.plan.technology)))
        for _, site_id, evidence in sorted(ranked, key=lambda entry: entry[:2])[: rules.candidates_per_year]:
            yield from _consider(site_id, evidence, growth)


def advance(prospect: Prospect, growth: Growth) -> Iterator[Event]:
    """Take a prospect one step on, if this year's gates let it. One that cannot be valued gives up its site."""
    outlook, plant_id = growth.outlook, prospect.plant_id
    year, rules = outlook.year, outlook.scenario.new_plants
    offer = _offer(prospect, growth)
    if isinstance(offer, str):
        yield DiscardPlant(year=year, plant_id=plant_id, reason=offer)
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


def _site_options(site: Site, technologies: list[str], growth: Growth) -> tuple[list[Offer], Evidence]:
    ground, spot = growth.site_ground(site), (site.country, site.lat, site.lon)
    offers = {technology: growth.offer(technology, ground, spot) for technology in technologies}
    valued = {technology: offer for technology, offer in offers.items() if not isinstance(offer, str)}
    dropped = gates.by_gate({technology: offer for technology, offer in offers.items() if isinstance(offer, str)})
    npvs = {technology: gates.musd(offer.npv_usd) for technology, offer in valued.items()}
    return list(valued.values()), Evidence(npv_musd=npvs, dropped=dropped)


def _rank(growth: Growth, candidate: str, offers: list[Offer]) -> tuple[float, Offer]:
    """A site's place in the queue, lowest first, and its technology.

    Exponential clocks give a sample weighted by NPV in which no site's draw depends on another's.
    """
    outlook = growth.outlook
    if not outlook.scenario.decisions.probabilistic:
        best = max(offers, key=lambda offer: offer.npv_usd)
        return -best.npv_usd, best
    offers = sorted(offers, key=lambda offer: (list_price_usd([offer.project]), offer.npv_usd))
    npvs = [offer.npv_usd for offer in offers]
    clock = -math.log1p(-outlook.draw(candidate, "siting")) / sum(npvs)
    return clock, offers[pick(npvs, outlook.draw(candidate, "selection"))]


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


def _wait(prospect: Prospect, gate: Gate, year: int, evidence: Evidence) -> Decline:
    return Decline(year=year, agent_id=prospect.plant_id, matter="new_plant", gate=gate, evidence=evidence)
