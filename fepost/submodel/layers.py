"""Thin layers of cells about a sharp edge of a solid, as long as the cells that they are cut from.

Stress changes fast across such an edge and slowly along it. So the layers resolve a whole edge
with about as many cells as an evenly graded mesh needs for one place on it. Each layer is
twice as thick as the one within it.
Source: geometric meshes, Babuška and Guo, Comput. Methods Appl. Mech. Eng. 133, 1996.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, dots, normalised
from fepost.field.creases import edge_keys
from fepost.field.polylines import STEPS, nearest_curves
from fepost.submodel.bisection import Placer, Simplices, split_edges
from fepost_readers.elements import ELEMENTS

_SPOT_HALVINGS = 3  # of the innermost layer
_SPOT_REACH = 2.0  # in lengths of an edge: from there on it is not halved
_ROUGH_CORE = 0.1  # of its length: the innermost layer about an edge that is not read
# Of a cell, as seen from the edge.
_WIDEST_ANGLE = np.radians(65.0)
_WIDEST_AT_SPOT = np.radians(43.0)
_ROUNDING_PASSES = 3
_NEAR = 0.8  # of an edge's distance: a shorter one spans a wide angle only between two sharp edges
_BRICK_SIDES = np.array(ELEMENTS["hexahedron"].sides)
# The four edges of a tetrahedron that a layer crosses, if one, two or three of its corners lie
# nearer to the sharp edge. Corners are counted from the nearest.
_CROSSED = np.array(
    [
        [[0, 1], [0, 2], [0, 3], [0, 3]],
        [[0, 2], [0, 3], [1, 3], [1, 2]],
        [[0, 3], [1, 3], [2, 3], [2, 3]],
    ]
)


def with_layers(
    simplices: Simplices,
    place: Placer,
    edges: Integers,
    is_read: Flags,
    core: float,
    spots: Floats,
) -> Simplices:
    """About some sharp `edges` (n, 2).

    Where stress `is_read`, the innermost layer is `core` [mm] thick; at the `spots` (n, 3) it is
    thinner, and the layers are rounder. The other edges get a few, so as not to be stiff.
    The `sharp_edges` of the result are not kept up: it is solved, and never refined further.
    """
    curves = _curves(simplices, place, edges)
    lengths = np.linalg.norm(curves[:, -1] - curves[:, 0], axis=1)
    apart = np.linalg.norm(curves[:, :, None] - spots, axis=3).min(axis=(1, 2), initial=np.inf)
    halvings = np.maximum(np.rint(_SPOT_HALVINGS * (1.0 - apart / (_SPOT_REACH * lengths))), 0.0)
    doublings = np.maximum(np.rint(np.log2(_ROUGH_CORE * lengths / core)), 0.0)
    cores = core * 2.0 ** np.where(is_read, -halvings, doublings)
    widest = np.where(is_read, np.where(halvings > 0.0, _WIDEST_AT_SPOT, _WIDEST_ANGLE), np.pi)

    def measured(points: Floats) -> tuple[Floats, Floats, Floats]:
        offsets, nearest = nearest_curves(curves, points)
        return offsets, cores[nearest], widest[nearest]

    for _ in range(_ROUNDING_PASSES):
        simplices = split_edges(simplices, place, _wide_edges(simplices, place, measured))
    offsets, own_cores, _ = measured(simplices.points)
    distances = np.linalg.norm(offsets, axis=1)
    levels = np.rint(np.log2(np.maximum(2.0 * distances, own_cores) / cores.min())).astype(np.int64)
    is_within = distances * np.sqrt(2.0) < own_cores
    return _sliced(simplices, place, levels, np.where(is_within, 0.0, 2.0**levels))


def _curves(simplices: Simplices, place: Placer, edges: Integers) -> Floats:
    """(edges, places, 3) [mm] along each."""
    own = simplices.element.edges
    keys = edge_keys(simplices.corners[:, own]).ravel()
    known, firsts = np.unique(keys, return_index=True)
    rows, sides = np.divmod(firsts[np.searchsorted(known, edge_keys(edges))], len(own))
    first, last = simplices.naturals[rows, own[sides].T, None]
    naturals = first + STEPS[:, None] * (last - first)
    cells = simplices.cells[rows].repeat(len(STEPS))
    return place(cells, naturals.reshape(-1, 3)).reshape(naturals.shape)


def _wide_edges(
    simplices: Simplices, place: Placer, measured: Callable[[Floats], tuple[Floats, Floats, Floats]]
) -> Integers:
    """The keys of the edges that span too wide an angle about the sharp edge, or that leave it
    and come back."""
    own = simplices.element.edges
    offsets, cores, widest = measured(simplices.points)
    distances = np.linalg.norm(offsets, axis=1)
    keys, firsts = np.unique(edge_keys(simplices.corners[:, own]), return_index=True)
    rows, sides = np.divmod(firsts, len(own))
    ends = simplices.corners[rows, own[sides].T]
    is_within = (distances < cores)[ends]
    lengths = np.linalg.norm(np.diff(simplices.points[ends], axis=0)[0], axis=1)
    is_wide = dots(*normalised(offsets)[ends]) < np.cos(widest[ends].min(axis=0))
    is_wide &= ~is_within.any(axis=0) & (lengths > _NEAR * distances[ends].min(axis=0))
    chords = np.flatnonzero(is_within.all(axis=0))
    middles = simplices.naturals[rows[chords], own[sides[chords]].T].mean(axis=0)
    offsets, cores, _ = measured(place(simplices.cells[rows[chords]], middles))
    is_wide[chords] = np.linalg.norm(offsets, axis=1) > cores
    return keys[is_wide]


def _sliced(simplices: Simplices, place: Placer, levels: Integers, radii: Floats) -> Simplices:
    """Cut the simplices at each whole level that lies between those of their corners.

    Level n has the radius 2^n. `radii` are those of the points, and 0 within the innermost layer.
    """
    sizes = simplices.longest_edges
    is_cut = np.ptp(levels[simplices.corners], axis=1) > 1
    order = np.argsort(levels[simplices.corners], axis=1, kind="stable")
    rising = np.take_along_axis(levels[simplices.corners], order, axis=1)
    inner = np.arange(levels.max())
    is_within = (rising[:, :1] <= inner) & (inner < rising[:, 3:]) & is_cut[:, None]
    rows, inner = np.nonzero(is_within)  # of each slice

    crossed = _CROSSED[(rising[rows, 1:3] <= inner[:, None]).sum(axis=1)]
    near, far = order[rows[:, None], np.tile(crossed, (1, 2, 1)).transpose(2, 0, 1)]  # (slices, 8)
    starts, ends = (simplices.corners[rows[:, None], each] for each in (near, far))
    at = inner[:, None] + np.arange(8) // 4
    shares = (at - levels[starts]) / (levels[ends] - levels[starts])
    is_new = (shares > 0.0) & (shares < 1.0)
    is_radial = is_new & (radii[ends] > 0.0)
    shares[is_radial] = (2.0**at - radii[starts])[is_radial] / (radii[ends] - radii[starts])[
        is_radial
    ]
    first, last = (simplices.naturals[rows[:, None], each] for each in (near, far))
    naturals = first + shares[..., None] * (last - first)

    bricks = np.where(at < levels[ends], starts, ends).astype(np.int64)
    keys = (at * len(levels) + starts) * len(levels) + ends
    _, firsts, numbers = np.unique(keys[is_new], return_index=True, return_inverse=True)
    bricks[is_new] = len(simplices.points) + numbers
    cells = simplices.cells[rows]
    points = place(cells[np.nonzero(is_new)[0][firsts]], naturals[is_new][firsts])

    owners, local = _tetrahedra(bricks)
    return replace(
        simplices,
        points=np.vstack([simplices.points, points]),
        corners=np.vstack([simplices.corners[~is_cut], bricks[owners[:, None], local]]),
        cells=np.append(simplices.cells[~is_cut], cells[owners]),
        naturals=np.vstack([simplices.naturals[~is_cut], naturals[owners[:, None], local]]),
        sizes=np.append(sizes[~is_cut], sizes[rows[owners]]),
    )


def _tetrahedra(bricks: Integers) -> tuple[Integers, Integers]:
    """Split bricks whose corners may coincide, as `split_cells` does: from the lowest corner.

    Returns the brick of each tetrahedron, and its corners' places in that.
    """
    faces = bricks[:, _BRICK_SIDES]
    owners, sides = np.nonzero(faces.min(axis=2) > bricks.min(axis=1, keepdims=True))
    first = faces[owners, sides].argmin(axis=1)[:, None, None]
    fans = _BRICK_SIDES[sides[:, None, None], (first + np.array([[0, 1, 2], [0, 2, 3]])) % 4]
    owners = owners.repeat(2)
    local = np.column_stack([bricks.argmin(axis=1)[owners], fans.reshape(-1, 3)])
    is_whole = np.diff(np.sort(bricks[owners[:, None], local], axis=1), axis=1).all(axis=1)
    return owners[is_whole], local[is_whole]
