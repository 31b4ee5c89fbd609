"""The loads that a deck states, on a cutout that is a whole body."""

import numpy as np

from fepost.field.arrays import Floats, Integers
from fepost.field.creases import corner_table
from fepost.field.field import Field
from fepost.field.mesh import EXTRUDED
from fepost.submodel.cases import LocalCase
from fepost.submodel.cutout import Cutout


def stated_loads(field: Field, cutout: Cutout, case: LocalCase) -> tuple[Floats, Floats] | None:
    """Pressures (cells, faces) [MPa] and nodal forces (nodes, axes) [N], if the deck has all."""
    if cutout.on_cut.any() or not cutout.free_faces or (stated := case.stated_loads) is None:
        return None
    labels = field.node_labels[cutout.nodes]
    lengths = 1 if cutout.mesh.space == EXTRUDED else 2
    forces = np.zeros_like(case.displacement)
    _, own, given = np.intersect1d(labels, stated.force_nodes, return_indices=True)
    forces[own] = stated.forces[given, : forces.shape[1]] * field.units.millimetres**lengths

    faces = _sets(labels[corner_table(cutout.free_faces)])
    numbers = np.unique(np.vstack([faces, _sets(stated.face_nodes)]), return_inverse=True, axis=0)[
        1
    ]
    sums = np.bincount(numbers[len(faces) :], stated.pressures, numbers.max() + 1)
    pressures = np.zeros(cutout.mesh.neighbours.shape)
    cells, sides = np.hstack([(block.cells, block.sides) for block in cutout.free_faces])
    pressures[cells, sides] = sums[numbers[: len(faces)]]
    return case.multiple * pressures, case.multiple * forces


def _sets(corners: Integers) -> Integers:
    """Rows that are equal for the same corners, in any order and with any repeats."""
    rising = np.sort(corners, axis=1).astype(np.int64)
    rising[:, 1:][rising[:, 1:] == rising[:, :-1]] = -1
    return np.sort(rising, axis=1)
