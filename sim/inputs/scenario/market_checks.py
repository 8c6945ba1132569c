"""What must hold of the base year and the mandates, and what a scenario states that its market passes over."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import get_args

from events.errors import nearest
from events.inputs.market_rules import BaseYear, Traded
from events.inputs.scenario import Market, Scenario
from events.inputs.values import EVERY, select_names
from sim.inputs.scenario.references import Problems

_LEAST_TO_MOST = ("least", "usual", "most")


def market_problems(scenario: Scenario) -> Problems:
    if base := scenario.base_year:
        yield from _statistics(base)
        yield from _matrix(base)
        yield from _regions(scenario, base)
        yield from _rising(("base_year", "fitting"), base.fitting, *(f"{x}_converter_scrap_t" for x in _LEAST_TO_MOST))
    yield from _rising(("expectations",), scenario.expectations, "least_scrap_rise", "most_scrap_rise")
    for name, mandate in scenario.mandates.items():
        products = {scenario.technologies[x].product for x in select_names(mandate.technologies, scenario.technologies)}
        if len(products) > 1 and mandate.technologies != EVERY:
            fix = "Name iron technologies or steel technologies."
            yield ("mandates", name, "technologies"), f"a tonne would be certified as iron and again as steel. {fix}"


def passed_over(scenario: Scenario) -> Iterator[str]:
    """A child of `world` may state these, so they are noted and not refused."""
    market, base = scenario.market, scenario.base_year
    if scenario.offer_curves and market.soft_minimum not in (0, Market().soft_minimum):
        yield "market.soft_minimum is ignored, as offer_curves take its place. To keep it, extend steel-iq."
    if market.engine != scenario.engine:
        levers = ", ".join(scenario.exact_levers())
        yield f"market.engine: 'clustered' does not support {levers}, so 'hubs' is used. To keep it, extend steel-iq."
    if base and not scenario.offer_curves:
        yield "base_year is not fitted, as that needs offer_curves. It sets only the untracked capacity."
    if scenario.buying_habits and not scenario.is_fitted:
        yield "buying_habits is ignored, as habits come from a fitted base_year."
    if base and scenario.is_fitted and base.year != scenario.start_year:
        yield f"The market is fitted to {base.year}, and the run starts in {scenario.start_year}, which is not fitted."
    if base and any(quote.year != base.year for quote in base.prices):
        yield f"base_year.prices: quotes of other years than {base.year} are ignored."
    if scenario.scrap_quality and not scenario.scraps:
        yield "scrap_quality is ignored, as no raw material's name begins with 'scrap'."
    for needed, is_there, keys in _needs(scenario):
        for key in keys.split() if not is_there else ():
            section, name = key.split(".")
            rules = getattr(scenario, section)
            if (stated := getattr(rules, name)) is not False and stated != getattr(type(rules)(), name):
                yield f"{key} is ignored, as it needs {needed}."


def _needs(scenario: Scenario) -> Iterator[tuple[str, object, str]]:
    """What some keys need in order to act, whether the scenario has it, and those keys."""
    curves, foresight = scenario.offer_curves, scenario.decisions.foresight
    yield "offer_curves", curves, "investors.read_trade_law expectations.any_trade_mt expectations.largest_price_move"
    yield "offer_curves to be off", not curves, "market.margin_share"
    scrap = "expectations.scrap_substitution expectations.least_scrap_rise expectations.most_scrap_rise"
    yield "offer_curves and price_response", curves and scenario.price_response, scrap
    reading = curves and scenario.investors_do("read_trade_law")
    yield "offer_curves and investors.read_trade_law", reading, "expectations.largest_lane_growth"
    yield "a fitted base_year", scenario.is_fitted, "investors.keep_fitted_edge"
    yield "a mandate", scenario.mandates, "expectations.mandate_lead_years"
    yield "decisions.foresight", foresight, "investors.foresee_ore_prices"
    trends = "expectations.past_years expectations.trend_years expectations.fastest_trend"
    yield "decisions.foresight to be false", not foresight, trends


def _rising(path: tuple[str, ...], section: object, *names: str) -> Problems:
    for low, high in pairwise(names):
        if (least := getattr(section, low)) > (most := getattr(section, high)):
            yield (*path, low), f"{least:g} is more than {high}, which is {most:g}. Lower it, or raise that."


def _statistics(base: BaseYear) -> Problems:
    if not base.statistics:
        yield ("base_year", "statistics"), "there are none. Give a row for each country."
    seen = set()
    for index, row in enumerate(base.statistics):
        path = "base_year", "statistics", index
        if row.country in seen:
            yield (*path, "country"), f"{row.country} is repeated. Keep one row."
        seen.add(row.country)
        if (row.electric_mt or 0) > row.steel_mt:
            yield (*path, "electric_mt"), f"{row.country}'s is more than all its steel, {row.steel_mt:g} Mt. Mend one."
        if row.imports_mt is not None and (row.exports_mt or 0) > row.steel_mt + row.imports_mt:
            yield (*path, "exports_mt"), f"{row.country} exports more than it makes and imports. Mend one of the three."


def _matrix(base: BaseYear) -> Problems:
    seen, spare = set(), Counter({row.country: row.steel_mt for row in base.statistics})
    for index, flow in enumerate(base.trade):
        if flow.origin == flow.destination:
            yield ("base_year", "trade", index, "destination"), f"{flow.origin} is the origin too. Drop home sales."
        if (key := (flow.origin, flow.destination, flow.goods)) in seen:
            yield ("base_year", "trade", index, "mt"), f"{flow.origin} to {flow.destination} is repeated. Keep one row."
        seen.add(key)
        if flow.goods == "steel":
            spare.update({flow.origin: -flow.mt, flow.destination: flow.mt})
    for row in base.statistics:
        if spare[row.country] < -1e-9:
            yield ("base_year", "trade"), f"{row.country} exports more steel than it makes and imports. Mend its rows."


def _regions(scenario: Scenario, base: BaseYear) -> Problems:
    places, region_of = scenario.places(), dict[str, str]()
    for name, members in base.trade_regions.items():
        for country in places.select(members):
            if region_of.setdefault(country, name) != name:
                yield (
                    ("base_year", "trade_regions", name),
                    f"{country} is in '{region_of[country]}' too. Keep it in one.",
                )
    for goods, importers in base.import_shares.items():
        if goods not in get_args(Traded):
            yield ("base_year", "import_shares", goods), "habits are of 'steel' and 'scrap'. Name one of these."
        for importer, shares in importers.items():
            for name in (importer, *shares):
                if name not in base.trade_regions:
                    hint = nearest(name, base.trade_regions)
                    yield ("base_year", "import_shares", goods, importer), f"'{name}' is not in trade_regions. {hint}"
            if abs(sum(shares.values()) - 1) > 0.1:
                message = f"the shares add up to {sum(shares.values()):.2f}. Make them add up to about 1."
                yield ("base_year", "import_shares", goods, importer), message
