"""A scenario as one workbook gives what its YAML gives, and names the cell of whatever is wrong."""

import os
import shutil
import subprocess

import msgspec
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from sim.inputs.scenario import bundled
from sim.inputs.scenario.copying import write_as_workbook
from sim.inputs.scenario.shapes import scenario_shape
from sim.inputs.scenario.workbook import layout

EXTENDS = {"Scenario": [("key", "value"), ("extends", "tiny")]}


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return write_as_workbook("tiny", tmp_path_factory.mktemp("tiny"))[0]


def saved(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (EXTENDS | sheets).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def as_json(scenario):
    return msgspec.json.encode(msgspec.structs.replace(scenario, name="", description=""))


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled())
def test_a_bundled_scenario_reads_back_whole_and_in_silence(name, tmp_path, cli):
    assert cli("init", tmp_path, "--from", name, "--xlsx")[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == [f"{name}.xlsx"]
    assert msgspec.json.encode(sim.load_scenario(tmp_path / f"{name}.xlsx")) == msgspec.json.encode(
        sim.load_scenario(name)
    )
    assert cli("check", tmp_path / f"{name}.xlsx")[::2] == (0, "")


def test_every_section_has_a_sheet():
    placed = {name for x in layout.SHEETS for name in (x.sections if isinstance(x, layout.FigureSheet) else [x.dotted])}
    assert scenario_shape().fields.keys() <= placed


def test_a_workbook_runs_to_the_same_log(tiny, tmp_path):
    runs = [sim.run(source, out=tmp_path / str(n), report=False) for n, source in enumerate((tiny, "tiny"))]
    assert runs[0].digest == runs[1].digest


@pytest.mark.skipif(not (shutil.which("soffice") or os.environ.get("CI")), reason="needs LibreOffice")
def test_a_re_save_by_libreoffice_changes_nothing(tmp_path, capsys):
    (book,) = write_as_workbook("eu-cbam", tmp_path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "again", book]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    again = tmp_path / "again" / book.name
    assert again.read_bytes() != book.read_bytes() and sim.load_scenario(again) == sim.load_scenario("eu-cbam")
    assert not capsys.readouterr().err
    assert openpyxl.load_workbook(again)["Tariffs"].data_validations.dataValidation


def test_figures_have_units_sources_and_lists_beside_them(tmp_path):
    book = openpyxl.load_workbook(write_as_workbook("world", tmp_path)[0])
    *_, unit, source = next(row for row in book["Demand"].values if row[1] == "CHN")
    assert "Mt a year" in unit and "Mission Possible Partnership" in source
    (offered,) = (x.formula1 for x in book["Tariffs"].data_validations.dataValidation if "C30" in x.sqref)
    assert {"EU", "CHN", "*"} <= {cell.value for (cell,) in book["Lists"][offered.partition("!")[2]]}


def test_an_edit_of_the_world_is_a_what_if_and_not_its_base_year(tmp_path):
    (path,) = write_as_workbook("world", tmp_path)
    book = openpyxl.load_workbook(path)
    sheet = book["Tariffs"]
    row = next(row for row in sheet.iter_rows() if row[0].value == "turkiye")
    sheet.delete_rows(row[0].row)
    book.save(path)
    assert sim.load_scenario(path) == sim.load_scenario("world", ["tariffs.turkiye=null"])


def test_an_empty_workbook_of_changes_is_its_parent_and_a_workbook_can_be_one(tiny, tmp_path, cli):
    cli("init", tmp_path, "--from", "tiny", "--changes")
    assert as_json(sim.load_scenario(tmp_path / "changes.xlsx")) == as_json(sim.load_scenario("tiny"))
    saved(tmp_path / "mine.xlsx", {"Carbon price": [("key", "value"), ("carbon.price_usd_t", 7)]})
    (tmp_path / "child.yaml").write_text("extends: mine")
    assert sim.load_scenario(tmp_path / "child.yaml").carbon.price_usd_t == 7


@pytest.mark.parametrize(
    ("sheets", "settings"),
    [
        ({"Tariffs": [("id", "usd_t"), ("us-steel", 5)]}, ["tariffs.us-steel.usd_t=5"]),
        ({"tariffs": [("ID", "Remove"), ("us-steel", True)]}, ["tariffs.us-steel=null"]),
        (
            {"Tariffs": [("id", "origin", "year", "usd_t"), ("x", "Brazil; DEU", 2025, "1,5"), ("x", None, 2030, 2)]},
            ["tariffs.x={origin: [BRA, DEU], usd_t: {2025: 1.5, 2030: 2}}"],
        ),
        ({"Quotas": [("id", "limit_mt"), ("#2 cap", 1)]}, ["quotas={'#2 cap': {limit_mt: 1}}"]),
        (
            {"Demand": [("key", "place", "value", 2025, 2031), ("demand_mt", "Brazil", None, 2, 3),
                        ("demand_mt", "US", 6)]},
            ["demand_mt={BRA: {2025: 2, 2031: 3}, USA: 6}"],
        ),
        ({"Market": [("key", "value"), ("mothballing", "on")]}, ["mothballing={}"]),
        ({"Blocs": [("id", "country"), ("Club", "BRA"), ("Club", "Germany")]}, ["blocs.Club=[BRA, DEU]"]),
        ({"Pins": [("plant", "action", "year"), ("ruhr", "close", 2027)]},
         ["pins=[{plant: ruhr, action: close, year: 2027}]"]),
    ],
)  # fmt: skip
def test_a_change_in_a_workbook_is_that_change_in_yaml(tmp_path, sheets, settings, capsys):
    assert as_json(sim.load_scenario(saved(tmp_path / "s.xlsx", sheets))) == as_json(
        sim.load_scenario("tiny", settings)
    )
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("sheet", "rows", "code", "words"),
    [
        ("Tariffs", [("id", "rate"), ("x", 25)], 2, "(cell B2): tariffs.x.rate: 25 is outside"),
        ("Tariffs", [("id", "usd_t", "origin"), ("x", 1, "Brasill")], 2, "cell C2"),
        ("Tariffs", [("id", "rte"), ("x", 0.1)], 2, "Did you mean 'rate'"),
        ("Tariffs", [("id", "year", "usd_t"), ("x", 2030, 5)], 2, "fill in 'first_year'"),
        ("Tariffs", [("id", "year", "usd_t"), ("x", 2030, 5), ("x", None, 6)], 2, "has its usd_t already"),
        ("Tariffs", [("id", "origin", "usd_t"), ("x", "BRA", 5), ("x", "DEU", None)], 2, "is repeated"),
        ("Tariffs", [("x", 5), ("id", "usd_t"), ("y", 6)], 0, "stands above the header"),
        ("Tariffs", [("id", "usd_t"), ("x", 5, 2030)], 0, "column 3 has no heading"),
        ("Tariffs", [("id", "usd_t"), ("x", "=A1+1")], 2, "formula with no result"),
        ("Tarifs", [("id", "usd_t"), ("x", 5)], 2, "Did you mean 'Tariffs'"),
        ("Workings", [("a", "b"), (1, 2)], 0, "this sheet is ignored"),
        ("Demand", [("key", "value"), ("demand", 5)], 2, "Did you mean 'demand_mt'"),
        ("Demand", [("key", "value"), ("demand_mt.DEU", 5)], 2, "column 'place'"),
        ("Demand", [("key", "value", 2030), ("demand_mt", 3, 4)], 2, "value for all years too"),
        ("Demand", [("key", "value", "unit"), ("demand_mt", 3, "kt")], 0, "'kt' is ignored"),
        ("Demand", [("key", "place", 2030), ("demand_mt", "DEU", 3)], 0, "holds in every year"),
        ("Demand", [("key", "value"), ("demand_mt", None)], 0, "this row is ignored"),
        ("Demand", [("key", "value"), ("demand_mt", 3), ("demand_mt", 4)], 2, "stated already"),
        ("Finance", [("key", "place", "value"), ("finance.equity_share", "DEU", 0.5)], 2, "not differ by place"),
        ("Market", [("key", "value"), ("pipeline", "off"), ("pipeline.phase_mt", 2)], 0, "as that is off"),
    ],
)
def test_a_slip_is_named_with_its_sheet(tmp_path, cli, sheet, rows, code, words):
    said = cli("check", saved(tmp_path / "s.xlsx", {sheet: rows}))
    assert said[0] == code and words in said[2] and f"s.xlsx, sheet '{sheet}'" in said[2]


@given(data=st.data())
def test_any_cell_that_is_changed_is_used_reported_or_refused(tiny, tmp_path, capsys, data):
    book = openpyxl.load_workbook(tiny)
    sheet = book[data.draw(st.sampled_from([x.name for x in layout.SHEETS]))]
    row, column = data.draw(st.integers(4, max(sheet.max_row, 4) + 1)), data.draw(st.integers(1, sheet.max_column + 1))
    value = data.draw(st.sampled_from([0.37, 17, 2031, "odd", "Germany, Brazil", "12%"]))
    if sheet.cell(3, column).value == "source" or sheet.cell(row, column).value == value:
        return
    sheet.cell(row, column, value)
    book.save(tmp_path / "tiny.xlsx")
    capsys.readouterr()
    try:
        assert sim.load_scenario(tmp_path / "tiny.xlsx") != sim.load_scenario("tiny") or capsys.readouterr().err
    except sim.InputError as error:
        assert "tiny.xlsx" in str(error)
