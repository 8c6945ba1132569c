"""A `KEY=VALUE` setting, as the nodes that it lays over a scenario."""

from events.errors import InputError
from sim.reading import limits
from sim.reading.yaml_tree import Node, parse_yaml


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
    node = parse_yaml(text, place, numbered=False) if is_yaml else Node(text, place)
    for step in reversed(rest):
        node = Node({step: node}, place, dotted=True)
    return {first: node}
