"""A case's furnaces, suppliers and demand as arrays, each in the case's order."""

from collections.abc import Mapping, Sequence
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import attrs
import numpy as np

from markets.arrays import Floats, Ints, alike, dense, field_of, floats, numbered, spans, sums
from markets.case import Case
from markets.prepared.curves import Steps, demand_shape, supply_shape
from markets.prepared.recipes import RecipeBook


class StepCurves(NamedTuple):
    """The steps of several curves, one after the other."""

    owner: Ints
    number: Ints  # within its curve
    width: Floats
    price: Floats

    @classmethod
    def of(cls, curves: Sequence[Sequence[tuple[float, float]]]) -> "StepCurves":
        counts = np.fromiter(map(len, curves), np.int64, len(curves))
        pairs = floats(chain.from_iterable(chain.from_iterable(curves)), 2 * int(counts.sum()))
        return cls(*spans(np.zeros_like(counts), counts), pairs[0::2], pairs[1::2])

    @classmethod
    def stretched(cls, shapes: Sequence[Steps], quantities: Floats, prices: Floats) -> "StepCurves":
        """Curves scaled up from their shapes for a unit at 1 USD. A repeated shape is read once."""
        distinct, place = alike(map(id, shapes))
        owner, number, width, level = cls.of([shapes[first] for first in distinct]).among(place)
        return cls(owner, number, width * quantities[owner], level * prices[owner])

    def among(self, owners: Ints) -> "StepCurves":
        """The curves of some owners, numbered anew."""
        owner, step = spans(np.searchsorted(self.owner, owners), np.searchsorted(self.owner, owners + 1))
        return StepCurves(owner, self.number[step], self.width[step], self.price[step])

    def areas(self, amounts: Floats) -> Floats:
        """The sum of the prices of each owner's first `amounts` units."""
        widths = np.zeros((len(amounts), self.number.max(initial=0) + 2))
        widths[self.owner, self.number + 1] = self.width
        before = widths.cumsum(axis=1)[self.owner, self.number]
        return sums(self.owner, (amounts[self.owner] - before).clip(0, self.width) * self.price, len(amounts))

    def starts(self) -> Floats:
        """Where each step begins, for curves whose widths are where they end."""
        return np.where(self.number > 0, np.roll(self.width, 1), 0.0)


@attrs.frozen(eq=False)
class Sites:
    """Furnaces, suppliers and demand, numbered in that order. Tables have a column for each commodity."""

    ids: list[str]
    number: dict[str, int]
    commodities: tuple[str, ...]  # the cold ones, then the hot
    column: dict[str, int]
    country: Ints
    # Of furnaces alone.
    process: Ints  # its place in the recipe book
    capacity: Floats
    cost: Floats
    soft_minimum: Floats
    captured: Floats
    embedded: Floats
    energy_cost: Floats
    carbon_cost: Floats
    offer_shares: StepCurves  # as the case has them
    offers: StepCurves  # tonnes of output, and what each asks above the furnace's bid
    # Of suppliers, and of demand.
    supply: StepCurves
    most_supplied: Floats
    firm_demand: Floats  # wanted at any price below the penalty
    demand: StepCurves  # beyond that

    @property
    def furnaces(self) -> slice:
        return slice(len(self.capacity))

    @property
    def suppliers(self) -> slice:
        return slice(len(self.capacity), len(self.capacity) + len(self.most_supplied))

    @property
    def buyers(self) -> slice:
        return slice(len(self.ids) - len(self.firm_demand), len(self.ids))


def read_sites(case: Case, recipe_book: RecipeBook, position: Mapping[str, int]) -> Sites:
    sites, furnaces, commodities = case.sites(), case.furnaces, (*recipe_book.cold, *sorted(case.hot_commodities))
    ids, column = [site.id for site in sites], {name: number for number, name in enumerate(commodities)}
    processes = {name: number for number, name in enumerate(recipe_book.methods)}
    capacity, shares = field_of(furnaces, "capacity"), StepCurves.of([furnace.offer for furnace in furnaces])
    supply, (firm_demand, demand) = _supply(case), _demand(case)
    return Sites(
        ids=ids,
        number=dict(zip(ids, range(len(ids)), strict=True)),
        commodities=commodities,
        column=column,
        country=numbered(map(attrgetter("country"), sites), position),
        process=numbered(map(attrgetter("process"), furnaces), processes),
        capacity=capacity,
        cost=field_of(furnaces, "cost"),
        soft_minimum=field_of(furnaces, "soft_minimum"),
        captured=field_of(furnaces, "captured"),
        embedded=field_of(furnaces, "embedded"),
        energy_cost=dense([furnace.energy_cost for furnace in furnaces], column),
        carbon_cost=dense([furnace.carbon_cost for furnace in furnaces], column),
        offer_shares=shares,
        offers=shares._replace(width=(shares.width - shares.starts()) * capacity[shares.owner]),
        supply=supply,
        most_supplied=sums(supply.owner, supply.width, len(case.suppliers)),
        firm_demand=firm_demand,
        demand=demand,
    )


def _supply(case: Case) -> StepCurves:
    shapes = list(map(supply_shape, case.suppliers))
    return StepCurves.stretched(shapes, field_of(case.suppliers, "capacity"), field_of(case.suppliers, "cost"))


def _demand(case: Case) -> tuple[Floats, StepCurves]:
    penalty, quantity = case.penalties.unmet_demand, field_of(case.demand, "quantity")
    shapes = [demand_shape(demand, penalty) for demand in case.demand]
    beyond = StepCurves.stretched([steps for _, steps in shapes], quantity, field_of(case.demand, "price"))
    return quantity * [firm for firm, _ in shapes], beyond._replace(price=np.minimum(beyond.price, penalty))
