"""The rows and columns of buying habits, limits on the charge, and mandates. A case without them adds none."""

from typing import TYPE_CHECKING

import numpy as np

from markets.arrays import Ints, Keys, Mask, joined, keys_of, spans
from markets.lp.programme import Draft
from markets.prepared.curves import HABIT_STEPS
from markets.prepared.sites import StepCurves

if TYPE_CHECKING:
    from markets.engines.hubs.formulation import Formulation


def add_step_columns(
    draft: Draft, keys: Keys, curves: StepCurves, unit_t: float, sign: float = 1.0
) -> tuple[Ints, Ints]:
    """A bounded column for each step of each curve. Gives the columns, and the curve that each belongs to."""
    owner, number, width, price = curves
    keys = joined(joined(keys, "step")[owner], number.astype(np.uint64))
    return draft.add_curves(keys, sign * price, width / unit_t, number), owner


def add_habit_rows(model: "Formulation", draft: Draft) -> Ints:
    """A row for each pair of countries: the sum of its lanes = the sum of its curve's steps. Gives those lanes."""
    market, tied = model.market, [np.empty(0, np.int64)]
    countries, (width, level) = keys_of(market.terms.countries), np.array(HABIT_STEPS).T
    for commodity, habits in market.terms.habits.items():
        origin, destination = np.nonzero(habits.t)
        keys = joined(joined(countries[origin], countries[destination]), f"habit {commodity}")
        row = np.zeros(habits.t.shape, np.int64)
        row[origin, destination] = rows = draft.rows.add(keys, 0, 0)
        lanes = model.hubs[commodity].lanes
        usual: Mask = habits.t[lanes.origin, lanes.destination] > 0
        draft.entries.put(lanes.column[usual], row[lanes.origin, lanes.destination][usual], 1)
        number = np.tile(np.arange(len(width)), len(keys))
        columns = draft.add_curves(
            joined(np.repeat(keys, len(width)), number.astype(np.uint64)),
            (habits.wedge[origin, destination][:, None] + habits.scale * level).ravel(),
            np.outer(habits.t[origin, destination] / market.unit_t, width).ravel(),
            number,
        )
        draft.entries.put(columns, np.repeat(rows, len(width)), -1)
        draft.linking_rows.put(rows)
        tied.append(lanes.column[usual])
    return np.concatenate(tied)


def add_charge_limit_rows(model: "Formulation", draft: Draft) -> Ints:
    """A row for each scrap ceiling, fuel supply and output target: weighted inputs - steps beyond <= limit."""
    limits, unit_t = model.market.limits, model.market.unit_t
    keys, most = keys_of(limit.name for limit in limits), np.array([limit.limit for limit in limits]) / unit_t
    exact = np.array([limit.below is not None for limit in limits], dtype=bool)
    rows = draft.rows.add(joined(keys, "limit"), np.where(exact, most, -np.inf), most)
    columns, owner = add_step_columns(draft, keys, StepCurves.of([limit.above for limit in limits]), unit_t)
    draft.entries.put(columns, rows[owner], -1)
    short = np.array([limit.below for limit in limits if limit.below is not None], dtype=float)
    draft.entries.put(draft.columns.add(joined(keys[exact], "short"), short, most[exact]), rows[exact], 1)
    furnace, limit, weights = model.market.limit_weights
    for feed in model.feeds:
        site, weight = model.numbers[feed.site], weights[:, model.market.sites.column[feed.recipe.input]]
        column, entry = spans(np.searchsorted(furnace, site), np.searchsorted(furnace, site + 1))
        counts = weight[entry] != 0
        draft.entries.put(feed.column[column[counts]], rows[limit[entry[counts]]], weight[entry[counts]])
    return rows


def add_mandate_rows(model: "Formulation", draft: Draft) -> tuple[Ints, dict[tuple[str, str], int]]:
    """Certificates and buy-outs cover a share of use, and a tonne of output backs one certificate at most.

    Gives each mandate's row, and the column of the certificates that each furnace sells under it.
    """
    case, unit_t = model.market.case, model.market.unit_t
    keys = keys_of(mandate.name for mandate in case.mandates)
    rows = draft.rows.add(joined(keys, "mandate"), 0, np.inf)
    buy_outs = np.array([mandate.buy_out for mandate in case.mandates], dtype=float)
    draft.entries.put(draft.columns.add(joined(keys, "buy-out"), buy_outs, np.inf), rows, 1)
    earning = {furnace for mandate in case.mandates for furnace in mandate.certificates}
    eligible = np.array([furnace.id in earning for furnace in model.furnaces], bool)
    backing = np.zeros(len(eligible), np.int64)
    backing[eligible] = draft.rows.add(joined(model.keys[np.flatnonzero(eligible)], "certify"), 0, np.inf)
    for feed in model.feeds:
        backs = eligible[feed.site]
        draft.entries.put(feed.column[backs], backing[feed.site[backs]], 1 / feed.recipe.ratio)
    certificates: dict[tuple[str, str], int] = {}
    for mandate, row in zip(case.mandates, rows.tolist(), strict=True):
        bound = np.array([mandate.covers(demand) for demand in case.demand], dtype=bool)
        draft.entries.put(model.use_columns[bound[model.use_owners]], row, -mandate.share)
        sellers = {site: f for site, f in enumerate(model.furnaces) if f.id in mandate.certificates}
        site, each = np.array(list(sellers), np.int64), np.array([mandate.certificates[f.id] for f in sellers.values()])
        most = 2 * each * np.array([f.capacity for f in sellers.values()]) / unit_t
        columns = draft.columns.add(joined(model.keys[site], f"certificate {mandate.name}"), 0, most)
        draft.entries.put(columns, row, 1)
        draft.entries.put(columns, backing[site], -1 / each)
        certificates |= {(mandate.name, f.id): c for f, c in zip(sellers.values(), columns.tolist(), strict=True)}
    return rows, certificates
