"""The `indi` groups: new plants are considered at candidate sites, announced, then built or discarded."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from agents.base import Agent
from agents.economics.choices.growth import GrowthOptions, Offer
from agents.economics.draws import pick
from agents.economics.limits import gates, local_limits, swaps
from agents.economics.valuation.projects import list_price_usd
from agents.plant_group import PlantGroup
from events.base import Event
from events.decisions import (
    NO_EVIDENCE,
    AddFurnaceGroup,
    AnnouncePlant,
    ConsiderPlant,
    Decline,
    DiscardPlant,
    Evidence,
    Gate,
)
from events.inputs.scenario import Site
from events.inputs.technology import PRODUCTS, Product
from events.outcomes import GroupFounded, PlantValued, SitePassedOver
from events.state import Prospect

MASTER_GROUP = "indi"


class MasterGroup(Agent):
    """`indi`: it holds no plants, and finds the sites for new ones."""

    def scout(self, growth: GrowthOptions) -> Iterator[Event]:
        """Pick among the sites and technologies with a positive NPV. A site holds one prospect for each product."""
        rules, technologies = self.state.scenario.new_plants, self.state.scenario.technologies
        taken = {(prospect.site_id, prospect.product) for prospect in self.state.prospects.values()}
        for product in PRODUCTS:
            names = [name for name, technology in technologies.items() if technology.product == product]
            ranked, full = [], local_limits.full_sites(growth.outlook, product, growth.unit_t)
            for site_id, site in rules.sites.items():
                if (site_id, product) in taken or site_id in full:
                    yield self._pass_over(site_id, product, "site_full" if site_id in full else "site_taken")
                    continue
                offers, evidence = self._value_site(site, names, growth)
                if paying := [offer for offer in offers if offer.npv_usd > 0]:
                    rank, best = self._rank(f"{site_id}:{product}", paying, growth)
                    ranked.append((rank, site_id, replace(evidence, chosen=best.project.point.technology)))
                else:
                    yield self._pass_over(site_id, product, "no_profit" if offers else "no_options", evidence)
            for place, (_, site_id, evidence) in enumerate(sorted(ranked, key=lambda entry: entry[:2])):
                if place < rules.candidates_per_year:
                    group = self.model.country_group(f"{self.id}_{rules.sites[site_id].country}")
                    yield from group.consider(site_id, evidence, growth)
                else:
                    yield self._pass_over(site_id, product, "outranked", evidence)

    def _pass_over(self, site_id: str, product: Product, gate: Gate, evidence: Evidence = NO_EVIDENCE) -> Event:
        return SitePassedOver(year=self.state.year, site_id=site_id, product=product, gate=gate, evidence=evidence)

    def _value_site(self, site: Site, technologies: list[str], growth: GrowthOptions) -> tuple[list[Offer], Evidence]:
        conditions, location = growth.site_conditions(site), (site.country, site.lat, site.lon)
        offers = {technology: growth.offer(technology, conditions, location) for technology in technologies}
        valued = {technology: offer for technology, offer in offers.items() if not isinstance(offer, str)}
        dropped = gates.by_gate({technology: offer for technology, offer in offers.items() if isinstance(offer, str)})
        npvs = {technology: gates.musd(offer.npv_usd) for technology, offer in valued.items()}
        return list(valued.values()), Evidence(npv_musd=npvs, dropped=dropped)

    def _rank(self, candidate: str, offers: list[Offer], growth: GrowthOptions) -> tuple[float, Offer]:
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


class CountryGroup(PlantGroup):
    """`indi_<ISO3>`: a country's new entrants. Once it has plants at work, it is a company like any other."""

    def found(self, country: str) -> Iterator[Event]:
        if self.id not in self.state.groups:
            name = f"New entrants, {self.state.scenario.countries[country].name}"
            yield GroupFounded(year=self.state.year, group_id=self.id, name=name, treasury_usd=0)

    def consider(self, site_id: str, evidence: Evidence, growth: GrowthOptions) -> Iterator[Event]:
        scenario, year, technology = self.state.scenario, self.state.year, evidence.chosen
        site, product = scenario.new_plants.sites[site_id], scenario.technologies[technology].product
        yield from self.found(site.country)
        yield ConsiderPlant(
            year=year,
            plant_id=f"{site_id}@{year}-{product}",
            site_id=site_id,
            group_id=self.id,
            name=f"{site.name} new {product} plant ({year})",
            country=site.country,
            lat=site.lat,
            lon=site.lon,
            technology=technology,
            product=product,
            capacity_t=growth.unit_t,
            capture_t=growth.outlook.capture_t(technology, growth.unit_t, site.country),
            evidence=evidence,
        )

    def advance_prospect(self, plant_id: str, growth: GrowthOptions) -> Iterator[Event]:
        """Take a prospect one step on, gate by gate. One that cannot be valued gives up its site."""
        prospect, year, rules = self.state.prospects[plant_id], self.state.year, self.state.scenario.new_plants
        offer = self._value_prospect(prospect, growth)
        if isinstance(offer, str):
            yield DiscardPlant(year=year, plant_id=plant_id, reason=offer)
            return
        yield PlantValued(year=year, plant_id=plant_id, npv_usd=round(offer.npv_usd))
        streak = self.state.prospects[plant_id].streak
        evidence = Evidence(npv_musd={prospect.technology: gates.musd(offer.npv_usd)}, chosen=prospect.technology)
        if streak <= -rules.consideration_years:
            yield DiscardPlant(year=year, plant_id=plant_id, reason="no_profit", evidence=evidence)
        elif streak < 0:
            yield self._wait(plant_id, "no_profit", evidence)
        elif prospect.status == "announced":
            yield self._build(plant_id, offer, evidence, growth)
        elif streak < rules.consideration_years:
            yield self._wait(plant_id, "too_early", evidence)
        else:
            yield self._announce(plant_id, evidence, growth)

    def _value_prospect(self, prospect: Prospect, growth: GrowthOptions) -> Offer | Gate:
        scenario = self.state.scenario
        site = scenario.new_plants.sites.get(prospect.site_id)
        if site is None:  # a fork has withdrawn it
            return "not_allowed"
        reserved_t = scenario.co2_storage.reserved_share * prospect.capture_t if prospect.status == "announced" else 0.0
        conditions = growth.conditions(prospect.plant_id, site.capex_factor, prospect.capacity_t)
        return growth.offer(prospect.technology, conditions, prospect.plant_id, reserved_t)

    def _announce(self, plant_id: str, evidence: Evidence, growth: GrowthOptions) -> Event:
        probability = self.state.scenario.new_plants.announcement_probability
        gate, luck = gates.chance(growth.outlook, plant_id, "announcement", probability)
        evidence = replace(evidence, **luck)
        if gate:
            return self._wait(plant_id, gate, evidence)
        return AnnouncePlant(year=self.state.year, plant_id=plant_id, evidence=evidence)

    def _build(self, plant_id: str, offer: Offer, evidence: Evidence, growth: GrowthOptions) -> Event:
        outlook, year = growth.outlook, self.state.year
        if gate := gates.may_order(outlook, [offer.project], offer.npv_usd, new_plant=True):
            return self._wait(plant_id, gate, evidence)
        probability = self.state.scenario.new_plants.construction_probability
        gate, luck = gates.chance(outlook, plant_id, "construction", probability)
        evidence = replace(evidence, **luck)
        if gate:
            return self._wait(plant_id, gate, evidence)
        return AddFurnaceGroup(
            year=year,
            furnace_id=f"{plant_id}+{year}",
            plant_id=plant_id,
            matter="new_plant",
            investment=growth.valuer.investment(*offer, swaps.spent_t(outlook, offer.project)),
            evidence=evidence,
        )

    def _wait(self, plant_id: str, gate: Gate, evidence: Evidence) -> Decline:
        return Decline(year=self.state.year, agent_id=plant_id, matter="new_plant", gate=gate, evidence=evidence)
