"""Time series in the IAMC's wide format: Model, Scenario, Region, Variable, Unit, and a column a year."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from sim.files.writing import write_csv
from sim.results.tables import Tables
from sim.results.tables.rows import MILLION, CountryRow, SummaryRow

WORLD = "World"
_PRICE_YEAR = 2025  # of the dollars in the bundled scenarios
_SECTOR = "Industry|Iron and Steel"
_VARIABLES = {  # by column of the summary or countries table
    "demand_mt": ("Demand|Steel", "Mt/yr"),
    "unmet_mt": ("Unmet Demand|Steel", "Mt/yr"),
    "steel_mt": ("Production|Steel", "Mt/yr"),
    "iron_mt": ("Production|Iron", "Mt/yr"),
    "steel_capacity_mt": ("Capacity|Steel", "Mt/yr"),
    "iron_capacity_mt": ("Capacity|Iron", "Mt/yr"),
    "scrap_mt": ("Material Input|Scrap", "Mt/yr"),
    "steel_imports_mt": ("Imports|Steel", "Mt/yr"),
    "steel_exports_mt": ("Exports|Steel", "Mt/yr"),
    "steel_price_usd_t": ("Price|Steel", "USD/t"),
    "iron_price_usd_t": ("Price|Iron", "USD/t"),
    "co2_direct_mt": (f"Emissions|CO2|{_SECTOR}", "Mt CO2/yr"),
    "co2_indirect_mt": (f"Indirect Emissions|CO2|{_SECTOR}", "Mt CO2/yr"),
    "co2_upstream_mt": (f"Upstream Emissions|CO2|{_SECTOR}", "Mt CO2/yr"),
    "co2_captured_mt": (f"Carbon Capture|{_SECTOR}", "Mt CO2/yr"),
    "capex_musd": (f"Investment|{_SECTOR}", "million USD/yr"),
}
# From IAMconsortium/common-definitions, with the factor to each one's unit. Its prices are in the dollars of 2010.
_COMMON = {
    "steel_mt": ("Production|Iron and Steel|Steel", "Mt/yr", 1),
    "iron_mt": ("Production|Iron and Steel|Iron", "Mt/yr", 1),
    "pig_iron_mt": ("Production|Iron and Steel|Iron|Pig Iron", "Mt/yr", 1),
    "dri_mt": ("Production|Iron and Steel|Iron|Sponge Iron", "Mt/yr", 1),
    "steel_price_usd_t": ("Price|Production|Iron and Steel|Steel", f"USD_{_PRICE_YEAR}/Mt", MILLION),
    "iron_price_usd_t": ("Price|Production|Iron and Steel|Iron", f"USD_{_PRICE_YEAR}/Mt", MILLION),
    "co2_direct_mt": (f"Emissions|CO2|Energy|Demand|{_SECTOR}", "Mt CO2/yr", 1),
    "co2_captured_mt": (f"Carbon Capture|Energy|Demand|{_SECTOR}", "Mt CO2/yr", 1),
}
_FINAL_ENERGY = {  # by carrier: its fuel, and GJ in a unit (net calorific values of the IPCC's 2006 guidelines)
    "electricity_mwh": ("Electricity", 3.6),
    "gas_gj": ("Gases", 1.0),
    "hydrogen_kg": ("Hydrogen", 0.12),  # its lower heating value
    "coking_coal_t": ("Solids|Coal", 28.2),
    "coal_t": ("Solids|Coal", 25.8),
    "charcoal_t": ("Solids|Biomass", 29.5),
}
_UNITS = {"mwh": "MWh", "gj": "GJ", "kwh": "kWh"}

Series = dict[tuple[str, str, str], dict[int, float]]  # by region, variable and unit; then by year


def write_iamc(tables: Tables, path: Path) -> None:
    """Write each series under Heatlog's name, and also under the common definitions' if they have one."""
    assert tables.header
    years, series = [row.year for row in tables.summary], _totals(tables) | _parts(tables)
    model, scenario = f"Heatlog {tables.header.versions.get('heatlog', '')}".strip(), tables.state.scenario.name
    if tables.forks and scenario == tables.header.scenario.name:
        scenario += f" (fork at {tables.forks[-1].year})"  # so that it can stand beside its parent
    rows = [(model, scenario, *key, *(values.get(year) for year in years)) for key, values in sorted(series.items())]
    write_csv(path, ("Model", "Scenario", "Region", "Variable", "Unit", *map(str, years)), rows)


def _totals(tables: Tables) -> Series:
    series: Series = defaultdict(dict)
    rows: list[SummaryRow | CountryRow] = [*tables.summary, *tables.countries]
    for row in rows:
        figures = row._asdict()
        if isinstance(row, SummaryRow):
            figures |= dict.fromkeys(("steel_imports_mt", "steel_exports_mt"), row.traded_steel_mt)
        for column, (variable, unit) in _VARIABLES.items():
            if figures.get(column) is not None:
                series[figures.get("iso3", WORLD), variable, unit][row.year] = figures[column]
        for column, (variable, unit, factor) in _COMMON.items():
            if figures.get(column) is not None:
                series[figures.get("iso3", WORLD), variable, unit][row.year] = round(figures[column] * factor, 6)
    return series


def _parts(tables: Tables) -> Series:
    """A technology or carrier that is absent in a year or country counts as zero there, so the parts add up."""
    series: Series = defaultdict(lambda: dict.fromkeys((row.year for row in tables.summary), 0.0))
    for year, iso3, variable, unit, amount in _amounts(tables):
        for region in (iso3, WORLD):
            values = series[region, variable, unit]
            values[year] = round(values[year] + amount, 9 if unit == "EJ/yr" else 6)
    kinds, regions = {key[1:] for key in series}, {WORLD, *(row.iso3 for row in tables.countries)}
    return {(region, *kind): series[region, *kind] for region in regions for kind in kinds}


def _amounts(tables: Tables) -> Iterator[tuple[int, str, str, str, float]]:
    for row in tables.technologies:
        name, product = _level(row.technology), row.product.title()
        yield row.year, row.iso3, f"Production|{product}|{name}", "Mt/yr", row.output_mt
        yield row.year, row.iso3, f"Capacity|{product}|{name}", "Mt/yr", row.capacity_mt
        yield row.year, row.iso3, f"Emissions|CO2|{_SECTOR}|{name}", "Mt CO2/yr", row.co2_direct_mt
    for year, iso3, carrier, amount, _ in tables.energy:
        unit = carrier.rpartition("_")[2] if "_" in carrier else "units"
        yield year, iso3, f"Energy Input|{_level(carrier)}", f"{_UNITS.get(unit, unit)}/yr", amount
    whole = tables.state.scenario.energy.keys() <= _FINAL_ENERGY.keys()  # a total must leave no carrier out
    for year, iso3, carrier, amount, _ in tables.energy if whole else ():
        fuel, gj = _FINAL_ENERGY[carrier]
        for levels in {"", f"|{fuel.partition('|')[0]}", f"|{fuel}"}:
            yield year, iso3, f"Final Energy|{_SECTOR}{levels}", "EJ/yr", amount * gj / 1e9


def _level(name: str) -> str:
    """A name without bars, each of which would open a level of its own."""
    return name.replace("|", "/")
