"""Every re-entrant edge, and the stress that a coarse mesh hides there.

Near a sharp corner stress goes as r^(λ - 1) (Williams, J. Appl. Mech. 19, 1952). A mesh gives the
mean over a region as large as its elements fairly well, and that law carries it down to L. In
bending that mean cancels, so the law is applied to the stress at the corner as well.
"""

from dataclasses import dataclass, fields

import numpy as np

from fepost.evaluators.averaging.area import AREA_RADIUS
from fepost.evaluators.averaging.point import POINT_DISTANCE
from fepost.evaluators.averaging.volume import VOLUME_RADIUS
from fepost.evaluators.williams import eigenvalues
from fepost.field.arrays import Flags, Floats, Integers, dots, normalised, sum_at
from fepost.field.body import Body
from fepost.field.hooke import ENGINEERING
from fepost.field.shapes import IS_LINEAR
from fepost.field.tensors import normal_stress
from fepost.hotspots.survey import Survey
from fepost.regions.nodal_maxima import SAME_NOTCH
from fepost.regions.sharp_edges import corner_nodes

_RESOLVED = 0.5  # the size of elements, over L, up to which they hide nothing
_BLIND = 3.5  # and that from which they read the stress of a depth in proportion to their size
_MOST_HIDDEN = 3.0  # times what Williams' law makes of the stress as meshed
# At a right-angled corner: sizes of quadratic elements over L, and their errors. Those of about L
# read too high.
_SIZES = (0.0, 0.3, 0.5, 1.0, 1.5)
_ERRORS = (0.0, 0.02, 0.07, 0.3, 0.42)
_RIGHT_ANGLE_ORDER = 0.456
_LINEAR_SIZE = 2.2  # a linear element counts as a quadratic one so many times its size
_LEAST_ORDER = 0.25  # for the error of a slight kink, whose elements also miss a smooth rise
_THINNEST_WALL = 4.0  # elements count as up to so many times as long as it is thick
_VERTEX_ORDER = 0.12  # by which a vertex may be more singular than the edges that meet in it
_VERTEX_TURN = np.radians(45.0)  # twelve facets to a circle turn by 30°


@dataclass(frozen=True, eq=False)
class Edges:
    """One value for each rated node of a sharp corner."""

    rows: Integers  # of the survey
    sizes: Floats  # of its elements, square to the edge [mm]
    orders: Floats  # of the singularity, 1 - λ
    gains: Floats  # the likely effective stress over that as meshed
    estimated_severity: Floats  # the likely severity
    severity_by_mean: Floats  # the same by the mean alone, which the sizes of cells sway less
    errors: Floats  # of the stress as meshed, and of `estimated_severity`; as shares
    lengthwise: Floats  # the share of the stress that runs along the edge, and is not singular
    is_vertex: Flags  # the edge ends there, or turns a corner
    links: Integers  # (links, 2): the places of nodes that follow each other
    chains: Integers  # equal for nodes that unbroken edges join
    notches: Integers  # equal along a stretch of edge with one crest; its place in these arrays

    @classmethod
    def none(cls) -> "Edges":
        arrays = {each.name: np.empty(0, int) for each in fields(cls)}
        return cls(**arrays | {"is_vertex": np.empty(0, bool), "links": np.empty((0, 2), int)})

    def smoothed(self, values: Floats) -> Floats:
        """Means over a few nodes of each edge."""
        return _smoothed(values, self.links, 3)


def screen_edges(survey: Survey, has_layers: Flags | None = None) -> Edges:
    """`has_layers` flags the rows at which a patch has made the cells thin."""
    field = survey.field
    length = survey.length
    body = field.body
    is_rated = np.zeros(len(survey.selected), bool)
    is_rated[survey.nodes] = True
    if not (is_rated & body.surface.is_sharp).any():
        return Edges.none()
    corners = corner_nodes(field, is_rated, length)
    rows = survey.rows_of(corners.nodes)
    links = _links(body.surface.corners.nodes, corners.nodes)
    sizes = _smoothed(corners.element_sizes, links, 4)
    angles, kinds = np.unique(corners.opening_angles.round(), return_inverse=True)
    orders = np.array([1.0 - eigenvalues(float(angle))[0] for angle in angles])[kinds]

    is_linear = IS_LINEAR[body.mesh.kinds[body.home_cells[corners.nodes]]]
    shares = sizes / survey.resolved_length
    as_quadratic = shares * np.where(is_linear, _LINEAR_SIZE, 1.0)

    gains = np.ones((2, len(rows)))  # by the mean, and by the stress at the corner if that is more
    is_coarse = (sizes > _RESOLVED * survey.resolved_length) & survey.is_averaged
    if has_layers is not None:
        is_coarse &= ~has_layers[rows]
    if is_coarse.any():
        shape, least = ("ball", VOLUME_RADIUS) if body.model == "3d" else ("disc", AREA_RADIUS)
        radii = np.maximum(sizes, least * length)
        likely = np.full(len(rows), np.nan)
        paths = corners.paths.subset(is_coarse)
        likely[is_coarse] = paths.mean(shape, radii[is_coarse], survey.measure)[0]  # type: ignore[arg-type]
        scales = (radii / (least * length)) ** orders
        likely = _smoothed(likely * scales, links, 2)
        meshed = _meshed_stress(survey, rows)
        at_corner = _smoothed(np.where(is_coarse, meshed, np.nan), links, 4)
        at_corner *= (as_quadratic / _BLIND) ** orders * (as_quadratic > _BLIND)
        both = np.stack([likely, np.fmax(likely, at_corner)])
        is_known = (meshed > 0.0) & (both > 0.0)
        gains[is_known] = np.minimum(both / (meshed + 1e-100), _MOST_HIDDEN * scales)[is_known]
    severity_by_mean, estimated_severity = survey.severity[rows] * gains
    errors = np.interp(as_quadratic, _SIZES, _ERRORS)
    errors *= np.maximum(orders, _LEAST_ORDER) / _RIGHT_ANGLE_ORDER
    # Elements that are longer than the wall is thick miss its bending.
    walls = corners.paths.reach(sizes) + 1e-3 * sizes
    errors = (1.0 + errors) * np.minimum(sizes / walls, _THINNEST_WALL) ** (1.0 + is_linear) - 1.0
    errors = np.maximum(errors, 0.0)
    is_vertex = vertices_of(body)[corners.nodes]
    errors = (1.0 + errors) * np.maximum(shares * is_vertex, 1.0) ** _VERTEX_ORDER - 1.0
    tangents = np.cross(corners.paths.directions, corners.paths.normals)
    tensors = np.nan_to_num(field.stress[corners.nodes])
    along = normal_stress(tensors, tangents) ** 2 / (tensors**2 @ ENGINEERING + 1e-300)
    lengthwise = _smoothed(along, links, 2)
    notches = _notches(estimated_severity, links)
    return Edges(
        rows,
        sizes,
        orders,
        gains[1],
        estimated_severity,
        severity_by_mean,
        errors,
        lengthwise,
        is_vertex,
        links,
        corners.edges,
        notches,
    )


def vertices_of(body: Body) -> Flags:
    """The nodes of a solid at which sharp edges end, meet or turn; but not into a mirror image."""
    count = len(body.points)
    if body.model != "3d":
        return np.zeros(count, bool)
    ends = body.surface.corners.nodes[:, :2]
    ways = normalised(body.points[ends[:, ::-1]] - body.points[ends])
    sums = sum_at(ends, ways, count)
    for plane in body.symmetry:
        is_on = body.surface.on_mirror & (np.abs(plane.heights(body.points)) < 1e-5 * body.size)
        across = np.outer(sums[is_on] @ plane.normal, plane.normal)
        sums[is_on] = np.where(dots(across, across)[:, None] > 0.01, 2.0, 1.0) * (
            sums[is_on] - across
        )
    is_turning = dots(sums, sums) > (2.0 * np.sin(0.5 * _VERTEX_TURN)) ** 2
    return is_turning | (np.bincount(ends.ravel(), minlength=count) > 2)


def _meshed_stress(survey: Survey, rows: Integers) -> Floats:
    if survey.point_stress is not None:
        return survey.point_stress[rows]
    measure = "mises" if survey.measure == "mises" else "opening"
    return survey.paths.subset(rows).stress([POINT_DISTANCE * survey.length], measure)[:, 0]  # type: ignore[arg-type]


def _links(edges: Integers, nodes: Integers) -> Integers:
    """(links, 2) places in the rising `nodes` that follow each other on `edges` (ends, middle)."""
    is_quadratic = edges[:, 2] != edges[:, 0]
    pairs = np.vstack([edges[is_quadratic][:, [0, 2]], edges[:, [2, 1]]])
    pairs = pairs[np.isin(pairs, nodes).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
    return np.searchsorted(nodes, pairs)


def _smoothed(values: Floats, links: Integers, passes: int) -> Floats:
    """Means over each node and those next to it. NaN stays, and does not spread."""
    own = np.arange(len(values))
    is_known = ~np.isnan(values)
    links = links[is_known[links].all(axis=1)]
    targets = np.append(links.T, own)
    sources = np.append(links.T[::-1], own)
    for _ in range(passes):
        values = np.bincount(targets, values[sources]) / np.bincount(targets)
    return values


def _notches(estimated_severity: Floats, links: Integers) -> Integers:
    """For each node the highest of its notch. Two crests are one unless a deep pass parts them."""
    tops = list(range(len(estimated_severity)))
    heights = estimated_severity.tolist()

    def top_of(node: int) -> int:
        while tops[node] != node:
            tops[node] = tops[tops[node]]
            node = tops[node]
        return node

    passes = estimated_severity[links].min(axis=1)
    order = np.argsort(-passes, kind="stable")
    for (one, other), level in zip(links[order].tolist(), passes[order].tolist(), strict=True):
        low, high = sorted((top_of(one), top_of(other)), key=lambda node: (heights[node], -node))
        if level >= SAME_NOTCH * heights[low]:
            tops[low] = high
    return np.array([top_of(node) for node in range(len(tops))], int)
