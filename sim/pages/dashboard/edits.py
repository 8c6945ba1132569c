"""The policies that the dashboard can edit. Each edit becomes `--set` settings."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from events.inputs.scenario import Scenario

NEW = ""


class Kind(NamedTuple):
    section: str  # of named policies; blank for values by place
    place_key: str
    fields: dict[str, str]  # labels by key
    defaults: dict[str, str] = {}  # for a new one


_FROM = {"first_year": "First year"}
KINDS = {
    "Tariff": Kind(
        "tariffs",
        "destination",
        {"rate": "Rate, as a fraction", "usd_t": "USD per tonne", **_FROM},
        {"commodity": "steel"},
    ),
    "Carbon price": Kind(
        "", "", {"carbon.price_usd_t": "USD per tonne of CO2", "carbon.free_allocation": "Free share"}
    ),
    "Subsidy": Kind(
        "subsidies",
        "places",
        {
            "kind": "Of (capex, opex, debt)",
            "technologies": "Technology",
            "share": "Share of the cost",
            "amount": "Amount",
            **_FROM,
        },
        {"kind": "capex"},
    ),
    "Mandate": Kind(
        "mandates",
        "places",
        {"share": "Share of use", "threshold_t": "Most tCO2 per tonne", "buy_out_usd_t": "Buy-out, USD/t", **_FROM},
    ),
}


def names(kind: Kind, scenario: Scenario) -> dict[str, str]:
    return {NEW: "A new one", **{name: name for name in getattr(scenario, kind.section)}}


def settings(kind: Kind, name: str, place: str, typed: Mapping[str, str], scenario: Scenario) -> list[str]:
    """A blank place is everywhere, and a blank field sets nothing. Text is as typed, so a path of years will do."""
    given = {key: text.strip() for key, text in typed.items() if key in kind.fields and text.strip()}
    if not kind.section:
        return [f"{key}.{place}={text}" if place else f"{key}={text}" for key, text in given.items()]
    if given and name == NEW:
        taken = getattr(scenario, kind.section)
        name = next(free for number in range(1, len(taken) + 2) if (free := f"added-{number}") not in taken)
        given = {kind.place_key: _quoted(place or "*"), **kind.defaults, **given}
    fields = ", ".join(f"{key}: {text}" for key, text in given.items())
    return [f"{kind.section}={{{_quoted(name)}: {{{fields}}}}}"] if given else []


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
