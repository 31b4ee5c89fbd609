"""The cells about one node, or all of a small body, ready to be refined anywhere and solved."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.body import Body, Placement
from fepost.field.field import Field
from fepost.field.hanging import has_hanging_face
from fepost.field.shapes import CORNER_COUNTS, NODE_COUNTS
from fepost.submodel.bisection import Simplices, bisect, split_cells
from fepost.submodel.cases import Cause, LoadCases, LocalCase, UnrefinableError
from fepost.submodel.cholesky import TooLargeError
from fepost.submodel.cutout import Cutout, cut_out
from fepost.submodel.drives import prescribed_moves
from fepost.submodel.fine_mesh import fine_mesh
from fepost.submodel.geometry import Geometry, geometry_of
from fepost.submodel.layers import with_layers
from fepost.submodel.loads import Loads, loads_of
from fepost.submodel.materials import Materials, explain, material_numbers
from fepost.submodel.patch import Patch
from fepost.submodel.solution import Solution
from fepost.submodel.stretch import squared_lengths, stretches_of
from fepost.submodel.transfer import Tractions, tractions_of

# Simplices that the cells of a cutout are split into, before any is halved; by whether it is solid.
_SIMPLICES = {True: 3000, False: 6000}
MOST_SIMPLICES = 50_000
_WHOLE_BODY = 3.0  # times as many: a body of up to so many is not cut at all
_DRIVEN_BODY = 7.0  # the same, if displacements are prescribed
# How near an edge must be to a watched place: in its own lengths, or in innermost layers.
_WATCHED = 0.35
_WATCHED_CORES = 3.5
_NEAREST = 4  # places that have a say in the size of a cell
_GROWTH = {True: 1.0, False: 0.5}  # a longest edge over its distance from a refined place
# In critical distances; the line method looks to 2.
_RADIUS = 4.0
LEAST_RADIUS = 2.2


@dataclass(frozen=True, eq=False)
class Refinements:
    """All that has been done to a cutout's mesh."""

    simplices: Simplices  # without layers, which are cut last
    layered: Flags  # the nodes of the cutout between which sharp edges get layers
    watched: Floats  # (n, 3): the places on those edges at which they are fine enough to be read
    core: float  # the thickness of the innermost layer [mm]
    spots: Floats  # (n, 3): the places that the mesh is graded towards
    spot_sizes: Floats  # of the cells there [mm]

    def is_watched(self, edges: Floats) -> Flags:
        """For edges (n, 3, 3) [mm] with both ends and the middle."""
        distances = KDTree(self.watched).query(edges)[0].min(axis=1)
        lengths = np.linalg.norm(edges[:, 0] - edges[:, 1], axis=1)
        return np.asarray(distances < np.maximum(_WATCHED * lengths, _WATCHED_CORES * self.core))

    def is_like(self, other: "Refinements") -> bool:
        is_same = len(self.simplices) == len(other.simplices)
        is_same &= not self.layered.any() or len(self.spots) == len(other.spots)
        return is_same and np.array_equal(self.layered, other.layered)


@dataclass(frozen=True, eq=False)
class Submodel:
    field: Field
    cutout: Cutout
    materials: Materials
    cases: list[LocalCase]
    preload: LocalCase | None  # one that no displacements explain, and so stays as meshed

    @property
    def is_solid(self) -> bool:
        return self.field.body.model == "3d"

    @property
    def is_driven(self) -> bool:
        """Whether displacements or temperatures load the body, so that its stiffness matters."""
        return any(case.moved.any() or case.thermal_strain is not None for case in self.cases)

    @cached_property
    def loads(self) -> Loads:
        return loads_of(self.cutout, self.materials, self.cases)

    @cached_property
    def tractions(self) -> Tractions:
        return tractions_of(self.field, self.cutout, self.cases, self.loads)

    @cached_property
    def geometry(self) -> Geometry:
        return geometry_of(self.cutout, self.field.body.surface.is_faceted)

    @cached_property
    def unrefined(self) -> Refinements:
        """The cutout's cells, split but not yet halved."""
        cutout = self.cutout
        surface = self.field.body.surface
        # Cells fan out from a sharp edge, as its field does.
        ranks = np.argsort(np.lexsort((cutout.distances, ~surface.is_sharp[cutout.nodes])))
        edges = surface.corners.nodes[:, :2]
        edges = np.searchsorted(cutout.nodes, edges[np.isin(edges, cutout.nodes).all(axis=1)])
        simplices = split_cells(
            cutout.mesh,
            ranks,
            edges,
            stretches_of(cutout.mesh, cutout.grown(surface.is_sharp[cutout.nodes])),
        )
        return Refinements(
            simplices,
            np.zeros(len(ranks), bool),
            np.empty((0, 3)),
            0.0,
            np.empty((0, 3)),
            np.empty(0),
        )

    def graded(
        self, start: Simplices, places: Floats, sizes: Floats, most: int
    ) -> Simplices | None:
        """With edges of up to `sizes` [mm] at `places`, and longer ones the farther from them.

        None if that takes more than `most` simplices.
        """
        if not len(places):
            return start
        tree = KDTree(places)

        def is_coarse(centres: Floats, stretches: Floats, longest: Floats) -> Flags:
            nearest = tree.query(centres, range(1, 1 + min(_NEAREST, len(places))))[1]
            offsets = centres[:, None] - places[nearest]
            distances = np.sqrt(squared_lengths(offsets, stretches[:, None]))
            allowed = np.maximum(sizes[nearest], _GROWTH[self.is_solid] * distances)
            return longest > allowed.min(axis=1)

        return bisect(start, self.geometry.place, is_coarse, min(most, MOST_SIMPLICES))

    def _with_layers(self, mesh: Refinements) -> Simplices:
        simplices = mesh.simplices
        if not mesh.layered.any():
            return simplices
        on_edges = np.flatnonzero(self.field.body.surface.is_sharp[self.cutout.nodes])
        places = simplices.points[simplices.sharp_edges]
        places = np.concatenate([places, places.mean(axis=1, keepdims=True)], axis=1)
        nearest = on_edges[KDTree(self.cutout.mesh.points[on_edges]).query(places)[1]]
        is_layered = mesh.layered[nearest].any(axis=1)
        edges = simplices.sharp_edges[is_layered]
        is_read = mesh.is_watched(places[is_layered])
        place = self.geometry.place
        return with_layers(simplices, place, edges, is_read, mesh.core, mesh.spots)

    def solved(self, mesh: Refinements) -> tuple[Solution, Patch]:
        """Raises `TooLargeError` if that would take too much memory."""
        if len(simplices := self._with_layers(mesh)) > MOST_SIMPLICES:
            raise TooLargeError
        fine = fine_mesh(self.geometry, simplices)
        parent = self.field.body
        cutout = self.cutout
        may_be_sharp = fine.inherited(parent.surface.is_sharp[cutout.nodes])
        placement = Placement(cutout.nodes[fine.nearest], cutout.cells[fine.parents], may_be_sharp)
        body = Body(fine.mesh, (fine.block,), fine.order, parent.model, parent.symmetry, placement)
        solution = Solution(fine, self.materials, self.cases, self.loads, self.tractions)
        coarse = [case.stress for case in self.cases]
        refined = list(solution.stresses)
        if self.preload is not None:
            coarse.append(np.nan_to_num(self.preload.stress))
            refined.append(fine.interpolation @ coarse[-1])
        return solution, Patch(body, fine, np.array(coarse), np.array(refined))


def submodel_at(cases: LoadCases, node: int, length: float, widening: float = 1.0) -> Submodel:
    """About `node`, for a critical distance `length` [mm]; `widening` multiplies its cells.

    What spoils a wide cutout, such as a yielded support, may lie outside a narrower one.
    """
    field = cases.field
    last = UnrefinableError(Cause.ODD_ELEMENTS)
    for cutout in _cutouts(field, node, length, widening):
        if cutout.radius < LEAST_RADIUS * length or cutout.grown(cutout.on_cut)[cutout.centre]:
            continue
        try:
            preload = None if cases.preload is None else LocalCase.at(cases.preload, cutout.nodes)
            own = cases.spanning(cutout.nodes)
            materials, explained = explain(field, cutout, own, preload)
        except UnrefinableError as error:
            last = error
        else:
            preload = preload if len(explained) == len(own) else None
            return Submodel(field, cutout, materials, explained, preload)
    raise last


def _cutouts(field: Field, node: int, length: float, widening: float) -> Iterator[Cutout]:
    body = field.body
    mesh = field.body.mesh
    moves = field.displacement
    assert moves is not None

    def is_whole(cells: Integers) -> Flags:
        nodes = mesh.nodes[cells]
        corners = np.sort(nodes, axis=1)
        distinct = 1 + (corners[:, 1:] != corners[:, :-1]).sum(axis=1)
        is_known = ~np.isnan(field.stress[nodes, 0] + moves[nodes, 0]).any(axis=1)
        is_plain = (distinct == NODE_COUNTS[mesh.kinds[cells]]) & ~has_hanging_face(mesh, cells)
        return is_known & is_plain

    def is_alike(cells: Integers) -> Flags:
        numbers = material_numbers(field, np.append(home, cells))
        return is_whole(cells) & (numbers[1:] == numbers[0])

    home = body.home_cells[[node]]
    if not is_whole(home)[0]:
        return
    is_solid = body.model == "3d"
    corners = int(CORNER_COUNTS[mesh.kinds[home[0]]])
    pieces = {5: 2, 6: 3, 8: 6}.get(corners, 1) if is_solid else corners - 2
    count = round(widening * _SIMPLICES[is_solid] / pieces)
    most = round(_WHOLE_BODY * count)
    if widening == 1.0 and prescribed_moves(field).any():  # all of its stiffness counts
        most = round(_DRIVEN_BODY * count)
    radius = _RADIUS * length
    yield cut_out(body, node, (most if len(mesh.kinds) <= most else count, most), radius, is_whole)
    if len(field.source.materials) > 1:
        yield cut_out(body, node, (count, most), radius, is_alike)
    if widening == 1.0:
        yield cut_out(body, node, (count // 10, most), radius, is_whole)
