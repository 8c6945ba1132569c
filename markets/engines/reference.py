"""The `reference` engine: one variable for every arc between two sites, in Pyomo, in tonnes and USD.

It is written to be read beside docs/model.md, and to check the `hubs` engine, not to be quick.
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
from markets.case import Demand, Furnace, Habit, Supplier
from markets.errors import CaseError
from markets.lp.programme import Programme
from markets.lp.solver import DUST, solve_by_interior_point
from markets.prepared.curves import Steps, demand_steps, habit_steps, offer_steps, supply_steps
from markets.prepared.geography import distance_km
from markets.prepared.market import Market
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
        firm = {x.id: demand_steps(x, self.case.penalties.unmet_demand)[0] for x in self.case.demand if x.elasticity}
        model.unmet = pyo.Var([demand.id for demand in self.case.demand], bounds=lambda _, name: (0, firm.get(name)))
        model.under_use = pyo.Var([furnace.id for furnace in self.case.furnaces], bounds=(0, None))
        model.over_quota = pyo.Var(self.soft_caps, bounds=(0, None))
        self.curves = dict(self._curves())
        widths = {(name, i): width for name, steps in self.curves.items() for i, (width, _) in enumerate(steps)}
        model.step = pyo.Var(list(widths), bounds=lambda _, *key: (0, None if math.isinf(widths[key]) else widths[key]))
        model.short = pyo.Var([limit.name for limit in market.limits if limit.below is not None], bounds=(0, None))
        sellers = [
            (mandate.name, furnace) for mandate in self.case.mandates for furnace in sorted(mandate.certificates)
        ]
        model.certificate = pyo.Var(sellers, bounds=(0, None))
        model.buy_out = pyo.Var([mandate.name for mandate in self.case.mandates], bounds=(0, None))
        self._out: dict[tuple[str, str], list[Any]] = defaultdict(list)
        self._in: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for (seller, buyer, commodity), flow in model.flow.items():
            self._out[seller, commodity].append(flow)
            self._in[buyer, commodity].append(flow)

        families = self.capacity, self.soft_minimum, self.balance, self.dependents, self.shares, self.demand, self.caps
        for family in (*families, self.storage, self.habits, self.charge_limits, self.mandates, self.backing):
            # A constraint without variables is a bare True.
            rules = {label: rule for label, rule in family() if not isinstance(rule, bool)}
            model.add_component(family.__name__, pyo.Constraint(list(rules), rule=rules))
        model.cost = pyo.Objective(expr=pyo.quicksum(self.costs()))

    def _curves(self) -> Iterator[tuple[str, Steps]]:
        """Every curve's steps and their costs, under the name of its site, lane or limit."""
        yield from ((f"offer {furnace.id}", offer_steps(furnace)) for furnace in self.case.furnaces if furnace.offer)
        yield from ((f"supply {s.id}", supply_steps(s)) for s in self.case.suppliers if s.elasticity)
        yield from ((limit.name, limit.above) for limit in self.market.limits)
        for demand in self.case.demand:
            steps = demand_steps(demand, self.case.penalties.unmet_demand)[1]
            yield f"demand {demand.id}", [(width, -worth) for width, worth in steps]
        for habit in self.case.habits:
            if habit.t:
                yield _lane(habit), habit_steps(habit.t, habit.wedge, self.case.habit_curves[habit.commodity].scale)

    def filled(self, curve: str) -> Any:
        return sum(self.model.step[curve, i] for i in range(len(self.curves[curve])))

    def sent(self, seller: str, commodities: Iterable[str]) -> Any:
        return sum(flow for commodity in sorted(commodities) for flow in self._out[seller, commodity])

    def received(self, buyer: str, commodity: str) -> Any:
        return sum(self._in[buyer, commodity])

    def output(self, furnace: Furnace) -> Any:
        return self.sent(furnace.id, self.market.recipe_book.methods[furnace.process].outputs)

    def capacity(self) -> Iterator[tuple[str, Any]]:
        for supplier in self.case.suppliers:
            sent = self.sent(supplier.id, [supplier.commodity])
            rule = (
                sent - self.filled(f"supply {supplier.id}") == 0 if supplier.elasticity else sent <= supplier.capacity
            )
            yield supplier.id, rule
        for furnace in self.case.furnaces:
            made = self.output(furnace)
            yield (
                furnace.id,
                made - self.filled(f"offer {furnace.id}") == 0 if furnace.offer else made <= furnace.capacity,
            )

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
            firm = self.received(demand.id, demand.commodity) - self.filled(f"demand {demand.id}")
            wanted = demand_steps(demand, self.case.penalties.unmet_demand)[0]
            yield demand.id, firm + self.model.unmet[demand.id] == wanted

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

    def habits(self) -> Iterator[tuple[str, Any]]:
        """All the arcs between two countries fill the steps of their habit."""
        arcs = defaultdict(list)
        for arc, toll in self.tolls.items():
            arcs[toll.origin, toll.destination, toll.commodity].append(self.model.flow[arc])
        for habit in self.case.habits:
            if habit.t:
                shipped = sum(arcs[habit.origin, habit.destination, habit.commodity])
                yield _lane(habit), shipped - self.filled(_lane(habit)) == 0

    def charge_limits(self) -> Iterator[tuple[str, Any]]:
        """Scrap ceilings, fuels and output targets."""
        for limit in self.market.limits:
            charged = ((furnace, *pair) for furnace, weights in limit.weights.items() for pair in weights.items())
            use = sum(weight * self.received(furnace, feed) for furnace, feed, weight in charged) - self.filled(
                limit.name
            )
            yield (
                limit.name,
                use <= limit.limit if limit.below is None else use + self.model.short[limit.name] == limit.limit,
            )

    def mandates(self) -> Iterator[tuple[str, Any]]:
        for mandate in self.case.mandates:
            use = sum(
                self.received(demand.id, demand.commodity) for demand in self.case.demand if mandate.covers(demand)
            )
            held = sum(self.model.certificate[mandate.name, furnace] for furnace in sorted(mandate.certificates))
            yield mandate.name, held + self.model.buy_out[mandate.name] - mandate.share * use >= 0

    def backing(self) -> Iterator[tuple[str, Any]]:
        """A tonne of output backs certificates under one mandate only."""
        for furnace in self.case.furnaces:
            if under := [mandate for mandate in self.case.mandates if furnace.id in mandate.certificates]:
                sold = sum(self.model.certificate[x.name, furnace.id] / x.certificates[furnace.id] for x in under)
                yield furnace.id, sold - self.output(furnace) <= 0

    def costs(self) -> Iterator[Any]:
        sellers: list[Supplier | Furnace] = [*self.case.suppliers, *self.case.furnaces]
        own_cost = {seller.id: seller.cost for seller in sellers}
        own_cost |= {supplier.id: 0.0 for supplier in self.case.suppliers if supplier.elasticity}  # its steps hold it
        furnaces, terms = {furnace.id: furnace for furnace in self.case.furnaces}, self.market.terms
        for (seller, buyer, commodity), toll in self.tolls.items():
            cost = own_cost[seller] + toll.freight_usd + toll.tariff_usd + toll.border_charge_usd
            if habits := terms.habits.get(commodity):
                cost += habits.no_habit.item(terms.position[toll.origin], terms.position[toll.destination])
            if furnace := furnaces.get(buyer):
                cost += furnace.energy_cost.get(commodity, 0.0) + furnace.carbon_cost.get(commodity, 0.0)
            yield cost * self.model.flow[seller, buyer, commodity]
        for i in self.soft_caps:
            yield self.market.terms.caps[i].excess_duty * self.model.over_quota[i]
        yield from (self.case.penalties.unmet_demand * slack for slack in self.model.unmet.values())
        yield from (self.case.penalties.under_use * slack for slack in self.model.under_use.values())
        yield from (self.curves[name][i][1] * step for (name, i), step in self.model.step.items())
        yield from (x.below * self.model.short[x.name] for x in self.market.limits if x.below is not None)
        yield from (mandate.buy_out * self.model.buy_out[mandate.name] for mandate in self.case.mandates)


def solve_arcs(market: Market) -> tuple[list[Flow], dict[tuple[str, str], float]]:
    """The least-cost flows and the certificates sold, by interior point with crossover."""
    if not (market.case.furnaces or market.case.demand):
        return [], {}
    arcs = ArcModel(market)
    form = LinearStandardFormCompiler().write(arcs.model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    sense, bound = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float) / market.unit_t
    programme = Programme(
        row_keys=np.zeros(len(bound), np.uint64),
        row_lower=np.where(sense <= 0, bound, -np.inf),
        row_upper=np.where(sense >= 0, bound, np.inf),
        keys=keys_of(repr(column.index()) for column in form.columns),
        cost=form.c.toarray().ravel().astype(float),
        upper=np.array([np.inf if x.ub is None else x.ub for x in form.columns]) / market.unit_t,
        start=form.A.indptr,
        index=form.A.indices,
        value=form.A.data.astype(float),
    )
    solved = zip(form.columns, solve_by_interior_point(programme).tolist(), strict=True)
    used = [(x.parent_component(), x.index(), value * market.unit_t) for x, value in solved if value > DUST]
    flows = [
        arcs.tolls[arc].times(t) for arc, t in sorted((arc, t) for kind, arc, t in used if kind is arcs.model.flow)
    ]
    return flows, {key: t for kind, key, t in used if kind is arcs.model.certificate}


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
    charge = float(terms.border_charge(commodity, seller.embedded if isinstance(seller, Furnace) else 0.0, route))
    tariff = terms.tariff[commodity].item(route)
    return Flow(seller.id, buyer.id, commodity, 1.0, seller.country, buyer.country, freight, tariff, charge)


def _lane(habit: Habit) -> str:
    return f"habit {habit.commodity} {habit.origin} {habit.destination}"


def _km(seller: Supplier | Furnace, buyer: Furnace | Demand) -> float:
    return distance_km(seller.lat, seller.lon, buyer.lat, buyer.lon)
