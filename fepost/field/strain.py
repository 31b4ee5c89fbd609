"""Strain from displacements, at the points at which solvers integrate and at the nodes."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from fepost.field.arrays import Floats, Integers
from fepost.field.cubature import gauss_points
from fepost.field.hooke import AXIS_PAIRS
from fepost.field.mesh import REVOLVED, SOLID, Mesh, cells_by_type
from fepost.field.tensors import as_matrices
from fepost_readers.elements import ELEMENTS, ElementType

_TETRAHEDRON_POINT = (5.0 - 5.0**0.5) / 20.0


class Slopes(NamedTuple):
    """Shape functions of some cells at some natural points, in a space of 2 or 3 axes."""

    gradients: Floats  # (cells, points, nodes, axes) [1/mm]
    hoop: Floats | None  # (cells, points, nodes): shape function over radius, if revolved
    determinants: Floats  # (cells, points) of the Jacobian, with their sign
    measures: Floats  # (cells, points): volume per natural volume; per radian, or per mm of depth


@cache
def solver_rule(element: ElementType, is_reduced: bool = False) -> tuple[Floats, Floats]:
    """The natural points and weights that CalculiX and Abaqus integrate this element with."""
    order = 1 if element.is_linear else 2
    if element.family == "tetra" and order == 2:
        share = _TETRAHEDRON_POINT
        return share + (1.0 - 4.0 * share) * element.nodes[:4], np.full(4, 1.0 / 24.0)
    if element.family == "triangle" and order == 2:
        return [1 / 6, 1 / 6, 0.0] + 0.5 * element.nodes[:3], np.full(3, 1.0 / 6.0)
    if element.family == "wedge":
        across, shares = solver_rule(ELEMENTS["triangle6" if order == 2 else "triangle"])
        along, lengths = gauss_points("line", order + 1)
        points = across[:, None] + along[:, ::-1]
        return points.reshape(-1, 3), np.outer(shares, lengths).ravel()
    is_simplex = element.family in ("tetra", "triangle")
    return gauss_points(element.family, order if is_simplex or is_reduced else order + 1)


def axes_of(mesh: Mesh) -> int:
    return 3 if mesh.space == SOLID else 2


def slopes_at(element: ElementType, coordinates: Floats, naturals: Floats, space: int) -> Slopes:
    """For cells with the nodes `coordinates` (cells, nodes, 3) [mm]."""
    axes = element.dimension
    natural_slopes = element.gradient(naturals)[..., :axes]
    jacobians = coordinates[:, None, :, :axes].swapaxes(2, 3) @ natural_slopes
    inverses, determinants = _inverted(jacobians)
    hoop = None
    measures = np.abs(determinants)
    if space == REVOLVED:
        shapes = element.shape(naturals)
        radii = np.maximum(coordinates[..., 0] @ shapes.T, 1e-9 * coordinates[..., 0].max())
        hoop = shapes / radii[..., None]
        measures = measures * radii
    return Slopes(natural_slopes @ inverses, hoop, determinants, measures)


def _inverted(matrices: Floats) -> tuple[Floats, Floats]:
    """Inverses and determinants of small matrices. A singular one gives zeros, not an error."""
    if matrices.shape[-1] == 2:
        adjugates = matrices[..., ::-1, ::-1].swapaxes(-1, -2) * [[1.0, -1.0], [-1.0, 1.0]]
    else:
        columns = matrices.swapaxes(-1, -2)
        adjugates = np.cross(columns[..., [1, 2, 0], :], columns[..., [2, 0, 1], :])
    determinants = (adjugates[..., 0, :] * matrices[..., :, 0]).sum(axis=-1)
    divisors = np.where(determinants == 0.0, np.inf, determinants)
    return adjugates / divisors[..., None, None], determinants


def strain_at(slopes: Slopes, moves: Floats) -> Floats:
    """Tensors (cells, points, 6) of the displacements `moves` (cells, nodes, axes) [mm].

    Shears are the tensor's, not engineering ones. In a plane model zz is left at zero.
    """
    gradient = moves.swapaxes(1, 2)[:, None] @ slopes.gradients
    strain = np.zeros((*gradient.shape[:2], 6))
    for component, (i, j) in enumerate(AXIS_PAIRS):
        if max(i, j) < moves.shape[2]:
            strain[..., component] = 0.5 * (gradient[..., i, j] + gradient[..., j, i])
    if slopes.hoop is not None:
        strain[..., 2] = (slopes.hoop @ moves[..., :1])[..., 0]
    return strain


def forces_of(slopes: Slopes, weights: Floats, stress: Floats) -> Floats:
    """The nodal forces (cells, nodes, axes) [N] of a `stress` (cells, points, 6) [MPa]."""
    axes = slopes.gradients.shape[-1]
    weighted = stress * (slopes.measures * weights)[..., None]
    forces = (slopes.gradients @ as_matrices(weighted)[..., :axes, :axes]).sum(axis=1)
    if slopes.hoop is not None:
        forces[..., 0] += (slopes.hoop * weighted[..., 2:3]).sum(axis=1)
    return forces


def nodal_mean(nodes: Integers, values: Floats, count: int) -> Floats:
    """(count, columns): the mean of the `values` (cells, nodes, columns) that cells give a node."""
    sums = [
        np.bincount(nodes.ravel(), column.ravel(), count) for column in np.moveaxis(values, 2, 0)
    ]
    return np.column_stack(sums) / np.maximum(np.bincount(nodes.ravel(), None, count), 1)[:, None]


def nodal_strain(
    mesh: Mesh,
    displacements: Floats,
    is_reduced: bool = False,
    finder: Callable[[ElementType, Floats, Floats, int], Floats] | None = None,
) -> Floats:
    """(cases, nodes, 6) of `displacements` (cases, nodes, axes), found as a solver finds stress:
    extrapolated from the integration points, and averaged over the cells at each node.

    `finder(element, coordinates, moves, space)` gives the strain at those points in another way.
    """
    count = len(mesh.points)
    totals = np.zeros((len(displacements), count, 6))
    users = np.zeros(count)
    for element, _, nodes in cells_by_type(mesh):
        naturals, _ = solver_rule(element, is_reduced)
        slopes = slopes_at(element, mesh.points[nodes], naturals, mesh.space)
        outwards = extrapolation(element, is_reduced)
        users += np.bincount(nodes.ravel(), minlength=count)
        for total, moves in zip(totals, displacements, strict=True):
            if finder is None:
                strain = strain_at(slopes, moves[nodes])
            else:
                strain = finder(element, mesh.points[nodes], moves[nodes], mesh.space)
            values = (outwards @ strain).reshape(-1, 6)
            for component in range(6):
                total[:, component] += np.bincount(nodes.ravel(), values[:, component], count)
    return totals / np.maximum(users, 1.0)[:, None]


@cache
def extrapolation(element: ElementType, is_reduced: bool = False) -> Floats:
    """(nodes, points): from the integration points to the corners, and linearly between them."""
    naturals, _ = solver_rule(element, is_reduced)
    linear = ELEMENTS[element.family]
    through = element if len(naturals) >= len(element.nodes) else linear
    at_corners = through.shape(linear.nodes) @ np.linalg.pinv(through.shape(naturals))
    return linear.shape(element.nodes) @ (at_corners / at_corners.sum(axis=1, keepdims=True))
