"""Events to lines of JSON and back."""

import functools
import operator
from collections.abc import Iterable

import msgspec

from events import base, decisions, outcomes
from events.base import Event

EVENT_TYPES: tuple[type[Event], ...] = tuple(
    kind
    for module in (base, decisions, outcomes)
    for kind in vars(module).values()
    if isinstance(kind, type) and issubclass(kind, Event) and kind is not Event
)

_encode = msgspec.json.Encoder().encode
_decoder = msgspec.json.Decoder(functools.reduce(operator.or_, EVENT_TYPES))


def encode(events: Iterable[Event], first_seq: int) -> bytes:
    """One line an event. `seq` is the line's place in the log, from 0, so events need not know it."""
    return b"".join([b'{"seq":%d,%b\n' % (seq, _encode(event)[1:]) for seq, event in enumerate(events, first_seq)])


def decode(lines: bytes) -> list[Event]:
    return _decoder.decode_lines(lines)
