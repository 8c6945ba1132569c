"""A matrix of trade between countries, from their totals, their distances and what is known of their regions.

It starts from exports[i] x imports[j] x km[i, j] ** -distance_decay, and is scaled in turn to each total, in Mt.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from agents.economics.finance import Array
from events.inputs.market_rules import BaseYear, Traded
from events.inputs.scenario import Scenario
from events.inputs.values import in_year
from markets.arrays import Ints
from markets.prepared.geography import distance_km

_ROUNDS = 60
_NOTHING = 1e-100
_Block = tuple[Ints, float]  # some cells of the flattened matrix, and their total


def estimate(
    scenario: Scenario, base: BaseYear, goods: Traded, exports: Array, imports: Array, given: Array | None = None
) -> Array:
    """Trade from by to, scaled to rows, columns, regions and quotas in turn. A `given` matrix keeps its pattern."""
    if given is not None:
        _scale(given := given.copy(), exports, imports, list(_quotas(scenario, base, goods)), 10 * _ROUNDS)
        return given
    sites = [scenario.countries[code] for code in scenario.places().countries]
    km = np.array([[distance_km(a.lat, a.lon, b.lat, b.lon) for b in sites] for a in sites])
    nearness = np.maximum(km, base.fitting.nearest_km) ** -base.fitting.distance_decay
    flows: Array = np.outer(exports, imports) * nearness * (1 - np.eye(len(sites)))
    quotas, blocks = list(_quotas(scenario, base, goods)), list(_blocks(scenario, base, goods, imports))
    for _ in range(_ROUNDS):
        for block, total in blocks:
            cells = flows.take(block)
            flows.put(block, cells * (total / found if (found := cells.sum()) > _NOTHING else 0.0))
        _scale(flows, exports, imports, quotas, 1)
    _scale(flows, exports, imports, quotas, _ROUNDS)
    flows[flows < base.fitting.thinnest_lane * np.minimum.outer(exports, imports)] = 0.0
    _scale(flows, exports, imports, quotas, 10 * _ROUNDS)
    return flows


def within_quotas(scenario: Scenario, base: BaseYear, goods: Traded, flows: Array) -> Array:
    capped = flows.copy()
    _cap(capped, list(_quotas(scenario, base, goods)))
    return capped


def _scale(flows: Array, exports: Array, imports: Array, quotas: Sequence[_Block], rounds: int) -> None:
    for _ in range(rounds):
        flows *= _ratio(imports, flows.sum(axis=0))
        flows *= _ratio(exports, flows.sum(axis=1))[:, None]
        _cap(flows, quotas)


def _cap(flows: Array, quotas: Sequence[_Block]) -> None:
    for routes, limit in quotas:
        if (total := (cells := flows.take(routes)).sum()) > limit:
            flows.put(routes, cells * (limit / total))


def _ratio(wanted: Array, found: Array) -> Array:
    return np.asarray(wanted / np.where(found > _NOTHING, found, np.inf))


def _quotas(scenario: Scenario, base: BaseYear, goods: Traded) -> Iterator[_Block]:
    places, commodity = scenario.places(), scenario.steel if goods == "steel" else scenario.scraps[0]
    for quota in scenario.quotas.values():
        if quota.holds_in(base.year) and commodity in scenario.select_commodities(quota.commodity):
            ends = (np.isin(places.countries, places.select(end)) for end in (quota.origin, quota.destination))
            yield np.flatnonzero(np.outer(*ends)), in_year(quota.limit_mt, base.year)


def _blocks(scenario: Scenario, base: BaseYear, goods: Traded, imports: Array) -> Iterator[_Block]:
    places = scenario.places()
    inside = {name: np.isin(places.countries, places.select(members)) for name, members in base.trade_regions.items()}
    for importer, shares in base.import_shares.get(goods, {}).items():
        for exporter, members in inside.items():
            cells = np.flatnonzero(np.outer(members, inside[importer]))
            yield cells, shares.get(exporter, base.fitting.unlisted_share) * imports[inside[importer]].sum()
