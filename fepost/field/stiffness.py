"""Stiffness matrices of elements, in the formulations that solvers offer."""

from typing import Literal

import numpy as np

from fepost.field.arrays import Floats
from fepost.field.hooke import AXIS_PAIRS, Law
from fepost.field.strain import Slopes, slopes_at, solver_rule, strain_at
from fepost_readers.elements import ElementType

Formulation = Literal["full", "reduced", "incompatible", "centred", "selective"]
BENDING: tuple[Formulation, ...] = ("incompatible", "centred")


def formulations_of(element: ElementType) -> tuple[Formulation, ...]:
    if element.family not in ("quad", "hexahedron"):
        return ("full",)
    return ("full", "reduced", *BENDING, "selective") if element.is_linear else ("full", "reduced")


def element_matrices(
    element: ElementType,
    coordinates: Floats,
    law: Law,
    space: int,
    formulation: Formulation = "full",
) -> Floats:
    """(cells, nodes × axes, nodes × axes) [N/mm] for `coordinates` (cells, nodes, 3) [mm]."""
    naturals, weights = solver_rule(element, formulation == "reduced")
    slopes = _slopes(element, coordinates, space, formulation)
    strains = strain_matrices(slopes)
    if formulation == "selective":
        # The change of volume at the centre alone: Hughes, Int. J. Numer. Meth. Eng. 15, 1980.
        centre = strain_matrices(slopes_at(element, coordinates, element.centre[None], space))
        strains[:, :, :3] += (centre - strains)[:, :, :3].mean(axis=2, keepdims=True)
    stiffness = law.matrices(element.shape(naturals) @ coordinates)
    matrices = _integrated(strains, slopes.measures * weights, stiffness)
    size = len(element.nodes) * element.dimension
    if matrices.shape[1] == size:
        return matrices
    return matrices[:, :size, :size] + matrices[:, :size, size:] @ _modes(matrices, size)


def strain_with_bending(
    element: ElementType,
    coordinates: Floats,
    moves: Floats,
    space: int,
    law: Law,
    formulation: Formulation,
) -> Floats:
    """Tensors (cells, points, 6) at the integration points, with any incompatible modes."""
    if formulation not in formulations_of(element):
        return strain_at(_slopes(element, coordinates, space, "full"), moves)
    naturals, weights = solver_rule(element)
    slopes = _slopes(element, coordinates, space, formulation)
    stiffness = law.matrices(element.shape(naturals) @ coordinates)
    matrices = _integrated(strain_matrices(slopes), slopes.measures * weights, stiffness)
    modes = _modes(matrices, moves[0].size) @ moves.reshape(len(moves), -1, 1)
    modes = modes.reshape(len(moves), -1, moves.shape[2])
    return strain_at(slopes, np.concatenate([moves, modes], axis=1))


def strain_matrices(slopes: Slopes) -> Floats:
    """(cells, points, 6, nodes × axes): from displacements to strain with engineering shears."""
    cells, points, nodes, axes = slopes.gradients.shape
    matrices = np.zeros((cells, points, 6, nodes, axes))
    for component, (i, j) in enumerate(AXIS_PAIRS):
        if j < axes:
            matrices[:, :, component, :, i] = slopes.gradients[..., j]
            matrices[:, :, component, :, j] = slopes.gradients[..., i]
    if slopes.hoop is not None:
        matrices[:, :, 2, :, 0] = slopes.hoop
    return matrices.reshape(cells, points, 6, -1)


def _slopes(
    element: ElementType, coordinates: Floats, space: int, formulation: Formulation
) -> Slopes:
    naturals = solver_rule(element, formulation == "reduced")[0]
    slopes = slopes_at(element, coordinates, naturals, space)
    if formulation in BENDING:
        return _with_bending_modes(slopes, element, coordinates, space, formulation)
    return slopes


def _integrated(strains: Floats, volumes: Floats, stiffness: Floats) -> Floats:
    shape = len(strains), -1, strains.shape[-1]
    stresses = (volumes[..., None, None] * stiffness) @ strains
    return strains.reshape(shape).swapaxes(1, 2) @ stresses.reshape(shape)


def _modes(matrices: Floats, size: int) -> Floats:
    """From the first `size` displacements, those of the nodes, to the incompatible modes."""
    return -np.asarray(np.linalg.solve(matrices[:, size:, size:], matrices[:, size:, :size]), float)


def _with_bending_modes(
    slopes: Slopes, element: ElementType, coordinates: Floats, space: int, formulation: Formulation
) -> Slopes:
    """With a mode 1 - r² along each axis (Taylor, Beresford and Wilson, Int. J. Numer. Meth. Eng.
    10, 1976), as further nodes. "centred" is CalculiX's form, without the ratio of Jacobians."""
    axes = element.dimension
    naturals = solver_rule(element)[0]
    centre = slopes_at(element, coordinates, element.centre[None], space)
    inverses = element.nodes[:, :axes].T @ centre.gradients
    modes = -2.0 * naturals[:, :axes, None] * inverses
    if formulation == "incompatible":
        modes *= (centre.measures / slopes.measures)[..., None, None]
    hoop = None if slopes.hoop is None else np.pad(slopes.hoop, ((0, 0), (0, 0), (0, axes)))
    return slopes._replace(gradients=np.concatenate([slopes.gradients, modes], axis=2), hoop=hoop)
