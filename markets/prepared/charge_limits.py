"""Limits on what a country's furnaces charge between them: scrap quality, fuel, and the targets of a fit."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import attrs
import numpy as np

from markets.arrays import Floats, Ints, dense, numbered
from markets.case import Case, Furnace
from markets.prepared.curves import Steps, area, fuel_steps
from markets.prepared.recipes import ProcessRules, RecipeBook
from markets.prepared.sites import Sites


@attrs.frozen(eq=False)
class ChargeLimit:
    """The sum of weight x tonnes charged is at most `limit`. It may pass it, and fall short of it, at a price."""

    name: str
    weights: dict[str, dict[str, float]]  # by furnace and input
    limit: float
    above: Steps = attrs.Factory(list)
    below: float | None = None  # the price of a unit short; none where that is free

    def cost_usd(self, use: float) -> float:
        return area(self.above, use - self.limit) + (self.below or 0.0) * max(self.limit - use, 0.0)


class LimitWeights(NamedTuple):
    """A row for each furnace under each limit, by furnace."""

    furnace: Ints
    limit: Ints
    by_commodity: Floats


def weights_of(limits: Sequence[ChargeLimit], sites: Sites) -> LimitWeights:
    furnace = numbered(chain.from_iterable(limit.weights for limit in limits), sites.number)
    limit = np.repeat(np.arange(len(limits)), [len(limit.weights) for limit in limits])
    weights = dense([table for limit in limits for table in limit.weights.values()], sites.column)
    order = np.argsort(furnace, kind="stable")
    return LimitWeights(furnace[order], limit[order], weights[order])


def read_limits(case: Case, recipe_book: RecipeBook) -> tuple[ChargeLimit, ...]:
    """The limits in the case's order: scrap ceilings, fuels, output targets."""
    if not (case.scrap_ceilings or case.fuel_supplies or case.output_targets):
        return ()
    standing = defaultdict[str, list[Furnace]](list)
    for furnace in case.furnaces:
        if furnace.capacity > 0:
            standing[furnace.country].append(furnace)
    return tuple(_limits(case, recipe_book.methods, standing))


def _limits(case: Case, methods: dict[str, ProcessRules], standing: dict[str, list[Furnace]]) -> Iterator[ChargeLimit]:
    def by_process(country: str, weights: Mapping[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        return {furnace.id: weights[furnace.process] for furnace in standing[country] if furnace.process in weights}

    for ceiling in case.scrap_ceilings:
        shares = {
            process: {name: (name in ceiling.commodities) - ceiling.share for name in methods[process].feeds}
            for process in ceiling.processes
        }
        yield ChargeLimit(f"ceiling on scrap in {ceiling.country}", by_process(ceiling.country, shares), 0.0)
    for supply in case.fuel_supplies:
        burnt = {f.id: f.fuel_use[supply.carrier] for f in standing[supply.country] if supply.carrier in f.fuel_use}
        yield ChargeLimit(f"supply of {supply.carrier} in {supply.country}", burnt, supply.quantity, fuel_steps(supply))
    for target in case.output_targets:
        yields = {
            process: {name: 1 / recipe.ratio for name, recipe in methods[process].feeds.items()}
            for process in target.processes
        }
        name = f"target for {', '.join(target.processes)} in {target.country}"
        yield ChargeLimit(name, by_process(target.country, yields), target.t, [(math.inf, target.cap)], target.cap)
