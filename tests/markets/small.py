"""Markets small enough to solve by hand. Freight is 1 USD/t at home and 10 abroad."""

import msgspec

from markets.case import Case
from markets.clearing import clear
from markets.propagation import propagate

COUNTRIES = ["A", "B", "C"]
ROUTES = [[1 if a == b else 10 for b in COUNTRIES] for a in COUNTRIES]


def recipe(feed, ratio, *outputs, **more):
    return {"input": feed, "ratio": ratio, "outputs": outputs, **more}


PROCESSES = {
    "BF": {"recipes": [recipe("ore", 1.5, "hot_metal")]},
    "BOF": {
        "recipes": [
            recipe("hot_metal", 1, "steel", min_share=0.7),
            recipe("pig_iron", 1, "steel"),
            recipe("scrap", 1, "steel"),
        ]
    },
    "EAF": {"recipes": [recipe("scrap", 1, "steel"), recipe("pig_iron", 1, "steel")]},
}


def furnace(name, process, country="A", capacity=1000, km=0, **more):
    """`km` is its distance north of the others."""
    place = {"country": country, "lat": km / 111.195, "lon": 0}
    return {"id": name, "process": process, "capacity": capacity, **place, **more}


def supplier(commodity, cost, country="A", capacity=10_000, **more):
    what = {"commodity": commodity, "country": country, "capacity": capacity, "cost": cost}
    return {"id": f"{commodity} {country}", **what, **more}


def demand(quantity, country="A", commodity="steel", **more):
    return {
        "id": f"use {commodity} {country}",
        "commodity": commodity,
        "country": country,
        "quantity": quantity,
        **more,
    }


def rule(origin="*", destination="*", commodity="steel", **more):
    return {"from": origin, "to": destination, "commodity": commodity, **more}


def document(furnaces, suppliers, wanted, cold=(), **more):
    return {
        "processes": PROCESSES,
        "furnaces": furnaces,
        "suppliers": suppliers,
        "demand": wanted,
        "countries": COUNTRIES,
        "transport": dict.fromkeys(["ore", "scrap", "pig_iron", "steel", *cold], ROUTES),
        "hot_commodities": ["hot_metal"],
        "hot_to_cold": {"hot_metal": "pig_iron"},
    } | more


def market(*parts, **more):
    return msgspec.convert(document(*parts, **more), Case)


def rivals(**more):
    """B wants 100 t. Delivered, A's steel costs 311 and B's own 352."""
    return market(
        [furnace("a", "EAF", "A", embedded=2.0), furnace("b", "EAF", "B", cost=50, embedded=0.5)],
        [supplier("scrap", 300, "A"), supplier("scrap", 300, "B")],
        [demand(100, "B")],
        **more,
    )


def solved(case, engine="hubs", **options):
    clearing = clear(case, engine, **options)
    assert clearing.audit.violations == ()
    return clearing, propagate(case, clearing)


def outputs(chain):
    return {name: round(bill.output_t, 4) for name, bill in chain.bills.items() if bill.output_t}


def charge(chain, name):
    return {commodity: round(line.input_t, 4) for commodity, line in chain.bills[name].materials.items()}
