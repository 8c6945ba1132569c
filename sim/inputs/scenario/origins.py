"""Where each part of a scenario was last written, so that a check can point at it."""

from collections.abc import Sequence

from events.errors import InputError
from sim.files.reading import Row
from sim.files.reading.yaml_tree import Node
from sim.inputs.scenario.shapes import KeyPath, dotted


class Origins:
    def __init__(self, whole: str) -> None:
        """`whole` names the scenario, for what was written nowhere."""
        self._whole = whole
        self._nodes: dict[KeyPath, Node] = {}
        self._edits: dict[KeyPath, Node] = {}  # settings that passed through on their way to a deeper key
        self._items: dict[KeyPath, Sequence[Node | Row]] = {}

    def note(self, path: KeyPath, node: Node) -> None:
        (self._edits if node.dotted else self._nodes)[path] = node

    def note_items(self, path: KeyPath, items: Sequence[Node | Row]) -> None:
        """The origins of a list of records, in its final order."""
        self._items[path] = items

    def error(self, path: KeyPath, message: str) -> InputError:
        return InputError(f"{self.where(path)}: {dotted(path)}: {message}")

    def is_stated(self, path: KeyPath) -> bool:
        return path in self._nodes or path[:-1] in self._items

    def where(self, path: KeyPath) -> str:
        for length, key in enumerate(path):
            if isinstance(key, int) and path[:length] in self._items:
                return _in_item(self._items[path[:length]][key], dotted(path[length:]).partition(".")[0])
        if path in self._edits:
            return self._edits[path].where
        for length in range(len(path), 0, -1):
            if node := self._nodes.get(path[:length]) or self._edits.get(path[:length]):
                return node.where
        return self._whole


def _in_item(item: Node | Row, field: str) -> str:
    if isinstance(item, Row):
        return item.where(field)
    return item.value.get(field, item).where if isinstance(item.value, dict) else item.where
