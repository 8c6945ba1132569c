"""Seeded random markets with every lever on, for benchmarks and tests. The figures are plausible, not real."""

from random import Random
from typing import Any

import attrs
from msgspec.structs import replace

from markets.case import (
    CarbonBorder,
    Case,
    Demand,
    Forbidden,
    FuelSupply,
    Furnace,
    GroupShare,
    Habit,
    HabitCurve,
    Mandate,
    OutputTarget,
    Penalties,
    Process,
    Quota,
    Recipe,
    RegionalLimit,
    ScrapCeiling,
    Supplier,
    Tariff,
)

HOT_TO_COLD = {"melt": "pig", "sponge_a": "brick_a", "sponge_b": "brick_b"}
RAW_USD_T = {"ore_a": 120.0, "ore_b": 90.0, "lime": 30.0, "scrap": 350.0}
PRICES_USD_T = RAW_USD_T | {"pig": 400.0, "brick_a": 380.0, "brick_b": 360.0, "steel": 550.0}
SITES = (
    *[("blast", "oxygen"), ("arc",)] * 4,
    *[
        ("shaft", "arc"),
        ("blast", "oxygen", "arc"),
        ("shaft", "smelter", "oxygen"),
        ("blast",),
        ("shaft",),
        ("oxygen",),
    ],
)


def _recipe(feed: str, ratio: float, output: str, **more: Any) -> Recipe:
    return Recipe(input=feed, ratio=ratio, outputs=(output,), **more)


PROCESSES = {
    "blast": Process(
        recipes=(
            _recipe("ore_a", 1.5, "melt", dependents={"lime": 0.15}),
            _recipe("ore_b", 1.65, "melt", dependents={"lime": 0.3}, max_share=0.8),
        )
    ),
    "shaft": Process(recipes=(_recipe("ore_a", 1.4, "sponge_a"), _recipe("ore_b", 1.5, "sponge_b"))),
    "smelter": Process(
        recipes=(
            _recipe("sponge_b", 1.12, "melt", dependents={"lime": 0.1}),
            _recipe("brick_b", 1.15, "melt", dependents={"lime": 0.12}),
        )
    ),
    "oxygen": Process(
        recipes=(
            _recipe("melt", 1.05, "steel", min_share=0.65),
            _recipe("pig", 1.06, "steel"),
            _recipe("scrap", 1.1, "steel", max_share=0.3),
        )
    ),
    "arc": Process(
        recipes=(
            _recipe("scrap", 1.1, "steel", dependents={"lime": 0.04}),
            _recipe("pig", 1.05, "steel", max_share=0.35),
            *(_recipe(feed, 1.15, "steel") for feed in ("sponge_a", "sponge_b", "brick_a", "brick_b")),
        ),
        group_shares=(GroupShare(prefix="brick", max_share=0.5), GroupShare(prefix="s", min_share=0.2)),
    ),
}


@attrs.frozen
class _World:
    rng: Random
    countries: list[str]
    steel_t: float

    def some(self) -> tuple[str, ...]:
        return tuple(self.rng.sample(self.countries, self.rng.randint(1, len(self.countries) // 2)))

    def rule(self) -> dict[str, Any]:
        commodity = self.rng.choice(["steel", "steel", "scrap", "*", ("pig", "brick_a", "steel")])
        return {"origin": self.rng.choice(["*", self.some()]), "destination": self.some(), "commodity": commodity}

    def tonnes(self, share: float) -> float:
        return self.steel_t * share * self.rng.uniform(0.4, 1.6)


def random_market(plants: int, seed: int) -> Case:
    rng = Random(seed)
    countries = [f"K{i:03}" for i in range(min(110, 3 + plants // 10))]
    furnaces = [furnace for plant in range(plants) for furnace in _plant(rng, plant, countries)]
    steel_t = sum(f.capacity for f in furnaces if f.process in ("oxygen", "arc")) or 1e6
    world, each = _World(rng, countries, steel_t), 1 / len(countries)
    routes = [[rng.uniform(2, 6) if a == b else rng.uniform(8, 50) for b in countries] for a in countries]
    case = Case(
        processes=PROCESSES,
        furnaces=tuple(furnaces),
        suppliers=tuple(
            Supplier(id=f"{name} {at}", commodity=name, country=at, capacity=world.tonnes(0.6 * each), cost=cost)
            for name, usual in RAW_USD_T.items()
            for at, cost in ((at, usual * rng.uniform(0.8, 1.2)) for at in countries)
        ),
        demand=tuple(
            Demand(id=f"use {at}", commodity="steel", country=at, quantity=world.tonnes(0.65 * each))
            for at in countries
        ),
        countries=tuple(countries),
        transport=dict.fromkeys(PRICES_USD_T, routes),
        hot_commodities=tuple(HOT_TO_COLD),
        hot_to_cold=HOT_TO_COLD,
        reference_prices=PRICES_USD_T,
    )
    return _with_policy(case, world)


def _plant(rng: Random, number: int, countries: list[str]) -> list[Furnace]:
    """Plants stand on a grid 3 km wide, so hot goods reach some neighbours and not others."""
    country, size = countries[int(len(countries) * rng.random() ** 2)], rng.uniform(0.5e6, 4e6)
    lat, lon = 0.027 * rng.randrange(3), float(rng.randrange(2 + number // 8) % 170)
    furnaces = []
    for process in rng.choice(SITES):
        feeds = [recipe.input for recipe in PROCESSES[process].recipes]
        furnace = Furnace(
            id=f"{number}-{process}", process=process, country=country, lat=lat, lon=lon, owner=f"owner {number // 3}",
            capacity=size * rng.uniform(0.7, 1.2), cost=rng.uniform(0, 40), soft_minimum=rng.choice([0.0, 0.3, 0.5]),
            energy_cost={feed: rng.uniform(30, 90) for feed in feeds},
            carbon_cost={feed: rng.uniform(0, 20) for feed in feeds},
            emissions={feed: (rng.random(), 0.2 * rng.random(), 0.1) for feed in feeds},
            embedded=rng.uniform(0.2, 2.2), captured=0.8 * (process == "blast" and rng.random() < 0.2),
        )  # fmt: skip
        furnaces.append(furnace)
    return furnaces


def _with_policy(case: Case, world: _World) -> Case:
    rng = world.rng
    return replace(
        case,
        tariffs=(
            Tariff(**world.rule(), tax=rng.uniform(5, 60)),
            Tariff(**world.rule(), rate=rng.uniform(0, 0.2)),
            Tariff(**world.rule(), tax=5.0, rate=0.1, duty_free=world.tonnes(0.02)),
        ),
        quotas=(Quota(**world.rule(), limit=world.tonnes(0.15)),),
        regional_limits=(RegionalLimit(commodity="scrap", countries=world.some(), limit=world.tonnes(0.15)),),
        carbon_prices={country: rng.choice([0.0, 0.0, 25.0, 80.0]) for country in world.countries},
        carbon_borders=tuple(
            CarbonBorder(countries=world.some(), commodity="*", phase_in=rng.random(), export_rebate=rebate)
            for rebate in (True, False)
        ),
        co2_limits={country: world.tonnes(0.02) for country in world.some()},
        forbidden=tuple(
            Forbidden(supplier=supplier, buyer=buyer)
            for supplier, buyer in (("blast", "arc"), ("smelter", "oxygen"), ("shaft", "smelter"))
            if rng.random() < 0.4
        ),
    )


def with_curves(case: Case, seed: int) -> Case:
    """The same market with offers, habits, elasticities, limits on scrap and fuel, mandates and one price."""
    rng, countries = Random(seed), case.countries
    wanted = sum(demand.quantity for demand in case.demand) / len(countries)
    inputs = {name: [recipe.input for recipe in process.recipes] for name, process in case.processes.items()}
    steel = tuple(name for name, process in case.processes.items() if "steel" in process.recipes[0].outputs)

    def offering(furnace: Furnace) -> Furnace:
        edges, markups = sorted(rng.random() for _ in range(3)), sorted(rng.uniform(-60, 60) for _ in range(4))
        burnt = {"gas": {name: rng.uniform(0, 5) for name in inputs[furnace.process]}}
        offer = tuple(zip([*edges, 1.0], markups, strict=True)) if rng.random() < 0.9 else ()
        return replace(furnace, soft_minimum=0.0, offer=offer, fuel_use=burnt)

    def mandate(name: str) -> Mandate:
        clean = {furnace.id: rng.choice([1.0, 0.9]) for furnace in case.furnaces if rng.random() < 0.3}
        share, price, places = rng.random(), rng.uniform(20, 300), tuple(rng.sample(countries, 2))
        return Mandate(name=name, countries=places, commodity="steel", share=share, buy_out=price, certificates=clean)

    pairs = [(a, b, name) for a in countries for b in countries for name in ("steel", "scrap") if a != b]
    return replace(
        case,
        one_price=True,
        penalties=Penalties(unmet_demand=1500),
        furnaces=tuple(map(offering, case.furnaces)),
        suppliers=tuple(replace(x, elasticity=0.5 * (x.commodity == "scrap")) for x in case.suppliers),
        demand=tuple(
            replace(x, elasticity=rng.choice([0, -0.2, -1]), price=rng.uniform(400, 700)) for x in case.demand
        ),
        carbon_borders=tuple(replace(border, own_share=rng.choice([0, 0.25, 1])) for border in case.carbon_borders),
        habit_curves={"steel": HabitCurve(), "scrap": HabitCurve(scale=80, no_habit=50)},
        habits=tuple(
            Habit(origin=a, destination=b, commodity=name, t=wanted * rng.uniform(0, 0.2), wedge=rng.uniform(-80, 80))
            for a, b, name in pairs
            if rng.random() < 0.6
        ),
        scrap_ceilings=tuple(
            ScrapCeiling(country=country, commodities=("scrap",), processes=steel, share=rng.uniform(0.1, 1))
            for country in countries
        ),
        fuel_supplies=tuple(
            FuelSupply(
                carrier="gas", country=x, quantity=wanted * rng.uniform(0, 6), price=8, elasticity=rng.choice([0, 0.5])
            )
            for x in countries
        ),
        mandates=(mandate("first"), mandate("second")),
        output_targets=(OutputTarget(country=countries[0], processes=steel[:1], t=wanted * rng.random(), cap=100),),
    )
