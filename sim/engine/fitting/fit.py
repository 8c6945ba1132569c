"""The terms under which the market gives the base year: adders on routes, wedges on lanes, and reference prices.

Trade is held at the observed figures throughout. The first solves also hold electric steel and DRI, and their duals,
shifted to the anchored prices, are the adders. The last holds no route, and its prices give the wedges:

    wedge = the importer's price - (the exporter's price at the works + freight + duties + quota rents), in USD/t
    share = the lane's tonnes / the importer's use
"""

import math
from collections.abc import Iterator
from typing import get_args

import numpy as np
from msgspec.structs import replace

from agents.economics.assumptions.assumptions import MT, Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.finance import Array
from agents.opening import open_year
from events.errors import InputError
from events.fold import apply
from events.inputs.fit import Fit, FittedHabit, FittedRoute, fitted_route
from events.inputs.fleet import Fleet
from events.inputs.market_rules import Traded
from events.inputs.scenario import Scenario
from events.state import State
from markets import case
from markets.arrays import sums
from markets.clearing import Auction
from markets.prepared.geography import distance_km
from markets.prepared.tariffs import Cap, mean_embedded
from sim.engine.fitting.adders import Adders
from sim.engine.fitting.figures import Figures, figures_of
from sim.engine.market.cases import LastYear, build_case
from sim.engine.market.curves import with_curves
from sim.engine.market.freight import FreightRates
from sim.engine.market.offers import Offers
from sim.inputs.fleet.sources import load_fleet, single_stand_in
from sim.inputs.scenario.base_year import as_it_was, has_own_figures
from sim.inputs.scenario.references import listed

_HOLDING = case.HabitCurve(scale=20_000.0, no_habit=3000.0)  # a lane leaves its habit only for 1,000 USD/t
_ANY_PRICE = 5000.0
_LEAST_COVERED = 0.5  # of the observed output: a fleet that can make less is not the world's
_OFF = 0.02, 0.1  # a share and Mt: a figure further off than both is reported


def fit_base_year(scenario: Scenario, fleet: Fleet) -> Fit | None:
    """The base year's fit; none for a scenario that fits no year."""
    if not scenario.is_fitted or (base := scenario.base_year) is None:
        return None
    if fleet.kind == "stand-in" and (times := scenario.fleet.stand_in_multiple) > 1:
        fit = fit_base_year(single := single_stand_in(scenario), load_fleet(single))
        return fit and replace(fit, scrap_used_t={country: times * t for country, t in fit.scrap_used_t.items()})
    try:
        state, assumptions = _opened(_world_of(scenario, base.year), fleet)
    except InputError as error:
        fix = "Name a scenario with these countries and technologies, or set it to '' to fit this one."
        raise InputError(
            f"scenario '{scenario.name}', base_year.scenario: '{base.scenario}' does not suit it ({error}) {fix}"
        ) from None
    hot_radius, freight = HotRadius(assumptions, state, distance_km), FreightRates(assumptions)
    available = _available_mt(state, assumptions, hot_radius)
    figures = figures_of(state.scenario, base, available)
    if lacking := figures.beyond_capacity:
        worst = max(lacking, key=lacking.__getitem__)
        text = f"the fleet cannot make the {base.year} output of {listed(lacking)}; "
        text += f"{worst} lacks {lacking[worst]:,.1f} Mt."
        if has_own_figures(scenario):
            raise InputError(f"scenario '{scenario.name}', base_year.statistics: {text} Lower it, or add plants.")
        if figures.steel.sum() < _LEAST_COVERED * (figures.steel.sum() + sum(lacking.values())):
            return Fit(
                year=base.year,
                notes=(f"The base year is not fitted, as {text} Trade follows cost alone, and scrap has no ceiling.",),
            )
        figures.notes.append(f"base_year: {text} That much is taken as imported.")
    plain = build_case(state, assumptions, hot_radius, freight, LastYear({}, None, ""))
    return _Fitting(state, assumptions, plain, figures).fit(available, scenario)


def _world_of(scenario: Scenario, year: int) -> Scenario:
    """The base year alone, as it was. Technologies that the user has added keep their own recipes."""
    was = as_it_was(scenario)
    return replace(
        was,
        start_year=year,
        end_year=year,
        technologies=scenario.technologies | was.technologies,
        commodities=scenario.commodities | was.commodities,
        energy=scenario.energy | was.energy,
        blocs={name: x for name, x in scenario.blocs.items() if was.countries.keys() >= set(x)} | was.blocs,
        demand_mt=scenario.demand_mt
        if has_own_figures(scenario) and scenario.countries == was.countries
        else was.demand_mt,
        transport=replace(
            was.transport, mode="country_pairs", freight=scenario.transport.freight | was.transport.freight
        ),
        scrap_quality=None,
    )


def _opened(world: Scenario, fleet: Fleet) -> tuple[State, Assumptions]:
    year = world.start_year
    plants = [
        replace(plant, furnaces=tuple(f for f in plant.furnaces if f.start_year <= year <= (f.last_year or year)))
        for plant in fleet.plants
        if plant.country in world.countries
    ]
    state, assumptions = State(world, replace(fleet, plants=tuple(plants)), year - 1), Assumptions(world)
    for event in open_year(state, assumptions):
        apply(state, event)
    return state, assumptions


def _available_mt(state: State, assumptions: Assumptions, hot_radius: HotRadius) -> dict[FittedRoute, Array]:
    """What each country's routes can make, as far as their hot metal lets them."""
    available = {route: np.zeros(len(assumptions.calendar.countries)) for route in get_args(FittedRoute)}
    for furnace in state.operating():
        route, cell = assumptions.routes[furnace.technology], assumptions.calendar.cell(furnace.country, state.year)
        fed = min(hot_radius.around(furnace.plant_id, state.year).cover(route), 1.0)
        available[fitted_route(route.technology)][cell[0]] += (
            furnace.capacity_t / MT * assumptions.availability[cell] * fed
        )
    return available


class _Fitting:
    def __init__(self, state: State, assumptions: Assumptions, plain: case.Case, figures: Figures) -> None:
        self.state, self.assumptions, self.figures = state, assumptions, figures
        self.countries, scenario = assumptions.calendar.countries, state.scenario
        self.names: dict[Traded, str] = {"steel": scenario.steel, "scrap": next(iter(scenario.scraps), "")}
        use = dict(zip(self.countries, (figures.use * MT).tolist(), strict=True))
        self.plain = replace(plain, demand=tuple(replace(x, quantity=use[x.country]) for x in plain.demand))
        elastic = scenario.price_response and scenario.price_response.scrap_elasticity
        factors = figures.scrap_factor if elastic else np.maximum(1.1 * figures.scrap_factor, 1.0)
        self.terms = Fit(year=state.year, scrap_factor=self._table(factors, 4))

    def fit(self, available: dict[FittedRoute, Array], own: Scenario) -> Fit:
        adders = Adders(self.assumptions, self.figures, available)
        adders.anchor(self._solve(adders, adders.targets)[1])
        self._rescale_scrap(*self._solve(adders, adders.targets))
        adders.settle(self._solve(adders, adders.targets)[1])
        held, auction = self._solve(adders, ())
        made, scrap, charge = self._tonnes(auction)
        asked, delivered = self._prices(held, auction, made)
        used: dict[Traded, Array] = {"steel": self.figures.use * MT, "scrap": scrap}
        habits = {
            self.names[goods]: tuple(self._habits(flows * MT, used[goods], delivered[goods] - asked[goods]))
            for goods, flows in self.figures.trade.items()
        }
        return replace(
            self.terms,
            habits=habits,
            steel_usd_t=self._table(delivered["steel"], 2),
            scrap_used_t={country: round(t) for country, t in self._table(scrap, 0).items() if t},
            scrap_share=self._table(np.ceil(1e4 * scrap / np.maximum(charge, 1.0)).clip(0, 1e4) / 1e4, 4),
            notes=(*self.figures.notes, *self._misses(made, own)),
        )

    def _solve(self, adders: Adders, targets: tuple[case.OutputTarget, ...]) -> tuple[case.Case, Auction]:
        self.state.fit = self.terms = replace(self.terms, adders_usd_t=adders.table())
        lanes = tuple(
            case.Habit(
                origin=self.countries[a], destination=self.countries[b], commodity=self.names[goods], t=flows[a, b] * MT
            )
            for goods, flows in self.figures.trade.items()
            for a, b in np.argwhere(flows).tolist()
        )
        offers = Offers(self.state, self.assumptions, LastYear({}, None, ""))
        held = replace(
            with_curves(offers.made_in(self.plain), self.state, self.assumptions, {}),
            habit_curves={self.names[goods]: _HOLDING for goods in self.figures.trade},
            habits=lanes,
            output_targets=targets,
            penalties=case.Penalties(unmet_demand=_ANY_PRICE),
        )
        auction = Auction(held, "hubs", self.terms.warm_start)
        self.terms = replace(self.terms, warm_start=auction.warm_start)
        return held, auction

    def _rescale_scrap(self, held: case.Case, auction: Auction) -> None:
        """Scale the supply of scrap, so that what was collected comes forward at the price paid, not the listed one."""
        base = self.state.scenario.base_year
        assert base is not None
        factors, most = dict(self.terms.scrap_factor), base.fitting.most_repriced
        for supplier in held.suppliers:
            price = auction.price_of(supplier)
            if supplier.elasticity and supplier.commodity == self.names["scrap"] and price is not None:
                paid = price / supplier.cost
                rise = min(max(paid, 1 / most), most) ** supplier.elasticity
                factors[supplier.country] = round(self.terms.scrap_factor[supplier.country] / rise, 4)
        self.terms = replace(self.terms, scrap_factor=factors)

    def _tonnes(self, auction: Auction) -> Array:
        """By country: steel made, scrap charged, and the whole charge of steel furnaces."""
        scenario, flows, sites = self.state.scenario, auction.ledger.flows, auction.market.sites
        is_steelworks, is_feed = np.zeros(flows.nodes, bool), np.zeros((flows.nodes, len(sites.column)), bool)
        for number, furnace in enumerate(auction.market.case.furnaces):
            if (technology := scenario.technologies[furnace.process]).product == "steel":
                is_steelworks[number] = is_feed[number, [sites.column[name] for name in technology.feeds]] = True
        sold, charged = is_steelworks[flows.source], is_feed[flows.target, flows.commodity]
        parts = (
            (sold, flows.origin),
            (charged & flows.carries(scenario.scraps), flows.destination),
            (charged, flows.destination),
        )
        return np.array([sums(place[counted], flows.t[counted], len(self.countries)) for counted, place in parts])

    def _prices(
        self, held: case.Case, auction: Auction, made: Array
    ) -> tuple[dict[Traded, Array], dict[Traded, Array]]:
        """What a tonne costs at the end of each lane, and each country's price: its lanes' mean, if it makes none."""
        assert auction.prices is not None
        terms, prices, asked, delivered = auction.market.terms, auction.prices, {}, {}
        for goods, flows in self.figures.trade.items():
            name = self.names[goods]
            here = np.array([prices.delivered.get(name, {}).get(country, _ANY_PRICE) for country in self.countries])
            at_works = here - terms.freight[name].diagonal()
            sound = (made > 1 if goods == "steel" else at_works > 0) & (
                at_works < self.assumptions.scenario.market.price_ceiling_usd_t
            )
            at_works = np.where(sound, at_works, np.median(at_works[sound]) if sound.any() else _ANY_PRICE)
            mean_co2 = mean_embedded(held, auction.market.recipe_book.makers(name), terms.position)[:, None]
            charge = terms.border_charge(name, mean_co2)
            asked[goods] = at_works[:, None] + terms.freight[name] + terms.tariff[name] + charge
            for cap in {cap.name: cap for cap in terms.caps if name in cap.commodities}.values():
                asked[goods] += cap.routes * _rent(cap, flows * MT, prices.rents.quotas[cap.name])
            bought = flows.sum(axis=0)
            mean = np.divide((flows * asked[goods]).sum(axis=0), bought, out=at_works.copy(), where=bought > 0)
            delivered[goods] = np.where(sound, here, mean)
        return asked, delivered

    def _habits(self, flows: Array, used: Array, wedges: Array) -> Iterator[FittedHabit]:
        for a, b in np.argwhere(flows * (used > 1)).tolist():
            share = float(f"{flows[a, b] / used[b]:.6g}")
            yield FittedHabit(self.countries[a], self.countries[b], share, round(float(wedges[a, b]), 2))

    def _misses(self, made: Array, own: Scenario) -> Iterator[str]:
        def off(found: Array, wanted: Array) -> list[str]:
            apart = abs(found - wanted) > np.maximum(_OFF[0] * wanted, _OFF[1])
            return [country for country, far in zip(self.countries, apart, strict=True) if far]

        year = self.state.year
        if missed := off(made / MT, self.figures.steel):
            yield f"base_year: the market cannot give the {year} output of {listed(missed)}. Check their raw materials."
        if missed := off(self.assumptions.demand_t[:, 0] / MT, self.figures.use):
            yield f"base_year: in {listed(missed)}, demand_mt is not output plus net imports, so {year} will not match."
        if added := own.countries.keys() - set(self.countries):
            yield f"base_year: {listed(added)} did not take part in the fit, and trade with no habits."

    def _table(self, values: Array, digits: int) -> dict[str, float]:
        return dict(zip(self.countries, values.round(digits).tolist(), strict=True))


def _rent(cap: Cap, flows_t: Array, dual: float) -> float:
    """A quota's rent. Held lanes hide it: where they fill the quota, all that is known is the duty beyond it."""
    if math.isfinite(cap.excess_duty):
        return cap.excess_duty * float(flows_t[cap.routes].sum() > cap.limit)
    return dual if dual < _HOLDING.scale * 0.04 else 0.0
