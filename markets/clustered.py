"""The `clustered` engine: solve for clusters of furnaces, then share the result out. It is an approximation."""

from markets.clusters import cluster
from markets.disaggregation import Disaggregation
from markets.drift import Drift
from markets.formulation import Formulation
from markets.hubs import solve_flows
from markets.market import Market
from markets.result import Flow
from markets.warm_start import Basis


def solve_clusters(market: Market, start: Basis) -> tuple[Formulation, list[Flow], Basis]:
    """The clusters' LP, the flows of the real furnaces, and the LP's basis."""
    clusters = cluster(market)
    model = Formulation(clusters.market, clusters.hot_pairs())
    planned, basis = solve_flows(model, start)
    shared_out = Disaggregation(clusters, planned).flows()
    return model, Drift(market, shared_out).settled(), basis
