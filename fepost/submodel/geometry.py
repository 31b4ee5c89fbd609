"""The true shape of a cutout's cells: their own, or rounded where the mesh is made of facets."""

from dataclasses import dataclass

import numpy as np

from fepost.field.arrays import Floats, Integers
from fepost.field.cell_maps import DETERMINANT
from fepost.field.creases import edge_keys
from fepost.field.mesh import cells_by_type
from fepost.field.strain import slopes_at
from fepost.submodel.cutout import Cutout
from fepost.submodel.rounding import bulges
from fepost_readers.elements import BY_KIND, ElementType

_THINNEST = 0.2  # of a cell's Jacobian: what rounding must leave of it everywhere
_NOTICEABLE = 2e-3  # of an edge's length


@dataclass(frozen=True, eq=False)
class Geometry:
    """Maps from natural coordinates to places. `offsets` are those of the middles of edges."""

    cutout: Cutout
    offsets: Floats | None  # (cells, 12, 3) [mm]

    def place(self, cells: Integers, naturals: Floats) -> Floats:
        mesh = self.cutout.mesh
        points = np.empty((len(cells), 3))
        kinds = mesh.kinds[cells]
        for kind in np.flatnonzero(np.bincount(kinds)):
            rows = np.flatnonzero(kinds == kind)
            element = BY_KIND[kind]
            coordinates = mesh.points[mesh.nodes[cells[rows], : len(element.nodes)]]
            points[rows] = (element.shape(naturals[rows])[:, None] @ coordinates)[:, 0]
            if self.offsets is not None:
                shapes = element.quadratic.shape(naturals[rows])[:, None, element.corners :]
                points[rows] += (shapes @ self.offsets[cells[rows], : shapes.shape[2]])[:, 0]
        return points


def geometry_of(cutout: Cutout, is_faceted: bool) -> Geometry:
    """An edge bulges less where the full arc would turn a thin cell inside out."""
    if not is_faceted or not cutout.free_faces:
        return Geometry(cutout, None)
    mesh = cutout.mesh
    keys, bulging = bulges(cutout)
    lengths = np.linalg.norm(mesh.points[keys >> 32] - mesh.points[keys & 0xFFFFFFFF], axis=1)
    bulging[np.linalg.norm(bulging, axis=1) < _NOTICEABLE * lengths] = 0.0
    if not bulging.any():
        return Geometry(cutout, None)
    bulging = np.vstack([bulging, np.zeros(3)])
    slots = np.full((len(mesh.nodes), 12), len(keys))
    for element, cells, nodes in cells_by_type(mesh):
        own = edge_keys(nodes[:, element.edges])
        found = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
        slots[cells, : own.shape[1]] = np.where(keys[found] == own, found, len(keys))
    for _ in range(30):
        pinched = np.concatenate(
            [
                cells[_thinnest(cutout, element, cells, bulging[slots[cells]]) < _THINNEST]
                for element, cells, _ in cells_by_type(mesh)
            ]
        )
        if not bulging[slots[pinched]].any():
            break
        bulging[np.unique(slots[pinched])] *= 0.8
    return Geometry(cutout, bulging[slots])


def _thinnest(cutout: Cutout, element: ElementType, cells: Integers, offsets: Floats) -> Floats:
    """The least Jacobian of each cell with these offsets, over that at its centre without."""
    mesh = cutout.mesh
    curved = element.quadratic
    least = np.ones(len(cells))
    rows = np.flatnonzero(offsets.any(axis=(1, 2)))
    coordinates = mesh.points[mesh.nodes[cells[rows], : len(element.nodes)]]
    coordinates = element.shape(curved.nodes) @ coordinates
    coordinates[:, element.corners :] += offsets[rows, : len(element.edges)]
    places = curved.nodes + 0.02 * (curved.centre - curved.nodes)
    determinants = slopes_at(curved, coordinates, places, 0).determinants
    least[rows] = (determinants / mesh.maps[cells[rows], DETERMINANT, None]).min(axis=1)
    return least
