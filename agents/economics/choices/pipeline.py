"""What an announced project is worth, and how likely that makes it."""

import math
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from agents.economics.choices.growth import GrowthOptions, Offer
from agents.economics.costs.operating_points import standing_still
from agents.economics.limits import gates
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject, Valuer, list_price_usd
from events.decisions import Gate, ListProject
from events.inputs.plant_rules import Pipeline
from events.state import Furnace


def first_chance(listed: ListProject, outlook: Outlook) -> int:
    """The year in which a project must be ordered to start on time, or else the run's first."""
    return max(listed.start_year - outlook.scenario.finance.construction_years, listed.year)


def replaced(listed: ListProject, outlook: Outlook) -> list[Furnace]:
    """The furnaces that a project replaces, and that are still there to retire."""
    furnaces = map(outlook.state.furnaces.__getitem__, listed.replaces)
    return [furnace for furnace in furnaces if furnace.last_year is None and furnace.switch is None]


def projects(listed: ListProject, valuer: Valuer) -> list[CapitalProject]:
    """An announced project's furnaces, iron first."""
    outlook = valuer.outlook
    routes, rules = outlook.assumptions.routes, outlook.scenario.pipeline or Pipeline()
    start_year = min(max(listed.start_year, outlook.year + rules.quickest_years), outlook.ready_year)
    hot = outlook.hot_radius.hot(listed.plant_id, outlook.ready_year)
    hot = hot.union(*(routes[name].hot_outputs for name in listed.capacities_t))
    return [
        replace(forced(name, listed.country, capacity_t, hot, 1.0, valuer), start_year=start_year)
        for name, capacity_t in sorted(listed.capacities_t.items(), key=lambda x: routes[x[0]].technology.product)
    ]


def offers(listed: ListProject, growth: GrowthOptions) -> list[Offer]:
    """Each furnace at its NPV, after what the project does to prices."""
    outlook, freed, found = growth.outlook, Counter[str](), []
    for furnace in replaced(listed, outlook):
        freed[furnace.product] += furnace.capacity_t
    for project in projects(listed, growth.valuer):
        product = outlook.scenario.technologies[project.point.technology].product
        found.append(Offer(project, growth.valuer.npv(project) - growth.discount_usd(project, freed[product])))
        freed[product] = max(freed[product] - project.capacity_t, 0)
    return found


def forced(
    technology: str, country: str, capacity_t: int, hot: frozenset[str], share: float, valuer: Valuer
) -> CapitalProject:
    """A furnace ordered now. With nothing to feed it, it is valued as standing still."""
    if project := valuer.construction(technology, country, capacity_t, hot, share):
        return project
    outlook = valuer.outlook
    idle = standing_still(outlook.assumptions.routes[technology], country)
    terms, life = valuer.terms(technology, country, share), outlook.scenario.finance.lifetime_years
    return CapitalProject(idle, terms, capacity_t, outlook.ready_year, life)


def barred(listed: ListProject, projects: Sequence[CapitalProject], outlook: Outlook) -> Gate | None:
    """The gate that stops a project whatever it is worth."""
    routes = outlook.assumptions.routes
    own = frozenset[str]().union(*(routes[name].hot_outputs for name in listed.capacities_t))
    for project in projects:
        name = project.point.technology
        may = gates.allowed if listed.replaces else gates.may_grow
        if gate := may(outlook, name, listed.country):
            return gate
        if not any(project.point.charge):
            return gates.unfed(outlook, name)
        replacing = next((x.id for x in replaced(listed, outlook) if routes[x.technology].needs), "")
        if not routes[name].needs & own and (
            gate := gates.hot_metal(outlook, name, listed.plant_id, project.capacity_t, replacing)
        ):
            return gate
    need_t = sum([outlook.capture_t(x.point.technology, x.capacity_t, listed.country) for x in projects])
    return gates.storage(outlook, listed.country, need_t)


def probability(found: Sequence[Offer], rules: Pipeline) -> float:
    """A project's chance: odds = the odds of `probability` x exp(NPV / (`npv_scale` x capex))."""
    worth = sum([offer.npv_usd for offer in found]) / max(list_price_usd(offer.project for offer in found), 1.0)
    log_odds = math.log(rules.probability / (1 - rules.probability)) + worth / rules.npv_scale
    return round(1 / (1 + math.exp(min(-log_odds, 50.0))), 9)
