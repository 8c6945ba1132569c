"""What a technology burns and emits per tonne of output, by feed, country and year."""

from collections.abc import Mapping

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from agents.economics.finance import Array
from events.inputs.policy import Scope
from events.inputs.technology import Reductant, Technology


@frozen
class Fuel:
    """One energy carrier as a technology buys it, per unit, by country and year."""

    price_usd: Array  # after subsidies
    indirect_co2_t: Array
    upstream_co2_t: Array


@frozen
class EnergyBalance:
    """Energy and CO2 at the reference size, on the reductant that costs least with its carbon and storage."""

    reductants: tuple[str, ...]  # one empty name where there is no choice
    reductant: NDArray[np.intp]  # [country, year]
    uses: tuple[tuple[dict[str, float], ...], ...]  # [reductant][feed]: units of each carrier
    captured_t: Array  # [country, year]
    stored_t: Array  # what is captured and not used
    prices_usd: Mapping[str, Array]  # by carrier, after subsidies
    energy_usd: Array  # [feed, country, year]
    scopes_t: Array  # [scope, feed, country, year], the raw materials' own emissions left out
    _units: dict[str, Array] = field(factory=dict, init=False)

    def units_of(self, carrier: str) -> Array:
        """A carrier's units in a tonne, by reductant and feed."""
        if carrier not in self._units:
            self._units[carrier] = np.array([[use.get(carrier, 0.0) for use in by_feed] for by_feed in self.uses])
        return self._units[carrier]


def energy_balance(
    technology: Technology,
    fuels: Mapping[str, Fuel],
    carbon_usd_t: Array,
    storage_usd_t: Array,
    boundary: tuple[Scope, ...],
) -> EnergyBalance:
    reductants = technology.reductants or {"": Reductant(energy={})}
    counted = sorted(set(boundary))

    def tally(energy: Mapping[str, float], co2_t: float) -> Array:
        """Cost in row 0, and each scope in the row of its number."""
        totals = np.zeros((4, *carbon_usd_t.shape))
        totals[1] = co2_t
        for carrier, units in energy.items():
            fuel = fuels[carrier]
            totals[[0, 2, 3]] += units * np.array([fuel.price_usd, fuel.indirect_co2_t, fuel.upstream_co2_t])
        return totals

    choices = np.array([tally(reductant.energy, reductant.co2_t) for reductant in reductants.values()])
    own, stored = np.array([reductant.captured_t for reductant in reductants.values()]), 1 - technology.used_share
    captured, storing_usd = technology.captured_t + own, stored * own[:, None, None] * storage_usd_t
    cheapest = (choices[:, 0] + carbon_usd_t * choices[:, counted].sum(axis=1) + storing_usd).argmin(axis=0)
    base = tally(technology.energy, technology.co2_t) + np.take_along_axis(choices, cheapest[None, None], axis=0)[0]
    by_feed = np.stack([base + tally(feed.energy, feed.co2_t) for feed in technology.feeds.values()], axis=1)
    uses = tuple(
        tuple(_added(technology.energy, reductant.energy, feed.energy) for feed in technology.feeds.values())
        for reductant in reductants.values()
    )
    prices = {carrier: fuel.price_usd for carrier, fuel in fuels.items()}
    captured_t = captured[cheapest]
    return EnergyBalance(
        tuple(reductants), cheapest, uses, captured_t, captured_t * stored, prices, by_feed[0], by_feed[1:]
    )


def _added(*uses: Mapping[str, float]) -> dict[str, float]:
    return {carrier: sum(use.get(carrier, 0.0) for use in uses) for carrier in sorted(set().union(*uses))}
