"""Every furnace's books for one year, settled together as arrays."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from agents.economics import costs, finance
from agents.economics.assumptions import Route
from agents.economics.finance import Array
from agents.economics.outlook import Outlook
from events.outcomes import DebtServiced, EnergyBilled, FurnaceOperated, Purchase
from events.state import Furnace

Numbers = NDArray[np.int64]
T = TypeVar("T")


class Goods(NamedTuple):
    """A line for each commodity that each furnace makes, or buys."""

    furnace: Numbers
    commodity: Numbers
    t: Array


@frozen
class Production:
    """What the market had the furnaces make and buy. They and the commodities are numbered by their places here."""

    furnaces: Sequence[Furnace]
    commodities: Sequence[str]
    outputs: Goods
    prices_usd_t: Array  # by output
    is_own_price: NDArray[np.bool_]  # and not its country's
    inputs: Goods
    inputs_usd: Array  # by input: what was paid, the chain's cost, freight and duty
    hot_sources_t: Mapping[int, dict[str, int]]
    energy_usd: Array
    carbon_usd: Array
    scopes_t: Array
    embedded_co2: Array
    on_curve: Mapping[str, tuple[float, float]]  # by id: its cost and its width
    certificates_t: Mapping[int, dict[str, int]]  # by mandate


def settle(made: Production, outlook: Outlook) -> list[FurnaceOperated]:
    """Tonnes are rounded first, so that the books add up from what the log holds."""
    furnaces, market = made.furnaces, outlook.state.market
    assert market is not None
    outputs, inputs = (goods._replace(t=goods.t.round()) for goods in (made.outputs, made.inputs))
    usd = made.inputs_usd.round() * (inputs.t > 0)[:, None]
    books = _Books(made, outlook, inputs, _totals(made, outputs, outputs.t), _totals(made, inputs, usd[:, 0]))
    green = np.zeros(len(furnaces))
    for furnace, sold in made.certificates_t.items():
        green[furnace] = round(sum([t * market.mandates[name].premium_usd_t for name, t in sold.items()]))
    revenue = _totals(made, outputs, outputs.t * made.prices_usd_t).round() + green + books.quality_usd
    debt = finance.debt_schedules([furnace.loans for furnace in furnaces], outlook.year, 1)
    figures = _whole(np.column_stack([revenue, books.spent, debt, made.scopes_t, green, books.quality_usd]))
    purchases = map(Purchase, *_whole(np.column_stack([inputs.t, usd]).T))
    return [
        FurnaceOperated(
            year=outlook.state.year,
            furnace_id=furnace.id,
            outputs_t=outputs_t,
            inputs=bought,
            hot_sources_t=made.hot_sources_t.get(number, {}),
            reductant=books.reductants[number],
            energy=books.energy[number],
            revenue_usd=sales,
            energy_usd=energy,
            carbon_usd=carbon,
            storage_usd=storage,
            fixed_usd=fixed,
            subsidy_usd=subsidy,
            debt_usd=due,
            curve_usd_t=curve_usd_t and round(curve_usd_t, 2),
            curve_t=round(curve_t),
            scope1_t=one,
            scope2_t=two,
            scope3_t=three,
            captured_t=captured,
            embedded_co2=round(embedded, 4),
            prices_usd_t=prices,
            certificates_t=made.certificates_t.get(number, {}),
            green_usd=premium,
            quality_usd=quality,
            fuel_rent_usd=rent,
        )
        for (
            (number, furnace), outputs_t, bought, prices, embedded, (curve_usd_t, curve_t),
            (sales, energy, carbon, storage, fixed, subsidy, captured, rent, due, one, two, three, premium, quality),
        ) in zip(
            enumerate(furnaces),
            _by_furnace(made, outputs, _whole(outputs.t)),
            _by_furnace(made, inputs, purchases),
            _by_furnace(made, outputs._replace(t=outputs.t * made.is_own_price), made.prices_usd_t.tolist()),
            made.embedded_co2.tolist(),
            [made.on_curve.get(furnace.id, (None, 0.0)) for furnace in furnaces],
            figures,
            strict=True,
        )
    ]  # fmt: skip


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
        self.spent = np.zeros((len(furnaces), 7))  # energy, carbon, storage, fixed, subsidy; CO2 captured; fuel rent
        self.reductants, self.energy = [""] * len(furnaces), dict[int, dict[str, int]]()
        alike = defaultdict[str, list[int]](list)
        for number, furnace in enumerate(furnaces):
            alike[furnace.technology].append(number)
        for technology, numbers in alike.items():
            self._add(assumptions.routes[technology], np.array(numbers), output_t[numbers], materials_usd[numbers])
        self.quality_usd = self._quality_usd()

    def _add(self, route: Route, at: Numbers, output_t: Array, materials_usd: Array) -> None:
        made, assumptions, market = self._made, self._outlook.assumptions, self._outlook.state.market
        assert market is not None
        cell = self._rows[at], self._outlook.year - assumptions.calendar.first_year
        capacities = [made.furnaces[number].capacity_t for number in at.tolist()]
        scale = np.array([assumptions.scale(capacity_t) for capacity_t in capacities])
        feeds = [made.commodities.index(name) for name in route.technology.feeds]
        self._is_steel_feed[at[:, None], feeds] = route.technology.product == "steel"
        used = self._burn(route, at, route.energy_balance.reductant[cell], scale, self._charged_t[at[:, None], feeds])
        rents = (used[c] * self._by_country(x)[at] for c, x in market.fuel_rents_usd.items() if c in used)
        fuel_rent = sum(rents, np.zeros(len(at))).round()
        spent = costs.operating_costs(
            route, assumptions, cell, scale, output_t=output_t, capacity_t=np.array(capacities),
            materials_usd=materials_usd, energy_usd=made.energy_usd[at] + fuel_rent, carbon_usd=made.carbon_usd[at],
        )  # fmt: skip
        subsidy = costs.opex_subsidy_usd(route, cell, spent.opex, output_t)
        captured = route.energy_balance.captured_t[cell] * scale * output_t
        for column, figure in enumerate((*spent[1:], subsidy, captured, fuel_rent)):
            self.spent[at, column] = figure

    def _burn(self, route: Route, at: Numbers, reductant: Numbers, scale: Array, charged_t: Array) -> dict[str, Array]:
        """Enters each furnace's use of each carrier, in the order in which its feeds name them. Gives it too."""
        uses, feeds = route.energy_balance.uses, route.technology.feeds.values()
        carriers = sorted({carrier for by_feed in uses for use in by_feed for carrier in use})
        units = np.array([[[use.get(carrier, 0.0) for carrier in carriers] for use in by_feed] for by_feed in uses])
        output_t = charged_t / [feed.ratio for feed in feeds]
        used = (units[reductant] * scale[:, None, None] * output_t[:, :, None]).cumsum(axis=1)[:, -1]
        orders: dict[tuple[int, ...], list[tuple[str, int]]] = {}
        kinds = map(tuple, np.column_stack([reductant, charged_t > 0]).tolist())
        for number, kind, exact, whole in zip(at.tolist(), kinds, used.tolist(), _whole(used), strict=True):
            if kind not in orders:
                named = (c for use, charged in zip(uses[kind[0]], kind[1:], strict=True) if charged for c in use)
                orders[kind] = [(carrier, carriers.index(carrier)) for carrier in dict.fromkeys(named)]
            self.energy[number] = {carrier: whole[column] for carrier, column in orders[kind] if exact[column]}
            self.reductants[number] = route.energy_balance.reductants[kind[0]]
        return dict(zip(carriers, used.round().T, strict=True))

    def _quality_usd(self) -> Array:
        """Steel with less scrap than the ceiling sells dearer, and with more cheaper, by as much in all."""
        inputs, market, scraps = self._inputs, self._outlook.state.market, self._outlook.scenario.scraps
        assert market is not None
        is_scrap = np.array([name in scraps for name in self._made.commodities])[inputs.commodity]
        spare_t = inputs.t * (self._by_country(market.scrap_ceilings)[inputs.furnace] - is_scrap)
        spare_t *= self._is_steel_feed[inputs.furnace, inputs.commodity]
        return (self._by_country(market.scrap_rents_usd_t) * _totals(self._made, inputs, spare_t)).round()

    def _by_country(self, figures: Mapping[str, float]) -> Array:
        """For each furnace."""
        return np.array([figures.get(country, 0.0) for country in self._outlook.assumptions.calendar.countries])[
            self._rows
        ]


def _totals(made: Production, goods: Goods, amounts: Array) -> Array:
    return np.bincount(goods.furnace, amounts, len(made.furnaces)).astype(float)


def _whole(figures: Array) -> Any:
    return figures.round().astype(np.int64).tolist()


def _by_furnace(made: Production, goods: Goods, values: Iterable[T]) -> list[dict[str, T]]:
    """By commodity, for the lines that have any tonnes."""
    tables: list[dict[str, T]] = [{} for _ in made.furnaces]
    names = made.commodities
    for furnace, commodity, t, value in zip(*(column.tolist() for column in goods), values, strict=True):
        if t:
            tables[furnace][names[commodity]] = value
    return tables


def service_debt(furnace: Furnace, outlook: Outlook) -> DebtServiced | None:
    """The books of a furnace that is closed or mothballed."""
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


def energy_bills(outlook: Outlook) -> Iterator[EnergyBilled]:
    """Once every furnace's books are settled."""
    state, used = outlook.state, defaultdict[tuple[str, str, str], int](int)
    assert state.market is not None
    for made in state.operations.values():
        furnace = state.furnaces[made.furnace_id]
        for carrier, units in made.energy.items():
            used[furnace.country, carrier, furnace.technology] += units
    bills = defaultdict[str, dict[str, float]](lambda: defaultdict(float))
    for (country, carrier, technology), units in sorted(used.items()):
        price = outlook.assumptions.routes[technology].energy_balance.prices_usd[carrier][outlook.cell(country)]
        bills[country][carrier] += units * (float(price) + state.market.fuel_rents_usd.get(carrier, {}).get(country, 0))
    for country, bill in bills.items():
        yield EnergyBilled(year=state.year, country=country, usd={carrier: round(usd) for carrier, usd in bill.items()})
