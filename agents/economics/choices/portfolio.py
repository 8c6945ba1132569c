"""`investment: portfolio`: a group weighs all its renovations, switches and expansions at once, across futures."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from agents.budgeting.knapsack import Item, Knapsack
from agents.economics.choices import expansion
from agents.economics.choices.appraisal import Appraisal
from agents.economics.choices.growth import GrowthOptions
from agents.economics.choices.options import Alternatives, alternatives
from agents.economics.limits import gates
from agents.economics.valuation.projects import CapitalProject
from events.decisions import Evidence, Gate
from events.state import Furnace

_TREASURY = "treasury"


class Valuations(NamedTuple):
    """The year's valuations under one set of prices."""

    appraisal: Appraisal
    growth: GrowthOptions


class Selection(NamedTuple):
    """A portfolio's answer for one production line, or on expanding."""

    label: str  # of the option taken; empty for none
    gate: Gate  # why none is taken, if none is
    evidence: Evidence


class _Candidate(NamedTuple):
    item: Item
    equity_usd: int
    built: list[CapitalProject]
    freed: list[Furnace]
    last_chance: bool = False


class _Question(NamedTuple):
    """One class of the knapsack: what to do with some furnaces, or whether to expand."""

    agent_id: str
    items: list[Item]  # the options that passed their own gates
    luck: dict[str, dict[str, float]]  # by option: its probability of acceptance, and the draw
    gate: Gate  # why none is taken, if none is
    evidence: Evidence

    def evidence_for(self, item: Item, futures: Sequence[str]) -> Evidence:
        by_future = {name: gates.musd(npv) for name, npv in zip(futures, item.npvs_usd, strict=True)}
        return replace(self.evidence, chosen=item.label, futures_musd=by_future, **self.luck.get(item.label, {}))


class Planner:
    """Plans every group's year. Projects are built as `expected` has them, and judged by their NPV in `futures`."""

    def __init__(self, expected: Valuations, futures: Mapping[str, Valuations], knapsack: Knapsack) -> None:
        self.expected, self._futures, self._knapsack = expected, futures, knapsack
        self._valuer = expected.appraisal.valuer
        self._outlook = self._valuer.outlook

    def select(
        self, group_id: str, offers: Sequence[Alternatives], found: expansion.Shortlist, treasury_usd: int
    ) -> list[Selection]:
        """The best portfolio: what it does with each production line, and last whether it expands."""
        questions = [self._ask_line(offer, treasury_usd) for offer in offers]
        questions.append(self._ask_growth(group_id, found, treasury_usd))
        classes = [question.items for question in questions]
        picks = self._knapsack.choose(classes, self._budgets(classes, treasury_usd))
        return [
            Selection(pick.label, question.gate, self._taken(question, pick))
            if pick
            else Selection("", question.gate, question.evidence)
            for question, pick in zip(questions, picks, strict=True)
        ]

    def _ask_line(self, offer: Alternatives, treasury_usd: int) -> _Question:
        futures = [alternatives(offer.line, view.appraisal).options for view in self._futures.values()]
        mean, means, candidates = self._knapsack.mean, [], []
        for option, *versions in zip(offer.options, *futures, strict=True):
            npvs = [version.npv_usd for version in versions]
            means.append(replace(option, npv_usd=mean(npvs)))
            if mean(npvs) > 0 and (offer.due or mean([version.gain_usd for version in versions]) > 0):
                item = self._item(option.label, npvs, option.equity_usd(self._valuer), option.built())
                candidates.append(
                    _Candidate(
                        item,
                        option.equity_usd(self._valuer),
                        option.built(),
                        option.freed(),
                        offer.is_last_chance(self._outlook),
                    )
                )
        pays = any(option.npv_usd > 0 for option in means)
        idle: Gate = "current_best" if pays else "no_profit" if means else "no_options"
        return self._screen(offer.line.id, "switch", candidates, treasury_usd, idle, offer.evidence(means))

    def _ask_growth(self, group_id: str, found: expansion.Shortlist, treasury_usd: int) -> _Question:
        mean, means, candidates = self._knapsack.mean, {}, []
        for label, addition in found.options.items():
            npvs = [expansion.revalue(addition, view.growth) for view in self._futures.values()]
            means[label] = replace(addition, npv_usd=mean(npvs))
            if mean(npvs) > 0:
                item = self._item(label, npvs, addition.choice.equity_usd, addition.choice.built())
                candidates.append(_Candidate(item, addition.choice.equity_usd, addition.choice.built(), []))
        idle = gates.solvent(self._outlook, treasury_usd) or ("no_profit" if found.options else found.why_empty())
        evidence = replace(found, options=means).evidence()
        return self._screen(group_id, "expansion", candidates, treasury_usd, idle, evidence)

    def _screen(
        self,
        agent_id: str,
        purpose: str,
        candidates: list[_Candidate],
        treasury_usd: int,
        idle: Gate,
        evidence: Evidence,
    ) -> _Question:
        """Each option passes the same gates, on the same draw, as it would alone. The best one's fate is the reason."""
        outlook, items, luck, fates = self._outlook, [], {}, []
        for item, equity_usd, built, freed, last_chance in sorted(
            candidates, key=lambda x: -self._knapsack.mean(x.item.npvs_usd)
        ):
            gate = gates.affordable(item.costs[_TREASURY], gates.funds_usd(outlook, treasury_usd, 0.0))
            if built and not gate:
                npv_usd = self._knapsack.mean(item.npvs_usd)
                if not last_chance:
                    gate, luck[item.label] = gates.accepted(outlook, agent_id, purpose, equity_usd, npv_usd)
                gate = gate or gates.may_order(outlook, built, npv_usd, freed=freed)
            if not gate:
                items.append(item)
            fates.append((item, gate))
        question = _Question(agent_id, items, luck, idle, evidence)
        if not fates:
            return question
        best, fate = fates[0]
        return question._replace(gate=fate or "portfolio", evidence=question.evidence_for(best, list(self._futures)))

    def _item(self, label: str, npvs_usd: list[float], equity_usd: int, built: list[CapitalProject]) -> Item:
        """An option for the knapsack. It takes from the treasury only the equity that cannot be borrowed."""
        if self._outlook.scenario.company_finance:
            borrowed_usd = gates.funds_usd(self._outlook, 0, self._knapsack.mean(npvs_usd)) if built else equity_usd
            equity_usd = max(equity_usd - borrowed_usd, 0)
        costs = {
            _TREASURY: equity_usd,
            **{str(product): t for product, t in gates.ordered_t(self._outlook, built).items()},
        }
        for project in built:
            if need_t := self._outlook.capture_t(project.point.technology, project.capacity_t, project.point.country):
                key = f"storage {project.point.country}"
                costs[key] = costs.get(key, 0) + need_t
        return Item(label, npvs_usd, costs)

    def _budgets(self, classes: list[list[Item]], treasury_usd: int) -> dict[str, float]:
        outlook = self._outlook
        budgets: dict[str, float] = {_TREASURY: treasury_usd}
        budgets |= {"iron": gates.build_room_t(outlook, "iron"), "steel": gates.build_room_t(outlook, "steel")}
        for name in sorted({name for items in classes for item in items for name in item.costs} - budgets.keys()):
            budgets[name] = gates.storage_headroom_t(outlook, name.removeprefix("storage "))
        return {name: max(budget, 0) for name, budget in budgets.items()}

    def _taken(self, question: _Question, pick: Item) -> Evidence:
        npvs = question.evidence.npv_musd | {pick.label: gates.musd(self._knapsack.mean(pick.npvs_usd))}
        clean = question._replace(evidence=replace(question.evidence, npv_musd=npvs, probability=None, draw=None))
        return clean.evidence_for(pick, list(self._futures))
