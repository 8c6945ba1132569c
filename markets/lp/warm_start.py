"""Simplex bases as a short text, keyed by the names of rows and columns so that they outlive changes to the fleet."""

import base64
import zlib

import attrs
import numpy as np
from numpy.typing import NDArray

from markets.arrays import Keys
from markets.errors import CaseError

USUAL, SWAPPED, AT_UPPER, SPARE = range(4)
"""A column is usually at zero and a row basic. Swapped is the reverse. A spare lane is at zero but worth loading."""

States = NDArray[np.uint8]
FORMAT = "1:"
_TAG_BITS = np.uint64(0xFFFFFFFF00000000)


@attrs.frozen(eq=False)
class Basis:
    """The rows and columns that are not in their usual state."""

    tags: NDArray[np.uint32] = attrs.field(factory=lambda: np.empty(0, np.uint32))  # sorted
    states: States = attrs.field(factory=lambda: np.empty(0, np.uint8))

    @classmethod
    def of(cls, keys: Keys, states: States) -> "Basis":
        """The basis with these states. Of names that share a tag, the first counts."""
        unusual = np.flatnonzero(states != USUAL).astype(np.uint64)
        ranked = np.sort(keys[unusual] & _TAG_BITS | unusual)  # several times quicker than a stable sort
        tags = _tags(ranked)
        first = np.diff(tags, prepend=-1) != 0
        return cls(tags[first], states[(ranked & ~_TAG_BITS)[first]])

    def states_of(self, keys: Keys) -> States:
        """The state of each key. Two names may share a tag, which costs a few pivots, never the optimum."""
        states = np.zeros(len(keys), np.uint8)
        if len(self.tags):
            tags, slots = _tags(keys), np.full(1 << 19, -1, np.int32)  # the slots spare most keys a search
            slots[self.tags >> 13] = np.arange(len(self.tags))
            place = slots[tags >> 13]
            shared = np.flatnonzero((place >= 0) & (self.tags[place] != tags))
            place[shared] = np.searchsorted(self.tags[:-1], tags[shared])
            states = self.states[place] * (self.tags[place] == tags)
        return states


def _tags(keys: Keys) -> NDArray[np.uint32]:
    return (keys >> np.uint64(32)).astype(np.uint32)


def encode(clearing: Basis, pricing: Basis) -> str:
    """Five byte planes: the gaps between the sorted tags, then both states. Like bytes pack well together."""
    tags, states = clearing.tags, clearing.states
    if len(pricing.tags):
        both = np.sort(np.concatenate([clearing.tags, pricing.tags]))
        tags = both[np.diff(both, prepend=-1) != 0]  # several times quicker than union1d
        states = np.zeros(len(tags), np.uint8)
        states[np.searchsorted(tags, clearing.tags)] = clearing.states
        states[np.searchsorted(tags, pricing.tags)] |= pricing.states << 2
    gaps = np.diff(tags, prepend=0).astype("<u4").view(np.uint8).reshape(-1, 4)
    packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return FORMAT + base64.b64encode(packer.compress(gaps.T.tobytes() + states.tobytes()) + packer.flush()).decode()


def decode(text: str) -> tuple[Basis, Basis]:
    """The bases of the clearing solve and the pricing solve; both empty for an empty text."""
    if not text:
        return Basis(), Basis()
    try:
        packed = base64.b64decode(text.removeprefix(FORMAT), validate=True)
        planes = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(5, -1)
    except (ValueError, zlib.error):
        raise CaseError("warm_start: not the text of an earlier clearing. Pass that unchanged, or none.") from None
    tags = np.cumsum(planes[:4].T.copy().view("<u4").ravel(), dtype=np.uint32)
    clearing, pricing = planes[4] & 3, planes[4] >> 2 & 3
    return Basis(tags[clearing > 0], clearing[clearing > 0]), Basis(tags[pricing > 0], pricing[pricing > 0])
