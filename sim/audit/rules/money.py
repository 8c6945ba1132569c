"""Rules on dollars: books follow from amounts and prices, and treasuries from books."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from events.decisions import AddFurnaceGroup, Borrow, Close, Mothball, PutOffRenovation, Restart
from events.inputs.values import select_names
from events.outcomes import AccountsClosed, DebtServiced, EnergyBilled, FurnaceRegistered, GroupFounded, PricesSet
from sim.audit.rules.year import HALF, ROUNDING_T, Investing, Worked, Year, above, unequal

_BILL_SLACK_USD = 10_000


def books_are_amounts_times_prices(year: Year) -> Iterator[str]:
    """The rule covers revenue, fixed cost, carbon, storage, debt service and unsubsidised energy."""
    scenario, (prices,) = year.scenario, year.each(PricesSet)
    boundary, subsidised = set(scenario.carbon.all_boundaries()[scenario.carbon.boundary]), _energy_subsidised(year)
    for x in year.worked:
        books, name, iso3 = x.books, x.furnace.id, x.furnace.country
        revenue = sum([t * _price(year, prices, made, x) for made, t in books.outputs_t.items()])
        revenue += books.green_usd + books.quality_usd
        yield from unequal(f"the revenue of {name}", books.revenue_usd, revenue, HALF)
        fixed = year.value(x.technology.fixed_opex_usd_t, iso3) * year.value(scenario.finance.fixed_opex_factor, iso3)
        yield from unequal(f"the fixed cost of {name}", books.fixed_usd, fixed * x.furnace.capacity_t, HALF)
        paid = year.value(scenario.carbon.price_usd_t, iso3) * (1 - year.value(scenario.carbon.free_allocation, iso3))
        counted = sum([t for n, t in enumerate((books.scope1_t, books.scope2_t, books.scope3_t), 1) if n in boundary])
        slack = HALF * (1 + paid * len(boundary))
        yield from unequal(f"the carbon cost of {name}", books.carbon_usd, counted * paid, slack)
        storing = year.value(scenario.co2_storage.cost_usd_t, iso3) * (1 - x.technology.used_share)
        slack = HALF * (1 + storing)
        yield from unequal(f"the storage cost of {name}", books.storage_usd, books.captured_t * storing, slack)
        if (x.furnace.technology, iso3) not in subsidised:
            yield from _energy_cost(year, x)
    yield from _debts(year)


def buyers_pay_what_sellers_book(year: Year) -> Iterator[str]:
    """Sellers' iron revenue equals buyers' iron cost less freight and duties."""
    commodities, (prices,) = year.scenario.commodities, year.each(PricesSet)
    supplied = {supply.commodity for supply in year.scenario.supply.values()}  # sellers outside the log
    iron = {name for name, x in commodities.items() if x.product == "iron" and name not in supplied}
    booked = paid = slack = 0.0
    for x in year.worked:
        for name in iron.intersection(x.books.outputs_t):
            price = _price(year, prices, name, x)
            booked += x.books.outputs_t[name] * price
            slack += ROUNDING_T * abs(price)
        for name in iron.intersection(x.books.inputs):
            purchase = x.books.inputs[name]
            paid += purchase.paid_usd - purchase.freight_usd - purchase.duty_usd
            slack += 3 * HALF
    yield from unequal("what buyers paid for iron, less freight and duties,", paid, booked, slack)


def treasuries_move_by_results_less_equity(year: Year) -> Iterator[str]:
    state, due = year.state, Counter(year.opening.treasuries_usd)
    for founded in year.each(GroupFounded):
        due[founded.group_id] += founded.treasury_usd
    due.update(_profits(year))
    for event in year.events:
        if isinstance(event, Investing):
            new, share = event.investment, year.scenario.finance.equity_share
            yield from unequal(f"the equity in {event.furnace_id}", new.equity_usd, share * new.capex_usd, 2 * HALF)
            if not isinstance(event, AddFurnaceGroup) or event.matter == "expansion":
                due[state.owner_id(state.furnaces[event.furnace_id])] -= new.equity_usd
    for loan in year.each(Borrow):
        due[state.owner_id(state.furnaces[loan.furnace_id])] += loan.loan.principal_usd
    for accounts in year.each(AccountsClosed):
        due[accounts.group_id] -= accounts.tax_usd + accounts.dividend_usd
    for owner, treasury in state.treasuries_usd.items():
        yield from unequal(f"the treasury of {owner}", treasury, due[owner], 0)


def tax_dividends_and_loans_follow_the_rules(year: Year) -> Iterator[str]:
    state, rules = year.state, year.scenario.company_finance
    for before, event in pairwise(year.events):
        if isinstance(event, Borrow):
            equity = 0
            if rules and isinstance(before, Investing) and before.furnace_id == event.furnace_id:
                equity = before.investment.equity_usd
            yield from above(f"the loan for the equity of {event.furnace_id}", event.loan.principal_usd, equity, 0)
    if rules is None:
        yield from (f"{x.group_id} pays tax or dividends, which the scenario lacks" for x in year.each(AccountsClosed))
        return
    profits, capacity, closed = _profits(year), Counter[str](), {x.group_id: x for x in year.each(AccountsClosed)}
    for furnace in state.furnaces.values():
        capacity[state.owner_id(furnace)] += furnace.capacity_t * (furnace.status != "closed")
    for name in sorted(closed.keys() | profits.keys()):
        paid, taxable = closed.get(name), profits[name] - year.opening.losses_usd.get(name, 0)
        tax, dividend = (paid.tax_usd, paid.dividend_usd) if paid else (0, 0)
        rate = year.value(rules.tax_rate, state.plants[state.groups[name].plant_ids[0]].country)
        spare = state.treasuries_usd[name] + dividend - rules.reserve_usd_t * capacity[name]
        yield from unequal(f"the tax of {name}", tax, rate * max(taxable, 0), HALF)
        yield from unequal(f"the loss that {name} carries", state.losses_usd.get(name, 0), max(-taxable, 0), 0)
        yield from unequal(f"the dividend of {name}", dividend, rules.payout_share * max(spare, 0), HALF)


def energy_bills_add_up_to_the_books(year: Year) -> Iterator[str]:
    """Bills are on whole units of rounded charges, so each furnace may be off by a few tonnes' worth."""
    booked, slack = Counter[str](), Counter[str]()
    for x in year.worked if year.state.revision else ():
        booked[x.furnace.country] += x.books.energy_usd
        slack[x.furnace.country] += _BILL_SLACK_USD
    billed = {bill.country: sum(bill.usd.values()) for bill in year.each(EnergyBilled)}
    for iso3 in sorted(booked.keys() | billed.keys()):
        yield from unequal(f"the energy bill of {iso3}", billed.get(iso3, 0), booked[iso3], slack[iso3])


def _profits(year: Year) -> Counter[str]:
    """Each owner's profit: its furnaces' results, less what idle ones cost and its one-off costs."""
    state, profits = year.state, Counter[str]()
    for x in year.worked:
        b = x.books
        costs = b.materials_usd + b.energy_usd + b.carbon_usd + b.storage_usd + b.fixed_usd + b.debt_usd
        profits[state.owner_id(x.furnace)] += b.revenue_usd + b.subsidy_usd - costs
    for event in year.events:
        if isinstance(event, DebtServiced | PutOffRenovation | Mothball | Restart | Close):
            profits[state.owner_id(state.furnaces[event.furnace_id])] -= event.cost_usd
    return profits


def _price(year: Year, prices: PricesSet, commodity: str, seller: Worked) -> float:
    usual = prices.selling_usd_t[year.scenario.commodities[commodity].cold or commodity][seller.furnace.country]
    return seller.books.prices_usd_t.get(commodity, usual)


def _energy_subsidised(year: Year) -> set[tuple[str, str]]:
    return {
        (technology, iso3)
        for subsidy in year.scenario.subsidies.values()
        if subsidy.kind == "energy" and subsidy.holds_in(year.year)
        for technology in select_names(subsidy.technologies, year.scenario.technologies)
        for iso3 in year.lookup.places.select(subsidy.places)
    }


def _energy_cost(year: Year, x: Worked) -> Iterator[str]:
    """The log's energy is worked out from rounded charges, and its cost from exact ones."""
    technology, due, slack = x.technology, 0.0, HALF
    uses = [technology.energy, *(fuel.energy for fuel in technology.reductants.values())]
    uses += [feed.energy for feed in technology.feeds.values()]
    outputs = sum([ROUNDING_T * x.scale / feed.ratio for feed in technology.feeds.values()])
    for name, carrier in year.scenario.energy.items():
        price = year.value(carrier.price_usd, x.furnace.country)
        due += x.books.energy.get(name, 0) * price
        slack += price * (HALF + outputs * sum([use.get(name, 0.0) for use in uses]))
    return unequal(f"the energy cost of {x.furnace.id}", x.books.energy_usd - x.books.fuel_rent_usd, due, slack)


def _debts(year: Year) -> Iterator[str]:
    """Every loan is served on its schedule, once, whether its furnace runs or not."""
    loans = {name: furnace.loans for name, furnace in year.opening.furnaces.items()}
    loans |= {new.furnace_id: (new.loan,) if new.loan else () for new in year.each(FurnaceRegistered)}
    paid = Counter({x.furnace.id: x.books.debt_usd for x in year.worked})
    for debt in year.each(DebtServiced):
        paid[debt.furnace_id] += debt.debt_usd
    rules, care = year.scenario.mothballing, Counter({x.furnace_id: x.care_usd for x in year.each(DebtServiced)})
    for name, furnace in year.opening.furnaces.items():
        if name in care or furnace.status == "mothballed":
            fixed = year.value(year.scenario.technologies[furnace.technology].fixed_opex_usd_t, furnace.country)
            fixed *= year.value(year.scenario.finance.fixed_opex_factor, furnace.country) * furnace.capacity_t
            share = rules.care_share if rules and furnace.status == "mothballed" else 0.0
            yield from unequal(f"the care of {name}", care[name], share * fixed, HALF)
    for name, owed in loans.items():
        due = 0.0
        for loan in owed:
            if 0 <= (age := year.year - loan.first_year) < loan.years:
                instalment = loan.principal_usd / loan.years
                due += instalment + loan.rate * (loan.principal_usd - instalment * (age + 0.5))
        yield from unequal(f"the debt service of {name}", paid[name], due, HALF)
