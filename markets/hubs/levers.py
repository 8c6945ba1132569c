"""The rows and columns of buying habits, limits on the charge, and mandates. A case without them adds none."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from markets.arrays import Ints, Keys, Mask, joined, keys_of, spans
from markets.lp.programme import Draft
from markets.rules.curves import HABIT_STEPS, Steps

if TYPE_CHECKING:
    from markets.hubs.formulation import Formulation


def add_steps(draft: Draft, keys: Keys, steps: Sequence[Steps], unit_t: float, sign: float = 1.0) -> tuple[Ints, Ints]:
    """A bounded column for each step of each curve. Gives the columns, and the curve that each belongs to."""
    owner, number = spans(np.zeros(len(steps), np.int64), np.array([len(curve) for curve in steps], dtype=np.int64))
    width, price = np.array([step for curve in steps for step in curve], dtype=float).reshape(-1, 2).T
    return draft.columns.add(
        joined(joined(keys[owner], "step"), number.astype(np.uint64)), sign * price, width / unit_t
    ), owner


def add_habits(model: "Formulation", draft: Draft) -> Ints:
    """A row for each pair of countries ties all its lanes to the steps of its curve. Gives those lanes' columns."""
    market, tied = model.market, [np.empty(0, np.int64)]
    countries, (width, level) = keys_of(market.terms.countries), np.array(HABIT_STEPS).T
    for commodity, habits in market.terms.habits.items():
        origin, destination = np.nonzero(habits.t)
        keys = joined(joined(countries[origin], countries[destination]), f"habit {commodity}")
        row = np.zeros(habits.t.shape, np.int64)
        row[origin, destination] = rows = draft.rows.add(keys, 0, 0)
        lanes = model.hubs[commodity].lanes
        usual: Mask = habits.t[lanes.origin, lanes.destination] > 0
        draft.entries.add(lanes.column[usual], row[lanes.origin, lanes.destination][usual], 1)
        columns = draft.columns.add(
            joined(np.repeat(keys, len(width)), np.tile(np.arange(len(width), dtype=np.uint64), len(keys))),
            (habits.wedge[origin, destination][:, None] + habits.scale * level).ravel(),
            np.outer(habits.t[origin, destination] / market.unit_t, width).ravel(),
        )
        draft.entries.add(columns, np.repeat(rows, len(width)), -1)
        tied.append(lanes.column[usual])
    return np.concatenate(tied)


def add_charge_limits(model: "Formulation", draft: Draft) -> Ints:
    """Gives their rows."""
    limits, unit_t = model.market.limits, model.market.unit_t
    keys, most = keys_of(limit.name for limit in limits), np.array([limit.limit for limit in limits]) / unit_t
    exact = np.array([limit.below is not None for limit in limits], dtype=bool)
    rows = draft.rows.add(joined(keys, "limit"), np.where(exact, most, -np.inf), most)
    columns, owner = add_steps(draft, keys, [limit.above for limit in limits], unit_t)
    draft.entries.add(columns, rows[owner], -1)
    short = np.array([limit.below for limit in limits if limit.below is not None], dtype=float)
    draft.entries.add(draft.columns.add(joined(keys[exact], "short"), short, most[exact]), rows[exact], 1)
    site = {furnace.id: number for number, furnace in enumerate(model.furnaces)}
    entries = defaultdict[str, list[tuple[int, int, float]]](list)
    for limit, row in zip(limits, rows.tolist(), strict=True):
        for furnace, weights in limit.weights.items():
            for name, weight in weights.items():
                if weight:
                    entries[name].append((site[furnace], row, weight))
    tables = {name: np.array(sorted(found)).T for name, found in entries.items()}
    for feed in model.feeds:
        if feed.recipe.input in tables:
            sites, row_of, weight_of = tables[feed.recipe.input]
            column, entry = spans(np.searchsorted(sites, feed.site), np.searchsorted(sites, feed.site + 1))
            draft.entries.add(feed.column[column], row_of[entry].astype(np.int64), weight_of[entry])
    return rows


def add_mandates(model: "Formulation", draft: Draft) -> tuple[Ints, dict[tuple[str, str], int]]:
    """Certificates and buy-outs cover a share of use, and a tonne of output backs one certificate at most.

    Gives each mandate's row, and the column of the certificates that each furnace sells under it.
    """
    case, unit_t = model.market.case, model.market.unit_t
    keys = keys_of(mandate.name for mandate in case.mandates)
    rows = draft.rows.add(joined(keys, "mandate"), 0, np.inf)
    buy_outs = np.array([mandate.buy_out for mandate in case.mandates], dtype=float)
    draft.entries.add(draft.columns.add(joined(keys, "buy-out"), buy_outs, np.inf), rows, 1)
    eligible = np.array([any(f.id in mandate.certificates for mandate in case.mandates) for f in model.furnaces], bool)
    backing = np.zeros(len(eligible), np.int64)
    backing[eligible] = draft.rows.add(joined(model.keys[np.flatnonzero(eligible)], "certify"), 0, np.inf)
    for feed in model.feeds:
        backs = eligible[feed.site]
        draft.entries.add(feed.column[backs], backing[feed.site[backs]], 1 / feed.recipe.ratio)
    certificates: dict[tuple[str, str], int] = {}
    for mandate, row in zip(case.mandates, rows.tolist(), strict=True):
        bound = np.array([mandate.covers(demand) for demand in case.demand], dtype=bool)
        draft.entries.add(model.use_columns[bound[model.use_owners]], row, -mandate.share)
        sellers = {site: f for site, f in enumerate(model.furnaces) if f.id in mandate.certificates}
        site, each = np.array(list(sellers), np.int64), np.array([mandate.certificates[f.id] for f in sellers.values()])
        most = 2 * each * np.array([f.capacity for f in sellers.values()]) / unit_t
        columns = draft.columns.add(joined(model.keys[site], f"certificate {mandate.name}"), 0, most)
        draft.entries.add(columns, row, 1)
        draft.entries.add(columns, backing[site], -1 / each)
        certificates |= {(mandate.name, f.id): c for f, c in zip(sellers.values(), columns.tolist(), strict=True)}
    return rows, certificates
