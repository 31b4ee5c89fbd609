"""From simplices to a quadratic mesh that knows how it lies in its cutout."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.creases import edge_keys
from fepost.field.faces import FaceBlock, boundary_faces, nodes_on
from fepost.field.mesh import CUT, FREE, Mesh, build_mesh
from fepost.field.shapes import FACE_COUNTS, HALF_SPACES
from fepost.submodel.bisection import Simplices
from fepost.submodel.cutout import Cutout
from fepost.submodel.geometry import Geometry
from fepost_readers import CellBlock
from fepost_readers.elements import ELEMENTS, ElementType


@dataclass(frozen=True, eq=False)
class FineMesh:
    """Corner nodes come first."""

    cutout: Cutout
    mesh: Mesh
    block: CellBlock
    order: Integers  # for each cell of `mesh`, its row in `block`
    interpolation: csr_array  # (nodes, nodes of the cutout): its shape functions
    parents: Integers  # for each cell of `mesh`, the cutout's cell
    parent_sides: Integers  # (cells, faces): the face of that cell which a face lies in, or -1
    cell_sizes: Floats  # the longest edge [mm] of each cell, or of what it is a slice of

    @property
    def element(self) -> ElementType:
        return ELEMENTS[self.block.type]

    @cached_property
    def on_cut(self) -> Flags:
        return nodes_on(boundary_faces(self.mesh, (CUT,)), len(self.mesh.points))

    @property
    def cell_centres(self) -> Floats:
        return self.mesh.points[self.mesh.nodes[:, : self.element.corners]].mean(axis=1)

    @cached_property
    def own_nodes(self) -> Integers:
        """For each node of the cutout, the one that lies at it, or else nearest within a cell."""
        return _largest_of_each(self.interpolation.tocsc())

    @cached_property
    def nearest(self) -> Integers:
        """For each node, the cutout's node with the greatest weight at it."""
        return _largest_of_each(self.interpolation)

    def inherited(self, flags: Flags) -> Flags:
        """The nodes in a corner, an edge, a face or a cell of which all nodes are flagged."""
        return abs(self.interpolation) @ (~flags).astype(float) == 0.0

    def faces(self, *across: int) -> FaceBlock | None:
        """Those with one of the codes `across` for a neighbour."""
        return next(iter(boundary_faces(self.mesh, across)), None)


def fine_mesh(geometry: Geometry, simplices: Simplices) -> FineMesh:
    cutout = geometry.cutout
    element = simplices.element
    used, first_corners, corners = np.unique(simplices.corners, True, True)
    corners = corners.reshape(simplices.corners.shape)
    _, first_middles, middles = np.unique(edge_keys(corners[:, element.edges]), True, True)
    nodes = np.hstack([corners, len(used) + middles.reshape(len(corners), -1)]).astype(np.int32)

    rows, places = np.divmod(first_corners, element.corners)
    middle_rows, edges = np.divmod(first_middles, len(element.edges))
    between = simplices.naturals[middle_rows[:, None], element.edges[edges]].mean(axis=1)
    cells = simplices.cells[np.append(rows, middle_rows)]
    naturals = np.vstack([simplices.naturals[rows, places], between])
    points = np.vstack([simplices.points[used], geometry.place(cells[len(used) :], between)])

    block = CellBlock(element.name, nodes, np.arange(1, len(nodes) + 1))
    mesh, order = build_mesh(points, [block], cutout.mesh.space)
    parents = simplices.cells[order]
    sides = _parent_sides(cutout, simplices, order, mesh.neighbours == FREE)
    is_outer = sides >= 0
    mesh.neighbours[is_outer] = cutout.mesh.neighbours[parents[:, None], sides][is_outer]
    return FineMesh(
        cutout,
        mesh._replace(mirrors=cutout.mesh.mirrors),
        block,
        order,
        _interpolation(cutout, cells, naturals),
        parents,
        sides,
        simplices.longest_edges[order],
    )


def _parent_sides(
    cutout: Cutout, simplices: Simplices, order: Integers, is_open: Flags
) -> Integers:
    rows, faces = np.nonzero(is_open)
    corners = np.array(simplices.element.sides)[faces]
    centres = simplices.naturals[order[rows, None], corners].mean(axis=1)
    kinds = cutout.mesh.kinds[simplices.cells[order[rows]]]
    depths = (HALF_SPACES[kinds, :, :3] @ centres[..., None])[..., 0] + HALF_SPACES[kinds, :, 3]
    depths[np.arange(depths.shape[1]) >= FACE_COUNTS[kinds, None]] = np.inf
    sides = np.full(is_open.shape, -1)
    sides[rows, faces] = np.abs(depths).argmin(axis=1)
    return sides


def _interpolation(cutout: Cutout, cells: Integers, naturals: Floats) -> csr_array:
    mesh = cutout.mesh
    weights = np.zeros((len(cells), mesh.nodes.shape[1]))
    for kind, element in enumerate(ELEMENTS.values()):
        if len(rows := np.flatnonzero(mesh.kinds[cells] == kind)):
            weights[rows, : len(element.nodes)] = element.shape(naturals[rows])
    rows, places = np.nonzero(np.abs(weights) > 1e-10)
    entries = weights[rows, places], (rows, mesh.nodes[cells[rows], places])
    return csr_array(entries, (len(cells), len(mesh.points)))


def _largest_of_each(matrix: csr_array | csc_array) -> Integers:
    """Where each compressed row or column has its largest entry. None is empty."""
    counts = np.diff(matrix.indptr)
    largest = np.repeat(np.maximum.reduceat(matrix.data, matrix.indptr[:-1]), counts)
    places = np.where(matrix.data == largest, matrix.indices, -1)
    return np.maximum.reduceat(places, matrix.indptr[:-1])
