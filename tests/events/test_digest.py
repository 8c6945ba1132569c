"""Today's state digest covers every lasting field."""

import attrs
import pytest

from events.base import DIGEST_VERSION
from events.digest import LAYOUTS
from events.log import LogReader
from events.state import State
from tests.fixtures.logs import RELEASE

INPUTS = {"scenario", "fleet", "fit", "revision", "model", "digest_version"}  # the log holds these as they are
THIS_YEARS = {
    *("site_orders_t", "plant_orders_t", "changed", "additions", "orders", "profits_usd", "idled_t"),
    *("operations", "shipments", "market", "prices"),
}
LASTING = [field.name for field in attrs.fields(State) if field.name not in INPUTS | THIS_YEARS]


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


def test_the_fields_left_out_do_not_outlast_their_year(state):
    from events.base import YearOpened
    from events.fold import apply

    marked = attrs.evolve(state.as_it_stands(), **{name: ["stale"] for name in THIS_YEARS - {"prices"}})
    opened = apply(marked, YearOpened(year=2029))
    assert [name for name in THIS_YEARS if getattr(opened, name)] == []
