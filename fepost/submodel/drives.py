"""Where a load case prescribes a displacement. There a stiff mesh draws too much force."""

import numpy as np

from fepost.field.arrays import Flags, normalised
from fepost.field.field import Field
from fepost.field.tensors import as_matrices

_LOADED = 0.1  # of the stress in a face: a traction that is no noise
_EVEN = 0.01  # the scatter of a traction, over its mean


def prescribed_moves(field: Field) -> Flags:
    """(nodes, 3): along which axes the nodes of the body are moved by a given amount.

    Without a deck, that shows in a face that moves exactly as one though its load is not even.
    A long bar's end does so under an even pull as well, which then counts as a force.
    """
    if (stated := field.source.moved) is not None:
        return stated
    is_moved = np.zeros(field.points.shape, bool)
    if (moves := field.displacement) is None:
        return is_moved
    for block in field.body.surface.faces:
        for axis, values in enumerate(moves[block.nodes].transpose(2, 0, 1)):
            level = np.flatnonzero((np.ptp(values, axis=1) == 0.0) & (values[:, 0] != 0.0))
            if not len(level):
                continue
            nodes = block.nodes[level]
            normals = normalised(block.centre_area_vectors[level])
            tractions = np.einsum(
                "fnj,fj->fn", as_matrices(field.stress[nodes])[:, :, axis], normals
            )
            groups = np.unique(values[level, 0], return_inverse=True)[1]
            counts = np.bincount(groups) * nodes.shape[1]
            means, squares = (np.bincount(groups, (tractions**n).sum(1)) / counts for n in (1, 2))
            stress, facing = np.zeros((2, len(counts)))
            np.fmax.at(stress, groups, np.abs(field.stress[nodes]).max(axis=(1, 2)))
            np.maximum.at(facing, groups, np.abs(normals[:, axis]))
            is_even = (squares - means**2 < (_EVEN * means) ** 2) & (facing > 0.9)
            is_driven = (np.abs(means) > _LOADED * stress) & ~is_even
            is_moved[nodes[is_driven[groups]], axis] = True
    return is_moved
