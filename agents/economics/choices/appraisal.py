"""Every furnace's options, valued together as arrays once a year."""

from collections.abc import Iterable, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from agents.economics import finance
from agents.economics.assumptions.assumptions import MT
from agents.economics.choices.lines import ProductionLine
from agents.economics.costs.operating_points import OperatingPoint, standing_still
from agents.economics.limits import gates
from agents.economics.valuation.projects import CapitalProject, Valuer
from events.decisions import Gate
from events.state import Furnace


class ValuedProject(Struct, eq=False, gc=False):
    """A project for each tonne of a furnace, and its NPV before COSA."""

    project: CapitalProject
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
    point: OperatingPoint  # how it runs if left alone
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

    def project(self, valued: ValuedProject) -> CapitalProject:
        return replace(valued.project, capacity_t=self.furnace.capacity_t)

    def npv_usd(self, valued: ValuedProject) -> float:
        return valued.npv_usd_t * self.furnace.capacity_t


class Appraisal:
    """The values of all open production lines, as the fleet stands when it is made."""

    def __init__(self, valuer: Valuer, lines: Iterable[ProductionLine]) -> None:
        self.valuer = valuer
        self._outlook, self._life = valuer.outlook, valuer.outlook.scenario.finance.lifetime_years
        self._projects: list[ValuedProject] = []
        self._switches: dict[object, Switches] = {}
        self.valuation: dict[str, FurnaceValuation] = {}
        self.anchors: dict[str, ValuedProject] = {}  # what a partner under construction will earn; its capex is sunk
        for line in lines:
            self._add_options(line)
        if not self.valuation:
            return
        for valued, value in zip(self._projects, valuer.npvs([x.project for x in self._projects]), strict=True):
            valued.npv_usd_t = value
        if self._outlook.scenario.investors_do("discount_merchant_iron"):
            self._value_as_merchants()
        self._value_what_is_left(list(self.valuation.values()))

    def is_due(self, line: ProductionLine) -> bool:
        """Whether a line's decision can end its work this year. Without mothballing, losses can close any line."""
        first, last = self.valuation[line.furnaces[0].id], self.valuation[line.furnaces[-1].id]
        return first.due or last.due or self._outlook.scenario.mothballing is None

    def _value_as_merchants(self) -> None:
        """Iron that no converter needs hot fetches its country's price only as far as it replaces imports."""
        outlook, routes = self._outlook, self._outlook.assumptions.routes
        needed = frozenset[str]().union(*(route.needs for route in routes.values()))
        merchants = [
            valued
            for switches in self._switches.values()
            for name, valued in switches.projects.items()
            if routes[name].technology.product == "iron" and not routes[name].hot_outputs & needed
        ]
        unit_t = outlook.scenario.decisions.unit_size_mt * MT
        (exporting,) = self.valuer.npvs_under([valued.project for valued in merchants], outlook.export_forecast)
        for valued, export_usd_t in zip(merchants, exporting, strict=True):
            at_home = min(max(outlook.import_gap_t[valued.project.point.country, "iron"] / unit_t, 0.0), 1.0)
            valued.captive_usd_t = (1 - at_home) * max(valued.npv_usd_t - export_usd_t, 0.0)
            valued.npv_usd_t -= valued.captive_usd_t

    def _add_options(self, line: ProductionLine) -> None:
        maker, ready_year = None, self._outlook.ready_year
        reach = self._outlook.hot_radius.around(line.furnaces[0].plant_id, ready_year)
        from_others = [reach.hot and reach.hot_without(furnace.id) for furnace in line.furnaces]
        for furnace, hot in zip(line.furnaces, from_others, strict=True):
            valuation = self.valuation[furnace.id] = self._valuation(furnace, hot)
            valuation.switches = self._switches_of(furnace, hot, from_others[0], maker)
            if furnace.expiry_year < ready_year - 1:
                renewal = self.valuer.renewal(valuation.point, furnace.expiry_year + 1, ready_year)
                valuation.life_extension = self._enter(renewal)
            maker = valuation
        if anchor := line.anchor:
            technology = anchor.switch.technology if anchor.switch else anchor.technology
            if valued := self._construction(anchor, technology, reach.hot, 0.0):
                self.anchors[anchor.id] = valued

    def _valuation(self, furnace: Furnace, hot: frozenset[str]) -> FurnaceValuation:
        outlook, year = self._outlook, self._outlook.year
        route = outlook.assumptions.routes[furnace.technology]
        fed = not route.needs or not route.needs.isdisjoint(hot)
        stranded = not fed and not self._fed_next_year(furnace)
        point = None if stranded else outlook.running.get(furnace.id)
        as_it_is = point or standing_still(route, furnace.country)
        barred: Gate | None = None
        if not fed or not point:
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
            switches = self._switches[key] = Switches()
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
        outlook, point = self._outlook, valued.project.point
        by_charge, found = {point.charge: valued}, {}
        for successor in successors:
            made = outlook.assumptions.routes[successor].hot_outputs
            if charge := outlook.forecast.charge(point.technology, point.country, hot | made):
                if charge not in by_charge:
                    by_charge[charge] = self._enter(replace(valued.project, point=replace(point, charge=charge)))
                found[point.technology, successor] = by_charge[charge]
        return found

    def _construction(
        self, furnace: Furnace, technology: str, hot: frozenset[str], capex_share: float
    ) -> ValuedProject | None:
        project = self.valuer.construction(technology, furnace.country, furnace.capacity_t, hot, capex_share)
        bonus = self.valuer.bonus_usd_t(furnace.country, furnace.technology, technology)
        return self._enter(replace(project, capacity_t=1, bonus_usd_t=bonus)) if project else None

    def _enter(self, project: CapitalProject) -> ValuedProject:
        self._projects.append(valued := ValuedProject(project))
        return valued

    def _value_what_is_left(self, valuations: Sequence[FurnaceValuation]) -> None:
        """The old furnace runs until its replacement is ready, so only the margin after that is forgone."""
        outlook, furnaces = self._outlook, [valuation.furnace for valuation in valuations]
        year, horizon = outlook.year, outlook.assumptions.calendar.horizon
        points = [valuation.point for valuation in valuations]
        margins = self.valuer.margins_with_bonus(points)
        renovations_usd_t, rate = self.valuer.renovations_usd_t(points, margins), self.valuer.cost_of_equity(points)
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
                    x.renovation = ValuedProject(self.valuer.renewal(x.point, year + 1, year + 1 + self._life), usd_t)
