"""An investor's desk: the agents' own code on a real state, at prices that a test sets instead of a market."""

from collections import defaultdict

import numpy as np

from agents.budgeting.knapsack import Knapsack, futures_of
from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.choices.appraisal import Appraisal
from agents.economics.choices.growth import GrowthOptions
from agents.economics.choices.lines import lines_of
from agents.economics.choices.portfolio import Planner, Valuations
from agents.economics.costs.margins import MarginForecast
from agents.economics.costs.operating_points import OperatingPoint
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import Valuer
from agents.industry import Industry
from agents.opening import open_year
from events.fold import apply, initial_state
from events.outcomes import SitePassedOver
from markets.prepared.geography import distance_km
from tests.worlds import START, header

PRICES = {"ore": 100, "scrap": 300, "pig_iron": 320, "hbi": 320, "steel": 450}
RICH = 10**11
EXPIRING = START - 19
"""The start year of a furnace whose twenty years end with the first."""


def annuity(first, last, rate=0.1):
    return sum((1 + rate) ** -year for year in range(first, last + 1))


def plain_npv(margins, capex, lag, years=20, equity_share=0.2, cost_of_debt=0.05, cost_of_equity=0.1):
    """The scalar twin of `finance.npv`. `margins` is by years from now, or one number for all."""
    value, owed = -capex * equity_share, capex * (1 - equity_share)
    instalment = owed / years
    for ahead in range(lag, lag + years):
        margin = margins if np.isscalar(margins) else margins[ahead]
        interest = cost_of_debt * (owed + owed - instalment) / 2
        value += (margin - instalment - interest) / (1 + cost_of_equity) ** ahead
        owed -= instalment
    return value


class Desk:
    """Every furnace runs at `utilisation`, and prices are the same in all countries and years."""

    def __init__(self, scenario, *plants, treasury=RICH, utilisation=1.0, **prices):
        self.scenario, self.utilisation, self.prices = scenario, utilisation, PRICES | prices
        self.assumptions = Assumptions(scenario)
        self.state = initial_state(header(scenario, plants))
        self.hot_radius = HotRadius(self.assumptions, self.state, distance_km)
        self.next_year()
        if treasury is not None:
            self.state.treasuries_usd.update(dict.fromkeys(self.state.groups, treasury))

    def record(self, events):
        recorded = []
        for event in events:
            apply(self.state, event)
            recorded.append(event)
        return recorded

    def next_year(self, **prices):
        self.prices |= prices
        self.record(open_year(self.state, self.assumptions))
        return self

    def outlook(self, carbon_factor=1.0, price_factor=1.0):
        assumptions, state, calendar = self.assumptions, self.state, self.assumptions.calendar
        prices = {}
        for name, commodity in self.scenario.commodities.items():
            prices[name] = np.full(
                (len(calendar.countries), calendar.horizon), self.prices[assumptions.cold(name)], float
            )
            prices[name][:, 1:] *= price_factor if commodity.product else 1
        forecast, running = MarginForecast(assumptions, state.year, prices, prices, carbon_factor), {}
        for f in state.operating():
            if charge := forecast.charge(
                f.technology, f.country, self.hot_radius.hot(self.hot_radius.location(f.plant_id), state.year)
            ):
                running[f.id] = OperatingPoint(
                    f.technology, f.country, assumptions.scale(f.capacity_t), self.utilisation, charge
                )
        expected = defaultdict(lambda: self.utilisation)
        return Outlook(state, assumptions, self.hot_radius, forecast, forecast, running, expected, defaultdict(float))

    def lines(self):
        outlook = self.outlook()
        return [one for plant in self.state.plants.values() for one in lines_of(plant, outlook)]

    def view(self, *factors):
        valuer = Valuer(self.outlook(*factors))
        return Valuations(Appraisal(valuer, self.lines()), GrowthOptions(valuer))

    def valuation(self, furnace_id):
        return self.view().appraisal.valuation[furnace_id]

    def industry(self):
        return Industry(self.state)

    def decide(self):
        """The year's furnace strategy, plant by plant in order of id."""
        industry, outlook = self.industry(), self.outlook()
        events = self.record(event for agent in industry.furnace_groups for event in agent.follow_plan(outlook))
        appraisal = self.view().appraisal
        turns = [(industry.plant(line.furnaces[0].plant_id), line) for line in self.lines()]
        return events + self.record(event for plant, line in turns for event in plant.decide(line, appraisal))

    def expand(self):
        growth, industry = self.view().growth, self.industry()
        return self.record(event for group in by_id(industry.plant_groups) for event in group.expand(growth))

    def found(self):
        growth, industry = self.view().growth, self.industry()
        turns = [(industry.country_group(industry.plant(name).owner_id), name) for name in self.state.prospects]
        events = self.record(event for group, name in turns for event in group.advance_prospect(name, growth))
        scouted = self.record(industry.indi.scout(growth))
        return events + [event for event in scouted if not isinstance(event, SitePassedOver)]

    def plan(self):
        rules, industry, outlook = self.scenario.portfolio, self.industry(), self.outlook()
        lines = {plant.id: plant.lines(outlook) for plant in industry.plants}
        futures = {name: self.view(f.carbon_factor, f.price_factor) for name, f in futures_of(rules).items()}
        planner = Planner(self.view(), futures, Knapsack(rules))
        groups = by_id(industry.plant_groups)
        return self.record(event for group in groups for event in group.plan_portfolio(lines, planner))


def by_id(agents):
    return agents.sort("id", ascending=True)
