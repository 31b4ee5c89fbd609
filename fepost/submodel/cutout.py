"""The cells of a body about one node, as a mesh of their own. No step looks at all of the body."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.spatial import KDTree

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.body import Body
from fepost.field.cell_maps import MARGIN
from fepost.field.faces import FaceBlock, boundary_faces, nodes_on
from fepost.field.mesh import CRACK, CUT, FREE, MIRROR, Mesh, cells_by_type
from fepost.field.shapes import IS_LINEAR
from fepost_readers.elements import ELEMENTS


@dataclass(frozen=True, eq=False)
class Cutout:
    """`mesh` has no search tree. Faces towards the rest of the body are marked CUT."""

    mesh: Mesh
    cells: Integers  # the body's number of each cell, nearest first
    nodes: Integers  # and of each node, rising
    centre: int  # the node about which it was cut, in its own numbers

    @property
    def is_linear(self) -> bool:
        """Whether any of its cells is."""
        return bool(IS_LINEAR[self.mesh.kinds].any())

    @cached_property
    def free_faces(self) -> tuple[FaceBlock, ...]:
        return boundary_faces(self.mesh, (FREE, CRACK))

    @cached_property
    def mirror_faces(self) -> tuple[FaceBlock, ...]:
        return boundary_faces(self.mesh, (MIRROR,))

    @cached_property
    def on_cut(self) -> Flags:
        return nodes_on(boundary_faces(self.mesh, (CUT,)), len(self.nodes))

    @cached_property
    def distances(self) -> Floats:
        """Of each node from the centre [mm]."""
        return np.linalg.norm(self.mesh.points - self.mesh.points[self.centre], axis=1)

    @property
    def radius(self) -> float:
        """From the centre to the cut [mm]; infinite if this is the whole body."""
        return float(self.distances[self.on_cut].min(initial=np.inf))

    def near_cut(self, reach: float) -> Flags:
        """The nodes within two cells of the cut, or within `reach` [mm] of it."""
        points = self.mesh.points
        distances = KDTree(points[self.on_cut]).query(points, distance_upper_bound=reach)[0]
        return self.grown(self.grown(self.on_cut)) | (distances < reach)

    @cached_property
    def hats(self) -> csr_array:
        """(nodes, nodes): from values at the corners of cells to those at all nodes, linearly."""
        count = len(self.nodes)
        total = csr_array((count, count))
        for element, _, nodes in cells_by_type(self.mesh):
            shapes = ELEMENTS[element.family].shape(element.nodes)
            own, corners = np.nonzero(np.abs(shapes) > 1e-9)
            places = nodes[:, own].ravel(), nodes[:, corners].ravel()
            total += csr_array((np.tile(shapes[own, corners], len(nodes)), places), (count, count))
        return csr_array(diags_array(1.0 / total.sum(axis=1)) @ total)

    def grown(self, flags: Flags) -> Flags:
        """The flagged nodes and all that share a cell with one."""
        grown = flags.copy()
        grown[self.mesh.nodes[flags[self.mesh.nodes].any(axis=1)]] = True
        return grown


def cut_out(
    body: Body,
    node: int,
    counts: tuple[int, int],
    radius: float,
    admits: Callable[[Integers], Flags],
) -> Cutout:
    """The cells nearest to `node` that faces join to it and that `admits` flags.

    They reach to `radius` [mm], but are no fewer and no more than `counts`.
    """
    mesh = body.mesh
    cells = _nearest_cells(
        mesh, int(body.home_cells[node]), body.points[node], counts, radius, admits
    )
    nodes, local = np.unique(mesh.nodes[cells], return_inverse=True)
    order = np.argsort(cells)
    across = mesh.neighbours[cells]
    found = order[np.minimum(np.searchsorted(cells, across, sorter=order), len(cells) - 1)]
    neighbours = np.where(across < 0, across, np.where(cells[found] == across, found, CUT))
    own = mesh._replace(
        points=mesh.points[nodes],
        kinds=mesh.kinds[cells],
        nodes=local.reshape(len(cells), -1),
        neighbours=neighbours,
        maps=mesh.maps[cells],
        boxes=mesh.boxes[:0],
        links=mesh.links[:0],
    )
    return Cutout(own, cells, nodes, int(np.searchsorted(nodes, node)))


def _nearest_cells(
    mesh: Mesh,
    start: int,
    origin: Floats,
    counts: tuple[int, int],
    radius: float,
    admits: Callable[[Integers], Flags],
) -> Integers:
    """Best first, a tenth of the front at a time. A cell is as near as its nearest node."""
    chosen: list[int] = []
    seen = {start}
    front = [(0.0, start)]
    while front and len(chosen) < counts[front[0][0] < radius]:
        taken = [heapq.heappop(front)[1] for _ in range(1 + len(front) // 10)]
        chosen += taken
        fresh = {cell for cell in mesh.neighbours[taken].ravel().tolist() if cell >= 0} - seen
        seen |= fresh
        cells = np.array(sorted(fresh), int)
        cells = cells[admits(cells) & (mesh.maps[cells, MARGIN] >= 0.0)]
        distances = np.linalg.norm(mesh.points[mesh.nodes[cells]] - origin, axis=2).min(axis=1)
        for item in zip(distances.tolist(), cells.tolist(), strict=True):
            heapq.heappush(front, item)
    return np.array(chosen)
