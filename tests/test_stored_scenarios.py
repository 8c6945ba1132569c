"""What users wrote against earlier releases still runs, and its keys mean what they meant.

Results move with the model, so these tests hold only outcomes that follow from a key.
"""

import csv
import json
import re
import shutil
from collections import Counter

import pytest

import sim
from tests.fixtures.logs import HERE

RELEASE = HERE / "release-0b06587"
SMALL = RELEASE / "every-section.yaml"
WORKBOOK = RELEASE / "every-section.xlsx"
SCENARIOS = RELEASE / "scenarios"
YEARS = range(2025, 2035)

OWN_FLEET = """
fleet:
  furnaces:
    - {plant_id: mill, country: DEU, lat: 51, lon: 7, technology: EAF, capacity_mt: 2, start_year: 2015}
"""
CHILDREN = {
    "soft minimum": ("market: {soft_minimum: {default: 0.5, DEU: 0.7}}", 2025),
    "later start": ("start_year: 2028", 2028),
    "small fleet": (OWN_FLEET, 2026),
    "policy names": (
        "decisions: {growth_bans: {china-capacity-swap: {last_year: 2030}}, iron_build_limit_mt: 5}",
        2025,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHILDREN)
def test_a_child_of_world_runs_and_verifies(tmp_path, name):
    text, until = CHILDREN[name]
    (tmp_path / "child.yaml").write_text(f"extends: world\n{text}\n", encoding="utf-8")
    run = sim.run(tmp_path / "child.yaml", out=tmp_path / "run", until=until, report=False)
    assert run.tables.summary[-1].year == until and run.tables.summary[0].steel_mt > 1
    assert not sim.verify(run).faults


def verified(scenario, folder, *settings, **options):
    run = sim.run(scenario, out=folder / "run", settings=settings, report=False, **options)
    assert not sim.verify(run).faults
    return run


def stacked(folder, parent, *names):
    """Copies of stored scenarios, each extending the one before, so that one run serves them all."""
    for name in names:
        stored = SCENARIOS / f"{name}.yaml"
        for table in stored.parent.glob("*.csv"):
            shutil.copy(table, folder)
        text = re.sub(r"(?m)^extends: .*$", f"extends: {parent}", stored.read_text(encoding="utf-8"))
        parent = stored.name
        (folder / parent).write_text(text, encoding="utf-8")
    return folder / parent


def rows(run, table, **wanted):
    found = run.frame(table)
    for column, value in wanted.items():
        found = found[found[column] == value]
    return list(found.itertuples())


def lanes(run, commodity="steel", **wanted):
    """Trade across borders, but for lanes so thin that rounding to whole tonnes shows."""
    found = rows(run, "trade", commodity=commodity, **wanted)
    return [lane for lane in found if lane.origin != lane.destination and lane.t > 1000]


def duties_usd_t(run, **wanted):
    return [lane.tariff_usd / lane.t for lane in lanes(run, **wanted)]


def world_price(run, year):
    return rows(run, "summary", year=year)[0].steel_price_usd_t


def carbon_usd_t(run, country, year):
    (row,) = rows(run, "countries", iso3=country, year=year)
    return row.carbon_paid_musd / row.co2_direct_mt


def energy_price(run, country, carrier, year):
    (row,) = rows(run, "energy", iso3=country, carrier=carrier, year=year)
    return row.cost_usd / row.amount


def years_run(run, **wanted):
    return sorted({row.year for row in rows(run, "furnaces", **wanted)})


def events(run, *kinds):
    lines = map(json.loads, run.log.read_bytes().splitlines())
    return [event for event in lines if event["type"] in kinds]


def all_near(values, expected):
    """False of no values, so that a lane or a furnace that has gone cannot pass a test."""
    return bool(values) and values == pytest.approx([expected] * len(values), rel=1e-3, abs=1e-6)


# Every stored file


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.relative_to(SCENARIOS).as_posix() for path in SCENARIOS.glob("*/*.yaml")))
def test_a_stored_scenario_passes_check(cli, name):
    code, out, error = cli("check", SCENARIOS / name)
    assert code == 0 and "is valid" in out, error


@pytest.mark.parametrize("path", [SMALL, WORKBOOK], ids=lambda path: path.name)
def test_the_small_world_passes_check(cli, path):
    code, out, error = cli("check", path)
    assert code == 0 and "is valid" in out, error


# The meanings of keys, in the small world


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return verified(SMALL, tmp_path_factory.mktemp("small"))


def test_the_stored_workbook_gives_the_results_of_its_yaml(small, tmp_path):
    assert verified(WORKBOOK, tmp_path).tables.summary == small.tables.summary


def test_the_base_year_makes_what_its_statistics_say(small):
    made = {row.iso3: row.steel_mt for row in rows(small, "countries", year=2025)}
    assert made == pytest.approx({"BRA": 7, "CHN": 16, "DEU": 6, "USA": 6}, rel=0.01)


def test_a_rate_is_a_fraction_of_last_years_world_price(small):
    assert all_near(duties_usd_t(small, destination="USA", year=2025), 0.2 * 520)
    for year in YEARS[1:]:
        assert all_near(duties_usd_t(small, destination="USA", year=year), 0.2 * world_price(small, year - 1))


def test_usd_t_is_paid_on_each_tonne_of_its_origin_from_its_first_year(small):
    assert all_near(duties_usd_t(small, origin="CHN", destination="BRA", year=2026), 0)
    assert all_near(duties_usd_t(small, origin="CHN", destination="BRA", year=2027), 30)
    assert all_near(duties_usd_t(small, origin="DEU", destination="BRA"), 0)


def test_only_tonnes_beyond_the_duty_free_volume_pay_until_the_last_year(small):
    assert sum(lane.t for lane in lanes(small, destination="DEU", year=2025)) > 1e6
    for year in YEARS:
        imports = lanes(small, destination="DEU", year=year)
        dutiable_t = max(0, sum(lane.t for lane in imports) - 1e6) if year <= 2032 else 0
        assert sum(lane.tariff_usd for lane in imports) == pytest.approx(40 * dutiable_t, abs=1e5)


def test_a_quota_holds_from_its_first_year(small):
    shipped = {lane.year: lane.t for lane in lanes(small, origin="CHN", destination="USA")}
    assert shipped.pop(2025) > 1.1e6
    assert max(shipped.values()) == pytest.approx(1e6, abs=10)


def test_a_regional_limit_counts_domestic_supply_too(small):
    delivered = Counter()
    for lane in rows(small, "trade", commodity="scrap", destination="CHN"):
        delivered[lane.year] += lane.t
    assert delivered.pop(2025) > 4.1e6
    assert max(delivered.values()) == pytest.approx(4e6, abs=10)


def test_a_quoted_freight_rate_is_paid_on_each_tonne(small):
    assert all_near([lane.freight_usd / lane.t for lane in lanes(small, "ore", origin="BRA", destination="DEU")], 14)


def test_free_allocation_is_the_share_of_emissions_that_pays_nothing(small):
    assert carbon_usd_t(small, "DEU", 2025) == pytest.approx(60 * (1 - 0.9), rel=1e-3)
    assert carbon_usd_t(small, "DEU", 2031) == pytest.approx(140, rel=1e-3)
    assert carbon_usd_t(small, "CHN", 2025) == pytest.approx(10 * (1 - 0.5), rel=1e-3)
    assert carbon_usd_t(small, "BRA", 2025) == 0


def test_a_carbon_border_charges_imports_and_refunds_exports_from_its_first_year(small):
    paid = [lane for lane in rows(small, "trade") if lane.border_charge_usd]
    assert min(lane.year for lane in paid) == 2026
    assert {lane.destination for lane in paid if lane.border_charge_usd > 0} == {"DEU"}
    assert {lane.origin for lane in paid if lane.border_charge_usd < 0} == {"DEU"}
    assert {lane.product for lane in paid} <= {"iron", "steel"}


def test_phase_in_is_a_fraction_of_the_full_charge(tmp_path):
    def charge_usd_t(phase_in):
        settings = f"carbon_borders.border.phase_in={phase_in}", "carbon_borders.border.own_share=0"
        run = verified(SMALL, tmp_path / str(phase_in), *settings, "carbon.free_allocation=0", until=2026)
        (lane,) = lanes(run, origin="CHN", destination="DEU", year=2026)
        return lane.border_charge_usd / lane.t

    assert charge_usd_t(0.25) / charge_usd_t(1) == pytest.approx(0.25, rel=0.1)


def test_captured_co2_keeps_within_the_storage_and_pays_for_it(tmp_path):
    run = verified(SMALL, tmp_path, "co2_storage.limit_mt.DEU=0.5", until=2029)
    assert max(row.co2_captured_mt for row in rows(run, "countries", iso3="DEU")) == pytest.approx(0.5, abs=1e-4)
    capturing = [row for row in rows(run, "furnaces") if row.co2_captured_t]
    assert all_near([row.storage_usd / row.co2_captured_t for row in capturing], 25)


def test_an_opex_subsidy_is_paid_on_each_tonne_of_those_that_it_names(small):
    working = [row for row in rows(small, "furnaces") if row.output_t > 1000]
    named = {row.Index for row in working if (row.iso3, row.technology) == ("DEU", "EAF")}
    assert all_near([row.subsidy_usd / row.output_t for row in working if row.Index in named], 5)
    assert all_near([row.subsidy_usd for row in working if row.Index not in named], 0)


def test_a_capex_subsidy_takes_its_share_off_the_capex(small):
    (order,) = rows(small, "decisions", decision="ChangeTechnology", agent_id="weser-bf", year=2026)
    assert order.capex_usd / order.capex_before_subsidy_usd == pytest.approx(1 - 0.3)


def test_a_debt_subsidy_takes_its_amount_off_the_rate(small):
    order = rows(small, "decisions", decision="AddFurnaceGroup", plant_id="minas", year=2026)[0]
    assert (order.cost_of_debt_before_subsidy, order.cost_of_debt) == pytest.approx((0.07, 0.05))


def test_an_energy_subsidy_takes_its_share_off_the_price(small):
    prices = [energy_price(small, "DEU", "electricity_mwh", year) for year in (2025, 2026)]
    assert prices == pytest.approx([90, 90 * (1 - 0.25)], rel=1e-3)


def test_a_mandate_that_no_furnace_can_meet_is_bought_out(small):
    first = rows(small, "mandates", mandate="green")[0]
    (germany,) = rows(small, "countries", iso3="DEU", year=2026)
    assert (first.year, first.certified_t, first.premium_usd_t) == (2026, 0, 150)
    assert first.bought_out_t == pytest.approx(0.1 * (germany.demand_mt - germany.forgone_mt) * 1e6, rel=1e-3)


def test_a_fuel_supply_with_no_elasticity_is_a_hard_limit(tmp_path):
    limit = "fuel_supply.gas_gj={available_m: {USA: {2025: 20, 2026: 3}}, elasticity: 0}"
    (used,) = rows(verified(SMALL, tmp_path, limit, until=2026), "energy", iso3="USA", carrier="gas_gj", year=2026)
    assert used.amount == pytest.approx(3e6, rel=1e-3)


def test_scrap_quality_caps_scraps_share_of_a_countrys_charge(tmp_path):
    settings = "base_year=null", "scrap_quality.flat_share.USA=0.8", "scrap_quality.scrap_in_flat=0.25"
    run = verified(SMALL, tmp_path, *settings, until=2025)
    furnaces = {row.furnace_id for row in rows(run, "furnaces", iso3="USA", product="steel")}
    charge = [row for row in rows(run, "purchases") if row.furnace_id in furnaces]
    scrap_t = sum(row.t for row in charge if row.commodity == "scrap")
    assert scrap_t / sum(row.t for row in charge) == pytest.approx(1 - 0.8 * (1 - 0.25), rel=1e-3)


def test_availability_is_the_most_that_a_furnace_makes(tmp_path):
    run = verified(SMALL, tmp_path, "market.availability.BRA={2025: 0.9, 2026: 0.4}", until=2026)
    used = [row.output_t / row.capacity_t for row in rows(run, "furnaces", iso3="BRA", year=2026)]
    assert max(used) == pytest.approx(0.4, rel=1e-3)


def test_a_plant_pinned_to_close_runs_for_the_last_time_in_that_year(small):
    assert years_run(small, plant_id="delta") == [2025, 2026, 2027]


def test_a_pinned_switch_starts_one_building_time_later(small):
    technologies = {row.year: row.technology for row in rows(small, "furnaces", furnace_id="weser-bf")}
    assert (technologies[2027], technologies[2028]) == ("BF", "BF-CCS")


def test_a_pinned_order_is_built_at_its_size(small):
    built = rows(small, "furnaces", plant_id="minas", technology="DRI-H2", year=2028)
    assert 500_000 in [row.capacity_t for row in built]


def test_a_pin_to_stay_outlasts_a_planned_retirement(small, tmp_path):
    assert years_run(small, furnace_id="plains-eaf")[-1] <= 2029
    run = verified(SMALL, tmp_path, "pins=[{plant: plains-eaf, action: stay, year: 2031}]", until=2031)
    assert years_run(run, furnace_id="plains-eaf") == list(range(2025, 2032))


def test_a_furnace_under_construction_starts_in_its_year(small):
    assert years_run(small, furnace_id="plains-new")[0] == 2027


def test_announced_rows_are_projects_and_not_in_the_opening_fleet(small):
    assert {event["plant_id"] for event in events(small, "ListProject")} == {"amazon", "baltic", "island", "lakes"}
    assert not {"amazon", "baltic", "island"} & {row.plant_id for row in rows(small, "furnaces", year=2025)}


def test_a_growth_ban_stops_additions_unless_a_swap_pays_for_them(tmp_path):
    def additions(name, swap):
        boom = "demand_mt.CHN={2025: 12.2, 2030: 24}"
        run = verified(SMALL, tmp_path / name, boom, f"decisions.growth_bans.swap.swap={swap}", until=2030)
        return rows(run, "decisions", decision="AddFurnaceGroup", iso3="CHN", matter="expansion")

    assert not additions("ban", "null")
    swapped = additions("swap", "{ratio: 2, ratios: {EAF: 2}, opening_mt: 50}")
    assert all_near([order.credits_t / order.capacity_t for order in swapped], 2)


def test_a_tax_rate_of_zero_takes_no_tax(small, tmp_path):
    run = verified(SMALL, tmp_path, "company_finance.tax_rate=0")
    assert any(row.tax_usd for row in rows(small, "owners"))
    assert all_near([row.tax_usd for row in rows(run, "owners")], 0)


def test_a_portfolio_weighs_the_futures_that_it_names(tmp_path):
    orders = events(verified(SMALL, tmp_path, "investment=portfolio"), "AddFurnaceGroup", "ChangeTechnology")
    weighed = {future for order in orders for future in order["evidence"].get("futures_musd", ())}
    assert weighed == {"expected", "slump", "dear-carbon"}


# Sections turned off


def logged(*kinds):
    return lambda run: bool(events(run, *kinds))


def stated(kind, field):
    return lambda run: any(event.get(field) for event in events(run, kind))


def counted(table, column):
    return lambda run: any(getattr(row, column) for row in rows(run, table))


def binding(name):
    return lambda run: any(name in (row.kind, row.name) for row in rows(run, "rents"))


def stopped_by(*gates):
    return lambda run: any(row.gate in gates for row in rows(run, "decisions"))


def unpinned(*kinds):
    return lambda run: any(not event.get("evidence", {}).get("pinned") for event in events(run, *kinds))


def swaps(run):
    spent = any(order["investment"].get("credits_t") for order in events(run, "AddFurnaceGroup", "ChangeTechnology"))
    return spent or stopped_by("growth_ban", "no_credits")(run)


def two_way_trade(run):
    """Buyers who follow cost alone never send steel both ways."""
    pairs = {(lane.origin, lane.destination) for lane in lanes(run, year=2025)}
    return any((destination, origin) in pairs for origin, destination in pairs)


# By the file in `off/` that turns a section off: whether a run shows that section at work.
TRACES = {
    "base-year": counted("adders", "adder_usd_t"),
    "buying-habits": two_way_trade,
    "carbon": counted("summary", "carbon_paid_musd"),
    "co2-storage": counted("summary", "co2_captured_mt"),
    "company-finance": logged("AccountsClosed", "Borrow"),
    "fuel-supply": counted("summary", "fuel_rent_musd"),
    "growth-bans": swaps,
    "investment": unpinned("AddFurnaceGroup", "ChangeTechnology"),
    "investor-memory": stated("PricesSet", "foreseen_usd_t"),
    "local-limits": stopped_by("local_limit", "young_technology", "site_full"),
    "mothballing": logged("Mothball", "Restart"),
    "new-plants": logged("ConsiderPlant", "AnnouncePlant"),
    "offer-curves": counted("adders", "adder_usd_t"),
    "pipeline": logged("ListProject", "CancelProject"),
    "price-response": counted("summary", "forgone_mt"),
    "quotas": binding("quota cap"),
    "renovation-window": unpinned("PutOffRenovation"),
    "scrap-quality": binding("scrap_quality"),
    "tariffs": counted("summary", "tariffs_musd"),
}
# A deep slump, a boom and a low ceiling on scrap, so that every section acts even once results have moved.
STRAINS = """
demand_mt: {CHN: {2025: 12.2, 2026: 4, 2030: 4, 2032: 20}}
scrap_quality: {scrap_in_flat: 0.1}
"""


def strained(folder, *names):
    shutil.copy(SMALL, folder)
    (folder / "strained.yaml").write_text(f"extends: {SMALL.name}{STRAINS}", encoding="utf-8")
    return verified(stacked(folder, "strained.yaml", *names), folder)


def at_work(run):
    return {section for section, trace in TRACES.items() if trace(run)}


def test_every_section_leaves_a_trace_while_it_is_on(tmp_path):
    assert at_work(strained(tmp_path)) == {path.stem for path in (SCENARIOS / "off").iterdir()} - {"all"}


@pytest.mark.parametrize("section", TRACES)
def test_a_section_turned_off_leaves_no_trace(tmp_path, section):
    assert not TRACES[section](strained(tmp_path, f"off/{section}"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "sections",
    [
        "offer-curves price-response renovation-window pipeline company-finance",
        "buying-habits scrap-quality fuel-supply investor-memory mothballing local-limits",
    ],
)
def test_world_runs_with_some_sections_off(tmp_path, sections):
    run = verified(stacked(tmp_path, "world", *(f"off/{name}" for name in sections.split())), tmp_path, until=2026)
    assert [name for name in sections.split() if TRACES[name](run)] == []
    assert all(row.steel_mt > 0.9 * row.demand_mt for row in run.tables.summary)


@pytest.mark.slow
def test_world_runs_with_every_section_off(tmp_path):
    run = verified(SCENARIOS / "off" / "all.yaml", tmp_path, until=2026)
    # Sections that `world` has gained since stay on, and may raise duties in the second year.
    assert at_work(run) <= {"investment", "tariffs"} and not run.tables.summary[0].tariffs_musd
    assert all(row.steel_mt > 0.9 * row.demand_mt for row in run.tables.summary)


# The recipes and what-ifs, on `world`


@pytest.fixture(scope="module")
def recipes(tmp_path_factory):
    names = "tariff tariff-ended carbon border carbon-bloc tutorial subsidy mandate scrap-ban closure"
    names += " demand demand-table"
    folder = tmp_path_factory.mktemp("recipes")
    return verified(stacked(folder, "world", *(f"recipes/{name}" for name in names.split())), folder, until=2028)


@pytest.mark.slow
def test_the_tariff_recipe_charges_a_quarter_of_last_years_world_price(recipes):
    # The least duty, as the importer may have others on some origins.
    assert min(duties_usd_t(recipes, destination="JPN", year=2025)) == 0
    duty = min(duties_usd_t(recipes, destination="JPN", year=2026))
    assert duty == pytest.approx(0.25 * world_price(recipes, 2025), rel=1e-3)


@pytest.mark.slow
def test_a_tariff_of_world_is_ended_by_null_or_by_a_rate_of_zero(recipes):
    assert min(duties_usd_t(recipes, destination="USA", origin="BRA")) == 0
    outsiders = [lane for lane in lanes(recipes, year=2027, origin="TUR") if lane.destination in ("DEU", "ESP", "ITA")]
    assert min(lane.tariff_usd for lane in outsiders) == 0


@pytest.mark.slow
def test_with_no_free_allocation_all_emissions_pay_the_carbon_price(recipes):
    assert carbon_usd_t(recipes, "IND", 2028) == pytest.approx(18, rel=1e-3)
    assert all_near([carbon_usd_t(recipes, country, 2026) for country in ("DEU", "FRA", "ITA", "POL")], 120)


@pytest.mark.slow
@pytest.mark.parametrize("country", ["IND", "DEU"])
def test_the_border_recipes_charge_imports(recipes, country):
    assert sum(lane.border_charge_usd for lane in lanes(recipes, destination=country, year=2028)) > 0


@pytest.mark.slow
def test_the_subsidy_recipe_lowers_the_power_bill_by_up_to_half(recipes):
    # Germany's other furnaces pay the full price for their power.
    before, after = (energy_price(recipes, "DEU", "electricity_mwh", year) for year in (2025, 2026))
    assert 0.45 < after / before < 0.85


@pytest.mark.slow
def test_the_mandate_recipe_covers_its_share_of_the_blocs_use(recipes):
    (mandate,) = rows(recipes, "mandates", mandate="eu")
    members = [row for row in rows(recipes, "countries", year=2028) if row.iso3 in recipes.scenario.blocs["EU"]]
    assert mandate.year == 2028 and mandate.premium_usd_t <= 300
    assert mandate.required_t == pytest.approx(
        0.05e6 * sum(row.demand_mt - row.forgone_mt for row in members), rel=0.01
    )


@pytest.mark.slow
def test_the_scrap_ban_stops_exports_but_not_trade_between_members(recipes):
    eu = recipes.scenario.blocs["EU"]
    sold = [lane for lane in lanes(recipes, "scrap") if lane.origin in eu]
    assert {lane.year for lane in sold if lane.destination not in eu} == {2025, 2026}
    assert {lane.year for lane in sold if lane.destination in eu} == {2025, 2026, 2027, 2028}


@pytest.mark.slow
def test_a_path_of_demand_replaces_the_parents_whole(recipes):
    demand = {row.iso3: row.demand_mt for row in rows(recipes, "countries", year=2028)}
    assert demand["CHN"] == pytest.approx(834.2 + 0.6 * (700 - 834.2))
    assert demand["IND"] == pytest.approx(166.8 + 0.6 * (250 - 166.8))
    assert demand["USA"] > 0


@pytest.mark.slow
def test_the_closure_recipe_closes_its_plant(recipes):
    assert years_run(recipes, plant_id="DEU-S14") == [2025, 2026]


@pytest.mark.slow
def test_a_table_of_plants_adds_to_the_fleet_that_was_written_out(cli, tmp_path):
    assert cli("fleet", "--out", tmp_path / "fleet.csv")[0] == 0
    fleet = sim.load_fleet([tmp_path / "fleet.csv", SCENARIOS / "recipes" / "my-plants.csv"])
    plants = {plant.id: plant for plant in fleet.plants}
    (furnace,) = plants["harbour"].furnaces
    assert plants["harbour"].country == "ESP" and "DEU-S14" in plants
    assert (furnace.technology, furnace.capacity_t, furnace.start_year) == ("EAF", 1_500_000, 2027)


@pytest.fixture(scope="module")
def what_ifs(tmp_path_factory):
    names = "green-mandate", "hydrogen-subsidy", "tariff-war", "risk-averse"
    sooner = "mandates.eu-green-steel.first_year=2027", "subsidies.hydrogen-credit.first_year=2027"
    folder = tmp_path_factory.mktemp("what-ifs")
    path = stacked(folder, "eu-cbam", "recipes/phase-in", "recipes/tariff-changed", *(f"what-ifs/{x}" for x in names))
    return verified(path, folder, *sooner, until=2027)


@pytest.mark.slow
def test_the_what_ifs_act_together(what_ifs):
    assert [row.year for row in rows(what_ifs, "mandates", mandate="eu-green-steel")] == [2027]
    duty = min(duties_usd_t(what_ifs, destination="CHN", year=2027))
    assert duty == pytest.approx(0.35 * world_price(what_ifs, 2026), rel=1e-3)
    assert any(event["evidence"].get("futures_musd") for event in events(what_ifs, "Renovate", "AddFurnaceGroup"))


@pytest.mark.slow
def test_a_childs_phase_in_acts_on_the_bundled_border_charge(what_ifs):
    assert [row.border_charges_musd > 0 for row in what_ifs.tables.summary] == [False, False, True]


@pytest.mark.slow
def test_a_rate_under_the_name_of_a_tariff_of_world_replaces_its_own(what_ifs):
    # The band is wide, as `world` says which price its rates are a fraction of. It leaves out that tariff's own 50%.
    (duty,) = duties_usd_t(what_ifs, origin="BRA", destination="USA", year=2026)
    assert 0.15 < duty / world_price(what_ifs, 2025) < 0.35


@pytest.mark.slow
def test_a_copy_of_the_releases_world_keeps_its_duties_and_free_allocation(tmp_path):
    run = verified(SCENARIOS / "copied" / "eu-cbam.yaml", tmp_path, until=2026)
    assert all_near(duties_usd_t(run, origin="BRA", destination="USA", year=2026), 0.5 * world_price(run, 2025))
    assert carbon_usd_t(run, "DEU", 2025) == 0 < carbon_usd_t(run, "DEU", 2026)
    assert [row.border_charges_musd > 0 for row in run.tables.summary] == [False, True]


@pytest.mark.slow
def test_an_own_fleet_is_the_whole_fleet(tmp_path):
    run = verified(SCENARIOS / "own-fleet" / "own-fleet.yaml", tmp_path, until=2026)
    lines = (SCENARIOS / "own-fleet" / "plants.csv").read_text(encoding="utf-8").splitlines()
    listed = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    for year, absent in (2025, "valley"), (2026, "lagoon"):
        running = {(row.furnace_id, row.technology, row.capacity_t) for row in rows(run, "furnaces", year=year)}
        assert running == {
            (row["furnace_id"], row["technology"], round(float(row["capacity_mt"]) * 1e6))
            for row in listed
            if row["plant_id"] != absent
        }
    assert all(row.steel_mt > 1 for row in run.tables.summary)
