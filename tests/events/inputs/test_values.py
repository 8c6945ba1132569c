import pytest
from hypothesis import given
from hypothesis import strategies as st

from events.errors import InputError
from events.inputs.values import Places, in_year, select_names

PLACES = Places(
    {"DEU": "Europe", "FRA": "Europe", "NOR": "Europe", "USA": "Americas", "JPN": "Asia"},
    {"EU": ("DEU", "FRA"), "Pair": ("DEU", "USA")},
)
SERIES = st.dictionaries(st.integers(2000, 2100).map(str), st.floats(0, 1000), min_size=1)


@pytest.mark.parametrize(("year", "expected"), [(2000, 10), (2020, 10), (2025, 20), (2030, 30), (2035, 15), (2099, 0)])
def test_a_series_is_linear_between_its_years_and_level_outside(year, expected):
    assert in_year({"2030": 30.0, "2020": 10.0, "2040": 0.0}, year) == expected


def test_a_number_holds_in_every_year():
    assert in_year(7.0, 1900) == in_year(7.0, 2200) == 7


@given(SERIES, st.integers(1990, 2110))
def test_a_series_passes_through_its_points_and_stays_among_them(series, year):
    assert all(in_year(series, int(key)) == point for key, point in series.items())
    assert min(series.values()) - 1e-9 <= in_year(series, year) <= max(series.values()) + 1e-9


@given(st.permutations([("default", 1.0), ("Europe", 2.0), ("EU", 3.0), ("DEU", 4.0)]))
def test_the_smallest_place_wins_in_any_order(entries):
    assert PLACES.spread(dict(entries)) == {"DEU": 4, "FRA": 3, "NOR": 2, "USA": 1, "JPN": 1}


def test_a_country_beats_a_region_of_which_it_is_the_only_member():
    assert PLACES.spread({"Asia": 1.0, "JPN": 2.0}) == {"JPN": 2}


def test_a_country_in_no_place_is_left_out_and_not_zero():
    assert PLACES.spread({"EU": 5.0}) == {"DEU": 5, "FRA": 5}


def test_a_plain_series_holds_in_every_country():
    assert PLACES.spread({"2030": 5.0}) == {country: {"2030": 5} for country in PLACES.countries}


def test_equally_specific_places_must_agree_or_be_overruled():
    with pytest.raises(InputError, match="DEU is in both 'EU' and 'Pair'"):
        PLACES.spread({"EU": 1.0, "Pair": 2.0})
    assert PLACES.spread({"EU": 1.0, "Pair": 1.0})["DEU"] == 1
    assert PLACES.spread({"EU": 1.0, "Pair": 2.0, "DEU": 3.0})["DEU"] == 3


@pytest.mark.parametrize(
    ("selector", "expected"),
    [
        ("*", "DEU FRA JPN NOR USA"),
        ("EU", "DEU FRA"),
        ("not Europe", "JPN USA"),
        (("Europe", "not EU"), "NOR"),
        (("not DEU", "EU", "USA"), "FRA USA"),
    ],
)
def test_a_selector_is_its_names_less_those_left_out(selector, expected):
    assert PLACES.select(selector) == tuple(expected.split())


@pytest.mark.parametrize("selector", [("EU", "not Europe"), "not *", ()])
def test_a_selector_that_matches_nothing_is_an_error(selector):
    with pytest.raises(InputError, match="matches nothing"):
        PLACES.select(selector)


def test_an_unknown_name_is_answered_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'EAF'"):
        select_names("not EFA", ["BOF", "EAF"])
