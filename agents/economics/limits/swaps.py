"""Capacity swaps: closures earn credits, and building spends them."""

from collections.abc import Iterator, Sequence

from agents.economics.assumptions.assumptions import MT, Swap
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject
from events.decisions import Gate
from events.state import Furnace


def spent_t(outlook: Outlook, project: CapitalProject, *, switch: bool = False) -> int:
    """The credits that an order uses up. A switch hands in its own capacity first."""
    ratios = [swap.rules.ratios.get(project.point.technology, swap.rules.ratio) for swap in _over(outlook, project)]
    return round((max(ratios) - switch) * project.capacity_t) if ratios else 0


def credits(outlook: Outlook, projects: Sequence[CapitalProject], freed: Sequence[Furnace]) -> Gate | None:
    technologies, earned = outlook.scenario.technologies, outlook.state.credits_t
    for project in projects:
        product = technologies[project.point.technology].product
        for swap in _over(outlook, project):
            need_t = sum([spent_t(outlook, x) for x in projects if technologies[x.point.technology].product == product])
            need_t -= sum([furnace.capacity_t for furnace in freed if furnace.product == product])
            held_t = swap.rules.opening_mt * MT + sum([earned.get((name, product), 0) for name in swap.countries])
            if need_t > max(held_t, 0):
                return "no_credits"
    return None


def _over(outlook: Outlook, project: CapitalProject) -> Iterator[Swap]:
    country, technology = project.point.country, project.point.technology
    for swap in outlook.assumptions.swaps:
        if swap.when.holds_in(outlook.year) and country in swap.countries and technology in swap.technologies:
            yield swap
