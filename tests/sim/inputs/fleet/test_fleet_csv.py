import json

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from events.errors import InputError
from sim.files.writing import write_csv
from sim.inputs.fleet import load_fleet
from sim.inputs.scenario import amend, load_scenario

ROW = {"plant_id": "a", "country": "Germany", "lat": 51, "lon": 7, "technology": "EAF", "capacity_mt": 1.5}


@pytest.fixture
def table(tmp_path):
    def write(*changes):
        rows = [ROW | change for change in changes]
        header = list({name: None for row in rows for name in row})
        write_csv(tmp_path / "own.csv", header, [[row.get(name) for name in header] for row in rows])
        return tmp_path / "own.csv"

    return write


def untracked(fleet):
    return [plant for plant in fleet.plants if "untracked" in plant.name]


def test_six_columns_are_enough(table, world):
    fleet = load_fleet(world, [table({})])
    [plant] = fleet.plants
    assert (fleet.kind, plant.country, plant.owner_id) == ("csv", "DEU", "a-owner")
    assert (plant.furnaces[0].id, plant.furnaces[0].capacity_t) == ("a-steel1", 1_500_000)
    assert 2005 < plant.furnaces[0].start_year <= 2025


def test_a_scenarios_own_rows_replace_the_stand_in(table, world):
    assert load_fleet(amend(world, [f"fleet.furnaces={table({})}"])).plants == load_fleet(world, [table({})]).plants


def test_row_order_changes_nothing(table, world):
    rows = [{"technology": "BF"}, {"technology": "DRI"}, {}, {"capacity_mt": 2}, {"plant_id": "b"}]
    assert load_fleet(world, [table(*rows)]) == load_fleet(world, [table(*rows[::-1])])


def test_renaming_a_technology_changes_no_id_or_year(table, world):
    renamed = {name.replace("BF", "Zinc"): technology for name, technology in world.technologies.items()}
    other = msgspec.structs.replace(world, technologies=renamed, fleet=type(world.fleet)())
    before = load_fleet(world, [table({"technology": "BF", "capacity_mt": 3}, {"technology": "DRI"})])
    after = load_fleet(other, [table({"technology": "Zinc", "capacity_mt": 3}, {"technology": "DRI"})])
    assert msgspec.json.encode(after).replace(b"Zinc", b"BF") == msgspec.json.encode(before)


def test_untracked_capacity_is_added_once_on_the_round_trip(tmp_path, tracker, world, cli):
    workbook = tracker([{"eaf": 500, "bf": 333.3335, "start": "unknown"}], [{"name": "=1+1", "start": "unknown"}])
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    cli("fleet", workbook, "--out", first)
    _, out, _ = cli("fleet", first, "--out", second, "--json")
    direct = load_fleet(world, [workbook])
    assert untracked(direct)
    assert load_fleet(world, [second]).plants == direct.plants
    assert json.loads(out)["operating"]["steel_kt"] == 500
    assert ",=1+1" not in first.read_text(encoding="utf-8")
    assert "Global Energy Monitor" in load_fleet(world, [second]).source


def test_an_own_fleet_gets_untracked_capacity_only_if_asked(table, world):
    assert not untracked(load_fleet(world, [table({})]))
    assert untracked(load_fleet(amend(world, ["fleet.add_untracked=always"]), [table({})]))


def test_own_plants_may_join_the_trackers(table, tracker, bare):
    assert [plant.id for plant in load_fleet(bare, [table({}), tracker([{"eaf": 5}])]).plants] == ["P1", "a"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"technology": "EAFF"}], ":2: .*Did you mean 'EAF'"),
        ([{"country": "Germny"}], ":2: .*Did you mean 'Germany'"),
        ([{"capacity_mt": 1500}], ":2, column 'capacity_mt': 1500 is outside"),
        ([{"capacity_mt": -1}], "-1 is outside"),
        ([{"capacity_mt": "NaN"}], "not a number"),
        ([{"capacity_mt": None}], "this cell is empty"),
        ([{"start_yaer": 2000}], "Did you mean 'start_year'"),
        ([{"last_year": 2020}], "never runs"),
        ([{"start_year": 2000, "renovated_year": 1990}], "renovated_year 1990"),
        ([{}, {"lat": 40}], ":3: plant 'a' has lat"),
        ([{"furnace_id": "f"}, {"furnace_id": "f"}], "'f' names a furnace and a furnace"),
        ([{"owner_id": "a"}], "'a' names an owner and a plant"),
        ([{"plant_id": "indi_DEU"}], "begins with 'indi_'"),
        ([{"owner_id": "indi"}], "is 'indi'"),
        ([{"furnace_id": "a+2030"}], "as new plants do"),
    ],
)
def test_a_flaw_is_refused_with_its_place(table, world, rows, message):
    with pytest.raises(InputError, match=rf"own\.csv.*{message}"):
        load_fleet(world, [table(*rows)])


def test_an_id_may_begin_like_a_reserved_one(table, world):
    assert [plant.id for plant in load_fleet(world, [table({"plant_id": "indiana"})]).plants] == ["indiana"]


def test_the_case_of_a_technology_does_not_matter(table, world):
    assert load_fleet(world, [table({"technology": "eaf"})]) == load_fleet(world, [table({})])


def test_a_file_given_twice_is_refused(table, world):
    with pytest.raises(InputError, match="given twice"):
        load_fleet(world, [table({}), table({})])


def test_a_refusal_writes_nothing_and_an_input_is_never_overwritten(tmp_path, table, cli):
    code, out, error = cli("fleet", table({"lat": 100}), "--out", tmp_path / "out.csv")
    assert (code, out, error.count("\n"), (tmp_path / "out.csv").exists()) == (2, "", 1, False)
    before = table({}).read_bytes()
    assert cli("fleet", tmp_path / "own.csv", "--out", tmp_path / "own.csv")[0] == 2
    assert (tmp_path / "own.csv").read_bytes() == before


def test_the_command_prints_the_tiny_fleet(cli):
    code, out, _ = cli("fleet", "--scenario", "tiny")
    assert code == 0
    assert f"furnace groups {len(load_scenario('tiny').fleet.furnaces)}," in out


def test_any_cell_gives_a_fleet_or_an_input_error(table, tracker, bare):
    cells = st.text(max_size=8) | st.sampled_from(["0", "1e400", "1e-9", "2,5", "9999", "[", "+", "2301", "1499"])
    own = st.sampled_from([*ROW, "owner", "owner_id", "start_year", "renovated_year", "last_year", "basis"])

    @given(own, st.sampled_from(["id", "status", "start", "steel", "bf", "equipment"]), cells)
    def check(column, tracker_column, cell):
        for path in (table({column: cell}), tracker([{"eaf": 5, tracker_column: cell}])):
            try:
                plants = load_fleet(bare, [path]).plants
            except InputError as error:
                assert path.name in str(error)
            else:
                assert all(furnace.capacity_t > 0 for plant in plants for furnace in plant.furnaces)

    check()
