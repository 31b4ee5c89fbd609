"""Solving K u = f directly, which thin walls and slender cells do not slow down.

The factor is made in single precision, at half the time and memory, and a few conjugate gradients
win the digits back. A matrix that is too ill-conditioned for that is factorised in double.
Sources: the multifrontal method, Liu, SIAM Review 34, 1992; Buttari and others, ACM Trans. Math.
Softw. 34, 2008. LAPACK does the arithmetic.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs
from scipy.sparse import bsr_array

from fepost.field.arrays import Floats, Integers
from fepost.field.compiled import ZERO, inline_kernel, kernel
from fepost.submodel.cases import Cause, UnrefinableError

_MOST_BYTES = {np.float32: 0.9e9, np.float64: 1.3e9}  # of the factor, and of its making
# A spring on the nodes that come last, as a share of their stiffness. A patch that is loaded all
# round is in equilibrium, and needs it only so as not to drift. The stiffer one, which outweighs
# the rounding of single precision, is taken out again by the conjugate gradients.
_SLACK = {np.float64: 1e-9, np.float32: 3e-6}
_TOLERANCE = 1e-5  # of the displacements, by their strain energy's root
_MOST_STEPS = 25


class TooLargeError(Exception):
    """The factor would take more memory than a patch may have."""


@dataclass(frozen=True, eq=False)
class _Front:
    """Nodes that are eliminated together, and the `later` ones that this couples. All are ranks."""

    start: int
    stop: int
    later: Integers
    children: list[int]  # the fronts whose updates it takes in


class _Step(NamedTuple):
    """The columns of the factor that belong to one front."""

    own: slice  # its unknowns
    later: Integers
    lower: Floats  # (own, own)
    below: Floats  # (later, own)


class Cholesky:
    """Of a matrix with a block for each pair of nodes, in the order of `dissect`'s `parts`."""

    def __init__(self, matrix: bsr_array, parts: Integers) -> None:
        self._matrix = matrix
        self._axes = axes = matrix.blocksize[0]
        depths = np.frexp(parts)[1]
        self._order = np.lexsort((-depths, (parts + 1) << (depths.max() - depths)))
        ranks = np.empty(len(parts), np.int64)
        ranks[self._order] = np.arange(len(parts))
        rows = ranks.repeat(np.diff(matrix.indptr))
        columns = ranks[matrix.indices]
        slots = np.flatnonzero(rows <= columns)
        self._slots = slots[np.argsort(rows[slots], kind="stable")]
        self._rows = rows[self._slots]
        self._columns = columns[self._slots]
        self._firsts = np.searchsorted(self._rows, np.arange(len(parts) + 1))
        self._fronts = _fronts(parts[self._order], self._firsts, self._columns)
        sizes = np.array([(f.stop - f.start, len(f.later)) for f in self._fronts]) * axes
        self._entries = sizes[:, 0] @ sizes.sum(axis=1) + 2 * sizes[:, 1].max() ** 2
        self._springs = np.zeros((len(parts), 1))  # [N/mm]
        self._steps: list[_Step] = []
        with suppress(UnrefinableError):
            self._steps = self._factorised(np.float32)

    def solve(self, forces: Floats, tolerance: float = _TOLERANCE) -> Floats:
        """Displacements (cases, nodes, axes) under `forces` of that shape."""
        if self._steps and self._steps[0].lower.dtype == np.float32:
            if (moves := self._iterated(forces, tolerance)) is not None:
                return moves
            self._steps = []
        self._steps = self._steps or self._factorised(np.float64)
        return self._substituted(forces)

    def _iterated(self, forces: Floats, tolerance: float) -> Floats | None:
        """By conjugate gradients, all cases at once. None if they do not converge."""
        moves = np.zeros_like(forces)
        rest = forces.copy()
        way = self._substituted(rest)
        energy = first = _works(rest, way)
        for _ in range(_MOST_STEPS):
            pushes = np.array([self._matrix @ each.ravel() for each in way]).reshape(way.shape)
            pushes += self._springs * way
            step = energy / (_works(pushes, way) + 1e-300)
            moves += step * way
            rest -= step * pushes
            guess = self._substituted(rest)
            before, energy = energy, _works(rest, guess)
            if (energy <= tolerance**2 * first).all():
                return moves + guess
            way = guess + energy / (before + 1e-300) * way
        return None

    def _factorised(self, precision: type[np.floating]) -> list[_Step]:
        if self._entries * np.dtype(precision).itemsize > _MOST_BYTES[precision]:
            raise TooLargeError
        axes = self._axes
        potrf = get_lapack_funcs("potrf", dtype=precision)
        trsm, syrk = get_blas_funcs(("trsm", "syrk"), dtype=precision)
        steps = []
        updates: dict[int, Floats] = {}
        spare: list[Floats] = []
        places = np.empty(len(self._order), np.int64)  # of each rank in the current front
        for number, front in enumerate(self._fronts):
            own = axes * (front.stop - front.start)
            rest = axes * len(front.later)
            places[front.start : front.stop] = np.arange(own // axes)
            places[front.later] = own // axes + np.arange(len(front.later))
            # Upper triangles in C's order, which LAPACK reads as lower ones.
            pivots = np.zeros((own, own), precision)
            coupling = np.zeros((own, rest), precision)
            update = _zeroed_square(rest, spare, precision)
            span = slice(self._firsts[front.start], self._firsts[front.stop])
            at = places[self._rows[span]], places[self._columns[span]]
            _add_blocks(self._matrix.data, self._slots[span], *at, pivots, coupling)
            for child in front.children:
                at_child = self._unknowns(places[self._fronts[child].later])
                _add_update(updates[child], at_child, pivots, coupling, update)
                spare.append(updates.pop(child).base)  # type: ignore[arg-type]
            if not rest:
                stiffness = np.abs(pivots.diagonal()).max()
                pivots.flat[:: own + 1] += _SLACK[precision] * stiffness
                self._springs[self._order[front.start : front.stop]] = (
                    _SLACK[np.float64] * stiffness
                )
            lower, failed = potrf(pivots.T, lower=1, overwrite_a=1, clean=0)
            if failed:
                raise UnrefinableError(Cause.NO_STIFFNESS)
            below = coupling.T
            if rest:
                below = trsm(1.0, lower, below, side=1, lower=1, trans_a=1, overwrite_b=1)
                syrk(-1.0, below, 1.0, update.T, lower=1, overwrite_c=1)
                updates[number] = update
            unknowns = slice(axes * front.start, axes * front.stop)
            steps.append(_Step(unknowns, self._unknowns(front.later), lower, below))
        return steps

    def _substituted(self, forces: Floats) -> Floats:
        precision = self._steps[0].lower.dtype
        trsm, trsv = get_blas_funcs(("trsm", "trsv"), dtype=precision)

        def divided(lower: Floats, values: Floats, is_turned: bool) -> Floats:
            if values.shape[1] == 1:
                return trsv(lower, values[:, 0], lower=1, trans=is_turned)[:, None]
            return trsm(1.0, lower, values, lower=1, trans_a=is_turned)

        scales = np.abs(forces).max(axis=(1, 2), keepdims=True) + 1e-300  # into a narrow range
        values = (forces / scales)[:, self._order].reshape(len(forces), -1).T.astype(precision, "C")
        for own, later, lower, below in self._steps:
            values[own] = divided(lower, values[own], False)
            values[later] -= below @ values[own]
        for own, later, lower, below in reversed(self._steps):
            rest = values[own] - below.T @ values[later]
            values[own] = divided(lower, rest, True)
        moves = np.empty_like(forces)
        moves[:, self._order] = values.T.reshape(forces.shape)
        return scales * moves

    def _unknowns(self, nodes: Integers) -> Integers:
        return (self._axes * nodes[:, None] + np.arange(self._axes)).ravel()


def _zeroed_square(size: int, spare: list[Floats], precision: type[np.floating]) -> Floats:
    """In the least of the `spare` arrays that holds it. Fresh memory costs more than the sums."""
    spare.sort(key=len)
    if not spare or len(spare[-1]) < size**2:
        del spare[-1:]
        return np.zeros(size**2, precision).reshape(size, size)
    values = spare.pop(bisect_left(spare, size**2, key=len))[: size**2]
    values.fill(0.0)
    return values.reshape(size, size)


def _works(forces: Floats, moves: Floats) -> Floats:
    """Of each case, shaped (cases, 1, 1)."""
    return (forces * moves).sum(axis=(1, 2), keepdims=True)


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
    split = ZERO
    while split < len(places) and places[split] < own:
        split += 1
    for i in range(split):
        _add_row(child[i], places, i, split, pivots[places[i]], ZERO)
        _add_row(child[i], places, split, len(places), coupling[places[i]], own)
    for i in range(split, len(places)):
        _add_row(child[i], places, i, len(places), update[places[i] - own], own)


@inline_kernel
def _add_row(
    values: Floats, places: Integers, start: int, stop: int, row: Floats, first: int
) -> None:
    """Unsigned indices spare the test for counting from the end."""
    for j in range(np.uint64(start), np.uint64(stop)):
        row[np.uint64(places[j] - first)] += values[j]
