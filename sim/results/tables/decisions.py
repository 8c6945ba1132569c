"""One year's decisions and refusals as rows."""

from collections.abc import Iterator, Sequence, Sized
from typing import Any, TypeAlias

import msgspec

from events import decisions as d
from events.base import Event
from events.codec import EVENT_TYPES
from events.outcomes import SitePassedOver
from events.state import State
from sim.results.tables.rows import DecisionRow, SiteRow

_encode = msgspec.json.Encoder().encode


_DECISIONS = frozenset(kind for kind in EVENT_TYPES if kind.__module__ == d.__name__)
_NO_TERMS = {
    name: DecisionRow._field_defaults[name]
    for name in DecisionRow._fields[DecisionRow._fields.index("new_technology") :]
}

_Agent: TypeAlias = tuple[str, str, str, str, str, str, int | None]
"""The columns from `agent_id` to `capacity_t`."""


class DecisionRows:
    """A maker of rows that remembers each prospect, as the state drops one in the year of its discarding."""

    def __init__(self) -> None:
        self._prospects: dict[str, _Agent] = {}

    def of(self, state: State, events: Sequence[Event], *, refusals: bool = True) -> list[DecisionRow]:
        """A loan for equity is a column of the investment that it follows."""
        found = []
        for event in events:
            if type(event) is d.Decline:
                if refusals:
                    found.append(_row(event, event.matter, self._decliner(state, event), event.gate))
            elif type(event) is d.Borrow:
                found[-1] = found[-1]._replace(borrowed_usd=event.loan.principal_usd)
            elif type(event) in _DECISIONS:
                found.append(self._row(state, event))
        return found

    def _row(self, state: State, event: Event) -> DecisionRow:
        match event:
            case d.ListProject():
                self._prospects[event.project_id] = _project(state, event)
                return _row(event, "pipeline", self._prospects[event.project_id], start_year=event.start_year)
            case d.CancelProject():
                return _row(event, "pipeline", self._prospects[event.project_id], event.reason)
            case d.PutOffRenovation() | d.Mothball():
                return _row(event, "strategy", _furnace(state, event.furnace_id), event.reason, cost_usd=event.cost_usd)
            case d.Restart():
                return _row(event, "strategy", _furnace(state, event.furnace_id), cost_usd=event.cost_usd)
            case d.ChangeTechnology(bill=bill) if bill:
                terms = _terms(event.investment) | {"bill_of_materials": _encode(bill).decode()}
                return _row(event, "strategy", _furnace(state, event.furnace_id), **terms)
            case d.ConsiderPlant():
                where = event.plant_id, event.plant_id, event.group_id, event.country
                self._prospects[event.plant_id] = (*where, event.technology, event.product, event.capacity_t)
                return _row(event, "new_plant", self._prospects[event.plant_id])
            case d.AnnouncePlant():
                return _row(event, "new_plant", self._prospects[event.plant_id])
            case d.DiscardPlant():
                return _row(event, "new_plant", self._prospects[event.plant_id], event.reason)
            case d.Close():
                terms = {"last_year": event.year, "cost_usd": event.cost_usd or None}
                return _row(event, "strategy", _furnace(state, event.furnace_id), event.reason, **terms)
            case d.PlanRetirement():
                return _row(event, "strategy", _furnace(state, event.furnace_id), last_year=event.last_year)
            case d.AddFurnaceGroup():
                return _row(event, event.matter, _furnace(state, event.furnace_id), **_terms(event.investment))
            case d.Renovate() | d.ExtendLife() | d.ChangeTechnology():
                return _row(event, "strategy", _furnace(state, event.furnace_id), **_terms(event.investment))
        raise NotImplementedError(f"{type(event).__name__} has no row in decisions.csv")

    def _decliner(self, state: State, event: d.Decline) -> _Agent:
        if event.matter == "strategy":
            return _furnace(state, event.agent_id)
        if event.matter in ("new_plant", "pipeline"):
            return self._prospects[event.agent_id]
        return event.agent_id, "", state.groups[event.agent_id].id, "", "", "", None


def site_rows(state: State, passed_over: Sequence[SitePassedOver]) -> Iterator[SiteRow]:
    for x in passed_over:
        country, why = state.scenario.new_plants.sites[x.site_id].country, x.evidence
        yield SiteRow(x.year, x.site_id, country, x.product, x.gate, _json(why.npv_musd), _json(why.dropped))


def _project(state: State, listed: d.ListProject) -> _Agent:
    """A project's columns. Its capacity is that of its steel furnaces, if it has any."""
    products = {name: state.scenario.technologies[name].product for name in listed.capacities_t}
    product = max(products.values())
    capacity_t = sum(t for name, t in listed.capacities_t.items() if products[name] == product)
    where = listed.project_id, listed.plant_id, listed.group_id, listed.country
    return (*where, " + ".join(products), product, capacity_t)


def _furnace(state: State, furnace_id: str) -> _Agent:
    f = state.furnaces[furnace_id]
    return f.id, f.plant_id, state.plants[f.plant_id].group_id, f.country, f.technology, f.product, f.capacity_t


def _row(event: Event, matter: str, agent: _Agent, gate: str = "", **terms: Any) -> DecisionRow:
    why: d.Evidence = getattr(event, "evidence", d.NO_EVIDENCE)
    if why.loss_years or why.date_assumed or why.pinned:
        terms |= {"loss_years": why.loss_years or None, "date_assumed": why.date_assumed, "pinned": why.pinned}
    return DecisionRow._make((
        event.year, type(event).__name__, matter, *agent, gate, why.refused or "",
        why.chosen, why.npv_musd.get(why.chosen), _json(why.npv_musd),
        _json(why.dropped), _json(why.futures_musd),
        why.cosa_usd if why.npv_musd and matter == "strategy" else None, why.partner_id,
        why.selection_draw, why.probability, why.draw, *(_NO_TERMS | terms if terms else _NO_TERMS).values(),
    ))  # fmt: skip


def _terms(investment: d.Investment) -> dict[str, Any]:
    return {
        "new_technology": investment.technology,
        "start_year": investment.start_year,
        "last_year": investment.expiry_year,
        "capex_usd": investment.capex_usd,
        "capex_before_subsidy_usd": investment.capex_before_subsidy_usd,
        "equity_usd": investment.equity_usd,
        "cost_of_debt": investment.cost_of_debt,
        "cost_of_debt_before_subsidy": investment.cost_of_debt_before_subsidy,
        "investment_npv_usd": investment.npv_usd,
        "credits_t": investment.credits_t or None,
        "utilisation": investment.utilisation,
        "subsidies": _json(investment.subsidies),
    }


def _json(value: Sized) -> str:
    return _encode(value).decode() if len(value) else ""
