"""Offer curves: what each furnace asks as it fills, and the floor that keeps it from running at a cash loss."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from msgspec.structs import replace

from agents.economics.assumptions.assumptions import Assumptions, Route
from agents.economics.draws import draw
from events.inputs.market_rules import OfferCurves
from events.state import State
from markets import case
from markets.arrays import sums
from markets.clearing import Auction
from sim.engine.market.bids import overhead_usd_t
from sim.engine.market.cases import LastYear

_CENT = 0.01  # prices are rounded to it, so a smaller premium is none

KnownOffers: TypeAlias = dict[str, tuple[tuple[float, float, float], tuple[tuple[float, float], ...]]]
"""By furnace: its last terms and the offer that they gave, which most years repeat."""


def markup_usd_t(rules: OfferCurves, utilisation: float) -> float:
    """What a furnace asks above its bid, before its adder and its floor."""
    gap = max(utilisation, rules.flat_below) - rules.pivot
    return rules.slope_usd_t * gap * (rules.steepening if gap > 0 else 1.0)


class Offers:
    """No step asks less than the running cost, nor less than that and an adder above zero.

    Buyers who keep to dear origins out of habit pay more for their scrap than its marginal price, which is all that the
    market sees. That premium is part of the running cost, so the floor allows for last year's.
    """

    def __init__(
        self, state: State, assumptions: Assumptions, last: LastYear, known: KnownOffers | None = None
    ) -> None:
        self._made: tuple[case.Furnace, ...] = ()  # as last offered; only those in `_raised` countries change
        self._overheads: dict[tuple[str, str], float] = {}  # by technology and country
        self._raised = set[str]()
        self._known = {} if known is None else known
        self._state, self._assumptions, self._scraps = state, assumptions, state.scenario.scraps
        self._most_scrap_t = {name: _most_scrap_t(route, self._scraps) for name, route in assumptions.routes.items()}
        self._margin = (state.scenario.offer_curves or OfferCurves()).scrap_margin_usd_t
        premiums = self._last_premiums(last).items()
        self._premiums = {country: round(usd_t, 1) + self._margin for country, usd_t in premiums if usd_t > _CENT}

    def made_in(self, plain: case.Case) -> case.Case:
        """The case with offers in place of soft minimums; as it is, for a scenario without offer curves."""
        scenario, terms = self._state.scenario, dict[tuple[str, str], tuple[float, float, float]]()
        if (rules := scenario.offer_curves) is None:
            return plain
        furnaces = []
        for bid in self._made or plain.furnaces:
            if self._made and bid.country not in self._raised:
                furnaces.append(bid)
                continue
            if (key := (bid.process, bid.country)) not in terms:
                terms[key] = self._terms(*key)
            if (known := self._known.get(bid.id)) is None or known[0] != terms[key]:
                known = self._known[bid.id] = terms[key], _offer(rules, bid.id, *terms[key])
            furnaces.append(replace(bid, offer=known[1], soft_minimum=0.0))
        self._made = tuple(furnaces)
        penalties = replace(plain.penalties, unmet_demand=scenario.market.price_ceiling_usd_t)
        return replace(plain, furnaces=self._made, one_price=True, penalties=penalties)

    def raise_floors(self, auction: Auction) -> bool:
        """Whether any furnace ran on a step that this year's premium on scrap puts below its running cost."""
        offered, flows = auction.market.case, auction.ledger.flows
        if not offered.habits or not offered.one_price:
            return False
        premiums = self._premiums_paid(auction)
        dearer = {country for country, usd_t in premiums.items() if usd_t > self._premiums.get(country, 0.0) + _CENT}
        raised, made = {}, sums(flows.source, flows.t.round(), flows.nodes)[: len(offered.furnaces)].tolist()
        for bid, t in zip(offered.furnaces, made, strict=True):
            if bid.country in dearer and t:
                offer, floor = self._known[bid.id][1], premiums[bid.country] * self._most_scrap_t[bid.process]
                overhead = self._overheads[bid.process, bid.country]
                if offer[0][1] + overhead < floor and _asked_usd_t(offer, t, bid.capacity) + overhead < floor:
                    raised[bid.country] = premiums[bid.country] + self._margin
        self._premiums, self._raised = self._premiums | raised, set(raised)
        return bool(raised)

    def _terms(self, technology: str, country: str) -> tuple[float, float, float]:
        """Availability, adder and floor."""
        route, cell, fit = self._assumptions.routes[technology], self._cell(country), self._state.fitted
        adder = fit.adder_usd_t(country, route.technology) if fit else 0.0
        above_running = max(adder, self._premiums.get(country, 0.0) * self._most_scrap_t[technology], 0.0)
        overhead = self._overheads[technology, country] = overhead_usd_t(route, self._assumptions, cell)
        return float(self._assumptions.availability[cell]), adder, above_running - overhead

    def _cell(self, country: str) -> tuple[int, int]:
        return self._assumptions.calendar.cell(country, self._state.year)

    def _last_premiums(self, last: LastYear) -> dict[str, float]:
        if not last.prices or not self._state.scenario.buying_habits:
            return {}
        above, used, furnaces = defaultdict[str, int](int), defaultdict[str, int](int), self._state.furnaces
        for name in self._scraps:
            prices = last.prices.delivered_usd_t.get(name, {})
            for furnace_id, books in last.operations.items():
                if bought := books.inputs.get(name):
                    country = furnaces[furnace_id].country
                    above[country] += round(bought.paid_usd - bought.t * prices[country])
                    used[country] += bought.t
        return {country: above[country] / t for country, t in used.items()}

    def _premiums_paid(self, auction: Auction) -> Mapping[str, float]:
        market, flows, prices = auction.market, auction.ledger.flows, auction.delivered_usd_t()
        countries, column = market.terms.countries, market.sites.column
        at_origin, delivered = np.zeros((2, len(countries), len(column)))
        for x in market.case.suppliers:
            if x.commodity in self._scraps and (price := auction.price_of(x)) is not None:
                at_origin[market.terms.position[x.country], column[x.commodity]] = price
        for name in prices.keys() & self._scraps:
            delivered[:, column[name]] = list(prices[name].values())
        scrap = np.flatnonzero(flows.carries(self._scraps) & flows.is_delivery)
        t, goods, buyer = flows.t[scrap], flows.commodity[scrap], flows.destination[scrap]
        usd = t * (at_origin[flows.origin[scrap], goods] - delivered[buyer, goods])
        usd = usd + flows.freight_usd[scrap] + flows.tariff_usd[scrap] + flows.border_charge_usd[scrap]
        used = np.ones(len(countries))
        np.add.at(used, buyer, t)
        return dict(zip(countries, (sums(buyer, usd, len(countries)) / used).tolist(), strict=True))


def _most_scrap_t(route: Route, scraps: Collection[str]) -> float:
    return sum([feed.ratio * feed.max_share for name, feed in route.technology.feeds.items() if name in scraps])


def _asked_usd_t(offer: Sequence[tuple[float, float]], t: float, capacity_t: float) -> float:
    """What an offer asks for the last of so many tonnes."""
    return next((usd_t for share, usd_t in offer if t <= share * capacity_t + 1), offer[-1][1])


def _offer(
    rules: OfferCurves, furnace_id: str, availability: float, adder: float, floor: float
) -> tuple[tuple[float, float], ...]:
    curve = _curve(rules, furnace_id, availability)
    return tuple([(share, floor if floor > adder + markup else adder + markup) for share, markup in curve])


@lru_cache(maxsize=1 << 16)
def _curve(rules: OfferCurves, furnace_id: str, availability: float) -> tuple[tuple[float, float], ...]:
    """Each step's end as a share of what is available, and its markup. The id staggers the ends."""
    low = min(rules.flat_below, availability / 2)
    stagger, width = 0.05 + 0.9 * draw(0, 0, furnace_id, "offer"), (availability - low) / (rules.steps - 2)
    edges = [0.0, low, *(low + (step + stagger) * width for step in range(rules.steps - 2)), availability]
    return tuple([(b / availability, markup_usd_t(rules, (a + b) / 2)) for a, b in pairwise(edges) if availability])
