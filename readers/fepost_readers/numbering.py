"""Positions in arrays: of a file's own labels, of blocks laid end to end, and of sets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fepost_readers.result import Integers


class _Labelled(Protocol):
    @property
    def labels(self) -> Integers: ...


Block = TypeVar("Block", bound=_Labelled)
Key = TypeVar("Key")


class Numbering:
    """Finds labels. Position 0 is reported as `start`; of a repeated label, the last counts."""

    def __init__(self, labels: Integers, start: int = 0) -> None:
        self.labels = labels
        self.start = start
        self._table: Integers | None = None
        if labels.size == 0 or 0 < labels.min() <= labels.max() < 8 * labels.size + 1000:
            # Both ends stay -1, so that clipping sends every stranger there.
            self._table = np.full(labels.max(initial=0) + 2, -1, np.int32)
            self._table[labels] = np.arange(start, start + labels.size)
        else:
            self._order = np.argsort(labels, kind="stable").astype(np.int32)
            self._sorted = labels[self._order]

    def find(self, labels: ArrayLike) -> Integers:
        """The position of each label, or -1 where there is none."""
        wanted = np.asarray(labels)
        if wanted.dtype.kind != "i":
            wanted = wanted.astype(np.int64)
        if self._table is not None:
            return self._table.take(wanted, mode="clip")
        place = np.searchsorted(self._sorted, wanted, side="right") - 1
        return np.where(self._sorted[place] == wanted, self._order[place] + self.start, -1)

    def within(self, first: int, last: int, step: int) -> Integers:
        """The positions of those of the labels first, first + step, ... last that exist."""
        if (last - first) // step < self.labels.size:
            found = self.find(np.arange(first, last + 1, step))
            return found[found >= 0]
        labels = self.labels.astype(np.int64)
        inside = (labels >= first) & (labels <= last) & ((labels - first) % step == 0)
        return np.flatnonzero(inside) + self.start

    def current(self) -> Integers:
        """The positions, from 0, of the labels that no later one repeats."""
        own = np.arange(self.labels.size)
        return own[self.find(self.labels) - self.start == own]


def spans(cells: Sequence[Block]) -> Iterator[tuple[Block, slice]]:
    """Each block, and its place among the cells laid end to end."""
    start = 0
    for block in cells:
        yield block, slice(start, start + len(block.labels))
        start += len(block.labels)


def carried_sets(sets: Mapping[Key, Integers], origin: Integers) -> dict[Key, Integers]:
    """The sets among new items, each of which stands for the old item `origin`, or -1 for none."""
    if len(origin) and np.array_equal(origin, np.arange(len(origin))):
        return {name: kept for name, old in sets.items() if len(kept := old[old < len(origin)])}
    order = np.argsort(origin, kind="stable")
    ranked = origin[order]
    carried = {}
    for name, members in sets.items():
        first = np.searchsorted(ranked, members)
        counts = np.searchsorted(ranked, members, side="right") - first
        if total := counts.sum():
            places = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(total)
            carried[name] = np.sort(order[places])
    return carried
