"""Rules on each furnace: its output, energy and emissions follow from its charge."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from events.inputs.technology import Feed, GroupShare, Reductant
from sim.audit.rules.year import HALF, ROUNDING_T, Worked, Year, above, unequal

_NO_REDUCTANT = Reductant(energy={})


def output_follows_the_recipe(year: Year) -> Iterator[str]:
    """Output is inputs over their ratios, within capacity and shares, and with the fluxes that each feed needs."""
    groups = {name: _output_groups(year, name) for name in year.scenario.technologies}
    for x in year.worked:
        name, feeds, outputs = x.furnace.id, x.technology.feeds, x.books.outputs_t
        most = x.furnace.capacity_t * year.value(year.scenario.market.availability, x.furnace.country)
        yield from above(f"the output of {name}", x.books.output_t, most, ROUNDING_T * len(outputs))
        for made, members in groups[x.furnace.technology].items():
            due = sum([x.charge_t[feed] / feeds[feed].ratio for feed in members])
            slack = HALF * len(made) + sum([ROUNDING_T / feeds[feed].ratio for feed in members])
            yield from unequal(f"the {made[0]} of {name}", sum([outputs.get(o, 0) for o in made]), due, slack)
            for feed in members:
                yield from _share(x, feed, feeds[feed], [feed], members)
        for group in x.technology.group_shares:
            members = [feed for feed in feeds if feed.startswith(group.prefix)]
            yield from _share(x, f"{group.prefix}*", group, members, list(feeds))
        if strange := outputs.keys() - {output for made in groups[x.furnace.technology] for output in made}:
            yield f"{name} makes {', '.join(sorted(strange))}, which its recipe does not"
        yield from _dependents(year, x)


def energy_and_emissions_follow_the_recipe(year: Year) -> Iterator[str]:
    carriers, commodities = year.scenario.energy, year.scenario.commodities
    supplied = {supply.commodity for supply in year.scenario.supply.values()}
    for x in year.worked:
        books, technology, name, iso3 = x.books, x.technology, x.furnace.id, x.furnace.country
        fuel = technology.reductants[books.reductant] if technology.reductants else _NO_REDUCTANT
        due: dict[str, float] = defaultdict(float)  # by carrier, and direct CO2 under no name
        slack: dict[str, float] = defaultdict(lambda: HALF)
        for feed_name, feed in technology.feeds.items():
            for part in (technology, fuel, feed):
                for key, each in (*part.energy.items(), ("", part.co2_t)):
                    due[key] += each * x.scale * x.charge_t[feed_name] / feed.ratio
                    slack[key] += each * x.scale * ROUNDING_T / feed.ratio
        yield from unequal(f"the direct CO2 of {name}", books.scope1_t, due.pop(""), slack[""])
        for key in sorted(due.keys() | books.energy.keys()):
            yield from unequal(f"the {key} of {name}", books.energy.get(key, 0), due[key], slack[key])
        power = [(due[key], slack[key], year.value(carriers[key].indirect_co2_t, iso3)) for key in due]
        yield from _weighted(f"the indirect CO2 of {name}", books.scope2_t, power)
        upstream = [(due[key], slack[key], year.value(carriers[key].upstream_co2_t, iso3)) for key in due]
        upstream += [
            (books.inputs[item].t if item in books.inputs else 0, ROUNDING_T, commodities[item].upstream_co2_t)
            for item in supplied
        ]
        yield from _weighted(f"the upstream CO2 of {name}", books.scope3_t, upstream)
        captured = (technology.captured_t + fuel.captured_t) * x.scale * books.output_t
        yield from unequal(f"the CO2 captured by {name}", books.captured_t, captured, HALF)


def _weighted(what: str, found: int, terms: Sequence[tuple[float, float, float]]) -> Iterator[str]:
    """Each term is an amount, its slack and its factor."""
    slack = HALF + sum([off * factor for _, off, factor in terms])
    return unequal(what, found, sum([amount * factor for amount, _, factor in terms]), slack)


def _output_groups(year: Year, technology: str) -> dict[tuple[str, ...], list[str]]:
    """Feeds, by the outputs that they make interchangeably."""
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name, feed in year.scenario.technologies[technology].feeds.items():
        forms = {form for output in feed.outputs for form in (output, year.scenario.commodities[output].cold) if form}
        groups[tuple(sorted(forms))].append(name)
    return groups


def _share(x: Worked, label: str, bounds: Feed | GroupShare, members: list[str], charge: list[str]) -> Iterator[str]:
    if bounds.min_share > 0 or bounds.max_share < 1:
        part, whole = sum([x.charge_t[feed] for feed in members]), sum([x.charge_t[feed] for feed in charge])
        slack = ROUNDING_T * len(charge)
        if not bounds.min_share * whole - slack <= part <= bounds.max_share * whole + slack:
            allowed = f"{bounds.min_share:.0%} to {bounds.max_share:.0%}"
            yield f"{x.furnace.id} charges {part:,.0f} t of {label} in {whole:,.0f} t, outside {allowed}"


def _dependents(year: Year, x: Worked) -> Iterator[str]:
    feeds, inputs = x.technology.feeds, x.books.inputs
    needed = {item for feed in feeds.values() for item in feed.dependents if item in year.offered}
    for item in sorted((needed | inputs.keys()) - feeds.keys()):
        terms = [(x.charge_t[name], ROUNDING_T, feed.dependents.get(item, 0.0)) for name, feed in feeds.items()]
        yield from _weighted(f"the {item} of {x.furnace.id}", inputs[item].t if item in inputs else 0, terms)
