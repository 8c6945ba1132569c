"""What fitting the base year gave. The log's first line holds it, so no later year or fork fits again."""

from typing import Literal, TypeAlias

import msgspec

from events.inputs.fleet import Record
from events.inputs.technology import Technology

FittedRoute: TypeAlias = Literal["electric_steel", "other_steel", "dri", "other_iron"]


def fitted_route(technology: Technology) -> FittedRoute:
    if technology.product == "steel":
        return "electric_steel" if "eaf" in technology.tags else "other_steel"
    return "dri" if "dri" in technology.tags else "other_iron"


class FittedHabit(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """The log holds it as an array, in this order."""

    origin: str
    destination: str
    share: float  # of the importer's use
    wedge_usd_t: float


class Fit(Record, frozen=True, kw_only=True):
    """Tables are by country. All are empty if the fleet was too small to fit, as the notes then say."""

    year: int
    habits: dict[str, tuple[FittedHabit, ...]] = {}  # by commodity
    adders_usd_t: dict[str, dict[FittedRoute, float]] = {}
    steel_usd_t: dict[str, float] = {}  # delivered: the price at which a country uses its listed demand
    scrap_used_t: dict[str, int] = {}
    scrap_share: dict[str, float] = {}  # of its steel furnaces' charge
    scrap_factor: dict[str, float] = {}  # scrap collected, over what the scenario lists
    notes: tuple[str, ...] = ()
    warm_start: str = ""

    def adder_usd_t(self, country: str, technology: Technology) -> float:
        return self.adders_usd_t.get(country, {}).get(fitted_route(technology), 0.0)
