"""The <Uncertainties> block: versions of parameters, whose Cartesian product is the scenarios."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from agents.budgeting.logos.document import Element
from agents.budgeting.logos.parameters import BUDGETS, COSTS, NPVS, PARAMETERS, Parameter
from agents.budgeting.problem import MAX_SCENARIOS, Scenario

_ROUNDING = 1.5e-6  # lets thirds be written as 0.333333


def read_scenarios(block: Element | None, parameters: Mapping[str, Parameter]) -> list[Scenario]:
    """The scenarios in LOGOS's order, the last child varying fastest; without the block, the nominal one."""
    children = _children(block) if block else []
    versions = {tag: [(1.0, parameters[tag].values)] for tag in PARAMETERS}
    for child in children:
        versions[child.tag] = _versions(child, len(parameters[child.tag].values))
    width = len(parameters[COSTS].values) // len(parameters[NPVS].values)
    cost_rows = [_chunks(values, width) for _, values in versions[COSTS]]
    order = list(dict.fromkeys([*(child.tag for child in children), *PARAMETERS]))
    scenarios = []
    for number, positions in enumerate(product(*(range(len(versions[tag])) for tag in order)), 1):
        at = dict(zip(order, positions, strict=True))
        chance = math.prod(versions[tag][at[tag]][0] for tag in order)
        npvs, budgets = versions[NPVS][at[NPVS]][1], versions[BUDGETS][at[BUDGETS]][1]
        scenarios.append(Scenario(npvs, cost_rows[at[COSTS]], budgets, chance, f"scenario_{number}" if block else ""))
    return scenarios


def _children(block: Element) -> list[Element]:
    """The uncertain parameters. Too many scenarios are refused before any is read."""
    block.allow_only(PARAMETERS)
    if not block.children:
        raise block.error("it is empty. Name an uncertain parameter in it, or remove it.")
    children = [block.require(child.tag) for child in block.children]
    counts = [_count(child) for child in children]
    if math.prod(counts) > MAX_SCENARIOS:
        sizes = " x ".join(f"{count:,}" for count in counts)
        raise block.error(f"it asks for {sizes} scenarios, and the limit is {MAX_SCENARIOS:,} in all. Merge some.")
    return children


def _count(child: Element) -> int:
    child.allow_only(("totalScenarios", "probabilities", "scenarios"))
    element = child.require("totalScenarios")
    count = element.number()
    if count < 1 or not count.is_integer():
        raise element.error(f"{count:g} is no count of scenarios. Give a whole number, 1 or more.")
    return int(count)


def _versions(child: Element, size: int) -> list[tuple[float, tuple[float, ...]]]:
    count = _count(child)
    probabilities = _probabilities(child.find("probabilities"), count)
    values = child.require("scenarios").counted(count * size, f"{count} totalScenarios x {size} for <{child.tag}>")
    return list(zip(probabilities, _chunks(values, size), strict=True))


def _probabilities(element: Element | None, count: int) -> list[float]:
    if element is None:
        return [1 / count] * count
    given = element.counted(count, "one for each of totalScenarios")
    if min(given) < 0:
        raise element.error(f"{min(given):g} is negative. Give fractions from 0 to 1.")
    total = math.fsum(given)
    if abs(total - 1) > _ROUNDING:
        raise element.error(f"they sum to {total:.10g}. Make them sum to 1, or leave the element out for equal ones.")
    return [probability / total for probability in given]


def _chunks(values: Sequence[float], size: int) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(values[start : start + size]) for start in range(0, len(values), size))
