"""The `hubs` engine: solve the hub formulation and read its flows."""

from typing import Any

import attrs
import numpy as np

from markets.accounting.flows import FlowTable
from markets.arrays import Floats, Ints
from markets.engines.hubs.formulation import Formulation
from markets.lp.programme import Lanes
from markets.lp.solver import DUST, Solution, Solver
from markets.lp.warm_start import Basis
from markets.result import Flow


@attrs.frozen
class Solved:
    """What an engine hands back."""

    flows: FlowTable | list[Flow]
    basis: Basis = attrs.Factory(Basis)
    model: Formulation | None = None  # for the pricing solve to use again
    planned: list[Flow] | None = None  # the LP's own flows, where `flows` could not follow them in full
    certificates: dict[tuple[str, str], float] = attrs.Factory(dict)  # by mandate and furnace


def solve_flows(model: Formulation, start: Basis) -> Solved:
    """The least-cost flows, before the duties of tariff-rate quotas are shared out."""
    solution = Solver(model.programme, model.lanes, model.drawn_on, start).solve()
    return attrs.evolve(read_flows(model, solution), basis=solution.basis())


def read_flows(model: Formulation, solution: Solution) -> Solved:
    tonnes = np.where(solution.values > DUST, solution.values, 0.0) * model.market.unit_t
    source, target, commodity, t = _site_arcs(model, tonnes)
    count = len(model.sites)
    nodes = np.concatenate([model.numbers, len(model.market.sites.ids) + np.arange(len(model.programme.row_keys))])
    place, free = model.country[np.minimum(source, target)], np.zeros(len(t))
    parts = [(nodes[source], nodes[target], commodity, t, place, place, free, free, free)]

    sold = target >= count
    hub, rows = target[sold] - count, len(model.programme.row_keys)
    carbon = np.bincount(hub, t[sold] * model.embedded[source[sold]], rows)
    embedded = carbon / np.maximum(np.bincount(hub, t[sold], rows), 1e-300)
    for name, hubs in model.hubs.items():
        parts.append(_lane_flows(model, name, hubs.lanes, tonnes, embedded))
    columns: list[Any] = [np.concatenate(column) for column in zip(*parts, strict=True)]
    flows = FlowTable(model.market, *columns)
    certificates = {key: float(tonnes[column]) for key, column in model.certificates.items() if tonnes[column]}
    return Solved(flows, model=model, certificates=certificates)


def _site_arcs(model: Formulation, tonnes: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Source, target, commodity and tonnes of the arcs that touch a site, with parallel ones merged."""
    column, source, target, commodity, factor = model.arcs
    used = np.flatnonzero(tonnes[column])
    nodes = len(model.sites) + len(model.programme.row_keys)
    arc = (commodity[used] * nodes + source[used]) * nodes + target[used]
    _, first, merged = np.unique(arc, return_index=True, return_inverse=True)
    t = np.bincount(merged, tonnes[column[used]] * factor[used]).astype(float)
    return source[used[first]], target[used[first]], commodity[used[first]], t


def _lane_flows(model: Formulation, commodity: str, lanes: Lanes, tonnes: Floats, embedded: Floats) -> Any:
    """The lanes' flows, as columns. `embedded` is the mean tCO2 a tonne of what enters each export hub."""
    terms, used = model.market.terms, np.flatnonzero(tonnes[lanes.column])
    t, route = tonnes[lanes.column[used]], (lanes.origin[used], lanes.destination[used])
    charge = terms.border_charge(commodity, embedded[lanes.source[used]], route)
    paid = [t * rate for rate in (terms.freight[commodity][route], terms.tariff[commodity][route], charge)]
    sites = model.market.sites
    hubs = len(sites.ids) + lanes.source[used], len(sites.ids) + lanes.target[used]
    return *hubs, np.full(len(used), sites.column[commodity]), t, *route, *paid
