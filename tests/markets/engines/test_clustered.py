from pytest import approx

from markets.engines.clustered.clusters import cluster
from markets.prepared.market import open_market
from tests.markets.small import charge, demand, furnace, market, outputs, recipe, solved, supplier

STOCK = [supplier("ore", 100), supplier("scrap", 300)]


def members(case):
    clusters = cluster(open_market(case))
    return [{member.id: round(member.capacity) for member in group} for group in clusters.members.values()]


def test_an_isolated_converter_is_left_out_and_the_others_count_what_hot_metal_can_feed():
    sites = [furnace("bf", "BF", capacity=70), furnace("bof", "BOF"), furnace("lone", "BOF", km=99)]
    assert members(market(sites, STOCK, [])) == [{"bf": 70}, {"bof": 100}]


def test_clusters_part_by_country_reductant_and_if_asked_by_the_owner_of_hot_goods():
    sites = [
        *(furnace(f"bf {owner}", "BF", owner=owner) for owner in "xy"),
        *(furnace(f"eaf {owner}", "EAF", owner=owner) for owner in "xy"),
        furnace("bf abroad", "BF", "B"),
        furnace("bf charcoal", "BF", reductant="charcoal"),
    ]
    assert [len(group) for group in members(market(sites, STOCK, []))] == [1, 1, 2, 2]
    assert [len(group) for group in members(market(sites, STOCK, [], cluster_by="owner"))] == [1, 1, 1, 1, 2]


def test_a_cluster_shares_its_output_by_capacity_and_each_flow_keeps_the_arcs_cost():
    sites = [furnace("big", "EAF", capacity=300), furnace("small", "EAF", capacity=100, cost=40)]
    clearing, chain = solved(market(sites, [supplier("scrap", 300, "B")], [demand(200)]), "clustered")
    assert outputs(chain) == {"big": 150, "small": 50}
    assert chain.bills["small"].materials["scrap"].freight_usd == approx(500)
    assert clearing.cost_usd == approx(200 * 311 + 50 * 40)


def test_one_pocket_makes_up_for_another_under_each_furnaces_cap():
    sites = [
        *(furnace("bf 1", "BF", capacity=30), furnace("bof 1", "BOF", capacity=100)),
        *(furnace("bf 2", "BF", capacity=200, km=99), furnace("bof 2", "BOF", capacity=100, km=99)),
    ]
    clearing, chain = solved(market(sites, [supplier("ore", 100), supplier("scrap", 50)], [demand(140)]), "clustered")
    assert clearing.unmet_t == 0
    assert [list(chain.bills[name].hot_sources) for name in ("bof 1", "bof 2")] == [["bf 1"], ["bf 2"]]


def lopsided(**more):
    """The first pocket has too little hot metal and the second too much, which their clusters cannot see."""
    sites = [
        *(furnace("bf 1", "BF", capacity=80), furnace("bof 1", "BOF", capacity=100)),
        *(furnace("bf 2", "BF", capacity=200, km=99), furnace("bof 2", "BOF", capacity=100, km=99)),
    ]
    return market(sites, STOCK, [demand(200)], **more)


def test_hot_metal_beyond_the_radius_goes_as_pig_iron():
    clearing, chain = solved(lopsided(), "clustered")
    assert charge(chain, "bof 1") == {"hot_metal": 80, "pig_iron": 20}
    assert chain.bills["bf 2"].outputs == approx({"hot_metal": 100, "pig_iron": 20})
    assert clearing.unmet_t == 0


def test_what_cannot_be_routed_drifts_into_shipments_and_supplies():
    processes = {
        "BF": {"recipes": [recipe("ore", 1.5, "hot_metal")]},
        "BOF": {"recipes": [recipe("hot_metal", 1, "steel", min_share=0.7), recipe("scrap", 1, "steel")]},
    }
    clearing, chain = solved(lopsided(processes=processes), "clustered")
    assert clearing.unmet_t == approx(20)
    assert clearing.shortfalls[0].binding.startswith("20 t that the clusters planned could not be made")
    assert sum(shipment.t for shipment in chain.trade if shipment.commodity == "ore") == approx(180 * 1.5)
