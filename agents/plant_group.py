"""A plant group: it pays the debts of closed furnaces, and expands, alone or as part of a portfolio."""

from collections.abc import Iterator, Mapping, Sequence

from msgspec.structs import replace

from agents.base import Agent
from agents.economics import books, expansion, gates
from agents.economics.expansion import Addition, Shortlist
from agents.economics.growth import GrowthOptions
from agents.economics.lines import ProductionLine
from agents.economics.options import Alternatives, alternatives
from agents.economics.portfolio import Planner, Selection
from agents.economics.projects import Valuer
from agents.plant import Plant
from events import state
from events.base import Event
from events.decisions import AddFurnaceGroup, Decline, Evidence, Gate
from events.outcomes import DebtServiced


class PlantGroup(Agent):
    """A company, with one treasury for all its plants."""

    @property
    def treasury_usd(self) -> int:
        return self.state.treasuries_usd[self.id]

    def service_debts(self) -> Iterator[DebtServiced]:
        """A closed furnace's loans run on."""
        for plant_id in self.state.groups[self.id].plant_ids:
            for furnace in map(self.state.furnaces.__getitem__, self.state.plants[plant_id].furnace_ids):
                if furnace.status == "closed" and (paid := books.service_debt(furnace, self.state.year)):
                    yield paid

    def expand(self, growth: GrowthOptions) -> Iterator[Event]:
        """At most one addition a year."""
        if not (hosts := self._hosts()):
            return
        best, gate, evidence = self._choose_addition(hosts, growth)
        if gate:
            yield self._decline(gate, evidence)
        elif best:
            yield from self._add(best, evidence, growth.valuer)

    def plan_portfolio(self, lines: Mapping[str, Sequence[ProductionLine]], planner: Planner) -> Iterator[Event]:
        """All its renovations, switches and expansions at once, across futures. `lines` is by plant."""
        (appraisal, growth), undecided = planner.expected, []
        for plant_id in self.state.groups[self.id].plant_ids:
            for line in lines.get(plant_id, ()):
                plant = self.model.plant(plant_id)
                if settled := plant.decide_outright(line, appraisal):
                    yield from settled
                else:
                    undecided.append((plant, line))
        offers = [alternatives(line, appraisal) for _, line in undecided]  # after closures, which change what is open
        found = expansion.shortlist(self._hosts(), self.treasury_usd, growth)
        *selections, addition = planner.select(self.id, offers, found, self.treasury_usd)
        for (plant, _), offer, selection in zip(undecided, offers, selections, strict=True):
            yield from self._instruct(plant, offer, selection, appraisal.valuer)
        if found.options or found.dropped:
            yield from self._expand_as_planned(found, addition, growth)

    def _hosts(self) -> list[state.Plant]:
        """Its plants that can take a furnace: those at work, the largest first."""
        plants, sizes = self.state.plants, {}
        for plant_id in self.state.groups[self.id].plant_ids:
            furnaces = [self.state.furnaces[furnace_id] for furnace_id in plants[plant_id].furnace_ids]
            if size := sum([furnace.capacity_t for furnace in furnaces if furnace.status == "operating"]):
                sizes[plant_id] = size
        return [plants[plant_id] for plant_id in sorted(sizes, key=lambda plant_id: (-sizes[plant_id], plant_id))]

    def _choose_addition(
        self, hosts: Sequence[state.Plant], growth: GrowthOptions
    ) -> tuple[Addition | None, Gate | None, Evidence]:
        """The expansion, gate by gate."""
        outlook = growth.outlook
        if self.treasury_usd < 0:
            return None, "negative_treasury", Evidence()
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
        if selection.label:
            option = next(option for option in offer.options if option.label == selection.label)
            yield from plant.carry_out(option, selection.evidence, valuer)
        elif offer.due:
            yield from plant.close(offer.line, selection.gate, selection.evidence)
        else:
            yield plant.decline(offer.line, selection.gate, selection.evidence)

    def _expand_as_planned(self, found: Shortlist, selection: Selection, growth: GrowthOptions) -> Iterator[Event]:
        """The rest of the portfolio is ordered by now, and may have taken away the hot metal that this counted on."""
        addition = found.options.get(selection.label)
        gate = expansion.spare_hot_metal(addition.choice, addition.plant_id, growth) if addition else selection.gate
        if gate:
            yield self._decline(gate, selection.evidence)
        elif addition:
            yield from self._add(addition, selection.evidence, growth.valuer)

    def _add(self, addition: Addition, evidence: Evidence, valuer: Valuer) -> Iterator[AddFurnaceGroup]:
        year, plant_id, offers = self.state.year, addition.plant_id, addition.choice.offers
        ids = [f"{plant_id}+{year}{suffix}" for suffix in (("a", "b") if len(offers) > 1 else ("",))]
        for furnace_id, other_id, (project, npv_usd) in zip(ids, reversed(ids), offers, strict=True):
            yield AddFurnaceGroup(
                year=year,
                furnace_id=furnace_id,
                plant_id=plant_id,
                matter="expansion",
                investment=valuer.investment(project, npv_usd),
                evidence=evidence if other_id == furnace_id else replace(evidence, partner_id=other_id),
            )

    def _decline(self, gate: Gate, evidence: Evidence) -> Decline:
        return Decline(year=self.state.year, agent_id=self.id, matter="expansion", gate=gate, evidence=evidence)
