"""`KEY=VALUE` settings: the nodes that they lay over a scenario, and the slips that would pass unseen."""

import difflib
import re
from collections.abc import Collection
from typing import Any

import structlog

from events.errors import InputError
from events.values import Places
from sim.diagnostics import quiet_unless_configured
from sim.files.reading import limits
from sim.files.reading.table import cell_text
from sim.files.reading.yaml_tree import Node, parse_yaml
from sim.inputs.scenario.scalars import refusal
from sim.inputs.scenario.shapes import ABSENT, KeyPath, dotted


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
    if close := difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.85):
        whole = f"To add a new one, give it whole: {dotted((*path, name))}={{...}}."
        raise refusal(node, (*path, name), f"there is no such entry. Did you mean '{by_folded[close[0]]}'? {whole}")


def check_not_respelt(name: str, inherited: Collection[str], node: Node, path: KeyPath) -> None:
    """`us_steel` beside a parent's `us-steel` is a second entry. It is kept, as stored scenarios may rely on that."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]+", "", text.casefold())

    for other in sorted(inherited):
        if bare(other) == bare(name):
            _warn(
                refusal(
                    node, (*path, name), f"this adds a new entry, and leaves '{other}' as it is. Did you mean that?"
                )
            )


def warn_of_shadows(places: Places, laid: Collection[str], value: dict[str, Any], node: Node, path: KeyPath) -> None:
    """A bloc's or region's new value loses to those that smaller places had before."""
    groups = places.groups
    for place in (x for x in laid if x in value and x in groups and x not in places.countries):
        kept = [x for x in value if x not in laid and x in groups and len(groups[x]) < len(groups[place])]
        restated = frozenset[str]().union(
            *(groups.get(x, ()) for x in laid if len(groups.get(x, ())) < len(groups[place]))
        )
        own = [x for x in value if x not in laid and x in places.countries]
        if left := sorted({c for x in (*kept, *own) for c in groups[x] & groups[place]} - restated):
            fix = f"Set them too, or first replace the whole of {dotted(path)} with a number."
            _warn(
                refusal(node, (*path, place), f"does not reach {', '.join(left)}, which keep their own values. {fix}")
            )


def _warn(problem: InputError) -> None:
    quiet_unless_configured()
    structlog.get_logger().warning(str(problem))


def check_reaches_a_country(places: Places, place: str, value: dict[str, Any], node: Node, path: KeyPath) -> None:
    members = places.groups.get(place, frozenset())
    if place not in places.countries and members and members <= value.keys():
        fix = f"Set those, or first replace the whole of {dotted(path)} with a number."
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
