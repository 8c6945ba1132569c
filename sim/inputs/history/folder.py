"""A history folder's tables. docs/hindcast.md gives their format."""

from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

from attrs import Factory, define

from events.errors import InputError, nearest
from sim.files.reading import Row, Table, country_code, read_table
from sim.files.reading.sheets import TABLE_SUFFIXES
from sim.inputs.scenario.tables import heading_year

Figures: TypeAlias = dict[tuple[str, int], float]
"""Figures by place and year."""

WORLD = "WLD"
OBSERVED = (
    "steel_mt", "bof_mt", "eaf_mt", "pig_iron_mt", "dri_mt", "exports_mt", "imports_mt", "scrap_exports_mt",
    "scrap_imports_mt",
)  # fmt: skip
ORE, COAL = "iron_ore_62_cfr_china_usd_t", "thermal_coal_australia_usd_t"
COKING = "coking_coal_spot_fob_australia_usd_t"
US_GAS, EU_GAS, LNG = "gas_us_usd_mmbtu", "gas_europe_usd_mmbtu", "lng_japan_usd_mmbtu"
SCRAP, ETS, EURO, CPI = "scrap_hms1_usa_usd_t", "eu_ets_eur_t", "usd_per_eur", "us_cpi_2025_is_1"
WORLD_COIL, POWER = "hrc_world_export_usd_t", "excluding_taxes_usd_mwh"
_STEEL_PRICES = ("hrc_usa_usd_t", "hrc_west_europe_usd_t", "hrc_china_usd_t", WORLD_COIL, "rebar_china_usd_t")
_COLUMNS = {
    "observed": dict.fromkeys(OBSERVED, (0.0, 3000.0)),
    "input_prices": {
        **dict.fromkeys((ORE, COAL, COKING, SCRAP), (5.0, 3000.0)),
        **dict.fromkeys((US_GAS, EU_GAS, LNG), (0.1, 300.0)),
        ETS: (0.0, 1000.0),
        **dict.fromkeys((EURO, CPI), (0.1, 5.0)),
    },
    "steel_prices": dict.fromkeys(_STEEL_PRICES, (50.0, 5000.0)),
    "electricity": {POWER: (1.0, 2000.0)},
}
_PLACES = ("iso3", "place", "country")
_REMARKS = ("flag", "note", "notes", "source")
_REGIONS = "trade_regions_2020"


@define
class History:
    folder: Path
    demand: Figures = Factory(dict)
    figures: dict[str, Figures] = Factory(lambda: defaultdict(dict))  # by column; a price's place is WORLD
    regional_trade: dict[tuple[str, str, str], float] = Factory(dict)  # by commodity, exporter and importer
    notes: list[str] = Factory(list)

    def series(self, column: str, place: str = WORLD) -> dict[int, float]:
        return dict(sorted((year, value) for (at, year), value in self.figures[column].items() if at == place))

    def real(self, column: str, place: str = WORLD) -> dict[int, float]:
        """A series in 2025's money, less the years with no price index. With no index at all, money is as stated."""
        index, stated = self.series(CPI), self.series(column, place)
        return {year: usd / index.get(year, 1.0) for year, usd in stated.items() if year in index or not index}


def read_history(folder: Path, countries: Collection[str]) -> History:
    """A folder's history. A note names any country not in `countries`."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give a history: a folder with observed.csv and demand.csv.")
    history, files = History(folder), dict[str, Path]()
    for path in sorted(folder.iterdir()):
        is_table = path.suffix.casefold() in TABLE_SUFFIXES and not path.name.startswith((".", "~"))
        if is_table and (twin := files.setdefault(path.stem.casefold(), path)) != path:
            raise InputError(f"{path}: {twin.name} holds the same table. Keep one.")
    for name in ("observed", "demand"):
        if name not in files:
            raise InputError(f"{folder}: there is no {name}.csv. Add it; docs/hindcast.md gives its columns.")
    _read_demand(read_table(files["demand"], _PLACES), history, countries)
    for name, columns in _COLUMNS.items():
        if name in files:
            _read_figures(read_table(files[name], (*_PLACES, "year", *columns)), name, history, countries)
    if _REGIONS in files:
        _read_regions(read_table(files[_REGIONS], ("commodity", "mt")), history)
    if absent := [name for name in (*_COLUMNS, _REGIONS) if name not in files]:
        history.notes.append(f"The history lacks {', '.join(absent)}.")
    if unread := [path.name for name, path in files.items() if name not in (*_COLUMNS, _REGIONS, "demand")]:
        history.notes.append(f"Not read: {', '.join(unread)}.")
    places = {place for found in (history.demand, *history.figures.values()) for place, _ in found}
    if others := places - {*countries, WORLD}:
        history.notes.append(f"Not in the scenario, and left out: {', '.join(sorted(others))}.")
    return history


def _read_figures(table: Table, name: str, history: History, countries: Collection[str]) -> None:
    table.check_headed()
    ranges, year_column = _COLUMNS[name], table.require("year")
    place_column = table.require(*_PLACES) if name in ("observed", "electricity") else None
    if name == "observed":
        table.require("steel_mt")
    for column in table.columns:
        if column not in (*ranges, year_column, place_column, *_REMARKS):
            history.notes.append(f"{name}: the column '{column}' is ignored.")
    seen: dict[tuple[str, int], int] = {}
    for row in table.rows:
        if (year := row.year(year_column)) is None:
            raise InputError(f"{row.where(year_column)}: this cell is blank. Give the year, or remove the row.")
        key = _place(row, place_column, countries) if place_column else WORLD, year
        if (line := seen.setdefault(key, row.line)) != row.line:
            raise InputError(f"{row.where()}: {key[0]} in {year} is also on row {line}. Keep one.")
        for column, bounds in ranges.items():
            if (value := _number(row, table.find(column), bounds)) is not None:
                history.figures[column][key] = value


def _read_demand(table: Table, history: History, countries: Collection[str]) -> None:
    """Read demand from a column a year, or from a row a year under `year` and `demand_mt`."""
    table.check_headed()
    place_column, year_column = table.require(*_PLACES), table.find("year")
    columns: dict[str, int | None] = {table.require("demand_mt", "value"): None} if year_column else {}
    for column in table.columns:
        if column not in (place_column, year_column, *columns, *_REMARKS):
            columns[column] = heading_year(table.headings[column])
            if columns[column] is None:
                raise InputError(f"{table.where(column=column)}: this heading is no year. Mend or remove it.")
    for row in table.rows:
        place = _place(row, place_column, countries)
        for column, year in columns.items():
            if (mt := _number(row, column, (0.0, 5000.0))) is not None:
                if (year := year or row.year(year_column)) is None or (place, year) in history.demand:
                    raise InputError(f"{row.where(column)}: {place} needs one figure for each year. Mend this one.")
                history.demand[place, year] = mt


def _read_regions(table: Table, history: History) -> None:
    names = [table.require(name) for name in ("commodity", "exporting_region", "destination_region")]
    for row in table.rows:
        commodity, origin, destination = (row.text(name) or "" for name in names)
        if (key := (commodity.casefold(), origin, destination)) in history.regional_trade:
            raise InputError(f"{row.where()}: {commodity} from {origin} to {destination} is repeated. Keep one row.")
        if (mt := _number(row, table.require("mt"), (0.0, 5000.0))) is not None:
            history.regional_trade[key] = mt


def _place(row: Row, column: str, countries: Collection[str]) -> str:
    text = row.text(column) or ""
    if text.casefold() in ("wld", "world"):
        return WORLD
    if code := country_code(text, countries) or (len(text) == 3 and text.isupper() and text):
        return code
    raise InputError(f"{row.where(column)}: '{text}' is no country. {nearest(text, countries)}")


def _number(row: Row, column: str | None, bounds: tuple[float, float]) -> float | None:
    value = row.number(column)
    if value is not None and not bounds[0] <= value <= bounds[1]:
        raise InputError(
            f"{row.where(column)}: {value:,g} is not between {bounds[0]:g} and {bounds[1]:,g}. Check its unit."
        )
    return value
