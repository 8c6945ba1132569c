"""A plant group: it keeps the accounts, takes up announced projects, and expands, alone or as part of a portfolio."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from string import ascii_lowercase

from msgspec.structs import replace

from agents.base import Agent
from agents.economics.choices import expansion, pipeline
from agents.economics.choices.expansion import Addition, Shortlist
from agents.economics.choices.growth import GrowthOptions, Offer
from agents.economics.choices.lines import ProductionLine
from agents.economics.choices.options import Alternatives, alternatives
from agents.economics.choices.portfolio import Planner, Selection
from agents.economics.draws import draw
from agents.economics.limits import gates, local_limits, swaps
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject, Valuer
from agents.plant import Plant
from events import state
from events.base import Event
from events.decisions import (
    AddFurnaceGroup,
    Borrow,
    CancelProject,
    ChangeTechnology,
    Decline,
    Evidence,
    ExtendLife,
    Gate,
    ListProject,
    Renovate,
)
from events.inputs.plant_rules import CompanyFinance, Pipeline
from events.outcomes import AccountsClosed

_PAID_FOR = (Renovate, ExtendLife, ChangeTechnology, AddFurnaceGroup)


class PlantGroup(Agent):
    """A company, with one treasury for all its plants."""

    @property
    def treasury_usd(self) -> int:
        return self.state.treasuries_usd[self.id]

    def pay_for(self, events: Iterable[Event]) -> Iterator[Event]:
        """The events, each investment followed by a loan, on its own terms, of the equity that the treasury lacked."""
        for event in events:
            yield event
            if self.state.scenario.company_finance and isinstance(event, _PAID_FOR):
                lacking_usd = min(-self.treasury_usd, event.investment.equity_usd)
                if lacking_usd > 0:
                    loan = replace(event.investment.loan, principal_usd=lacking_usd)
                    yield Borrow(year=event.year, furnace_id=event.furnace_id, loan=loan)

    def close_accounts(self, rules: CompanyFinance, outlook: Outlook) -> Iterator[AccountsClosed]:
        """Tax at its first plant's rate, after earlier losses; then a dividend from the cash beyond its reserve."""
        state, carried = self.state, self.state.losses_usd.get(self.id, 0)
        taxable = state.profits_usd.get(self.id, 0) - carried
        home = state.plants[state.groups[self.id].plant_ids[0]].country
        tax = round(outlook.assumptions.value(rules.tax_rate, home, state.year) * max(taxable, 0))
        reserve = rules.reserve_usd_t * self._standing_t()
        dividend, losses = round(rules.payout_share * max(self.treasury_usd - tax - reserve, 0)), max(-taxable, 0)
        if tax or dividend or losses != carried:
            yield AccountsClosed(
                year=state.year, group_id=self.id, tax_usd=tax, dividend_usd=dividend, losses_usd=losses
            )

    def advance_project(self, listed: ListProject, rules: Pipeline, growth: GrowthOptions) -> Iterator[Event]:
        """An announced project, gate by gate. It keeps one draw, so only a better NPV can revive it."""
        outlook, year = growth.outlook, self.state.year
        if (waited := year - pipeline.first_chance(listed, outlook)) < 0:
            return
        offers, label = pipeline.offers(listed, growth), " + ".join(listed.capacities_t)
        projects, npv_usd = [offer.project for offer in offers], sum([offer.npv_usd for offer in offers])
        chance = pipeline.probability(offers, rules)
        number = draw(outlook.scenario.seed, 0, listed.project_id, "project")
        if not outlook.scenario.decisions.probabilistic:
            number = 0.5
        evidence = Evidence(npv_musd={label: gates.musd(npv_usd)}, chosen=label, probability=chance, draw=number)
        gate = (
            pipeline.barred(listed, projects, outlook)
            or (None if number < chance else "hesitated")
            or gates.build_limit(outlook, projects, new_plant=True)
            or _taken_meanwhile(outlook, projects, pipeline.replaced(listed, outlook))
        )
        if gate is None:
            yield from self.build_project(listed, offers, evidence, growth.valuer)
        elif waited + 1 >= rules.patience_years:
            yield CancelProject(year=year, project_id=listed.project_id, reason=gate, evidence=evidence)
        else:
            yield Decline(year=year, agent_id=listed.project_id, matter="pipeline", gate=gate, evidence=evidence)

    def build_project(
        self, listed: ListProject, offers: Sequence[Offer], evidence: Evidence, valuer: Valuer
    ) -> Iterator[Event]:
        """Order a project's furnaces. Those that it replaces run until it starts."""
        outlook, year = valuer.outlook, self.state.year
        ids = [f"{listed.project_id}+{year}{letter}" for letter in ascii_lowercase[: len(offers)]]
        for furnace_id, (project, npv_usd) in zip(ids, offers, strict=True):
            yield AddFurnaceGroup(
                year=year,
                furnace_id=furnace_id,
                plant_id=listed.plant_id,
                matter="pipeline",
                investment=valuer.investment(project, npv_usd, swaps.spent_t(outlook, project)),
                evidence=evidence,
                project_id=listed.project_id,
            )
        for furnace in pipeline.replaced(listed, outlook):
            why = Evidence(partner_id=ids[-1], pinned=evidence.pinned)
            yield self.model.furnace_group(furnace.id).retire(offers[0].project.start_year - 1, why, outlook)

    def expand(self, growth: GrowthOptions) -> Iterator[Event]:
        """At most one addition a year."""
        if not (working := self._working()):
            return
        best, gate, evidence = self._choose_addition(self._hosts(working, growth), growth)
        if gate:
            yield self._decline(gate, evidence)
        elif best:
            yield from self.add(best.plant_id, best.choice.offers, evidence, growth.valuer)

    def plan_portfolio(self, lines: Mapping[str, Sequence[ProductionLine]], planner: Planner) -> Iterator[Event]:
        """Settle all renovations, switches and expansions at once, across futures. `lines` is by plant."""
        (appraisal, growth), undecided = planner.expected, []
        for plant_id in self.state.groups[self.id].plant_ids:
            for line in lines.get(plant_id, ()):
                plant = self.model.plant(plant_id)
                if settled := plant.decide_outright(line, appraisal):
                    yield from settled
                else:
                    undecided.append((plant, line))
        offers = [alternatives(line, appraisal) for _, line in undecided]  # after closures, which change what is open
        found = expansion.shortlist(self._hosts(self._working(), growth), self.treasury_usd, growth)
        *selections, addition = planner.select(self.id, offers, found, self.treasury_usd)
        for (plant, _), offer, selection in zip(undecided, offers, selections, strict=True):
            yield from self._instruct(plant, offer, selection, appraisal.valuer)
        if found.options or found.dropped:
            yield from self._expand_as_planned(found, addition, growth)

    def _hosts(self, working: Sequence[state.Plant], growth: GrowthOptions) -> list[state.Plant]:
        """The plants that may expand. One that is pinned to close may not."""
        shut = {pin.plant for pin in self.state.scenario.pins if pin.action == "close" and pin.year >= self.state.year}
        return [
            plant
            for plant in working
            if plant.id not in shut and local_limits.can_host(growth.outlook, plant, growth.unit_t)
        ]

    def _standing_t(self) -> int:
        plants, furnaces, total = self.state.plants, self.state.furnaces, 0
        for plant_id in self.state.groups[self.id].plant_ids:
            for furnace_id in plants[plant_id].furnace_ids:
                total += furnace.capacity_t if (furnace := furnaces[furnace_id]).status != "closed" else 0
        return total

    def _working(self) -> list[state.Plant]:
        """The company's plants at work, the largest first."""
        plants, furnaces, sizes = self.state.plants, self.state.furnaces, []
        for plant_id in self.state.groups[self.id].plant_ids:
            size = 0
            for furnace_id in plants[plant_id].furnace_ids:
                size += furnace.capacity_t if (furnace := furnaces[furnace_id]).status == "operating" else 0
            if size:
                sizes.append((-size, plant_id))
        return [plants[plant_id] for _, plant_id in sorted(sizes)]

    def _choose_addition(
        self, hosts: Sequence[state.Plant], growth: GrowthOptions
    ) -> tuple[Addition | None, Gate | None, Evidence]:
        """The expansion, gate by gate."""
        outlook = growth.outlook
        if gate := gates.solvent(outlook, self.treasury_usd) or (None if hosts else "site_full"):
            return None, gate, Evidence()
        found = expansion.shortlist(hosts, self.treasury_usd, growth)
        evidence = found.evidence()
        if not found.options:
            return None, found.why_empty(), evidence
        label, best = max(found.options.items(), key=lambda item: item[1].npv_usd)
        if best.npv_usd <= 0:
            return None, "no_profit", evidence
        gate, luck = gates.accepted(outlook, self.id, "expansion", best.choice.equity_usd, best.npv_usd)
        return (
            best,
            gate or gates.may_order(outlook, best.choice.built(), best.npv_usd),
            replace(evidence, chosen=label, **luck),
        )

    def _instruct(self, plant: Plant, offer: Alternatives, selection: Selection, valuer: Valuer) -> Iterator[Event]:
        option = next((option for option in offer.options if option.label == selection.label), None)
        if option and (gate := _taken_meanwhile(valuer.outlook, option.built(), option.freed())):
            yield from plant.do_without(offer, gate, selection.evidence, valuer)
        elif option:
            yield from plant.carry_out(option, selection.evidence, valuer)
        elif offer.due:
            yield from plant.stop(offer.line, selection.gate, selection.evidence, valuer)
        else:
            yield plant.decline(offer.line, selection.gate, selection.evidence)

    def _expand_as_planned(self, found: Shortlist, selection: Selection, growth: GrowthOptions) -> Iterator[Event]:
        """The rest of the portfolio is ordered by now, and may have taken away the hot metal that this counted on."""
        addition = found.options.get(selection.label)
        gate = expansion.spare_hot_metal(addition.choice, addition.plant_id, growth) if addition else selection.gate
        if addition and not gate:
            gate = _taken_meanwhile(growth.outlook, addition.choice.built())
        if gate:
            yield self._decline(gate, selection.evidence)
        elif addition:
            yield from self.add(addition.plant_id, addition.choice.offers, selection.evidence, growth.valuer)

    def add(self, plant_id: str, offers: Sequence[Offer], evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        year, stem = self.state.year, f"{plant_id}+{self.state.year}"
        while any(stem + suffix in self.state.furnaces for suffix in ("", "a")):  # a pin has built here this year
            stem += "+"
        ids = [stem + suffix for suffix in (("a", "b") if len(offers) > 1 else ("",))]
        yield from self.pay_for(
            AddFurnaceGroup(
                year=year,
                furnace_id=furnace_id,
                plant_id=plant_id,
                matter="expansion",
                investment=valuer.investment(project, npv_usd, swaps.spent_t(valuer.outlook, project)),
                evidence=evidence if other_id == furnace_id else replace(evidence, partner_id=other_id),
            )
            for furnace_id, other_id, (project, npv_usd) in zip(ids, reversed(ids), offers, strict=True)
        )

    def _decline(self, gate: Gate, evidence: Evidence) -> Decline:
        return Decline(year=self.state.year, agent_id=self.id, matter="expansion", gate=gate, evidence=evidence)


def _taken_meanwhile(
    outlook: Outlook, projects: Sequence[CapitalProject], freed: Sequence[state.Furnace] = ()
) -> Gate | None:
    """The local gates, which a portfolio's own earlier orders can shut."""
    return local_limits.room(outlook, projects) or swaps.credits(outlook, projects, freed)
