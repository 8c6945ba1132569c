"""Clear one year's market with any engine: validate, solve, audit, and price."""

import math
import os
from concurrent.futures import ThreadPoolExecutor

from markets.case import Case
from markets.checks.audit import audit
from markets.checks.fields import PRICE
from markets.checks.levers import levers_in
from markets.checks.shortfalls import find_shortfalls
from markets.errors import CaseError, suggestion
from markets.hubs.flows import Solved, read_flows, solve_flows
from markets.hubs.formulation import Formulation
from markets.hubs.prices import read_prices, solve_once, solve_prices
from markets.ledger import Ledger, add_up, objective_usd
from markets.lp.warm_start import Basis, decode, encode
from markets.market import Market, open_market
from markets.result import Audit, Clearing, MarginalPrices, Shortfall

ENGINES = ("hubs", "reference", "clustered")


def clear(case: Case, engine: str = "hubs", *, warm_start: str = "", price_ceiling: float | None = None) -> Clearing:
    """The least-cost flows, and marginal prices if a ceiling is given or the case has `one_price`.

    A pure function of its arguments. `warm_start` is an earlier, similar clearing's. Raises CaseError or SolveError.
    """
    if engine not in ENGINES:
        raise CaseError(f"engine: unknown engine '{engine}'. {suggestion(engine, ENGINES)}")
    if case.cost_per_km and engine != "reference":
        raise CaseError(f"cost_per_km: '{engine}' knows freight only by pair of countries. Use the 'reference' engine.")
    if price_ceiling is not None and not 0 < price_ceiling <= PRICE[1]:
        raise CaseError(f"price ceiling: {price_ceiling:g} is out of range. Give a price above 0, up to {PRICE[1]:g}.")
    market = open_market(case)
    if engine == "clustered" and (levers := levers_in(case)):
        raise CaseError(f"engine: 'clustered' does not support {', '.join(levers)}. Use 'hubs' or 'reference'.")
    if case.one_price:
        return _clear_at_one_price(market, engine, decode(warm_start)[0])
    flow_basis, price_basis = decode(warm_start)
    model = Formulation(market) if engine == "hubs" else None
    with ThreadPoolExecutor(1) as second_core:
        pricing = None
        if model and price_ceiling and len(price_basis.tags) and _may_use_two_cores():
            pricing = second_core.submit(solve_prices, model, price_ceiling, price_basis)
        solved = solve_flows(model, flow_basis) if model else _solve_otherwise(engine, market, flow_basis)
        ledger = add_up(market, solved.flows, solved.certificates)
        shortfalls, checked = find_shortfalls(market, ledger, solved.planned), audit(market, ledger)
    prices = None
    if pricing:
        prices, price_basis = pricing.result()
    elif price_ceiling:
        start = price_basis if len(price_basis.tags) else solved.basis
        prices, price_basis = solve_prices(solved.model or Formulation(market), price_ceiling, start)
    return _clearing(market, engine, ledger, shortfalls, checked, prices, encode(solved.basis, price_basis))


def _clear_at_one_price(market: Market, engine: str, start: Basis) -> Clearing:
    """The reference engine has no hubs to read prices from, so it takes those of the hub formulation."""
    model = Formulation(market)
    solution = solve_once(model, start)
    solved = read_flows(model, solution) if engine == "hubs" else _solve_otherwise(engine, market, start)
    ledger = add_up(market, solved.flows, solved.certificates)
    prices = read_prices(model, solution, market.case.penalties.unmet_demand)
    shortfalls, checked = find_shortfalls(market, ledger, None), audit(market, ledger)
    return _clearing(market, engine, ledger, shortfalls, checked, prices, encode(solution.basis, Basis()))


def _clearing(
    market: Market,
    engine: str,
    ledger: Ledger,
    shortfalls: tuple[Shortfall, ...],
    checked: Audit,
    prices: MarginalPrices | None,
    warm_start: str,
) -> Clearing:
    certificates: dict[str, dict[str, float]] = {mandate.name: {} for mandate in market.case.mandates}
    for (mandate, furnace), t in sorted(ledger.certificates.items()):
        certificates[mandate][furnace] = t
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
        warm_start=warm_start,
        objective_usd=objective_usd(market, ledger),
        forgone_t=ledger.forgone_t,
        certificates=certificates,
        bought_out_t=ledger.bought_out_t,
    )


def _may_use_two_cores() -> bool:
    """Warm, the two solves are independent, and HiGHS lets go of the interpreter. Batch systems ask for one thread."""
    return os.environ.get("OMP_NUM_THREADS") != "1"


def _solve_otherwise(engine: str, market: Market, start: Basis) -> Solved:
    if engine == "reference":
        from markets.reference import solve_arcs  # Pyomo is slow to import

        flows, certificates = solve_arcs(market)
        return Solved(flows, certificates=certificates)
    from markets.clustered.flows import solve_clusters

    return solve_clusters(market, start)
