"""Today's state digest covers every lasting field."""

import attrs
import pytest
from msgspec.structs import replace

from events.base import DIGEST_VERSION, YearOpened
from events.digest import LAYOUTS
from events.fold import apply
from events.log import LogReader
from events.state import State
from tests.fixtures.logs import RELEASE

INPUTS = {"scenario", "fleet", "fit", "revision", "model", "digest_version"}  # the log holds these as they are
THIS_YEARS = {
    "site_orders_t",
    "plant_orders_t",
    "changed",
    "additions",
    "orders",
    "profits_usd",
    "idled_t",
    "shipments",
}
HANDED_ON = {"operations", "market", "prices"}  # to next year's market
LASTING = [field.name for field in attrs.fields(State) if field.name not in INPUTS | THIS_YEARS | HANDED_ON]


@pytest.fixture(scope="module")
def state():
    return attrs.evolve(LogReader(RELEASE / "events.jsonl.gz").replay(2028), digest_version=DIGEST_VERSION)


def altered(value):
    """The value with one thing changed, in every way: each field of a table's first record."""
    if not isinstance(value, dict):
        return [value + 1 if isinstance(value, int) else value[:-1]]
    key, entry = next(iter(value.items()))
    if attrs.has(type(entry)):
        return [value | {key: attrs.evolve(entry, **{name: "other"})} for name in attrs.fields_dict(type(entry))]
    return [value | {key: "other"}]


def test_every_version_has_its_layout():
    assert len(LAYOUTS) == DIGEST_VERSION + 1


@pytest.mark.parametrize("name", LASTING)
def test_a_change_in_any_lasting_field_changes_the_digest(state, name):
    value = getattr(state, name) or {"DEU": 1}
    digests = [attrs.evolve(state, **{name: x}).digest() for x in (value, *altered(value))]
    assert len(set(digests)) == len(digests) > 1


def test_so_does_a_change_in_what_next_years_market_takes_from_this_one(state):
    name, books = next(iter(state.operations.items()))
    changes = [
        {"market": replace(state.market, warm_start="")},
        {"prices": replace(state.prices, world_usd_t={})},
        *(
            {"operations": state.operations | {name: replace(books, **x)}}
            for x in ({"embedded_co2": 9.0}, {"inputs": {}})
        ),
    ]
    assert state.digest() not in [attrs.evolve(state, **change).digest() for change in changes]


def test_the_fields_left_out_do_not_outlast_their_year(state):
    marked = attrs.evolve(state.as_it_stands(), **{name: ["stale"] for name in THIS_YEARS})
    opened = apply(marked, YearOpened(year=2029))
    assert [name for name in THIS_YEARS if getattr(opened, name)] == []
