"""Clear one year's market with any engine: validate, solve, audit, and price."""

import math

from markets.audit import audit
from markets.case import Case
from markets.errors import CaseError, suggestion
from markets.formulation import Formulation
from markets.hubs import solve_flows
from markets.ledger import add_up
from markets.market import open_market
from markets.prices import solve_prices
from markets.result import Clearing
from markets.shortfalls import find_shortfalls
from markets.warm_start import decode, encode

ENGINES = ("hubs", "reference", "clustered")


def clear(case: Case, engine: str = "hubs", *, warm_start: str = "", price_ceiling: float | None = None) -> Clearing:
    """The least-cost flows, and marginal prices if a ceiling is given. A pure function of its arguments.

    `warm_start` is that of an earlier, similar clearing. Raises CaseError or SolveError.
    """
    if engine not in ENGINES:
        raise CaseError(f"engine: unknown engine '{engine}'. {suggestion(engine, ENGINES)}")
    market = open_market(case)
    flow_basis, price_basis = decode(warm_start)
    model = Formulation(market)
    flows, flow_basis = solve_flows(model, flow_basis)
    prices = None
    if price_ceiling is not None:
        prices, price_basis = solve_prices(model, price_ceiling, price_basis)
    ledger = add_up(market, flows)
    shortfalls = find_shortfalls(market, ledger)
    return Clearing(
        engine=engine,
        cost_usd=ledger.cost_usd,
        unmet_t=math.fsum(shortfall.unmet_t for shortfall in shortfalls),
        under_use_t=ledger.under_use_t,
        flows=ledger.flows,
        shortfalls=shortfalls,
        audit=audit(market, ledger),
        warnings=market.cookbook.warnings,
        prices=prices,
        warm_start=encode(flow_basis, price_basis),
    )
