"""Prices, from the duals of a solve with no soft minimum in which demand is worth only a ceiling."""

import itertools
from collections import defaultdict

import attrs
import numpy as np

from markets.arrays import Floats, field_of, numbered
from markets.engines.hubs.formulation import PROBE, Formulation, ProcessFleet
from markets.engines.hubs.lanes import OPEN
from markets.lp.programme import Programme
from markets.lp.solver import Solution, Solver
from markets.lp.warm_start import Basis
from markets.prepared.recipes import outputs_of
from markets.result import MarginalPrices, Rents


def solve_prices(model: Formulation, ceiling: float, start: Basis) -> tuple[MarginalPrices, Basis]:
    solution = pricing_solver(model, ceiling, start).solve()
    return read_prices(model, solution, ceiling), solution.basis()


def pricing_solver(model: Formulation, ceiling: float, start: Basis) -> Solver:
    """The solver of the pricing programme. With `one_price`, its flows are those of the market itself."""
    return Solver(_pricing_programme(model, ceiling), model.lanes, np.ones_like(model.drawn_on), start)


def read_prices(model: Formulation, solution: Solution, ceiling: float) -> MarginalPrices:
    delivered, output = _delivered(model, solution, ceiling), _real_output(model, solution)
    made = filter(model.market.recipe_book.makers, model.hubs)
    return MarginalPrices(
        delivered=delivered_prices(model, solution, ceiling),
        ex_works={name: _by_country(model, _ex_works(model, solution, output, name, delivered)) for name in made},
        rents=_rents(model, solution.duals),
    )


def delivered_prices(model: Formulation, solution: Solution, ceiling: float) -> dict[str, dict[str, float]]:
    delivered, offered = _delivered(model, solution, ceiling), model.market.recipe_book.offered
    return {name: _by_country(model, prices) for name, prices in delivered.items() if name in offered}


def _delivered(model: Formulation, solution: Solution, ceiling: float) -> dict[str, Floats]:
    return {name: np.minimum(solution.duals[hubs.entries[OPEN]], ceiling) for name, hubs in model.hubs.items()}


def _by_country(model: Formulation, prices: Floats) -> dict[str, float]:
    """Prices in cents, as the tie-breaking costs sit in the digits below."""
    return dict(zip(model.market.terms.countries, (prices.round(2) + 0.0).tolist(), strict=True))


def _rents(model: Formulation, duals: Floats) -> Rents:
    case, quotas = model.market.case, defaultdict[str, float](float)
    for cap, dual in zip(model.market.terms.caps, duals[model.cap_rows].tolist(), strict=True):
        quotas[cap.name] -= dual
    limits = iter(((-duals[model.limit_rows]).round(4) + 0.0).tolist())
    quality = {ceiling.country: round(next(limits), 2) for ceiling in case.scrap_ceilings}
    fuel = dict[str, dict[str, float]]()
    for supply in case.fuel_supplies:
        fuel.setdefault(supply.carrier, {})[supply.country] = next(limits)
    premiums = (duals[model.mandate_rows].round(2) + 0.0).tolist()
    green = {mandate.name: premium for mandate, premium in zip(case.mandates, premiums, strict=True)}
    return Rents({name: round(rent, 2) + 0.0 for name, rent in quotas.items()}, quality, fuel, green, tuple(limits))


def seller_prices(model: Formulation, duals: Floats) -> Floats:
    """Each seller's price by site and commodity, or NaN: what its best hub or neighbour pays."""
    sites = model.market.sites
    prices = np.full((len(sites.ids), len(sites.commodities)), np.nan)
    for fleet in model.fleets:
        for outputs, rows in fleet.output_rows.items():
            prices[model.numbers[fleet.site, None], [sites.column[x] for x in outputs]] = (
                duals[rows, None].round(2) + 0.0
            )
    suppliers, offering = model.market.case.suppliers, np.flatnonzero(model.supply_rows >= 0)
    asked = field_of(suppliers, "cost") * (field_of(suppliers, "elasticity") == 0)
    goods = numbered([supplier.commodity for supplier in suppliers], sites.column)[offering]
    fetched = duals[model.supply_rows[offering]] + asked[offering]
    prices[sites.suppliers.start + offering, goods] = [round(usd, 2) for usd in fetched.tolist()]
    return prices


def _pricing_programme(model: Formulation, ceiling: float) -> Programme:
    programme = model.programme
    cost, upper, row_lower = programme.cost.copy(), programme.upper.copy(), programme.row_lower.copy()
    cost[model.use_columns] = np.maximum(cost[model.use_columns], -ceiling)
    cost[model.demand] = cost[model.probe_columns] = -ceiling
    upper[model.probe_columns] = PROBE
    for fleet in model.fleets:
        row_lower[fleet.capacity_row] = 0
    return attrs.evolve(programme, cost=cost, upper=upper, row_lower=row_lower)


def _real_output(model: Formulation, solution: Solution) -> Floats:
    """What each output row makes; zero where it runs for the probes alone."""
    output = np.zeros(len(solution.duals))
    for feed in model.feeds:
        np.add.at(output, feed.output_row, solution.values[feed.column] / feed.recipe.ratio)
    return np.where(output > 2 * PROBE * len(model.probe_columns), output, 0.0)


def _ex_works(
    model: Formulation, solution: Solution, output: Floats, commodity: str, prices: dict[str, Floats]
) -> Floats:
    """The producers' mean marginal value where there are producers, else the best netback.

    Hot output counts for no more than the cold form is worth there, bought or sold. Any more is the rent of a
    neighbour that cannot run without it, which a tonne made elsewhere in the country would not earn.
    """
    groups = [
        (w, rows, outputs) for w in model.fleets for outputs, rows in w.output_rows.items() if commodity in outputs
    ]
    delivered = prices[commodity]
    bids = _bids(model, solution, output, commodity, delivered)
    bids = np.minimum(bids if np.isfinite(bids).any() else _idle_bids(model, commodity, prices), delivered)
    embedded = _typical_embedded(model, [fleet for fleet, _, _ in groups])
    netback = (bids - _route_costs(model, solution, commodity, embedded)).max(axis=1)
    made, value = np.zeros((2, len(delivered)))
    for fleet, rows, outputs in groups:
        at, earnings = model.country[fleet.site], solution.duals[rows]
        if not model.hubs.keys() >= set(outputs):
            earnings = np.minimum(earnings, np.maximum(delivered, netback)[at])
        np.add.at(made, at, output[rows])
        np.add.at(value, at, output[rows] * earnings)
    return np.asarray(np.maximum(np.divide(value, made, out=netback, where=made > 0), 0.0))


def _typical_embedded(model: Formulation, makers: list[ProcessFleet]) -> Floats:
    """Each country's embedded tCO2 a tonne, weighted by its makers' capacity; the world's where it has none."""
    capacity, carbon = np.zeros((2, len(model.market.terms.countries)))
    for fleet in makers:
        size = fleet.capacity
        np.add.at(capacity, model.country[fleet.site], size)
        np.add.at(carbon, model.country[fleet.site], size * model.embedded[fleet.site])
    world = np.full(len(carbon), carbon.sum() / (capacity.sum() or 1.0))
    return np.asarray(np.divide(carbon, capacity, out=world, where=capacity > 0))


def _bids(model: Formulation, solution: Solution, output: Floats, commodity: str, delivered: Floats) -> Floats:
    """The most that a buyer in each country would pay for a tonne; minus infinity where there is no buyer.

    A running furnace bids the price at which the input would just enter its charge.
    """
    bids = np.full(len(delivered), -np.inf)
    for feed in model.feeds:
        if tonnes := feed.recipe.dependents.get(commodity, float(feed.recipe.input == commodity)):
            at, running = model.country[feed.site], output[feed.output_row] > 0
            price = solution.duals[feed.source_row] if feed.recipe.input == commodity else delivered[at]
            bid = price - solution.reduced_costs[feed.column] / tonnes
            np.maximum.at(bids, at[running], bid[running])
    for demand in model.market.case.demand:
        if demand.commodity == commodity and demand.quantity > 0:
            country = model.market.terms.position[demand.country]
            bids[country] = max(bids[country], delivered[country])
    return bids


def _idle_bids(model: Formulation, commodity: str, delivered: dict[str, Floats]) -> Floats:
    """What idle furnaces could pay if they ran on this input alone and sold at home; their duals are too loose."""
    market, bids = model.market, np.full(len(delivered[commodity]), -np.inf)
    for feed in (feed for feed in model.feeds if feed.recipe.input == commodity):
        method, at = market.recipe_book.methods[model.furnaces[feed.site[0]].process], model.country[feed.site]
        if any(dict(rule.weights).get(commodity, 0.0) < 0 for rule in method.shares):
            continue
        extras = sum(t * delivered[item][at] for item, t in method.needs[commodity].items() if item != commodity)
        for product in filter(delivered.__contains__, outputs_of(feed.recipe, market.case.hot_to_cold)):
            revenue = (delivered[product] - market.terms.freight[product].diagonal())[at] / feed.recipe.ratio
            np.maximum.at(bids, at, revenue - extras - model.programme.cost[feed.column])
    return bids


def _route_costs(model: Formulation, solution: Solution, commodity: str, embedded: Floats) -> Floats:
    """Freight, duties and the rents of caps, from by to, for a producer with its origin's embedded emissions."""
    terms = model.market.terms
    cost: Floats = (
        terms.freight[commodity] + terms.tariff[commodity] + terms.border_charge(commodity, embedded[:, None])
    )
    if habits := terms.habits.get(commodity):  # a country that makes none would start as a stranger everywhere
        cost += habits.no_habit.max() * (1 - np.eye(len(cost)))
    # The steps of one tariff-rate quota share their routes, and the duals may split its rent among them in any way.
    for _, group in itertools.groupby(
        zip(terms.caps, model.cap_rows, strict=True), key=lambda pair: id(pair[0].routes)
    ):
        caps, rows = zip(*group, strict=True)
        duty = sum(cap.excess_duty for cap in caps if commodity in cap.commodities)
        if rent := min(duty, -solution.duals[list(rows)].sum()):
            cost += rent * caps[0].routes
    return cost
