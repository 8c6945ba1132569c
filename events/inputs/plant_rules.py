"""How plants live and die, as a scenario states it. Defaults are model-labelled estimates."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.policy import Volume, Year
from events.inputs.technology import Share
from events.inputs.values import Value, within

Years: TypeAlias = Annotated[int, within(1, 20, "Years.")]
Size: TypeAlias = Annotated[float, within(0.1, 100, "Mt a year.")]
CapacityCost: TypeAlias = Annotated[Value, within(0, 2000, "USD per tonne of capacity, times `fixed_opex_factor`.")]
SwapRatio: TypeAlias = Annotated[float, within(0, 10, "Tonnes closed for each tonne built.")]


class RenovationWindow(Record, frozen=True, kw_only=True):
    years: Years = 5  # the longest that a due furnace can put off its renovation
    upkeep_share: Share = 0.03  # of a renovation's cost, for the first year put off; twice that for the second
    furnace_mt: Size = 4.0  # a larger group is several furnaces, which come due in turn
    years_apart: Years = 4  # between the turns of a group's furnaces


class Mothballing(Record, frozen=True, kw_only=True):
    loss_years: Years = 4  # running, before a furnace is mothballed for its losses
    prospect_years: Years = 5  # how far its owner looks for better times
    idle_years: Years = 3  # mothballed with no prospect, before it closes
    yearly_share: Share = 0.08  # of a technology in a country: once this much stops in a year, rivals wait and see
    grace_years: Annotated[int, within(0, 60, "A new furnace that runs is kept at it this long, and none closes.")] = 8
    care_share: Share = 0.15  # of its fixed opex, paid while it is mothballed
    running_share: Share = 0.1  # of its capacity: a new furnace that makes less does not count as running
    mothball_usd_t: CapacityCost = 15.0
    restart_usd_t: CapacityCost = 30.0
    closing_usd_t: CapacityCost = 50.0


class Pipeline(Record, frozen=True, kw_only=True):
    probability: Annotated[float, within(0.01, 0.99, "The chance of a project whose NPV is zero.")] = 0.4
    npv_scale: Annotated[float, within(0.01, 10, "An NPV of this share of capex multiplies the odds by e.")] = 0.4
    patience_years: Years = 5  # a project that has waited this long is cancelled
    undated_years: Years = 10  # starts that are not stated are spread over this many years
    phase_mt: Size = 5.0  # a larger project is built in phases
    phase_years: Years = 2  # between a project's phases
    quickest_years: Years = 2  # from the order of an announced project to its first output, at least


class Pin(Record, frozen=True, kw_only=True):
    """A decision that the user makes. It passes every gate."""

    plant: str  # the id of a plant or a furnace; to build, of a plant or a site for new plants
    action: Literal["close", "switch", "stay", "build"]  # `stay` holds from the start through the year
    year: Year  # of the decision: a closing furnace's last, or that of the order
    technology: str | None = None  # to switch to or build; to build with none is to build what is announced
    capacity_mt: Annotated[float | None, within(0.001, 100, "To build, Mt a year; by default one unit.")] = None


class LocalLimits(Record, frozen=True, kw_only=True):
    """A limit above zero always lets a year's first order through, however large."""

    share_of_demand: Annotated[Value, within(0, 10, "Of each product, a country orders this much a year.")] = 0.1
    most_mt: Annotated[Value, within(0, 10_000, "And never more than this, Mt a year.")] = 60.0
    site_mt: Size = 16.0  # of each product: a site expands no further, and by one project at a time
    technology_mt: dict[str, Volume] = {}  # for some technologies, the most that a country orders
    young: tuple[str, ...] = ()  # technologies whose orders are limited by region as well
    young_growth: Annotated[float, within(0, 10, "A year's orders, over the capacity that runs there.")] = 0.4
    young_start: Share = 0.01  # of the region's demand: what may be ordered however little runs


class CapacitySwap(Record, frozen=True, kw_only=True):
    """Closures earn credits for their product, and building spends them. A renovation needs none."""

    ratio: SwapRatio = 1.5
    ratios: dict[str, SwapRatio] = {}  # for some technologies, in place of `ratio`
    opening_mt: Annotated[float, within(0, 10_000, "Credits in hand for each product at the start.")] = 0.0


class CompanyFinance(Record, frozen=True, kw_only=True):
    tax_rate: Annotated[Value, within(0, 1, "Of profit after debt service and earlier losses.")] = 0.25
    reserve_usd_t: Annotated[float, within(0, 5000, "USD per tonne of capacity that a company keeps.")] = 40.0
    payout_share: Share = 0.5  # of its cash beyond the reserve, paid as dividends each year
    borrowing_share: Annotated[float, within(0, 10, "Of a project's NPV: what it may borrow for its equity.")] = 1.0
