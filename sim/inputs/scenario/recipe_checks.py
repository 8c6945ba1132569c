"""Checks that a scenario's commodities and technologies make a chain that can run."""

import graphlib
import re
from collections.abc import Collection
from itertools import pairwise

from events.inputs.scenario import Scenario
from events.inputs.technology import PRODUCTS, Feed, Technology
from sim.inputs.scenario.references import Problems, listed
from sim.inputs.scenario.shapes import KeyPath

_SLACK = 1e-9


def recipe_problems(scenario: Scenario) -> Problems:
    yield from _commodities(scenario)
    for name, technology in scenario.technologies.items():
        yield from _technology(scenario, technology, ("technologies", name))
        yield from _shares(scenario, technology, ("technologies", name))
    if not any(technology.product == "steel" for technology in scenario.technologies.values()):
        yield ("technologies",), "none makes steel. Add one with 'product: steel'."
    yield from _cycles(scenario)


def _commodities(scenario: Scenario) -> Problems:
    steels = [name for name, commodity in scenario.commodities.items() if commodity.product == "steel"]
    if len(steels) != 1:
        yield ("commodities",), f"exactly one must have 'product: steel'; found {listed(steels) or 'none'}."
    for name, commodity in scenario.commodities.items():
        path = ("commodities", name)
        if name in PRODUCTS and commodity.product != name:
            yield path, f"'{name}' selects a product. Give this commodity 'product: {name}', or another name."
        if commodity.cold is None:
            if commodity.freight is None:
                yield path, f"a cold commodity needs a 'freight' class: one of {listed(scenario.transport.freight)}."
        elif scenario.commodities[commodity.cold].cold is not None:
            yield (*path, "cold"), f"'{commodity.cold}' is itself hot. Name a commodity that has no 'cold' form."
        elif scenario.commodities[commodity.cold].product != commodity.product:
            yield (*path, "cold"), f"'{commodity.cold}' is another product than '{name}'. Give both the same one."


def _technology(scenario: Scenario, technology: Technology, path: KeyPath) -> Problems:
    if technology.colour and not re.fullmatch(r"#[0-9a-fA-F]{6}", technology.colour):
        yield (*path, "colour"), f"'{technology.colour}' is not a colour. Write it in quotes as '#rrggbb'."
    if not technology.feeds:
        yield (*path, "feeds"), "is empty. Give at least one input."
    products = [name for name, commodity in scenario.commodities.items() if commodity.product == technology.product]
    for name, feed in technology.feeds.items():
        if not feed.outputs or not set(feed.outputs) <= set(products):
            message = f"this technology makes {technology.product}. Choose from: {listed(products)}."
            yield (*path, "feeds", name, "outputs"), message
    for name in technology.switch_to:
        if name == path[-1]:
            yield (*path, "switch_to", name), "is this technology itself. Remove it: keeping it is a renovation."
        if (product := scenario.technologies[name].product) != technology.product:
            yield (*path, "switch_to", name), f"'{name}' makes {product}, not {technology.product}. Remove it."


def _shares(scenario: Scenario, technology: Technology, path: KeyPath) -> Problems:
    """Feeds with the same outputs make up one charge, whose shares must be able to add up to one."""
    charges: dict[frozenset[str], dict[str, Feed]] = {}
    for name, feed in technology.feeds.items():
        charges.setdefault(_outputs(scenario, feed), {})[name] = feed
    for charge in charges.values():
        least, most = _bounds(charge.values())
        if least > 1 + _SLACK or most < 1 - _SLACK:
            message = f"the shares of {listed(charge)} add up to between {least:g} and {most:g}. Let them reach 1."
            yield (*path, "feeds"), message
    for index, group in enumerate(technology.group_shares):
        here = (*path, "group_shares", index)
        inside = [feed for name, feed in technology.feeds.items() if name.startswith(group.prefix)]
        if not inside:
            yield (*here, "prefix"), f"no feed begins with '{group.prefix}'. The feeds are {listed(technology.feeds)}."
        least, most = _bounds(inside)
        others = _bounds([feed for name, feed in technology.feeds.items() if not name.startswith(group.prefix)])
        least, most = max(least, 1 - others[1]), min(most, 1 - others[0])
        if len(charges) == 1 and (least > group.max_share + _SLACK or most < group.min_share - _SLACK):
            yield here, f"the feeds' own shares keep '{group.prefix}' between {least:g} and {most:g}. Widen the bounds."


def _bounds(feeds: Collection[Feed]) -> tuple[float, float]:
    return sum(feed.min_share for feed in feeds), sum(feed.max_share for feed in feeds)


def _outputs(scenario: Scenario, feed: Feed) -> frozenset[str]:
    return frozenset(form for name in feed.outputs for form in (name, scenario.commodities[name].cold) if form)


def _cycles(scenario: Scenario) -> Problems:
    """Costs are carried downstream, which needs a chain with a start."""
    feeds = {name: technology.feeds for name, technology in scenario.technologies.items()}
    makes = {name: {form for feed in feeds[name].values() for form in _outputs(scenario, feed)} for name in feeds}
    takes = {name: {*feeds[name], *(d for feed in feeds[name].values() for d in feed.dependents)} for name in feeds}
    suppliers = {buyer: [name for name in feeds if makes[name] & takes[buyer]] for buyer in feeds}
    try:
        graphlib.TopologicalSorter(suppliers).prepare()
    except graphlib.CycleError as error:
        links = [(min(makes[supplier] & takes[buyer]), buyer) for supplier, buyer in pairwise(error.args[1])]
        circle = ", ".join(f"{buyer} takes {commodity}" for commodity, buyer in links)
        path = ("technologies", links[0][1], "feeds", links[0][0])
        yield path, f"technologies supply each other in a circle: {circle}. Remove one of these feeds."
