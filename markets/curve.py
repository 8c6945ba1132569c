"""A product's world price from its cost curve: the marginal furnace's cost, plus a premium in a shortage."""

import numpy as np

from markets.arrays import Floats
from markets.errors import CaseError


class CostCurve:
    """Furnaces in order of unit cost."""

    def __init__(self, costs_usd_t: Floats, capacities_t: Floats, margin_share: float = 0.01) -> None:
        """`margin_share` is the share of capacity over which the marginal cost is a mean."""
        costs, capacities = np.asarray(costs_usd_t, dtype=float), np.asarray(capacities_t, dtype=float)
        if not (np.isfinite(costs).all() and np.isfinite(capacities).all() and (capacities >= 0).all()):
            raise CaseError("A cost curve needs finite costs, and capacities of zero or more.")
        order = np.lexsort((capacities, costs))
        order = order[capacities[order] > 0]
        if not len(order):
            raise CaseError("A cost curve needs at least one furnace with capacity.")
        self._costs, self._reach = costs[order], np.cumsum(capacities[order])
        self.capacity_t, self._margin_share = float(self._reach[-1]), margin_share

    def price(self, demand_t: float, *, clearing_share: float, premium_usd_t: float, ramp: float) -> float:
        premium = self.premium(demand_t, clearing_share=clearing_share, premium_usd_t=premium_usd_t, ramp=ramp)
        return self._marginal_cost(min(demand_t, clearing_share * self.capacity_t)) + premium

    def premium(self, demand_t: float, *, clearing_share: float, premium_usd_t: float, ramp: float) -> float:
        """Builds up linearly over `ramp` x capacity beyond the clearing share; a step if `ramp` is 0."""
        beyond = demand_t - clearing_share * self.capacity_t
        if beyond <= 0:
            return 0.0
        return premium_usd_t * (min(1.0, beyond / (ramp * self.capacity_t)) if ramp else 1.0)

    def _marginal_cost(self, demand_t: float) -> float:
        """The mean cost over a thin band of capacity that ends at the demand, or short of the curve's dearest tail.

        Inside a large furnace this is that furnace's cost. A tiny plant can shift the band only by its own tonnes,
        and if it is dearer than all others it stays out of the band, however dear.
        """
        band = self._margin_share * self.capacity_t
        top = min(max(demand_t, band), self.capacity_t - band / 2)
        first, last = np.searchsorted(self._reach, (top - band, top))
        if first == last:
            return float(self._costs[last])
        widths = np.diff(np.concatenate([[top - band], self._reach[first:last], [top]]))
        return float((self._costs[first : last + 1] * widths).sum() / band)
