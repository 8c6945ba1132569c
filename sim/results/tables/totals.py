"""One year's totals: by technology, by country and for the world. Sums are of whole tonnes and dollars."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from operator import attrgetter
from typing import Any

from events.inputs.technology import PRODUCTS
from events.inputs.values import in_year
from events.outcomes import DebtServiced, MarketCleared, PricesSet
from events.state import State
from sim.results.tables.rows import (
    MILLION,
    BuildLimitRow,
    CountryRow,
    DecisionRow,
    EnergyRow,
    FurnaceRow,
    SummaryRow,
    TechnologyRow,
    as_rows,
)

_CO2 = ("co2_direct", "co2_indirect", "co2_upstream", "co2_captured")
_figures = attrgetter(
    "capacity_t",
    "output_t",
    *(f"{name}_t" for name in _CO2),
    "carbon_usd",
    "subsidy_usd",
    "result_usd",
    "green_premium_usd",
    "fuel_rent_usd",
)


class Totals:
    """Each country's sums go by their column's name, less its unit."""

    def __init__(
        self,
        state: State,
        furnaces: Sequence[FurnaceRow],
        serviced: Sequence[DebtServiced],
        decisions: Sequence[DecisionRow],
    ) -> None:
        assert state.market is not None and state.prices is not None, "a year has no market or no prices"
        self.market: MarketCleared = state.market
        self.prices: PricesSet = state.prices
        self._state = state
        self._scrap = state.scenario.scraps
        self._sums = {iso3: defaultdict[str, int](int) for iso3 in sorted(state.scenario.countries)}
        self.technologies = list(self._add_furnaces(furnaces))
        self._energy = self._add_inputs()
        self._add_market()
        for debt in serviced:
            self._sums[state.furnaces[debt.furnace_id].country]["result"] -= debt.cost_usd
        for row in decisions:
            if row.capex_usd is not None and row.capex_before_subsidy_usd is not None:
                self._sums[row.iso3]["capex"] += row.capex_usd
                self._sums[row.iso3]["capex_subsidy"] += row.capex_before_subsidy_usd - row.capex_usd

    def summary(self) -> SummaryRow:
        world, prices = Counter[str](), self.prices.world_usd_t
        for sums in self._sums.values():
            world.update(sums)
        given = {"steel_price_usd_t": prices.get("steel"), "iron_price_usd_t": prices.get("iron")}
        given["green_premium_usd_t"] = max((met.premium_usd_t for met in self.market.mandates.values()), default=None)
        return SummaryRow(**self._columns(SummaryRow._fields, world, given))

    def countries(self) -> Iterator[CountryRow]:
        scenario = self._state.scenario
        prices = self.prices.selling_usd_t.get(scenario.steel, {})
        premiums = {
            iso3: met.premium_usd_t
            for name, met in sorted(self.market.mandates.items(), key=lambda item: item[1].premium_usd_t)
            for iso3 in scenario.places().select(scenario.mandates[name].places)
        }
        for iso3, sums in self._sums.items():
            place = scenario.countries[iso3]
            given = {"iso3": iso3, "country": place.name, "region": place.region, "steel_price_usd_t": prices.get(iso3)}
            given["green_premium_usd_t"] = premiums.get(iso3)
            given["scrap_rent_usd_t"] = self.market.scrap_rents_usd_t.get(iso3, 0.0)
            yield CountryRow(**self._columns(CountryRow._fields, sums, given))

    def energy(self, bills: Mapping[str, Mapping[str, int]]) -> list[EnergyRow]:
        cells = [
            (self._state.year, iso3, carrier, amount, bills.get(iso3, {}).get(carrier))
            for iso3, used in sorted(self._energy.items())
            for carrier, amount in sorted(used.items())
        ]
        return as_rows(EnergyRow, cells)

    def _columns(self, fields: tuple[str, ...], sums: Mapping[str, int], given: Mapping[str, Any]) -> dict[str, Any]:
        columns: dict[str, Any] = {field: sums[name] / MILLION for field, name in _summed(fields)}
        columns["year"] = self._state.year
        columns["eaf_share"] = round(sums["eaf"] / sums["steel"], 6) if sums["steel"] else None
        return {**columns, **given, **({} if self._scrap else {"scrap_mt": None})}

    def _add_furnaces(self, furnaces: Sequence[FurnaceRow]) -> Iterator[TechnologyRow]:
        alike: dict[tuple[str, str], list[FurnaceRow]] = defaultdict(list)
        for row in furnaces:
            alike[row.iso3, row.technology].append(row)
        for (iso3, name), rows in sorted(alike.items()):
            summed = map(sum, zip(*map(_figures, rows), strict=True))
            capacity, output, *co2, carbon, subsidy, result, green, rent = summed
            product, tags = rows[0].product, self._state.scenario.technologies[name].tags
            added = {product: output, f"{product}_capacity": capacity, **dict(zip(_CO2, co2, strict=True))}
            added.update(carbon_paid=carbon, opex_subsidy=subsidy, result=result, green_premium=green, fuel_rent=rent)
            if product == "steel":
                added.update(eaf=output * ("eaf" in tags))
            else:
                added.update(pig_iron=output * ("blast_furnace" in tags), dri=output * ("dri" in tags))
            for column, amount in added.items():
                self._sums[iso3][column] += amount
            amounts = [t / MILLION for t in (capacity, output, *co2)]
            yield TechnologyRow._make((self._state.year, iso3, name, product, len(rows), *amounts))

    def _add_inputs(self) -> dict[str, dict[str, int]]:
        """Add up the scrap charged, and give each country's use of each carrier."""
        state, energy = self._state, defaultdict[str, dict[str, int]](lambda: defaultdict(int))
        for made in state.operations.values():
            used = energy[iso3 := state.furnaces[made.furnace_id].country]
            for carrier, amount in made.energy.items():
                used[carrier] += amount
            for name in self._scrap:
                if name in made.inputs:
                    self._sums[iso3]["scrap"] += made.inputs[name].t
        return energy

    def _add_market(self) -> None:
        for iso3, demand in self.market.demand_t.items():
            self._sums[iso3]["demand"] += demand
            self._sums[iso3]["forgone"] += self.market.forgone_t.get(iso3, 0)
        for short in self.market.shortfalls:
            self._sums[short.country]["unmet"] += short.unmet_t
        commodities = self._state.scenario.commodities
        kinds = {name: "scrap" if name in self._scrap else x.product for name, x in commodities.items()}
        columns = {name: (f"traded_{x}", f"{x}_imports", f"{x}_exports") for name, x in kinds.items() if x}
        for goods in self._state.shipments:
            if goods.origin != goods.destination:
                sums = self._sums[goods.destination]
                sums["tariffs"] += goods.tariff_usd
                sums["border_charges"] += goods.border_charge_usd
                if names := columns.get(goods.commodity):
                    sums[names[0]] += goods.t
                    sums[names[1]] += goods.t
                    self._sums[goods.origin][names[2]] += goods.t


@cache
def _summed(fields: tuple[str, ...]) -> list[tuple[str, str]]:
    """The columns that are sums, each with its name less its unit."""
    return [(field, field.rpartition("_")[0]) for field in fields if field.endswith(("_mt", "_musd"))]


def build_limit_rows(state: State) -> Iterator[BuildLimitRow]:
    rules = state.scenario.decisions
    pools = (
        ("existing_sites", 1 - rules.new_plant_share, state.site_orders_t),
        ("new_plants", rules.new_plant_share, state.plant_orders_t),
    )
    for product in PRODUCTS:
        for pool, share, orders in pools:
            limit = round(in_year(rules.build_limit_mt(product), state.year) * MILLION * share)
            ordered = orders.get(product, 0)
            used = round(ordered / limit, 6) if limit else None
            yield BuildLimitRow(state.year, product, pool, limit / MILLION, ordered / MILLION, used)
