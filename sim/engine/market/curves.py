"""A year's habits, elasticities, limits on scrap and fuel, and mandates, in the market's terms."""

from collections import Counter
from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.costs.rents import Certificates
from events.inputs.fit import Fit
from events.inputs.values import in_year
from events.outcomes import FurnaceOperated
from events.state import State
from markets import case

_NO_FIT = Fit(year=0)


def with_curves(
    plain: case.Case, state: State, assumptions: Assumptions, last: Mapping[str, FurnaceOperated]
) -> case.Case:
    """The case with each of these sections that the scenario turns on. `last` is the year before."""
    scenario, fit = state.scenario, state.fitted or _NO_FIT
    levers = {
        "suppliers": tuple(_responsive_supply(plain, assumptions, fit)),
        "demand": tuple(_responsive_demand(plain, assumptions, fit)),
        "scrap_ceilings": tuple(_scrap_ceilings(assumptions, state.year, fit)),
        "fuel_supplies": tuple(fuel_supplies(assumptions, state.year)),
        "mandates": tuple(_mandates(plain, assumptions, state.year)),
    }
    if (rules := scenario.buying_habits) and fit.habits:
        curve = case.HabitCurve(scale=rules.scale_usd_t, no_habit=rules.no_habit_usd_t)
        habits = tuple(_habits(plain, state, last, fit))
        plain = replace(plain, habit_curves=dict.fromkeys(fit.habits, curve), habits=habits)
    return replace(plain, **levers)


def _habits(plain: case.Case, state: State, last: Mapping[str, FurnaceOperated], fit: Fit) -> Iterator[case.Habit]:
    """Each lane's habit: a share of this year's demand; for scrap, of last year's use."""
    countries = state.scenario.countries
    for commodity, habits in fit.habits.items():
        used = Counter[str]()
        if commodity == state.scenario.steel:
            used.update({demand.country: round(demand.quantity) for demand in plain.demand})
        elif not last:
            used.update(fit.scrap_used_t)
        for books in last.values():
            if commodity in books.inputs:
                used[state.furnaces[books.furnace_id].country] += books.inputs[commodity].t
        for x in habits:
            if (t := x.share * used[x.destination]) >= 1 and x.origin in countries and x.destination in countries:
                yield case.Habit(
                    origin=x.origin, destination=x.destination, commodity=commodity, t=t, wedge=x.wedge_usd_t
                )


def _responsive_supply(plain: case.Case, assumptions: Assumptions, fit: Fit) -> Iterator[case.Supplier]:
    rules, scraps = assumptions.scenario.price_response, assumptions.scenario.scraps
    for supplier in plain.suppliers:
        if supplier.commodity in scraps:
            supplier = replace(supplier, capacity=supplier.capacity * fit.scrap_factor.get(supplier.country, 1.0))
            if rules:
                supplier = replace(supplier, elasticity=rules.scrap_elasticity, most=rules.most_scrap)
        yield supplier


def _responsive_demand(plain: case.Case, assumptions: Assumptions, fit: Fit) -> Iterator[case.Demand]:
    """With no base year, the price about which demand turns is steel's reference price."""
    scenario = assumptions.scenario
    rules, listed = scenario.price_response, scenario.commodities[scenario.steel].reference_price_usd_t
    for demand in plain.demand:
        price = listed if fit is _NO_FIT else fit.steel_usd_t.get(demand.country)
        yield replace(demand, elasticity=rules.demand_elasticity, price=price) if rules and price else demand


def _scrap_ceilings(assumptions: Assumptions, year: int, fit: Fit) -> Iterator[case.ScrapCeiling]:
    scenario = assumptions.scenario
    if (rules := scenario.scrap_quality) is None or not scenario.scraps or (scenario.is_fitted and not fit.scrap_share):
        return
    steel = tuple(name for name, technology in scenario.technologies.items() if technology.product == "steel")
    for country, flat in assumptions.calendar.by_country(assumptions.flat_share, year).items():
        share = round(max(1 - flat * (1 - in_year(rules.scrap_in_flat, year)), fit.scrap_share.get(country, 0.0)), 4)
        if share < 1:
            yield case.ScrapCeiling(country=country, commodities=scenario.scraps, processes=steel, share=share)


def fuel_supplies(assumptions: Assumptions, year: int) -> Iterator[case.FuelSupply]:
    for carrier, limited in assumptions.fuel_limits.items():
        elasticity = assumptions.scenario.fuel_supply[carrier].elasticity
        for country in limited.countries:
            cell = assumptions.calendar.cell(country, year)
            quantity, price = float(limited.available[cell]), float(limited.price_usd[cell])
            yield case.FuelSupply(
                carrier=carrier, country=country, quantity=quantity, price=price, elasticity=elasticity * (price > 0)
            )


def _mandates(plain: case.Case, assumptions: Assumptions, year: int) -> Iterator[case.Mandate]:
    """A furnace qualifies on the emissions that a border charge would count: last year's, or its recipe's."""
    for name, mandate in assumptions.scenario.mandates.items():
        if mandate.holds_in(year):
            earned = Certificates(mandate, assumptions).earned
            yield case.Mandate(
                name=name,
                countries=assumptions.calendar.places.select(mandate.places),
                commodity=assumptions.scenario.steel,
                share=in_year(mandate.share, year),
                buy_out=in_year(mandate.buy_out_usd_t, year),
                certificates={f.id: n for f in plain.furnaces if (n := earned(f.process, f.country, f.embedded, year))},
            )
