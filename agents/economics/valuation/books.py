"""Every furnace's books for one year, settled together as arrays."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from agents.economics import finance
from agents.economics.assumptions.assumptions import Route
from agents.economics.costs import costs
from agents.economics.costs.operating_points import Numbers
from agents.economics.finance import Array
from agents.economics.valuation.outlook import Outlook
from events.outcomes import DebtServiced, EnergyBilled, FurnaceOperated, Purchase
from events.state import Furnace

T = TypeVar("T")
_NOTHING: dict[str, int] = {}  # events share it, and nobody changes them


class Goods(NamedTuple):
    """A line for each commodity that each furnace makes, or buys."""

    furnace: Numbers
    commodity: Numbers
    t: Array


class Purchases(NamedTuple):
    """USD for each line of the inputs, in the order of `Purchase`."""

    paid: Array
    chain_cost: Array
    freight: Array
    duty: Array


@frozen
class Production:
    """What the market had the furnaces make and buy. Furnaces and commodities are numbered by their places here."""

    furnaces: Sequence[Furnace]
    commodities: Sequence[str]
    outputs: Goods
    prices_usd_t: Array  # by output
    is_own_price: NDArray[np.bool_]  # and not its country's
    inputs: Goods
    inputs_usd: Purchases
    hot_sources_t: Mapping[int, dict[str, int]]
    energy_usd: Array
    carbon_usd: Array
    scopes_t: Array
    embedded_co2: Array
    curve_usd_t: Array  # its place on the cost curve, or NaN
    curve_t: Array  # its width there
    certificates_t: Mapping[int, dict[str, int]]  # by mandate


def settle(made: Production, outlook: Outlook) -> tuple[list[FurnaceOperated], list[EnergyBilled]]:
    """Each furnace's books and each country's energy bill. Tonnes are rounded first, so that the log adds up."""
    furnaces, market = made.furnaces, outlook.state.market
    assert market is not None
    outputs, inputs = (goods._replace(t=goods.t.round()) for goods in (made.outputs, made.inputs))
    usd = Purchases(*(x.round() * (inputs.t > 0) for x in made.inputs_usd))
    books = _Books(made, outlook, inputs, _totals(made, outputs, outputs.t), _totals(made, inputs, usd.paid))
    entries, sales_usd = books.entries, _totals(made, outputs, outputs.t * made.prices_usd_t).round()
    for furnace, sold in made.certificates_t.items():
        entries["green_usd"][furnace] = round(sum([t * market.mandates[x].premium_usd_t for x, t in sold.items()]))
    entries["revenue_usd"] = sales_usd + entries["green_usd"] + entries["quality_usd"]
    entries["debt_usd"] = finance.Debts([furnace.loans for furnace in furnaces]).service(outlook.year, 1)[:, 0]
    entries.update(zip(("scope1_t", "scope2_t", "scope3_t"), made.scopes_t.T, strict=True), curve_t=made.curve_t)
    own_prices = outputs._replace(t=outputs.t * made.is_own_price)
    columns = {name: _whole(figures) for name, figures in entries.items()} | {
        "furnace_id": [furnace.id for furnace in furnaces],
        "outputs_t": _by_furnace(made, outputs, _whole(outputs.t)),
        "prices_usd_t": _by_furnace(made, own_prices, made.prices_usd_t.tolist()),
        "inputs": _by_furnace(made, inputs, map(Purchase, _whole(inputs.t), *map(_whole, usd))),
        "hot_sources_t": [made.hot_sources_t.get(number, _NOTHING) for number in range(len(furnaces))],
        "certificates_t": [made.certificates_t.get(number, _NOTHING) for number in range(len(furnaces))],
        "reductant": books.reductants.tolist(),
        "energy": [books.energy[number] for number in range(len(furnaces))],
        "embedded_co2": rounded(made.embedded_co2, 4),
        "curve_usd_t": [usd_t if usd_t == usd_t else None for usd_t in rounded(made.curve_usd_t, 2)],
    }
    rows = map(dict, map(zip, repeat(columns), zip(*columns.values(), strict=True)))
    return [FurnaceOperated(year=outlook.year, **row) for row in rows], books.bills()


class _Books:
    """What depends on a furnace's technology, worked out for one technology at a time."""

    def __init__(
        self, made: Production, outlook: Outlook, inputs: Goods, output_t: Array, materials_usd: Array
    ) -> None:
        self._made, self._outlook, self._inputs = made, outlook, inputs
        furnaces, assumptions = made.furnaces, outlook.assumptions
        self._rows = np.array([assumptions.calendar.row[furnace.country] for furnace in furnaces], np.int64)
        self._charged_t = np.zeros((len(furnaces), len(made.commodities)))
        self._charged_t[inputs.furnace, inputs.commodity] = inputs.t
        self._is_steel_feed = np.zeros(self._charged_t.shape, bool)
        self.entries = defaultdict[str, Array](lambda: np.zeros(len(furnaces)))  # by field of `FurnaceOperated`
        self.reductants, self.energy = np.full(len(furnaces), "", object), dict[int, dict[str, int]]()
        self._billed: dict[str, tuple[Array, Array]] = {}  # by carrier and country: the cost, and who used any
        alike = defaultdict[str, list[int]](list)
        for number, furnace in enumerate(furnaces):
            alike[furnace.technology].append(number)
        for technology, numbers in sorted(alike.items()):
            self._add(assumptions.routes[technology], np.array(numbers), output_t[numbers], materials_usd[numbers])
        self.entries["quality_usd"] = self._quality_usd()

    def _add(self, route: Route, at: Numbers, output_t: Array, materials_usd: Array) -> None:
        made, assumptions, market = self._made, self._outlook.assumptions, self._outlook.state.market
        assert market is not None
        cell = self._rows[at], self._outlook.year - assumptions.calendar.first_year
        capacities = [made.furnaces[number].capacity_t for number in at.tolist()]
        scale = np.array(list(map(assumptions.scale, capacities)))
        feeds = [made.commodities.index(name) for name in route.technology.feeds]
        self._is_steel_feed[at[:, None], feeds] = route.technology.product == "steel"
        used = self._burn(route, at, route.energy_balance.reductant[cell], scale, self._charged_t[at[:, None], feeds])
        self._bill(route, cell, used)
        rents = (used[c].round() * self._by_country(x)[at] for c, x in market.fuel_rents_usd.items() if c in used)
        fuel_rent = sum(rents, np.zeros(len(at))).round()
        spent = costs.operating_costs(
            route, assumptions, cell, scale, output_t=output_t, capacity_t=np.array(capacities),
            materials_usd=materials_usd, energy_usd=made.energy_usd[at] + fuel_rent, carbon_usd=made.carbon_usd[at],
        )  # fmt: skip
        for name, figure in {
            "energy_usd": spent.energy,
            "carbon_usd": spent.carbon,
            "storage_usd": spent.storage,
            "fixed_usd": spent.fixed,
            "subsidy_usd": costs.opex_subsidy_usd(route, cell, spent.opex, output_t),
            "captured_t": route.energy_balance.captured_t[cell] * scale * output_t,
            "fuel_rent_usd": fuel_rent,
        }.items():
            self.entries[name][at] = figure

    def _burn(self, route: Route, at: Numbers, reductant: Numbers, scale: Array, charged_t: Array) -> dict[str, Array]:
        """Each carrier's use by furnace. `energy` takes it too, in the order in which a furnace's feeds name them."""
        uses, feeds = route.energy_balance.uses, route.technology.feeds.values()
        carriers = sorted({carrier for by_feed in uses for use in by_feed for carrier in use})
        units = np.array([[[use.get(carrier, 0.0) for carrier in carriers] for use in by_feed] for by_feed in uses])
        output_t = charged_t / [feed.ratio for feed in feeds]
        used = (units[reductant] * scale[:, None, None] * output_t[:, :, None]).cumsum(axis=1)[:, -1]
        self.reductants[at] = np.array(route.energy_balance.reductants, object)[reductant]
        alike = defaultdict[bytes, list[int]](list)
        kinds = np.column_stack([reductant, charged_t > 0, used != 0]).astype(np.uint16)
        for place, kind in enumerate(kinds.view(f"V{kinds.shape[1] * 2}").ravel().tolist()):
            alike[kind].append(place)
        for places in alike.values():
            first = places[0]
            named = (c for use, t in zip(uses[reductant[first]], charged_t[first], strict=True) if t > 0 for c in use)
            names = [name for name in dict.fromkeys(named) if used[first, carriers.index(name)]]
            amounts = _whole(used[places][:, [carriers.index(name) for name in names]])
            self.energy.update(zip(at[places].tolist(), map(dict, map(zip, repeat(names), amounts)), strict=True))
        return dict(zip(carriers, used.T, strict=True))

    def _bill(self, route: Route, cell: tuple[Numbers, int], used: Mapping[str, Array]) -> None:
        rows, column = cell
        market, countries = self._outlook.state.market, self._outlook.assumptions.calendar.countries
        assert market is not None
        for carrier, units in used.items():
            rents = market.fuel_rents_usd.get(carrier, {})
            price = route.energy_balance.prices_usd[carrier][:, column] + (
                [rents.get(x, 0) for x in countries] if rents else 0
            )
            usd, users = self._billed.setdefault(carrier, (np.zeros(len(countries)), np.zeros(len(countries))))
            usd += np.bincount(rows, units.round(), len(countries)) * price
            users += np.bincount(rows, units != 0, len(countries))

    def bills(self) -> list[EnergyBilled]:
        countries, bills = self._outlook.assumptions.calendar.countries, defaultdict[int, dict[str, int]](dict)
        for carrier, (usd, users) in sorted(self._billed.items()):
            for row, amount in zip(np.flatnonzero(users).tolist(), _whole(usd[users > 0]), strict=True):
                bills[row][carrier] = amount
        return [EnergyBilled(year=self._outlook.year, country=countries[row], usd=bills[row]) for row in sorted(bills)]

    def _quality_usd(self) -> Array:
        """Steel with less scrap than the ceiling sells dearer, and with more cheaper, by as much in all."""
        inputs, market, scraps = self._inputs, self._outlook.state.market, self._outlook.scenario.scraps
        assert market is not None
        is_scrap = np.array([name in scraps for name in self._made.commodities])[inputs.commodity]
        spare_t = inputs.t * (self._by_country(market.scrap_ceilings)[inputs.furnace] - is_scrap)
        spare_t *= self._is_steel_feed[inputs.furnace, inputs.commodity]
        return (self._by_country(market.scrap_rents_usd_t) * _totals(self._made, inputs, spare_t)).round()

    def _by_country(self, figures: Mapping[str, float]) -> Array:
        """A table by country, as a figure for each furnace."""
        return np.array([figures.get(country, 0.0) for country in self._outlook.assumptions.calendar.countries])[
            self._rows
        ]


def _totals(made: Production, goods: Goods, amounts: Array) -> Array:
    return np.bincount(goods.furnace, amounts, len(made.furnaces)).astype(float)


def _whole(figures: Array) -> Any:
    return figures.round().astype(np.int64).tolist()


def rounded(figures: Array, digits: int) -> list[float]:
    """Figures as Python's `round` gives them. NumPy rounds a product, which can fall on the other side of a half."""
    found: list[float] = figures.round(digits).tolist()
    scaled = abs(figures) * 10**digits
    for place in np.flatnonzero(abs(scaled % 1 - 0.5) <= 1e-12 * scaled).tolist():
        found[place] = round(figures.item(place), digits)
    return found


def _by_furnace(made: Production, goods: Goods, values: Iterable[T]) -> list[dict[str, T]]:
    """For each furnace, its values by commodity, for the lines that have any tonnes."""
    tables: list[dict[str, T]] = [{} for _ in made.furnaces]
    names = made.commodities
    for furnace, commodity, t, value in zip(*(column.tolist() for column in goods), values, strict=True):
        if t:
            tables[furnace][names[commodity]] = value
    return tables


def with_debts_serviced(books: Iterable[FurnaceOperated], outlook: Outlook) -> list[FurnaceOperated | DebtServiced]:
    """The books, oldest furnace first, with the loans of closed and mothballed ones, which run on."""
    operated, entries = {event.furnace_id: event for event in books}, list[FurnaceOperated | DebtServiced]()
    for name, furnace in outlook.state.furnaces.items():
        if name in operated:
            entries.append(operated[name])
        elif furnace.status != "construction" and (paid := _debt_serviced(furnace, outlook)):
            entries.append(paid)
    return entries


def _debt_serviced(furnace: Furnace, outlook: Outlook) -> DebtServiced | None:
    due = round(finance.debt_due(furnace.loans, outlook.year))
    care = round(care_usd(furnace, outlook)) if furnace.status == "mothballed" else 0
    return DebtServiced(year=outlook.year, furnace_id=furnace.id, debt_usd=due, care_usd=care) if due or care else None


def care_usd(furnace: Furnace, outlook: Outlook) -> float:
    """What a year in mothballs costs."""
    rules, route = outlook.scenario.mothballing, outlook.assumptions.routes[furnace.technology]
    return (
        rules.care_share * float(route.fixed_usd_t[outlook.cell(furnace.country)]) * furnace.capacity_t
        if rules
        else 0.0
    )
