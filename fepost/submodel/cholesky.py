"""Solving K u = f directly, which thin walls and slender cells do not slow down.

Source: the multifrontal method, Liu, SIAM Review 34, 1992. LAPACK does the arithmetic.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack
from scipy.sparse import bsr_array

from fepost.field.arrays import Floats, Integers
from fepost.field.compiled import kernel
from fepost.submodel.cases import Cause, UnrefinableError

_MOST_ENTRIES = 160_000_000  # of the factor: 1.3 GB
# A spring on the nodes that come last, as a share of their stiffness. A patch that is loaded all
# round is in equilibrium, and needs it only so as not to drift.
_SLACK = 1e-9


class TooLargeError(Exception):
    """The factor would take more memory than a patch may have."""


@dataclass(frozen=True, eq=False)
class _Front:
    """Nodes that are eliminated together, and the `later` ones that this couples. All are ranks."""

    start: int
    stop: int
    later: Integers
    children: list[int]  # the fronts whose updates it takes in


class Cholesky:
    """Of a matrix with a block for each pair of nodes, in the order of `dissect`'s `parts`."""

    def __init__(self, matrix: bsr_array, parts: Integers) -> None:
        self._axes = axes = matrix.blocksize[0]
        depths = np.frexp(parts)[1]
        self._order = np.lexsort((-depths, (parts + 1) << (depths.max() - depths)))
        ranks = np.empty(len(parts), np.int64)
        ranks[self._order] = np.arange(len(parts))
        rows = ranks.repeat(np.diff(matrix.indptr))
        columns = ranks[matrix.indices]
        slots = np.flatnonzero(rows <= columns)
        slots = slots[np.argsort(rows[slots], kind="stable")]
        rows = rows[slots]
        columns = columns[slots]
        firsts = np.searchsorted(rows, np.arange(len(parts) + 1))
        self._fronts = _fronts(parts[self._order], firsts, columns)
        sizes = np.array([(f.stop - f.start, len(f.later)) for f in self._fronts]) * axes
        if sizes[:, 0] @ sizes.sum(axis=1) + 2 * sizes[:, 1].max() ** 2 > _MOST_ENTRIES:
            raise TooLargeError

        self._factors: list[tuple[Floats, Floats]] = []
        updates: dict[int, Floats] = {}
        places = np.empty(len(parts), np.int64)  # of each rank in the current front
        for number, (front, (own, rest)) in enumerate(zip(self._fronts, sizes, strict=True)):
            places[front.start : front.stop] = np.arange(own // axes)
            places[front.later] = own // axes + np.arange(len(front.later))
            # Upper triangles in C's order, which LAPACK reads as lower ones.
            pivots = np.zeros((own, own))
            coupling = np.zeros((own, rest))
            update = np.zeros((rest, rest))
            span = slice(firsts[front.start], firsts[front.stop])
            at = places[rows[span]], places[columns[span]]
            _add_blocks(matrix.data, slots[span], *at, pivots, coupling)
            for child in front.children:
                at_child = self._unknowns(places[self._fronts[child].later])
                _add_update(updates.pop(child), at_child, pivots, coupling, update)
            if not rest:
                pivots.flat[:: own + 1] += _SLACK * np.abs(pivots.diagonal()).max()
            lower, failed = lapack.dpotrf(pivots.T, lower=1, overwrite_a=1, clean=0)
            if failed:
                raise UnrefinableError(Cause.NO_STIFFNESS)
            below = coupling.T
            if rest:
                below = blas.dtrsm(1.0, lower, below, side=1, lower=1, trans_a=1, overwrite_b=1)
                updates[number] = blas.dsyrk(-1.0, below, 1.0, update.T, lower=1, overwrite_c=1).T
            self._factors.append((lower, below))

    def solve(self, forces: Floats) -> Floats:
        """Displacements (cases, nodes, axes) under `forces` of that shape."""
        values = forces[:, self._order].reshape(len(forces), -1).T.copy()
        steps = [
            (slice(self._axes * f.start, self._axes * f.stop), self._unknowns(f.later), *factors)
            for f, factors in zip(self._fronts, self._factors, strict=True)
        ]
        for own, later, lower, below in steps:
            values[own] = blas.dtrsm(1.0, lower, values[own], lower=1)
            values[later] -= below @ values[own]
        for own, later, lower, below in reversed(steps):
            rest = values[own] - below.T @ values[later]
            values[own] = blas.dtrsm(1.0, lower, rest, lower=1, trans_a=1)
        moves = np.empty_like(forces)
        moves[:, self._order] = values.T.reshape(forces.shape)
        return moves

    def _unknowns(self, nodes: Integers) -> Integers:
        return (self._axes * nodes[:, None] + np.arange(self._axes)).ravel()


def _fronts(parts: Integers, firsts: Integers, columns: Integers) -> list[_Front]:
    """One for each run of `parts`. The matrix's rows start at `firsts` among its `columns`."""
    starts = np.flatnonzero(np.diff(parts, prepend=0))
    stops = np.append(starts[1:], len(parts))
    children: list[list[int]] = [[] for _ in starts]
    fronts: list[_Front] = []
    for number, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=True)):
        coupled = [columns[firsts[start] : firsts[stop]]]
        later = np.sort(np.concatenate(coupled + [fronts[c].later for c in children[number]]))
        later = later[(later >= stop) & np.append(True, later[1:] != later[:-1])]
        fronts.append(_Front(start, stop, later, children[number]))
        if len(later):
            children[np.searchsorted(stops, later[0], "right")].append(number)
    return fronts


@kernel
def _add_blocks(
    blocks: Floats,
    slots: Integers,
    rows: Integers,
    columns: Integers,
    pivots: Floats,
    coupling: Floats,
) -> None:
    axes = blocks.shape[1]
    for entry in range(len(slots)):
        for i in range(axes):
            for j in range(axes):
                column = axes * columns[entry] + j
                value = blocks[slots[entry], i, j]
                if column < len(pivots):
                    pivots[axes * rows[entry] + i, column] = value
                else:
                    coupling[axes * rows[entry] + i, column - len(pivots)] = value


@kernel
def _add_update(
    child: Floats, places: Integers, pivots: Floats, coupling: Floats, update: Floats
) -> None:
    own = len(pivots)
    split = 0
    while split < len(places) and places[split] < own:
        split += 1
    for i in range(split):
        for j in range(i, split):
            pivots[places[i], np.uint64(places[j])] += child[i, np.uint64(j)]
        for j in range(split, len(places)):
            coupling[places[i], np.uint64(places[j] - own)] += child[i, np.uint64(j)]
    for i in range(split, len(places)):
        for j in range(i, len(places)):
            update[places[i] - own, np.uint64(places[j] - own)] += child[i, np.uint64(j)]
