"""The mesh as kernels see it: cells in Z-order, with neighbours, affine maps and a search tree."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.cell_maps import MAP_COLUMNS, measure_cells
from fepost.field.parallel import in_parallel
from fepost.field.tree import build_tree, z_order
from fepost_readers import CellBlock
from fepost_readers.elements import BY_KIND, ELEMENTS, KINDS, ElementType

# What lies across a face that has no neighbouring cell.
FREE = -1
MIRROR = -2  # a symmetry plane, or the axis of revolution
CRACK = -3  # a free face that lies in a symmetry plane
COLLAPSED = -4  # the face has no area
CUT = -5  # more of the body, which a patch of it leaves out

_NO_CORNER = np.iinfo(np.int32).max
_CELLS_AT_ONCE = 4096

HAS_CRACK = 4  # the column of `Mesh.mirrors` that says whether the plane holds a crack face

# How a mesh fills space.
SOLID, EXTRUDED, REVOLVED = range(3)


class Mesh(NamedTuple):
    """Flat arrays of one mesh. Cells are numbered in their own order here, not the file's."""

    points: Floats
    kinds: Integers  # (cells,) values of `KINDS`
    nodes: Integers  # (cells, most nodes), padded with the first node
    neighbours: Integers  # (cells, most faces): a cell, or one of the codes above
    maps: Floats  # as `cell_maps` describes
    boxes: np.ndarray  # the search tree
    links: Integers
    mirrors: Floats  # (planes, 5): unit normal into the body, offset, 1 if it holds a crack face
    space: int


def space_of(model: str) -> int:
    return {"3d": SOLID, "axisymmetric": REVOLVED}.get(model, EXTRUDED)


def cells_by_type(mesh: Mesh) -> Iterator[tuple[ElementType, Integers, Integers]]:
    """Each type of element in the mesh, with its cells and their nodes."""
    for kind in np.flatnonzero(np.bincount(mesh.kinds)):
        cells = np.flatnonzero(mesh.kinds == kind)
        element = BY_KIND[kind]
        yield element, cells, mesh.nodes[cells, : len(element.nodes)]


def some_cells(mesh: Mesh, chosen: Flags | Integers) -> Mesh:
    """For sums over cells: it keeps all points, and its neighbours and tree are of no use."""
    return mesh._replace(kinds=mesh.kinds[chosen], nodes=mesh.nodes[chosen], maps=mesh.maps[chosen])


def build_mesh(points: Floats, blocks: Sequence[CellBlock], space: int) -> tuple[Mesh, Integers]:
    """The mesh of `blocks`, and for each of its cells the index into `blocks` laid end to end."""
    kinds = np.concatenate([np.full(len(b.nodes), KINDS[b.type], np.int8) for b in blocks])
    centres = [_corner_mean(points, b.nodes, ELEMENTS[b.type].corners) for b in blocks]
    order, codes = z_order(np.concatenate(centres))
    del centres
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    nodes = np.empty((len(kinds), max(block.nodes.shape[1] for block in blocks)), np.int32)
    start = 0
    for block in blocks:
        count, width = block.nodes.shape
        nodes[rank[start : start + count], :width] = block.nodes
        if width < nodes.shape[1]:
            nodes[rank[start : start + count], width:] = block.nodes[:, :1]
        start += count
    kinds = kinds[order]

    neighbours = _find_neighbours(kinds, nodes, len(points))
    maps = np.empty((len(kinds), MAP_COLUMNS))
    cell_boxes = np.empty((len(kinds), 6))

    def measure(start: int, stop: int) -> None:
        for kind in np.flatnonzero(np.bincount(kinds[start:stop])):
            cells = start + np.flatnonzero(kinds[start:stop] == kind)
            own = nodes[cells, : BY_KIND[kind].node_count]
            maps[cells], cell_boxes[cells] = measure_cells(points, BY_KIND[kind], own)

    in_parallel(measure, len(kinds), _CELLS_AT_ONCE)
    boxes, links = build_tree(codes, cell_boxes)
    return Mesh(
        points, kinds, nodes, neighbours, maps, boxes, links, np.empty((0, 5)), space
    ), order


def _corner_mean(points: Floats, nodes: Integers, corners: int) -> Floats:
    total = points.take(nodes[:, 0], axis=0)
    for corner in range(1, corners):
        total += points.take(nodes[:, corner], axis=0)
    return total / corners


def _find_neighbours(kinds: Integers, nodes: Integers, point_count: int) -> Integers:
    """Faces match by their three lowest corners. Where more than two do, they pair up in order."""
    present = [(BY_KIND[kind], kinds == kind) for kind in np.flatnonzero(np.bincount(kinds))]
    width = max(len(element.sides) for element, _ in present)
    is_corner = np.zeros(point_count, bool)
    for element, cells in present:
        is_corner[nodes[cells, : element.corners]] = True
    numbers = np.cumsum(is_corner, dtype=np.int32)  # from 1, and short enough to pack
    lowest = np.zeros((3, len(kinds), width), np.int32)
    for element, cells in present:
        corners = numbers.take(nodes[cells, : element.corners].T)
        for face, side in enumerate(element.sides):
            lowest[:, cells if len(present) > 1 else slice(None), face] = _lowest(
                corners[list(side)]
            )
    keys = _packed(lowest.reshape(3, -1))
    del lowest
    order = np.argsort(keys)
    keys = keys[order]
    is_pair = (keys[1:] == keys[:-1]) & (keys[1:] > 0)
    for place in np.flatnonzero(is_pair[1:] & is_pair[:-1]):
        if keys[place - 1] != keys[place] or place == 0:
            stop = np.searchsorted(keys, keys[place], "right")
            order[place:stop].sort()
            is_pair[place + 1 : stop - 1 : 2] = False
    neighbours = np.full(len(keys), FREE, np.int32)
    neighbours[order[: np.searchsorted(keys, 1)]] = COLLAPSED
    one = order[:-1][is_pair]
    other = order[1:][is_pair]
    neighbours[one] = other // width
    neighbours[other] = one // width
    return neighbours.reshape(-1, width)


def _lowest(corners: Integers) -> Integers:
    """The three lowest distinct of (corners, faces), or both ends of an edge; zeros if too few."""
    low = corners.min(axis=0)
    above = np.where(corners > low, corners, _NO_CORNER)
    middle = above.min(axis=0)
    high = middle if len(corners) == 2 else np.where(above > middle, above, _NO_CORNER).min(axis=0)
    return np.stack([low, middle, high]) * (high != _NO_CORNER)


def _packed(triples: Integers) -> Integers:
    """One number for each column, equal where the columns are; zero for zeros."""
    base = int(triples.max()) + 1
    pairs = triples[0].astype(np.int64) * base + triples[1]
    if base**3 >= 2**63:
        pairs = np.unique(np.append(pairs, 0), return_inverse=True)[1][:-1]
    return pairs * base + triples[2]
