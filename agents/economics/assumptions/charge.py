"""A furnace's charge: which feeds make up its output."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from agents.economics.finance import Array
from events.inputs.technology import Technology

Charge: TypeAlias = tuple[float, ...]
"""The share of output that comes from each feed, in the technology's order."""

Fills: TypeAlias = dict[tuple[str, ...], Charge | None]
"""Of one technology: the charge that each order of feeds has given, whatever their prices."""

_NEGLIGIBLE = 1e-9


def cheapest_charge(technology: Technology, costs: Mapping[str, float], fills: Fills | None = None) -> Charge | None:
    """The charge of least cost within the shares; none if the feeds on offer cannot make one.

    `costs` holds each feed on offer, per tonne of output. The whole charge goes to one output group.
    """
    feeds = technology.feeds
    if costs and not technology.group_shares and not any(feed.min_share for feed in feeds.values()):
        cheapest = min(costs, key=costs.__getitem__)
        if feeds[cheapest].max_share == 1:
            return tuple([float(name == cheapest) for name in feeds])
    groups: dict[frozenset[str], list[str]] = {}
    for name in sorted(costs, key=costs.__getitem__):
        groups.setdefault(frozenset(technology.feeds[name].outputs), []).append(name)
    fills = {} if fills is None else fills
    charges = [found for order in groups.values() if (found := _cheapest(technology, order, costs, fills))]
    return min(charges, key=lambda found: found[0])[1] if charges else None


def single_feeds(technology: Technology, costs: Array) -> dict[int, Charge]:
    """The cheapest charge for each row of costs in which one feed alone makes it. NaN means not on offer."""
    feeds = list(technology.feeds.values())
    if technology.group_shares or any(feed.min_share for feed in feeds):
        return {}
    offered = costs == costs
    cheapest = np.where(offered, costs, np.inf).argmin(axis=1)
    rows = np.flatnonzero(offered.any(axis=1) & np.array([feed.max_share == 1 for feed in feeds])[cheapest])
    alone = list(map(tuple, np.eye(len(feeds)).tolist()))
    return dict(zip(rows.tolist(), map(alone.__getitem__, cheapest[rows].tolist()), strict=True))


def charge_of(technology: Technology, inputs_t: Mapping[str, float]) -> Charge:
    """The charge that these tonnes of input amount to."""
    made = [inputs_t.get(name, 0.0) / feed.ratio for name, feed in technology.feeds.items()]
    total = sum(made)
    return tuple([part / total for part in made])


def charges_of(technology: Technology, inputs_t: Array) -> Array:
    """The charges of several furnaces, each with a row of tonnes in the technology's order."""
    made = inputs_t / [feed.ratio for feed in technology.feeds.values()]
    shares: Array = made / made.cumsum(axis=1)[:, -1:]
    return shares


def _cheapest(
    technology: Technology, order: list[str], costs: Mapping[str, float], fills: Fills
) -> tuple[float, Charge] | None:
    """Shares are of mass and costs per tonne of output, so the best order depends on the cost reached (Dinkelbach)."""
    best = None
    while True:
        if (key := tuple(order)) not in fills:
            fills[key] = _fill(technology, order)
        if not (charge := fills[key]):
            break
        cost = sum([share * costs[name] for name, share in zip(technology.feeds, charge, strict=True) if share])
        if best and cost >= best[0]:
            break
        best = cost, charge
        excess = {name: (costs[name] - cost) / technology.feeds[name].ratio for name in order}
        tried, order = order, sorted(order, key=excess.__getitem__)
        if order == tried:
            break
    return best


def _fill(technology: Technology, order: Sequence[str]) -> Charge | None:
    """Takes feeds in order. Groups of prefixes nest, so meeting the innermost minimum first is the optimum."""
    outputs = frozenset(technology.feeds[order[0]].outputs)
    feeds = {name: feed for name, feed in technology.feeds.items() if frozenset(feed.outputs) == outputs}
    mass = {name: feeds[name].min_share for name in order if name in feeds}
    if any(feed.min_share and name not in mass for name, feed in feeds.items()):
        return None

    def held(prefix: str) -> float:
        return sum([share for name, share in mass.items() if name.startswith(prefix)])

    minimums = sorted(((group.prefix, group.min_share) for group in technology.group_shares), reverse=True)
    for prefix, target in [*minimums, ("", 1.0)]:
        for name in [name for name in mass if name.startswith(prefix)]:
            if (wanted := min(target - held(prefix), 1 - held(""))) <= _NEGLIGIBLE:
                break
            caps = [g.max_share - held(g.prefix) for g in technology.group_shares if name.startswith(g.prefix)]
            mass[name] += max(min(wanted, feeds[name].max_share - mass[name], *caps), 0.0)
        if held(prefix) < target - _NEGLIGIBLE:
            return None
    return charge_of(technology, mass)
