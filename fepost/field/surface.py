"""The free surface of a body: its faces, its nodes and the way into the material from each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, dots, normalised, sum_at
from fepost.field.corners import SharpCorners, find_sharp_corners
from fepost.field.creases import is_faceted
from fepost.field.faces import FaceBlock, boundary_faces, nodes_on
from fepost.field.mesh import CRACK, FREE, MIRROR, Mesh


@dataclass(frozen=True, eq=False)
class Surface:
    """Symmetry planes and the axis of revolution are not surface; crack faces in them are.

    Directions are those of the whole body, mirror images included. They are zero off the surface.
    """

    faces: tuple[FaceBlock, ...]
    mirror_faces: tuple[FaceBlock, ...]
    corners: SharpCorners
    contains: Flags  # for every node of the mesh, as are the rest
    on_mirror: Flags
    is_sharp: Flags
    inward: Floats  # the inward normal; at a sharp corner its bisector, which may skim a side face
    interior: Floats  # like `inward`, but strictly into the material

    @property
    def nodes(self) -> Integers:
        return np.flatnonzero(self.contains)

    @cached_property
    def is_faceted(self) -> bool:
        """Whether every face has straight edges, as all of a linear mesh do."""
        return is_faceted(self.faces)


def find_surface(mesh: Mesh, may_be_sharp: Flags | None = None) -> Surface:
    count = len(mesh.points)
    faces = boundary_faces(mesh, (FREE, CRACK))
    mirror_faces = boundary_faces(mesh, (MIRROR,))
    corners = find_sharp_corners(faces, mirror_faces, may_be_sharp)
    contains = nodes_on(faces, count)
    on_mirror = nodes_on(mirror_faces, count)
    nodes = np.flatnonzero(contains)
    rank = np.cumsum(contains) - 1

    outward = np.zeros((len(nodes), 3))
    for block in faces:
        outward += sum_at(rank[block.nodes], block.node_normals(), len(nodes))
    ahead = sum_at(rank[corners.nodes], np.repeat(corners.ahead, 3, axis=0), len(nodes))
    for vectors in (outward, ahead):
        _add_mirror_images(vectors, rank, contains, mirror_faces)
    ahead = np.where(dots(ahead, ahead)[:, None] > 1e-4, normalised(ahead), 0.0)
    has_bisector = ahead.any(axis=1, keepdims=True)

    is_sharp = np.zeros(count, bool)
    is_sharp[corners.nodes] = True
    inward = np.zeros((count, 3))
    interior = np.zeros((count, 3))
    interior[nodes] = normalised(np.where(has_bisector, ahead - outward / (2 * np.pi), -outward))
    inward[nodes] = np.where(has_bisector, ahead, interior[nodes])
    return Surface(faces, mirror_faces, corners, contains, on_mirror, is_sharp, inward, interior)


def _add_mirror_images(
    vectors: Floats, rank: Integers, contains: Flags, mirror_faces: tuple[FaceBlock, ...]
) -> None:
    """Average the vectors at surface nodes with their images in the planes that they lie on."""
    rows = [np.empty(0, int)]
    planes = [np.empty((0, 3))]
    for block in mirror_faces:
        faces, places = np.nonzero(contains[block.nodes])
        rows.append(rank[block.nodes[faces, places]])
        planes.append(normalised(block.centre_area_vectors)[faces])
    all_rows = np.concatenate(rows)
    normals = np.concatenate(planes)
    touched, inverse = np.unique(all_rows, return_inverse=True)
    spans = np.zeros((len(touched), 3, 3))
    np.add.at(spans, inverse, normals[:, :, None] * normals[:, None, :])
    values, axes = np.linalg.eigh(spans)
    is_free = values < 1e-4 * values[:, -1:]  # the directions that lie in every plane of the node
    parts = np.einsum("nij,ni->nj", axes, vectors[touched]) * is_free
    vectors[touched] = np.einsum("nij,nj->ni", axes, parts)
