from collections import Counter

import pytest

from events.errors import InputError
from sim.inputs.fleet import load_fleet
from sim.inputs.scenario import amend

COLUMNS = {
    "BF": "blast_furnace_mt",
    "DRI": "gas_reduction_mt",
    "DRI-coal": "coal_reduction_mt",
    "BOF": "basic_oxygen_mt",
    "EAF": "electric_arc_mt",
}


def tonnes(plants, until=9999):
    total = Counter()
    for plant in plants:
        for furnace in plant.furnaces:
            total[plant.country, furnace.technology] += furnace.capacity_t * (furnace.start_year <= until)
    return total


@pytest.fixture(scope="module")
def fleet(bare):
    return load_fleet(bare)


def test_each_countrys_figures_add_up_to_the_tonne(bare, fleet):
    stated, plants = Counter(), Counter()
    for row in bare.fleet.stand_in:
        plants[row.country] += row.plants
        stated.update({(row.country, name): round(getattr(row, column) * 1e6) for name, column in COLUMNS.items()})
    assert tonnes(fleet.plants) == +stated
    assert Counter(plant.country for plant in fleet.plants) == plants


def test_the_stand_in_is_of_the_real_size_and_says_that_it_is_made_up(fleet):
    operating = [plant for plant in fleet.plants if plant.furnaces[0].start_year <= 2025]
    assert len(operating) == pytest.approx(970, rel=0.03)
    assert sum("#" not in f.id for plant in operating for f in plant.furnaces) == pytest.approx(1560, rel=0.05)
    assert len({plant.owner_id for plant in operating}) == pytest.approx(600, rel=0.05)
    assert len(fleet.plants) > len(operating) + 100
    assert fleet.kind == "stand-in"
    assert all("stand-in" in text for plant in fleet.plants for text in (plant.name, plant.owner, fleet.source))


def test_converters_have_hot_metal_on_site(fleet):
    sites = [{furnace.technology: furnace.capacity_t for furnace in plant.furnaces} for plant in fleet.plants]
    converters = [site for site in sites if "BOF" in site]
    fed = sum(min(site["BOF"], site["BF"] / 0.77) for site in converters)
    assert fed > 0.97 * sum(site["BOF"] for site in converters)


def test_no_year_sees_a_tenth_of_the_fleet_expire(fleet):
    expiring = Counter()
    for plant in fleet.plants:
        for furnace in plant.furnaces:
            expiring[furnace.start_year % 20] += furnace.capacity_t
    assert max(expiring.values()) < 0.1 * expiring.total()


def test_only_the_fleets_seed_moves_plants_and_it_moves_no_total(bare, fleet):
    assert load_fleet(amend(bare, ["seed=7"])) == fleet
    other = load_fleet(amend(bare, ["fleet.seed=7"]))
    assert other.plants != fleet.plants
    assert tonnes(other.plants, 2025) == tonnes(fleet.plants, 2025)


def test_a_multiple_gives_more_plants_of_the_same_size(world):
    one, three = load_fleet(world), load_fleet(amend(world, ["fleet.stand_in_multiple=3"]))
    assert len(three.plants) == 3 * len(one.plants)
    assert tonnes(three.plants) == {key: 3 * total for key, total in tonnes(one.plants).items()}


@pytest.mark.parametrize(
    ("country", "technologies", "output_mt"),  # worldsteel and Midrex, 2024 and 2025
    [
        ("CHN", ["BOF", "EAF"], 960.8),
        ("CHN", ["BF"], 840),
        ("IND", ["BOF", "EAF"], 164.9),
        ("IND", ["DRI", "DRI-coal"], 54.7),
        ("RUS", ["DRI"], 8.0),
        ("PAK", ["EAF"], 3.6),
    ],
)
def test_with_untracked_capacity_a_country_can_make_its_real_output(world, country, technologies, output_mt):
    capacity = tonnes(load_fleet(world).plants, 2025)
    assert 0.88 * sum(capacity[country, name] for name in technologies) >= output_mt * 1e6


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("fleet.routes.induction=BF", "'BF' does not make steel"),
        ("fleet.routes.electric_arcs=EAF", "Did you mean 'electric_arc'"),
        ("fleet.stand_in=[]", "has no plants"),
        ("fleet.stand_in=[{country: DEU, plants: 2, built_from: 2000, built_to: 2010}]", "under 1 kt"),
        ("fleet.stand_in=[{country: DEU, plants: 2, electric_arc_mt: 1, built_from: 2010, built_to: 2000}]", "Swap"),
    ],
)
def test_rules_that_make_no_sense_are_refused(bare, setting, message):
    with pytest.raises(InputError, match=message):
        load_fleet(amend(bare, [setting]))


def test_too_many_furnaces_are_refused_before_they_are_made(bare):
    rows = "[{country: DEU, plants: 5000, electric_arc_mt: 900, built_from: 2000, built_to: 2010}]"
    with pytest.raises(InputError, match="500,000 furnace groups are more than the limit"):
        load_fleet(amend(bare, [f"fleet.stand_in={rows}", "fleet.stand_in_multiple=100"]))
