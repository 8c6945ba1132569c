"""Freight between countries, from sea and land distance."""

import numpy as np

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.finance import Array
from events.inputs.scenario import Freight
from events.inputs.values import Selector, in_year
from markets.prepared.geography import distance_km

Matrix = list[list[float]]


class FreightRates:
    """USD per tonne, from by to. The distance work is done once for a run."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._scenario, self._calendar = assumptions.scenario, assumptions.calendar
        routes = self._routes()
        self._by_class = {name: self._rates(rates, routes) for name, rates in self._scenario.transport.freight.items()}
        self._lists = {name: rates.tolist() for name, rates in self._by_class.items()}
        self._class_of = {name: c.freight for name, c in self._scenario.commodities.items() if c.freight and not c.cold}

    def per_km(self) -> dict[str, float]:
        classes = self._scenario.transport.freight
        return {name: classes[freight].land_usd_t_1000km / 1000 for name, freight in self._class_of.items()}

    def matrices(self, year: int) -> dict[str, Matrix]:
        """Quoted rates replace derived ones; where quotes overlap, the one that covers fewest pairs holds."""
        scenario, calendar = self._scenario, self._calendar

        def rows(places: Selector) -> list[int]:
            return [calendar.row[country] for country in calendar.places.select(places)]

        quotes = [
            (rows(r.origin), rows(r.destination), r) for r in scenario.transport.rates.values() if r.holds_in(year)
        ]
        quoted: dict[str, Array] = {}
        for origins, destinations, rate in sorted(quotes, key=lambda quote: -len(quote[0]) * len(quote[1])):
            for commodity in scenario.select_commodities(rate.commodity):
                rates = quoted.setdefault(commodity, self._by_class[self._class_of[commodity]].copy())
                rates[np.ix_(origins, destinations)] = in_year(rate.usd_t, year)
        return {c: quoted[c].tolist() if c in quoted else self._lists[freight] for c, freight in self._class_of.items()}

    def _routes(self) -> Array:
        """Rows of origin, destination, sea km and land km. A pair with no distance goes by sea, with a detour."""
        transport, row = self._scenario.transport, self._calendar.row
        routes = [(row[d.origin], row[d.destination], d.sea_km, d.land_km) for d in transport.distances]
        known = {(min(a, b), max(a, b)) for a, b, _, _ in routes}
        countries = [self._scenario.countries[code] for code in self._calendar.countries]
        for a, here in enumerate(countries):
            for b, there in enumerate(countries[:a]):
                if (b, a) not in known:
                    sea_km = transport.detour * distance_km(here.lat, here.lon, there.lat, there.lon)
                    routes.append((a, b, sea_km, (here.domestic_km + there.domestic_km) / 2))
        return np.array(routes, dtype=float).reshape(-1, 4)

    def _rates(self, freight: Freight, routes: Array) -> Array:
        origin, destination, sea_km, land_km = routes.T
        cost = freight.handling_usd_t + (sea_km * freight.sea_usd_t_1000km + land_km * freight.land_usd_t_1000km) / 1000
        rates: Array = np.full((len(self._calendar.countries),) * 2, np.inf)
        np.minimum.at(rates, (origin.astype(int), destination.astype(int)), cost)
        rates = np.minimum(rates, rates.T)
        domestic_km = np.array([self._scenario.countries[code].domestic_km for code in self._calendar.countries])
        np.fill_diagonal(rates, domestic_km * freight.land_usd_t_1000km / 1000)
        return rates.round(4)
