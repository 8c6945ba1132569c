"""YAML as a tree that remembers its lines. Scalars stay text until a type says what they are, so `NO` is Norway."""

import re
from typing import Any

import attrs
import yaml

from events.errors import InputError
from sim.files.reading import limits
from sim.files.reading.table import Row, cell_text

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("null", "Null", "NULL", "~")
_MERGE = "<<"
_SHAPE = "Check the indentation, and put quotes round text that holds ': ' or begins with a symbol such as *."


@attrs.frozen
class Node:
    """A value and where it was written. None is `null`; the empty text, unless quoted, is a key with no value."""

    value: "str | list[Node] | dict[str, Node] | None"
    place: str | Row
    column: str | None = None  # where the place is a table's row
    quoted: bool = False
    dotted: bool = False  # a step of a dotted key, which edits what is there

    @property
    def where(self) -> str:
        return self.place if isinstance(self.place, str) else self.place.where(self.column)

    @property
    def is_blank(self) -> bool:
        return self.value == "" and not self.quoted


def parse_yaml(text: str, source: str, *, numbered: bool = True) -> Node:
    """The one document of a text. Places read `source:line`, or just `source` if not `numbered`."""
    parser = _Parser(source, numbered)
    text = re.sub(r"(?m)(?:^|(?<=:)|(?<=-))[ \u00a0]+", lambda spaces: " " * len(spaces[0]), text)  # pasted from a page
    try:
        return parser.document(text)
    except yaml.MarkedYAMLError as error:
        marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
        line = marks[0].line if marks else 0
        tabbed = "\t" in "".join(text.split("\n")[line : line + 1])
        begun = f" {error.context} from line {marks[1].line + 1}" if numbered and marks[1:] else ""
        fix = "Indent with spaces, not tabs." if tabbed else _SHAPE
        raise InputError(f"{parser.place(line)}: not valid YAML: {error.problem}{begun}. {fix}") from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{source}: holds a control character, which YAML forbids. Retype it as plain text.") from None


class _Parser:
    """Builds the tree from the parser's events, so that limits apply before memory is spent."""

    def __init__(self, source: str, numbered: bool) -> None:
        self.source = source
        self.numbered = numbered
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.values = 0

    def place(self, line: int) -> str:
        return f"{self.source}:{line + 1}" if self.numbered else self.source

    def document(self, text: str) -> Node:
        self.events = yaml.parse(text, _LOADER)
        roots = [self.node(next(self.events), 0) for e in self.events if isinstance(e, yaml.DocumentStartEvent)]
        filled = [root for root in roots if not root.is_blank]
        if len(filled) > 1:
            raise InputError(f"{filled[1].where}: a second YAML document begins. Remove the '---' before it.")
        return filled[0] if filled else Node("", self.place(0))

    def node(self, event: Any, depth: int) -> Node:
        place, before = self.place(event.start_mark.line), self.values
        if depth > limits.YAML_DEPTH:
            raise InputError(f"{place}: nested deeper than the limit of {limits.YAML_DEPTH} levels. Flatten it.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"{place}: '*{event.anchor}' has no anchor above it. Put quotes round it if it is text."
                )
            node, size = self.anchors[event.anchor]
            self.count(size, place)
            return node
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|null|map|seq)", event.tag):
            raise InputError(f"{place}: the tag '{event.tag}' means nothing here. Remove it, or put it in quotes.")
        self.count(1, place)
        if isinstance(event, yaml.ScalarEvent):
            null = not event.style and event.value in _NULLS
            node = Node(None if null else cell_text(event.value), place, quoted=bool(event.style))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node([self.node(item, depth + 1) for item in iter(self.next_inside, None)], place)
        else:
            node = Node(self.entries(depth + 1), place)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.values - before)
        return node

    def next_inside(self) -> Any:
        event = next(self.events)
        return None if isinstance(event, yaml.CollectionEndEvent) else event

    def entries(self, depth: int) -> dict[str, Node]:
        own: dict[str, Node] = {}
        for event in iter(self.next_inside, None):
            key, value = self.node(event, depth), self.node(next(self.events), depth)
            if not isinstance(key.value, str) or not key.value:
                raise InputError(f"{key.where}: a key must be a name. {_SHAPE}")
            if key.value in own:
                raise InputError(f"{key.where}: '{key.value}' is repeated from {own[key.value].where}. Keep one.")
            own[key.value] = Node(value.value, key.place, quoted=value.quoted)
        merged = own.pop(_MERGE, Node([], ""))
        for other in merged.value if isinstance(merged.value, list) else [merged]:
            if not isinstance(other.value, dict):
                raise InputError(f"{merged.where}: '<<' takes a mapping's alias, as in '<<: *name'.")
            own = other.value | own
        return own

    def count(self, values: int, place: str) -> None:
        self.values += values
        if self.values > limits.YAML_VALUES:
            raise InputError(
                f"{place}: over the limit of {limits.YAML_VALUES:,} values, with aliases written out. "
                "Move large tables to CSV files."
            )
