"""A market case's files: read its JSON, naming the place of whatever is wrong, and write its LP."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

import msgspec

from events.errors import InputError, nearest
from markets.case import Case
from sim.files.ownership import check_replaceable, opens_with
from sim.files.reading import read_text
from sim.files.writing import replacing

MOST_DEPTH = 32  # a case needs 6
_STRING_OR_BRACKET = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]', re.DOTALL)
_PLAIN_WORDS = {"float": "a number", "str": "text", "array": "a list", "object": "an object", "bool": "true or false"}


class _Repeating(dict[str, Any]):
    """An object in which a key came twice. It is kept until the whole file is parsed, so that its path can be told."""

    key: str


def read_case(path: Path) -> Case:
    """The case as written. `markets.clearing.clear` checks its names and numbers, NaN and infinity included."""
    document, repeats = _parse(read_text(path), path)
    for place, key in _repeated_keys(document, "") if repeats else ():
        raise InputError(f"{path}: {place or 'top level'}: the key '{key}' is repeated. Keep one.")
    try:
        return msgspec.convert(document, Case)
    except (msgspec.ValidationError, UnicodeError):
        place, fault = next(_faults(document, Case, ""))
        raise InputError(f"{path}: {place or 'top level'}: {fault}") from None


def check_export(path: Path, source: Path) -> None:
    if path.suffix.casefold() not in (".lp", ".mps"):
        raise InputError(f"{path}: --export writes LP or MPS. Give a name that ends in .lp or .mps.")
    if path.resolve() == source.resolve():
        raise InputError(f"{path}: --export would overwrite the case. Name another file.")
    ours = opens_with(rb".{0,100}(Source Pyomo model name=market |Pyomo MPS Writer.{0,100}NAME market\s)")
    check_replaceable(path, ours)


def export_case(case: Case, path: Path) -> None:
    """Write the arc-by-arc LP, in the form that the file's suffix names."""
    from markets.engines.reference import export  # Pyomo is slow to import
    from markets.prepared.market import open_market

    with replacing(path) as draft:
        export(open_market(case), draft, path.suffix[1:].casefold())


def _parse(text: str, path: Path) -> tuple[Any, list[_Repeating]]:
    repeats: list[_Repeating] = []

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(plain := dict(pairs)) == len(pairs):
            return plain
        repeats.append(_Repeating(plain))
        repeats[-1].key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        return repeats[-1]

    if not text.strip():
        raise InputError(f"{path}: the file is empty. A market case is one JSON object.")
    _check_depth(text, path)
    try:
        return json.loads(text, object_pairs_hook=to_object, parse_int=float), repeats
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}:{error.lineno}: not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}. "
            "JSON takes straight double quotes and decimal points, and no comments or trailing commas."
        ) from None


def _check_depth(text: str, path: Path) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MOST_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"{path}:{line}: nested more than {MOST_DEPTH} deep. Look for brackets left open.")


def _children(value: Any, place: str) -> Iterator[tuple[Any, Any, str]]:
    """The key or index, the value and the path of each part of an object or a list."""
    if isinstance(value, dict):
        yield from ((key, item, f"{place}.{key}".removeprefix(".")) for key, item in value.items())
    elif isinstance(value, list):
        yield from ((i, item, f"{place}[{i}]") for i, item in enumerate(value))


def _repeated_keys(value: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, _Repeating):
        yield place, value.key
    for _, item, inner in _children(value, place):
        yield from _repeated_keys(item, inner)


def _faults(value: Any, kind: Any, place: str) -> Iterator[tuple[str, str]]:
    """Paths and faults, innermost first. msgspec's own paths leave out the keys of tables."""
    try:
        msgspec.convert(value, kind)
    except (msgspec.ValidationError, UnicodeError) as error:
        if isinstance(value, dict) and isinstance(kind, type) and issubclass(kind, msgspec.Struct):
            yield from _struct_faults(value, kind, place)
        for option in (kind, *get_args(kind)) if type(None) in get_args(kind) else (kind,):
            if get_origin(option) in ((dict,) if isinstance(value, dict) else (list, tuple)):
                item_kind = get_args(option)[isinstance(value, dict)]
                for _, item, inner in _children(value, place):
                    yield from _faults(item, item_kind, inner)
        yield place, _in_plain_words(str(error), kind)


def _struct_faults(value: dict[str, Any], kind: type[msgspec.Struct], place: str) -> Iterator[tuple[str, str]]:
    fields = {field.encode_name: field for field in msgspec.structs.fields(kind)}
    for key, item, inner in _children(value, place):
        if key not in fields:
            yield place, f"unknown key '{key}'. {nearest(key, fields)}"
        else:
            yield from _faults(item, fields[key].type, inner)
    yield from ((place, f"'{key}' is missing. Add it.") for key, f in fields.items() if f.required and key not in value)


def _in_plain_words(message: str, kind: Any) -> str:
    if message.startswith("Invalid enum value"):
        return f"choose from: {', '.join(get_args(kind))}."

    def plain(types: re.Match[str]) -> str:
        return " or ".join(_PLAIN_WORDS.get(name, name) for name in types[1].split(" | "))

    words = re.sub(r"`([^`]*)`", plain, message.split(" - at ")[0])
    hint = " Write numbers without quotes or separators." if words.startswith("Expected a number") else ""
    return f"{words[0].lower()}{words[1:]}.{hint}"
