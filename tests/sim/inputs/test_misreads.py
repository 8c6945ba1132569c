"""Whatever is read is used, reported as ignored, or refused; and no run replaces a file that it did not write."""

import json

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim.files.reading.dates import parse_year

FLEET = "plant_id,owner,country,lat,lon,technology,capacity_mt,start_year"


@pytest.fixture
def check(cli, tmp_path):
    """The exit code and all that is said, of a child of `tiny` with some files beside it."""

    def run(text, *words, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        (tmp_path / "s.yaml").write_text(f"extends: tiny\n{text}\n", encoding="utf-8")
        code, out, err = cli("check", tmp_path / "s.yaml", *words)
        return code, " ".join((out + err).split())

    return run


@pytest.fixture
def fleet(cli, tmp_path):
    def run(*lines):
        (tmp_path / "f.csv").write_text("\n".join(lines), encoding="utf-8")
        _, out, err = cli("fleet", tmp_path / "f.csv", "--scenario", "tiny", "--json")
        return (json.loads(out) if out else None), err

    return run


@pytest.mark.parametrize("name", ["trade.csv", "report.html"])
def test_a_run_replaces_no_file(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    code, _, err = cli("tiny", "--out", tmp_path)
    assert code == 2 and name in err and [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("words", [("export", "--format", "csv"), ("replay",)])
def test_tables_are_written_again_only_over_their_like(cli, tmp_path, words):
    run = sim.run("tiny", out=tmp_path / "run", until=2025, report=False)
    command = words[0], run.folder, *words[1:], "--out", tmp_path / "out"
    assert cli(*command)[0] == cli(*command)[0] == 0
    (tmp_path / "out" / "countries.csv").write_text("iso3,name\n")
    assert cli(*command)[0] == 2 and (tmp_path / "out" / "countries.csv").read_text() == "iso3,name\n"


def test_a_resume_clears_the_drafts_of_a_killed_run(tmp_path):
    sim.run("tiny", out=tmp_path, until=2025, report=False)
    for name in (".trade.csv.123.part", ".mine.7.part"):
        (tmp_path / name).touch()
    sim.resume(tmp_path, report=False)
    assert [path.name for path in tmp_path.glob(".*.part")] == [".mine.7.part"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tariffs: {US_Steel: {usd_t: 9}}", "leaves 'us-steel' as it is"),
        ("energy: {electricity: {price_usd: 9}}", "Did you mean 'electricity_mwh'"),
        ("carbon: {price_usd_t: {Europe: 90}}", "does not reach DEU"),
        ("quotas: {late: {limit_mt: 1, first_year: 2071}}", "quotas.late is never in force"),
        ("tariffs: {free: {destination: BRA}}", "tariffs.free charges nothing"),
        ("subsidies: {mean: {kind: opex}}", "subsidies.mean pays nothing"),
        (
            "subsidies: {x: {kind: energy, carrier: gas_gj, technologies: EAF, amount: 1}}",
            "none of its technologies uses",
        ),
        ("carbon_borders: {all: {places: [Americas, Europe]}}", "every country is inside it"),
    ],
)
def test_what_would_not_do_as_meant_is_warned_of(check, text, words):
    code, said = check(text)
    assert code == 0 and words in said


@pytest.mark.parametrize("name", ["world", "net-zero", "steel-iq", "tariff-war", "hydrogen-subsidy", "tiny"])
def test_the_bundled_scenarios_draw_no_warning(cli, name):
    assert cli("check", name)[::2] == (0, "")


@pytest.mark.parametrize(
    ("text", "table", "words"),
    [
        ("carbon: {price_usd_t: t.csv#p}", "Land,year,p\nBrazil,2025,1\nBrazil,2030,2", "this holds places"),
        ("carbon: {price_usd_t: t.csv#p}", "place,Jahr,p\nBRA,2030,1\nDEU,2030,2", "this holds years"),
        ("demand_mt: t.csv", "place,2025,CAGR 2040\nBRA,1,0.1\nDEU,1,0.1\nUSA,1,0.1", "CAGR 2040"),
        ("demand_mt: t.csv", "place,2025,2030\nBRA,1,1\nDEU;4;4\nUSA,1,1", "split by another mark"),
        ("subsidies: {x: {kind: capex, amount: 30%}}", "", "Give it as `share`"),
    ],
)
def test_what_would_be_misread_is_refused(check, text, table, words):
    code, said = check(text, t=table)
    assert code == 2 and words in said


def test_a_debt_subsidy_can_be_a_percentage():
    assert sim.load_scenario("tiny", ["subsidies.x={kind: debt, amount: 2%}"]).subsidies["x"].amount == 0.02


@pytest.mark.parametrize("text", ["=2020+8", "2028-30", "2027/28", "after 2030", "2031 or later", "Share in 2035"])
def test_a_text_with_a_year_in_it_is_no_year(text):
    with pytest.raises(sim.InputError):
        parse_year(text)


def test_merged_cells_hold_their_value_throughout(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:C1", "Our tariffs")
        for line, row in enumerate([("id", "destination", "usd_t"), ("a", None, 5), ("b", None, 7)], 1):
            sheet.write_row(line, 0, row)
        sheet.merge_range("B3:B4", "BRA")
    tariffs = sim.load_scenario("tiny", [f"tariffs={tmp_path / 't.xlsx'}"]).tariffs
    assert [(tariffs[name].destination, tariffs[name].usd_t) for name in "ab"] == [("BRA", 5), ("BRA", 7)]


def test_slips_in_a_fleet_table_are_named(fleet):
    row = "x,Firm,DEU,50,7,EAF,1,2000"
    assert "listed 2 times alike" in fleet(FLEET, row, row)[1]
    assert "differ only in case" in fleet(FLEET, row, "X" + row[1:])[1]
    assert "are ignored: shut in" in fleet(f"{FLEET},shut in", f"{row},2030")[1]
    assert "'Mothballed' is not read" in fleet(f"{FLEET},Unit status", f"{row},Mothballed")[1]
    assert "would be a comment" in fleet(FLEET, row, "#3" + row[1:])[1]


def test_an_unknown_owner_is_no_company(tmp_path):
    rows = [f"p{n},{owner},DEU,5{n},7,EAF,1,2000" for n, owner in enumerate(["Unknown", "Unknown", "n/a", "n/a"])]
    (tmp_path / "f.csv").write_text("\n".join([FLEET, *rows]))
    assert len({plant.owner_id for plant in sim.load_fleet([tmp_path / "f.csv"], "tiny").plants}) == 4


def test_a_tracker_joined_to_its_production_sheet_is_refused(shared, cli):
    code, _, err = cli("fleet", shared / "faults" / "01-joined-rows" / "joined.csv", "--scenario", "world")
    assert code == 2 and "would count twice" in err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tariffs: {us-stel: {usd_t: 9}}", "leaves 'us-steel' as it is"),
        ("supply: {scrap: {capacity_mt: {DEU: 2000}}}", "DEU offers 2,000 Mt"),
        ("supply: {ore: {capacity_mt: {BRA: 9000}}}", "BRA offers 9,000 Mt"),
        ("quotas: {cap: {destination: USA, limit_mt: 500}}", "can hardly bind"),
        ("tariffs: {us-steel: {duty_free_mt: 800}}", "duty_free_mt: 800"),
        ("demand_mt: {DEU: {2025: 4, 2030: 0.004, 2035: 4}}", "4 in 2025 becomes 0.004 in 2030"),
        ("tariffs: {us-steel: {rate: 3}}", "a duty of 300%"),
        ("tariffs: {us-steel: {last_year: 2020}}", "ends in 2020"),
        ("carbon_borders: {us: {places: USA}}", "no country inside it has a carbon price"),
        ("mandates: {m: {places: DEU, share: 0, buy_out_usd_t: 9}}", "asks for nothing"),
        ("new_plants: {sites: {corpus-christi: {lon: 97.3}}}", "is a sign wrong"),
        (
            "fleet: {furnaces: [{plant_id: a, country: DEU, lat: 7, lon: 51, technology: EAF, capacity_mt: 9}]}",
            "swapped",
        ),
    ],
)
def test_what_is_in_range_but_absurd_is_warned_of(check, text, words):
    code, said = check(text)
    assert code == 0 and words in said


def test_all_of_a_bloc_reaches_countries_with_values_of_their_own(capsys):
    world = sim.load_scenario("world", ["energy.electricity_mwh.price_usd={all EU: 200, FRA: 50}"])
    prices = world.places().spread(world.energy["electricity_mwh"].price_usd)
    assert {iso3 for iso3, price in prices.items() if price == 200} == {*world.blocs["EU"]} - {"FRA"}
    assert not capsys.readouterr().err


@given(
    rows=st.permutations(["BRA,1,2", "DEU,4,4", "USA,6,7"]),
    slip=st.sampled_from(["#1{}", "{},9", "{}\t", '"{}', "{};", "Total {}", "{} Mt"]),
    mark=st.sampled_from(",;\t|"),
    above=st.booleans(),
)
def test_a_row_of_a_table_is_used_reported_or_refused(check, rows, slip, mark, above):
    odd, header = slip.format(rows[0].replace(",", mark)), "place,2025,2035"
    lines = [odd, header] if above and mark == "," and "#" not in slip else [header, odd]
    _, said = check("demand_mt: t.csv", t="\n".join([*lines, *rows[1:]]))
    assert "11.0 Mt in 2025, 13.0 Mt in 2035" in said or "t.csv" in said


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("check 03-near-miss/tariff.yaml", "Did you mean"),
        ("check 04-shadowed-place/europe.yaml", "does not reach DEU"),
        ("check 06-unknown-heading/s.yaml", "this holds places"),
        ("check 07-not-a-year/s.yaml", "Growth to 2035"),
        ("fleet 07-not-a-year/fleet.csv --scenario tiny", "is not a year"),
        ("check 08-dropped-rows/s.yaml", "split by another mark"),
        ("fleet 08-dropped-rows/fleet.csv --scenario tiny", "would be a comment"),
        ("fleet 09-fleet-slips/owners.csv --scenario tiny", "owners 4"),
        ("fleet 05-merged-cells/fleet.xlsx --scenario tiny", "steel 4.0"),
        ("check 11-refused/debt.yaml", "is valid"),
        ("budget 11-refused/raven.xml --json", '"objective": 7.0'),
        ("budget 12-budgeting/external.xml --json", '"objective": 120.0'),
        ("budget 12-budgeting/ipm.xml --json", '"objective": 180.0'),
    ],
)
def test_the_reference_faults_give_the_right_value_or_the_cause(shared, cli, words, said):
    command, file, *rest = words.split()
    _, out, err = cli(command, shared / "faults" / file, *rest)
    assert said in " ".join((out + err).split())


def test_a_value_for_china_reaches_the_country_though_a_region_has_its_name(capsys):
    world = sim.load_scenario("world", ["demand_mt={China: 700}", "carbon.price_usd_t.China.2035=90"])
    assert world.places().spread(world.demand_mt)["CHN"] == 700
    assert world.places().spread(world.carbon.price_usd_t)["CHN"] == {"2025": 10, "2035": 90, "2040": 26, "2050": 34}
    assert not capsys.readouterr().err


def test_check_refuses_a_pin_that_a_run_would(check):
    code, said = check("pins: [{plant: nowhere, action: close, year: 2027}]")
    assert code == 2 and "the fleet has no such id" in said


def test_one_year_in_place_of_a_path_is_warned_of(capsys):
    sim.load_scenario("world", ["demand_mt={IND: {2030: 200}}"])
    assert "replaces the whole path" in capsys.readouterr().err
