"""What agents decide, and the evidence that each decision carries."""

from typing import Literal, TypeAlias

from events.base import Detail, Event
from events.inputs.technology import Product

Gate: TypeAlias = Literal[
    "retiring", "switching", "negative_treasury", "not_allowed", "growth_ban", "capture_lock", "no_hot_metal",
    "no_feedstock", "co2_storage", "no_options", "no_profit", "current_best", "kept_by_draw", "unaffordable",
    "hesitated", "build_limit", "too_early", "portfolio", "losses", "planned", "partner", "mandate_met",
    "local_limit", "young_technology", "site_full", "no_credits", "awaits_project", "idle_losses", "no_prospect",
    "pinned", "site_taken", "outranked",
]  # fmt: skip

GATES: dict[Gate, str] = {
    "retiring": "its retirement is already planned",
    "switching": "its replacement is being built",
    "negative_treasury": "the owner's treasury is below zero",
    "not_allowed": "the technology is not allowed in this country and year",
    "growth_ban": "new capacity is banned here",
    "capture_lock": "a furnace with carbon capture never switches",
    "no_hot_metal": "there is not enough hot metal in reach",
    "no_feedstock": "nobody offers the feedstock",
    "co2_storage": "the country has no CO2 storage left",
    "no_options": "no option is open",
    "no_profit": "no option has a positive NPV",
    "current_best": "the present technology has the best NPV, and no renovation is due",
    "kept_by_draw": "the NPV-weighted draw fell on the present technology",
    "unaffordable": "the treasury cannot pay the equity",
    "hesitated": "the acceptance draw went against it",
    "build_limit": "this year's build limit is used up",
    "too_early": "its NPV has not been positive for long enough",
    "portfolio": "the owner's best portfolio leaves it out",
    "losses": "its accumulated losses exceed what it would cost to build",
    "planned": "it has reached its planned retirement",
    "partner": "the furnace that it feeds, or that feeds it, is leaving",
    "mandate_met": "it pays only with a green premium, and this year's orders already cover the mandate",
    "local_limit": "its country has ordered all that it can build this year",
    "young_technology": "the technology is young, and its region has ordered all that suppliers can deliver this year",
    "site_full": "the site is full, has a furnace that is new or idle, or stands for untracked plants",
    "no_credits": "too little capacity has closed to swap for it",
    "awaits_project": "an announced project is to replace it",
    "idle_losses": "it has lost money for years, and expects to lose less by standing idle",
    "no_prospect": "a restart would not pay",
    "pinned": "the scenario pins this decision",
    "site_taken": "a new plant is already planned at the site",
    "outranked": "other sites came first in this year's draw",
}

Matter: TypeAlias = Literal["strategy", "expansion", "new_plant", "pipeline"]


class Loan(Detail, frozen=True, kw_only=True, cache_hash=True):
    """A loan that is repaid in equal parts, with interest on each year's mean balance."""

    principal_usd: int
    rate: float
    first_year: int
    years: int


class Investment(Detail, frozen=True, kw_only=True):
    technology: str
    product: Product
    capacity_t: int
    start_year: int  # first year of operation
    expiry_year: int  # last year that it pays for
    capex_usd: int
    capex_before_subsidy_usd: int
    equity_usd: int
    cost_of_debt: float
    cost_of_debt_before_subsidy: float
    npv_usd: int  # of this investment alone, before COSA
    utilisation: float  # that the NPV assumes
    subsidies: tuple[str, ...] = ()
    capture_t: int = 0  # CO2 storage needed a year
    credits_t: int = 0  # spent under a capacity swap

    @property
    def loan(self) -> Loan:
        years = self.expiry_year - self.start_year + 1
        debt = self.capex_usd - self.equity_usd
        return Loan(principal_usd=debt, rate=self.cost_of_debt, first_year=self.start_year, years=years)


class Evidence(Detail, frozen=True, kw_only=True):
    """An option's label is its technology; for two furnaces weighed together, `IRON + STEEL`."""

    npv_musd: dict[str, float] = {}  # by option, after COSA
    dropped: dict[Gate, tuple[str, ...]] = {}  # technologies that never reached an NPV
    chosen: str = ""
    cosa_usd: int = 0
    partner_id: str = ""  # the furnace weighed with this one
    selection_draw: float | None = None  # of the NPV-weighted choice
    probability: float | None = None  # of acceptance
    draw: float | None = None  # accepted if below the probability
    refused: Gate | None = None  # what stopped `chosen`, where an expiry then forced another course
    futures_musd: dict[str, float] = {}  # in a portfolio: the NPV of `chosen` in each future
    loss_years: int = 0  # running, in which its revenue did not cover its running and fixed costs
    date_assumed: bool = False  # no source states the expiry that has come
    pinned: bool = False  # the scenario made this decision


NO_EVIDENCE = Evidence()


class BillOfMaterials(Detail, frozen=True, kw_only=True):
    """What an NPV was valued on, per tonne of output in the first year of operation."""

    materials_t: dict[str, float]
    prices_usd_t: dict[str, float]  # of the materials, as expected
    energy: dict[str, float]  # by carrier, in its unit
    reductant: str = ""


class Renovate(Event, frozen=True, kw_only=True):
    furnace_id: str
    investment: Investment
    evidence: Evidence


class ExtendLife(Event, frozen=True, kw_only=True):
    """A pro-rata renovation that carries a furnace from its expiry to the day its successor starts."""

    furnace_id: str
    investment: Investment


class ChangeTechnology(Event, frozen=True, kw_only=True):
    furnace_id: str
    old_technology: str
    investment: Investment
    evidence: Evidence
    bill: BillOfMaterials | None = None


class AddFurnaceGroup(Event, frozen=True, kw_only=True):
    """An expansion is paid from the treasury; a new plant or an announced project brings its own equity."""

    furnace_id: str
    plant_id: str
    matter: Literal["expansion", "new_plant", "pipeline"]
    investment: Investment
    evidence: Evidence
    project_id: str = ""


class PutOffRenovation(Event, frozen=True, kw_only=True):
    """A due furnace is patched up for one more year."""

    furnace_id: str
    reason: Gate
    cost_usd: int
    evidence: Evidence = NO_EVIDENCE


class Mothball(Event, frozen=True, kw_only=True):
    """From next year the furnace stands idle."""

    furnace_id: str
    reason: Gate
    cost_usd: int
    evidence: Evidence = NO_EVIDENCE


class Restart(Event, frozen=True, kw_only=True):
    """The furnace runs again from next year."""

    furnace_id: str
    cost_usd: int
    evidence: Evidence


class Borrow(Event, frozen=True, kw_only=True):
    """The owner borrows the equity that it lacks for the investment just made, and the furnace repays it."""

    furnace_id: str
    loan: Loan


class ListProject(Event, frozen=True, kw_only=True):
    """An announced project enters the pipeline, with its plant if that is new."""

    project_id: str
    plant_id: str
    group_id: str
    name: str
    country: str
    lat: float
    lon: float
    capacities_t: dict[str, int]  # by technology
    start_year: int
    replaces: tuple[str, ...] = ()
    evidence: Evidence = NO_EVIDENCE


class CancelProject(Event, frozen=True, kw_only=True):
    project_id: str
    reason: Gate
    evidence: Evidence = NO_EVIDENCE


class PlanRetirement(Event, frozen=True, kw_only=True):
    """The furnace runs on until its partner's replacement is ready."""

    furnace_id: str
    last_year: int
    evidence: Evidence


class Close(Event, frozen=True, kw_only=True):
    """This year was the furnace's last."""

    furnace_id: str
    reason: Gate
    evidence: Evidence = NO_EVIDENCE
    cost_usd: int = 0


class Decline(Event, frozen=True, kw_only=True):
    """A decision not to act: of a furnace (and its partner), a plant group, a new plant or a project."""

    agent_id: str
    matter: Matter
    gate: Gate
    evidence: Evidence = NO_EVIDENCE


class ConsiderPlant(Event, frozen=True, kw_only=True):
    plant_id: str
    site_id: str
    group_id: str
    name: str
    country: str
    lat: float
    lon: float
    technology: str
    product: Product
    capacity_t: int
    capture_t: int = 0
    evidence: Evidence


class AnnouncePlant(Event, frozen=True, kw_only=True):
    plant_id: str
    evidence: Evidence


class DiscardPlant(Event, frozen=True, kw_only=True):
    plant_id: str
    reason: Gate
    evidence: Evidence = NO_EVIDENCE
