"""The sheets of a scenario workbook, and the part of a scenario that each holds."""

from typing import TypeAlias

from attrs import frozen

from sim.inputs.scenario.shapes import ByPlace, Keyed, Listing, Number, Section, Series, Shape, scenario_shape

Key: TypeAlias = tuple[str, ...]

MAIN = "Scenario"
GUIDE, NAMES = "About", "Lists"  # for people and for drop-down lists; neither is read
KEY, PLACE, VALUE, UNIT, SOURCE = "key", "place", "value", "unit", "source"
ID, YEAR, REMOVE, MEMBER = "id", "year", "remove", "country"
ON, OFF, NULL = "on", "off", "null"


@frozen
class FigureSheet:
    """A row for each key and place. Any key may stand on any of them; `sections` says where it is written."""

    name: str
    about: str
    sections: tuple[str, ...]


@frozen
class RecordSheet:
    """A row for each item of one list or mapping, and a column for each of its keys."""

    name: str
    about: str
    dotted: str

    @property
    def key(self) -> Key:
        return tuple(self.dotted.split("."))

    @property
    def shape(self) -> Keyed | Listing:
        shape: Shape = scenario_shape()
        for step in self.key:
            assert isinstance(shape, Section)
            shape = shape.fields[step].shape
        assert isinstance(shape, Keyed | Listing)
        return shape

    @property
    def is_named(self) -> bool:
        return isinstance(self.shape, Keyed)

    @property
    def item(self) -> Shape:
        return self.shape.entry if isinstance(self.shape, Keyed) else self.shape.item

    @property
    def fields(self) -> dict[str, Shape]:
        """Each field's shape. A bloc's one field is a member."""
        item = self.item
        if isinstance(item, Listing):
            return {MEMBER: item.item}
        assert isinstance(item, Section)
        late = ("first_year", "last_year", "announced_year")
        return {name: item.fields[name].shape for name in sorted(item.fields, key=lambda name: name in late)}

    @property
    def has_series(self) -> bool:
        return any(isinstance(shape, Series) for shape in self.fields.values())

    @property
    def columns(self) -> list[str]:
        """The headings. The year stands before the first figure that may follow it."""
        names = list(self.fields)
        if self.has_series:
            names.insert(min(names.index(n) for n, shape in self.fields.items() if isinstance(shape, Series)), YEAR)
        return [ID, *names, REMOVE] if self.is_named else names


SHEETS: tuple[FigureSheet | RecordSheet, ...] = (
    FigureSheet(MAIN, "Its name and years, and the scenario that it extends",
                ("extends", "name", "description", "start_year", "end_year", "seed")),
    FigureSheet("Carbon price", "Carbon prices and free allocation", ("carbon",)),
    RecordSheet("Tariffs", "Duties across borders", "tariffs"),
    RecordSheet("Quotas", "Caps on trade across borders, and export bans", "quotas"),
    RecordSheet("Border charges", "Charges on the CO2 embedded in imports", "carbon_borders"),
    RecordSheet("Subsidies", "Aid, or taxes, on capex, opex, debt and energy", "subsidies"),
    RecordSheet("Mandates", "Shares of use that must be green steel", "mandates"),
    RecordSheet("Regional limits", "Caps on deliveries into places", "regional_limits"),
    RecordSheet("Growth bans", "Where capacity may not grow, or only by swaps", "decisions.growth_bans"),
    RecordSheet("Pins", "Decisions that you make for a plant", "pins"),
    FigureSheet("Demand", "Use of crude steel", ("demand_mt",)),
    FigureSheet("Supply", "Ore, scrap and flux on offer", ("supply",)),
    FigureSheet("Energy", "Prices, emissions and limits of fuels and power", ("energy", "fuel_supply")),
    FigureSheet("CO2 storage", "Room for captured CO2, and its cost", ("co2_storage",)),
    FigureSheet("Technologies", "Recipes and costs of each kind of furnace", ("technologies", "scale")),
    FigureSheet("Finance", "The cost of capital, and companies' money", ("finance", "company_finance")),
    FigureSheet("Market", "How the market clears",
                ("market", "offer_curves", "buying_habits", "price_response", "scrap_quality")),
    FigureSheet("Investment", "How plants are built, renovated and closed",
                ("investment", "decisions", "new_plants", "portfolio", "renovation_window", "mothballing",
                 "investor_memory", "investors", "expectations", "pipeline", "local_limits")),
    RecordSheet("Sites", "Where new plants may be built", "new_plants.sites"),
    RecordSheet("Countries", "The countries, each in one region", "countries"),
    RecordSheet("Blocs", "Named sets of countries, a row for each member", "blocs"),
    RecordSheet("Commodities", "Raw materials, forms of iron, and steel", "commodities"),
    FigureSheet("Transport", "Freight rates", ("transport",)),
    RecordSheet("Quoted freight", "Rates that replace those from distance", "transport.rates"),
    RecordSheet("Distances", "Routes between countries", "transport.distances"),
    FigureSheet("Base year", "The year that is fitted, and its trade between regions", ("base_year",)),
    RecordSheet("Base statistics", "Output and trade in the base year", "base_year.statistics"),
    RecordSheet("Base trade", "The base year's trade matrix, if you have one", "base_year.trade"),
    RecordSheet("Base prices", "Prices of cast steel in the base year", "base_year.prices"),
    FigureSheet("Fleet", "How the opening fleet is put together", ("fleet",)),
    RecordSheet("Furnaces", "The scenario's own plants, in place of the stand-in", "fleet.furnaces"),
    RecordSheet("Stand-in", "National totals, from which made-up plants are built", "fleet.stand_in"),
    RecordSheet("Announced", "National totals of announced projects", "fleet.announced"),
    RecordSheet("Untracked", "Small plants that the tracker leaves out", "fleet.untracked"),
    RecordSheet("Steel regions", "Where made-up plants stand", "fleet.regions"),
)  # fmt: skip
ON_OWN_SHEET = frozenset(sheet.key for sheet in SHEETS if isinstance(sheet, RecordSheet))


def unit_of(shape: Shape) -> str:
    if isinstance(shape, ByPlace):
        return unit_of(shape.entry)
    if isinstance(shape, Series):
        return shape.point.about
    return shape.about if isinstance(shape, Number) else ""


def is_switch(key: Key) -> bool:
    """Whether a key is a section that is off unless given."""
    field = scenario_shape().fields.get(key[0])
    return len(key) == 1 and field is not None and isinstance(field.shape, Section) and field.default is None
