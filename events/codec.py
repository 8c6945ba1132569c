"""Events to lines of JSON and back."""

import functools
import operator
from collections.abc import Iterable
from typing import Any

import msgspec

from events import base, decisions, outcomes, upcasting
from events.base import FORMAT, Event

EVENT_TYPES: tuple[type[Event], ...] = tuple(
    kind
    for module in (base, decisions, outcomes)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, Event) and kind is not Event
)

_ANY_EVENT: Any = functools.reduce(operator.or_, EVENT_TYPES)
_encode_lines = msgspec.json.Encoder().encode_lines
_decoder = msgspec.json.Decoder(_ANY_EVENT)

UNREADABLE = (msgspec.MsgspecError, UnicodeDecodeError, RecursionError)  # what decoding bad bytes raises


def encode(events: Iterable[Event], first_seq: int) -> bytes:
    """One line an event. `seq` is the line's place in the log, from 0, so events need not know it."""
    lines = _encode_lines(events)[1:].split(b"\n{")  # JSON escapes a line break within a text
    pieces = [b""] * (2 * len(lines))
    pieces[0::2], pieces[1::2] = map(b'\n{"seq":%d,'.__mod__, range(first_seq, first_seq + len(lines))), lines
    pieces[0] = pieces[0][1:]
    return b"".join(pieces) if lines[0] else b""


def decode(lines: bytes, written_in: int = FORMAT) -> list[Event]:
    """Lines of an older format come out as today's events."""
    if not upcasting.is_needed(written_in):
        return _decoder.decode_lines(lines)
    stored = msgspec.json.Decoder(dict[str, Any]).decode_lines(lines)
    return [msgspec.convert(upcasting.upcast(event, written_in), _ANY_EVENT) for event in stored]
