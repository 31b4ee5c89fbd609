"""Triangles or tetrahedra that fill the cells of a mesh, refined by halving their longest edges.

Each keeps the natural coordinates of its corners in its cell, so new nodes follow that cell's
curved shape. Source: Rivara, Int. J. Numer. Meth. Eng. 20, 1984.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.creases import edge_ends, edge_keys
from fepost.field.mesh import SOLID, Mesh, cells_by_type
from fepost.submodel import stretch
from fepost_readers.elements import ELEMENTS, ElementType

Placer = Callable[[Integers, Floats], Floats]  # from cells and natural coordinates to points [mm]

_FANS = {2: [[0, 1]], 3: [[0, 1, 2]], 4: [[0, 1, 2], [0, 2, 3]]}  # by the corners of a face


@dataclass(frozen=True, eq=False)
class Simplices:
    element: ElementType  # the quadratic triangle or tetrahedron
    points: Floats  # first those of the mesh, of which the corners are used
    corners: Integers  # (simplices, corners)
    cells: Integers  # of the mesh, that each lies in
    naturals: Floats  # (simplices, corners, 3) in that cell
    sharp_edges: Integers  # (edges, 2) points; in a plane, a sharp corner's point twice
    stretches: Floats  # (points, 3), by which lengths are measured
    sizes: Floats | None = None  # if they are slices: the longest edge of what each was cut from

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def longest_edges(self) -> Floats:
        """Of each, or of what it is a slice of [mm]."""
        if self.sizes is not None:
            return self.sizes
        keys = edge_keys(self.corners[:, self.element.edges])
        return np.sqrt(_squares(self.points, self.stretches, keys).max(axis=1))


def split_cells(mesh: Mesh, ranks: Integers, sharp_edges: Integers, stretches: Floats) -> Simplices:
    """Join each cell's first corner, by `ranks`, to the faces without it, which are split alike.

    Two cells then split the face between them in the same way.
    """
    parts = []
    for element, cells, nodes in cells_by_type(mesh):
        order = ranks[nodes[:, : element.corners]]
        apexes = order.argmin(axis=1)
        for side in map(np.array, element.sides):
            rows = np.flatnonzero(~np.isin(apexes, side))
            first = order[rows][:, side].argmin(axis=1)
            for fan in _FANS[len(side)]:
                local = np.column_stack([apexes[rows], side[(first[:, None] + fan) % len(side)]])
                parts.append((nodes[rows[:, None], local], cells[rows], element.nodes[local]))
    simplex = ELEMENTS["tetra10" if mesh.space == SOLID else "triangle6"]
    corners, cells, naturals = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Simplices(simplex, mesh.points, corners, cells, naturals, sharp_edges, stretches)


def bisect(
    simplices: Simplices,
    place: Placer,
    is_coarse: Callable[[Floats, Floats, Floats], Flags],
    most: int,
) -> Simplices | None:
    """Halve until `is_coarse(centres, stretches, longest edges)` flags none and no node hangs.

    None if that takes more than `most` simplices.
    """

    def choose(
        corners: Floats, stretches: Floats, keys: Integers, squares: Floats
    ) -> tuple[Flags, Floats]:
        return is_coarse(corners.mean(axis=1), stretches, np.sqrt(squares.max(axis=1))), squares

    return _halved(simplices, place, choose, most)


def split_edges(simplices: Simplices, place: Placer, chosen: Integers) -> Simplices:
    """Halve the edges with the `chosen` keys, and no others."""

    def choose(
        corners: Floats, stretches: Floats, keys: Integers, squares: Floats
    ) -> tuple[Flags, Floats]:
        is_chosen = np.isin(keys, chosen)
        return np.asarray(is_chosen.any(axis=1)), squares * is_chosen

    found = _halved(simplices, place, choose, sys.maxsize) if len(chosen) else None
    return simplices if found is None else found


def _halved(
    simplices: Simplices,
    place: Placer,
    choose: Callable[[Floats, Floats, Integers, Floats], tuple[Flags, Floats]],
    most: int,
) -> Simplices | None:
    """From the corners and stretches of simplices, and the keys and squared lengths of their edges,
    `choose` gives those that are due, and which edge each would halve first: the highest."""
    edges = simplices.element.edges
    points = simplices.points
    stretches = simplices.stretches
    fresh: tuple[np.ndarray, ...] = simplices.corners, simplices.cells, simplices.naturals
    corners, cells, naturals = (values[:0] for values in fresh)
    keys: np.ndarray = np.empty((0, len(edges)), np.int64)
    longest: np.ndarray = np.empty(0, int)
    split_keys = np.array([np.iinfo(np.int64).max])
    middles = np.array([-1])
    is_due: np.ndarray = np.empty(0, bool)
    while True:
        own = edge_keys(fresh[0][:, edges])
        squares = _squares(points, stretches, own)
        due, squares = choose(points[fresh[0]], stretches[fresh[0][:, 0]], own, squares)
        due |= _among(own, split_keys)
        largest = squares.max(axis=1, keepdims=True)
        # Of edges that are equally long, every simplex takes the same.
        fresh_longest = np.where(squares == largest, own, -1).argmax(axis=1)
        corners, cells, naturals, keys, longest, is_due = map(
            np.concatenate,
            zip(
                (corners, cells, naturals, keys, longest, is_due),
                (*fresh, own, fresh_longest, due),
                strict=True,
            ),
        )
        rows = np.flatnonzero(is_due)
        if not len(rows):
            sharp_edges = _halves_of(simplices.sharp_edges, split_keys, middles)
            return Simplices(
                simplices.element, points, corners, cells, naturals, sharp_edges, stretches
            )
        if len(cells) + len(rows) > most:
            return None

        ends = edges[longest[rows]]
        halved = keys[rows, longest[rows]]
        between = naturals[rows[:, None], ends].mean(axis=1)
        new, firsts = np.unique(halved, return_index=True)
        is_new = ~_among(new[:, None], split_keys)
        new = new[is_new]
        firsts = firsts[is_new]
        at = np.searchsorted(split_keys, new)
        middles = np.insert(middles, at, len(points) + np.arange(len(new)))
        split_keys = np.insert(split_keys, at, new)
        points = np.concatenate([points, place(cells[rows[firsts]], between[firsts])])
        stretches = np.concatenate([stretches, stretch.between(*stretches[edge_ends(new).T])])

        twice = np.repeat(rows, 2)
        fresh = corners[twice], cells[twice], naturals[twice]
        replaced = np.arange(len(twice)), ends.ravel()
        fresh[0][replaced] = np.repeat(middles[np.searchsorted(split_keys, halved)], 2)
        fresh[2][replaced] = np.repeat(between, 2, axis=0)
        kept = np.flatnonzero(~is_due)
        corners, cells, naturals, keys, longest = (
            values.take(kept, axis=0) for values in (corners, cells, naturals, keys, longest)
        )
        is_end = np.zeros(len(points), np.int8)
        is_end[edge_ends(new)] = 1
        near = np.flatnonzero(sum(is_end[column] for column in corners.T) >= 2)
        is_due = np.zeros(len(kept), bool)
        is_due[near] = _among(keys[near], split_keys)


def _squares(points: Floats, stretches: Floats, keys: Integers) -> Floats:
    """The squared lengths of edges [mm²]."""
    one = keys >> 32
    other = keys & 0xFFFFFFFF
    own = stretch.between(stretches[one], stretches[other]) if stretches.any() else np.zeros(3)
    return stretch.squared_lengths(points[one] - points[other], own)


def _halves_of(edges: Integers, split_keys: Integers, middles: Integers) -> Integers:
    """What is left of `edges` (n, 2), after those with the rising `split_keys` were halved."""
    while (is_split := _among(edge_keys(edges)[:, None], split_keys)).any():
        between = middles[np.searchsorted(split_keys, edge_keys(edges[is_split]))]
        halves = np.column_stack([edges[is_split].ravel(), between.repeat(2)])
        edges = np.vstack([edges[~is_split], halves])
    return edges


def _among(keys: Integers, rising: Integers) -> Flags:
    """For each row, whether one of its keys is in `rising`, whose last is above them all."""
    return (rising[np.searchsorted(rising, keys)] == keys).any(axis=1)
