"""The `clustered` engine: solve for clusters of furnaces, then share the result out. It is an approximation."""

from markets.clusters import cluster
from markets.disaggregation import Disaggregation
from markets.drift import Drift
from markets.formulation import Formulation
from markets.hubs import Solved, solve_flows
from markets.market import Market
from markets.warm_start import Basis


def solve_clusters(market: Market, start: Basis) -> Solved:
    clusters = cluster(market)
    plan = solve_flows(Formulation(clusters.market, clusters.hot_pairs()), start)
    shared_out = Disaggregation(clusters, plan.flows).flows()
    return Solved(Drift(market, shared_out).settled(), plan.basis, plan.model, planned=plan.flows)
