"""The crack plane and the direction of the focus path at many nodes.

The plane is normal to the largest principal stress. Within it the path takes the direction in which
the opening stress has fallen most at L/2, among those that stay in the material.
Source: Bellett, PhD thesis, Trinity College Dublin, 2002, section 2.2.2.2.2.
"""

from typing import Any

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, crosses, dots, normalised, turned
from fepost.field.body import Body
from fepost.field.cell_maps import THINNESS
from fepost.field.field import Field
from fepost.field.mesh import SOLID, Mesh
from fepost.field.sampling import cells_near
from fepost.field.tensors import (
    first_principal_stress,
    mirrored,
    normal_stress,
    principal_directions,
    principal_stresses,
)
from fepost.regions.rays import PLACE_ACCURACY, PLACE_SLACK, Paths
from fepost.regions.steepest import ALL_ROUND, Probe, parabola_vertex, steepest_directions

_QUARTER_TURN = 4  # scan steps to each side, at a smooth surface
_AT_CORNER = 3  # a right angle could lead along a crack face
_CORNER_STEP = np.pi / 12
_CORNER_TURNS = 5  # steps to each side of the bisector
_PRESSED = 0.05  # of the third principal stress: a smaller first one has no direction to trust
_SHADOWED = 0.25  # of the stress at L/2: a node with less lies in the shadow of a notch
_BROAD_CREST = 0.02  # of the stress: the ripples of so level a crest are the mesh's
_IN_PLANE = 0.25  # the cosine to the crack normal, up to which "inward" is turned into the plane
_OUT_OF_PLANE = (
    0.9  # the part of the crack normal along an edge, or along z, from which it cuts across
)
_LEAST_WAY_IN = 0.1  # the squared part of "inward" that must lie in the crack plane


def aim_paths(field: Field, nodes: Integers, paths: Paths, *, steepest: bool) -> None:
    """Fill in the directions and normals of `paths`, and turn their home cells into anchors."""
    mesh = field.body.mesh
    surface = field.body.surface
    paths.cells[:] = _anchors(field, paths, surface.interior[nodes])
    probe = Probe(mesh, field.stress, paths)
    tensors = _mirror_means(mesh, paths, field.stress[nodes])
    first, _, third = principal_stresses(tensors).T
    normals = principal_directions(tensors)
    directions = surface.inward[nodes]
    is_open = first > np.maximum(0.0, -_PRESSED * third)
    is_sharp = surface.is_sharp[nodes]

    rows = np.flatnonzero(~is_sharp & (dots(directions, directions) > 0.5))
    beneath = probe.take(rows).tensors(directions[rows])
    is_open[rows] &= ~(first[rows] < _SHADOWED * first_principal_stress(beneath))
    beneath = np.where(np.isnan(beneath[:, :1]), tensors[rows], beneath)
    across = principal_directions(beneath, directions[rows])
    normals[rows] = np.where(is_open[rows, None], normals[rows], across)

    if len(rows := np.flatnonzero(is_sharp)):
        directions[rows], normals[rows], is_open[rows] = _planes_at_corners(
            probe.take(rows), field.body, nodes[rows], normals[rows], steepest
        )

    is_flat = (mesh.space != SOLID) & (np.abs(normals[:, 2]) < _OUT_OF_PLANE)
    ahead, has_no_way_in = _ahead(directions, normals, is_flat)
    spreads = np.where(has_no_way_in, ALL_ROUND, np.where(is_sharp, _AT_CORNER, _QUARTER_TURN))
    is_below = dots(directions, directions) < 0.5
    is_free = steepest & is_open
    is_turned = is_below | (is_free & (np.abs(dots(directions, normals)) < _IN_PLANE))
    directions[is_turned] = ahead[is_turned]
    if len(rows := np.flatnonzero(is_below | is_free)):
        columns: tuple[Any, ...] = directions, ahead, normals, first, spreads, is_flat
        directions[rows] = steepest_directions(probe.take(rows), *(c[rows] for c in columns))
    paths.directions[:] = directions
    paths.normals[:] = normals


def _anchors(field: Field, paths: Paths, interior: Floats) -> Integers:
    """The cell just beneath each node. At a crack tip, its other cells lie round a corner."""
    mesh = field.body.mesh
    depths = 0.05 * np.minimum(paths.lengths, 1.0 / mesh.maps[paths.cells, THINNESS])
    points = paths.origins + depths[:, None] * interior
    slacks = PLACE_SLACK * paths.lengths
    cells = cells_near(mesh, field.stress, points, paths.cells, slacks, PLACE_ACCURACY)
    return np.where(cells >= 0, cells, paths.cells)


def _mirror_means(mesh: Mesh, paths: Paths, tensors: Floats) -> Floats:
    """On a symmetry plane, the tensors that the whole model would have: no shear across it."""
    for plane in mesh.mirrors:
        heights = (dots(paths.origins, plane[:3]) - plane[3]) * mesh.maps[paths.cells, THINNESS]
        is_on = paths.on_mirror & (heights < 0.01)
        tensors[is_on] = 0.5 * (tensors[is_on] + mirrored(tensors[is_on], plane[:3]))
    return tensors


def _ahead(directions: Floats, normals: Floats, is_flat: Flags) -> tuple[Floats, Flags]:
    """The way in, within the crack plane. Below the surface or on a loaded face, any way in it."""
    ahead = directions - dots(directions, normals)[:, None] * normals
    has_none = dots(ahead, ahead) < _LEAST_WAY_IN
    is_upright = ~is_flat & (np.abs(normals[:, 2]) >= _OUT_OF_PLANE)
    axes = np.eye(3)[np.where(is_upright, 0, 2)]
    return normalised(np.where(has_none[:, None], crosses(normals, axes), ahead)), has_none


def _planes_at_corners(
    probe: Probe, body: Body, nodes: Integers, own_normals: Floats, steepest: bool
) -> tuple[Floats, Floats, Flags]:
    """Directions, normals, and whether the paths may turn in them, at singular corners.

    A node's own tensor is mesh noise, so the plane is the one of greatest tangential stress at
    L/2 (Erdogan and Sih, J. Basic Eng. 85, 1963). There the tangential stress is principal.
    A plane that cuts across the edge keeps the bisector: turned, that would run along the edge.
    """
    bisectors = body.surface.inward[nodes]
    interior = body.surface.interior[nodes]
    tensors = probe.tensors(bisectors)
    leaves = np.isnan(tensors[:, 0])  # through a side face
    bases = np.where(leaves[:, None], interior, bisectors)
    tensors[leaves] = probe.take(leaves).tensors(bases[leaves])
    is_known = ~np.isnan(tensors[:, 0])
    normals = np.where(is_known[:, None], principal_directions(tensors, bases), own_normals)
    if not steepest:
        return bases, normals, np.zeros(len(bases), bool)
    angles = _CORNER_STEP * np.arange(-_CORNER_TURNS, _CORNER_TURNS + 1, dtype=np.float64)
    ways = turned(bases[:, None], normals[:, None], angles)
    tangential = normal_stress(
        probe.tensors(ways), turned(normals[:, None], bases[:, None], -angles)
    )
    angles, is_open = _greatest_tangential(tangential)
    is_open &= is_known & (_along_edges(body, nodes, normals) < _OUT_OF_PLANE)
    angles[~is_open] = 0.0
    return turned(bases, normals, angles), turned(normals, bases, -angles), is_open


def _along_edges(body: Body, nodes: Integers, vectors: Floats) -> Floats:
    """The cosine between unit `vectors` and the sharp edges that meet at their `nodes`."""
    corners = body.surface.corners
    tangents = corners.tangent
    sharp, places = np.unique(corners.nodes, return_inverse=True)
    squares = np.zeros((len(sharp), 3, 3))
    np.add.at(squares, places.reshape(-1, 3), (tangents[:, :, None] * tangents[:, None])[:, None])
    own = squares[np.searchsorted(sharp, nodes)]
    along = np.einsum("ni,nij,nj->n", vectors, own, vectors) / np.trace(own, axis1=1, axis2=2)
    return np.sqrt(np.abs(along))


def _greatest_tangential(stress: Floats) -> tuple[Floats, Flags]:
    """The angles [rad] at which rows of `stress` peak, and whether that is in tension."""
    every = np.arange(len(stress))
    straight = stress[:, _CORNER_TURNS]
    best = np.full(len(stress), _CORNER_TURNS)
    for turn, values in enumerate(stress.T):
        highest = stress[every, best]
        best[values > highest + 1e-9 * np.abs(highest)] = turn
    highest = stress[every, best]
    is_open = highest > np.fmax(0.0, -straight)
    is_broad = (np.abs(best - _CORNER_TURNS) > 1) & (highest - straight < _BROAD_CREST * highest)
    best[is_broad] = _CORNER_TURNS
    padded = np.pad(-stress, ((0, 0), (1, 1)), constant_values=np.nan)
    shifts = parabola_vertex(*(padded[every, best + place] for place in range(3)))
    return (best - _CORNER_TURNS + shifts) * _CORNER_STEP, is_open
