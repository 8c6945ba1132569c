"""Random draws, keyed so that no agent's luck depends on any other's."""

from collections.abc import Sequence
from hashlib import blake2b
from itertools import accumulate


def draw(seed: int, year: int, agent_id: str, purpose: str) -> float:
    """A number in [0, 1). It has nine digits, so the log holds exactly what was compared."""
    digest = blake2b(f"{seed}\0{year}\0{agent_id}\0{purpose}".encode(), digest_size=8).digest()
    return int.from_bytes(digest) % 10**9 / 10**9


def pick(weights: Sequence[float], number: float) -> int:
    """The index that a draw falls on, where each has a chance in proportion to its weight. A loss weighs nothing."""
    edges = list(accumulate(max(weight, 0.0) for weight in weights))
    return next(index for index, edge in enumerate(edges) if number * edges[-1] < edge)
