"""Merges a tracker plant's lots into furnace groups with definite years, and notes what that assumed."""

import math
from collections import defaultdict
from collections.abc import Sequence

from events.inputs.fleet_rules import FurnaceRow
from events.inputs.scenario import Scenario
from sim.inputs.fleet import ages
from sim.inputs.fleet.assumed_routes import HOT_METAL, is_hydrogen_trial
from sim.inputs.fleet.plants import Listed, check_country, check_row
from sim.inputs.fleet.routes import ASSUMED, Route, RouteMap
from sim.inputs.fleet.tracker_capacity import Lot, Status
from sim.inputs.fleet.tracker_sites import Site

_OPEN_STEEL = "Open-hearth, other or unstated steel route, taken as converters up to the spare hot metal, else electric"
_OPEN_IRON = "Unstated iron route, taken as blast furnaces unless the equipment is direct reduction alone"
_OTHER_IRON = "Other iron route, taken as fleet.routes.other_iron"
_NO_REDUCTANT = "Direct reduction with no reductant stated, taken as fleet.routes.direct_reduction"
_TRIAL = "Operating direct reduction marked as using hydrogen, mostly trials, taken as fleet.routes.gas_reduction"
_NO_HOT_METAL = "Converters with no hot metal on site, which run only if a neighbour has some"
_NO_START = "Start year unknown, spread over one lifetime"
_LATE_START = "Operating with a start after the first year, taken to run from the first year"
_NO_COMPLETION = "Under construction with an unknown or overdue start, spread over one construction time"
_NO_END = "Pre-retirement with no date, left to its owner's decisions (see fleet.undated_retirement_years)"
_SPREAD_END = "Pre-retirement with no date, closed within fleet.undated_retirement_years"
_OVERDUE_END = "Operating past its retirement date, closed after the first year"
_NO_OWNER = "No real parent or owner named, so each stands alone"


class Grouping:
    """One furnace group for each technology, status and last year of a plant."""

    def __init__(self, scenario: Scenario, *, dated: bool = False) -> None:
        """`dated` lots have true last years, and those that start in different years ahead stay apart."""
        self._dated = dated
        self._scenario = scenario
        self._routes = RouteMap(scenario)
        self._assumed: dict[str, list[tuple[str, float]]] = defaultdict(list)

    def note_routes(self, site: Site, lots: Sequence[Lot]) -> None:
        """Record the lots whose route is a guess, before it is made."""
        guesses = {
            Route.OTHER_IRON: _OTHER_IRON,
            Route.DIRECT_REDUCTION: _NO_REDUCTANT,
            Route.UNSTATED_IRON: _OPEN_IRON,
        }
        for lot in lots:
            if lot.route in guesses or lot.route in ASSUMED:
                self._note(guesses.get(lot.route, _OPEN_STEEL), site, lot)
            elif is_hydrogen_trial(lot):
                self._note(_TRIAL, site, lot)

    def rows(self, site: Site, lots: Sequence[Lot], where: str) -> list[Listed]:
        check_country(self._scenario, site.country, where)
        has_hot_metal = any(lot.route in HOT_METAL for lot in lots)
        groups: dict[tuple[str, Status, int | None, int | None], list[Lot]] = defaultdict(list)
        for lot in lots:
            technology, ahead = self._routes.technology(lot.route, site.country), lot.status is Status.CONSTRUCTION
            start = lot.start_year if self._dated and ahead else None
            groups[technology, lot.status, self._last_year(site, lot), start].append(lot)
            if lot.route is Route.BASIC_OXYGEN and not has_hot_metal:
                self._note(_NO_HOT_METAL, site, lot)
            if not site.owner:
                self._note(_NO_OWNER, site, lot)
        listed = [Listed(self._row(site, key[0], key[2], group), where) for key, group in groups.items()]
        check_row(self._scenario, listed[0])
        return listed

    def notes(self) -> list[str]:
        return [
            f"{assumption}: {math.fsum(kt for _, kt in cases) / 1000:,.1f} Mt at {_plants(len(dict(cases)))}."
            for assumption, cases in sorted(self._assumed.items())
        ]

    def _note(self, assumption: str, site: Site, lot: Lot) -> None:
        self._assumed[assumption].append((site.id, lot.kt))

    def _row(self, site: Site, technology: str, last_year: int | None, lots: Sequence[Lot]) -> FurnaceRow:
        starts = [self._start_year(site, lot) for lot in lots]
        # A furnace that is being built has no relining, and one that is planned counts as done in the first year.
        campaigns = [
            max(start, min(lot.relined_year or start, self._scenario.start_year))
            for lot, start in zip(lots, starts, strict=True)
        ]
        start, campaign = _mean_year(starts, lots), _mean_year(campaigns, lots)
        return FurnaceRow(
            plant_id=site.id,
            plant=site.name,
            owner=site.owner,
            country=site.country,
            lat=site.lat,
            lon=site.lon,
            technology=technology,
            capacity_mt=math.fsum(lot.kt for lot in lots) / 1000,
            start_year=start,
            renovated_year=campaign if campaign > start else None,
            last_year=last_year,
            basis="tracker",
            stage="retiring" if lots[0].status is Status.RETIRING else "firm",
            dates="stated" if all(lot.start_year for lot in lots) else "assumed",
        )

    def _start_year(self, site: Site, lot: Lot) -> int:
        first_year = self._scenario.start_year
        if lot.status is Status.CONSTRUCTION:
            if lot.start_year and lot.start_year > first_year:
                return lot.start_year
            self._note(_NO_COMPLETION, site, lot)
            return ages.future_start(self._scenario, site.id)
        if lot.start_year is None:
            self._note(_NO_START, site, lot)
            return min(ages.past_start(self._scenario, site.id), lot.relined_year or first_year)
        if lot.start_year > first_year:
            self._note(_LATE_START, site, lot)
        return min(lot.start_year, first_year)

    def _last_year(self, site: Site, lot: Lot) -> int | None:
        if self._dated:
            return lot.retired_year
        if lot.status is Status.CONSTRUCTION:
            return None
        # A retirement no later than the start belongs to an earlier life of the plant.
        if lot.retired_year and lot.retired_year > (lot.start_year or 0):
            if lot.retired_year < self._scenario.start_year:
                self._note(_OVERDUE_END, site, lot)
            return max(lot.retired_year, self._scenario.start_year)
        if lot.status is Status.OPERATING:
            return None
        last_year = ages.retirement(self._scenario, site.id)
        self._note(_SPREAD_END if last_year else _NO_END, site, lot)
        return last_year


def _mean_year(years: Sequence[int], lots: Sequence[Lot]) -> int:
    total = math.fsum(year * lot.kt for year, lot in zip(years, lots, strict=True))
    return round(total / math.fsum(lot.kt for lot in lots))


def _plants(count: int) -> str:
    return f"{count:,} plant{'s' * (count != 1)}"
