"""A notch that two tied surfaces form, where one goes on beyond the other."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fepost.diagnostics.codes import with_remedy
from fepost.field.arrays import Flags, Floats, Integers, dots, normalised
from fepost.field.faces import FaceBlock
from fepost.field.field import Field
from fepost.field.locate import EXACT
from fepost.field.sampling import cells_near
from fepost.field.tensors import mises_stress, normal_stress
from fepost.hotspots.site import Site
from fepost_readers import Notice
from fepost_readers.joints import CLOSED, held_tension, is_pulled, stated_bonds

HIDDEN_NOTCH = 0.35  # of the worst stress: a sharp corner that is not seen may hide the rest
_JOINED_NOTCH = 0.9  # of the worst severity; one that was joined is seen, and rated as it is
_BEYOND = 0.01  # of a face's size
_IN_LINE = 0.7  # the cosine between the normals of a tied face and a free one that continues it
_ENTRIES = np.array([1, 1, 1, 2, 2, 2])  # of the tensor, for each of its six components


def tie_warnings(field: Field, sites: Sequence[Site[Any]], looked_at: Flags) -> list[Notice]:
    joints = field.reading.joints
    body = field.body
    if joints is not None and (edges := joints.bonded & body.surface.is_sharp).any():
        near = body.grown(edges)
        if any(near[s.index] for s in sites if s.severity >= _JOINED_NOTCH * sites[0].severity):
            cause = (
                "The worst notch is the edge of tied surfaces. They were joined, and it is rated "
                "as a sharp corner, but the tie has made its shape and disturbs its stress."
            )
            return [with_remedy("tied-surfaces", cause)]
    ties = [_tied(field, faces) for faces in body.surface.faces]
    if not any(is_tied.any() for is_tied in ties):
        # A tie of the deck that is not found may lie anywhere.
        return [n for n in field.source.notices if n.code == "tied-surfaces" and joints is None]
    if not (rim := np.flatnonzero(_rims(field, ties) & looked_at)).size:
        return []
    stress = np.nan_to_num(mises_stress(field.stress))
    node = rim[np.argmax(stress[rim])]
    if not stress[node] > HIDDEN_NOTCH * stress[sites[0].index]:
        return []
    cause = (
        f"Tied surfaces form a notch at node {field.node_labels[node]}. They count as free "
        "surfaces, so the notch is not seen and its stress is too low."
    )
    return [with_remedy("tied-surfaces", cause)]


def _rims(field: Field, ties: Sequence[Flags]) -> Flags:
    """The nodes at which a tied face and a free one lie side by side."""
    count = len(field.points)
    blocks = field.body.surface.faces
    sums = np.zeros((count, 3))
    for faces, is_tied in zip(blocks, ties, strict=True):
        normals = normalised(faces.centre_area_vectors)[:, None]
        np.add.at(sums, faces.nodes[is_tied], normals[is_tied])
    rims = np.zeros(count, bool)
    for faces, is_tied in zip(blocks, ties, strict=True):
        free = faces.nodes[~is_tied]
        normals = normalised(faces.centre_area_vectors[~is_tied])[:, None]
        rims[free[dots(normalised(sums[free]), normals) > _IN_LINE]] = True
    return rims


def _tied(field: Field, faces: FaceBlock) -> Flags:
    """The faces against other material that the deck ties, or that move with it and pull at it."""
    is_stated, may_be_bonded = (
        np.asarray(flags[faces.nodes].all(axis=1)) for flags in stated_bonds(field.source)
    )
    is_tied = np.zeros(len(faces), bool)
    if not may_be_bonded.any():
        return is_tied
    rows, beyond = _covered(field, faces)
    if not len(rows):
        return is_tied
    is_tied[rows] = is_stated[rows]
    if (moves := field.displacement) is None:
        return is_tied
    faces = faces.subset(rows)
    shapes = faces.element.shape(faces.element.centre)
    normals = normalised(faces.centre_area_vectors)
    own = moves[faces.nodes]
    gaps = field.with_stress(np.tile(moves, 2)).sample(beyond)[:, :3] - shapes @ own
    stretch = np.linalg.norm(np.ptp(own, axis=1), axis=1)
    is_closed = np.linalg.norm(gaps, axis=1) < 2.0 * CLOSED * stretch

    # What crosses a joint shows on both sides. Faces that slide count too, with their pressure.
    sides = np.nan_to_num([shapes @ field.stress[faces.nodes], field.sample(beyond)])
    across = np.array([normal_stress(side * np.sign(field.scale), normals) for side in sides])
    stress = np.sqrt(sides**2 @ _ENTRIES).min(axis=0)
    pull = np.maximum(across.min(axis=0), 0.0)
    push = np.maximum(-across.max(axis=0), 0.0)
    held = held_tension(pull, stress, np.abs(dots(gaps, normals)), stretch) * is_closed
    stress[is_closed & (pull == 0.0)] = 0.0  # a long joint must not drown the tension at its end
    sizes = _sizes(faces) * may_be_bonded[rows]
    is_bond = is_pulled(sizes @ held, sizes @ push, sizes @ stress) & may_be_bonded[rows]
    is_tied[rows] |= is_closed & is_bond
    if field.source.tied is None:  # the deck does not say which faces it ties
        is_tied[rows] &= is_closed
    return is_tied


def _covered(field: Field, faces: FaceBlock) -> tuple[Integers, Floats]:
    """The faces that lie against other material, and for each a point in it."""
    mesh = field.body.mesh
    reach = _BEYOND * _sizes(faces)
    centres = faces.element.shape(faces.element.centre) @ faces.coordinates
    beyond = centres + reach[:, None] * normalised(faces.centre_area_vectors)
    # Left to itself, a tall curved cell would take a point this near for one of its own.
    anywhere = np.full(len(faces), -1)
    cells = cells_near(mesh, field.stress, beyond, anywhere, 0.5 * reach, EXACT.accuracy)
    rows = np.flatnonzero(cells >= 0)
    for plane in field.body.symmetry:  # beyond a crack face lies its own image
        rows = rows[plane.heights(beyond[rows]) > 0.0]
    # Material that hangs on the face by a node is the other flank of a narrow notch.
    is_shared = mesh.nodes[cells[rows], :, None] == faces.nodes[rows, None]
    rows = rows[~is_shared.any(axis=(1, 2))]
    if len(rows):  # materials that a reader has set apart have the same node twice
        nodes = field.body.surface.nodes
        is_copy = np.zeros(len(field.points), bool)
        keys = np.column_stack([field.node_labels[nodes], field.points[nodes]])
        _, which, counts = np.unique(keys, return_inverse=True, return_counts=True, axis=0)
        is_copy[nodes] = counts[which] > 1
        rows = rows[~is_copy[faces.nodes[rows]].all(axis=1)]
    return rows, beyond[rows]


def _sizes(faces: FaceBlock) -> Floats:
    return np.asarray(np.linalg.norm(np.ptp(faces.coordinates, axis=1), axis=1))
