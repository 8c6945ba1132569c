"""The `hubs` engine: solve the hub formulation and read its flows."""

import attrs
import numpy as np

from markets.arrays import Floats, Ints
from markets.hubs.formulation import Formulation
from markets.lp.programme import Lanes
from markets.lp.solver import DUST, Solution, solve
from markets.lp.warm_start import Basis
from markets.result import Flow, Node


@attrs.frozen
class Solved:
    """What an engine hands back."""

    flows: list[Flow]
    basis: Basis = attrs.Factory(Basis)
    model: Formulation | None = None  # for the pricing solve to use again
    planned: list[Flow] | None = None  # the LP's own flows, where `flows` could not follow them in full
    certificates: dict[tuple[str, str], float] = attrs.Factory(dict)  # by mandate and furnace


def solve_flows(model: Formulation, start: Basis) -> Solved:
    """The least-cost flows, before the duties of tariff-rate quotas are shared out."""
    return read_flows(model, solve(model.programme, model.lanes, model.drawn_on, start))


def read_flows(model: Formulation, solution: Solution) -> Solved:
    tonnes = np.where(solution.values > DUST, solution.values, 0.0) * model.market.unit_t
    source, target, commodity, t = _site_arcs(model, tonnes)
    count = len(model.sites)
    nodes: list[Node] = [*(site.id for site in model.sites), *range(len(model.programme.row_keys))]
    place = [model.market.terms.countries[i] for i in model.country[np.minimum(source, target)].tolist()]
    names = map(nodes.__getitem__, source.tolist()), map(nodes.__getitem__, target.tolist())
    flows = list(map(Flow, *names, map(model.commodities.__getitem__, commodity.tolist()), t.tolist(), place, place))

    sold = target >= count
    hub, rows = target[sold] - count, len(model.programme.row_keys)
    carbon = np.bincount(hub, t[sold] * model.embedded[source[sold]], rows)
    embedded = carbon / np.maximum(np.bincount(hub, t[sold], rows), 1e-300)
    for name, hubs in model.hubs.items():
        flows += _lane_flows(model, name, hubs.lanes, tonnes, embedded)
    certificates = {key: float(tonnes[column]) for key, column in model.certificates.items() if tonnes[column]}
    return Solved(flows, solution.basis, model, certificates=certificates)


def _site_arcs(model: Formulation, tonnes: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Source, target, commodity and tonnes of the arcs that touch a site, with parallel ones merged."""
    column, source, target, commodity, factor = model.arcs.arrays()
    used = np.flatnonzero(tonnes[column])
    nodes = len(model.sites) + len(model.programme.row_keys)
    arc = (commodity[used] * nodes + source[used]) * nodes + target[used]
    _, first, merged = np.unique(arc, return_index=True, return_inverse=True)
    t = np.bincount(merged, tonnes[column[used]] * factor[used]).astype(float)
    return source[used[first]], target[used[first]], commodity[used[first]], t


def _lane_flows(model: Formulation, commodity: str, lanes: Lanes, tonnes: Floats, embedded: Floats) -> list[Flow]:
    """`embedded` is the mean tCO2 a tonne of what enters each export hub."""
    terms, used = model.market.terms, np.flatnonzero(tonnes[lanes.column])
    t, route = tonnes[lanes.column[used]], (lanes.origin[used], lanes.destination[used])
    charge = terms.carbon_rate[commodity][route] * embedded[lanes.source[used]] + terms.mean_charge[commodity][route]
    paid = [(t * rate).tolist() for rate in (terms.freight[commodity][route], terms.tariff[commodity][route], charge)]
    places = [[terms.countries[i] for i in end.tolist()] for end in route]
    hubs = lanes.source[used].tolist(), lanes.target[used].tolist()
    return list(map(Flow, *hubs, [commodity] * len(used), t.tolist(), *places, *paid))
