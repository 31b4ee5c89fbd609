"""A body's thermal strain, from what its stress lacks of that of its displacements."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from fepost.field.arrays import Floats
from fepost.field.elasticity import ElasticFit, quadratic_terms
from fepost.field.mesh import Mesh, cells_by_type
from fepost.field.strain import extrapolation, solver_rule
from fepost_readers.elements import ELEMENTS, ElementType

CLOSE_FIT = 0.01  # the misfit up to which the solver's nodal stress has been retraced
_SMOOTHING_PLACES = 20  # that have a say at each node, if it has not
_NOISE_PLACES = 4
_PER_MISS = 3.0  # a change of volume makes about so much more stress than a change of shape


@dataclass(frozen=True, eq=False)
class ThermalStrain:
    """For each material a quadratic trend, and what the nodes of a mesh add to it.

    A solver follows the temperature by one order less than the displacements. The trend puts back
    the curvature that this leaves out.
    """

    centre: Floats
    size: float  # [mm]
    trends: Floats  # (materials, 10)
    rests: Floats  # (materials, nodes)

    @classmethod
    def of(cls, fits: Sequence[ElasticFit], mesh: Mesh, *, is_smoothed: bool = False) -> Self:
        """From a fit for each material. One without thermal strain is cold."""
        centre = mesh.points.mean(axis=0)
        size = float(np.ptp(mesh.points, axis=0).max())
        as_solved = _as_solved(mesh, quadratic_terms((mesh.points - centre) / size))
        trends = np.zeros((len(fits), as_solved.shape[1]))
        rests = np.zeros((len(fits), len(mesh.points)))
        for material, fit in enumerate(fits):
            if fit.thermal_strain is None:
                continue
            apart, nodes = KDTree(mesh.points).query(fit.places)
            terms = (
                as_solved[nodes]
                if not apart.any()
                else quadratic_terms((fit.places - centre) / size)
            )
            trust = 1.0 / (fit.misfits + fit.misfit + 1e-9)
            trends[material] = np.linalg.lstsq(
                terms * trust[:, None], fit.thermal_strain * trust, 1e-6
            )[0]
            count = _SMOOTHING_PLACES if is_smoothed or fit.misfit > CLOSE_FIT else 1
            near = KDTree(fit.places).query(mesh.points, range(1, 1 + min(count, len(terms))))[1]
            rest = fit.thermal_strain - terms @ trends[material]
            rests[material] = np.median((rest * _beyond_noise(fit, rest))[near], axis=1)
        return cls(centre, size, trends, rests)

    def scaled(self, factor: float) -> Self:
        return type(self)(self.centre, self.size, factor * self.trends, factor * self.rests)

    def at(self, points: Floats, interpolation: csr_array | None = None) -> Floats:
        """(materials, points). Without an `interpolation` they are the mesh's own nodes."""
        rests = self.rests if interpolation is None else (interpolation @ self.rests.T).T
        return self.trends @ quadratic_terms((points - self.centre) / self.size).T + rests


def _beyond_noise(fit: ElasticFit, strain: Floats) -> Floats:
    """From 0 to 1. Where the shape of the stress is not retraced, neither is its volume."""
    assert fit.thermal_stress is not None
    misses = np.linalg.norm(fit.stored - fit.elastic, axis=1)
    near = KDTree(fit.places).query(fit.places, range(1, 1 + min(_NOISE_PLACES, len(misses))))[1]
    noise = _PER_MISS * misses[near].max(axis=1) / np.linalg.norm(fit.thermal_stress, axis=1)
    return strain**2 / (strain**2 + noise**2 + 1e-300)


def solver_weights(element: ElementType) -> Floats:
    """(points, nodes): from nodal temperatures to those that CalculiX and Abaqus integrate with."""
    naturals = solver_rule(element)[0]
    if element.name in ("quad", "hexahedron"):
        return np.full((len(naturals), element.corners), 1.0 / element.corners)
    return np.pad(ELEMENTS[element.family].shape(naturals), ((0, 0), (0, len(element.between))))


def _as_solved(mesh: Mesh, values: Floats) -> Floats:
    """Nodal `values` (nodes, columns), as they come back in a solver's nodal stress."""
    sums = np.zeros_like(values)
    users = np.zeros(len(values))
    for element, _, nodes in cells_by_type(mesh):
        np.add.at(sums, nodes, extrapolation(element) @ solver_weights(element) @ values[nodes])
        users += np.bincount(nodes.ravel(), minlength=len(users))
    return sums / np.maximum(users, 1.0)[:, None]
