"""Limits on building by country, by site and for young technologies."""

from collections import Counter
from collections.abc import Sequence

from agents.economics.assumptions.assumptions import MT
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject
from events.decisions import Gate
from events.inputs.technology import Product
from events.inputs.values import in_year
from events.state import Plant


def room(outlook: Outlook, projects: Sequence[CapitalProject]) -> Gate | None:
    """The local limit that stops furnaces which are ordered together in one country."""
    rules, scenario = outlook.scenario.local_limits, outlook.scenario
    if rules is None or not projects:
        return None
    country, orders = projects[0].point.country, outlook.state.orders
    by_product, young = Counter[str](), Counter[str]()
    for project in projects:
        technology = project.point.technology
        by_product[scenario.technologies[technology].product] += project.capacity_t
        young[technology] += project.capacity_t * (technology in rules.young)
    limit_t = float(outlook.assumptions.build_limit_t[outlook.cell(country)])
    for product, wanted_t in by_product.items():
        if not _fits(
            sum([x.capacity_t for at, x in orders if at == country and x.product == product]), wanted_t, limit_t
        ):
            return "local_limit"
    for project in projects:
        if (limit_mt := rules.technology_mt.get(name := project.point.technology)) is not None:
            ordered_t = sum([x.capacity_t for at, x in orders if at == country and x.technology == name])
            if not _fits(ordered_t, project.capacity_t, in_year(limit_mt, outlook.year) * MT):
                return "local_limit"
    region = scenario.countries[country].region
    for technology, wanted_t in (+young).items():
        near = {name for name, x in scenario.countries.items() if x.region == region}
        running_t = sum([outlook.operated_t[name, technology] for name in near])
        demand_t = sum([float(outlook.assumptions.demand_t[outlook.cell(name)]) for name in sorted(near)])
        ordered_t = sum([x.capacity_t for at, x in orders if at in near and x.technology == technology])
        if not _fits(ordered_t, wanted_t, max(rules.young_growth * running_t, rules.young_start * demand_t)):
            return "young_technology"
    return None


def can_host(outlook: Outlook, plant: Plant, added_t: int) -> bool:
    """Whether a site may expand: not while it builds, ramps up a new furnace or has one in mothballs."""
    rules = outlook.scenario.local_limits
    if rules is None:
        return True
    standing, since = {"iron": added_t, "steel": added_t}, outlook.year - outlook.scenario.finance.construction_years
    for furnace in map(outlook.state.furnaces.__getitem__, plant.furnace_ids):
        if furnace.last_year is None:
            if furnace.start_year > since or furnace.switch or furnace.status == "mothballed":
                return False
            standing[furnace.product] += furnace.capacity_t
    return not plant.untracked and max(standing.values()) <= rules.site_mt * MT


def full_sites(outlook: Outlook, product: Product, added_t: int) -> set[str]:
    """The sites for new plants that have no room for another."""
    rules, built = outlook.scenario.local_limits, Counter[str]()
    if rules is None:
        return set()
    for furnace in outlook.state.furnaces.values():
        if furnace.product == product and furnace.status != "closed" and "@" in furnace.plant_id:
            built[furnace.plant_id.rpartition("@")[0]] += furnace.capacity_t
    return {site_id for site_id, t in built.items() if t + added_t > rules.site_mt * MT}


def _fits(ordered_t: int, wanted_t: int, limit_t: float) -> bool:
    return ordered_t + wanted_t <= limit_t or (ordered_t == 0 and limit_t > 0)
