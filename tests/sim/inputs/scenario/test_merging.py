from pathlib import Path

import msgspec
import pytest

from events.errors import InputError
from events.inputs.scenario import Scenario
from sim.inputs.scenario import amend, bundled, load_scenario


def test_name_and_description_are_not_inherited(load):
    assert (load().name, load().description) == ("child", "")
    assert load_scenario("base.yaml").description == "Two technologies."


def test_yaml_scalars_mean_what_their_field_wants(load):
    scenario = load("name: 2030\nseed: 010\nmarket: {unmet_demand_penalty_usd_t: 1e6}\ndecisions: {probabilistic: no}")
    assert list(scenario.countries) == ["DEU", "NOR", "XAA"]
    assert (scenario.name, scenario.seed, scenario.decisions.probabilistic) == ("2030", 10, False)
    assert scenario.market.unmet_demand_penalty_usd_t == 1e6


def test_a_mapping_s_own_keys_beat_those_merged_from_an_alias(load):
    converter = load().technologies["Converter"]
    assert (converter.co2_t, converter.capex_usd_t) == (0.2, 600)


def test_country_names_stand_for_codes(load):
    scenario = load("demand_mt: {germany: 9}\ntariffs: {shield: {origin: [Europe, not DE], destination: Atlantis}}")
    assert scenario.blocs == {"Pair": ("DEU", "XAA")}
    assert scenario.demand_mt == {"DEU": 9, "default": 1}
    assert (scenario.tariffs["shield"].origin, scenario.tariffs["shield"].destination) == (("Europe", "not DEU"), "XAA")


def test_mappings_merge_but_lists_and_series_replace(load):
    scenario = load("tariffs: {shield: {rate: 0.1}}\nblocs: {Pair: [NO]}\ndemand_mt: {DEU: {2028: 7}}")
    assert (scenario.tariffs["shield"].usd_t, scenario.tariffs["shield"].rate) == (100, 0.1)
    assert scenario.blocs["Pair"] == ("NOR",)
    assert scenario.demand_mt == {"DEU": {"2028": 7}, "default": 1}


@pytest.mark.parametrize("text", ["tariffs: {shield: null}", "tariffs: null", "tariffs: {}"])
def test_null_removes(load, text):
    assert load(text).tariffs == {}


def test_a_key_with_no_value_removes_nothing(load):
    assert load("quotas:").quotas == {}
    with pytest.raises(InputError, match=r"child.yaml:2: tariffs: has no value"):
        load("tariffs:")


def test_places_over_a_plain_value_keep_it_as_the_default(load):
    scenario = load("finance: {cost_of_debt: {DEU: 0.02}, capex_factor: {Europe: 2}}")
    assert scenario.finance.cost_of_debt == {"DEU": 0.02, "default": 0.05}
    assert scenario.finance.capex_factor == {"Europe": 2, "default": 1}


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("demand_mt=3", 3),
        ("demand_mt={2025: 3}", {"2025": 3}),
        ("demand_mt.Germany=null", {"default": 1}),
        ("demand_mt.DEU.2027=9", {"DEU": {"2025": 4, "2027": 9, "2030": 5}, "default": 1}),
        ("demand_mt.DEU.2025=null", {"DEU": {"2030": 5}, "default": 1}),
        ("demand_mt.NO.2030=2", {"DEU": {"2025": 4, "2030": 5}, "NOR": {"2025": 1, "2030": 2}, "default": 1}),
    ],
)
def test_a_setting_changes_only_what_it_names(load, setting, expected):
    assert load("", setting) == msgspec.structs.replace(load(), demand_mt=expected)


def test_bare_text_in_a_setting_needs_no_quotes(load):
    scenario = load("", "tariffs.shield.destination=*", "technologies.Smelter.colour=#336699")
    assert (scenario.tariffs["shield"].destination, scenario.technologies["Smelter"].colour) == ("*", "#336699")


@pytest.mark.parametrize(
    "settings",
    [
        [],
        ["carbon.price_usd_t.Europe.2030=150", "carbon.price_usd_t.Norway.2027=10"],
        ["market.availability.Pair=0.9", "market.engine=reference", "market.engine=null"],
        ["subsidies.aid.kind=capex", "subsidies.aid.share=20%", "tariffs=null"],
        ["countries.France={name: France, region: Europe, lat: 47, lon: 2}", "blocs.Pair=[FR, DE]"],
        ["demand_mt=figures.csv", "fleet.routes.electric_arc.Europe=Converter"],
    ],
)
def test_amending_equals_loading_with_the_settings(load, settings):
    loaded = load("", *settings, figures="place,value\nNorway,3")
    assert msgspec.json.encode(amend(load(), settings)) == msgspec.json.encode(loaded)


def test_amending_checks_and_leaves_the_original_alone(load):
    scenario = load()
    with pytest.raises(InputError, match=r"^--set demand_mt.default=null: demand_mt: there is no value for NOR, XAA"):
        amend(scenario, ["demand_mt.default=null"])
    assert scenario == load()


@pytest.mark.parametrize("name", bundled())
def test_every_bundled_scenario_loads_and_is_canonical(name):
    scenario = load_scenario(name)
    again = msgspec.json.decode(msgspec.json.encode(scenario, order="sorted"), type=Scenario)
    assert msgspec.json.encode(again) == msgspec.json.encode(scenario)
    assert b".csv" not in msgspec.json.encode(msgspec.structs.replace(scenario, description=""))


def test_tables_and_parents_are_relative_to_the_file_that_names_them(load):
    Path("sub").mkdir()
    Path("sub/a.yaml").write_text("extends: ..\\base.yaml\ndemand_mt: d.csv", encoding="utf-8")
    Path("sub/d.csv").write_text("place,value\nDEU,7", encoding="utf-8")
    load(d="place,value\nNOR,8")
    assert load_scenario("sub/a.yaml", ["demand_mt=d.csv"]).demand_mt == {"DEU": 7, "NOR": 8, "default": 1}


def test_a_copy_of_one_s_own_comes_before_the_bundled_scenario(load):
    Path("tiny.yaml").write_text("extends: tiny\nseed: 7", encoding="utf-8")
    Path("policy.yaml").write_text("extends: tiny", encoding="utf-8")
    assert load_scenario("policy.yaml").seed == 7


def test_parents_may_not_circle_or_pile_up(load):
    for number in range(20):
        Path(f"{number}.yaml").write_text(f"extends: {number + 1}.yaml", encoding="utf-8")
    with pytest.raises(InputError, match="limit of 16 parents"):
        load_scenario("0.yaml")
    Path("20.yaml").write_text("extends: 19.yaml", encoding="utf-8")
    with pytest.raises(InputError, match=r"20.yaml:1: extends: 19.yaml leads back"):
        load_scenario("19.yaml")


def test_an_unknown_scenario_is_answered_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'world'"):
        load_scenario("wrld")
