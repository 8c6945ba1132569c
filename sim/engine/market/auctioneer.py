"""From the state of a year that has just opened to its cleared market."""

from typing import NamedTuple

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from events.state import State
from markets.case import Case
from markets.clearing import Auction
from sim.engine.market.cases import LastYear, build_case
from sim.engine.market.curves import with_curves
from sim.engine.market.freight import FreightRates
from sim.engine.market.offers import KnownOffers, Offers

_MOST_SOLVES = 6  # a year takes one or two


class Cleared(NamedTuple):
    case: Case  # as first offered
    auction: Auction


class Auctioneer:
    """Clears each year. It keeps what one year's case shares with the next, and nothing that bears on the outcome."""

    def __init__(self, assumptions: Assumptions, hot_radius: HotRadius) -> None:
        self._assumptions, self._hot_radius = assumptions, hot_radius
        self._freight = FreightRates(assumptions)
        self._known_offers: KnownOffers = {}

    def clear(self, state: State, last: LastYear) -> Cleared:
        """The market is solved again while a furnace runs below the floor that its own outcome sets."""
        assumptions, scenario = self._assumptions, state.scenario
        plain = build_case(state, assumptions, self._hot_radius, self._freight, last)
        plain = with_curves(plain, state, assumptions, last.operations)
        offers = Offers(state, assumptions, last, self._known_offers)
        case = offers.made_in(plain)
        auction = Auction(case, scenario.engine, last.warm_start, scenario.market.price_ceiling_usd_t)
        for _ in range(_MOST_SOLVES - 1):
            if not offers.raise_floors(auction):
                break
            auction.reoffer(offers.made_in(plain))
        return Cleared(case, auction)
