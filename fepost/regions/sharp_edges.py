"""The nodes of sharp corners, each with its own axes, and the edges that they form."""

from dataclasses import dataclass

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, dots, normalised
from fepost.field.body import Body
from fepost.field.field import Field
from fepost.field.polylines import STEPS, nearest_curves
from fepost.field.sampling import sample_tensors
from fepost.field.tensors import as_matrices
from fepost.regions.focus import FocusPaths, focus_paths
from fepost_readers.elements import ELEMENTS

_ROUNDING = 1e-5  # of the difference of two coordinates with six digits, as a share of them
_FLANK_ELEMENTS = 4.0  # a flank is followed if so many fit within the control radius
_FLANK_SPREAD = np.radians(20.0)


@dataclass(frozen=True, eq=False)
class CornerNodes:
    """One row for each node. The axes ahead, across and tangent are right-handed."""

    paths: FocusPaths  # along the bisector, with `across` for normals
    opening_angles: Floats  # [degrees]
    element_sizes: Floats  # how far the elements at the node reach from the edge [mm]
    lengths: Floats  # of the edge, that the node stands for [mm]
    edges: Integers  # equal for nodes that one unbroken edge joins
    # (nodes, 2): a cell towards each flank. A walk from the bisector could take the wrong one.
    side_cells: Integers

    @property
    def nodes(self) -> Integers:
        return self.paths.nodes

    def subset(self, chosen: Flags | Integers) -> "CornerNodes":
        paths, *columns = vars(self).values()
        return CornerNodes(paths.subset(chosen), *(column[chosen] for column in columns))

    def rays(self, angles: Floats) -> FocusPaths:
        """From each node in turn, rays square to the edge at `angles` [rad] from the bisector."""
        rays = self.paths.subset(np.repeat(np.arange(len(self.paths)), len(angles)))
        turns = np.tile(angles, len(self.paths))[:, None]
        ahead = rays.directions.copy()
        across = rays.normals.copy()
        rays.directions[:] = np.cos(turns) * ahead + np.sin(turns) * across
        rays.normals[:] = np.cos(turns) * across - np.sin(turns) * ahead
        cells = self.side_cells[:, (angles > 0.0).astype(int)].ravel()
        is_aside = (np.abs(turns[:, 0]) > 0.25 * np.pi) & (cells >= 0)
        rays.arrays.cells[is_aside] = cells[is_aside]
        return rays

    def smoothed(self, values: Floats, weights: Floats, reach: float) -> Floats:
        """Each node's weighted mean of the known `values` within `reach` [mm] along its edge."""
        if self.paths.field.body.model != "3d" or len(values) < 2:
            return values

        from scipy.spatial import KDTree

        pairs = KDTree(self.paths.origins).query_pairs(reach, output_type="ndarray")
        pairs = pairs[self.edges[pairs[:, 0]] == self.edges[pairs[:, 1]]]
        own = np.arange(len(values))
        rows = np.append(pairs.T, own)
        others = np.append(pairs.T[::-1], own)
        shares = np.where(np.isnan(values), 0.0, weights * self.lengths)[others]
        totals = np.bincount(rows, shares * np.nan_to_num(values)[others])
        return np.where(np.isnan(values), np.nan, totals / (np.bincount(rows, shares) + 1e-300))


def corner_nodes(field: Field, selected: Flags, scale: float) -> CornerNodes:
    """The `selected` sharp nodes. Rays from them are located to a small share of `scale` [mm]."""
    body = field.body
    corners = field.body.surface.corners
    nodes, rows = np.unique(corners.nodes, return_inverse=True)
    rows = rows.reshape(-1, 3)

    def summed(values: Floats) -> Floats:
        sums = np.zeros((len(nodes), *values.shape[1:]))
        np.add.at(sums, rows, values[:, None])
        return sums

    tangents = np.linalg.eigh(summed(corners.tangent[:, :, None] * corners.tangent[:, None]))[1]
    tangents = tangents[..., -1]
    tangents *= np.sign(np.take_along_axis(tangents, np.abs(tangents).argmax(1)[:, None], 1))
    angles = summed(corners.opening_angle) / summed(np.ones(len(rows)))
    lengths = np.linalg.norm(np.diff(body.points[corners.nodes[:, :2]], axis=1)[:, 0], axis=1)

    paths = focus_paths(field, nodes, scale, "normal")
    paths.directions[:] = body.surface.inward[nodes]
    paths.normals[:] = normalised(np.cross(tangents, paths.directions))
    sizes = _element_sizes(body, nodes, np.cross(paths.directions, paths.normals))
    if body.model != "3d":
        _align_with_flanks(paths, angles, sizes, scale)
    aside = 0.2 * sizes[:, None, None] * paths.normals[:, None] * np.array([[-1.0], [1.0]])
    places = (paths.origins[:, None] + aside).reshape(-1, 3)
    side_cells = sample_tensors(body.mesh, field.stress, places)[1].reshape(-1, 2)
    edges = _components(rows, len(nodes))
    everything = CornerNodes(paths, np.degrees(angles), sizes, summed(lengths), edges, side_cells)
    return everything.subset(selected[nodes] & paths.normals.any(axis=1))


def nearest_edges(body: Body, points: Floats) -> tuple[Floats, Integers]:
    """How far [mm] each point lies from a sharp edge, and which of `surface.corners` that is."""
    nodes = body.surface.corners.nodes
    places = body.points[nodes]
    is_straight = nodes[:, 2] == nodes[:, 0]
    places[is_straight, 2] = places[is_straight, :2].mean(axis=1)
    steps = STEPS if body.model == "3d" else STEPS[:2]
    curves = ELEMENTS["line3"].shape(2.0 * steps[:, None] - 1.0) @ places
    offsets, nearest = nearest_curves(curves, points)
    return np.linalg.norm(offsets, axis=1), nearest


def polar_tensors(rays: FocusPaths, distances: Floats) -> Floats:
    """Tensors (rays, places, 6) along `CornerNodes.rays`, in the order rr, θθ, zz, rθ, θz, rz."""
    axes = np.stack([rays.directions, rays.normals, np.cross(rays.directions, rays.normals)], 1)
    turned = axes[:, None] @ as_matrices(rays.tensors(distances)) @ axes.swapaxes(1, 2)[:, None]
    return turned[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def _align_with_flanks(paths: FocusPaths, angles: Floats, sizes: Floats, scale: float) -> None:
    """Correct the axes and opening `angles` [rad] of a 2D model's finely meshed corners.

    Coordinates of six digits turn the edge of a tiny element by degrees, but not the whole flank.
    """
    body = paths.field.body
    skin = body.points[body.surface.nodes]
    for row in np.flatnonzero((_FLANK_ELEMENTS * sizes < scale) & (angles > np.radians(1.0))):
        origin = paths.origins[row]
        ahead = paths.directions[row]
        across = paths.normals[row]
        places = (skin - origin) @ (ahead + 1j * across)
        places = places[(np.abs(places) > 0.0) & (np.abs(places) <= scale)]
        span = np.pi - angles[row] / 2.0
        rounding = _ROUNDING * np.abs(origin).max()
        one, other = (
            _flank_angle(side[np.angle(side) > span - _FLANK_SPREAD], sizes[row], rounding)
            for side in (places, places.conj())
        )
        if body.surface.on_mirror[paths.nodes[row]]:
            one = other = np.fmax(one, other)
        if not np.isnan(one + other):
            angles[row] = 2.0 * np.pi - one - other
            turn = np.exp(0.5j * (one - other))
            turned = (ahead + 1j * across) / turn
            paths.directions[row] = turned.real
            paths.normals[row] = turned.imag


def _flank_angle(places: np.ndarray, size: float, rounding: float) -> float:
    """Of the longest straight run of complex `places` from the origin; NaN if that is short."""
    lengths = np.abs(places)
    offsets = np.abs(np.outer(lengths / places, places).imag)  # of each place from each line
    is_straight = ((offsets <= rounding) | (lengths > lengths[:, None])).all(axis=1)
    ends = places[is_straight & (lengths > 0.5 * _FLANK_ELEMENTS * size)]
    return float(np.angle(ends[np.abs(ends).argmax()])) if len(ends) else np.nan


def _element_sizes(body: Body, nodes: Integers, tangents: Floats) -> Floats:
    rank = np.full(len(body.points), -1)
    rank[nodes] = np.arange(len(nodes))
    cells = body.mesh.nodes[body.cells_touching(rank >= 0)]
    holders, places = np.nonzero(rank[cells] >= 0)
    rows = rank[cells[holders, places]]
    origins = body.points[nodes[rows]]
    firsts = np.flatnonzero(np.diff(holders, prepend=-1))
    reach = np.zeros(len(cells))
    for column in cells.T:
        offsets = body.points[column[holders]] - origins
        squares = dots(offsets, offsets) - dots(offsets, tangents[rows]) ** 2
        # The edge may be curved, so the nearest of its tangents in the cell counts.
        reach = np.maximum(reach, np.minimum.reduceat(squares, firsts))
    totals = np.bincount(rows, np.sqrt(reach)[holders], len(nodes))
    return totals / np.bincount(rows, None, len(nodes))


def _components(rows: Integers, count: int) -> Integers:
    """For each of `count` nodes, the lowest that a chain of `rows` joins it to."""
    labels = np.arange(count)
    while (labels[rows] != labels[rows[:, :1]]).any():
        np.minimum.at(labels, labels[rows], labels[rows].min(axis=1, keepdims=True))
        while (labels[labels] != labels).any():
            labels = labels[labels]
    return labels
