"""The edges at which two faces of the surface meet, and which kinks are only those of facets."""

from dataclasses import dataclass

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, dots, normalised, sum_at
from fepost.field.faces import FaceBlock

# Twelve elements to a circle meet at 30°. A weld toe of 45° is sharp, however it is meshed.
WIDEST_FACET_KINK = np.radians(42.0)
_WIDEST_STRAY_KINK = np.radians(60.0)  # of one that leads nowhere, as irregular triangles leave
SLIGHT_KINK = np.radians(3.0)  # too slight to be told from a facet's
_PLAIN_KINK = np.radians(25.0)  # no curved elements leave so much between them
_ROUNDING = 2e-5  # of coordinates with six digits, as it turns two faces against each other
# The next kink over one's own. Where a fillet runs out that is 2, and a half the other way.
_LIKE_KINK = 1.0 / 3.0
_RUN_OUT = 4.0 / 3.0
_FLAT = 0.05
_STRAIGHT = 2e-3  # of an edge's length: how far its middle node may lie off it


@dataclass(frozen=True, eq=False)
class Rims:
    """The edges of faces, one row for each face that an edge belongs to; in 2D, their ends."""

    nodes: Integers  # (rims, 3): both ends and the middle node, or the first again if none
    normal: Floats  # of the face, at the middle of the edge
    into_face: Floats  # in the face, square to the edge
    faces: Integers  # in the blocks laid end to end


@dataclass(frozen=True, eq=False)
class Creases:
    """Pairs of rims. `one` is a free face's; `other` may be that of a symmetry plane."""

    rims: Rims
    one: Integers
    other: Integers
    is_mirrored: Flags  # the face then meets its own image
    ahead: Floats  # unit bisector; into the material where the kink is concave
    kinks: Floats  # [rad] by which the surface turns; positive where concave
    is_smooth: Flags  # the true surface is, and the kink is the mesh's

    @property
    def nodes(self) -> Integers:
        return self.rims.nodes[self.one]


def edge_keys(ends: Integers) -> Integers:
    """One number for each pair (..., 2) of nodes, whichever comes first."""
    one = ends[..., 0].astype(np.int64)
    other = ends[..., 1].astype(np.int64)
    return np.minimum(one, other) << 32 | np.maximum(one, other)


def edge_ends(keys: Integers) -> Integers:
    """The pairs (..., 2) of nodes that `edge_keys` stand for."""
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=-1)


def is_faceted(faces: tuple[FaceBlock, ...]) -> bool:
    """Whether all faces have straight edges, so that a curve can only be a run of kinks."""
    for block in faces:
        element = block.element
        if not element.is_linear:
            ends = block.coordinates[:, element.edges]
            spans = ends[:, :, 1] - ends[:, :, 0]
            middles = block.coordinates[:, element.corners : element.corners + len(element.edges)]
            offsets = np.cross(middles - ends[:, :, 0], spans)
            if (dots(offsets, offsets) > (_STRAIGHT * dots(spans, spans)) ** 2).any():
                return False
    return True


def find_creases(
    free: tuple[FaceBlock, ...], mirrored: tuple[FaceBlock, ...], least: float
) -> Creases:
    """Compare each free face with the next, or with its own image in a symmetry plane.

    Kinks below `least` [rad] may be left out, unless the surface is faceted.
    """
    rims = _rims((*free, *mirrored))
    nodes = rims.nodes
    normal = rims.normal
    into_face = rims.into_face
    is_image = rims.faces >= sum(map(len, free))
    has_facets = is_faceted(free)

    keys = edge_keys(nodes)
    order = np.argsort(keys)
    is_pair = keys[order[1:]] == keys[order[:-1]]
    one, other = np.sort([order[:-1][is_pair], order[1:][is_pair]], axis=0)
    is_open = ~is_image  # the rims at which the free surface ends
    is_open[np.append(one[~is_image[other]], other)] = False
    is_kinked = has_facets | is_image[other] | (dots(normal[one], normal[other]) < np.cos(least))
    chosen = ~is_image[one] & is_kinked & into_face[one].any(axis=1)
    one = one[chosen]
    other = other[chosen]

    def across(vectors: Floats) -> Floats:
        image = vectors[one] - 2.0 * dots(vectors[one], normal[other])[:, None] * normal[other]
        return np.where(is_image[other, None], image, vectors[other])

    other_normal = across(normal)
    other_into = across(into_face)
    opening = np.arccos(np.clip(dots(into_face[one], other_into), -1.0, 1.0))
    is_concave = (dots(into_face[one], other_normal) > 0.0) | (opening < np.radians(1.0))
    kinks = np.where(is_concave, np.pi - opening, opening - np.pi)
    ahead = -normalised(into_face[one] + other_into)
    beyond = np.asarray(np.where(is_image[other], one, other))
    corners = corner_table(free)
    is_smooth = np.abs(kinks) < _mesh_kinks(free, rims, corners, one, beyond)
    if has_facets:
        is_smooth |= _bends_on(rims, corners, one, beyond, kinks, free[0].element.is_linear)
    if free[0].element.dimension == 2:
        may_stray = np.abs(kinks) < (_WIDEST_STRAY_KINK if has_facets else _PLAIN_KINK)
        is_smooth = _with_strays(nodes[one, :2], nodes[is_open, :2], is_smooth, may_stray)
    return Creases(rims, one, other, is_image[other], ahead, kinks, is_smooth)


def corner_table(blocks: tuple[FaceBlock, ...]) -> Integers:
    """(faces, 4) corner nodes of the blocks laid end to end, repeated where there are fewer."""
    return np.concatenate([b.nodes[:, np.arange(4) % b.element.corners] for b in blocks])


def _mesh_kinks(
    free: tuple[FaceBlock, ...], rims: Rims, corners: Integers, one: Integers, other: Integers
) -> Floats:
    """The kink [rad] that a mesh may leave between two faces of a smooth surface.

    A quadratic face misses the true normal by the square of the angle through which it turns.
    """
    mean = normalised(sum_at(rims.faces, rims.normal, int(rims.faces.max()) + 1))
    turns = np.zeros(len(mean))
    np.maximum.at(turns, rims.faces, np.linalg.norm(rims.normal - mean[rims.faces], axis=1))
    kinks = np.full(len(one), SLIGHT_KINK)
    for side in (one, other):
        places = free[0].points[corners[rims.faces[side]]]
        offsets = places - free[0].points[rims.nodes[side, :1]]
        heights = np.abs(dots(offsets, rims.into_face[side, None])).max(axis=1)
        rounding = _ROUNDING * np.abs(places).max(axis=(1, 2)) / (heights + 1e-300)
        kinks = np.maximum(kinks, rounding + 3.0 * turns[rims.faces[side]] ** 2)
    return np.minimum(kinks, _PLAIN_KINK)


def _bends_on(
    rims: Rims, corners: Integers, one: Integers, other: Integers, kinks: Floats, is_linear: bool
) -> Flags:
    """A kink is a facet's if the surface bends on in the same way at the far side of a face.

    An arc leaves a plane by half the kink that follows. One that is larger is a chamfer's.
    Quadratic faces could have followed an arc, so it takes three kinks to show one, not two.
    """
    ends = rims.nodes[one, :2]
    tangents = np.cross(rims.normal[one], rims.into_face[one])
    rows = np.flatnonzero((np.abs(kinks) >= SLIGHT_KINK) & (np.abs(kinks) < WIDEST_FACET_KINK))
    around = np.stack([corners[rims.faces[side[rows]]] for side in (one, other)])
    is_far = ~(around[..., None] == ends[rows, None]).any(axis=3)

    def onward(angles: Floats, own: Floats = kinks) -> Floats:
        """(sides, rows): the largest sum of `angles` at a far corner, over the row's `own`."""
        used = np.flatnonzero(np.abs(angles) > 1e-3)
        bends = np.zeros((int(corners.max()) + 1, 3, 3))
        shares = 0.5 * angles[used, None, None] * tangents[used, :, None] * tangents[used, None]
        np.add.at(bends, ends[used], shares[:, None])
        sums = np.einsum("ri,srcij,rj->src", tangents[rows], bends[around], tangents[rows])
        return (is_far * sums / own[rows, None]).max(axis=2, initial=0.0)

    mild = kinks * (np.abs(kinks) < _WIDEST_STRAY_KINK)
    leaves_plane = onward(np.abs(kinks), np.abs(kinks)).min(axis=0) < _FLAT
    is_chamfer = leaves_plane & (onward(mild).max(axis=0) < _RUN_OUT)
    mild[rows[is_chamfer]] = 0.0
    bends = onward(mild)
    is_within = bends.min(axis=0) >= _LIKE_KINK
    if not is_linear:
        mild[rows[~is_within]] = 0.0
        bends = onward(mild)
    is_facet = np.zeros(len(one), bool)
    is_facet[rows] = (is_within | (bends.max(axis=0) >= _LIKE_KINK)) & ~is_chamfer
    return is_facet


def _with_strays(ends: Integers, open_ends: Integers, is_smooth: Flags, may_stray: Flags) -> Flags:
    """A true edge goes on at both ends, if only into a symmetry plane or out of the mesh."""
    for _ in range(3):
        meeting = np.bincount(np.append(ends[~is_smooth], open_ends), None, ends.max(initial=0) + 1)
        is_smooth = is_smooth | (may_stray & (meeting[ends] < 2).any(axis=1))
    return is_smooth


def _rims(blocks: tuple[FaceBlock, ...]) -> Rims:
    parts = []
    first = 0
    for block in blocks:
        nodes, normal, into_face = _rims_of(block)
        faces = np.repeat(first + np.arange(len(block)), len(block.element.faces))
        parts.append((nodes.astype(np.int64), normal, into_face, faces))
        first += len(block)
    return Rims(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _rims_of(block: FaceBlock) -> tuple[Integers, Floats, Floats]:
    element = block.element
    edges = [[*edge.nodes, edge.nodes[0], edge.nodes[0]][:3] for edge in element.faces]
    middles = np.array([element.nodes[edge[:2]].mean(axis=0) for edge in edges])
    towards_centre = element.centre - middles
    tangents = block.tangents(middles + 1e-5 * towards_centre)
    normal = normalised(np.cross(tangents[:, :, 0], tangents[:, :, 1]))
    if element.dimension == 1:
        into_face = normalised(tangents[:, :, 0] * towards_centre[:, :1])
    else:
        ends = block.coordinates[:, np.array(edges)[:, :2]]
        into_face = normalised(np.cross(normal, ends[:, :, 1] - ends[:, :, 0]))
    normal *= block.winding[:, None, None]
    return block.nodes[:, edges].reshape(-1, 3), normal.reshape(-1, 3), into_face.reshape(-1, 3)
