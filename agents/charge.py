"""A furnace's charge: which feeds make up its output."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from events.technology import Technology

Charge: TypeAlias = tuple[float, ...]
"""The share of output that comes from each feed, in the technology's order."""

_NEGLIGIBLE = 1e-9


def cheapest_charge(technology: Technology, costs: Mapping[str, float]) -> Charge | None:
    """The charge of least cost within the shares; none if the feeds on offer cannot make one.

    `costs` holds each feed on offer, per tonne of output. Feeds are taken greedily, which is the optimum
    while the share groups do not overlap. The whole charge goes to one output group.
    """
    order = sorted(costs, key=costs.__getitem__)
    groups = dict.fromkeys(frozenset(technology.feeds[name].outputs) for name in order)
    charges = [charge for outputs in groups if (charge := _fill(technology, outputs, order))]
    prices = [costs.get(name, 0.0) for name in technology.feeds]
    return min(charges, key=lambda charge: sum([s * p for s, p in zip(charge, prices, strict=True)]), default=None)


def charge_of(technology: Technology, inputs_t: Mapping[str, float]) -> Charge:
    """The charge that these tonnes of input amount to."""
    made = [inputs_t.get(name, 0.0) / feed.ratio for name, feed in technology.feeds.items()]
    total = sum(made)
    return tuple([part / total for part in made])


def _fill(technology: Technology, outputs: frozenset[str], order: Sequence[str]) -> Charge | None:
    feeds = {name: feed for name, feed in technology.feeds.items() if frozenset(feed.outputs) == outputs}
    mass = {name: feeds[name].min_share for name in order if name in feeds}
    if any(feed.min_share and name not in mass for name, feed in feeds.items()):
        return None

    def held(prefix: str) -> float:
        return sum([share for name, share in mass.items() if name.startswith(prefix)])

    for prefix, target in [*((group.prefix, group.min_share) for group in technology.group_shares), ("", 1.0)]:
        for name in [name for name in mass if name.startswith(prefix)]:
            if (wanted := min(target - held(prefix), 1 - held(""))) <= _NEGLIGIBLE:
                break
            caps = [g.max_share - held(g.prefix) for g in technology.group_shares if name.startswith(g.prefix)]
            mass[name] += max(min(wanted, feeds[name].max_share - mass[name], *caps), 0.0)
        if held(prefix) < target - _NEGLIGIBLE:
            return None
    return charge_of(technology, mass)
