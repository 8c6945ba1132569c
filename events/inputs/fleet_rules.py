"""The `fleet` section of a scenario: where the opening fleet comes from."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.values import within

BuildYear: TypeAlias = Annotated[int, within(1500, 2300, "A calendar year.")]
RouteCapacity: TypeAlias = Annotated[float, within(0, 3000, "Mt a year, all of the row's plants together.")]


class FurnaceRow(Record, frozen=True, kw_only=True):
    """One furnace group with its plant: a row of the fleet CSV."""

    plant_id: str  # rows with one id are one plant
    plant: str = ""  # the id, if empty
    owner_id: str = ""  # derived from the owner's name, if empty
    owner: str = ""  # a plant with no owner stands alone
    country: str  # where the plant stands
    lat: Annotated[float, within(-90, 90, "Degrees north.")]
    lon: Annotated[float, within(-180, 180, "Degrees east.")]
    furnace_id: str = ""  # derived from the plant's id, if empty
    technology: str  # one of the scenario's
    capacity_mt: Annotated[float, within(0.000001, 100, "Mt a year, not kt or tonnes.")]
    start_year: BuildYear | None = None  # spread, if unknown; after the first year, under construction
    renovated_year: BuildYear | None = None  # the first of the present campaign
    last_year: BuildYear | None = None  # the last of operation, if a retirement is planned
    basis: Literal["own", "tracker", "stand-in"] = "own"  # the last two lack small plants: see `add_untracked`
    stage: Literal["firm", "announced", "retiring"] = "firm"  # for `pipeline`; what is built there replaces the last
    dates: Literal["stated", "assumed"] = "stated"  # whether its start year is known


class PlantClass(Record, frozen=True, kw_only=True):
    """Like plants of one country, known only by their totals. Each has every route, in the same proportion."""

    country: str  # where they stand
    plants: Annotated[int, within(1, 5000, "How many plants share the capacity.")]
    blast_furnace_mt: RouteCapacity = 0.0
    gas_reduction_mt: RouteCapacity = 0.0
    coal_reduction_mt: RouteCapacity = 0.0
    basic_oxygen_mt: RouteCapacity = 0.0
    electric_arc_mt: RouteCapacity = 0.0
    built_from: BuildYear  # the earliest start; start years are spread evenly from here
    built_to: BuildYear  # the latest start; after the scenario's first year means under construction


class SteelRegion(Record, frozen=True, kw_only=True):
    """Where a country's made-up plants stand."""

    name: str  # its made-up plants are named after it
    country: str  # where it is
    lat: Annotated[float, within(-85, 85, "Degrees north.")]
    lon: Annotated[float, within(-180, 180, "Degrees east.")]
    radius_km: Annotated[float, within(0, 500, "Plants lie within this distance.")] = 30.0
    weight: Annotated[float, within(0.001, 10_000, "Against the country's other regions.")] = 1.0


class FleetRules(Record, frozen=True, kw_only=True):
    seed: Annotated[int, within(0, 2**32 - 1, "Keys the stand-in and unknown ages; the run's seed does not.")] = 1
    furnaces: tuple[FurnaceRow, ...] = ()  # the scenario's own plants; they replace the stand-in
    routes: dict[str, str | dict[str, str]] = {}  # tracker route: technology, or {place: technology}
    undated_retirement_years: Annotated[
        int | None, within(1, 100, "Capacity marked pre-retirement with no date closes within this many years.")
    ] = None
    stand_in: tuple[PlantClass, ...] = ()  # national totals, from which made-up plants are built
    announced: tuple[PlantClass, ...] = ()  # national totals of the stand-in's announced projects
    stand_in_multiple: Annotated[int, within(1, 100, "This many times the plants, each of the usual size.")] = 1
    owners_per_plant: Annotated[float, within(0.01, 1, "Stand-in owners over stand-in plants.")] = 0.6
    regions: tuple[SteelRegion, ...] = ()  # where made-up plants are placed
    untracked: tuple[PlantClass, ...] = ()  # small plants that the tracker leaves out
    add_untracked: Literal["auto", "always", "never"] = "auto"  # auto: to tracker fleets and the stand-in
    # With the tracker's unit workbooks, the other two rebuild the past: as it was known then, or as it came and went.
    as_of: Literal["release", "first_year", "each_year"] = "release"  # the date that the tracker's fleet is taken at
