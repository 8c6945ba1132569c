"""Clear one year's market with any engine: validate, solve, audit, and price."""

import math
import os
from concurrent.futures import ThreadPoolExecutor

from markets.case import Case
from markets.checks.audit import audit
from markets.checks.shortfalls import find_shortfalls
from markets.checks.validation import PRICE
from markets.errors import CaseError, suggestion
from markets.hubs.flows import Solved, solve_flows
from markets.hubs.formulation import Formulation
from markets.hubs.prices import solve_prices
from markets.ledger import add_up
from markets.lp.warm_start import Basis, decode, encode
from markets.market import Market, open_market
from markets.result import Clearing

ENGINES = ("hubs", "reference", "clustered")


def clear(case: Case, engine: str = "hubs", *, warm_start: str = "", price_ceiling: float | None = None) -> Clearing:
    """The least-cost flows, and marginal prices if a ceiling is given. A pure function of its arguments.

    `warm_start` is that of an earlier, similar clearing. Raises CaseError or SolveError.
    """
    if engine not in ENGINES:
        raise CaseError(f"engine: unknown engine '{engine}'. {suggestion(engine, ENGINES)}")
    if case.cost_per_km and engine != "reference":
        raise CaseError(f"cost_per_km: '{engine}' knows freight only by pair of countries. Use the 'reference' engine.")
    if price_ceiling is not None and not 0 < price_ceiling <= PRICE[1]:
        raise CaseError(f"price ceiling: {price_ceiling:g} is out of range. Give a price above 0, up to {PRICE[1]:g}.")
    market = open_market(case)
    flow_basis, price_basis = decode(warm_start)
    model = Formulation(market) if engine == "hubs" else None
    with ThreadPoolExecutor(1) as second_core:
        pricing = None
        if model and price_ceiling and len(price_basis.tags) and _may_use_two_cores():
            pricing = second_core.submit(solve_prices, model, price_ceiling, price_basis)
        solved = solve_flows(model, flow_basis) if model else _solve_otherwise(engine, market, flow_basis)
        ledger = add_up(market, solved.flows)
        shortfalls, checked = find_shortfalls(market, ledger, solved.planned), audit(market, ledger)
    prices = None
    if pricing:
        prices, price_basis = pricing.result()
    elif price_ceiling:
        start = price_basis if len(price_basis.tags) else solved.basis
        prices, price_basis = solve_prices(solved.model or Formulation(market), price_ceiling, start)
    return Clearing(
        engine=engine,
        cost_usd=ledger.cost_usd,
        unmet_t=math.fsum(shortfall.unmet_t for shortfall in shortfalls),
        under_use_t=ledger.under_use_t,
        flows=ledger.flows,
        shortfalls=shortfalls,
        audit=checked,
        warnings=market.recipe_book.warnings,
        prices=prices,
        warm_start=encode(solved.basis, price_basis),
    )


def _may_use_two_cores() -> bool:
    """Warm, the two solves are independent, and HiGHS lets go of the interpreter. Batch systems ask for one thread."""
    return os.environ.get("OMP_NUM_THREADS") != "1"


def _solve_otherwise(engine: str, market: Market, start: Basis) -> Solved:
    if engine == "reference":
        from markets.reference import solve_arcs  # Pyomo is slow to import

        return Solved(solve_arcs(market))
    from markets.clustered.flows import solve_clusters

    return solve_clusters(market, start)
