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
_encode = msgspec.json.Encoder().encode
_decoder = msgspec.json.Decoder(_ANY_EVENT)

UNREADABLE = (msgspec.MsgspecError, UnicodeDecodeError, RecursionError)  # what decoding bad bytes raises


def encode(events: Iterable[Event], first_seq: int) -> bytes:
    """One line an event. `seq` is the line's place in the log, from 0, so events need not know it."""
    lines = [line.replace(b"{", b'{"seq":%d,' % seq, 1) for seq, line in enumerate(map(_encode, events), first_seq)]
    return b"\n".join([*lines, b""])


def decode(lines: bytes, written_in: int = FORMAT) -> list[Event]:
    """Lines of an older format come out as today's events."""
    if not upcasting.is_needed(written_in):
        return _decoder.decode_lines(lines)
    stored = msgspec.json.Decoder(dict[str, Any]).decode_lines(lines)
    return [msgspec.convert(upcasting.upcast(event, written_in), _ANY_EVENT) for event in stored]
