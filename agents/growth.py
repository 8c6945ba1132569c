"""The worth of one more furnace, at an existing plant or a new site."""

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


class _Valued(NamedTuple):
    project: Project
    product: Product
    home_usd: float  # NPV at the country's own price
    export_usd: float  # NPV without the country's premium


class Growth:
    """Values additions in batches. A country's price premium holds only for output that replaces imports."""

    def __init__(self, valuer: Valuer) -> None:
        self.valuer = valuer
        self.outlook = valuer.outlook
        self.unit_t = round(self.outlook.scenario.decisions.unit_size_mt * MT)
        self._valued: dict[Ground, dict[str, _Valued | Gate]] = {}
        self._added_t = Counter[tuple[str, Product]]()
        self._counted = 0

    def ground(self, spot: Spot, capex_factor: float = 1.0, capacity_t: int | None = None) -> Ground:
        hot = self.outlook.reach.hot(spot, self.outlook.ready_year)
        return Ground(spot[0], hot, capacity_t or self.unit_t, capex_factor)

    def prepare(self, grounds: Iterable[Ground]) -> None:
        """Value every technology on these grounds at once, which is far quicker than one by one."""
        outlook, keys, projects = self.outlook, [], []
        for ground in [ground for ground in dict.fromkeys(grounds) if ground not in self._valued]:
            self._valued[ground] = {}
            for technology in outlook.scenario.technologies:
                project = self._project(technology, ground)
                if isinstance(project, str):
                    self._valued[ground][technology] = project
                else:
                    keys.append((ground, technology))
                    projects.append(project)
        values = zip(self.valuer.npvs(projects), self.valuer.npvs(projects, outlook.export_costing), strict=True)
        for (ground, technology), project, (home, export) in zip(keys, projects, values, strict=True):
            product = outlook.scenario.technologies[technology].product
            self._valued[ground][technology] = _Valued(project, product, home, export)

    def offer(
        self, technology: str, ground: Ground, spot: Spot, reserved_t: float = 0.0
    ) -> tuple[Project, float] | Gate:
        """A project and its NPV, or the gate that drops it."""
        if ground not in self._valued:
            self.prepare([ground])
        outlook, valued = self.outlook, self._valued[ground][technology]
        if isinstance(valued, str):
            return valued
        need_t = outlook.assumptions.capture_t(technology, ground.capacity_t)
        gate = gates.storage(outlook, ground.country, need_t, reserved_t)
        if gate := gate or gates.hot_metal(outlook, technology, spot, ground.capacity_t):
            return gate
        at_home = self._home_share(valued)
        return valued.project, at_home * valued.home_usd + (1 - at_home) * valued.export_usd

    def _project(self, technology: str, ground: Ground) -> Project | Gate:
        if gate := gates.may_grow(self.outlook, technology, ground.country):
            return gate
        project = self.valuer.construction(
            technology, ground.country, ground.capacity_t, ground.hot, ground.capex_factor
        )
        return project or ("no_hot_metal" if self.outlook.assumptions.routes[technology].needs else "no_feedstock")

    def _home_share(self, valued: _Valued) -> float:
        """The share of a project's output that would replace imports, after what others have ordered this year."""
        state, plan = self.outlook.state, valued.project.plan
        for furnace_id in state.additions[self._counted :]:
            furnace = state.furnaces[furnace_id]
            self._added_t[furnace.country, furnace.product] += furnace.capacity_t
            self._counted += 1
        key = plan.country, valued.product
        gap_t = self.outlook.import_gap_t[key] - self._added_t.get(key, 0) * plan.utilisation
        return min(max(gap_t / max(valued.project.capacity_t * plan.utilisation, 1.0), 0.0), 1.0)
