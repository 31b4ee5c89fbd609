"""The geometry that a stress field lives on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.cell_maps import MARGIN
from fepost.field.faces import boundary_faces, nodes_on
from fepost.field.mesh import CUT, Mesh
from fepost.field.planes import Plane, count_copies
from fepost.field.surface import Surface, find_surface
from fepost_readers import CellBlock
from fepost_readers.result import ModelKind


@dataclass(frozen=True, eq=False)
class Placement:
    """Where a patch lies in the body that it was cut from, in that body's numbers."""

    nodes: Integers  # for each node of the patch, the nearest
    cells: Integers  # for each cell of its mesh, the one that holds it
    may_be_sharp: Flags | None = None  # the nodes that lie between sharp nodes of the body


@dataclass(frozen=True, eq=False)
class Body:
    """A mesh in mm with its model kind and symmetry. Load cases of one model share it."""

    mesh: Mesh
    blocks: tuple[CellBlock, ...]  # the solid or plane cells, as the file lists them
    file_cells: Integers  # for each cell of `mesh`, its index in `Result.cells` laid end to end
    model: ModelKind
    symmetry: tuple[Plane, ...]
    placement: Placement | None = None  # of a patch

    @property
    def points(self) -> Floats:
        return self.mesh.points

    @property
    def copies(self) -> int:
        """How many mirror images of the mesh make up the whole body."""
        return count_copies(self.symmetry)

    @cached_property
    def surface(self) -> Surface:
        return find_surface(self.mesh, self.placement.may_be_sharp if self.placement else None)

    @cached_property
    def home_cells(self) -> Integers:
        """For each node a cell that holds it, or -1."""
        cells = np.full(len(self.points), -1, np.int32)
        solid = np.flatnonzero(self.mesh.maps[:, MARGIN] >= 0.0).astype(np.int32)
        for column in self.mesh.nodes.T:
            np.maximum.at(cells, column[solid], solid)
        return cells

    @cached_property
    def contains(self) -> Flags:
        """Which nodes belong to a solid or plane cell."""
        return self.home_cells >= 0

    @cached_property
    def size(self) -> float:
        """The longest side [mm] of the box around the mesh."""
        points = self.points if self.contains.all() else self.points[self.contains]
        return max(float(np.ptp(points[:, axis])) for axis in range(3))

    def clearances(self, places: Floats) -> Floats:
        """How far [mm] each of a few places lies from where a patch was cut out of its body."""
        cut = self.points[nodes_on(boundary_faces(self.mesh, (CUT,)), len(self.points))]
        return np.array([np.linalg.norm(cut - at, axis=1).min(initial=np.inf) for at in places])

    def cells_touching(self, nodes: Flags) -> Integers:
        """The cells that hold one of the flagged nodes."""
        return np.flatnonzero(nodes.take(self.mesh.nodes).any(axis=1))

    def grown(self, nodes: Flags) -> Flags:
        """The flagged nodes and all that share a cell with one."""
        grown = nodes.copy()
        if nodes.any():
            grown[self.mesh.nodes[self.cells_touching(nodes)]] = True
        return grown
