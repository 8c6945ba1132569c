"""Limits on what a country's furnaces charge between them: scrap quality, fuel, and the targets of a fit."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import attrs

from markets.case import Case, Furnace
from markets.rules.curves import Steps, area, fuel_steps
from markets.rules.recipes import RecipeBook


@attrs.frozen(eq=False)
class ChargeLimit:
    """The sum of weight x tonnes charged is at most `limit`. It may pass it, and fall short of it, at a price."""

    name: str
    weights: dict[str, dict[str, float]]  # by furnace and input
    limit: float
    above: Steps = attrs.Factory(list)
    below: float | None = None  # the price of a unit short; none where that is free

    def use(self, received: Mapping[str | int, Mapping[str, float]]) -> float:
        return math.fsum(
            weights.get(name, 0.0) * t
            for furnace, weights in self.weights.items()
            for name, t in received[furnace].items()
        )

    def cost_usd(self, use: float) -> float:
        return area(self.above, use - self.limit) + (self.below or 0.0) * max(self.limit - use, 0.0)


def read_limits(case: Case, recipe_book: RecipeBook) -> tuple[ChargeLimit, ...]:
    """In the case's order: scrap ceilings, then fuels, then output targets."""
    if not (case.scrap_ceilings or case.fuel_supplies or case.output_targets):
        return ()
    standing = defaultdict[str, list[Furnace]](list)
    for furnace in case.furnaces:
        if furnace.capacity > 0:
            standing[furnace.country].append(furnace)
    return tuple(_limits(case, recipe_book, standing))


def _limits(case: Case, recipe_book: RecipeBook, standing: Mapping[str, list[Furnace]]) -> Iterator[ChargeLimit]:
    def by_process(country: str, weights: Mapping[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        return {furnace.id: weights[furnace.process] for furnace in standing[country] if furnace.process in weights}

    for ceiling in case.scrap_ceilings:
        shares = {
            process: {
                name: (name in ceiling.commodities) - ceiling.share for name in recipe_book.methods[process].feeds
            }
            for process in ceiling.processes
        }
        yield ChargeLimit(f"ceiling on scrap in {ceiling.country}", by_process(ceiling.country, shares), 0.0)
    for supply in case.fuel_supplies:
        burnt = {f.id: f.fuel_use[supply.carrier] for f in standing[supply.country] if supply.carrier in f.fuel_use}
        yield ChargeLimit(f"supply of {supply.carrier} in {supply.country}", burnt, supply.quantity, fuel_steps(supply))
    for target in case.output_targets:
        yields = {
            process: {name: 1 / recipe.ratio for name, recipe in recipe_book.methods[process].feeds.items()}
            for process in target.processes
        }
        name = f"target for {', '.join(target.processes)} in {target.country}"
        yield ChargeLimit(name, by_process(target.country, yields), target.t, [(math.inf, target.cap)], target.cap)
