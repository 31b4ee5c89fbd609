"""The curved surface that a mesh of straight edges stands for.

The corners of facets lie on the true surface. On a circle, a cylinder or a sphere the normals at
the ends of any chord are equally inclined to it, which gives the normals; their difference gives
the height of the arc over the chord.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, vstack
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from fepost.field.arrays import Flags, Floats, Integers, dots, normalised, sum_at
from fepost.field.creases import Creases, corner_table, edge_keys, find_creases
from fepost.field.faces import FaceBlock
from fepost.submodel.cutout import Cutout

_COPLANAR = np.cos(np.radians(0.2))
_CERTAIN = 30.0  # the weight of a normal that a flat face or a symmetry plane fixes
_GUESSED = 0.1  # and of the mean of the facets' normals


def bulges(cutout: Cutout) -> tuple[Integers, Floats]:
    """Rising keys of surface edges, and the way [mm] from each one's middle to the true surface."""
    faces = cutout.free_faces
    points = cutout.mesh.points
    creases = find_creases(faces, cutout.mirror_faces, 0.0)
    corners = corner_table(faces)
    fans, count = _fans(corners, creases)
    ends = _edges_of(faces)
    chords = points[corners.ravel()[ends[:, 1]]] - points[corners.ravel()[ends[:, 0]]]
    normals = _normals(faces, fans, count, ends, normalised(chords), creases, corners)

    first, last = normals[fans.ravel()[ends.T]]
    across = normalised(first + last)
    heights = dots(last - first, chords) / (4.0 + 2.0 * np.linalg.norm(first + last, axis=1))
    keys, rows = np.unique(edge_keys(corners.ravel()[ends]), return_inverse=True)
    # On an edge of the part the middle must reach both surfaces, and stay in a symmetry plane.
    spans = np.zeros((len(keys), 3, 3))
    np.add.at(spans, rows, across[:, :, None] * across[:, None])
    if chords[:, 2].any():
        planes = creases.rims.normal[creases.other[creases.is_mirrored]]
        on_mirror = np.searchsorted(keys, edge_keys(creases.nodes[creases.is_mirrored]))
        np.add.at(spans, on_mirror, 1e4 * planes[:, :, None] * planes[:, None])
    pulls = sum_at(rows, heights[:, None] * across, len(keys))
    offsets = np.linalg.solve(spans + 1e-3 * np.eye(3), pulls[..., None])[..., 0]
    offsets[cutout.on_cut[keys >> 32] & cutout.on_cut[keys & 0xFFFFFFFF]] = 0.0
    return keys, np.asarray(offsets, np.float64)


def _edges_of(faces: tuple[FaceBlock, ...]) -> Integers:
    """(edges, 2): the ends of each edge of each face, as places in the flattened corner table."""
    firsts = np.cumsum([0, *map(len, faces)])
    return np.concatenate(
        [
            (4 * np.arange(first, first + len(block))[:, None, None] + block.element.edges)
            for first, block in zip(firsts, faces, strict=False)
        ],
        axis=None,
    ).reshape(-1, 2)


def _places(corners: Integers, faces: Integers, nodes: Integers) -> Integers:
    """(rows, 2): where `nodes` (rows, 2) first stand among the corners of their `faces`."""
    return 4 * faces[:, None] + (corners[faces, None] == nodes[:, :, None]).argmax(axis=2)


def _fans(corners: Integers, creases: Creases) -> tuple[Integers, int]:
    """For each corner of each face, the fan of faces about its node that share one true normal."""
    rows = np.flatnonzero(creases.is_smooth & ~creases.is_mirrored)
    ends = creases.nodes[rows, :2]
    faces = creases.rims.faces
    one, other = (_places(corners, faces[r[rows]], ends) for r in (creases.one, creases.other))
    repeats = _places(corners, np.arange(len(corners)), corners)
    links = np.append(one, repeats), np.append(other, np.arange(corners.size))
    graph = coo_array((np.ones(len(links[0])), links), shape=(corners.size,) * 2)
    count, fans = connected_components(graph, directed=False)
    return fans.reshape(corners.shape), count


def _normals(
    faces: tuple[FaceBlock, ...],
    fans: Integers,
    count: int,
    ends: Integers,
    chords: Floats,
    creases: Creases,
    corners: Integers,
) -> Floats:
    """The outward unit normal of each fan, by least squares."""
    facets = normalised(np.concatenate([block.centre_area_vectors for block in faces]))
    angled = np.concatenate(
        [
            np.pad(block.node_normals()[:, :k], ((0, 0), (0, 4 - k), (0, 0)))
            for block in faces
            for k in [block.element.corners]
        ]
    )
    guesses = normalised(sum_at(fans, angled, count))
    is_level = _on_flats(fans, count, facets, guesses, np.linalg.norm(angled, axis=2), faces)
    on_flat = np.bincount(fans[is_level].ravel(), minlength=count) > 0
    guesses[on_flat] = normalised(sum_at(fans[is_level], angled[is_level], count))[on_flat]

    rows = np.flatnonzero(creases.is_smooth & creases.is_mirrored)
    mirrored = _places(corners, creases.rims.faces[creases.one[rows]], creases.nodes[rows, :2])
    planes = np.repeat(creases.rims.normal[creases.other[rows]], 2, axis=0)

    def projections(owners: Integers, directions: Floats) -> csr_array:
        columns = 3 * owners[:, None] + np.arange(3)
        starts = 3 * np.arange(len(owners) + 1)
        return csr_array((directions.ravel(), columns.ravel(), starts), (len(owners), 3 * count))

    weights = np.repeat(np.where(on_flat, _CERTAIN, _GUESSED), 3)
    equations = vstack(
        [
            sum(projections(fans.ravel()[end], chords) for end in ends.T),
            _CERTAIN * projections(fans.ravel()[mirrored.ravel()], planes),
        ]
    )
    lengths = _CERTAIN * projections(np.arange(count), guesses)
    matrix = equations.T @ equations + lengths.T @ lengths + eye_array(3 * count) * weights**2
    changes = spsolve(matrix.tocsc(), -equations.T @ (equations @ guesses.ravel()))
    return normalised(guesses + changes.reshape(-1, 3))


def _on_flats(
    fans: Integers,
    count: int,
    facets: Floats,
    guesses: Floats,
    angles: Floats,
    faces: tuple[FaceBlock, ...],
) -> Flags:
    """The faces with a corner that lies within a plane, not merely within one strip of facets."""
    is_tilted = dots(guesses[fans], facets[:, None]) < _COPLANAR
    is_level = np.bincount(fans.ravel(), is_tilted.ravel(), count) == 0
    # A line's end spans half a turn; within a face's own edge a corner does.
    least = 1.9 * np.pi if faces[0].element.dimension == 1 else 0.99 * np.pi
    return (is_level & (np.bincount(fans.ravel(), angles.ravel(), count) > least))[fans].any(axis=1)
