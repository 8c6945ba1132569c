"""Share each cluster's planned flows among its furnaces, with hot goods kept within the radius."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import attrs
from msgspec.structs import replace

from markets.accounting.ledger import by_node
from markets.case import Furnace
from markets.engines.clustered.clusters import Clusters
from markets.engines.clustered.hot_routing import Room, route
from markets.prepared.geography import distance_km
from markets.prepared.recipes import ProcessRules
from markets.result import Flow, Node


@attrs.define(eq=False)
class Unit:
    """One output group of one furnace."""

    furnace: Furnace
    batch: "Batch"
    most_t: float  # of output
    level_t: float = 0.0
    hot_out_t: float = 0.0
    hot_in: dict[str, float] = attrs.Factory(lambda: defaultdict(float))

    def room(self, cluster_t: float, most_t: float) -> Room:
        """A furnace's room in three steps: its soft minimum, its fair share of the cluster's tonnes, and the most."""
        cluster = self.batch.cluster
        fair = min(most_t, cluster_t * self.furnace.capacity / cluster.capacity)
        least = fair * min(1.0, self.furnace.soft_minimum / self.batch.utilisation)
        return Room(self.batch, cluster_t, (least, fair, most_t))


@attrs.define(eq=False)
class Batch:
    """What the LP planned for one output group of one cluster."""

    cluster: Furnace
    method: ProcessRules
    level_t: float
    utilisation: float  # of the whole cluster
    mix: dict[str, float]  # tonnes of each input per tonne of output
    unsent: dict[str, float]  # hot output that no furnace has yet been found for
    outlets: list[Flow]  # for cold output
    must_be_hot: dict[str, float] = attrs.Factory(dict)  # the part of `mix` whose cold form will not do
    units: list[Unit] = attrs.Factory(list)


class Disaggregation:
    """Flows in which every furnace has a lawful charge. Hubs may be out of balance: `Drift` settles them."""

    def __init__(self, clusters: Clusters, planned: list[Flow]) -> None:
        self.clusters, self.market, self.planned = clusters, clusters.market, planned
        self.received, self.sent = by_node(planned)
        self.hot = sorted(self.market.case.hot_commodities)
        self.hot_flows: dict[tuple[Unit, Unit, str], float] = defaultdict(float)
        self.hub_of = {(f.target, f.commodity): f.source for f in planned if isinstance(f.source, int)}
        self.new_hubs = itertools.count(-1, -1)
        sales: dict[Node, list[Flow]] = defaultdict(list)
        for flow in planned:
            sales[flow.source].append(flow)
        self.batches = [b for cluster in self.market.case.furnaces for b in self._batches(cluster, sales[cluster.id])]

    def flows(self) -> list[Flow]:
        for needed_only in (True, False):
            for commodity in self.hot:
                self._route(commodity, needed_only)
        for batch in self.batches:
            _set_levels(batch)
        clusters = self.clusters.members
        flows = [flow for flow in self.planned if flow.source not in clusters and flow.target not in clusters]
        flows += self._hot_arcs()
        for batch in self.batches:
            flows += self._purchases(batch)
        for batch in self.batches:
            flows += _sales(batch)
        return flows

    def _batches(self, cluster: Furnace, sales: list[Flow]) -> Iterator[Batch]:
        method = self.market.recipe_book.methods[cluster.process]
        sent, received = self.sent[cluster.id], self.received[cluster.id]
        for outputs, recipes in method.groups.items():
            charge = {recipe.input: received[recipe.input] for recipe in recipes if recipe.input in received}
            if not (charge and any(name in sent for name in outputs)):
                continue
            level = sum(t / method.feeds[name].ratio for name, t in charge.items())
            unsent = {name: sent[name] for name in outputs if name in sent and name in self.hot}
            outlets = [flow for flow in sales if flow.commodity in outputs and flow.commodity not in unsent]
            mix, output = {name: t / level for name, t in charge.items()}, sum(sent.values())
            batch = Batch(cluster, method, level, output / cluster.capacity, mix, unsent, outlets)
            batch.must_be_hot = self._must_be_hot(batch, [recipe.input for recipe in recipes])
            part = min(1.0, level / output)
            batch.units = [Unit(member, batch, part * member.capacity) for member in self.clusters.members[cluster.id]]
            yield batch

    def _must_be_hot(self, batch: Batch, feeds: list[str]) -> dict[str, float]:
        """The part of the mix that must be hot. Each input in turn may go cold until a share rule has no slack."""
        method, received, must = batch.method, self.received[batch.cluster.id], {}
        rules = [dict(rule.weights) for rule in method.shares]
        slack = [sum(w * received.get(name, 0.0) for name, w in rule.items()) / batch.level_t for rule in rules]
        for name in (name for name in self.hot if name in batch.mix):
            cold, free = self.market.case.hot_to_cold.get(name, ""), 0.0
            limited = any(cold in cap.commodities and cap.routes.diagonal().any() for cap in self.market.terms.caps)
            if cold in feeds and not limited and method.needs[cold].keys() - {cold} <= method.needs[name].keys():
                each = _cold_per_hot(method, name, cold)
                uses = [max(0.0, r.get(name, 0.0) - r.get(cold, 0.0) * each) for r in rules]
                free = min([batch.mix[name], *(max(0.0, s) / use for s, use in zip(slack, uses, strict=True) if use)])
                slack = [s - use * free for s, use in zip(slack, uses, strict=True)]
            if batch.mix[name] - free > 1e-9:
                must[name] = batch.mix[name] - free
        return must

    def _route(self, commodity: str, needed_only: bool) -> None:
        """Route a hot good: first what furnaces need, which caps their output; then what they merely prefer hot."""
        sellers, buyers = dict[Unit, Room](), dict[Unit, Room]()
        for batch in self.batches:
            if commodity in batch.unsent:
                sellers |= {u: u.room(batch.unsent[commodity], u.most_t - u.hot_out_t) for u in batch.units}
            if rate := (batch.must_be_hot if needed_only else batch.mix).get(commodity):
                total = rate * batch.level_t - sum(unit.hot_in[commodity] for unit in batch.units)
                buyers |= {u: u.room(total, rate * u.most_t - u.hot_in[commodity]) for u in batch.units}
        selling = {unit.furnace.id: unit for unit in sellers}
        links = [
            (selling[near.id], buyer, distance_km(near.lat, near.lon, buyer.furnace.lat, buyer.furnace.lon))
            for buyer in buyers
            for near in self.clusters.feeders[buyer.furnace.id]
            if near.id in selling
        ]
        for (seller, buyer), t in route(sellers, buyers, links, self.market.noise_t * 1e-6).items():
            self.hot_flows[seller, buyer, commodity] += t
            seller.hot_out_t += t
            seller.batch.unsent[commodity] -= t
            buyer.hot_in[commodity] += t
        for buyer in buyers if needed_only else ():
            buyer.most_t = min(buyer.most_t, buyer.hot_in[commodity] / buyer.batch.must_be_hot[commodity])

    def _hot_arcs(self) -> Iterator[Flow]:
        """The hot flows. A buyer leaves with the seller what its level has no use for."""
        for (seller, buyer, name), routed in self.hot_flows.items():
            t = routed * min(1.0, buyer.level_t * buyer.batch.mix[name] / buyer.hot_in[name])
            seller.hot_out_t -= routed - t
            seller.batch.unsent[name] += routed - t
            yield Flow(seller.furnace.id, buyer.furnace.id, name, t, seller.furnace.country, buyer.furnace.country)

    def _purchases(self, batch: Batch) -> Iterator[Flow]:
        """Cold inputs come from the cluster's hubs. Hot ones that found no neighbour come cold, from a new hub."""
        method, cluster, country = batch.method, batch.cluster, batch.cluster.country
        for name, rate in batch.mix.items():
            wanted = {unit: unit.level_t * rate - unit.hot_in[name] for unit in batch.units}
            for item, need in method.needs[name].items():
                if item not in self.hot and (hub := self.hub_of.get((cluster.id, item))) is not None:
                    for unit in wanted:
                        yield Flow(hub, unit.furnace.id, item, unit.level_t * rate * need, country, country)
            missing = {unit: t for unit, t in wanted.items() if t > self.market.noise_t * 1e-3}
            if name in self.hot and missing and rate > batch.must_be_hot.get(name, 0.0):
                cold = self.market.case.hot_to_cold[name]
                lane = self._cold_lane(batch, name, sum(missing.values()))
                yield lane
                each = _cold_per_hot(method, name, cold)
                for unit, t in missing.items():
                    yield Flow(lane.target, unit.furnace.id, cold, t * each, country, country)

    def _cold_lane(self, buyer: Batch, hot: str, tonnes: float) -> Flow:
        """Relabel unsent hot output as its cold form, and send it to the buyer at the domestic freight rate."""
        cold, country = self.market.case.hot_to_cold[hot], buyer.cluster.country
        source, target, left = next(self.new_hubs), next(self.new_hubs), tonnes
        for seller in self.batches:
            barred = (seller.cluster.process, buyer.cluster.process) in self.market.recipe_book.forbidden
            if seller.cluster.country == country and not barred and (t := min(left, seller.unsent.get(hot, 0.0))) > 0:
                seller.outlets.append(Flow(seller.cluster.id, source, cold, t, country, country))
                seller.unsent[hot] -= t
                left -= t
        at = self.market.terms.position[country]
        freight = self.market.terms.freight[cold].item(at, at)
        return Flow(source, target, cold, 1.0, country, country, freight).times(tonnes)


def _cold_per_hot(method: ProcessRules, hot: str, cold: str) -> float:
    """Cold tonnes for a hot one: 1, unless that would raise the output."""
    return min(1.0, method.feeds[cold].ratio / method.feeds[hot].ratio)


def _set_levels(batch: Batch) -> None:
    """Each furnace makes what its hot trade commits it to; the rest of the plan evens out their utilisation."""
    floors = [
        min(unit.most_t, max([unit.hot_out_t, *(t / batch.mix[name] for name, t in unit.hot_in.items() if t)]))
        for unit in batch.units
    ]

    def levels(utilisation: float) -> list[float]:
        wanted = (utilisation * unit.furnace.capacity for unit in batch.units)
        return [min(unit.most_t, max(floor, t)) for unit, floor, t in zip(batch.units, floors, wanted, strict=True)]

    low, high = 0.0, 1.0
    for _ in range(40 if len(floors) > 1 else 0):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(levels(middle)) < batch.level_t else (low, middle)
    found = levels(high)
    scale = batch.level_t / max(batch.level_t, sum(found))
    for unit, level in zip(batch.units, found, strict=True):
        unit.level_t = level * scale


def _sales(batch: Batch) -> Iterator[Flow]:
    """What a furnace does not send hot goes to the cluster's outlets, pro rata."""
    spare = [max(0.0, unit.level_t - unit.hot_out_t) for unit in batch.units]
    total = max(sum(spare), sum(flow.t for flow in batch.outlets))
    for unit, t in zip(batch.units, spare, strict=True):
        yield from (replace(flow.times(t / total), source=unit.furnace.id) for flow in batch.outlets)
