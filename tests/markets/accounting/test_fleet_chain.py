"""The array form of propagation against the plain one, to the last bit that their sums allow."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.random_market import random_market
from markets.accounting.fleet_chain import FleetChain
from markets.clearing import Auction
from markets.propagation import propagate


def same(found, plain):
    """From Python 3.12 on, `sum` keeps more digits than a loop does."""
    np.testing.assert_allclose(np.array(found, dtype=float), np.array(plain, dtype=float), rtol=1e-13)


def both(case, engine):
    auction = Auction(case, engine)
    costs = np.array([supplier.cost for supplier in auction.market.case.suppliers])
    return FleetChain(auction.ledger.flows, costs), propagate(case, auction.clearing())


@given(st.integers(1, 25), st.integers(0, 10**6), st.sampled_from(["hubs", "hubs", "clustered", "reference"]))
def test_bills_trade_and_purchases_are_those_of_the_plain_chain(plants, seed, engine):
    chain, plain = both(random_market(plants, seed), engine)
    sites, bills, countries = chain.sites, plain.bills, chain.flows.market.terms.countries
    for name in ("output_t", "energy_usd", "carbon_usd", "unit_cost_usd_t", "emissions", "embedded"):
        same(getattr(chain, name), [getattr(bill, name) for bill in bills.values()])

    def named(lines):
        return [(sites.ids[node], sites.commodities[x]) for node, x in zip(lines.node, lines.commodity, strict=True)]

    assert named(chain.outputs) == [(id, name) for id, bill in bills.items() for name in bill.outputs]
    assert named(chain.inputs) == [(id, name) for id, bill in bills.items() for name in bill.materials]
    materials = [bills[id].materials[name] for id, name in named(chain.inputs)]
    same(
        chain.input_loads[:, :3].ravel(),
        [x for m in materials for x in (m.material_cost_usd, m.freight_usd, m.duty_usd)],
    )
    hot = [(sites.ids[buyer], sites.ids[seller], t) for buyer, seller, t in zip(*chain.hot_inputs(), strict=True)]
    assert hot == [(id, *source) for id, bill in bills.items() for source in bill.hot_sources.items()]

    routes = [(countries[a], countries[b], sites.commodities[c]) for a, b, c in zip(*chain.trade[:3], strict=True)]
    assert routes == [(x.origin, x.destination, x.commodity) for x in plain.trade]
    for name in ("t", "freight_usd", "tariff_usd", "border_charge_usd"):
        same(getattr(chain.trade, name), [getattr(x, name) for x in plain.trade])
    same(chain.trade.embedded.ravel(), [scope for x in plain.trade for scope in x.embedded])

    prices = np.random.default_rng(seed).uniform(100, 900, (len(countries), len(sites.commodities)))
    paid = plain.purchases(
        {(a, b): prices[i, j] for i, a in enumerate(countries) for j, b in enumerate(sites.commodities)}
    )
    same(chain.purchases(prices[sites.country[sites.furnaces]]), [paid[id][name] for id, name in named(chain.inputs)])


@pytest.mark.parametrize("engine", ["hubs", "reference"])
def test_clearing_again_on_other_offers_is_clearing_afresh(engine):
    from msgspec.structs import replace

    def offering(markup):
        furnaces = [
            replace(x, soft_minimum=0.0, offer=((0.5, -20.0), (1.0, markup * (n % 3))))
            for n, x in enumerate(case.furnaces)
        ]
        return replace(
            case, furnaces=tuple(furnaces), one_price=True, penalties=replace(case.penalties, unmet_demand=1500)
        )

    case = random_market(12, 3)
    auction = Auction(offering(5.0), engine)
    before = auction.clearing()
    auction.reoffer(offering(300.0))
    again, afresh = auction.clearing(), Auction(offering(300.0), engine).clearing()
    assert again.objective_usd == pytest.approx(afresh.objective_usd) != before.objective_usd
    assert again.prices.delivered["steel"] == pytest.approx(afresh.prices.delivered["steel"], abs=0.02)
