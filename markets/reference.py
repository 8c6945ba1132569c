"""The `reference` engine: one variable for every arc between two sites, in Pyomo, in tonnes and USD.

It is written to be read beside docs/market.md, and to check the `hubs` engine, not to be quick.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from markets.arrays import keys_of
from markets.case import Demand, Furnace, Supplier
from markets.errors import CaseError
from markets.geography import distance_km
from markets.lp.programme import Programme
from markets.lp.solver import DUST, solve_by_interior_point
from markets.market import Market
from markets.result import Flow

MOST_ARCS = 5_000_000  # about 10 GB

Arc: TypeAlias = tuple[str, str, str]
"""Seller, buyer, commodity."""


class ArcModel:
    """The LP: `model.flow[seller, buyer, commodity]` and the slacks, under one family of constraints a method."""

    def __init__(self, market: Market) -> None:
        self.market, self.case = market, market.case
        self.tolls: dict[Arc, Flow] = {(str(f.source), str(f.target), f.commodity): f for f in _legal_arcs(market)}
        self.soft_caps = [i for i, cap in enumerate(market.terms.caps) if math.isfinite(cap.excess_duty)]
        model = self.model = pyo.ConcreteModel("market")
        model.flow = pyo.Var(list(self.tolls), bounds=(0, None))
        model.unmet = pyo.Var([demand.id for demand in self.case.demand], bounds=(0, None))
        model.under_use = pyo.Var([furnace.id for furnace in self.case.furnaces], bounds=(0, None))
        model.over_quota = pyo.Var(self.soft_caps, bounds=(0, None))
        self._out: dict[tuple[str, str], list[Any]] = defaultdict(list)
        self._in: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for (seller, buyer, commodity), flow in model.flow.items():
            self._out[seller, commodity].append(flow)
            self._in[buyer, commodity].append(flow)

        families = self.capacity, self.soft_minimum, self.balance, self.dependents, self.shares, self.demand, self.caps
        for family in (*families, self.storage):
            # A constraint without variables is a bare True.
            rules = {label: rule for label, rule in family() if not isinstance(rule, bool)}
            model.add_component(family.__name__, pyo.Constraint(list(rules), rule=rules))
        model.cost = pyo.Objective(expr=pyo.quicksum(self.costs()))

    def sent(self, seller: str, commodities: Iterable[str]) -> Any:
        return sum(flow for commodity in sorted(commodities) for flow in self._out[seller, commodity])

    def received(self, buyer: str, commodity: str) -> Any:
        return sum(self._in[buyer, commodity])

    def output(self, furnace: Furnace) -> Any:
        return self.sent(furnace.id, self.market.recipe_book.methods[furnace.process].outputs)

    def capacity(self) -> Iterator[tuple[str, Any]]:
        for supplier in self.case.suppliers:
            yield supplier.id, self.sent(supplier.id, [supplier.commodity]) <= supplier.capacity
        for furnace in self.case.furnaces:
            yield furnace.id, self.output(furnace) <= furnace.capacity

    def soft_minimum(self) -> Iterator[tuple[str, Any]]:
        for furnace in self.case.furnaces:
            least = furnace.soft_minimum * furnace.capacity
            yield furnace.id, self.output(furnace) + self.model.under_use[furnace.id] >= least

    def balance(self) -> Iterator[tuple[tuple[str, str], Any]]:
        """Inputs over their ratios equal the outputs, for each output group."""
        for furnace in self.case.furnaces:
            for outputs, recipes in self.market.recipe_book.methods[furnace.process].groups.items():
                made = sum(self.received(furnace.id, recipe.input) / recipe.ratio for recipe in recipes)
                yield (furnace.id, outputs[0]), made - self.sent(furnace.id, outputs) == 0

    def dependents(self) -> Iterator[tuple[tuple[str, str], Any]]:
        for furnace in self.case.furnaces:
            method = self.market.recipe_book.methods[furnace.process]
            for item in sorted(method.inputs - set(method.feeds)):
                ratios = {feed: needs[item] for feed, needs in method.needs.items() if item in needs}
                needed = sum(ratio * self.received(furnace.id, feed) for feed, ratio in ratios.items())
                yield (furnace.id, item), self.received(furnace.id, item) - needed == 0

    def shares(self) -> Iterator[tuple[tuple[str, int], Any]]:
        for furnace in self.case.furnaces:
            for i, rule in enumerate(self.market.recipe_book.methods[furnace.process].shares):
                margin = sum(weight * self.received(furnace.id, feed) for feed, weight in rule.weights)
                yield (furnace.id, i), margin >= 0

    def demand(self) -> Iterator[tuple[str, Any]]:
        for demand in self.case.demand:
            yield demand.id, self.received(demand.id, demand.commodity) + self.model.unmet[demand.id] == demand.quantity

    def caps(self) -> Iterator[tuple[int, Any]]:
        """Quotas, regional limits, and the duty-free part of tariff-rate quotas."""
        at = self.market.terms.position
        for i, cap in enumerate(self.market.terms.caps):
            covered = sum(
                self.model.flow[arc]
                for arc, toll in self.tolls.items()
                if toll.commodity in cap.commodities and cap.routes[at[toll.origin], at[toll.destination]]
            )
            yield i, covered - (self.model.over_quota[i] if i in self.soft_caps else 0) <= cap.limit

    def storage(self) -> Iterator[tuple[str, Any]]:
        if (limits := self.case.co2_limits) is not None:
            for country in self.market.terms.countries:
                stored = sum(
                    f.captured * self.output(f) for f in self.case.furnaces if f.captured and f.country == country
                )
                yield country, stored <= limits.get(country, 0.0)

    def costs(self) -> Iterator[Any]:
        sellers: list[Supplier | Furnace] = [*self.case.suppliers, *self.case.furnaces]
        own_cost = {seller.id: seller.cost for seller in sellers}
        furnaces = {furnace.id: furnace for furnace in self.case.furnaces}
        for (seller, buyer, commodity), toll in self.tolls.items():
            cost = own_cost[seller] + toll.freight_usd + toll.tariff_usd + toll.border_charge_usd
            if furnace := furnaces.get(buyer):
                cost += furnace.energy_cost.get(commodity, 0.0) + furnace.carbon_cost.get(commodity, 0.0)
            yield cost * self.model.flow[seller, buyer, commodity]
        for i in self.soft_caps:
            yield self.market.terms.caps[i].excess_duty * self.model.over_quota[i]
        yield from (self.case.penalties.unmet_demand * slack for slack in self.model.unmet.values())
        yield from (self.case.penalties.under_use * slack for slack in self.model.under_use.values())


def solve_arcs(market: Market) -> list[Flow]:
    """The least-cost flows, by interior point with crossover."""
    if not (market.case.furnaces or market.case.demand):
        return []
    arcs = ArcModel(market)
    form = LinearStandardFormCompiler().write(arcs.model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    sense, bound = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float) / market.unit_t
    programme = Programme(
        row_keys=np.zeros(len(bound), np.uint64),
        row_lower=np.where(sense <= 0, bound, -np.inf),
        row_upper=np.where(sense >= 0, bound, np.inf),
        keys=keys_of(repr(column.index()) for column in form.columns),
        cost=form.c.toarray().ravel().astype(float),
        upper=np.full(len(form.columns), np.inf),
        start=form.A.indptr,
        index=form.A.indices,
        value=form.A.data.astype(float),
    )
    solved = zip(form.columns, solve_by_interior_point(programme).tolist(), strict=True)
    used = {x.index(): value for x, value in solved if value > DUST and x.parent_component() is arcs.model.flow}
    return [arcs.tolls[arc].times(value * market.unit_t) for arc, value in sorted(used.items())]


def export(market: Market, path: Path, form: str) -> None:
    """Write the LP in the form `lp` or `mps`. Its objective is in USD, penalties included."""
    numbers = itertools.count()

    def label(part: Any) -> str:
        # The number keeps apart ids that differ only in characters that these formats do not allow.
        return f"{re.sub(r'[^A-Za-z0-9]+', '_', part.getname())[:200].rstrip('_')}_{next(numbers)}"

    ArcModel(market).model.write(str(path), format=form, io_options={"labeler": label})


def _legal_arcs(market: Market) -> Iterator[Flow]:
    """One tonne on each arc that connectors and the hot radius allow, with what it pays on the way."""
    case, recipe_book = market.case, market.recipe_book
    ends: dict[str, tuple[list[Supplier | Furnace], list[Furnace | Demand]]] = {}
    for name in (*recipe_book.cold, *sorted(case.hot_commodities)):
        makers, users = recipe_book.makers(name), recipe_book.users(name)
        ends[name] = (
            [*(s for s in case.suppliers if s.commodity == name), *(f for f in case.furnaces if f.process in makers)],
            [*(f for f in case.furnaces if f.process in users), *(d for d in case.demand if d.commodity == name)],
        )
    if (count := sum(len(ends[name][0]) * len(ends[name][1]) for name in recipe_book.cold)) > MOST_ARCS:
        raise CaseError(f"engine: the reference LP would have {count:,} arcs; its limit is {MOST_ARCS:,}. Use 'hubs'.")
    for commodity, (sellers, buyers) in ends.items():
        for seller, buyer in itertools.product(sellers, buyers):
            if (getattr(seller, "process", None), getattr(buyer, "process", None)) in recipe_book.forbidden:
                continue
            if commodity not in case.hot_commodities:
                yield _cold_arc(market, seller, buyer, commodity)
            elif seller.country == buyer.country and _km(seller, buyer) <= case.hot_radius_km:
                yield Flow(seller.id, buyer.id, commodity, 1.0, seller.country, buyer.country)


def _cold_arc(market: Market, seller: Supplier | Furnace, buyer: Furnace | Demand, commodity: str) -> Flow:
    terms, per_km = market.terms, market.case.cost_per_km
    route = terms.position[seller.country], terms.position[buyer.country]
    freight = per_km[commodity] * _km(seller, buyer) if commodity in per_km else terms.freight[commodity].item(route)
    charge = terms.carbon_rate[commodity].item(route) * seller.embedded if isinstance(seller, Furnace) else 0.0
    tariff = terms.tariff[commodity].item(route)
    return Flow(seller.id, buyer.id, commodity, 1.0, seller.country, buyer.country, freight, tariff, charge)


def _km(seller: Supplier | Furnace, buyer: Furnace | Demand) -> float:
    return distance_km(seller.lat, seller.lon, buyer.lat, buyer.lon)
