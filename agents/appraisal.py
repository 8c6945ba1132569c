"""Every furnace's courses of action, valued together as arrays once a year."""

from collections.abc import Iterable, Sequence

import numpy as np
from attrs import Factory, define
from msgspec.structs import replace

from agents import finance, gates
from agents.costing import Plan
from agents.projects import Project, Valuer
from agents.works import Works
from events.decisions import Gate
from events.state import Furnace


@define
class Course:
    """A project for each tonne of a furnace, and its NPV before COSA."""

    project: Project
    npv_usd_t: float = 0.0


@define
class Switches:
    """What furnaces of one technology, country and size class, with the same hot iron in reach, could become."""

    courses: dict[str, Course] = Factory(dict)
    beside: dict[tuple[str, str], Course] = Factory(dict)  # a switch on the hot iron of its partner's new technology
    dropped: dict[str, Gate] = Factory(dict)


@define
class Worth:
    """What one furnace could do."""

    furnace: Furnace
    plan: Plan  # how it runs if left alone
    due: bool  # it cannot go on as it is: expired, or cut off from hot metal
    fed: bool  # it will still have the hot metal that it needs when a replacement could be ready
    switches: Switches
    renovation: Course | Gate = "no_options"
    stopgap: Course | None = None  # carries it from its expiry until a replacement is ready
    interim_usd: float = 0.0  # present value of its margin until a replacement could be ready
    forgone_usd: float = 0.0  # and from then until its expiry
    cosa_usd: float = 0.0
    renovation_usd: float = 0.0  # nothing, if it cannot be renovated

    def project(self, course: Course) -> Project:
        return replace(course.project, capacity_t=self.furnace.capacity_t)

    def npv_usd(self, course: Course) -> float:
        return course.npv_usd_t * self.furnace.capacity_t


class Appraisal:
    def __init__(self, valuer: Valuer, works: Iterable[Works]) -> None:
        self.valuer = valuer
        self._outlook = valuer.outlook
        self._courses: list[Course] = []
        self._switches: dict[object, Switches] = {}
        self.worth: dict[str, Worth] = {}
        self.anchors: dict[str, Course] = {}  # what a partner under construction will earn; its capex is sunk
        for one in works:
            self._add(one)
        projects = [course.project for course in self._courses]
        for course, value in zip(self._courses, valuer.npvs(projects), strict=True):
            course.npv_usd_t = value
        self._value_what_is_left(list(self.worth.values()))

    def _add(self, works: Works) -> None:
        outlook, ready_year = self._outlook, self._outlook.ready_year
        spot = outlook.reach.spot(works.furnaces[0].plant_id)
        maker, alone = None, frozenset[str]()
        for furnace in works.furnaces:
            hot = outlook.reach.hot(spot, ready_year, without=furnace.id)
            alone = alone if maker else hot
            maker = self.worth[furnace.id] = self._worth(furnace, hot, self._switches_of(furnace, hot, alone, maker))
        if anchor := works.anchor:
            technology = anchor.switch.technology if anchor.switch else anchor.technology
            if course := self._construction(anchor, technology, outlook.reach.hot(spot, ready_year), 0.0):
                self.anchors[anchor.id] = course

    def _worth(self, furnace: Furnace, hot: frozenset[str], switches: Switches) -> Worth:
        outlook, year = self._outlook, self._outlook.year
        route = outlook.assumptions.routes[furnace.technology]
        fed = not route.needs or bool(route.needs & hot)
        stranded = not fed and not self._fed_next_year(furnace)
        plan = None if stranded else outlook.running.get(furnace.id)
        as_it_is = plan or Plan(furnace.technology, furnace.country, 1.0, 0.0, (0.0,) * len(route.sells))
        worth = Worth(furnace, as_it_is, stranded or furnace.expiry_year <= year, fed, switches)
        if furnace.expiry_year < outlook.ready_year - 1:
            worth.stopgap = self._renewal(as_it_is, furnace.expiry_year + 1, outlook.ready_year)
        if not fed or not plan:
            worth.renovation = "no_feedstock" if fed else "no_hot_metal"
        elif not route.may_renovate[outlook.cell(furnace.country)]:
            worth.renovation = "not_allowed"
        else:
            worth.renovation = self._renewal(plan, year + 1, year + 1 + outlook.scenario.finance.lifetime_years)
        return worth

    def _fed_next_year(self, furnace: Furnace) -> bool:
        outlook = self._outlook
        hot = outlook.reach.hot(outlook.reach.spot(furnace.plant_id), outlook.year + 1)
        return bool(outlook.assumptions.routes[furnace.technology].needs & hot)

    def _switches_of(
        self, furnace: Furnace, hot: frozenset[str], alone: frozenset[str], maker: Worth | None
    ) -> Switches:
        """A furnace that stops needing its partner's hot metal has `alone`, and whatever the partner makes next."""
        routes = self._outlook.assumptions.routes
        successors = tuple(maker.switches.courses) if maker else ()
        scale = self._outlook.assumptions.scale(furnace.capacity_t)
        key = furnace.technology, furnace.country, scale, bool(furnace.capture_t), hot, alone, successors
        if key not in self._switches:
            switches = self._switches[key] = Switches()
            for technology, share in routes[furnace.technology].technology.switch_to.items():
                course = self._switch(furnace, technology, hot if routes[technology].needs else alone, share)
                if isinstance(course, str):
                    switches.dropped[technology] = course
                    continue
                switches.courses[technology] = course
                if not routes[technology].needs:
                    switches.beside |= self._beside(course, alone, successors)
        return self._switches[key]

    def _switch(self, furnace: Furnace, technology: str, hot: frozenset[str], capex_share: float) -> Course | Gate:
        if furnace.capture_t:
            return "capture_lock"
        if gate := gates.allowed(self._outlook, technology, furnace.country):
            return gate
        course = self._construction(furnace, technology, hot, capex_share)
        return course or gates.unfed(self._outlook, technology)

    def _beside(self, course: Course, hot: frozenset[str], successors: Iterable[str]) -> dict[tuple[str, str], Course]:
        outlook, plan = self._outlook, course.project.plan
        by_charge, found = {plan.charge: course}, {}
        for successor in successors:
            made = outlook.assumptions.routes[successor].hot_outputs
            if charge := outlook.costing.charge(plan.technology, plan.country, hot | made):
                if charge not in by_charge:
                    by_charge[charge] = self._course(replace(course.project, plan=replace(plan, charge=charge)))
                found[plan.technology, successor] = by_charge[charge]
        return found

    def _construction(
        self, furnace: Furnace, technology: str, hot: frozenset[str], capex_share: float
    ) -> Course | None:
        project = self.valuer.construction(technology, furnace.country, furnace.capacity_t, hot, capex_share)
        return self._course(replace(project, capacity_t=1)) if project else None

    def _renewal(self, plan: Plan, start_year: int, end_year: int) -> Course:
        """Running on as it does today, for the brownfield share of capex, pro rata for a short life."""
        scenario, years = self._outlook.scenario, end_year - start_year
        share = scenario.technologies[plan.technology].renovation_share
        terms = self.valuer.terms(plan.technology, plan.country, share, years / scenario.finance.lifetime_years)
        return self._course(Project(plan, terms, 1, start_year, years))

    def _course(self, project: Project) -> Course:
        self._courses.append(course := Course(project))
        return course

    def _value_what_is_left(self, worths: Sequence[Worth]) -> None:
        """The old furnace runs until its replacement is ready, so only the margin after that is forgone."""
        outlook, furnaces = self._outlook, [worth.furnace for worth in worths]
        year, horizon = outlook.year, outlook.assumptions.calendar.horizon
        margins = outlook.costing.margins([worth.plan for worth in worths])
        margins *= np.array([furnace.capacity_t for furnace in furnaces])[:, None]
        rate = np.array([outlook.assumptions.cost_of_equity[outlook.cell(furnace.country)] for furnace in furnaces])
        life = np.array([furnace.expiry_year - year for furnace in furnaces], dtype=float)
        lag = outlook.ready_year - year
        interim = finance.present_value(margins, rate, 1, np.minimum(life, lag - 1)).tolist()
        forgone = finance.present_value(margins, rate, lag, life).tolist()
        schedules = finance.debt_schedules([furnace.loans for furnace in furnaces], year, horizon)
        service = finance.present_value(schedules, rate, 1, horizon).tolist()
        for row, worth in enumerate(worths):
            if not isinstance(worth.renovation, str):
                worth.renovation_usd = worth.npv_usd(worth.renovation)
            worth.interim_usd, worth.forgone_usd = interim[row], forgone[row] if worth.fed else 0.0
            worth.cosa_usd = finance.cosa(worth.forgone_usd, service[row], finance.debt_left(worth.furnace.loans, year))
