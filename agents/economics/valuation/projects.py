"""Projects: their terms, their NPV, and the investment that carries one out."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, partial

import numpy as np
from msgspec import Struct

from agents.economics import finance
from agents.economics.assumptions.assumptions import MT
from agents.economics.costs.margins import MarginForecast
from agents.economics.costs.operating_points import OperatingPoint, by_technology
from agents.economics.finance import Array, packed
from agents.economics.valuation.outlook import Outlook
from events.decisions import BillOfMaterials, Investment
from events.inputs.investor_rules import InvestorMemory


class FinancingTerms(Struct, frozen=True, gc=False):
    """What building costs in one country this year."""

    capex_usd_t: float
    capex_before_subsidy_usd_t: float
    cost_of_debt: float
    cost_of_debt_before_subsidy: float
    cost_of_equity: float


class CapitalProject(Struct, frozen=True, gc=False):
    point: OperatingPoint
    terms: FinancingTerms
    capacity_t: int
    start_year: int
    years: int
    bonus_usd_t: float = 0.0  # on each tonne made: what the base year shows, and costs do not explain


def list_price_usd(projects: Iterable[CapitalProject]) -> float:
    """Capex before subsidies. Options line up for a draw by it, since neither a name nor a policy changes it."""
    return sum([project.terms.capex_before_subsidy_usd_t * project.capacity_t for project in projects])


class Valuer:
    """Values every kind of project of one year in the same way."""

    def __init__(self, outlook: Outlook) -> None:
        self.outlook = outlook
        self._finance = outlook.scenario.finance
        self._learning = _learning(outlook)
        self.bonus_usd_t = cache(partial(_bonus_usd_t, outlook))
        self._terms: dict[tuple[str, str, float, float], FinancingTerms] = {}
        self._renewals: dict[tuple[str, str, int], tuple[FinancingTerms, float]] = {}
        self._foreseen: dict[CapitalProject, float] = {}
        today = partial(outlook.assumptions.calendar.by_country, year=outlook.year)
        self._capex_usd_t = {name: today(route.capex_usd_t) for name, route in outlook.assumptions.routes.items()}
        self._debt, self._equity = today(outlook.assumptions.cost_of_debt), today(outlook.assumptions.cost_of_equity)
        self._listed_rates = {country: round(rate, 8) for country, rate in self._debt.items()}
        routes = outlook.assumptions.routes.values()
        self._subsidised = {x.name for x in routes if x.capex_subsidies.windows or x.debt_subsidies.windows}

    def terms(self, technology: str, country: str, capex_share: float, life_share: float = 1.0) -> FinancingTerms:
        """The terms of a project that costs a share of greenfield, and buys a share of a full life."""
        key = technology, country, capex_share, life_share
        if (terms := self._terms.get(key)) is None:
            capex = paid = self._capex_usd_t[technology][country] * self._learning[technology] * capex_share
            rate = listed_rate = self._listed_rates[country]
            if technology in self._subsidised:
                route, cell = self.outlook.assumptions.routes[technology], self.outlook.cell(country)
                paid = route.capex_subsidies.at(cell, capex)
                rate = round(route.debt_subsidies.at(cell, self._debt[country], self._finance.risk_free_rate), 8)
            terms = FinancingTerms(paid * life_share, capex * life_share, rate, listed_rate, self._equity[country])
            self._terms[key] = terms
        return terms

    def construction(
        self, technology: str, country: str, capacity_t: int, hot: frozenset[str], capex_share: float
    ) -> CapitalProject | None:
        """A furnace ordered now, on its best charge; none if it cannot be fed."""
        outlook = self.outlook
        if (charge := outlook.forecast.charge(technology, country, hot)) is None:
            return None
        point = outlook.operating_point(technology, country, capacity_t, charge)
        terms = self.terms(technology, country, capex_share)
        return CapitalProject(point, terms, capacity_t, outlook.ready_year, self._finance.lifetime_years)

    def renewal(self, point: OperatingPoint, start_year: int, end_year: int, capacity_t: int = 1) -> CapitalProject:
        """A renovation to run on as today, for the brownfield share of capex, pro rata for a short life."""
        technology, country, years = key = point.technology, point.country, end_year - start_year
        if key not in self._renewals:
            share = self.outlook.scenario.technologies[technology].renovation_share
            terms = self.terms(technology, country, share, years / self._finance.lifetime_years)
            self._renewals[key] = terms, self.bonus_usd_t(country, technology, technology)
        terms, bonus = self._renewals[key]
        return CapitalProject(point, terms, capacity_t, start_year, years, bonus)

    def margins_with_bonus(self, points: Sequence[OperatingPoint]) -> Array:
        """The margins of furnaces that keep their technology, by year and for a tonne of capacity."""
        bonus = [self.bonus_usd_t(x.country, x.technology, x.technology) * x.utilisation for x in points]
        return np.asarray(self.outlook.forecast.margins(points) + packed(bonus)[:, None])

    def running_usd_t(self, point: OperatingPoint, years: int) -> float:
        """Today's value of a point's margins with its bonus, over so many years from next."""
        margins, rate = self.outlook.forecast.margin(point), self._equity[point.country]
        bonus = self.bonus_usd_t(point.country, point.technology, point.technology) * point.utilisation
        return float((margins + bonus).dot(finance.discounts(rate, len(margins), 1, years)))

    def renovations_usd_t(self, points: Sequence[OperatingPoint], margins_with_bonus: Array) -> Array:
        """The NPV of each point's `renewal` for a full life from next year, for a tonne of capacity."""
        kinds: dict[tuple[str, str], int] = {}
        kind = [kinds.setdefault((point.technology, point.country), len(kinds)) for point in points]
        technologies = self.outlook.scenario.technologies
        terms = [self.terms(name, country, technologies[name].renovation_share) for name, country in kinds]
        lag, years = np.ones(len(points)), np.full(len(points), float(self._finance.lifetime_years))
        return self._per_tonne(margins_with_bonus, _columns(terms)[:, kind], lag, years)

    def cost_of_equity(self, points: Sequence[OperatingPoint]) -> Array:
        return packed([self._equity[point.country] for point in points])

    def foresee(self, projects: Sequence[CapitalProject]) -> None:
        """Value at once what will be asked for one by one, which is far quicker."""
        self._foreseen.update(zip(projects, self.npvs(projects), strict=True))

    def npv(self, project: CapitalProject) -> float:
        if project not in self._foreseen:
            self.foresee([project])
        return self._foreseen[project]

    def npvs(self, projects: Sequence[CapitalProject]) -> list[float]:
        return self._npvs(projects, [self.outlook.forecast.margins([project.point for project in projects])])[0]

    def npvs_under(self, projects: Sequence[CapitalProject], *forecasts: MarginForecast) -> list[list[float]]:
        """The projects' NPVs, in a list for each set of prices."""
        points: dict[OperatingPoint, int] = {}
        places = np.array([points.setdefault(project.point, len(points)) for project in projects], np.int64)
        batches = by_technology(list(points), self.outlook.assumptions)
        return self._npvs(projects, [forecast.margins_of(batches).take(places, axis=0) for forecast in forecasts])

    def _npvs(self, projects: Sequence[CapitalProject], margins: Sequence[Array]) -> list[list[float]]:
        bonus = packed([project.bonus_usd_t * project.point.utilisation for project in projects])
        per_tonne = self._per_tonne(
            np.array(margins) + bonus[:, None],
            _columns([project.terms for project in projects]),
            packed([project.start_year for project in projects]) - self.outlook.year,
            packed([project.years for project in projects]),
        )
        values: list[list[float]] = (per_tonne * packed([project.capacity_t for project in projects])).tolist()
        return values

    def _per_tonne(self, margins: Array, terms: Array, lag: Array, years: Array) -> Array:
        (capex, debt, equity), share = terms, self._finance.equity_share
        return finance.npv(
            margins, capex=capex, equity_share=share, cost_of_debt=debt, cost_of_equity=equity, lag=lag, years=years
        )

    def equity_usd(self, project: CapitalProject) -> int:
        return round(project.terms.capex_usd_t * project.capacity_t * self._finance.equity_share)

    def investment(self, project: CapitalProject, npv_usd: float, credits_t: int = 0) -> Investment:
        point, terms, assumptions = project.point, project.terms, self.outlook.assumptions
        return Investment(
            technology=point.technology,
            product=assumptions.routes[point.technology].technology.product,
            capacity_t=project.capacity_t,
            start_year=project.start_year,
            expiry_year=project.start_year + project.years - 1,
            capex_usd=round(terms.capex_usd_t * project.capacity_t),
            capex_before_subsidy_usd=round(terms.capex_before_subsidy_usd_t * project.capacity_t),
            equity_usd=self.equity_usd(project),
            cost_of_debt=terms.cost_of_debt,
            cost_of_debt_before_subsidy=terms.cost_of_debt_before_subsidy,
            npv_usd=round(npv_usd),
            utilisation=round(point.utilisation, 6),
            subsidies=self._subsidies(project),
            capture_t=self.outlook.capture_t(point.technology, project.capacity_t, point.country),
            credits_t=credits_t,
        )

    def bill(self, project: CapitalProject) -> BillOfMaterials:
        outlook, point = self.outlook, project.point
        route, materials, energy = outlook.assumptions.routes[point.technology], Counter[str](), Counter[str]()
        row, column = outlook.assumptions.calendar.cell(point.country, project.start_year)
        reductant = route.energy_balance.reductant[row, column]
        feeds = zip(route.technology.feeds.items(), point.charge, route.energy_balance.uses[reductant], strict=True)
        for (name, feed), share, uses in feeds:
            materials.update({item: share * feed.ratio * t for item, t in {name: 1.0, **feed.dependents}.items()})
            energy.update({carrier: share * point.scale * units for carrier, units in uses.items()})
        ahead, buying = project.start_year - outlook.year, outlook.forecast.buying
        prices = {name: float(buying[name][row, ahead]) for name in +materials if name in buying}
        return BillOfMaterials(
            materials_t={name: round(materials[name], 4) for name, usd in prices.items() if not math.isnan(usd)},
            prices_usd_t={name: round(usd, 2) for name, usd in prices.items() if not math.isnan(usd)},
            energy={carrier: round(units, 4) for carrier, units in (+energy).items()},
            reductant=route.energy_balance.reductants[reductant],
        )

    def _subsidies(self, project: CapitalProject) -> tuple[str, ...]:
        """A project's subsidies: on capital those of today, and on running costs those of any year of its life."""
        assumptions = self.outlook.assumptions
        route = assumptions.routes[project.point.technology]
        row, today = self.outlook.cell(project.point.country)
        _, start = assumptions.calendar.cell(project.point.country, project.start_year)
        names = [*route.capex_subsidies.names(row, today), *route.debt_subsidies.names(row, today)]
        for subsidies_on in (route.opex_subsidies, *route.energy_subsidies):
            names += subsidies_on.names(row, slice(start, start + project.years))
        return tuple(sorted(names))


def _columns(terms: Sequence[FinancingTerms]) -> Array:
    columns = [x.capex_usd_t for x in terms] + [x.cost_of_debt for x in terms] + [x.cost_of_equity for x in terms]
    return packed(columns).reshape(3, -1)


def _bonus_usd_t(outlook: Outlook, country: str, present: str, technology: str) -> float:
    """What a tonne earns beyond its costs at a site that runs `present`, were it to run `technology`: edge - barrier.

    A route that sold below its costs in the base year has an edge that the scenario lacks, such as dearer grades,
    and the site keeps it, fading. A route that asked more than the present one has costs that the scenario lacks.
    """
    if not (fit := outlook.fit) or not outlook.scenario.investors_do("keep_fitted_edge"):
        return 0.0
    half_life = (outlook.scenario.investor_memory or InvestorMemory()).edge_half_life_years
    present_adder, new_adder = outlook.adder_usd_t(country, present), outlook.adder_usd_t(country, technology)
    edge: float = 0.5 ** (max(outlook.year - fit.year, 0) / half_life) * max(-present_adder, 0.0)
    barrier = max(new_adder - max(present_adder, 0.0), 0.0)
    return edge - barrier


def _learning(outlook: Outlook) -> dict[str, float]:
    """Each technology's capex against the first year's: it falls by its learning rate with each doubling."""
    state, opening = outlook.state, dict.fromkeys(outlook.scenario.technologies, 0)
    first_year = state.scenario.start_year
    for plant in state.fleet.plants:
        for furnace in plant.furnaces:
            if furnace.start_year <= first_year and furnace.technology in opening:
                opening[furnace.technology] += furnace.capacity_t
    factors = {}
    for name, technology in outlook.scenario.technologies.items():
        base = max(opening[name], technology.learning_base_mt * MT)
        factors[name] = (1 - technology.learning_rate) ** math.log2(1 + state.built_t.get(name, 0) / base)
    return factors
