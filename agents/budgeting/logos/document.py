"""XML as a tree that remembers its lines, and the lists and numbers in its text."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ErrorString

from attrs import define, field
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from agents.budgeting.problem import MAX_MAGNITUDE
from events.errors import InputError, nearest

MAX_CHARACTERS = 16 * 2**20
MAX_DEPTH = 32
MAX_ELEMENTS = 10_000

_WORD = re.compile(r"[^\s,]+")
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


@define
class Element:
    source: str
    line: int
    tag: str
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(factory=list)

    def say(self, message: str, position: int = 0) -> str:
        """A message that names this element, and the line of a position in its text."""
        line = self.line + self.text.count("\n", 0, position)
        return f"{self.source}:{line}: <{self.tag}>: {message}"

    def error(self, message: str, position: int = 0) -> InputError:
        return InputError(self.say(message, position))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this element's place to an error from code that knows no places."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def find(self, tag: str) -> "Element | None":
        found = [child for child in self.children if child.tag == tag]
        if len(found) > 1:
            raise found[1].error(f"it repeats the one on line {found[0].line}. Keep one.")
        return found[0] if found else None

    def require(self, tag: str) -> "Element":
        if child := self.find(tag):
            return child
        if twin := next((child for child in self.children if child.tag.casefold() == tag.casefold()), None):
            raise twin.error(f"tags are case-sensitive. Write <{tag}>.")
        raise self.error(f"<{tag}> is missing. Add it.")

    def allow_only(self, tags: Collection[str]) -> None:
        for child in self.children:
            if child.tag not in tags:
                raise child.error(f"it has no place in <{self.tag}>. {nearest(child.tag, tags)}")

    @property
    def value(self) -> str:
        if self.children:
            raise self.children[0].error(f"<{self.tag}> holds plain text only. Remove this element.")
        return self.text.strip()

    def numbers(self) -> list[float]:
        return [self._number(word) for word in _WORD.finditer(self.text)] if self.value else []

    def number(self) -> float:
        numbers = self.numbers()
        if len(numbers) != 1:
            raise self.error(f"'{self.value[:40]}' is not one number. Give one, with a point for decimals.")
        return numbers[0]

    def counted(self, expected: int, reason: str) -> list[float]:
        """Exactly `expected` numbers; `reason` says why so many."""
        numbers = self.numbers()
        if len(numbers) != expected:
            commas = len(numbers) > expected and re.search(r"\d,\d", self.text)
            hint = " A comma separates numbers: it marks neither decimals nor thousands." if commas else ""
            raise self.error(f"it holds {len(numbers):,} number(s). Give {expected:,} ({reason}).{hint}")
        return numbers

    def _number(self, word: re.Match[str]) -> float:
        text = word[0].replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            raise self.error(f"'{text[:40]}' is not a finite number. Write it like 1250.5 or 15E9.", word.start())
        if abs(number := float(text)) > MAX_MAGNITUDE:
            raise self.error(f"'{text[:40]}' is beyond the limit of {MAX_MAGNITUDE:g}. Check it.", word.start())
        return number


def split_names(text: str, *, keep_spaces: bool = False) -> list[str]:
    """Names between commas and white space. With `keep_spaces`, a space within a line of a comma list is no break."""
    if keep_spaces and "," in text:
        return [" ".join(name.split()) for name in re.split(r"[,\n]", text) if name.strip()]
    return _WORD.findall(text)


def parse_xml(text: str, source: str) -> Element:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: larger than the limit of {MAX_CHARACTERS // 2**20} MB. Check the file.")
    body = text.lstrip()  # XML forbids blank lines before its declaration, but they do no harm
    builder = _Builder(source, text.count("\n", 0, len(text) - len(body)))
    try:
        builder.parser.feed(body)
        builder.parser.close()
    except DefusedXmlException:
        raise InputError(f"{source}:{builder.line}: DTDs and entities are refused. Remove the <!DOCTYPE>.") from None
    except ParseError as error:
        inside = f" inside <{builder.open[-1].tag}>" if len(builder.open) > 1 else ""
        raise InputError(
            f"{source}:{builder.skipped + error.position[0]}: not well-formed XML{inside}: {ErrorString(error.code)}. "
            "Close every tag, use straight quotes, and write & as &amp;."
        ) from None
    return builder.open[0].children[0]


class _Builder:
    """Receives the parser's events. `open` holds the elements not yet closed, below a stand-in for the file."""

    def __init__(self, source: str, skipped: int) -> None:
        self.source = source
        self.skipped = skipped
        self.open = [Element(source, 0, "", {})]
        self.pieces: list[list[str]] = [[]]
        self.elements = 0
        self.parser = DefusedXMLParser(target=self, forbid_dtd=True)
        self.expat = self.parser.parser

    @property
    def line(self) -> int:
        return int(self.skipped + self.expat.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(self.source, self.line, tag.rpartition("}")[2], attributes)
        self.elements += 1
        if len(self.open) > MAX_DEPTH or self.elements > MAX_ELEMENTS:
            raise element.error(f"past the limit of {MAX_ELEMENTS:,} elements, {MAX_DEPTH} deep. Check the file.")
        self.open[-1].children.append(element)
        self.open.append(element)
        self.pieces.append([])

    def data(self, text: str) -> None:
        self.pieces[-1].append(text)

    def comment(self, text: str) -> None:
        self.data("\n" * text.count("\n") or " ")  # keeps the count of lines, and the numbers on either side apart

    def end(self, tag: str) -> None:
        self.open.pop().text = "".join(self.pieces.pop())
