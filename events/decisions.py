"""What agents decide, and the evidence that each decision carries."""

from typing import Literal, TypeAlias

from events.base import Detail, Event
from events.technology import Product

Gate: TypeAlias = Literal[
    "retiring", "switching", "negative_treasury", "not_allowed", "growth_ban", "capture_lock", "no_hot_metal",
    "no_feedstock", "co2_storage", "no_options", "no_profit", "current_best", "kept_by_draw", "unaffordable",
    "hesitated", "build_limit", "too_early", "portfolio", "losses", "planned", "partner", "mandate_met",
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
}

Matter: TypeAlias = Literal["strategy", "expansion", "new_plant"]


class Loan(Detail, frozen=True, kw_only=True):
    """Repaid in equal parts, with interest on each year's mean balance."""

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


class AddFurnaceGroup(Event, frozen=True, kw_only=True):
    """An expansion is paid from the treasury; a new plant's equity comes from outside investors."""

    furnace_id: str
    plant_id: str
    matter: Literal["expansion", "new_plant"]
    investment: Investment
    evidence: Evidence


class PlanRetirement(Event, frozen=True, kw_only=True):
    """The furnace runs on until its partner's replacement is ready."""

    furnace_id: str
    last_year: int
    evidence: Evidence


class Close(Event, frozen=True, kw_only=True):
    """This year was the furnace's last."""

    furnace_id: str
    reason: Gate
    evidence: Evidence = Evidence()


class Decline(Event, frozen=True, kw_only=True):
    """A decision not to act: of a furnace (and its partner), a plant group or a new plant."""

    agent_id: str
    matter: Matter
    gate: Gate
    evidence: Evidence = Evidence()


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
    evidence: Evidence = Evidence()
