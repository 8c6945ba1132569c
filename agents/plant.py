"""A plant: for each production line it renovates, switches, idles, closes or carries on."""

from collections.abc import Collection, Iterator, Set
from operator import attrgetter
from typing import TYPE_CHECKING

from msgspec.structs import replace

from agents.base import Agent
from agents.economics.choices import idling
from agents.economics.choices.appraisal import Appraisal
from agents.economics.choices.lines import ProductionLine, lines_of, paired
from agents.economics.choices.options import Alternatives, Option, alternatives, contenders
from agents.economics.draws import pick
from agents.economics.limits import gates
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject, Valuer, list_price_usd
from agents.furnace_group import FurnaceGroup
from events.base import Event
from events.decisions import Decline, Evidence, Gate
from events.inputs.plant_rules import Mothballing
from events.state import Furnace

if TYPE_CHECKING:
    from agents.plant_group import PlantGroup

_REFUSALS: tuple[Gate, ...] = (
    "unaffordable", "hesitated", "build_limit", "mandate_met", "local_limit", "young_technology", "no_credits",
)  # fmt: skip


class Plant(Agent):
    """A site. Furnaces that feed each other are weighed together, so the decision is the plant's."""

    @property
    def owner_id(self) -> str:
        return self.state.plants[self.id].group_id

    @property
    def is_prospect(self) -> bool:
        return self.id in self.state.prospects

    @property
    def furnaces(self) -> list[Furnace]:
        return list(map(self.state.furnaces.__getitem__, self.state.plants[self.id].furnace_ids))

    @property
    def soonest_due(self) -> tuple[int, str]:
        """A sort key: of plants that lose alike, the one with least life left gives up first."""
        return min([f.expiry_year for f in self.furnaces if f.status == "operating"] or [0]), self.id

    def lines(
        self, outlook: Outlook, held: Collection[str] = (), awaiting: Set[str] = frozenset()
    ) -> list[ProductionLine]:
        """The lines whose future is still open. Pins decide for furnaces `held`; projects replace those `awaiting`."""
        plant = self.state.plants[self.id]
        lines = lines_of(plant, outlook, held)
        if awaiting.isdisjoint(plant.furnace_ids):
            return lines
        return [replace(line, awaits_project=any(f.id in awaiting for f in line.furnaces)) for line in lines]

    def weigh_idling(self, rules: Mothballing, valuer: Valuer, held: Collection[str]) -> Iterator[Event]:
        """After years of losses, a line is mothballed if that loses less. One that is to retire is no exception."""
        running = [f for f in self.furnaces if f.status == "operating"]
        deciding = [f.id for f in running if f.switch is None and f.id not in held]
        for line in paired(running, deciding, valuer.outlook, today=True):
            years = 0 if line.anchor else idling.loss_years(line, valuer)
            if years >= rules.loss_years and not idling.is_spared(line, rules, valuer.outlook):
                run, idle = idling.running_usd(line, rules, valuer), idling.idle_usd(line, rules, valuer.outlook)
                if run < idle and not idling.is_needed(line, valuer.outlook):
                    npvs = {"run on": gates.musd(run), "mothball": gates.musd(idle)}
                    evidence = Evidence(npv_musd=npvs, chosen="mothball", loss_years=years)
                    yield from self._mothball(line, "idle_losses", evidence, rules, valuer.outlook)

    def weigh_restarts(self, valuer: Valuer, held: Collection[str]) -> Iterator[Event]:
        """A mothballed line restarts if that pays, and closes once it has waited long enough."""
        outlook, year = valuer.outlook, self.state.year
        rules = outlook.scenario.mothballing or Mothballing()  # a fork may have turned it off
        idle = [
            f for f in self.furnaces if f.status == "mothballed" and (f.idle_since or 0) <= year and f.id not in held
        ]
        for line in paired(idle, [f.id for f in idle], outlook):
            points = idling.restart_points(line, outlook)
            banned = any(
                f.expiry_year <= year and not outlook.may_renovate[f.technology][f.country] for f in line.furnaces
            )
            gate: Gate = "not_allowed" if banned else "no_prospect"
            evidence = Evidence()
            if points and not banned:
                npv_usd = idling.restart_usd(line, points, rules, valuer)
                evidence = Evidence(npv_musd={"restart": gates.musd(npv_usd)}, chosen="restart")
                if npv_usd > 0 and all(f.last_year is None for f in line.furnaces):
                    yield from self.restart(line, idling.renovations(line, points, valuer), evidence, valuer)
                    continue
            waited = year + 1 - max(f.idle_since or year for f in line.furnaces)
            if waited >= rules.idle_years and not idling.is_new(line, rules, outlook):
                yield from (self._agent(f).close(gate, self._beside(f, line, evidence), outlook) for f in line.furnaces)
            else:
                yield self.decline(line, gate, evidence)

    def restart(
        self, line: ProductionLine, renovations: dict[str, CapitalProject], evidence: Evidence, valuer: Valuer
    ) -> Iterator[Event]:
        for furnace in line.furnaces:
            agent, own = self._agent(furnace), self._beside(furnace, line, evidence)
            yield agent.restart(own, valuer.outlook)
            if project := renovations.get(furnace.id):
                renovation = agent.renovate(valuer.investment(project, valuer.npv(project)), own)
                yield from self._owner.pay_for([renovation])

    def decide(self, line: ProductionLine, appraisal: Appraisal) -> Iterator[Event]:
        """The furnace strategy, gate by gate."""
        if settled := self.decide_outright(line, appraisal):
            yield from settled
            return
        valuer, offer = appraisal.valuer, alternatives(line, appraisal)
        option, gate, evidence = self._select(offer, valuer.outlook)
        if option and not option.keeps:
            gate, evidence = self._may_switch(offer, option, evidence, valuer)
            if gate is None:
                yield from self.carry_out(option, evidence, valuer)
                return
        yield from self.do_without(offer, gate, evidence, valuer)

    def do_without(self, offer: Alternatives, gate: Gate | None, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        """The line makes no switch."""
        if offer.due:
            yield from self._expire(offer, gate, evidence, valuer)
        else:
            yield self.decline(offer.line, gate or "current_best", evidence)

    def decide_outright(self, line: ProductionLine, appraisal: Appraisal) -> list[Event]:
        """The outcome where no option need be weighed. A negative treasury never blocks a closure or an expiry."""
        outlook = appraisal.valuer.outlook
        if not outlook.scenario.mothballing and self._is_ruined(line, appraisal.valuer):
            return list(self._close(line, "losses", Evidence(), outlook))
        gate = gates.solvent(outlook, self._treasury_usd())
        if gate and not any(appraisal.valuation[furnace.id].due for furnace in line.furnaces):
            return [self.decline(line, gate, Evidence())]
        return []

    def carry_out(self, option: Option, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        lead = option.moves[0].valuation.furnace.id
        for move in option.moves:
            furnace = self.model.furnace_group(move.valuation.furnace.id)
            own = evidence if furnace.id == lead else replace(evidence, partner_id=lead)
            yield from self._owner.pay_for(furnace.carry_out(move, own, valuer))

    def put_off(self, line: ProductionLine, reason: Gate, evidence: Evidence, outlook: Outlook) -> list[Event]:
        """Another year for each expired furnace; nothing if the window is shut, or something else is amiss."""
        window = outlook.scenario.renovation_window
        expired = [f for f in line.furnaces if f.expiry_year <= outlook.year]
        if window is None or any(furnace.put_off_years >= window.years for furnace in expired):
            return []
        return [self._agent(f).put_off(reason, self._beside(f, line, evidence), outlook) for f in expired]

    def stop(self, line: ProductionLine, reason: Gate, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        """A due line that neither renovates nor switches: it waits if it can, else idles, else closes."""
        outlook = valuer.outlook
        if rules := outlook.scenario.mothballing:
            evidence = replace(evidence, loss_years=idling.loss_years(line, valuer))
        if waiting := self.put_off(line, reason, evidence, outlook):
            yield from waiting
        elif rules:
            yield from self._mothball(line, reason, evidence, rules, outlook)
        else:
            yield from self._close(line, reason, evidence, outlook)

    def _mothball(
        self, line: ProductionLine, reason: Gate, evidence: Evidence, rules: Mothballing, outlook: Outlook
    ) -> Iterator[Event]:
        return (self._agent(f).mothball(reason, self._beside(f, line, evidence), rules, outlook) for f in line.furnaces)

    def _close(self, line: ProductionLine, reason: Gate, evidence: Evidence, outlook: Outlook) -> Iterator[Event]:
        """A partner that has life left goes too."""
        for furnace in line.furnaces:
            others = [other for other in line.furnaces if other is not furnace]
            dragged = reason != "losses" and others and furnace.expiry_year > self.state.year >= others[0].expiry_year
            yield self._agent(furnace).close(
                "partner" if dragged else reason, self._beside(furnace, line, evidence), outlook
            )

    def decline(self, line: ProductionLine, gate: Gate, evidence: Evidence) -> Decline:
        if len(line.furnaces) > 1 and not evidence.partner_id:
            evidence = replace(evidence, partner_id=line.furnaces[1].id)
        return Decline(year=self.state.year, agent_id=line.id, matter="strategy", gate=gate, evidence=evidence)

    def _agent(self, furnace: Furnace) -> FurnaceGroup:
        return self.model.furnace_group(furnace.id)

    @staticmethod
    def _beside(furnace: Furnace, line: ProductionLine, evidence: Evidence) -> Evidence:
        others = [other for other in line.furnaces if other is not furnace]
        return replace(evidence, partner_id=others[0].id) if others else evidence

    @property
    def _owner(self) -> "PlantGroup":
        return self.model.plant_group(self.owner_id)

    def _treasury_usd(self) -> int:
        return self.state.treasuries_usd[self.owner_id]

    def _is_ruined(self, line: ProductionLine, valuer: Valuer) -> bool:
        """Whether the losses so far exceed what the furnaces would cost to build."""
        balance = sum([self.state.balances_usd[furnace.id] for furnace in line.furnaces])
        return balance < 0 and balance < -sum(
            valuer.terms(furnace.technology, furnace.country, 1.0).capex_before_subsidy_usd_t * furnace.capacity_t
            for furnace in line.furnaces
        )

    def _select(self, offer: Alternatives, outlook: Outlook) -> tuple[Option | None, Gate | None, Evidence]:
        """The present technology if it is best; else the best, or a draw weighted by NPV."""
        options = contenders(offer.options)
        evidence = offer.evidence(options)
        profitable = [option for option in options if option.npv_usd > 0]
        if not profitable:
            return None, "no_profit" if options else "no_options", evidence
        best = max(profitable, key=attrgetter("gain_usd"))
        if best.gain_usd < 0 and not offer.due:  # keeping a pair can lose money, and the switch still be worse
            return None, "current_best", evidence
        if best.keeps or not outlook.scenario.decisions.probabilistic:
            return best, None, replace(evidence, chosen=best.label)
        number = outlook.draw(offer.line.id, "selection")
        profitable.sort(key=lambda option: (list_price_usd(option.built()), option.npv_usd))
        option = profitable[pick([option.npv_usd for option in profitable], number)]
        evidence = replace(evidence, chosen=option.label, selection_draw=number)
        return option, "kept_by_draw" if option.keeps else None, evidence

    def _may_switch(
        self, offer: Alternatives, option: Option, evidence: Evidence, valuer: Valuer
    ) -> tuple[Gate | None, Evidence]:
        """The owner must have the equity, accept the risk, and find room in the build limit."""
        outlook, equity_usd = valuer.outlook, option.equity_usd(valuer)
        if gate := gates.affordable(equity_usd, gates.funds_usd(outlook, self._treasury_usd(), option.npv_usd)):
            return gate, evidence
        gate, luck = (
            (None, {})
            if offer.is_last_chance(outlook)
            else gates.accepted(outlook, offer.line.id, "switch", equity_usd, option.npv_usd)
        )
        return gate or gates.may_order(
            outlook,
            option.built(),
            min(option.npv_usd, option.gain_usd) if option.gain_usd > 0 else option.npv_usd,
            freed=option.freed(),
        ), replace(evidence, **luck)

    def _expire(self, offer: Alternatives, gate: Gate | None, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        """A renovation must pay and be paid for, and it waits while a better course may yet open."""
        keep = next((option for option in offer.options if option.keeps and option.npv_usd > 0), None)
        line, outlook = offer.line, valuer.outlook
        if gate in _REFUSALS:
            evidence = replace(evidence, refused=gate)
        hope: Gate | None = "awaits_project" if line.awaits_project else evidence.refused
        if keep is None:
            yield from self.stop(line, gate or "no_profit", evidence, valuer)
        elif hope and (waiting := self.put_off(line, hope, evidence, outlook)):
            yield from waiting
        elif not outlook.scenario.company_finance and gates.affordable(keep.equity_usd(valuer), self._treasury_usd()):
            yield from self.stop(line, "unaffordable", evidence, valuer)
        else:
            yield from self.carry_out(keep, evidence, valuer)
