"""The `clustered` engine: solve for clusters of furnaces, then share the result out. It is an approximation."""

from markets.accounting.flows import FlowTable
from markets.engines.clustered.clusters import cluster
from markets.engines.clustered.disaggregation import Disaggregation
from markets.engines.clustered.drift import Drift
from markets.engines.hubs.flows import Solved, solve_flows
from markets.engines.hubs.formulation import Formulation
from markets.lp.warm_start import Basis
from markets.prepared.market import Market


def solve_clusters(market: Market, start: Basis) -> Solved:
    clusters = cluster(market)
    plan = solve_flows(Formulation(clusters.market, clusters.hot_pairs()), start)
    assert isinstance(plan.flows, FlowTable)
    planned = list(plan.flows.records)
    shared_out = Disaggregation(clusters, planned).flows()
    return Solved(Drift(market, shared_out).settled(), plan.basis, plan.model, planned=planned)
