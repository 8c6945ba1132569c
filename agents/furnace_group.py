"""A furnace group: it renovates, switches, idles or closes as its plant decides."""

from collections.abc import Iterator

from agents.base import Agent
from agents.economics.choices import idling
from agents.economics.choices.appraisal import FurnaceValuation, ValuedProject
from agents.economics.choices.options import Move
from agents.economics.limits import swaps
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject, Valuer
from events.base import Event
from events.decisions import (
    NO_EVIDENCE,
    ChangeTechnology,
    Close,
    Decline,
    Evidence,
    ExtendLife,
    Gate,
    Investment,
    Mothball,
    PlanRetirement,
    PutOffRenovation,
    Renovate,
    Restart,
)
from events.inputs.plant_rules import Mothballing
from events.state import Furnace


class FurnaceGroup(Agent):
    """The furnaces of one technology at one plant: a node of the market, with books of its own."""

    @property
    def furnace(self) -> Furnace:
        return self.state.furnaces[self.id]

    @property
    def is_operating(self) -> bool:
        return self.furnace.status == "operating"

    @property
    def output_t(self) -> int:
        """The output of the year last settled."""
        settled = self.state.operations.get(self.id)
        return settled.output_t if settled else 0

    def follow_plan(self, outlook: Outlook) -> Iterator[Event]:
        """A furnace whose future is settled closes on its day, and is kept going until then."""
        furnace, year = self.furnace, self.state.year
        if furnace.status in ("construction", "closed"):
            return
        if furnace.last_year is not None and furnace.last_year <= year:
            yield self.close("planned", NO_EVIDENCE, outlook)
        elif furnace.status == "operating" and (furnace.last_year is not None or furnace.switch):
            gate: Gate = "switching" if furnace.switch else "retiring"
            yield Decline(year=year, agent_id=self.id, matter="strategy", gate=gate)

    def last_out(self, outlook: Outlook) -> Iterator[Event]:
        """A furnace that is to retire after its expiry is patched up until then."""
        furnace = self.furnace
        if furnace.status == "operating" and furnace.expiry_year <= self.state.year < (furnace.last_year or 0):
            yield self.put_off("retiring", NO_EVIDENCE, outlook)

    def carry_out(self, move: Move, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        """This furnace's part in its plant's choice. Years run past an expiry are paid for first."""
        valuation = move.valuation
        if (extension := valuation.life_extension) and move.kind != "stay":
            yield self.extend_life(_investment(valuation, extension, valuer))
        if move.kind == "leave":
            yield self.retire(valuer.outlook.ready_year - 1, evidence, valuer.outlook)
        elif move.valued and move.kind == "stay":
            yield self.renovate(_investment(valuation, move.valued, valuer), evidence)
        elif move.valued:
            yield self.switch(valuation.project(move.valued), valuation.npv_usd(move.valued), evidence, valuer)

    def extend_life(self, investment: Investment) -> ExtendLife:
        return ExtendLife(year=self.state.year, furnace_id=self.id, investment=investment)

    def renovate(self, investment: Investment, evidence: Evidence) -> Renovate:
        return Renovate(year=self.state.year, furnace_id=self.id, investment=investment, evidence=evidence)

    def switch(self, project: CapitalProject, npv_usd: float, evidence: Evidence, valuer: Valuer) -> ChangeTechnology:
        return ChangeTechnology(
            year=self.state.year,
            furnace_id=self.id,
            old_technology=self.furnace.technology,
            investment=valuer.investment(project, npv_usd, swaps.spent_t(valuer.outlook, project, switch=True)),
            evidence=evidence,
            bill=valuer.bill(project),
        )

    def put_off(self, reason: Gate, evidence: Evidence, outlook: Outlook) -> PutOffRenovation:
        cost = idling.upkeep_usd(self.furnace, outlook)
        return PutOffRenovation(year=outlook.year, furnace_id=self.id, reason=reason, cost_usd=cost, evidence=evidence)

    def mothball(self, reason: Gate, evidence: Evidence, rules: Mothballing, outlook: Outlook) -> Mothball:
        cost = idling.cost_usd(self.furnace, rules.mothball_usd_t, outlook)
        return Mothball(year=outlook.year, furnace_id=self.id, reason=reason, cost_usd=cost, evidence=evidence)

    def restart(self, evidence: Evidence, outlook: Outlook) -> Restart:
        rules = outlook.scenario.mothballing
        cost = idling.cost_usd(self.furnace, rules.restart_usd_t, outlook) if rules else 0
        return Restart(year=outlook.year, furnace_id=self.id, cost_usd=cost, evidence=evidence)

    def retire(self, last_year: int, evidence: Evidence, outlook: Outlook) -> Close | PlanRetirement:
        """The furnace runs on until its own or its partner's replacement is ready."""
        if last_year == self.state.year:
            return self.close("partner", evidence, outlook)
        return PlanRetirement(year=self.state.year, furnace_id=self.id, last_year=last_year, evidence=evidence)

    def close(self, reason: Gate, evidence: Evidence, outlook: Outlook) -> Close:
        rules = outlook.scenario.mothballing
        cost = idling.cost_usd(self.furnace, rules.closing_usd_t, outlook) if rules else 0
        return Close(year=outlook.year, furnace_id=self.id, reason=reason, cost_usd=cost, evidence=evidence)


def _investment(valuation: FurnaceValuation, valued: ValuedProject, valuer: Valuer) -> Investment:
    return valuer.investment(valuation.project(valued), valuation.npv_usd(valued))
