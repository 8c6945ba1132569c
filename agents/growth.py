"""The worth of more capacity, at an existing plant or a new site."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from agents import gates
from agents.assumptions import MT
from agents.projects import Project, Valuer
from agents.reach import Spot
from events.decisions import Gate
from events.technology import Product


class Ground(NamedTuple):
    """All that an addition's worth depends on, besides its technology."""

    country: str
    hot: frozenset[str]  # in reach
    capacity_t: int
    capex_factor: float


class Offer(NamedTuple):
    project: Project
    npv_usd: float


class _Valued(NamedTuple):
    project: Project
    product: Product
    capture_t: int
    home_usd: float  # NPV at the country's own price
    export_usd: float  # NPV without the country's premium


class Growth:
    """Values additions in batches. A country's price premium holds only for output that replaces imports."""

    def __init__(self, valuer: Valuer) -> None:
        self.valuer = valuer
        self.outlook = valuer.outlook
        self.unit_t = round(self.outlook.scenario.decisions.unit_size_mt * MT)
        self._routes = routes = self.outlook.assumptions.routes
        self.makers = {
            name: [maker for maker in routes if routes[maker].hot_outputs & route.needs]
            for name, route in routes.items()
        }
        self._valued: dict[Ground, dict[str, _Valued | Gate]] = {}
        self._added_t = Counter[tuple[str, Product]]()
        self._counted = 0

    def ground(self, spot: Spot, capex_factor: float = 1.0, capacity_t: int | None = None) -> Ground:
        hot = self.outlook.reach.hot(spot, self.outlook.ready_year)
        return Ground(spot[0], hot, capacity_t or self.unit_t, capex_factor)

    def beside(self, ground: Ground, maker: str) -> Ground:
        """The same ground once a maker of hot metal stands on it."""
        return ground._replace(hot=ground.hot | self._routes[maker].hot_outputs)

    def prepare(self, grounds: Iterable[Ground]) -> None:
        """Value every technology on these grounds at once, which is far quicker than one by one."""
        new = [ground for ground in dict.fromkeys(grounds) if ground not in self._valued]
        drafts = {ground: {name: self._project(name, ground) for name in self._routes} for ground in new}
        projects = list({p: None for draft in drafts.values() for p in draft.values() if not isinstance(p, str)})
        home, export = self.valuer.npvs(projects), self.valuer.npvs(projects, self.outlook.export_costing)
        valued = {}
        for project, *npvs in zip(projects, home, export, strict=True):
            name = project.plan.technology
            capture_t = self.outlook.assumptions.capture_t(name, project.capacity_t)
            valued[project] = _Valued(project, self._routes[name].technology.product, capture_t, *npvs)
        for ground, draft in drafts.items():
            self._valued[ground] = {name: p if isinstance(p, str) else valued[p] for name, p in draft.items()}

    def offer(self, technology: str, ground: Ground, spot: Spot, reserved_t: float = 0.0) -> Offer | Gate:
        """One furnace, or the gate that drops it. `reserved_t` is CO2 storage that it holds already."""
        valued = self._look_up(technology, ground)
        if isinstance(valued, str):
            return valued
        if valued.capture_t and (gate := gates.storage(self.outlook, ground.country, valued.capture_t, reserved_t)):
            return gate
        if self.makers[technology] and (gate := gates.hot_metal(self.outlook, technology, spot, ground.capacity_t)):
            return gate
        return self._offer(valued)

    def integrated(self, maker: str, user: str, ground: Ground) -> tuple[Offer, Offer] | None:
        """A furnace with its own supply of hot metal. The price between the two cancels out."""
        iron, steel = self._look_up(maker, ground), self._look_up(user, self.beside(ground, maker))
        if isinstance(iron, str) or isinstance(steel, str) or self._routes[user].need_t > 1 or self.makers[maker]:
            return None
        if gates.storage(self.outlook, ground.country, iron.capture_t + steel.capture_t):
            return None
        return Offer(iron.project, iron.home_usd), self._offer(steel)

    def _look_up(self, technology: str, ground: Ground) -> _Valued | Gate:
        if ground not in self._valued:
            self.prepare([ground])
        return self._valued[ground][technology]

    def _project(self, technology: str, ground: Ground) -> Project | Gate:
        if gate := gates.may_grow(self.outlook, technology, ground.country):
            return gate
        country, hot, capacity_t, capex_factor = ground
        project = self.valuer.construction(technology, country, capacity_t, hot, capex_factor)
        return project or ("no_hot_metal" if self._routes[technology].needs else "no_feedstock")

    def _offer(self, valued: _Valued) -> Offer:
        """At the home price for the share of its output that would replace imports, after this year's other orders."""
        state, plan = self.outlook.state, valued.project.plan
        while self._counted < len(state.additions):
            furnace = state.furnaces[state.additions[self._counted]]
            self._added_t[furnace.country, furnace.product] += furnace.capacity_t
            self._counted += 1
        key = plan.country, valued.product
        gap_t = self.outlook.import_gap_t[key] - self._added_t.get(key, 0) * plan.utilisation
        at_home = min(gap_t / max(valued.project.capacity_t * plan.utilisation, 1.0), 1.0) if gap_t > 0 else 0.0
        return Offer(valued.project, at_home * valued.home_usd + (1 - at_home) * valued.export_usd)
