"""The highest first principal stress within cells, which may lie between a quadratic one's nodes.

In a linear cell it is at a node, since the largest principal value is convex in the tensor.
"""

import numpy as np

from fepost.field.arrays import Floats, Integers
from fepost.field.field import Field
from fepost.field.tensors import first_principal_stress
from fepost_readers.elements import ELEMENTS, KINDS, ElementType

_STRIDES = np.repeat(0.5 ** np.arange(1.5, 10.0), 8)  # shares of the way to a corner


def highest_in_cells(field: Field, cells: Integers) -> Floats:
    """[MPa] for each of `cells`, whose nodes must all have stress."""
    mesh = field.body.mesh
    highest = field.first_principal[mesh.nodes[cells]].max(axis=1)
    for element in {ELEMENTS[block.type] for block in field.body.blocks}:
        rows = np.flatnonzero(mesh.kinds[cells] == KINDS[element.name])
        if not element.is_linear and len(rows):
            tensors = field.stress[mesh.nodes[cells[rows], : len(element.nodes)]]
            found = _climb(element, tensors)
            highest[rows] = np.where(found > highest[rows] * (1.0 + 1e-9), found, highest[rows])
    return highest


def _climb(element: ElementType, tensors: Floats) -> Floats:
    """From the highest node by ever shorter steps towards a corner, and so within the cell."""
    rows = np.arange(len(tensors))
    values = first_principal_stress(tensors)
    places = element.nodes[values.argmax(axis=1)]
    corners = element.nodes[: element.corners]
    for stride in _STRIDES:
        here = places[:, None]
        trials = np.concatenate([here, here + stride * (corners - here)], axis=1)
        values = first_principal_stress(element.shape(trials) @ tensors)
        places = trials[rows, values.argmax(axis=1)]
    return values.max(axis=1)
