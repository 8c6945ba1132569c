"""Clear one year's market with any engine: validate, solve, audit, and price."""

import math
from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np
from msgspec.structs import replace

from markets.accounting.audit import audit
from markets.accounting.ledger import add_up, objective_usd
from markets.accounting.shortfalls import find_shortfalls
from markets.arrays import Floats
from markets.case import Case, Supplier
from markets.engines.hubs.flows import Solved, read_flows, solve_flows
from markets.engines.hubs.formulation import Formulation
from markets.engines.hubs.prices import delivered_prices, pricing_solver, read_prices, seller_prices, solve_prices
from markets.errors import CaseError, suggestion
from markets.lp.warm_start import Basis, decode, encode
from markets.prepared.curve_validation import exact_only_keys
from markets.prepared.fields import PRICE
from markets.prepared.market import Market, open_market
from markets.prepared.sites import StepCurves
from markets.result import Audit, Clearing, MarginalPrices, Shortfall

ENGINES = ("hubs", "reference", "clustered")


class Auction:
    """A cleared market, with its flows as arrays. What follows from them is worked out when it is asked for."""

    fetched_usd_t: Floats | None = None  # with `one_price`: by site and commodity, what it gets; else NaN

    def __init__(self, case: Case, engine: str, warm_start: str = "", price_ceiling: float | None = None) -> None:
        self.market, self.engine = _opened(case, engine, price_ceiling), engine
        flow_basis, price_basis = decode(warm_start)
        if case.one_price:
            self._model, self._offered = Formulation(self.market), self.market.case.furnaces
            self._solver = pricing_solver(self._model, case.penalties.unmet_demand, flow_basis)
            self._clear_at_one_price(self.market)
        else:
            self._clear_then_price(flow_basis, price_basis, price_ceiling)

    def reoffer(self, case: Case) -> None:
        """Clear a `one_price` case again, with other markups on the same steps. The solver carries on as it stands."""
        by_id = {furnace.id: furnace for furnace in case.furnaces}
        furnaces = tuple(by_id[furnace.id] for furnace in self.market.case.furnaces)
        model, offers = self._model, self.market.sites.offers
        changed = [n for n, furnace in enumerate(furnaces) if furnace.offer is not self._offered[n].offer]
        offers.price[np.isin(offers.owner, changed)] = StepCurves.of([furnaces[n].offer for n in changed]).price
        self._offered = furnaces
        for fleet in model.fleets:
            self._solver.reprice(fleet.offer_columns, offers.among(model.numbers[fleet.site]).price)
        self._clear_at_one_price(attrs.evolve(self.market, case=replace(self.market.case, furnaces=furnaces)))

    @cached_property
    def prices(self) -> MarginalPrices | None:
        """The marginal prices, without each seller's own."""
        return read_prices(self._model, self._solution, self.market.case.penalties.unmet_demand)

    def delivered_usd_t(self) -> dict[str, dict[str, float]]:
        """The delivered prices of a `one_price` case, which are quicker to read alone."""
        return delivered_prices(self._model, self._solution, self.market.case.penalties.unmet_demand)

    @property
    def warm_start(self) -> str:
        return encode(*self._bases())

    def shortfalls(self) -> tuple[Shortfall, ...]:
        return find_shortfalls(self.market, self.ledger, self._planned)

    def audit(self) -> Audit:
        return audit(self.market, self.ledger)

    def certificates(self) -> dict[str, dict[str, float]]:
        sold: dict[str, dict[str, float]] = {mandate.name: {} for mandate in self.market.case.mandates}
        for (mandate, furnace), t in sorted(self.ledger.certificates.items()):
            sold[mandate][furnace] = t
        return sold

    def price_of(self, supplier: Supplier) -> float | None:
        """A supplier's price, with `one_price`, if anyone could buy from it."""
        if self.fetched_usd_t is None:
            return None
        price = self.fetched_usd_t.item(
            self.market.sites.number[supplier.id], self.market.sites.column.get(supplier.commodity, 0)
        )
        return None if math.isnan(price) else price

    def _sellers(self) -> dict[str, dict[str, float]]:
        sites, prices = self.market.sites, [] if self.fetched_usd_t is None else self.fetched_usd_t.tolist()
        own = ({name: usd for name, usd in zip(sites.commodities, row, strict=True) if usd == usd} for row in prices)
        return {site: found for site, found in zip(sites.ids, own, strict=False) if found}

    def clearing(self) -> Clearing:
        ledger, shortfalls = self.ledger, self.shortfalls()
        return Clearing(
            engine=self.engine,
            cost_usd=ledger.cost_usd,
            unmet_t=math.fsum(shortfall.unmet_t for shortfall in shortfalls),
            under_use_t=ledger.under_use_t,
            flows=ledger.flows.records,
            shortfalls=shortfalls,
            audit=self.audit(),
            warnings=self.market.recipe_book.warnings,
            prices=self.prices and replace(self.prices, sellers=self._sellers()),
            warm_start=self.warm_start,
            objective_usd=objective_usd(self.market, ledger),
            forgone_t=ledger.forgone_t,
            certificates=self.certificates(),
            bought_out_t=ledger.bought_out_t,
        )

    def _clear_at_one_price(self, offered: Market) -> None:
        """The reference engine has no hubs to read prices from, so it takes those of the hub formulation."""
        model, solution = self._model, self._solver.solve(probe_columns=self._model.probe_columns)
        solved = read_flows(model, solution) if self.engine == "hubs" else _solve(self.engine, offered, Basis())
        vars(self).pop("prices", None)
        self._solution, self.fetched_usd_t = solution, seller_prices(model, solution.duals)
        self._keep(solved, lambda: (solution.basis(), Basis()))

    def _clear_then_price(self, flow_basis: Basis, price_basis: Basis, ceiling: float | None) -> None:
        market, self.prices = self.market, None
        solved = _solve(self.engine, market, flow_basis)
        if ceiling:
            start = price_basis if len(price_basis.tags) else solved.basis
            self.prices, price_basis = solve_prices(solved.model or Formulation(market), ceiling, start)
        self._keep(solved, lambda: (solved.basis, price_basis))

    def _keep(self, solved: Solved, bases: Callable[[], tuple[Basis, Basis]]) -> None:
        self.ledger = add_up(self.market, solved.flows, solved.certificates)
        self._planned, self._bases = solved.planned, bases


def clear(case: Case, engine: str = "hubs", *, warm_start: str = "", price_ceiling: float | None = None) -> Clearing:
    """The least-cost flows, and marginal prices if a ceiling is given or the case has `one_price`.

    A pure function of its arguments. `warm_start` is an earlier, similar clearing's. Raises CaseError or SolveError.
    """
    return Auction(case, engine, warm_start, price_ceiling).clearing()


def _opened(case: Case, engine: str, price_ceiling: float | None) -> Market:
    if engine not in ENGINES:
        raise CaseError(f"engine: unknown engine '{engine}'. {suggestion(engine, ENGINES)}")
    if case.cost_per_km and engine != "reference":
        raise CaseError(f"cost_per_km: '{engine}' knows freight only by pair of countries. Use the 'reference' engine.")
    if price_ceiling is not None and not 0 < price_ceiling <= PRICE[1]:
        raise CaseError(f"price ceiling: {price_ceiling:g} is out of range. Give a price above 0, up to {PRICE[1]:g}.")
    market = open_market(case)
    if engine == "clustered" and (levers := exact_only_keys(case)):
        raise CaseError(f"engine: 'clustered' does not support {', '.join(levers)}. Use 'hubs' or 'reference'.")
    return market


def _solve(engine: str, market: Market, start: Basis) -> Solved:
    if engine == "hubs":
        return solve_flows(Formulation(market), start)
    if engine == "reference":
        from markets.engines.reference import solve_arcs  # Pyomo is slow to import

        flows, certificates = solve_arcs(market)
        return Solved(flows, certificates=certificates)
    from markets.engines.clustered.flows import solve_clusters

    return solve_clusters(market, start)
