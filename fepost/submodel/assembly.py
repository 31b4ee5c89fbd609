"""The stiffness matrix of a mesh, and the forces of its thermal strain."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import bsr_array, csr_array

from fepost.field.arrays import Floats, Integers, for_kernels
from fepost.field.compiled import kernel
from fepost.field.hooke import UNIT, Law, stress_of
from fepost.field.mesh import Mesh, cells_by_type, some_cells
from fepost.field.stiffness import element_matrices
from fepost.field.strain import axes_of, forces_of, slopes_at, solver_rule
from fepost.submodel.thermal import solver_weights
from fepost_readers.elements import ElementType

_CHUNK = 250  # cells at a time, whose matrices stay in the processor's cache


def assemble(
    element: ElementType,
    points: Floats,
    nodes: Integers,
    laws: Sequence[Law],
    materials: Integers,
    space: int,
) -> bsr_array:
    """[N/mm], with a block for each pair of nodes. `materials` has each cell's place in `laws`."""
    count = len(points)
    axes = element.dimension
    width = nodes.shape[1]
    rows = np.ones(nodes.size, bool), nodes.ravel(), width * np.arange(len(nodes) + 1)
    incidence = csr_array(rows, (len(nodes), count))
    pattern = csr_array(incidence.T @ incidence)
    pattern.sort_indices()
    columns = pattern.indices.astype(np.int32)
    starts = pattern.indptr.astype(np.int32)
    blocks = np.zeros((len(columns), axes, axes))
    for material, law in enumerate(laws):
        cells = np.flatnonzero(materials == material)
        for start in range(0, len(cells), _CHUNK):
            own = np.ascontiguousarray(nodes[cells[start : start + _CHUNK]], np.int32)
            matrices = for_kernels(element_matrices(element, points[own], law, space))
            _add_cells(own, matrices.reshape(-1, width, axes, width, axes), starts, columns, blocks)
    return bsr_array((blocks, columns, starts), shape=(axes * count,) * 2)


def thermal_forces(
    mesh: Mesh,
    laws: Sequence[Law],
    materials: Integers,
    thermal_strain: Floats,
    *,
    as_solver: bool = False,
) -> Floats:
    """The nodal forces (nodes, axes) [N] that stand for a strain (materials, nodes).

    It is interpolated by the shape functions, or `as_solver` by one order less.
    """
    forces = np.zeros((len(mesh.points), axes_of(mesh)))
    for material, law in enumerate(laws):
        for element, _, nodes in cells_by_type(some_cells(mesh, materials == material)):
            naturals, weights = solver_rule(element)
            shapes = element.shape(naturals)
            slopes = slopes_at(element, mesh.points[nodes], naturals, mesh.space)
            spread = solver_weights(element) if as_solver else shapes
            strain = (thermal_strain[material, nodes] @ spread.T)[..., None] * UNIT
            stress = stress_of(law, strain, shapes @ mesh.points[nodes])
            np.add.at(forces, nodes, forces_of(slopes, weights, stress))
    return forces


@kernel
def _add_cells(
    nodes: Integers, matrices: Floats, starts: Integers, columns: Integers, blocks: Floats
) -> None:
    for cell in range(len(nodes)):
        for one in range(nodes.shape[1]):
            for other in range(nodes.shape[1]):
                low = starts[nodes[cell, one]]
                high = starts[nodes[cell, one] + 1] - 1
                while low < high:
                    middle = (low + high) // 2
                    if columns[middle] < nodes[cell, other]:
                        low = middle + 1
                    else:
                        high = middle
                for i in range(blocks.shape[1]):
                    for j in range(blocks.shape[2]):
                        blocks[low, i, j] += matrices[cell, one, i, other, j]
