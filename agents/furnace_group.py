"""A furnace group: it keeps its books, and renovates, switches or closes as its plant decides."""

from collections.abc import Iterator

from agents.base import Agent
from agents.economics import books
from agents.economics.appraisal import FurnaceValuation, ValuedProject
from agents.economics.options import Move
from agents.economics.outlook import Outlook
from agents.economics.projects import Valuer
from events.base import Event
from events.decisions import (
    ChangeTechnology,
    Close,
    Decline,
    Evidence,
    ExtendLife,
    Gate,
    Investment,
    PlanRetirement,
    Renovate,
)
from events.outcomes import FurnaceOperated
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
        """In the year last settled."""
        settled = self.state.operations.get(self.id)
        return settled.output_t if settled else 0

    def settle_books(self, made: books.Production, outlook: Outlook) -> FurnaceOperated:
        return books.settle(self.furnace, made, outlook)

    def follow_plan(self) -> Iterator[Event]:
        """A furnace whose future is settled closes on its day, and decides nothing until then."""
        furnace, year = self.furnace, self.state.year
        if furnace.status != "operating":
            return
        if furnace.last_year is not None and furnace.last_year <= year:
            yield Close(year=year, furnace_id=self.id, reason="planned")
        elif furnace.last_year is not None or furnace.switch:
            gate: Gate = "switching" if furnace.switch else "retiring"
            yield Decline(year=year, agent_id=self.id, matter="strategy", gate=gate)

    def carry_out(self, move: Move, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
        """Its part in the option that its plant has chosen. Years run past an expiry are paid for first."""
        year, valuation = self.state.year, move.valuation
        if valuation.life_extension and move.kind != "stay":
            investment = _investment(valuation, valuation.life_extension, valuer)
            yield ExtendLife(year=year, furnace_id=self.id, investment=investment)
        if move.kind == "leave":
            yield self.retire(valuer.outlook.ready_year - 1, evidence)
        elif move.valued and move.kind == "stay":
            yield self.renovate(_investment(valuation, move.valued, valuer), evidence)
        elif move.valued:
            yield self.switch(_investment(valuation, move.valued, valuer), evidence)

    def renovate(self, investment: Investment, evidence: Evidence) -> Renovate:
        return Renovate(year=self.state.year, furnace_id=self.id, investment=investment, evidence=evidence)

    def switch(self, investment: Investment, evidence: Evidence) -> ChangeTechnology:
        return ChangeTechnology(
            year=self.state.year,
            furnace_id=self.id,
            old_technology=self.furnace.technology,
            investment=investment,
            evidence=evidence,
        )

    def retire(self, last_year: int, evidence: Evidence) -> Close | PlanRetirement:
        """It runs on until its partner's replacement is ready."""
        if last_year == self.state.year:
            return self.close("partner", evidence)
        return PlanRetirement(year=self.state.year, furnace_id=self.id, last_year=last_year, evidence=evidence)

    def close(self, reason: Gate, evidence: Evidence) -> Close:
        return Close(year=self.state.year, furnace_id=self.id, reason=reason, evidence=evidence)


def _investment(valuation: FurnaceValuation, valued: ValuedProject, valuer: Valuer) -> Investment:
    return valuer.investment(valuation.project(valued), valuation.npv_usd(valued))
