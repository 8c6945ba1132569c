"""An effect in plain sentences and short tables, for the terminal and the report alike."""

import math
from collections.abc import Iterator

from sim.audit.differences import in_full
from sim.audit.story import Story, Table
from sim.audit.wording import counted
from sim.ensemble.effects.figures import Estimate
from sim.ensemble.effects.findings import Findings
from sim.ensemble.effects.sides import WORLD, Sides
from sim.ensemble.ledger import OUTLAYS, REVENUES
from sim.pages.views.formats import number, signed
from sim.pages.views.settings import described

MEANINGS = {
    "steel_mt": ("steel output", "Mt"),
    "steel_imports_mt": ("steel imports", "Mt"),
    "steel_exports_mt": ("steel exports", "Mt"),
    "steel_price_usd_t": ("the mean steel price", "USD/t"),
    "co2_direct_mt": ("direct CO2", "Mt"),
}
_INPUTS_TOLD = 3
_LONGEST_TOLD = 240  # characters of a value that a sentence takes; a table has the longer ones
_PLANTS_SHOWN = 10
_COUNTRIES_NAMED = 8
_POLICIES = {
    "carbon_borders": "Border charge",
    "mandates": "Mandate",
    "quotas": "Quota",
    "regional_limits": "Limit",
    "subsidies": "Subsidy",
    "tariffs": "Tariff",
}


def as_story(sides: Sides, found: Findings) -> Story:
    base, policy = sides.names
    tables = (_main(sides, found), _money(found), _plants(sides, found), _inputs(sides))
    return Story(f"{policy} against {base}", tuple(sentences(sides, found)), tuple(x for x in tables if x.rows))


def sentences(sides: Sides, found: Findings) -> Iterator[str]:
    scenario, seeds = sides.base.scenario, len(sides.base.seeds)
    yield _changes(sides)
    years = f"{scenario.start_year}-{scenario.end_year}"
    yield f"Figures cover {years} together. They are means of {seeds} paired seeds, with 95% intervals in brackets."
    for name, totals in found.totals.items():
        yield f"{_where(sides, name)}, {_listed([_moved(x, totals[x], name) for x in totals])}."
    yield from _leakage(sides, found)
    home = next(iter(found.money))
    revenue, outlay, buyers = (
        _billions(found.money[home][x]) for x in ("public revenue", "public outlay", "cost to buyers")
    )
    yield f"{_where(sides, home)}, public revenue {revenue}, public outlay {outlay}, and the cost to buyers {buyers}."
    if cost := found.cost_usd_t_co2:
        yield (
            f"Each tonne of CO2 avoided costs the world's buyers, steelmakers and governments together "
            f"{number(cost.mean)} USD ({number(cost.low)} to {number(cost.high)})."
        )
        if cost.mean < 0:
            yield "A cost below zero is no free gain: it leaves out later years, and what suppliers and workers lose."
    else:
        yield "The world's CO2 does not surely fall, so there is no cost per tonne avoided."
    whose = f"The fate of {counted(len(found.plants), 'plant')}" if found.plants else "No plant's fate"
    yield f"{whose} changes in most seeds."


def cautions(sides: Sides) -> Iterator[str]:
    yield (
        "A difference is distinct if its interval excludes zero and it is over 0.5% of the base. The intervals show "
        "the luck of the agents' draws, and no doubt about the inputs or the model."
    )
    yield "Most inputs of the bundled scenarios were estimated by a language model, and not checked by the industry."
    if sides.base.variants[0].fleet.kind == "stand-in":
        yield "The plants are a stand-in made from national totals: none is a real plant."
    if any(x.kind == "debt" for side in (sides.base, sides.policy) for x in side.scenario.subsidies.values()):
        yield "Public outlay leaves out subsidies on debt."


def _changes(sides: Sides) -> str:
    said = []
    for key, before, after in sides.changes[:_INPUTS_TOLD]:
        old, new = in_full(before), in_full(after)
        if not _is_told_in_full(sides, key, old, new):
            verb = "adds" if before is None else "drops" if after is None else "changes"
            said.append(f"{verb} {key}{_in_words(sides, key)}")
        elif before is None:
            said.append(f"adds {key} = {new}")
        else:
            said.append(f"drops {key}" if after is None else f"changes {key} from {old} to {new}")
    if more := len(sides.changes) - len(said):
        said.append(f"changes {counted(more, 'more input')}")
    return f"The policy {_listed(said)}."


def _is_told_in_full(sides: Sides, key: str, old: str, new: str) -> bool:
    return max(len(old), len(new)) <= _LONGEST_TOLD and not _in_words(sides, key)


def _in_words(sides: Sides, key: str) -> str:
    """A named policy, as the reports describe it."""
    section, _, name = key.partition(".")
    text = described(sides.policy.scenario).get(f"{_POLICIES.get(section)}: {name}")
    return f" ({text[:1].lower()}{text[1:]})" if text else ""


def _where(sides: Sides, name: str) -> str:
    countries, home = sides.base.scenario.countries, sides.home.countries
    if name in (WORLD, "Elsewhere"):
        return "Worldwide" if name == WORLD else name
    if name == "Home":
        return (
            f"In {_listed(list(home))}" if len(home) <= _COUNTRIES_NAMED else f"In the policy's {len(home)} countries"
        )
    name = countries[name].name if name in countries else name
    takes_article = name.isupper() or name.startswith(("United ", "Netherlands", "Philippines"))
    return f"In {'the ' * takes_article}{name}"


def _moved(measure: str, x: Estimate, place: str) -> str:
    what, unit = ("steel trade", "Mt") if (measure, place) == ("steel_imports_mt", WORLD) else MEANINGS[measure]
    plural = what.endswith("s")
    if math.isnan(x.difference):
        return f"{what} is not known"
    if not x.is_sure:
        interval = f" ({_interval(x)} {unit})" if x.low or x.high else ""
        return f"{what} {'show' if plural else 'shows'} no distinct change{interval}"
    share = f", or {abs(100 * x.difference / x.base):.1f}%" if x.base else ""
    verb = ("rise" if x.difference > 0 else "fall") + "s" * (not plural)
    size = share if x.distinct else ", which is under 0.5% and so not distinct"
    return f"{what} {verb} by {number(abs(x.difference))} {unit} ({_interval(x)}){size}"


def _billions(x: Estimate) -> str:
    if not x.is_sure:
        return "shows no distinct change" if x.low or x.high else "does not change"
    verb = "rises" if x.difference > 0 else "falls"
    return f"{verb} by {number(abs(x.difference) / 1e3)} bn USD ({_interval(x, 1e-3)})"


def _leakage(sides: Sides, found: Findings) -> Iterator[str]:
    if (rate := found.leakage) is None:
        yield from ["CO2 at home shows no distinct change, so there is no leakage rate."] if sides.abroad else []
        return
    saves = found.totals[sides.home.name]["co2_direct_mt"].difference < 0
    if saves and rate.mean >= 0:
        percent = f"{100 * rate.mean:.0f}% ({100 * rate.low:.0f} to {100 * rate.high:.0f})"
        some, more = "that much of the CO2 saved at home is emitted elsewhere", "more is emitted elsewhere than saved"
        yield f"The leakage rate is {percent}: {some if rate.mean <= 1 else more}."
        return
    low, mean, high = sorted(math.copysign(1, rate.mean) * x for x in (rate.low, rate.mean, rate.high))
    home, abroad = "less" if saves else "more", "less" if saves or rate.mean >= 0 else "more"
    yield (
        f"Leakage is {'reversed' if rate.mean >= 0 else 'negative'}: for each tonne of CO2 {home} at home, "
        f"{number(mean)} t ({number(low)} to {number(high)}) {abroad} is emitted elsewhere."
    )


def _interval(x: Estimate, factor: float = 1.0) -> str:
    return f"{signed(factor * x.low)} to {signed(factor * x.high)}"


def _listed(parts: list[str]) -> str:
    *rest, last = parts
    if not rest:
        return last
    return f"{'; '.join(rest)}; and {last}" if any("," in x for x in parts) else f"{', '.join(rest)} and {last}"


def _main(sides: Sides, found: Findings) -> Table:
    rows = [
        (
            place,
            f"{MEANINGS[name][0].removeprefix('the mean ')}, {MEANINGS[name][1]}",
            number(x.base),
            number(x.policy),
            signed(x.difference),
            _interval(x),
            "yes" if x.distinct else "no",
        )
        for place, measures in found.last_year.items()
        for name, x in measures.items()
        if not math.isnan(x.difference)
    ]
    columns = ("Place", "Measure", "Base", "Policy", "Difference", "95% interval", "Distinct")
    return Table(f"In {sides.base.scenario.end_year}", columns, rows)


def _money(found: Findings) -> Table:
    rows = [
        (place, f"  {name}" if name in (*REVENUES, *OUTLAYS) else name, signed(x.difference / 1e3), _interval(x, 1e-3))
        for place, items in found.money.items()
        for name, x in items.items()
        if (x.low or x.high) and (place != WORLD or len(found.money) == 1)
    ]
    note = "Not discounted. Steelmakers' cash is their results less the equity that they put in."
    return Table("Who pays, bn USD over all years", ("Place", "Item", "Difference", "95% interval"), rows, note)


def _plants(sides: Sides, found: Findings) -> Table:
    rows = [
        (x.plant, x.iso3, number(x.capacity_mt), x.base, x.policy, f"{x.seeds} of {len(sides.base.seeds)}")
        for x in found.plants[:_PLANTS_SHOWN]
    ]
    note = "The largest, by iron and steel capacity. plants.csv has them all." * (len(found.plants) > len(rows))
    title = f"Plants whose fate by {sides.base.scenario.end_year} changes"
    return Table(title, ("Plant", "Country", "Mt", "Base", "Policy", "Seeds"), rows, note)


def _inputs(sides: Sides) -> Table:
    """The inputs that differ, unless the first sentence has given them all in full."""
    rows = [(key, in_full(before), in_full(after)) for key, before, after in sides.changes]
    told = len(rows) <= _INPUTS_TOLD and all(_is_told_in_full(sides, *map(str, row)) for row in rows)
    return Table("Inputs that differ", ("Key", "Base", "Policy"), [] if told else rows)
