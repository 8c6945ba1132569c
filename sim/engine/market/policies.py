"""The trade and carbon policies in force in one year, in the market's terms."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from agents.economics.assumptions.assumptions import MT, Assumptions
from events.inputs.policy import BorderPolicy, Policy
from events.inputs.values import in_year
from events.outcomes import PricesSet
from markets import case

P = TypeVar("P", bound=Policy)


def policies(assumptions: Assumptions, year: int, last_prices: PricesSet | None) -> dict[str, Any]:
    """The policy fields of a `Case`."""
    scenario, places = assumptions.scenario, assumptions.calendar.places

    def in_force(named: Mapping[str, P]) -> Iterator[tuple[str, P]]:
        return ((name, policy) for name, policy in named.items() if policy.holds_in(year))

    def border(name: str, policy: BorderPolicy) -> dict[str, Any]:
        ends = {"origin": places.select(policy.origin), "destination": places.select(policy.destination)}
        return {"name": name, "commodity": scenario.select_commodities(policy.commodity), **ends}

    return {
        "tariffs": tuple(
            case.Tariff(
                **border(name, tariff),
                tax=in_year(tariff.usd_t, year),
                rate=in_year(tariff.rate, year),
                duty_free=None if tariff.duty_free_mt is None else in_year(tariff.duty_free_mt, year) * MT,
            )
            for name, tariff in in_force(scenario.tariffs)
        ),
        "reference_prices": reference_prices(assumptions, last_prices),
        "quotas": tuple(
            case.Quota(**border(name, quota), limit=in_year(quota.limit_mt, year) * MT)
            for name, quota in in_force(scenario.quotas)
        ),
        "regional_limits": tuple(
            case.RegionalLimit(
                name=name,
                commodity=x.commodity,
                countries=places.select(x.places),
                limit=in_year(x.limit_mt, year) * MT,
            )
            for name, x in in_force(scenario.regional_limits)
        ),
        "carbon_borders": tuple(
            case.CarbonBorder(
                name=name,
                countries=places.select(charge.places),
                commodity=scenario.select_commodities(charge.commodity),
                phase_in=in_year(charge.phase_in, year),
                export_rebate=charge.export_rebate,
                own_share=charge.own_share,
            )
            for name, charge in in_force(scenario.carbon_borders)
        ),
        "carbon_prices": assumptions.calendar.by_country(assumptions.carbon_price_usd_t, year),
        "co2_limits": assumptions.calendar.by_country(assumptions.storage_limit_t, year),
        "forbidden": tuple(case.Forbidden(supplier=a, buyer=b) for a, b in assumptions.forbidden(year)),
    }


def reference_prices(assumptions: Assumptions, last_prices: PricesSet | None) -> dict[str, float]:
    """What percentage tariffs are a share of: last year's world price, or else the commodity's reference price."""
    world = last_prices.world_usd_t if last_prices else {}
    prices = {
        name: (world.get(commodity.product) if commodity.product else None) or commodity.reference_price_usd_t
        for name, commodity in assumptions.scenario.commodities.items()
        if commodity.cold is None
    }
    return {name: price for name, price in prices.items() if price is not None}
