"""Merkle trees as RFC 9162 (2.1) defines them, with inclusion and consistency proofs.

A prover keeps, for each leaf, the hashes of the perfect subtrees that end with it. Those never
change, and every hash in a proof is a fold of a few of them.
"""

from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple

HASH_BYTES = 32


class Span(NamedTuple):
    """The leaves from `first` up to but not including `end`."""

    first: int
    end: int

    def perfect_subtrees(self) -> Iterator[tuple[int, int]]:
        """The last leaf and the height of each subtree that it is made of, from the left."""
        first = self.first
        while first < self.end:
            height = (self.end - first).bit_length() - 1
            first += 1 << height
            yield first - 1, height


def leaf_hash(leaf: bytes) -> bytes:
    return sha256(b"\0" + leaf).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right).digest()


def fold(subtrees: Sequence[bytes]) -> bytes:
    """The hash of a tree, from those of its perfect subtrees."""
    if not subtrees:
        return sha256().digest()
    root = subtrees[-1]
    for left in reversed(subtrees[:-1]):
        root = node_hash(left, root)
    return root


class Frontier:
    """The right edge of a growing tree, which is all that appending needs."""

    def __init__(self, size: int = 0, subtrees: Sequence[bytes] = ()) -> None:
        self.size, self.subtrees = size, list(subtrees)

    def append(self, leaf: bytes) -> bytes:
        """Returns the hashes of the perfect subtrees that this leaf ends, joined, lowest first."""
        ended = [leaf_hash(leaf)]
        while self.size >> (len(ended) - 1) & 1:
            ended.append(node_hash(self.subtrees.pop(), ended[-1]))
        self.subtrees.append(ended[-1])
        self.size += 1
        return b"".join(ended)

    @property
    def root(self) -> bytes:
        return fold(self.subtrees)


def _middle(span: Span) -> int:
    return span.first + (1 << (span.end - span.first - 1).bit_length() - 1)


def inclusion_path(position: int, size: int) -> list[Span]:
    """The spans whose hashes prove a leaf, from the leaf upwards."""
    span, path = Span(0, size), []
    while span.end - span.first > 1:
        left, right = Span(span.first, _middle(span)), Span(_middle(span), span.end)
        span, sibling = (left, right) if position < left.end else (right, left)
        path.append(sibling)
    return path[::-1]


def consistency_path(old_size: int, size: int) -> list[Span]:
    """The spans whose hashes prove that the tree of `size` leaves extends the older one."""
    if old_size == 0:
        return []
    span, path = Span(0, size), []
    while span.end != old_size:
        left, right = Span(span.first, _middle(span)), Span(_middle(span), span.end)
        span, sibling = (left, right) if old_size <= left.end else (right, left)
        path.append(sibling)
    if span.first:
        path.append(span)
    return path[::-1]


def _climb(
    node: int, last: int, start: bytes, proof: Sequence[bytes]
) -> tuple[bytes, bytes] | None:
    """The root of the tree that ends with a node, and of the whole. None for a malformed proof."""
    partial = whole = start
    for sibling in proof:
        if last == 0 or len(sibling) != HASH_BYTES:
            return None
        if node & 1 or node == last:
            partial, whole = node_hash(sibling, partial), node_hash(sibling, whole)
            while node and not node & 1:
                node, last = node >> 1, last >> 1
        else:
            whole = node_hash(whole, sibling)
        node, last = node >> 1, last >> 1
    return (partial, whole) if last == 0 else None


def is_included(leaf: bytes, position: int, size: int, root: bytes, proof: Sequence[bytes]) -> bool:
    if not 0 <= position < size:
        return False
    roots = _climb(position, size - 1, leaf_hash(leaf), proof)
    return roots is not None and roots[1] == root


def is_consistent(
    old_size: int, old_root: bytes, size: int, root: bytes, proof: Sequence[bytes]
) -> bool:
    if old_size in (0, size):
        return not proof and old_root == (root if old_size == size else fold([]))
    if not (0 < old_size < size and proof):
        return False
    start, *rest = [old_root, *proof] if old_size.bit_count() == 1 else proof
    node, last = old_size - 1, size - 1
    while node & 1:
        node, last = node >> 1, last >> 1
    return len(start) == HASH_BYTES and _climb(node, last, start, rest) == (old_root, root)
