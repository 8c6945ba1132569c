"""An investor's desk: the agents' own code on a real state, at prices that a test sets instead of a market."""

from collections import defaultdict

import numpy as np

from agents import expansion, new_plants, strategy
from agents.appraisal import Appraisal
from agents.assumptions import Assumptions
from agents.costing import Costing, Plan
from agents.growth import Growth
from agents.knapsack import Knapsack, futures_of
from agents.opening import open_year
from agents.outlook import Outlook
from agents.portfolio import Planner, View
from agents.projects import Valuer
from agents.reach import Reach
from agents.works import works_of
from events.fold import apply, initial_state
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
        self.reach = Reach(self.assumptions, self.state)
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
        costing, running = Costing(assumptions, state.year, prices, prices, carbon_factor), {}
        for f in state.operating():
            if charge := costing.charge(
                f.technology, f.country, self.reach.hot(self.reach.spot(f.plant_id), state.year)
            ):
                running[f.id] = Plan(f.technology, f.country, assumptions.scale(f.capacity_t), self.utilisation, charge)
        expected = defaultdict(lambda: self.utilisation)
        return Outlook(state, assumptions, self.reach, costing, costing, running, expected, defaultdict(float))

    def works(self):
        outlook = self.outlook()
        return [one for plant in self.state.plants.values() for one in works_of(plant, outlook)]

    def view(self, *factors):
        valuer = Valuer(self.outlook(*factors))
        return View(Appraisal(valuer, self.works()), Growth(valuer))

    def worth(self, furnace_id):
        return self.view().appraisal.worth[furnace_id]

    def decide(self):
        """The year's furnace strategy, plant by plant in order of id."""
        year = self.state.year
        events = self.record(e for f in self.state.operating() for e in strategy.follow_plan(f, year))
        appraisal = self.view().appraisal
        return events + self.record(event for one in self.works() for event in strategy.decide(one, appraisal))

    def expand(self):
        growth = self.view().growth
        return self.record(event for group in self.state.groups.values() for event in expansion.expand(group, growth))

    def found(self):
        growth, prospects = self.view().growth, list(self.state.prospects.values())
        events = self.record(event for prospect in prospects for event in new_plants.advance(prospect, growth))
        return events + self.record(new_plants.scout(growth))

    def plan(self):
        rules, state, works = self.scenario.portfolio, self.state, self.works()
        futures = {name: self.view(f.carbon_factor, f.price_factor) for name, f in futures_of(rules).items()}
        planner = Planner(self.view(), futures, Knapsack(rules))
        return self.record(
            event
            for group in state.groups.values()
            for event in planner.plan(group, [one for one in works if state.owner_id(one.furnaces[0]) == group.id])
        )
