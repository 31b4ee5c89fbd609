"""What loads and holds a cutout, read from its displacements.

The nodal forces K u of a solved mesh are its loads, its contact forces and the forces across the
cut. Each cell's are in equilibrium, so all are kept: a small force on a long arm is the load.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, dots, normalised
from fepost.field.faces import FaceBlock, nodes_on
from fepost.field.mesh import REVOLVED, Mesh, cells_by_type, some_cells
from fepost.field.stiffness import Formulation, element_matrices, formulations_of
from fepost.field.strain import axes_of, forces_of, slopes_at, solver_rule
from fepost.submodel.assembly import thermal_forces
from fepost.submodel.cases import LocalCase
from fepost.submodel.cutout import Cutout
from fepost.submodel.materials import Materials

_STILL = 1e-9  # of the largest displacement
_CHUNK = 500  # cells at a time
_QUIET = 1e-3  # the noise that leaves the stress as it is
_ROUNDING = 2e-6  # of a displacement with six digits
_SWEEPS = 25
_EDITED = 0.03  # of a force, or of the work of all
_PEAK_NOISE = 30.0  # times the usual

Cells = list[tuple[Integers, Floats]]  # the nodes and the stiffness matrices of some at a time


@dataclass(frozen=True, eq=False)
class Loads:
    """At the nodes of a cutout. Forces are per radian, or per mm of depth."""

    forces: Floats  # (cases, nodes, axes) [N], without the reactions of supports
    is_prescribed: Flags  # (nodes, axes): that displacement is given, in all cases
    supports: Floats  # (nodes, axes, axes): projections on those, and across symmetry planes
    noise: float  # the usual force where none should be, as a share of those that meet there
    scales: Floats  # (cases, nodes): the size of those [N]
    energies: Floats  # (cases,): u K u [N mm]
    is_one_point: bool  # the forces lack those of the solver's own hourglass control

    def agree_with(self, forces: Floats, case: int, displacement: Floats) -> bool:
        """Whether other nodal `forces` differ only by noise: a deck may have been edited."""
        misses = forces - self.forces[case]
        shares = np.linalg.norm(misses, axis=1) / (self.scales[case] + np.median(self.scales[case]))
        is_near = shares.max() < _EDITED + _PEAK_NOISE * self.noise
        return bool(is_near and abs(np.vdot(misses, displacement)) < _EDITED * self.energies[case])


def loads_of(cutout: Cutout, materials: Materials, cases: list[LocalCase]) -> Loads:
    """With the formulation of the elements that the solver seems to have used."""
    moves = np.array([case.displacement for case in cases])
    is_still = np.abs(moves) <= _STILL * np.abs(moves).max(axis=(1, 2), keepdims=True)
    is_moved = [case.moved[cutout.nodes, : moves.shape[2]] for case in cases]
    is_prescribed = (is_still | is_moved).all(axis=0)
    supports = supports_of(cutout.mesh, cutout.mirror_faces, is_prescribed)
    thermal = np.zeros_like(moves)
    for forces, case in zip(thermal, cases, strict=True):
        if case.thermal_strain is not None:
            laws = materials.laws, materials.of_cells
            forces[:] = thermal_forces(
                cutout.mesh, *laws, case.thermal_strain.at(cutout.mesh.points), as_solver=True
            )
    formulation = _likely_formulation(cutout, materials, cases, supports, thermal)
    cells = _cells(cutout.mesh, materials, formulation)
    forces, scales = _nodal_forces(cells, moves)
    energies = np.abs(np.einsum("cna,cna->c", forces, moves))
    forces = free_part(forces - thermal, supports)
    if (noise := _noise(cutout, forces, scales)) > _QUIET:
        forces = _without_rounding(cutout, cells, supports, moves, forces)
    return Loads(
        forces,
        is_prescribed,
        supports,
        noise,
        scales,
        energies,
        is_one_point=cutout.is_linear and formulation == "reduced",
    )


def _likely_formulation(
    cutout: Cutout, materials: Materials, cases: list[LocalCase], supports: Floats, thermal: Floats
) -> Formulation:
    """The one that leaves the least force where none should be. `thermal` are nodal forces [N]."""
    mesh = cutout.mesh
    kinds = list(dict.fromkeys(k for e, _, _ in cells_by_type(mesh) for k in formulations_of(e)))
    if len(kinds) == 1:
        return kinds[0]
    moves = np.array([case.displacement for case in cases])
    noises = {}
    works = {}
    for kind in kinds:
        forces, scales = _nodal_forces(_cells(mesh, materials, kind), moves)
        noises[kind] = _noise(cutout, free_part(forces - thermal, supports), scales)
        works[kind] = float(np.vdot(forces - thermal, moves))
    quietest = min(kinds, key=noises.__getitem__)
    quiet = [kind for kind in kinds if noises[kind] < _QUIET]
    if not (cutout.is_linear and quietest == "reduced" and len(quiet) > 1):
        return quietest
    # Pure bending is in balance whatever the formulation. The file's stress tells them apart.
    work = _work_of_stress(mesh, cases)
    return min(quiet, key=lambda kind: abs(works[kind] - work))


def _work_of_stress(mesh: Mesh, cases: list[LocalCase]) -> float:
    """Of the file's stress on the strain of its displacements [N mm], in all cases."""
    work = 0.0
    for element, _, nodes in cells_by_type(mesh):
        naturals, weights = solver_rule(element)
        slopes = slopes_at(element, mesh.points[nodes], naturals, mesh.space)
        for case in cases:
            forces = forces_of(slopes, weights, element.shape(naturals) @ case.stress[nodes])
            work += float(np.vdot(forces, case.displacement[nodes]))
    return work


def free_part(vectors: Floats, supports: Floats) -> Floats:
    """Of `vectors` (..., nodes, axes), what lies in no direction that is held."""
    return vectors - (supports @ vectors[..., None])[..., 0]


def supports_of(mesh: Mesh, mirror_faces: tuple[FaceBlock, ...], held: Flags) -> Floats:
    """(nodes, axes, axes) projections on what symmetry planes, the axis and `held` keep still."""
    axes = axes_of(mesh)
    spans = held[:, :axes, None] * np.eye(axes)
    planes = np.vstack([mesh.mirrors[:, :3], np.eye(3)[: int(mesh.space == REVOLVED)]])
    for block in mirror_faces:
        normals = planes[np.abs(normalised(block.centre_area_vectors) @ planes.T).argmax(axis=1)]
        np.add.at(spans, block.nodes, (normals[:, :axes, None] * normals[:, None, :axes])[:, None])
    rows = np.flatnonzero(spans.any(axis=(1, 2)))
    values, vectors = np.linalg.eigh(spans[rows])
    spans[rows] = (vectors * (values > 1e-4 * values[:, -1:])[:, None]) @ vectors.swapaxes(1, 2)
    return spans


def _cells(mesh: Mesh, materials: Materials, formulation: Formulation) -> Cells:
    found = []
    for material, law in enumerate(materials.laws):
        for element, _, every in cells_by_type(some_cells(mesh, materials.of_cells == material)):
            kind = formulation if formulation in formulations_of(element) else "full"
            for nodes in np.split(every, range(_CHUNK, len(every), _CHUNK)):
                matrices = element_matrices(element, mesh.points[nodes], law, mesh.space, kind)
                found.append((nodes, matrices))
    return found


def _pushes(cells: Cells, moves: Floats) -> Iterator[tuple[Integers, Floats]]:
    """The nodes of some cells at a time, and the forces on each of `moves` (nodes, axes)."""
    for nodes, matrices in cells:
        own = moves[nodes]
        yield nodes, (matrices @ own.reshape(len(nodes), -1, 1)).reshape(own.shape)


def _times(cells: Cells, moves: Floats) -> Floats:
    """K u (cases, nodes, axes) [N]."""
    forces = np.zeros_like(moves)
    for total, own in zip(forces, moves, strict=True):
        for nodes, pushes in _pushes(cells, own):
            for axis in range(total.shape[1]):
                total[:, axis] += np.bincount(nodes.ravel(), pushes[..., axis].ravel(), len(total))
    return forces


def _nodal_forces(cells: Cells, moves: Floats) -> tuple[Floats, Floats]:
    """K u, and the size of the forces that meet at each node [N]."""
    scales = np.full(moves.shape[:2], 1e-300)
    for scale, own in zip(scales, moves, strict=True):
        for nodes, pushes in _pushes(cells, own):
            np.maximum.at(scale, nodes, np.sqrt(dots(pushes, pushes)).mean(axis=1, keepdims=True))
    return _times(cells, moves), scales


def _without_rounding(
    cutout: Cutout, cells: Cells, supports: Floats, moves: Floats, forces: Floats
) -> Floats:
    """The forces of those displacements that round to the same, and are most nearly in balance.

    Small cells turn rounding into large forces. The new ones are K u still, so no load is lost.
    """
    bounds = _ROUNDING * np.abs(moves) * ~cutout.on_cut[:, None]
    absolute = [(nodes, np.abs(matrices)) for nodes, matrices in cells]
    steps = 1.0 / _times(absolute, np.ones_like(moves[:1])).max(axis=2, keepdims=True)
    change = last = np.zeros_like(moves)
    for sweep in range(_SWEEPS):  # projected gradients, with Nesterov's momentum
        ahead = change + sweep / (sweep + 3.0) * (change - last)
        last = change
        change = ahead - steps * free_part(forces + _times(cells, ahead), supports)
        change = free_part(np.clip(change, -bounds, bounds), supports)
    return free_part(forces + _times(cells, change), supports)


def _noise(cutout: Cutout, forces: Floats, scales: Floats) -> float:
    """A wall one element thick has no inner nodes, but seldom loads on most of the others."""
    shares = np.linalg.norm(forces, axis=2) / scales
    is_known = ~cutout.on_cut
    is_inner = is_known & ~nodes_on(cutout.free_faces, len(is_known))
    if 20 * is_inner.sum() >= is_known.sum():
        return float(np.median(shares[:, is_inner], axis=1).max())
    return float(np.quantile(shares[:, is_known], 0.25, axis=1).max())
