"""Gathers a column's cells as the rows go by, in little memory."""

from array import array
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from skerry_cli.readers.table.cells import Codebook, Column, clean

_MOST_LOOSE_TEXTS = 100_000


class ColumnCollector:
    """A text takes over 100 bytes in a dict and 16 in an array, so many are packed into arrays.

    It matters for running counters, of which hardly two readings are alike.
    """

    def __init__(self) -> None:
        self._book = Codebook()
        # It grows in place, where many small arrays would leave the memory in tatters.
        self._codes = array("i")
        self._packs: list[NDArray[Any]] = []
        self._packed = 0

    def add(self, cells: Sequence[str]) -> None:
        self._codes.frombytes((self._book.encode(cells) + self._packed).tobytes())
        if len(self._book) > _MOST_LOOSE_TEXTS:
            self._pack()

    def _pack(self) -> None:
        # JSON can hold half of a surrogate pair, which an array cannot.
        texts = [
            text if text.isascii() else text.encode(errors="backslashreplace").decode()
            for text in map(clean, self._book)
        ]
        self._packs.append(np.array(texts, np.dtypes.StringDType()))
        self._packed += len(texts)
        self._book.clear()

    def column(self, header: str, position: int) -> Column:
        codes = np.frombuffer(self._codes, np.int32)
        if not self._packs:
            if all(clean(text) == text for text in self._book):
                return Column(header, position, list(self._book), codes)
            return Column.coded(header, position, list(self._book), codes)
        self._pack()
        texts = np.concatenate(self._packs)
        self._packs.clear()
        first = _first_alike(texts)
        is_first = first == np.arange(len(texts), dtype=np.int32)
        renumbered = (is_first.cumsum(dtype=np.int32) - 1)[first]
        return Column(header, position, cast(Sequence[str], texts[is_first]), renumbered[codes])


def _first_alike(texts: NDArray[Any]) -> NDArray[np.int32]:
    """For each text, where it first appears. A text may be in several packs."""
    order = texts.argsort(kind="stable").astype(np.int32)
    in_order = texts[order]
    begins = np.append(True, in_order[1:] != in_order[:-1])
    del in_order
    first = np.empty_like(order)
    first[order] = order[begins][begins.cumsum(dtype=np.int32) - 1]
    return first
