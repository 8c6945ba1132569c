"""Every furnace's options, valued together as arrays once a year."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from agents.economics import finance, gates
from agents.economics.assumptions import MT
from agents.economics.lines import ProductionLine
from agents.economics.plans import Plan
from agents.economics.projects import Project, Valuer
from events.decisions import Gate
from events.state import Furnace


class ValuedProject(Struct, eq=False, gc=False):
    """A project for each tonne of a furnace, and its NPV before COSA."""

    project: Project
    npv_usd_t: float = 0.0
    captive_usd_t: float = 0.0  # what a new iron furnace gains if its partner takes all that it makes


class Switches(Struct, eq=False):
    """What furnaces of one technology, country and size class, with the same hot iron in reach, could become."""

    projects: dict[str, ValuedProject] = {}
    beside: dict[tuple[str, str], ValuedProject] = {}  # on the hot iron of its partner's successor
    dropped: dict[str, Gate] = {}
    names: tuple[str, ...] = ()  # of the projects
    gated: list[tuple[str, float, bool]] = []  # those that need room: the CO2 of a tonne, and whether hot metal


_UNLISTED = Switches()


class FurnaceValuation(Struct, eq=False, gc=False):
    """What one furnace could do."""

    furnace: Furnace
    plan: Plan  # how it runs if left alone
    due: bool  # it cannot go on as it is: expired, or cut off from hot metal
    fed: bool  # it will still have the hot metal that it needs when a replacement could be ready
    switches: Switches
    barred: Gate | None  # from a renovation
    renovation: ValuedProject | None = None  # if it is due
    life_extension: ValuedProject | None = None  # carries it from its expiry until a replacement is ready
    interim_usd: float = 0.0  # present value of its margin until a replacement could be ready
    forgone_usd: float = 0.0  # and from then until its expiry
    cosa_usd: float = 0.0
    renovation_usd: float = 0.0  # nothing, if it cannot be renovated

    def project(self, valued: ValuedProject) -> Project:
        return replace(valued.project, capacity_t=self.furnace.capacity_t)

    def npv_usd(self, valued: ValuedProject) -> float:
        return valued.npv_usd_t * self.furnace.capacity_t


class _Surveyed(NamedTuple):
    """A line, and the hot commodities in its reach: all, and those that each of its furnaces has from others."""

    line: ProductionLine
    hot: frozenset[str]
    from_others: list[frozenset[str]]


class Appraisal:
    """Lines are surveyed at once, so their values are the same whenever they are worked out."""

    def __init__(self, valuer: Valuer, lines: Iterable[ProductionLine], *, pressing_only: bool = False) -> None:
        """With `pressing_only`, lines that cannot stop this year have no values until `value_the_rest`."""
        self.valuer = valuer
        self._outlook, self._life = valuer.outlook, valuer.outlook.scenario.finance.lifetime_years
        self._projects: list[ValuedProject] = []  # these two: entered, and yet to be valued
        self._new_switches: list[Switches] = []
        self._switches: dict[object, Switches] = {}
        self.valuation: dict[str, FurnaceValuation] = {}
        self.anchors: dict[str, ValuedProject] = {}  # what a partner under construction will earn; its capex is sunk
        now, self._later = list[_Surveyed](), list[_Surveyed]()
        for line in lines:
            surveyed = self._survey(line)
            (now if not pressing_only or self.may_stop(line) else self._later).append(surveyed)
        self._value(now)

    def may_stop(self, line: ProductionLine) -> bool:
        """Whether its decision can end its work with this year. Without mothballing, losses can close any line."""
        first, last = self.valuation[line.furnaces[0].id], self.valuation[line.furnaces[-1].id]
        return first.due or last.due or self._outlook.scenario.mothballing is None

    def value_the_rest(self) -> None:
        self._value(self._later)
        self._later = []

    def _value(self, lines: Sequence[_Surveyed]) -> None:
        if not lines:
            return
        valuations = [valuation for surveyed in lines for valuation in self._add_options(*surveyed)]
        projects = [valued.project for valued in self._projects]
        for valued, value in zip(self._projects, self.valuer.npvs(projects), strict=True):
            valued.npv_usd_t = value
        if self._outlook.scenario.investor_memory:
            self._value_as_merchants()
        self._value_what_is_left(valuations)
        self._projects, self._new_switches = [], []

    def _value_as_merchants(self) -> None:
        """Iron that no converter needs hot fetches its country's price only as far as it replaces imports."""
        outlook, routes = self._outlook, self._outlook.assumptions.routes
        needed = frozenset[str]().union(*(route.needs for route in routes.values()))
        merchants = [
            valued
            for switches in self._new_switches
            for name, valued in switches.projects.items()
            if routes[name].technology.product == "iron" and not routes[name].hot_outputs & needed
        ]
        unit_t = outlook.scenario.decisions.unit_size_mt * MT
        (exporting,) = self.valuer.npvs_under([valued.project for valued in merchants], outlook.export_forecast)
        for valued, export_usd_t in zip(merchants, exporting, strict=True):
            at_home = min(max(outlook.import_gap_t[valued.project.plan.country, "iron"] / unit_t, 0.0), 1.0)
            valued.captive_usd_t = (1 - at_home) * max(valued.npv_usd_t - export_usd_t, 0.0)
            valued.npv_usd_t -= valued.captive_usd_t

    def _survey(self, line: ProductionLine) -> _Surveyed:
        reach, from_others = self._outlook.hot_radius.around(line.furnaces[0].plant_id, self._outlook.ready_year), []
        for furnace in line.furnaces:
            from_others.append(hot := reach.hot and reach.hot_without(furnace.id))
            self.valuation[furnace.id] = self._valuation(furnace, hot)
        return _Surveyed(line, reach.hot, from_others)

    def _add_options(
        self, line: ProductionLine, hot: frozenset[str], from_others: list[frozenset[str]]
    ) -> Iterator[FurnaceValuation]:
        maker, ready_year = None, self._outlook.ready_year
        for furnace, own in zip(line.furnaces, from_others, strict=True):
            valuation = self.valuation[furnace.id]
            valuation.switches = self._switches_of(furnace, own, from_others[0], maker)
            if furnace.expiry_year < ready_year - 1:
                renewal = self.valuer.renewal(valuation.plan, furnace.expiry_year + 1, ready_year)
                valuation.life_extension = self._enter(renewal)
            yield (maker := valuation)
        if anchor := line.anchor:
            technology = anchor.switch.technology if anchor.switch else anchor.technology
            if valued := self._construction(anchor, technology, hot, 0.0):
                self.anchors[anchor.id] = valued

    def _valuation(self, furnace: Furnace, hot: frozenset[str]) -> FurnaceValuation:
        outlook, year = self._outlook, self._outlook.year
        route = outlook.assumptions.routes[furnace.technology]
        fed = not route.needs or not route.needs.isdisjoint(hot)
        stranded = not fed and not self._fed_next_year(furnace)
        plan = None if stranded else outlook.running.get(furnace.id)
        as_it_is = plan or Plan(furnace.technology, furnace.country, 1.0, 0.0, (0.0,) * len(route.sells))
        barred: Gate | None = None
        if not fed or not plan:
            barred = "no_feedstock" if fed else "no_hot_metal"
        elif not outlook.may_renovate[furnace.technology][furnace.country]:
            barred = "not_allowed"
        return FurnaceValuation(furnace, as_it_is, stranded or furnace.expiry_year <= year, fed, _UNLISTED, barred)

    def _fed_next_year(self, furnace: Furnace) -> bool:
        outlook = self._outlook
        hot = outlook.hot_radius.hot(furnace.plant_id, outlook.year + 1)
        return bool(outlook.assumptions.routes[furnace.technology].needs & hot)

    def _switches_of(
        self, furnace: Furnace, hot: frozenset[str], alone: frozenset[str], maker: FurnaceValuation | None
    ) -> Switches:
        """A furnace that stops needing its partner's hot metal has `alone`, and whatever the partner makes next."""
        routes = self._outlook.assumptions.routes
        successors = maker.switches.names if maker else ()
        scale = self._outlook.assumptions.scale(furnace.capacity_t)
        key = furnace.technology, furnace.country, scale, bool(furnace.capture_t), hot, alone, successors
        if (switches := self._switches.get(key)) is None:
            self._new_switches.append(switches := self._switches.setdefault(key, Switches()))
            for technology, share in routes[furnace.technology].technology.switch_to.items():
                valued = self._switch(furnace, technology, hot if routes[technology].needs else alone, share)
                if isinstance(valued, str):
                    switches.dropped[technology] = valued
                    continue
                switches.projects[technology] = valued
                if (route := routes[technology]).stores or route.needs:
                    stored_t = self._outlook.stored_t[technology][furnace.country] * scale
                    switches.gated.append((technology, stored_t, bool(route.needs)))
                if not route.needs:
                    switches.beside |= self._beside(valued, alone, successors)
            switches.names = tuple(switches.projects)
        return switches

    def _switch(
        self, furnace: Furnace, technology: str, hot: frozenset[str], capex_share: float
    ) -> ValuedProject | Gate:
        if furnace.capture_t:
            return "capture_lock"
        if gate := gates.allowed(self._outlook, technology, furnace.country):
            return gate
        valued = self._construction(furnace, technology, hot, capex_share)
        return valued or gates.unfed(self._outlook, technology)

    def _beside(
        self, valued: ValuedProject, hot: frozenset[str], successors: Iterable[str]
    ) -> dict[tuple[str, str], ValuedProject]:
        outlook, plan = self._outlook, valued.project.plan
        by_charge, found = {plan.charge: valued}, {}
        for successor in successors:
            made = outlook.assumptions.routes[successor].hot_outputs
            if charge := outlook.forecast.charge(plan.technology, plan.country, hot | made):
                if charge not in by_charge:
                    by_charge[charge] = self._enter(replace(valued.project, plan=replace(plan, charge=charge)))
                found[plan.technology, successor] = by_charge[charge]
        return found

    def _construction(
        self, furnace: Furnace, technology: str, hot: frozenset[str], capex_share: float
    ) -> ValuedProject | None:
        project = self.valuer.construction(technology, furnace.country, furnace.capacity_t, hot, capex_share)
        bonus = self.valuer.bonus_usd_t(furnace.country, furnace.technology, technology)
        return self._enter(replace(project, capacity_t=1, bonus_usd_t=bonus)) if project else None

    def _enter(self, project: Project) -> ValuedProject:
        self._projects.append(valued := ValuedProject(project))
        return valued

    def _value_what_is_left(self, valuations: Sequence[FurnaceValuation]) -> None:
        """The old furnace runs until its replacement is ready, so only the margin after that is forgone."""
        outlook, furnaces = self._outlook, [valuation.furnace for valuation in valuations]
        year, horizon = outlook.year, outlook.assumptions.calendar.horizon
        plans = [valuation.plan for valuation in valuations]
        margins = self.valuer.margins_with_bonus(plans)
        renovations_usd_t, rate = self.valuer.renovations_usd_t(plans, margins), self.valuer.cost_of_equity(plans)
        margins *= finance.packed([furnace.capacity_t for furnace in furnaces])[:, None]
        life, lag = finance.packed([furnace.expiry_year for furnace in furnaces]) - year, outlook.ready_year - year
        interim = finance.present_value(margins, rate, 1, np.minimum(life, lag - 1))
        forgone = np.where([x.fed for x in valuations], finance.present_value(margins, rate, lag, life), 0.0)
        debts = finance.Debts([furnace.loans for furnace in furnaces])
        service = finance.present_value(debts.service(year, horizon), rate, 1, horizon)
        figures = interim, forgone, finance.cosa(forgone, service, debts.left(year)), renovations_usd_t
        rows = zip(valuations, *(x.tolist() for x in figures), strict=True)
        for x, interim_usd, forgone_usd, cosa_usd, usd_t in rows:
            x.interim_usd, x.forgone_usd, x.cosa_usd = interim_usd, forgone_usd, cosa_usd
            if not x.barred:
                x.renovation_usd = usd_t * x.furnace.capacity_t
                if x.due:
                    x.renovation = ValuedProject(self.valuer.renewal(x.plan, year + 1, year + 1 + self._life), usd_t)
