"""Smooth curves as a few steps, which an LP fills in order: offers, buying habits, demand, supply and fuel."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from markets.case import Demand, FuelSupply, Furnace, Supplier

Steps: TypeAlias = list[tuple[float, float]]
"""The width of each step and its price a unit, in the order in which they fill."""

HABIT_EDGES = (-3.0, -1.6, -0.9, -0.5, -0.25, -0.1, 0.0, 0.1, 0.25, 0.5, 0.9, 1.4, 2.0)
"""Where steps end, as the log of tonnes over the habit."""
_BEYOND = 0.5  # the first and the last step are priced this far outside their one edge

HABIT_STEPS: Steps = [
    (math.exp(HABIT_EDGES[0]), HABIT_EDGES[0] - _BEYOND),
    *((math.exp(high) - math.exp(low), (low + high) / 2) for low, high in pairwise(HABIT_EDGES)),
    (math.inf, HABIT_EDGES[-1] + _BEYOND),
]
"""The steps of a one-tonne habit at a scale of 1 USD/t."""

# These two are logs of the price over its reference; the third is of use over what is on offer at the listed price.
_DEMAND_EDGES = (1.1, 0.8, 0.6, 0.45, 0.33, 0.23, 0.15, 0.08, 0.03, 0.0, -0.03, -0.08, -0.15, -0.25, -0.4, -0.7)
_SUPPLY_EDGES = (-1.2, -0.8, -0.55, -0.38, -0.26, -0.17, -0.1, -0.04, 0.0, 0.04, 0.1, 0.17, 0.26, 0.38, 0.55, 0.8, 1.2)
_FUEL_EDGES = (0.0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.1, 1.5, 2.0)
_FUEL_STEPS = [
    (math.exp(high) - math.exp(low), math.exp(min((low + high) / 2, low + _BEYOND)))
    for low, high in pairwise((*_FUEL_EDGES, math.inf))
]
_DEMAND_RISES = [math.exp(edge) for edge in _DEMAND_EDGES if edge > 0]
_FIRM: tuple[float, Steps] = 1.0, []
_FLAT = [(1.0, 1.0)]
_DEAREST_FUEL = 1e3  # times the listed price


def offer_steps(furnace: Furnace) -> Steps:
    """Tonnes of output, and what each asks above the furnace's bid."""
    edges = [0.0, *(share for share, _ in furnace.offer)]
    steps = zip(edges, furnace.offer, strict=False)
    return [((share - low) * furnace.capacity, markup) for low, (share, markup) in steps]


def habit_steps(habit_t: float, wedge: float, scale: float) -> Steps:
    return [(width * habit_t, wedge + scale * level) for width, level in HABIT_STEPS]


def demand_steps(demand: Demand, penalty: float) -> tuple[float, Steps]:
    """The tonnes wanted at any price below the penalty, and then further tonnes with what each is worth."""
    (firm, shape), price, quantity = demand_shape(demand, penalty), demand.price, demand.quantity
    return quantity * firm, [(quantity * width, min(price * level, penalty)) for width, level in shape]


def demand_shape(demand: Demand, penalty: float) -> tuple[float, Steps]:
    """`demand_steps` for a tonne at 1 USD, shared by like demands."""
    if not demand.elasticity or not demand.price:
        return _FIRM
    beyond = sum([demand.price * rise > penalty for rise in _DEMAND_RISES])
    return _demand_shape(demand.elasticity, beyond)


@lru_cache(maxsize=256)
def _demand_shape(elasticity: float, beyond: int) -> tuple[float, Steps]:
    """The shape without its first `beyond` edges, which lie above the penalty."""
    edges = _DEMAND_EDGES[beyond:]
    wanted = [math.exp(elasticity * edge) for edge in edges]
    steps = zip(pairwise(wanted), pairwise(edges), strict=True)
    return wanted[0], [(more - less, math.exp((high + low) / 2)) for (less, more), (high, low) in steps]


def supply_steps(supplier: Supplier) -> Steps:
    """Tonnes, and what each costs. `capacity` is what comes forward at `cost`."""
    return [(width * supplier.capacity, supplier.cost * level) for width, level in supply_shape(supplier)]


def supply_shape(supplier: Supplier) -> Steps:
    """`supply_steps` for a tonne at 1 USD, shared by like suppliers."""
    return _supply_shape(supplier.elasticity, supplier.most) if supplier.elasticity else _FLAT


@lru_cache(maxsize=64)
def _supply_shape(elasticity: float, most: float) -> Steps:
    offered = [0.0, *(min(math.exp(elasticity * edge), most) for edge in _SUPPLY_EDGES)]
    levels = [_SUPPLY_EDGES[0] - _BEYOND / 2, *((low + high) / 2 for low, high in pairwise(_SUPPLY_EDGES))]
    steps = zip(pairwise(offered), levels, strict=True)
    return [(more - less, math.exp(level)) for (less, more), level in steps if more > less]


def most_supplied(supplier: Supplier) -> float:
    return sum([width for width, _ in supply_steps(supplier)]) if supplier.elasticity else supplier.capacity


def fuel_steps(supply: FuelSupply) -> Steps:
    """Units beyond `quantity`, and what each costs above the listed price. There are none under a hard limit."""
    if not supply.elasticity or not supply.quantity:
        return []
    return [(supply.quantity * width, supply.price * rent) for width, rent in _fuel_shape(supply.elasticity)]


@lru_cache(maxsize=64)
def _fuel_shape(elasticity: float) -> Steps:
    """`fuel_steps` for a unit at 1 USD."""
    unit = FuelSupply(carrier="", country="", quantity=1.0, price=1.0, elasticity=elasticity)
    return [(width, fuel_rent(unit, use)) for width, use in _FUEL_STEPS]


def fuel_rent(supply: FuelSupply, use: float) -> float:
    """What a unit costs above the listed price at this use, on the smooth curve."""
    if use <= supply.quantity:
        return 0.0
    rise = math.log(use / supply.quantity) / supply.elasticity if supply.elasticity and supply.quantity else math.inf
    return supply.price * math.expm1(min(rise, math.log(_DEAREST_FUEL)))


def area(steps: Steps, amount: float) -> float:
    """The sum of the prices of the first `amount` units."""
    total = 0.0
    for width, price in steps:
        if amount <= 0:
            break
        total, amount = total + min(width, amount) * price, amount - width
    return total
