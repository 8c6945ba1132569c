"""`KEY=VALUE` settings: the nodes that they lay over a scenario, and the slips that would pass unseen."""

import difflib
import re
from collections.abc import Callable, Collection
from typing import Any

from events.errors import InputError, nearest
from events.inputs.values import Places
from sim.files.reading import country_code, limits
from sim.files.reading.table import cell_text
from sim.files.reading.yaml_tree import Node, parse_yaml
from sim.inputs.scenario.scalars import refusal
from sim.inputs.scenario.shapes import ABSENT, KeyPath, dotted
from sim.process.diagnostics import warn

ALL = "all "  # before a bloc or region: each of its countries, whatever it had of its own
_NEARLY = 0.85


def parse_setting(setting: str) -> dict[str, Node]:
    place = f"--set {setting if len(setting) <= 120 else setting[:120] + '...'}"
    key, equals, text = (part.strip() for part in setting.partition("="))
    first, *rest = steps = [step.strip() for step in key.split(".")]
    if not equals or not all(steps) or len(steps) > limits.YAML_DEPTH:
        raise InputError(f"{place}: write KEY=VALUE, as in carbon.price_usd_t=100.")
    if first == "extends":
        raise InputError(f"{place}: a setting cannot change what a scenario extends. Edit the file.")
    if any("\ud800" <= character <= "\udfff" for character in setting):
        raise InputError(f"--set {key!a}: holds bytes that are not text. Set the terminal to UTF-8.")
    # Bare text is taken as it stands, so that `*` and `#336699` need no second pair of quotes.
    is_yaml = text.startswith(("[", "{", '"', "'")) or text.casefold() in ("null", "~")
    node = parse_yaml(text, place, numbered=False) if is_yaml else Node(cell_text(text), place, quoted=True)
    for step in reversed(rest):
        node = Node({step: node}, place, dotted=True)
    return {first: node}


def check_not_misspelt(name: str, names: Collection[str], node: Node, path: KeyPath) -> None:
    """A slip in a policy's name would add a second policy and leave the first as it was."""
    by_folded = {other.casefold(): other for other in sorted(names)}
    if close := difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=_NEARLY):
        whole = f"To add a new one, give it whole: {dotted((*path, name))}={{...}}."
        raise refusal(node, (*path, name), f"there is no such entry. Did you mean '{by_folded[close[0]]}'? {whole}")


def check_not_respelt(name: str, inherited: Collection[str], node: Node, path: KeyPath) -> None:
    """`us_steel` beside a parent's `us-steel` is a second entry. It is kept, as stored scenarios may rely on that."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]+", "", text.casefold())

    for other in sorted(inherited):
        if difflib.SequenceMatcher(None, bare(other), bare(name)).ratio() > _NEARLY:
            _warn(node, (*path, name), f"this adds a new entry, and leaves '{other}' as it is. Did you mean that?")


def spelt_out(places: Places, place_of: Callable[[str], str], node: Node, path: KeyPath) -> dict[str, Node]:
    """A mapping by place, with `all EU` as an entry for each of the EU's countries. Smaller places beside it win."""
    assert isinstance(node.value, dict)
    named = {key: place_of(key) for key in node.value}
    wholes = {
        key: place_of(key[len(ALL) :].strip())
        for key in node.value
        if key.casefold().startswith(ALL) and named[key] not in places.groups
    }
    entries = {key: child for key, child in node.value.items() if key not in wholes}
    for key, place in wholes.items():
        if place not in places.groups:
            raise refusal(node.value[key], (*path, key), f"'{place}' is not defined. {nearest(place, places.groups)}")
    for key in sorted(wholes, key=lambda key: len(places.groups[wholes[key]])):
        members = places.groups[wholes[key]]
        others = (places.groups.get(place_of(other), frozenset()) for other in entries)
        for country in sorted(members.difference(*(group for group in others if len(group) < len(members)))):
            entries.setdefault(country, node.value[key])
    return entries


def to_namesakes(
    places: Places, place_of: Callable[[str], str], entries: dict[str, Node], inherited: Collection[str]
) -> dict[str, Node]:
    """The region `China` is the one country China, so a value for it replaces one that CHN has inherited."""
    stated = set(map(place_of, entries))

    def meant(key: str) -> str:
        country = country_code(key)
        is_namesake = country in inherited and [*places.groups.get(place_of(key), ())] == [country]
        return country if country and is_namesake and country not in stated else key

    return {meant(key): node for key, node in entries.items()}


def warn_of_shadows(places: Places, laid: Collection[str], value: dict[str, Any], node: Node, path: KeyPath) -> None:
    """A bloc's or region's new value loses to those that smaller places had before."""
    groups = places.groups
    for place in (x for x in laid if x in value and x in groups and x not in places.countries):
        smaller = {x for x in groups if len(groups[x]) < len(groups[place])}
        kept = [x for x in value if x not in laid and (x in smaller or x in places.countries)]
        restated = {c for x in laid if x in smaller for c in groups[x]}
        if left := sorted({c for x in kept for c in groups[x] & groups[place]} - restated):
            fix = f"To set them too, write '{ALL}{place}'."
            _warn(node, (*path, place), f"does not reach {', '.join(left)}, which keep their own values. {fix}")


def warn_of_a_lone_year(node: Node, path: KeyPath) -> None:
    _warn(node, path, "one year's figure replaces the whole path, earlier years too. Give two or more years.")


def _warn(node: Node, path: KeyPath, message: str) -> None:
    warn(str(refusal(node, path, message)))


def check_reaches_a_country(places: Places, place: str, value: dict[str, Any], node: Node, path: KeyPath) -> None:
    members = places.groups.get(place, frozenset())
    if place not in places.countries and members and members <= value.keys():
        fix = f"Set those, or write '{ALL}{place}' for all of them."
        raise refusal(node, (*path, place), f"changes nothing, as each of its countries has its own value. {fix}")


def series_to_edit(places: Places, place: str, value: dict[str, Any], node: Node, path: KeyPath) -> Any:
    """The series that a place with no entry of its own has now."""
    try:
        spread = places.spread(value)
        series = [spread.get(country, ABSENT) for country in places.select(place)]
    except InputError as error:
        raise refusal(node, (*path, place), str(error)) from None
    if any(other != series[0] for other in series):
        raise refusal(node, (*path, place), "its countries differ. Give a whole series, as in {2025: 1, 2030: 2}.")
    return series[0]
