import csv
import re
from collections import Counter

import duckdb
import openpyxl
import pandas as pd
import pytest

import sim
from sim.results.tables import ROW_TYPES
from sim.results.tables.metrics import metrics_row, refusal_rows
from sim.results.tables.rows import DecisionRow
from tests.fixtures.logs import BUSY, STORED, stored_events

EVENTS = stored_events()


def total(kind, amount, year):
    return sum(amount(event) for event in EVENTS if event["type"] == kind and event["year"] == year) / 1e6


def test_the_summary_is_the_sum_of_the_events(stored):
    for row in stored.tables.summary:
        assert row.steel_mt == total("FurnaceOperated", lambda x: x.get("outputs_t", {}).get("steel", 0), row.year)
        assert row.dri_mt == total("FurnaceOperated", lambda x: x.get("outputs_t", {}).get("hbi", 0), row.year)
        assert row.scrap_mt == total("FurnaceOperated", lambda x: x.get("inputs", {}).get("scrap", [0])[0], row.year)
        assert row.co2_direct_mt == total("FurnaceOperated", lambda x: x.get("scope1_t", 0), row.year)
        assert row.co2_captured_mt == total("FurnaceOperated", lambda x: x.get("captured_t", 0), row.year)
        assert row.pig_iron_mt + row.dri_mt == pytest.approx(row.iron_mt)
        assert row.traded_steel_mt == total(
            "GoodsShipped", lambda x: x["t"] * (x["commodity"] == "steel" and x["origin"] != x["destination"]), row.year
        )
        invested = [x["investment"]["capex_usd"] for x in EVENTS if "investment" in x and x["year"] == row.year]
        assert row.capex_musd == sum(invested) / 1e6


def test_countries_and_technologies_add_up_to_the_summary(stored):
    summary = stored.summary.set_index("year")
    for parts in (stored.countries, stored.technologies):
        columns = [name for name in parts if name in summary and name.endswith(("_mt", "_musd"))]
        pd.testing.assert_frame_equal(parts.groupby("year")[columns].sum(), summary[columns], rtol=1e-12)


def test_each_country_makes_and_imports_what_it_uses_and_exports(stored):
    for row in stored.tables.countries:
        supplied = row.steel_mt + row.steel_imports_mt - row.steel_exports_mt
        assert supplied == pytest.approx(row.demand_mt - row.unmet_mt, abs=2e-5)


def test_an_owners_treasury_moves_by_its_result_less_its_equity(stored):
    before = {event["group_id"]: event["treasury_usd"] for event in EVENTS if event["type"] == "GroupFounded"}
    for row in stored.tables.owners:
        assert row.treasury_usd == before[row.owner_id] + row.result_usd - row.equity_usd
        before[row.owner_id] = row.treasury_usd


def test_every_decision_and_refusal_has_a_row(stored):
    decided = [
        x for x in EVENTS if "evidence" in x or "investment" in x or x["type"] in ("Decline", "Close", "DiscardPlant")
    ]
    assert [(row.year, row.decision, row.gate) for row in stored.tables.decisions] == [
        (x["year"], x["type"], x.get("gate") or x.get("reason", "")) for x in decided
    ]


def test_columns_go_by_tags_and_never_by_names(whole, tmp_path):
    (tmp_path / "renamed.yaml").write_text(
        re.sub(r"\b(BF|BOF|DRI|EAF)\b", r"X\1", BUSY.read_text(encoding="utf-8")), encoding="utf-8"
    )
    renamed = sim.run(tmp_path / "renamed.yaml", until=2025, out=tmp_path / "run", report=False)
    assert renamed.tables.summary[0][:9] == pytest.approx(whole.tables.summary[0][:9])


def test_what_is_missing_is_blank_and_not_zero(tmp_path):
    fleet = "fleet.furnaces=[{plant_id: a, country: BRA, lat: -20, lon: -44, technology: EAF, capacity_mt: 2}]"
    run = sim.run(BUSY, settings=[fleet], until=2025, out=tmp_path, report=False)
    with (tmp_path / "countries.csv").open(encoding="utf-8") as file:
        germany = next(row for row in csv.DictReader(file) if row["iso3"] == "DEU")
    assert (germany["eaf_share"], germany["steel_mt"]) == ("", "0.0")
    assert run.tables.summary[0].iron_price_usd_t == run.state().prices.world_usd_t.get("iron")


def test_decision_metrics_count_a_pair_once():
    def row(decision, agent, technology, options, chosen, **more):
        blank = dict.fromkeys(DecisionRow._fields, "") | {"year": 2030, "matter": "strategy", "npv_musd": 8.0}
        given = {"decision": decision, "agent_id": agent, "technology": technology, "chosen": chosen}
        return DecisionRow(**blank | given | {"options_npv_musd": options} | more)

    pair = '{"A + B": 1, "C + D": 8}'
    rows = [
        row("ChangeTechnology", "1", "A", pair, "C + D", partner_id="2"),
        row("ChangeTechnology", "2", "B", pair, "C + D", partner_id="1"),
        row("Renovate", "3", "A", pair, "C + D", partner_id="4", refused="hesitated"),
        row("Renovate", "4", "B", pair, "C + D", partner_id="3", refused="hesitated"),
        row("Decline", "5", "A", '{"A": 9, "C": 2}', "A", gate="current_best"),
        row("Decline", "6", "A", '{"A": 9, "C": -2}', "A", gate="current_best"),
        row("Decline", "7", "A", '{"A": 1, "C": 2}', "C", gate="build_limit"),
    ]
    metrics = metrics_row(2030, rows, [], [])
    assert metrics[1:6] == (4, 3, 1, 0.25, 8.0) and metrics.renovations_per_switch == 1
    assert {x.gate: x.refusals for x in refusal_rows(2030, rows)} == {
        "hesitated": 1,
        "current_best": 2,
        "build_limit": 1,
    }


def test_use_of_the_build_limit_is_what_was_ordered(stored):
    ordered = Counter()
    for row in stored.tables.decisions:
        if row.decision in ("ChangeTechnology", "AddFurnaceGroup"):
            pool = "new_plants" if row.matter == "new_plant" else "existing_sites"
            ordered[row.year, row.product, pool] += row.capacity_t / 1e6
    assert {row[:3]: row.ordered_mt for row in stored.tables.build_limits if row.ordered_mt} == ordered


def test_a_frames_types_do_not_depend_on_its_blanks(stored):
    assert str(stored.decisions["capex_usd"].dtype) == "Int64" and stored.decisions["draw"].dtype == float
    assert list(stored.frame("notices").columns) == list(ROW_TYPES["notices"]._fields)
    with pytest.raises(sim.InputError, match="Did you mean 'owners'"):
        stored.frame("owner")


def test_csv_parquet_and_the_workbook_hold_every_table_and_keep_text_as_text(cli, stored, tmp_path):
    for kind in ("csv", "parquet", "xlsx"):
        assert cli("export", STORED, "--format", kind, "--out", tmp_path)[0] == 0
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    for name in ROW_TYPES:
        rows = getattr(stored.tables, name)
        assert duckdb.read_parquet(str(tmp_path / f"{name}.parquet")).fetchall() == rows
        assert len(pd.read_csv(tmp_path / f"{name}.csv")) == len(rows) == book[name].max_row - 1
    assert next(cell for cell in book["plants"]["B"] if "Minas" in cell.value).data_type == "s"
    assert "'=Minas" in (tmp_path / "plants.csv").read_text(encoding="utf-8")
    assert dict(book["about"].values)["digest"] == stored.digest


def test_the_iamc_file_has_unique_series_whose_parts_add_up(stored, tmp_path):
    (path,) = sim.export_run(stored, "iamc", tmp_path)
    wide = pd.read_csv(path)
    assert list(wide.columns) == ["Model", "Scenario", "Region", "Variable", "Unit", *map(str, range(2025, 2033))]
    assert not wide.duplicated(["Region", "Variable"]).any() and not wide.iloc[:, :5].isna().any(axis=None)
    made = wide[wide.Variable.str.startswith("Production|Steel")].set_index(["Region", "Variable"]).iloc[:, 3:]
    world = made.loc["World", "Production|Steel"]
    assert list(world) == list(stored.summary.steel_mt)
    assert list(made.sum()) == pytest.approx(list(4 * world))  # in all and by technology, for the world and by country


def test_an_unknown_format_is_refused_before_anything_is_written(cli, tmp_path):
    code, _, err = cli("export", STORED, "--format", "xls", "--out", tmp_path / "x")
    assert code == 2 and "Did you mean 'xlsx'" in err and not (tmp_path / "x").exists()


def test_the_iamc_file_has_the_common_names_in_their_units(stored, tmp_path):
    wide = pd.read_csv(sim.export_run(stored, "iamc", tmp_path)[0])
    world, first = wide[wide.Region == "World"].set_index("Variable"), stored.summary.iloc[0]
    assert world.loc["Production|Iron and Steel|Steel", "2025"] == first.steel_mt
    price = world.loc["Price|Production|Iron and Steel|Steel"]
    assert (price.Unit, price["2025"]) == ("USD_2025/Mt", pytest.approx(first.steel_price_usd_t * 1e6))
    mwh = world.loc["Energy Input|electricity_mwh", "2025"]
    assert world.loc["Final Energy|Industry|Iron and Steel|Electricity", "2025"] == pytest.approx(mwh * 3.6e-9)
