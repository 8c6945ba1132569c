"""The NPV of more capacity, at an existing plant or a new site."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from agents.economics import finance
from agents.economics.assumptions.assumptions import MT
from agents.economics.assumptions.hot_radius import Place
from agents.economics.limits import gates
from agents.economics.valuation.projects import CapitalProject, Valuer
from events.decisions import Gate
from events.inputs.scenario import Site
from events.inputs.technology import Product


class SiteConditions(Struct, frozen=True, gc=False):
    """All that an addition's worth depends on, besides its technology."""

    country: str
    hot: frozenset[str]  # in reach
    capacity_t: int
    capex_factor: float


_Key = tuple[str, str, frozenset[str], int, float]
"""A technology, and as much of a site's conditions as matters to it."""


class Offer(NamedTuple):
    project: CapitalProject
    npv_usd: float


class Choice(Struct, frozen=True):
    """One furnace, or a maker of hot metal and its user; or else the gate that drops it."""

    label: str
    offers: tuple[Offer, ...] = ()
    npv_usd: float = 0.0
    equity_usd: int = 0
    credit_usd: int = 0  # what an owner can borrow against it
    gate: Gate | None = None

    def built(self) -> list[CapitalProject]:
        return [offer.project for offer in self.offers]


@cache
def _dropped(technology: str, gate: Gate) -> Choice:
    return Choice(technology, gate=gate)


class _Valued(Struct, gc=False):
    project: CapitalProject
    product: Product
    capture_t: int
    home_usd: float  # NPV at the country's own price
    export_usd: float  # NPV without the country's premium
    choice: Choice | None = None  # of it alone
    ordered_t: int = 0  # in its market, when that was priced


class GrowthOptions:
    """Values additions in batches. A country's price premium holds only for output that replaces imports."""

    def __init__(self, valuer: Valuer) -> None:
        self.valuer = valuer
        self.outlook = valuer.outlook
        self.unit_t = round(self.outlook.scenario.decisions.unit_size_mt * MT)
        self._routes, self.makers = self.outlook.assumptions.routes, self.outlook.assumptions.makers_of
        self.converters = [name for name, makers in self.makers.items() if makers]
        self._valued: dict[_Key, _Valued | Gate] = {}
        self._choices: dict[object, dict[str, Choice]] = {}
        self._added_t = Counter[tuple[str, Product]]()
        self._counted = 0

    def conditions(self, place: Place, capex_factor: float = 1.0, capacity_t: int | None = None) -> SiteConditions:
        outlook = self.outlook
        country = outlook.state.plants[place].country if isinstance(place, str) else place[0]
        hot = outlook.hot_radius.around(place, outlook.ready_year).hot
        return SiteConditions(country, hot, capacity_t or self.unit_t, capex_factor)

    def site_conditions(self, site: Site) -> SiteConditions:
        return self.conditions((site.country, site.lat, site.lon), site.capex_factor)

    def offer(self, technology: str, conditions: SiteConditions, place: Place, reserved_t: float = 0.0) -> Offer | Gate:
        """One furnace, or the gate that drops it. `reserved_t` is CO2 storage that it holds already."""
        valued = self._look_up(technology, conditions)
        if isinstance(valued, str):
            return valued
        self._count_orders()
        return (
            gates.room(
                self.outlook, technology, conditions.country, place, conditions.capacity_t, reserved_t=reserved_t
            )
            or self._alone(valued).offers[0]
        )

    def choices(self, conditions: SiteConditions) -> dict[str, Choice]:
        """Each technology alone, before the gate on spare hot metal, and each user of hot metal with each maker.

        They stand until an order in the country takes some of its market or its CO2 storage.
        """
        self._count_orders()
        country = conditions.country
        ordered = self._added_t.get((country, "iron")), self._added_t.get((country, "steel"))
        key = conditions, ordered, gates.storage_headroom_t(self.outlook, country)
        if key not in self._choices:
            self._choices[key] = {choice.label: choice for choice in self._list_choices(conditions)}
        return self._choices[key]

    def _list_choices(self, conditions: SiteConditions) -> Iterator[Choice]:
        outlook, country = self.outlook, conditions.country
        alone = {technology: self._look_up(technology, conditions) for technology in self.makers}
        for technology, valued in alone.items():
            if isinstance(valued, str):
                yield _dropped(technology, valued)
            elif valued.capture_t and (gate := gates.storage(outlook, country, valued.capture_t)):
                yield _dropped(technology, gate)
            else:
                yield self._alone(valued)
            for maker in self.makers[technology]:
                if not isinstance(iron := alone[maker], str) and (
                    pair := self._integrated(iron, technology, conditions)
                ):
                    yield pair

    def _integrated(self, iron: _Valued, user: str, conditions: SiteConditions) -> Choice | None:
        """A furnace with its own supply of hot metal. The price between the two cancels out."""
        maker = iron.project.point.technology
        if self._routes[user].need_t > 1 or self.makers[maker] or (maker, user) in self.outlook.forecast.forbidden:
            return None
        if isinstance(steel := self._look_up(user, self._beside(conditions, maker)), str):
            return None
        if gates.storage(self.outlook, conditions.country, iron.capture_t + steel.capture_t):
            return None
        return self._choice(f"{maker} + {user}", (Offer(iron.project, iron.home_usd), *self._alone(steel).offers))

    def _choice(self, label: str, offers: tuple[Offer, ...]) -> Choice:
        equity_usd, npv_usd = 0, 0.0
        for project, usd in offers:
            equity_usd, npv_usd = equity_usd + self.valuer.equity_usd(project), npv_usd + usd
        return Choice(label, offers, npv_usd, equity_usd, gates.funds_usd(self.outlook, 0, npv_usd))

    def _look_up(self, technology: str, conditions: SiteConditions) -> _Valued | Gate:
        if (valued := self._valued.get(key := self._key(technology, conditions))) is not None:
            return valued
        if gate := gates.allowed(self.outlook, technology, conditions.country):
            return gate
        self._value([key] if self._valued else dict.fromkeys([*self._foreseen(), key]))
        return self._valued[key]

    def _key(self, technology: str, conditions: SiteConditions) -> _Key:
        hot = conditions.hot and conditions.hot & self._routes[technology].hot_feeds
        return technology, conditions.country, hot, conditions.capacity_t, conditions.capex_factor

    def _foreseen(self) -> Iterator[_Key]:
        """What this year's plants and sites will ask for. Valuing it at once is far quicker than one by one."""
        outlook = self.outlook
        plants = dict.fromkeys([furnace.plant_id for furnace in outlook.state.operating()])
        sites = map(self.site_conditions, outlook.scenario.new_plants.sites.values())
        for conditions in dict.fromkeys([*map(self.conditions, plants), *sites]):
            for technology, makers in self.makers.items():
                if outlook.may_order[technology][conditions.country]:
                    yield self._key(technology, conditions)
                    if makers:
                        yield self._key(technology, self._beside(conditions, makers[0]))

    def _beside(self, conditions: SiteConditions, maker: str) -> SiteConditions:
        """The same conditions once a maker of hot metal stands there."""
        return replace(conditions, hot=conditions.hot | self._routes[maker].hot_outputs)

    def _value(self, keys: Iterable[_Key]) -> None:
        projects = {}
        for key in keys:
            if isinstance(project := self._project(*key), str):
                self._valued[key] = project
            else:
                projects[key] = project
        batch = list(projects.values())
        home, export = self.valuer.npvs_under(batch, self.outlook.forecast, self.outlook.export_forecast)
        for (key, project), home_usd, export_usd in zip(projects.items(), home, export, strict=True):
            route = self._routes[key[0]]
            capture_t = self.outlook.capture_t(route.name, project.capacity_t, key[1]) if route.stores else 0
            self._valued[key] = _Valued(project, route.technology.product, capture_t, home_usd, export_usd)

    def _project(
        self, technology: str, country: str, hot: frozenset[str], capacity_t: int, capex_factor: float
    ) -> CapitalProject | Gate:
        if gate := gates.may_grow(self.outlook, technology, country):
            return gate
        project = self.valuer.construction(technology, country, capacity_t, hot, capex_factor)
        return project or gates.unfed(self.outlook, technology)

    def _count_orders(self) -> None:
        state = self.outlook.state
        while self._counted < len(state.additions):
            furnace = state.furnaces[state.additions[self._counted]]
            self._added_t[furnace.country, furnace.product] += furnace.capacity_t
            self._counted += 1

    def _alone(self, valued: _Valued) -> Choice:
        point = valued.project.point
        ordered_t = self._added_t.get((point.country, valued.product), 0)
        if valued.choice is None or valued.ordered_t != ordered_t:
            valued.choice, valued.ordered_t = self._choice(point.technology, (self._priced(valued),)), ordered_t
        return valued.choice

    def _priced(self, valued: _Valued) -> Offer:
        """An addition's NPV, at the home price only for output that replaces imports after this year's orders."""
        point = valued.project.point
        key = point.country, valued.product
        if valued.product == "steel" and self.outlook.price_impact:
            return Offer(valued.project, valued.home_usd - self._discount_usd(valued))
        gap_t = self.outlook.import_gap_t[key] - self._added_t.get(key, 0) * point.utilisation
        at_home = min(gap_t / max(valued.project.capacity_t * point.utilisation, 1.0), 1.0) if gap_t > 0 else 0.0
        npv_usd = at_home * valued.home_usd + (1 - at_home) * valued.export_usd
        return Offer(valued.project, npv_usd - self._discount_usd(valued) if self.outlook.fit else npv_usd)

    def discount_usd(self, project: CapitalProject, replaced_t: int) -> float:
        """What an announced furnace's own output takes off its NPV, leaving out the part that replaces another."""
        if not self.outlook.price_impact or project.capacity_t <= replaced_t:
            return 0.0
        self._count_orders()
        product = self._routes[project.point.technology].technology.product
        added = replace(project, capacity_t=project.capacity_t - replaced_t)
        return self._discount_usd(_Valued(added, product, 0, 0.0, 0.0))

    def _discount_usd(self, valued: _Valued) -> float:
        """What an addition loses by its own and this year's orders' effect on prices, and by its route's barrier.

        A route that asked more than its costs explain, and drew no rush of entrants, has costs that the scenario lacks.
        """
        outlook, project, point = self.outlook, valued.project, valued.project.point
        route, usd_t = self._routes[point.technology], max(outlook.adder_usd_t(point.country, point.technology), 0.0)
        if valued.product == "steel":
            impact = outlook.price_impact[point.country]
            added_t = (self._added_t.get((point.country, "steel"), 0) + project.capacity_t) * point.utilisation
            scrap_t = sum([route.charged_t(name, point.charge) for name in outlook.assumptions.scraps])
            usd_t += impact.steel * added_t + scrap_t * min(
                impact.scrap * scrap_t * added_t, impact.dearest_scrap_usd_t
            )
        annuity = finance.annuity(project.terms.cost_of_equity, project.start_year - outlook.year, project.years)
        return usd_t * annuity * point.utilisation * project.capacity_t
