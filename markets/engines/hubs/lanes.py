"""Export and import hubs for one cold commodity, and the lanes between them."""

import attrs
import numpy as np

from markets.arrays import Floats, Ints, Keys, joined, keys_of
from markets.lp.programme import Draft, Lanes
from markets.prepared.market import Market

OPEN = ""  # the class of suppliers, of demand, and of processes that may trade with anyone


@attrs.frozen(eq=False)
class Exits:
    """The export hubs of one class of seller, sorted by country: one for each border rate that the country faces."""

    country: Ints
    row: Ints
    keys: Keys
    carbon_rate: Floats


@attrs.frozen(eq=False)
class Hubs:
    """Hubs are split by class, so that forbidden connectors are simply lanes that do not exist."""

    seller_class: dict[str, str]  # by process
    buyer_class: dict[str, str]
    exits: dict[str, Exits]  # by seller class
    entries: dict[str, Ints]  # by buyer class: the row of each country's import hub
    lanes: Lanes


def add_hub_rows(draft: Draft, market: Market, commodity: str, selling: dict[str, Ints]) -> Hubs:
    """A row in - out = 0 for each hub. `selling` gives the countries that sell, by process (OPEN for suppliers)."""
    terms, forbidden = market.terms, market.recipe_book.forbidden
    makers, users = market.recipe_book.makers(commodity), market.recipe_book.users(commodity)
    seller_class = _classes({maker: tuple(u for u in users if (maker, u) in forbidden) for maker in makers})
    buyer_class = _classes({user: tuple(m for m in makers if (m, user) in forbidden) for user in users})
    places = joined(keys_of(terms.countries), commodity)
    entry_keys = {kind: joined(places, f"import {kind}") for kind in sorted(set(buyer_class.values()))}
    entries = {kind: draft.rows.add(keys, 0, 0) for kind, keys in entry_keys.items()}
    rate, cost = terms.carbon_rate[commodity], terms.freight[commodity] + terms.tariff[commodity]
    cost += terms.mean_charge[commodity] + terms.no_habit(commodity)
    exits, parts = {}, []
    for kind in sorted({seller_class[seller] for seller in selling}):
        origins = np.unique(np.concatenate([at for seller, at in selling.items() if seller_class[seller] == kind]))
        exits[kind], hub = _add_export_rows(draft, origins, rate, joined(places, f"export {kind}"))
        origin, destination = np.repeat(origins, len(places)), np.tile(np.arange(len(places)), len(origins))
        for buyer, rows in entries.items():
            if (kind, buyer) in forbidden:
                continue
            keys = joined(exits[kind].keys[hub], entry_keys[buyer][destination])
            column = draft.columns.add(keys, cost[origins].ravel(), np.inf)
            source, target = exits[kind].row[hub], rows[destination]
            draft.entries.put(column, source, -1)
            draft.entries.put(column, target, 1)
            parts.append(Lanes(column, source, target, origin, destination))
    return Hubs(seller_class, buyer_class, exits, entries, Lanes.side_by_side(parts))


def _classes(barred: dict[str, tuple[str, ...]]) -> dict[str, str]:
    """Processes that are barred from the same partners form a class, named after its first member."""
    names: dict[tuple[str, ...], str] = {(): OPEN}
    return {OPEN: OPEN} | {process: names.setdefault(partners, process) for process, partners in barred.items()}


def _add_export_rows(draft: Draft, origins: Ints, carbon_rate: Floats, places: Keys) -> tuple[Exits, Ints]:
    """The export hubs, each named after the first country it serves, and the hub of each origin and destination."""
    rates, count = carbon_rate[origins], len(places)
    first = np.zeros(rates.shape, np.int64)
    unmatched = rates != rates[:, :1]
    while unmatched.any():  # a round for each rate that an origin faces
        lead = unmatched.argmax(axis=1)[:, None]
        same = unmatched & (rates == np.take_along_axis(rates, lead, axis=1))
        first, unmatched = np.where(same, lead, first), unmatched & ~same
    leads = first == np.arange(count)
    origin, destination = np.nonzero(leads)
    hub = np.take_along_axis(np.cumsum(leads).reshape(leads.shape) - 1, first, axis=1)
    keys = joined(places[origins[origin]], places[destination])
    return Exits(origins[origin], draft.rows.add(keys, 0, 0), keys, rates[leads]), hub.ravel()
