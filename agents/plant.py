"""A plant: for each production line it closes, renovates, switches or carries on."""

from collections.abc import Iterator

from msgspec.structs import replace

from agents.base import Agent
from agents.economics import gates
from agents.economics.appraisal import Appraisal
from agents.economics.draws import pick
from agents.economics.lines import ProductionLine, lines_of
from agents.economics.options import Alternatives, Option, alternatives, contenders
from agents.economics.outlook import Outlook
from agents.economics.projects import Valuer, list_price_usd
from events.base import Event
from events.decisions import Decline, Evidence, Gate


class Plant(Agent):
    """A site. Furnaces that feed each other are weighed together, so the decision is the plant's."""

    @property
    def owner_id(self) -> str:
        return self.state.plants[self.id].group_id

    @property
    def is_prospect(self) -> bool:
        return self.id in self.state.prospects

    def lines(self, outlook: Outlook) -> list[ProductionLine]:
        """Its furnaces whose future is still open."""
        return lines_of(self.state.plants[self.id], outlook)

    def decide(self, line: ProductionLine, appraisal: Appraisal) -> Iterator[Event]:
        """The furnace strategy, gate by gate."""
        if settled := self.decide_outright(line, appraisal):
            yield from settled
            return
        valuer, offer = appraisal.valuer, alternatives(line, appraisal)
        option, gate, evidence = self._select(offer, valuer.outlook)
        if option and not option.keeps:
            gate, evidence = self._may_switch(line, option, evidence, valuer)
            if gate is None:
                yield from self.carry_out(option, evidence, valuer)
                return
        if offer.due:
            yield from self._renovate_or_close(offer, gate, evidence, valuer)
        else:
            yield self.decline(line, gate or "current_best", evidence)

    def decide_outright(self, line: ProductionLine, appraisal: Appraisal) -> list[Event]:
        """The outcome where no option need be weighed. A negative treasury never blocks a closure or an expiry."""
        if self._is_ruined(line, appraisal.valuer):
            return list(self.close(line, "losses", Evidence()))
        if self._treasury_usd() < 0 and not any(appraisal.valuation[furnace.id].due for furnace in line.furnaces):
            return [self.decline(line, "negative_treasury", Evidence())]
        return []

    def carry_out(self, option: Option, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        lead = option.moves[0].valuation.furnace.id
        for move in option.moves:
            furnace = self.model.furnace_group(move.valuation.furnace.id)
            own = evidence if furnace.id == lead else replace(evidence, partner_id=lead)
            yield from furnace.carry_out(move, own, valuer)

    def close(self, line: ProductionLine, reason: Gate, evidence: Evidence) -> Iterator[Event]:
        """A partner that has life left goes too."""
        for furnace in line.furnaces:
            others = [other for other in line.furnaces if other is not furnace]
            dragged = reason != "losses" and others and furnace.expiry_year > self.state.year >= others[0].expiry_year
            own = replace(evidence, partner_id=others[0].id) if others else evidence
            yield self.model.furnace_group(furnace.id).close("partner" if dragged else reason, own)

    def decline(self, line: ProductionLine, gate: Gate, evidence: Evidence) -> Decline:
        if len(line.furnaces) > 1 and not evidence.partner_id:
            evidence = replace(evidence, partner_id=line.furnaces[1].id)
        return Decline(year=self.state.year, agent_id=line.id, matter="strategy", gate=gate, evidence=evidence)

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
        best = max(profitable, key=lambda option: option.gain_usd)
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
        self, line: ProductionLine, option: Option, evidence: Evidence, valuer: Valuer
    ) -> tuple[Gate | None, Evidence]:
        """The owner must have the equity, accept the risk, and find room in the build limit."""
        outlook, equity_usd = valuer.outlook, option.equity_usd(valuer)
        if gate := gates.affordable(equity_usd, self._treasury_usd()):
            return gate, evidence
        gate, luck = gates.accepted(outlook, line.id, "switch", equity_usd, option.npv_usd)
        return gate or gates.may_order(
            outlook, option.built(), min(option.npv_usd, option.gain_usd) if option.gain_usd > 0 else option.npv_usd
        ), replace(evidence, **luck)

    def _renovate_or_close(
        self, offer: Alternatives, gate: Gate | None, evidence: Evidence, valuer: Valuer
    ) -> Iterator[Event]:
        """An expiry with no switch: the renovation must pay and be paid for."""
        keep = next((option for option in offer.options if option.keeps and option.npv_usd > 0), None)
        if gate in ("unaffordable", "hesitated", "build_limit", "mandate_met"):
            evidence = replace(evidence, refused=gate)
        if keep is None:
            yield from self.close(offer.line, gate or "no_profit", evidence)
        elif gates.affordable(keep.equity_usd(valuer), self._treasury_usd()):
            yield from self.close(offer.line, "unaffordable", evidence)
        else:
            yield from self.carry_out(keep, evidence, valuer)
