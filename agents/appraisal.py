"""Every furnace's courses of action, valued together as arrays once a year."""

from collections.abc import Iterable, Sequence

import numpy as np
from attrs import Factory, define

from agents import finance, gates
from agents.costing import Plan
from agents.projects import Project, Valuer
from agents.works import Works
from events.decisions import Gate
from events.state import Furnace


@define
class Course:
    """A project and its NPV, before COSA."""

    project: Project
    npv_usd: float = 0.0


@define
class Worth:
    """What one furnace could do."""

    furnace: Furnace
    plan: Plan  # how it runs if left alone
    due: bool  # it cannot go on as it is: expired, or cut off from hot metal
    fed: bool  # it will still have the hot metal that it needs when a replacement could be ready
    renovation: Course | None = None
    stopgap: Course | None = None  # carries it from its expiry until a replacement is ready
    switches: dict[str, Course] = Factory(dict)
    beside: dict[tuple[str, str], Course] = Factory(dict)  # a switch on the hot iron of its partner's new technology
    dropped: dict[str, Gate] = Factory(dict)
    interim_usd: float = 0.0  # present value of its margin until a replacement could be ready
    forgone_usd: float = 0.0  # and from then until its expiry
    cosa_usd: float = 0.0


class Appraisal:
    def __init__(self, valuer: Valuer, works: Iterable[Works]) -> None:
        self.valuer = valuer
        self._outlook = valuer.outlook
        self._courses: list[Course] = []
        self.worth: dict[str, Worth] = {}
        self.anchors: dict[str, Course] = {}  # what a partner under construction will earn; its capex is sunk
        for one in works:
            self._add(one)
        projects = [course.project for course in self._courses]
        for course, value in zip(self._courses, valuer.npvs(projects), strict=True):
            course.npv_usd = value
        self._value_what_is_left(list(self.worth.values()))

    def _add(self, works: Works) -> None:
        outlook = self._outlook
        spot = outlook.reach.spot(works.furnaces[0].plant_id)
        maker = None
        for furnace in works.furnaces:
            hot = outlook.reach.hot(spot, outlook.ready_year, without=furnace.id)
            worth = self.worth[furnace.id] = self._worth(furnace, hot)
            self._add_switches(worth, hot, maker)
            maker = worth
        if anchor := works.anchor:
            technology = anchor.switch.technology if anchor.switch else anchor.technology
            hot = outlook.reach.hot(spot, outlook.ready_year)
            if project := self.valuer.construction(technology, anchor.country, anchor.capacity_t, hot, 0.0):
                self.anchors[anchor.id] = self._course(project)

    def _worth(self, furnace: Furnace, hot: frozenset[str]) -> Worth:
        outlook = self._outlook
        route = outlook.assumptions.routes[furnace.technology]
        fed = not route.needs or bool(route.needs & hot)
        stranded = not fed and not self._fed_next_year(furnace)
        plan = None if stranded else outlook.running.get(furnace.id)
        worth = Worth(
            furnace,
            plan or Plan(furnace.technology, furnace.country, 1.0, 0.0, (0.0,) * len(route.sells)),
            due=stranded or furnace.expiry_year <= outlook.year,
            fed=fed,
        )
        if furnace.expiry_year < outlook.ready_year - 1:
            worth.stopgap = self._renewal(furnace, worth.plan, furnace.expiry_year + 1, outlook.ready_year)
        if not fed or not plan:
            worth.dropped[furnace.technology] = "no_feedstock" if fed else "no_hot_metal"
        elif not route.may_renovate[outlook.cell(furnace.country)]:
            worth.dropped[furnace.technology] = "not_allowed"
        else:
            lifetime = outlook.scenario.finance.lifetime_years
            worth.renovation = self._renewal(furnace, plan, outlook.year + 1, outlook.year + 1 + lifetime)
        return worth

    def _fed_next_year(self, furnace: Furnace) -> bool:
        outlook = self._outlook
        hot = outlook.reach.hot(outlook.reach.spot(furnace.plant_id), outlook.year + 1)
        return bool(outlook.assumptions.routes[furnace.technology].needs & hot)

    def _add_switches(self, worth: Worth, hot: frozenset[str], maker: Worth | None) -> None:
        """A furnace that stops needing its partner's hot metal loses it, and gets whatever the partner makes next."""
        outlook, furnace, routes = self._outlook, worth.furnace, self._outlook.assumptions.routes
        spot = outlook.reach.spot(furnace.plant_id)
        alone = outlook.reach.hot(spot, outlook.ready_year, without=maker.furnace.id) if maker else hot
        for technology, capex_share in routes[furnace.technology].technology.switch_to.items():
            if gate := self._add_switch(worth, technology, capex_share, hot if routes[technology].needs else alone):
                worth.dropped[technology] = gate
            elif maker and not routes[technology].needs:
                self._add_beside(worth, technology, alone, maker)

    def _add_beside(self, worth: Worth, technology: str, hot: frozenset[str], maker: Worth) -> None:
        outlook, course = self._outlook, worth.switches[technology]
        project, by_charge = course.project, {course.project.plan.charge: course}
        for successor in maker.switches:
            made = outlook.assumptions.routes[successor].hot_outputs
            if charge := outlook.costing.charge(technology, worth.furnace.country, hot | made):
                if charge not in by_charge:
                    by_charge[charge] = self._course(project._replace(plan=project.plan._replace(charge=charge)))
                worth.beside[technology, successor] = by_charge[charge]

    def _add_switch(self, worth: Worth, technology: str, capex_share: float, hot: frozenset[str]) -> Gate | None:
        furnace = worth.furnace
        if furnace.capture_t:
            return "capture_lock"
        if gate := gates.allowed(self._outlook, technology, furnace.country):
            return gate
        project = self.valuer.construction(technology, furnace.country, furnace.capacity_t, hot, capex_share)
        if project is None:
            return "no_hot_metal" if self._outlook.assumptions.routes[technology].needs else "no_feedstock"
        worth.switches[technology] = self._course(project)
        return None

    def _renewal(self, furnace: Furnace, plan: Plan, start_year: int, end_year: int) -> Course:
        """Running on as it does today, for the brownfield share of capex, pro rata for a short life."""
        scenario, years = self._outlook.scenario, end_year - start_year
        share = scenario.technologies[furnace.technology].renovation_share
        terms = self.valuer.terms(furnace.technology, furnace.country, share, years / scenario.finance.lifetime_years)
        return self._course(Project(plan, terms, furnace.capacity_t, start_year, years))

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
            worth.interim_usd, worth.forgone_usd = interim[row], forgone[row] if worth.fed else 0.0
            worth.cosa_usd = finance.cosa(worth.forgone_usd, service[row], finance.debt_left(worth.furnace.loans, year))
