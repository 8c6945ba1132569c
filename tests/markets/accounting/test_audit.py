import pytest
from msgspec.structs import replace

from markets.accounting.audit import audit
from markets.accounting.ledger import add_up
from markets.clearing import clear
from markets.prepared.market import open_market
from tests.markets.small import PROCESSES, demand, furnace, market, recipe, rule, supplier


def works(bf=None, bof=None, ore=1000, wanted=100, **more):
    """Makes 100 t of steel from 70 t of hot metal and 30 t of scrap."""
    sites = [furnace("bf", "BF", **bf or {}), furnace("bof", "BOF", **bof or {})]
    return market(sites, [supplier("ore", 100, capacity=ore), supplier("scrap", 10)], [demand(wanted, "B")], **more)


def blast(ratio=1.5, **more):
    return PROCESSES | {"BF": {"recipes": [recipe("ore", ratio, "hot_metal", **more)]}}


def audited(case, flows):
    checked = open_market(case)
    return audit(checked, add_up(checked, flows))


@pytest.mark.parametrize(
    ("stricter", "violation"),
    [
        (works(bof={"capacity": 90}), "bof: output exceeds capacity by 10 t"),
        (works(bof={"km": 6}), "bf: hot_metal to bof leaves the hot radius by 70 t"),
        (works(processes=blast(2.1)), "bf: output of hot_metal, pig_iron is off its bill of materials by 20 t"),
        (works(processes=blast(dependents={"scrap": 0.2})), "bf: scrap is off its bill of materials by 21 t"),
        (
            works(
                processes=PROCESSES | {"BOF": PROCESSES["BOF"] | {"group_shares": [{"prefix": "s", "max_share": 0.2}]}}
            ),
            "bof: the max share of s* is broken by 10 t",
        ),
        (works(ore=100), "ore A: supply exceeds capacity by 5 t"),
        (works(wanted=99), "use steel B: deliveries exceed demand by 1 t"),
        (works(quotas=[rule(limit=60, name="Q")]), "the quota Q is exceeded by 40 t"),
        (works(bf={"captured": 1}, co2_limits={"A": 50}), "A: the CO2 storage limit is exceeded by 20 t"),
        (works(forbidden=[{"from": "BF", "to": "BOF"}]), "bf: hot_metal to bof has no connector by 70 t"),
    ],
)
def test_the_audit_names_each_broken_rule(stricter, violation):
    result = audited(stricter, clear(works()).flows)
    assert result.violations == (violation,)
    assert 0 < result.worst <= 1


def test_the_audit_notices_a_hub_that_makes_tonnes_from_nothing():
    flows = [replace(flow, t=flow.t - 5 * (flow.source == "ore A")) for flow in clear(works()).flows]
    (violation,) = audited(works(), flows).violations
    assert violation.endswith("is out of balance by 5 t")
