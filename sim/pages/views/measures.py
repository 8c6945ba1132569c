"""The figures that can be read off one country or a group of them."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from attrs import frozen

from sim.pages.views.formats import CO2
from sim.results.tables.rows import CountryRow

Reading: TypeAlias = Callable[[Sequence[CountryRow]], float | None]


@frozen
class Measure:
    label: str
    unit: str
    read: Reading  # from the countries' rows of one year
    adds_up: bool = True  # over countries; a ratio does not


def _total(column: str, factor: float = 1.0) -> Reading:
    return lambda rows: factor * sum(getattr(row, column) for row in rows)


def _mean(column: str, weight: str, factor: float = 1.0) -> Reading:
    def read(rows: Sequence[CountryRow]) -> float | None:
        pairs = [(getattr(row, column), getattr(row, weight)) for row in rows if getattr(row, column) is not None]
        if len(pairs) == 1:
            return float(factor * pairs[0][0])
        total = sum(share for _, share in pairs)
        return factor * sum(value * share for value, share in pairs) / total if total else None

    return read


def _intensity(rows: Sequence[CountryRow]) -> float | None:
    steel = sum(row.steel_mt for row in rows)
    return sum(row.co2_direct_mt for row in rows) / steel if steel else None


STEEL = Measure("Steel output", "Mt", _total("steel_mt"))
IRON = Measure("Iron output", "Mt", _total("iron_mt"))
DEMAND = Measure("Steel demand", "Mt", _total("demand_mt"))
UNMET = Measure("Unmet demand", "Mt", _total("unmet_mt"))
CAPACITY = Measure("Steel capacity", "Mt", _total("steel_capacity_mt"))
NET_EXPORTS = Measure(
    "Net steel exports", "Mt", lambda rows: sum(r.steel_exports_mt - r.steel_imports_mt for r in rows)
)
DIRECT = Measure(f"Direct {CO2}", "Mt", _total("co2_direct_mt"))
INDIRECT = Measure(f"{CO2} from power", "Mt", _total("co2_indirect_mt"))
UPSTREAM = Measure(f"Upstream {CO2}", "Mt", _total("co2_upstream_mt"))
CAPTURED = Measure(f"Captured {CO2}", "Mt", _total("co2_captured_mt"))
INTENSITY = Measure(f"Direct {CO2} intensity", "t/t steel", _intensity, adds_up=False)
EAF_SHARE = Measure("Electric steel", "%", _mean("eaf_share", "steel_mt", 100), adds_up=False)
PRICE = Measure("Steel price", "USD/t", _mean("steel_price_usd_t", "demand_mt"), adds_up=False)
INVESTMENT = Measure("Investment", "bn USD", _total("capex_musd", 1e-3))
CARBON_PAID = Measure("Carbon cost paid", "bn USD", _total("carbon_paid_musd", 1e-3))

ON_MAP = {
    measure.label: measure
    for measure in (STEEL, IRON, DEMAND, CAPACITY, NET_EXPORTS, DIRECT, INTENSITY, EAF_SHARE, PRICE, INVESTMENT, UNMET)
}
