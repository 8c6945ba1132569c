"""Furnace strategy: close, renovate, switch or carry on. Each decision reads as its gates, in order."""

from collections.abc import Iterator

from msgspec.structs import replace

from agents import gates
from agents.appraisal import Appraisal
from agents.draws import pick
from agents.options import Menu, Option, carry_out, contenders, menu
from agents.outlook import Outlook
from agents.projects import Valuer, list_price_usd
from agents.works import Works
from events.base import Event
from events.decisions import Close, Decline, Evidence, Gate
from events.state import Furnace


def follow_plan(furnace: Furnace, year: int) -> Iterator[Event]:
    """A furnace whose future is settled closes on its day, and decides nothing until then."""
    if furnace.status != "operating":
        return
    if furnace.last_year is not None and furnace.last_year <= year:
        yield Close(year=year, furnace_id=furnace.id, reason="planned")
    elif furnace.last_year is not None or furnace.switch:
        gate: Gate = "switching" if furnace.switch else "retiring"
        yield Decline(year=year, agent_id=furnace.id, matter="strategy", gate=gate)


def decide(works: Works, appraisal: Appraisal) -> Iterator[Event]:
    valuer = appraisal.valuer
    outlook = valuer.outlook
    if settled := preflight(works, appraisal):
        yield from settled
        return
    offer = menu(works, appraisal)
    option, gate, evidence = _select(offer, outlook)
    if option and not option.keeps:
        gate, evidence = _switch_gates(option, evidence, offer, valuer)
        if gate is None:
            yield from carry_out(option, evidence, valuer)
            return
    if offer.due:
        yield from _renovate_or_close(offer, gate, evidence, valuer)
    else:
        yield decline(works, gate or "current_best", evidence, outlook)


def preflight(works: Works, appraisal: Appraisal) -> list[Event]:
    """The outcome where no option need be weighed. A negative treasury never blocks a closure or an expiry."""
    outlook = appraisal.valuer.outlook
    if _ruined(works, appraisal.valuer):
        return list(close(works, "losses", Evidence(), outlook))
    if _treasury_usd(works, outlook) < 0 and not any(appraisal.worth[furnace.id].due for furnace in works.furnaces):
        return [decline(works, "negative_treasury", Evidence(), outlook)]
    return []


def _ruined(works: Works, valuer: Valuer) -> bool:
    """Whether the losses so far exceed what the furnaces would cost to build."""
    balance = sum([valuer.outlook.state.balances_usd[furnace.id] for furnace in works.furnaces])
    return balance < 0 and balance < -sum(
        valuer.terms(furnace.technology, furnace.country, 1.0).capex_before_subsidy_usd_t * furnace.capacity_t
        for furnace in works.furnaces
    )


def _treasury_usd(works: Works, outlook: Outlook) -> int:
    return outlook.state.treasuries_usd[outlook.state.owner_id(works.furnaces[0])]


def close(works: Works, reason: Gate, evidence: Evidence, outlook: Outlook) -> Iterator[Event]:
    """A partner that has life left goes too."""
    for furnace in works.furnaces:
        others = [other for other in works.furnaces if other is not furnace]
        dragged = reason != "losses" and others and furnace.expiry_year > outlook.year >= others[0].expiry_year
        own = replace(evidence, partner_id=others[0].id) if others else evidence
        yield Close(year=outlook.year, furnace_id=furnace.id, reason="partner" if dragged else reason, evidence=own)


def decline(works: Works, gate: Gate, evidence: Evidence, outlook: Outlook) -> Decline:
    if len(works.furnaces) > 1 and not evidence.partner_id:
        evidence = replace(evidence, partner_id=works.furnaces[1].id)
    return Decline(year=outlook.year, agent_id=works.id, matter="strategy", gate=gate, evidence=evidence)


def _select(offer: Menu, outlook: Outlook) -> tuple[Option | None, Gate | None, Evidence]:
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
    number = outlook.draw(offer.works.id, "selection")
    profitable.sort(key=lambda option: (list_price_usd(option.built()), option.npv_usd))
    option = profitable[pick([option.npv_usd for option in profitable], number)]
    evidence = replace(evidence, chosen=option.label, selection_draw=number)
    return option, "kept_by_draw" if option.keeps else None, evidence


def _switch_gates(option: Option, evidence: Evidence, offer: Menu, valuer: Valuer) -> tuple[Gate | None, Evidence]:
    outlook, equity_usd = valuer.outlook, option.equity_usd(valuer)
    if gate := gates.affordable(equity_usd, _treasury_usd(offer.works, outlook)):
        return gate, evidence
    gate, luck = gates.accepted(outlook, offer.works.id, "switch", equity_usd, option.npv_usd)
    return gate or gates.build_limit(outlook, option.built()), replace(evidence, **luck)


def _renovate_or_close(offer: Menu, gate: Gate | None, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
    """An expiry with no switch: the renovation must pay and be paid for."""
    outlook = valuer.outlook
    keep = next((option for option in offer.options if option.keeps and option.npv_usd > 0), None)
    if gate in ("unaffordable", "hesitated", "build_limit"):
        evidence = replace(evidence, refused=gate)
    if keep is None:
        yield from close(offer.works, gate or "no_profit", evidence, outlook)
    elif gates.affordable(keep.equity_usd(valuer), _treasury_usd(offer.works, outlook)):
        yield from close(offer.works, "unaffordable", evidence, outlook)
    else:
        yield from carry_out(keep, evidence, valuer)
