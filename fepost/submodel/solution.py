"""The stress on a fine mesh of a cutout, and what the mesh itself shows of its error.

The cut carries the parent's nodal forces: a coarse mesh is too stiff, which spoils its
displacements but not its equilibrium.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import bsr_array

from fepost.field.arrays import Flags, Floats, Integers, dots
from fepost.field.faces import boundary_faces
from fepost.field.hooke import ENGINEERING, UNIT, stress_of
from fepost.field.mesh import MIRROR
from fepost.field.strain import (
    Slopes,
    extrapolation,
    forces_of,
    nodal_mean,
    slopes_at,
    solver_rule,
    strain_at,
)
from fepost.submodel.assembly import assemble, thermal_forces
from fepost.submodel.cases import LocalCase
from fepost.submodel.cholesky import Cholesky
from fepost.submodel.dissection import dissect
from fepost.submodel.fine_mesh import FineMesh
from fepost.submodel.loads import Loads, free_part, supports_of
from fepost.submodel.materials import Materials
from fepost.submodel.transfer import Tractions, fine_forces

_TINY = 1e-300
_ROUGHLY = 1e-2  # the tolerance of a solution that only weighs errors
_ALIGNED = 0.5  # the cosine between two errors in a cell; in many cells they even cancel


@dataclass(frozen=True, eq=False)
class Solution:
    """Errors are those of all cases together, each scaled by its usual stress."""

    fine: FineMesh
    materials: Materials
    cases: list[LocalCase]
    loads: Loads
    tractions: Tractions

    @cached_property
    def displacements(self) -> Floats:
        """(cases, nodes, axes) [mm]."""
        return self._start + self._factor.solve(self._system[1])

    @cached_property
    def stresses(self) -> Floats:
        """(cases, nodes, 6) [MPa]. On the cut they are the parent's."""
        fine = self.fine
        stresses = self._at_nodes(self._at_points)
        for stress, case in zip(stresses, self.cases, strict=True):
            stress[fine.on_cut] = (fine.interpolation @ case.stress)[fine.on_cut]
        return stresses

    @cached_property
    def stress_sizes(self) -> Floats:
        """At each node."""
        return self._size(self.stresses)

    @cached_property
    def jumps(self) -> Floats:
        """At each node, how far the stress of its cells departs from their mean.

        Source: Zienkiewicz and Zhu, Int. J. Numer. Meth. Eng. 24, 1987.
        """
        nodes = self.fine.mesh.nodes
        squares = np.broadcast_to(self._cell_jumps[:, None, None] ** 2, (*nodes.shape, 1))
        return np.sqrt(nodal_mean(nodes, squares, len(self.fine.mesh.points))[:, 0])

    @cached_property
    def uneven_loads(self) -> Floats:
        """At each node of the cutout, the traction that is no even pressure on a face."""
        tractions = self._forces[1] / self._scales[:, None, None]
        return np.sqrt(dots(tractions, tractions).sum(axis=0))

    def pollution(self, weights: Floats) -> Floats:
        """For each cell, the share by which its error may change the stress in a region.

        `weights` at the nodes mark the region. A cell counts by its own error times that of the
        region's influence function (Babuška and others, Int. J. Numer. Meth. Eng. 38, 1995).
        """
        fine = self.fine
        naturals, rule = solver_rule(fine.element)
        at_points = weights[fine.mesh.nodes] @ fine.element.shape(naturals).T
        weighted = at_points[..., None] * self._at_points
        forces = np.zeros_like(self.displacements)
        for own, stress in zip(forces, weighted, strict=True):
            np.add.at(own, fine.mesh.nodes, forces_of(self._slopes, rule, stress))
        influence = self._factor.solve(free_part(forces, self._supports), _ROUGHLY)
        jumps = self._jumps_of(self._stress_at_points(influence))
        compliances = 1.0 / np.array([law.shear for law in self.materials.laws])[self._materials]
        weighed = self._volumes * compliances
        total = weighed @ (at_points * self._size(self._at_points) ** 2).mean(axis=1)
        return _ALIGNED * weighed * self._cell_jumps * jumps / (total + _TINY)

    def cut_effects(self, *, is_driven: bool) -> Floats:
        """At each node, how much the stress changes if the cut is held in the parent's shape.

        Under forces the rest of the body would soften as the patch has, so the shape is scaled by
        as much. It is not if the body `is_driven` by displacements or temperatures.
        """
        start = self._start
        if not is_driven:
            work = (self._forces[0] * self.displacements).sum(axis=(1, 2))
            before = (self._forces[0] * start).sum(axis=(1, 2))
            start = start * (work / (before + _TINY))[:, None, None]
        supports = self._supports.copy()
        supports[self.fine.on_cut] = np.eye(start.shape[2])
        changes = -self.displacements
        self.release()
        factor, forces = self._system_of(start, supports)
        changes += start + factor.solve(forces)
        return self._size(self._at_nodes(self._stress_at_points(changes)))

    def release(self) -> None:
        """Free the memory of the factor and the matrix. They are made again if they are needed."""
        self.__dict__.pop("_system", None)

    def _system_of(self, start: Floats, supports: Floats) -> tuple[Cholesky, Floats]:
        """The factor, and the forces that `start` leaves over. What `supports` hold stays so."""
        mesh = self.fine.mesh
        laws = self.materials.laws, self._materials
        matrix = assemble(self.fine.element, mesh.points, mesh.nodes, *laws, mesh.space)
        forces = self._forces[0].copy()
        for own, moves, thermal in zip(forces, start, self._thermal_strains, strict=True):
            own -= (matrix @ moves.ravel()).reshape(own.shape)
            if thermal is not None:
                own += thermal_forces(mesh, *laws, thermal)
        _cut_loose(matrix, supports)
        return Cholesky(matrix, self._parts), free_part(forces, supports)

    @cached_property
    def _start(self) -> Floats:
        return np.array([self.fine.interpolation @ case.displacement for case in self.cases])

    @cached_property
    def _thermal_strains(self) -> list[Floats | None]:
        nodes = self.fine.mesh.points, self.fine.interpolation
        strains = (case.thermal_strain for case in self.cases)
        return [None if each is None else each.at(*nodes) for each in strains]

    @cached_property
    def _materials(self) -> Integers:
        return self.materials.of_cells[self.fine.parents]

    @cached_property
    def _slopes(self) -> Slopes:
        mesh = self.fine.mesh
        element = self.fine.element
        return slopes_at(element, mesh.points[mesh.nodes], solver_rule(element)[0], mesh.space)

    @cached_property
    def _volumes(self) -> Floats:
        return self._slopes.measures @ solver_rule(self.fine.element)[1]

    @cached_property
    def _forces(self) -> tuple[Floats, Floats]:
        return fine_forces(self.fine, self.tractions, self._volumes)

    @cached_property
    def _supports(self) -> Floats:
        held = np.column_stack([self.fine.inherited(each) for each in self.loads.is_prescribed.T])
        return supports_of(self.fine.mesh, boundary_faces(self.fine.mesh, (MIRROR,)), held)

    @cached_property
    def _parts(self) -> Integers:
        return dissect(self.fine.mesh)

    @cached_property
    def _system(self) -> tuple[Cholesky, Floats]:
        return self._system_of(self._start, self._supports)

    @property
    def _factor(self) -> Cholesky:
        return self._system[0]

    @cached_property
    def _at_points(self) -> Floats:
        return self._stress_at_points(self.displacements, self._thermal_strains)

    def _stress_at_points(
        self, displacements: Floats, thermal_strains: list[Floats | None] | None = None
    ) -> Floats:
        """(cases, cells, integration points, 6) [MPa]."""
        mesh = self.fine.mesh
        shapes = self.fine.element.shape(solver_rule(self.fine.element)[0])
        places = shapes @ mesh.points[mesh.nodes]
        found = np.array([strain_at(self._slopes, moves[mesh.nodes]) for moves in displacements])
        for strain, thermal in zip(found, thermal_strains or (), strict=False):
            if thermal is not None:
                strain -= (thermal[self._materials[:, None], mesh.nodes] @ shapes.T)[
                    ..., None
                ] * UNIT
        for material, law in enumerate(self.materials.laws):
            cells = self._materials == material
            found[:, cells] = stress_of(law, found[:, cells], places[cells])
        return found

    def _at_nodes(self, at_points: Floats, cells: Flags | slice = slice(None)) -> Floats:
        mesh = self.fine.mesh
        values = extrapolation(self.fine.element) @ at_points[:, cells]
        return np.array([nodal_mean(mesh.nodes[cells], own, len(mesh.points)) for own in values])

    @cached_property
    def _cell_jumps(self) -> Floats:
        return self._jumps_of(self._at_points)

    def _jumps_of(self, at_points: Floats) -> Floats:
        """Of each cell. Between materials stress may rightly jump."""
        shapes = self.fine.element.shape(solver_rule(self.fine.element)[0])
        jumps = np.zeros(len(self._materials))
        for material in range(len(self.materials.laws)):
            cells = self._materials == material
            smooth = shapes @ self._at_nodes(at_points, cells)[:, self.fine.mesh.nodes[cells]]
            jumps[cells] = np.sqrt((self._size(smooth - at_points[:, cells]) ** 2).mean(axis=1))
        return jumps

    @cached_property
    def _scales(self) -> Floats:
        return np.array([np.sqrt(np.mean(case.stress**2)) + _TINY for case in self.cases])

    def _size(self, tensors: Floats) -> Floats:
        """Of (cases, ..., 6)."""
        return np.sqrt(np.tensordot(self._scales**-2.0, tensors**2 @ ENGINEERING, 1))


def _cut_loose(matrix: bsr_array, supports: Floats) -> None:
    """Each direction that is held, from all others."""
    rows = np.arange(len(supports)).repeat(np.diff(matrix.indptr))
    is_held = np.asarray(supports.any(axis=(1, 2)))
    slots = np.flatnonzero(is_held[rows] | is_held[matrix.indices])
    free = np.eye(supports.shape[1]) - supports
    blocks = matrix.data[slots]
    is_diagonal = rows[slots] == matrix.indices[slots]
    springs = (is_diagonal * blocks.max(axis=(1, 2)))[:, None, None] * supports[rows[slots]]
    matrix.data[slots] = free[rows[slots]] @ blocks @ free[matrix.indices[slots]] + springs
