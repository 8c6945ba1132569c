from pathlib import Path

import pytest

from events.errors import InputError
from sim.files.writing import write_workbook

EXPECTED = {"DEU": {"2025": 4, "2030": 6.5}, "NOR": {"2030": 2}, "default": 1}
ROUTES = ["DEU,NO,900,0,a", "Atlantis,Germany,4000,10,", "DEU,NO,0,1200,b"]


@pytest.mark.parametrize(
    ("reference", "content"),
    [
        ("t.csv", "place,2025,2030,source\nDEU,4,6.5,x\nNOR,,2,y"),
        ("t.csv", "Demand\nCountry;2030;2025\nNorway;2;\nGermany;6,5;4"),
        ("t.csv", "iso3,year,value\nDEU,2025,4\nNOR,2025,\nGermany,2030,6.5\nNO,2030,2"),
        ("t.csv#Use Mt", "region,year,other,use_mt\nDEU,2025,x,4\nDEU,2030,x,6.5\nNOR,2030,x,2"),
    ],
)
def test_every_layout_gives_the_same_value_and_a_blank_is_no_point(load, reference, content):
    assert load(f"demand_mt: {reference}", t=content).demand_mt == EXPECTED


def test_a_workbook_stands_in_for_a_missing_csv(load):
    write_workbook(Path("t.xlsx"), {"Sheet": (["place", "2025", "2030"], [["DEU", 4, 6.5], ["NOR", None, 2]])})
    assert load("demand_mt: t.csv").demand_mt == EXPECTED


def test_a_table_with_no_places_is_a_series(load):
    scenario = load("tariffs: {shield: {usd_t: t.csv}}\ndemand_mt: {NO: t.csv}", t="year,value\n2025,1\n2030,2")
    assert scenario.tariffs["shield"].usd_t == scenario.demand_mt["NOR"] == {"2025": 1, "2030": 2}


def test_a_mapping_s_rows_merge_by_the_first_column(load):
    scenario = load("countries: t.csv", t="iso3,name,region,lat,lon\nGermany,,,50,\nFR,France,Europe,47,2")
    assert (scenario.countries["DEU"].lat, scenario.countries["DEU"].lon) == (50, 7)
    assert scenario.countries["FRA"].name == "France"


def test_a_bloc_takes_a_row_for_each_member(load):
    assert load("blocs: t.csv", t="bloc,country\nNorth,NO\nNorth,Germany").blocs["North"] == ("DEU", "NOR")


def test_the_order_of_rows_changes_nothing(load):
    first, second = (
        load("transport: {distances: t.csv}", t="\n".join(["origin,destination,sea_km,land_km,note", *rows]))
        for rows in (ROUTES, ROUTES[::-1])
    )
    assert first == second
    assert [(route.origin, route.sea_km) for route in first.transport.distances] == [
        ("DEU", 0),
        ("DEU", 900),
        ("XAA", 4000),
    ]


@pytest.mark.parametrize(
    ("key", "content", "message"),
    [
        (
            "demand_mt",
            "place,value\nDEU,1\nGermany,2",
            r"t.csv:3, column 'value': DEU already has a figure, at t.csv:2",
        ),
        ("demand_mt", "place,year,value\nDEU,2025,1\nDEU,,2", "DEU already has a figure"),
        ("demand_mt", "place,value\nDEU,1\nNorwy,2", r"t.csv:3, .*Did you mean 'Norway'"),
        ("demand_mt", "place,2025\nDEU,40000", r"t.csv:2, column '2025': demand_mt.DEU.2025: 40000 is outside"),
        ("demand_mt", "place,2025,2O30\nDEU,1,2", r"t.csv:1, column '2O30': expected the columns"),
        ("demand_mt", "place,2025,,2035\nDEU,1,2,3", "column 3 has no heading"),
        ("demand_mt", "2025,2030\n1,2", "there is no column 'place'"),
        ("demand_mt", "place,value\n,1", "t.csv:2, column 'place': this cell is blank"),
        ("countries", "iso3,lat\nDEU,1\nDE,2", r"t.csv:3: countries.DE: DEU is repeated from t.csv:2"),
        ("countries", "iso3,name,lat,lon\nFRA,France,1,2", r"t.csv:2: countries.FRA.region: is missing"),
        ("transport.distances", "origin,destination,sea_km,land_km", "no rows"),
        (
            "transport.distances",
            "origin,destination,see_km,land_km\nDEU,NO,1,1",
            "unknown column. Did you mean 'sea_km'",
        ),
        ("transport.distances", "origin,destination,sea_km,land_km\nDEU,NO,1,", r"t.csv:2, column 'land_km'.* missing"),
        ("transport.distances", "origin,destination,sea_km,land_km\nXAA,NO,1,1\nDEU,FR,1,1", "t.csv:3, column 'destin"),
    ],
)
def test_a_bad_table_is_refused_by_row_and_column(load, key, content, message):
    with pytest.raises(InputError, match=message):
        load("", f"{key}=t.csv", t=content)


def test_a_missing_table_names_the_line_that_wants_it(load):
    with pytest.raises(InputError, match=r"child.yaml:2: demnd.csv: no such file. Did you mean 'demand.csv'"):
        load("demand_mt: demnd.csv", demand="")
