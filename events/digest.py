"""The digest of the state that each commit holds. Stored logs verify by their own version, so none is ever changed."""

import hashlib
from operator import attrgetter
from typing import TYPE_CHECKING, TypeAlias

import msgspec

if TYPE_CHECKING:
    from events.state import State

Layout: TypeAlias = dict[str, str]
"""Fields of the state, in order. For a record or a table of them, their fields; else empty, for the whole value."""

_TOTALS = ("treasuries_usd", "balances_usd", "built_t", "firm_capture_t", "announced_capture_t")
_FIRST: Layout = {
    "year": "",
    "furnaces": "id technology capacity_t status start_year expiry_year last_year loans switch",
    "plants": "id group_id furnace_ids",
    "prospects": "plant_id technology capacity_t status streak",
}
LAYOUTS: tuple[Layout, ...] = (
    _FIRST,
    {
        "year": "",
        "groups": "id name plant_ids",
        "furnaces": f"{_FIRST['furnaces']} plant_id country product capture_t put_off_years idle_since date_assumed",
        "plants": f"{_FIRST['plants']} name country lat lon untracked",
        "prospects": f"{_FIRST['prospects']} site_id product capture_t",
        **dict.fromkeys(("projects", "credits_t", "losses_usd", "worked", "past_prices", "prices"), ""),
        "operations": "furnace_id outputs_t inputs energy_usd embedded_co2",  # what next year's market reads of these
        "market": "warm_start",
    },
)
"""By version. Each is followed by the totals."""


def state_digest(state: "State") -> str:
    parts = [_part(getattr(state, name), fields) for name, fields in LAYOUTS[state.digest_version].items()]
    return hashlib.sha256(msgspec.json.encode((*parts, attrgetter(*_TOTALS)(state)))).hexdigest()


def _part(value: object, fields: str) -> object:
    if not isinstance(value, dict):
        return attrgetter(*fields.split())(value) if fields and value else value
    return list(map(attrgetter(*fields.split()), value.values()) if fields else value.items())
