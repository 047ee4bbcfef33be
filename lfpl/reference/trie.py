"""A row of values that is never overwritten: each change gives a new row, and shares the rest.

It is a tree of tuples with 32 branches, so a change copies a few of them, and any number of
versions can be in use at once. Its depth is at most 8, which is why these functions may recurse.
"""

from collections.abc import Sequence
from typing import Any

from lfpl.record import record

_BITS = 5
_WIDTH = 1 << _BITS
_Node = tuple[Any, ...]


@record
class Trie:
    """Each branch of `root` covers `1 << shift` positions. A row's versions have one `origin`."""

    root: _Node
    shift: int
    origin: object

    def get(self, position: int) -> Any:
        node = self.root
        for shift in range(self.shift, -1, -_BITS):
            node = node[(position >> shift) % _WIDTH]
        return node

    def set(self, position: int, value: Any) -> "Trie":
        return Trie(_set(self.root, self.shift, position, value), self.shift, self.origin)

    def merged(self, other: "Trie", start: int, end: int) -> "Trie":
        """With `start..end` from another version of this row. Only the two edges are copied."""
        return Trie(_merged(self.root, other.root, self.shift, start, end), self.shift, self.origin)


def trie_of(values: Sequence[Any]) -> Trie:
    level, shift = tuple(values), 0
    while len(level) > _WIDTH:
        level = tuple(level[at : at + _WIDTH] for at in range(0, len(level), _WIDTH))
        shift += _BITS
    return Trie(level, shift, object())


def repeated(value: Any, count: int) -> Trie:
    """A row of at least `count` positions."""
    root, shift = (value,) * _WIDTH, 0
    while _WIDTH << shift < count:
        root, shift = (root,) * _WIDTH, shift + _BITS
    return Trie(root, shift, object())


def _set(node: _Node, shift: int, position: int, value: Any) -> _Node:
    at = (position >> shift) % _WIDTH
    branches = list(node)
    branches[at] = _set(node[at], shift - _BITS, position, value) if shift else value
    return tuple(branches)


def _merged(node: _Node, other: _Node, shift: int, start: int, end: int) -> _Node:
    start, end = max(start, 0), min(end, len(node) << shift)
    if node is other or start >= end:
        return node
    first, last = start >> shift, (end - 1) >> shift
    branches = list(node)
    branches[first : last + 1] = other[first : last + 1]
    for at in {first, last} if shift else ():
        base = at << shift
        branches[at] = _merged(node[at], other[at], shift - _BITS, start - base, end - base)
    return tuple(branches)
