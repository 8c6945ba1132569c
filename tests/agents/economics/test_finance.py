"""Debt, NPV, COSA and costing, each against a plain scalar twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from agents.economics import finance
from agents.economics.costs.operating_points import OperatingPoint
from events.decisions import Loan
from tests.agents.desk import Desk, annuity, plain_npv
from tests.worlds import CAPTURE, MT, START, A, furnace, plant, scenario

rates = st.floats(0, 0.3)
loans = st.builds(
    Loan, principal_usd=st.integers(0, 10**10), rate=rates, first_year=st.integers(2000, 2030), years=st.integers(1, 25)
)


def test_a_loan_is_repaid_in_equal_parts_with_interest_on_the_mean_balance():
    loan = Loan(principal_usd=1000, rate=0.1, first_year=2030, years=4)
    years = range(2029, 2035)
    assert [finance.debt_due([loan], year) for year in years] == approx([0, 337.5, 312.5, 287.5, 262.5, 0])
    assert [finance.Debts([[loan]]).left(year)[0] for year in years] == approx([1000, 750, 500, 250, 0, 0])


@given(st.lists(st.lists(loans, max_size=3), max_size=4))
def test_any_schedule_is_what_the_books_charge_year_by_year(borrowers):
    plain = [finance.debt_due(owed, year) for owed in borrowers for year in range(2025, 2055)]
    assert finance.Debts(borrowers).service(2025, 30).ravel().tolist() == approx(plain)


@given(
    st.lists(
        st.tuples(st.floats(0, 2000), rates, rates, st.integers(1, 6), st.integers(1, 20)), min_size=1, max_size=4
    ),
    st.floats(0.01, 1),
)
def test_any_npv_equals_its_scalar_twin(projects, equity_share):
    margins = np.random.default_rng(0).uniform(-100, 300, (len(projects), 26))
    capex, debt, equity, lag, years = (np.array(column, float) for column in zip(*projects, strict=True))
    found = finance.npv(
        margins, capex=capex, equity_share=equity_share, cost_of_debt=debt, cost_of_equity=equity, lag=lag, years=years
    )
    plain = [
        plain_npv(row, c, g, n, equity_share, d, e) for row, (c, d, e, g, n) in zip(margins, projects, strict=True)
    ]
    assert found.tolist() == approx(plain, abs=1e-6)


@given(st.integers(2006, 2025), st.integers(250, 600), st.integers(1, 5))
def test_any_cosa_equals_its_scalar_twin(built, steel, lag):
    world = scenario(finance={"legacy_debt_share": 1, "construction_years": lag})
    desk = Desk(world, plant("p", furnace("EAF", 1, built)), steel=steel)
    left = built + 19 - START
    forgone = (steel - 380) * annuity(lag, left)
    service = sum((12 + 0.05 * 12 * (left - ahead + 0.5)) / 1.1**ahead for ahead in range(1, left + 1))
    assert desk.valuation("p.EAF").cosa_usd == approx(max(forgone + service, 12 * left) * MT, abs=1)


def test_cosa_is_never_less_than_the_debt_left():
    assert finance.cosa(margin_forgone=-500, debt_service_left=90, principal_left=100) == 100
    assert finance.cosa(margin_forgone=500, debt_service_left=90, principal_left=100) == 590


@pytest.mark.parametrize("boundary", ["direct", "with_power", "cradle_to_gate"])
@given(st.floats(0, 1), st.floats(0.8, 1.2))
def test_any_margin_equals_its_scalar_twin(boundary, utilisation, scale):
    world = scenario(
        CAPTURE,
        commodities={"ore": {"upstream_co2_t": 0.1}},
        energy={"coal_t": {"price_usd": {"2025": 200, "2035": 300}, "indirect_co2_t": 0.2, "upstream_co2_t": 0.3}},
        carbon={"price_usd_t": {"2025": 0, "2045": 200}, "free_allocation": 0.25, "boundary": boundary},
        co2_storage={"cost_usd_t": 20},
        subsidies={
            "run": {"kind": "opex", "share": 0.1, "amount": 5, "first_year": 2028, "last_year": 2031},
            "coal": {"kind": "energy", "carrier": "coal_t", "amount": 40, "last_year": 2029},
        },
    )
    plain = []
    for ahead in range(22):
        coal = 200 + 10 * min(ahead, 10) - 40 * (ahead <= 4)
        opex = utilisation * (150 + scale * (0.5 * coal + 1.5 * 20)) + 40
        opex -= (0.1 * opex + 5 * utilisation) * (3 <= ahead <= 6)
        co2 = {"direct": 0.5 * scale, "with_power": 0.6 * scale, "cradle_to_gate": 0.75 * scale + 0.15}[boundary]
        plain.append(utilisation * (320 - co2 * 0.75 * 10 * min(ahead, 20)) - opex)
    margins = Desk(world).outlook().forecast.margins([OperatingPoint("CCS", A, scale, utilisation, (1.0,))])
    assert margins[0].tolist() == approx(plain)


def test_fixed_cost_follows_capacity_not_output():
    forecast = Desk(scenario()).outlook().forecast
    points = [OperatingPoint("BF", A, 1.0, utilisation, (1.0,)) for utilisation in (0.0, 0.5, 1.0)]
    assert forecast.margins(points)[:, 0].tolist() == [-40, 35 - 40, 70 - 40]


def test_acceptance_gives_the_worked_probabilities():
    assert finance.acceptance(975e6, 8.5e6) == approx(np.exp(-114.7), rel=0.01)
    assert finance.acceptance(100e6, 200e6) == approx(0.61, abs=0.005)
    assert finance.acceptance(5e6, 5e6) == approx(0.37, abs=0.005)
    assert finance.acceptance(5e6, 0) == 0
