import json

import pytest

from events.errors import InputError
from sim.files.writing import write_csv, write_workbook
from sim.inputs.fleet import load_fleet
from sim.inputs.fleet.tracker_sites import first_real_owner
from sim.inputs.scenario import amend

EAF = {"eaf": 500}


def many(count, **capacity):
    ids = [{"id": f"P{number}"} for number in range(count)]
    return [EAF | capacity | row for row in ids], [{"start": "unknown"} | row for row in ids]


def test_there_is_one_group_for_each_technology_and_status(tracker, furnaces):
    rows = [
        {"eaf": 600, "induction": 200, "start": 2000},
        {"eaf": 200, "start": 2020},
        {"eaf": 300, "status": "Operating Pre-Retirement"},
        {"eaf": 900, "status": "construction", "start": "2028-06"},
    ]
    assert furnaces(tracker(rows, [{"retired": 2031}])) == [
        ("EAF", 300, 2010, 2031),
        ("EAF", 900, 2028, None),
        ("EAF", 1000, 2004, None),
    ]


def test_rows_in_equal_rows_used_and_rows_skipped(tracker, cli):
    others = [EAF | {"status": status} for status in ("proposed", "closed", "mothballed pre-retirement", "cancelled")]
    code, out, _ = cli("fleet", tracker([EAF, {"eaf": ">0"}, *others]), "--json")
    skipped = dict.fromkeys(("announced", "cancelled", "mothballed", "retired", "with no capacity stated"), 1)
    assert (code, json.loads(out)["rows"]) == (0, {"read": 6, "used": 1, "skipped": skipped})


def test_the_source_names_the_release_and_credits_it(tracker, bare):
    fleet = load_fleet(bare, [tracker([EAF])])
    assert fleet.kind == "tracker"
    assert "March 2031 (Global Energy Monitor, CC BY 4.0)" in fleet.source


@pytest.mark.parametrize(
    ("row", "steel"),
    [
        ({"steel": 1000, "bof": ">0", "bf": 900}, {"BOF": 1000}),
        ({"steel": 1000, "bf": 400}, {"BOF": 400, "EAF": 600}),
        ({"steel": 1000, "bof": 700, "other": 300, "bf": 700}, {"BOF": 700, "EAF": 300}),
        ({"other": 1000, "dri": 2000}, {"EAF": 1000}),
        ({"steel": 1000, "bf": 2000, "equipment": "BF; EAF"}, {"EAF": 1000}),
        ({"steel": 1000, "iron": 1000}, {"BOF": 1000}),
        ({"steel": 1000, "iron": 1000, "equipment": "DRI"}, {"EAF": 1000}),
    ],
)
def test_steel_of_no_stated_route_keeps_its_capacity_and_can_run(tracker, furnaces, row, steel):
    assert {name: kt for name, kt, *_ in furnaces(tracker([row])) if name in ("BOF", "EAF")} == steel


def test_an_assumed_converter_does_not_count_on_iron_that_is_yet_to_be_built(tracker, furnaces):
    rows = [{"steel": 1000}, {"bf": 2000, "status": "construction", "start": 2027}]
    assert [furnace[0] for furnace in furnaces(tracker(rows))] == ["BF", "EAF"]


def test_a_route_may_differ_by_country(tracker, furnaces):
    assert furnaces(tracker([{"dri": 100}], [{"country": "India"}]))[0][0] == "DRI-coal"
    assert furnaces(tracker([{"dri": 100}], [{"country": "Türkiye"}]))[0][0] == "DRI"


def test_what_operates_runs_from_the_first_year(tracker, furnaces):
    assert furnaces(tracker([EAF | {"start": 2026}])) == [("EAF", 500, 2025, None)]


def test_the_plants_start_fills_a_gap_only_in_what_operates(tracker, furnaces):
    rows = [EAF | {"start": "unknown"}, {"eaf": 900, "start": "unknown", "status": "construction"}]
    old, new = furnaces(tracker(rows))
    assert old[2] == 1960
    assert new[2] > 2025


def test_overdue_construction_is_spread_over_the_coming_years(tracker, furnaces):
    starts = {furnace[2] for furnace in furnaces(tracker(*many(40, status="construction", start=2022)))}
    assert starts == {2026, 2027, 2028, 2029}


def test_unknown_ages_are_spread_and_adding_a_plant_changes_no_other(tracker, bare):
    fewer = load_fleet(bare, [tracker(*many(60, start="unknown"))]).plants
    more = load_fleet(bare, [tracker(*many(61, start="unknown"))]).plants
    starts = {plant.furnaces[0].start_year for plant in fewer}
    assert len(starts) > 15
    assert starts <= set(range(2006, 2026))
    assert set(fewer) < set(more)


def test_an_undated_retirement_closes_only_if_the_scenario_says_so(tracker, furnaces, bare):
    path = tracker(*many(30, status="operating pre-retirement"))
    assert {furnace[3] for furnace in furnaces(path)} == {None}
    closing = amend(bare, ["fleet.undated_retirement_years=3"])
    assert {furnace[3] for furnace in furnaces(path, scenario=closing)} == {2025, 2026, 2027}


@pytest.mark.parametrize(
    ("parents", "owner"),
    [
        ("A [49.0%]; unknown [5.0%]; B", "A"),
        ("natural person(s) [60%]; small shareholder(s); Other; B  Ltd [1.5%]", "B Ltd"),
        ("unknown [100.0%]", ""),
    ],
)
def test_the_owner_is_the_first_real_parent(parents, owner):
    assert first_real_owner(parents) == owner


def test_only_real_owners_merge_plants(tracker, bare):
    parents = ["Alpha Co., Ltd.", "ALPHA Co Ltd [50%]", "natural person(s)", "natural person(s)"]
    sites = [{"id": f"P{number}", "parent": parent} for number, parent in enumerate(parents)]
    plants = load_fleet(bare, [tracker([EAF | {"id": site["id"]} for site in sites], sites)]).plants
    assert plants[0].owner_id == plants[1].owner_id
    assert len({(plant.owner_id, plant.owner) for plant in plants}) == 3


def test_sheets_saved_apart_merged_or_reversed_give_the_same_plants(tmp_path, tracker, sheets, bare):
    rows = [EAF, {"steel": 900, "bf": 300, "start": "unknown"}, {"dri": 70, "status": "construction", "start": None}]
    (site_header, [site]), (header, cells) = sheets(rows).values()
    paths = [tmp_path / f"{name}.csv" for name in ("sites", "capacities", "merged")]
    write_csv(paths[0], site_header, [site])
    write_csv(paths[1], header, cells[::-1])
    merged_header = [*(f"{name}_x" for name in site_header), *(f"{name}_y" for name in header)]
    write_csv(paths[2], merged_header, [[None if cell == "N/A" else cell for cell in site + row] for row in cells])
    expected = load_fleet(bare, [tracker(rows)]).plants
    assert load_fleet(bare, paths[1::-1]).plants == expected
    assert load_fleet(bare, paths[2:]).plants == expected
    with pytest.raises(InputError, match=r"missing: Status, .*Nominal BF capacity"):
        load_fleet(bare, paths[:1])
    with pytest.raises(InputError, match="missing: Country, Coordinates"):
        load_fleet(bare, paths[1:2])


def test_one_sheet_releases_join_expansions_and_part_plants_that_share_an_id(tmp_path, bare):
    header = ["Plant ID", "Plant name (English)", "Parent [formula]", "Country", "Coordinates", "Status", "Start year"]
    header += [
        f"Nominal {kind} capacity (ttpa)" for kind in ("crude steel", "EAF steel", "BOF steel", "iron", "BF", "DRI")
    ]
    rows = [
        ["SXX00001-1", "North expansion", "A", "Turkey", "41.1,29.1", "construction", 2027, 300, 300],
        ["SXX00001", "North", "A", "Turkey", "41,29", "operating", 1990, 500, 500],
        ["SXX00002", "West", "B", "Turkey", "38,27", "operating", 1990, 600, 600],
        ["SXX00002", "East", "C", "Turkey", "37,36", "operating", 1990, 700, 700],
    ]
    write_csv(tmp_path / "old.csv", header, rows)
    plants = load_fleet(bare, [tmp_path / "old.csv"]).plants
    assert [(p.id, p.name, p.lat, len(p.furnaces)) for p in plants] == [
        ("SXX00001", "North", 41, 2),
        ("SXX00002", "East", 37, 1),
        ("SXX00002.2", "West", 38, 1),
    ]


def test_units_add_reductants_relinings_and_retirements_but_no_capacity(tmp_path, tracker, bare):
    common = ["GEM plant ID", "Unit status", "Start date", "Retired date", "Current capacity (ttpa)"]
    blast = [["P1", "operating", 1970, "unknown", 1000, 2020], ["P1", "operating", 1980, 2030, 1000, "N/A"]]
    direct = [
        ["P1", "operating", 2001, None, 10, "coal (solid)"],
        ["P1", "operating", None, None, 30, "gas", "hydrogen"],
    ]
    units = {
        "Blast furnaces": ([*common, "Most recent relining"], blast),
        "Direct reduced iron furnaces": ([*common, "Current or initial Reductant", "Gas reductant"], direct),
    }
    write_workbook(tmp_path / "units.xlsx", units)
    [plant] = load_fleet(bare, [tmp_path / "units.xlsx", tracker([{"bf": 2000, "dri": 400}])]).plants
    assert [(f.technology, f.capacity_t, f.start_year, f.renovated_year, f.last_year) for f in plant.furnaces] == [
        ("BF", 1_000_000, 1970, 2020, None),
        ("BF", 1_000_000, 1980, None, 2030),
        ("DRI-coal", 100_000, 2001, None, None),
        ("DRI", 300_000, 2010, None, None),
    ]
    with pytest.raises(InputError, match="Give the plant workbook too"):
        load_fleet(bare, [tmp_path / "units.xlsx"])
    with pytest.raises(InputError, match="Give workbooks of one release"):
        load_fleet(bare, [tmp_path / "units.xlsx", tracker([EAF])])


@pytest.mark.parametrize(
    ("rows", "sites", "message"),
    [
        ([{"eaf": -5}], [{}], r"row 2, column 'Nominal EAF.*between 0.001 and"),
        ([{"eaf": 500_000}], [{}], "thousand tonnes"),
        ([{"eaf": "lots"}], [{}], "'lots' is not a number"),
        ([EAF | {"status": "operatng"}], [{}], "Did you mean 'operating'"),
        ([EAF | {"id": "P2"}], [{}], "P2 has no row"),
        ([EAF, EAF], [{}], "repeats row 2"),
        ([EAF], [{}, {"name": "Other"}], "P1 is also on row 2"),
        ([EAF], [{"coordinates": "151.5, 6.7"}], "off the globe"),
        ([EAF], [{"coordinates": "unknown"}], "coordinates are missing"),
        ([EAF], [{"country": "Germny"}], "'Germny' is no country. Did you mean 'Germany'"),
        ([EAF], [{"country": "Tuvalu"}], "'TUV' is not in scenario"),
        ([EAF | {"status": "retired"}], [{}], "no capacity in it is operating"),
    ],
)
def test_a_flaw_is_refused_with_its_place(tracker, bare, rows, sites, message):
    with pytest.raises(InputError, match=rf"plants\.xlsx.*{message}"):
        load_fleet(bare, [tracker(rows, sites)])


def test_two_releases_are_not_added_up(tracker, bare):
    with pytest.raises(InputError, match="Give one release"):
        load_fleet(bare, [tracker([EAF]), tracker([EAF], name="older.xlsx")])
