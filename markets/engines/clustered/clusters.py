"""Merge like furnaces into clusters, so that the LP is smaller."""

import math
from collections import defaultdict
from collections.abc import Iterable

import attrs
import msgspec
import numpy as np

from markets.arrays import Ints
from markets.case import Furnace
from markets.prepared.geography import neighbours
from markets.prepared.market import Market
from markets.prepared.shares import least_hot_charge


@attrs.frozen
class Clusters:
    market: Market  # with a furnace for each cluster, which bears its first member's id
    members: dict[str, list[Furnace]]  # by cluster, each with its effective capacity
    feeders: dict[str, list[Furnace]]  # by furnace: the neighbours that can send it something hot

    def hot_pairs(self) -> tuple[Ints, Ints]:
        """Positions of the selling and the buying cluster wherever two of their members are neighbours."""
        clusters = self.market.case.furnaces
        place = {member.id: i for i, cluster in enumerate(clusters) for member in self.members[cluster.id]}
        pairs = {(place[f.id], place[buyer]) for buyer in place for f in self.feeders[buyer] if f.id in place}
        sellers, buyers = np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2).T
        return sellers, buyers


def cluster(market: Market) -> Clusters:
    """Furnaces are alike if they share a process, a feedstock signature and a country (and owner, if asked)."""
    case, methods, hot = market.case, market.recipe_book.methods, frozenset(market.case.hot_commodities)
    furnaces = [furnace for furnace in case.furnaces if furnace.capacity > 0]
    feeders = _feeders(market, furnaces)
    feeding = {feeder.id for near in feeders.values() for feeder in near}
    hot_need = {name: least_hot_charge(method, hot) for name, method in methods.items()}
    alike: dict[object, list[Furnace]] = defaultdict(list)
    for furnace in furnaces:
        method, near = methods[furnace.process], feeders[furnace.id]
        if need := hot_need[furnace.process]:
            effective = min(furnace.capacity, sum(feeder.capacity for feeder in near) / need)
            if not effective:
                continue  # isolated: it can never meet its hot share
            least = min(1.0, furnace.soft_minimum * furnace.capacity / effective)
            furnace = msgspec.structs.replace(furnace, capacity=effective, soft_minimum=least)
        in_reach = hot & method.inputs & frozenset().union(*(methods[feeder.process].outputs for feeder in near))
        signature = furnace.reductant, furnace.captured, in_reach, furnace.id in feeding
        owner = furnace.owner if case.cluster_by == "owner" and hot & (method.inputs | method.outputs) else ""
        alike[furnace.process, furnace.country, owner, signature].append(furnace)
    merged = msgspec.structs.replace(case, furnaces=tuple(map(_merge, alike.values())))
    return Clusters(attrs.evolve(market, case=merged), {group[0].id: group for group in alike.values()}, feeders)


def _feeders(market: Market, furnaces: list[Furnace]) -> dict[str, list[Furnace]]:
    case, recipe_book = market.case, market.recipe_book
    links = {(m, u) for hot in case.hot_commodities for m in recipe_book.makers(hot) for u in recipe_book.users(hot)}
    links -= recipe_book.forbidden
    sellers, buyers = neighbours(furnaces, case.hot_radius_km)
    feeders: dict[str, list[Furnace]] = {furnace.id: [] for furnace in furnaces}
    for i, j in sorted(zip(sellers.tolist(), buyers.tolist(), strict=True)):
        seller, buyer = furnaces[i], furnaces[j]
        if (seller.process, buyer.process) in links and (case.cluster_by == "country" or seller.owner == buyer.owner):
            feeders[buyer.id].append(seller)
    return feeders


def _merge(members: list[Furnace]) -> Furnace:
    """Capacities add up; everything per tonne is a mean weighted by capacity."""
    capacity = math.fsum(member.capacity for member in members)

    def mean(values: Iterable[float]) -> float:
        return sum(value * member.capacity for value, member in zip(values, members, strict=True)) / capacity

    def mean_table(tables: list[dict[str, float]]) -> dict[str, float]:
        return {name: mean(table.get(name, 0.0) for table in tables) for name in sorted(set[str]().union(*tables))}

    return msgspec.structs.replace(
        members[0],
        capacity=capacity,
        cost=mean(member.cost for member in members),
        soft_minimum=min(1.0, mean(member.soft_minimum for member in members)),
        embedded=mean(member.embedded for member in members),
        energy_cost=mean_table([member.energy_cost for member in members]),
        carbon_cost=mean_table([member.carbon_cost for member in members]),
    )
