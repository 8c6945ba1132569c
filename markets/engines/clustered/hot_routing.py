"""Route one hot commodity between real neighbours, by min-cost flow, to match what clusters were planned to trade."""

import itertools
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeVar

import attrs
import networkx as nx

Member = TypeVar("Member", bound=Hashable)

STEP_M = 10**8  # costs are metres, and this is further than any two furnaces stand apart
UNROUTED_M = 10**15


@attrs.frozen
class Room:
    """What a furnace can still sell or take, in rising steps of which each is less welcome than the last."""

    cluster: Hashable
    cluster_t: float
    steps_t: tuple[float, ...]


def route(
    sellers: Mapping[Member, Room],
    buyers: Mapping[Member, Room],
    links: Iterable[tuple[Member, Member, float]],
    grain_t: float,
) -> dict[tuple[Member, Member], float]:
    """As many tonnes as the rooms allow, on links (seller, buyer, km), filling everyone's lower steps first.

    A pocket is a set of furnaces joined by links. Pockets that share a cluster are solved together, so one makes
    up for another that falls short. Network simplex needs whole numbers, so tonnes are counted in grains.
    """
    graph = nx.MultiDiGraph()
    for seller, buyer, km in links:
        graph.add_edge(("sell", seller), ("buy", buyer), weight=round(km * 1000))
    for side, member in list(graph):
        room = (sellers if side == "sell" else buyers)[member]
        total = (f"{side} total", room.cluster)
        graph.add_node(total, grains=max(0, int(room.cluster_t / grain_t)))
        ends = (total, (side, member)) if side == "sell" else ((side, member), total)
        steps = [0, *(max(0, int(t / grain_t)) for t in room.steps_t)]
        for step, (low, high) in enumerate(itertools.pairwise(steps)):
            if high > low:
                graph.add_edge(*ends, capacity=high - low, weight=step * STEP_M)
    order = {node: i for i, node in enumerate(graph)}
    routed: dict[tuple[Member, Member], float] = {}
    for nodes in nx.weakly_connected_components(graph):
        pocket = nx.MultiDiGraph()
        pocket.add_nodes_from((node, graph.nodes[node]) for node in sorted(nodes, key=order.__getitem__))
        pocket.add_edges_from(graph.edges(list(pocket), data=True))
        for (side, seller), targets in _most_flow(pocket).items():
            if side == "sell":
                routed |= {(seller, buyer): g[0] * grain_t for (_, buyer), g in targets.items() if g[0]}
    return routed


def _most_flow(pocket: nx.MultiDiGraph) -> dict[Any, Any]:
    """Grains by node, next node and arc. Whatever cannot reach a buyer takes a dear bypass from source to sink."""
    source, sink, offered = ("source", None), ("sink", None), 0
    for node, grains in list(pocket.nodes(data="grains")):
        if node[0] == "sell total":
            pocket.add_edge(source, node, capacity=grains, weight=0)
            offered += grains
        elif node[0] == "buy total":
            pocket.add_edge(node, sink, capacity=grains, weight=0)
    pocket.add_edge(source, sink, weight=UNROUTED_M)
    pocket.nodes[source]["demand"], pocket.nodes[sink]["demand"] = -offered, offered
    return dict(nx.min_cost_flow(pocket))
