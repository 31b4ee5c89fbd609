"""The places of a solved patch that can be its worst, and how the mesh is made at each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic

import numpy as np

from fepost.evaluators.averaging.point import POINT_DISTANCE
from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.cell_maps import THINNESS
from fepost.field.hooke import UNIT
from fepost.field.strain import nodal_mean
from fepost.hotspots.candidates import estimates_of
from fepost.hotspots.screening import Edges, screen_edges
from fepost.hotspots.site import S
from fepost.regions.sharp_edges import nearest_edges
from fepost.submodel.patch import Patch
from fepost.submodel.solution import Solution
from fepost.submodel.submodel import Refinements

_THIN = 0.18  # in L: cells no thicker show the stress at L/2, and its fall from the root
_GRADED = 1.2  # in sizes of the cells at a spot: how far those reach
_BY_VERTEX = 0.4  # in lengths of the cells along the edge: the vertex is the nearest node


@dataclass(frozen=True, eq=False)
class Places(Generic[S]):
    """Arrays run over the places: those `rows` of the patch's survey that can be a hot spot."""

    whole: S  # the survey of the body
    mesh: Refinements
    solution: Solution
    patch: Patch
    is_open: Flags  # the nodes of the cutout between which places are looked for
    has_rival: bool  # as `estimates_of` takes it

    @cached_property
    def survey(self) -> S:
        return self.whole.on(self.patch, self.patch.flags_of(self.is_open))

    @cached_property
    def edges(self) -> Edges:
        return screen_edges(self.survey, self._layers[0])

    @cached_property
    def rows(self) -> Integers:
        return np.flatnonzero(self._estimates > 0.0)

    @property
    def readings(self) -> Floats:
        """The likely severity, by each place's own path."""
        return self._estimates[self.rows]

    @property
    def is_solid(self) -> bool:
        return self.patch.body.model == "3d"

    @cached_property
    def nodes(self) -> Integers:
        return self.survey.nodes[self.rows]

    @cached_property
    def places(self) -> Floats:
        return self.patch.body.points[self.nodes]

    @cached_property
    def in_cutout(self) -> Integers:
        """The nearest node of the cutout."""
        return self.patch.fine.nearest[self.nodes]

    @property
    def in_body(self) -> Integers:
        return self.patch.fine.cutout.nodes[self.in_cutout]

    @cached_property
    def sizes(self) -> Floats:
        """The usual longest edge of the cells [mm]; on a sharp edge, their length along that."""
        return self._sizes[self.nodes]

    @property
    def has_thin_cells(self) -> Flags:
        return self._is_thin[self.nodes]

    @cached_property
    def is_sharp(self) -> Flags:
        return self.patch.body.surface.is_sharp[self.nodes]

    @cached_property
    def nearest_edges(self) -> Integers:
        """(places, 3): the nodes of the patch on the nearest sharp edge, if it has any."""
        edges = self.patch.body.surface.corners.nodes
        return edges[self._beside[1][self.rows]] if len(edges) else np.tile(self.nodes, (3, 1)).T

    @cached_property
    def is_at_edge(self) -> Flags:
        """Whether it lies within a cell of a sharp edge, or within L."""
        return self._beside[0][self.rows] < np.maximum(self.sizes, self.survey.length)

    @cached_property
    def in_layers(self) -> Flags:
        return self.is_at_edge & self._layers[1][self.rows]

    @cached_property
    def is_unresolved(self) -> Flags:
        """Whether it lies at a sharp edge whose cells are too large to show the stress at L/2."""
        is_touching = self._beside[0][self.rows] < self.sizes
        return is_touching & ~self.in_layers & ~self._is_thin[self.nearest_edges].all(axis=1)

    @cached_property
    def is_vertex(self) -> Flags:
        """At an acute one no path stays in the body. The nearest place on an edge stands for it."""
        flags = np.zeros(len(self.rows), bool)
        if len(sharp := np.flatnonzero(self.is_sharp)):
            distances = self._to_vertices[sharp]
            nearest = sharp[distances.argmin(axis=0)]
            flags[nearest[distances.min(axis=0) < self.sizes[nearest]]] = True
        return flags

    @cached_property
    def is_coarse_vertex(self) -> Flags:
        return self.is_vertex & (self.sizes > 0.5 * self.survey.length)

    @cached_property
    def from_vertex(self) -> Floats:
        """How far [mm] it lies from the nearest vertex."""
        return self._to_vertices.min(axis=1, initial=np.inf)

    @cached_property
    def _to_vertices(self) -> Floats:
        vertices = self.survey.paths.origins[self.edges.rows[self.edges.is_vertex]]
        return np.linalg.norm(self.places[:, None] - vertices, axis=2)

    @property
    def is_by_vertex(self) -> Flags:
        reach = np.maximum(_BY_VERTEX * self.sizes, 2.0 * self.survey.length)
        return (self.from_vertex < reach) | self.is_vertex

    @cached_property
    def is_at_spots(self) -> Flags:
        """(places, spots): whether it lies where the mesh was graded towards each."""
        distances = np.linalg.norm(self.places[:, None] - self.mesh.spots, axis=2)
        return np.asarray(distances <= _GRADED * self.mesh.spot_sizes)

    @cached_property
    def is_graded(self) -> Flags:
        return np.asarray(self.is_at_spots.any(axis=1))

    def along_paths(self, stress: Floats) -> Floats:
        """A nodal `stress` of the solution's kind, as a share of the stress where it is read."""
        survey = self.survey
        paths = survey.paths.subset(self.rows)
        depth = POINT_DISTANCE * survey.length * survey.is_averaged

        def read(values: Floats) -> Floats:
            """As a pressure, which a mirror leaves as it is."""
            field = replace(survey.field, stress=np.outer(values, UNIT), parent=None)
            found = paths.through(field).tensors([depth])[:, 0, 0]
            return np.abs(np.where(np.isnan(found), values[self.nodes], found))

        return read(stress) / (read(self.solution.stress_sizes) + 1e-300)

    def of_edges(self, values: np.ndarray) -> np.ndarray:
        """From the rows of `edges` to the places; zero off the sharp edges."""
        found = np.zeros(len(self.survey.nodes), values.dtype)
        found[self.edges.rows] = values
        return found[self.rows]

    def smoothed_along_edges(self, values: Floats, weights: Floats) -> Floats:
        """Weighted means over a few places of each sharp edge."""
        sums = np.zeros((2, len(self.survey.nodes)))
        sums[:, self.rows] = weights * values, weights
        weighted, total = (self.edges.smoothed(each[self.edges.rows]) for each in sums)
        return self.of_edges(weighted / (total + 1e-300))

    @cached_property
    def has_depth(self) -> Flags:
        """For the survey's rows: whether the path reaches the depth at which it is read."""
        depth = POINT_DISTANCE * self.survey.length * self.survey.is_averaged
        return np.asarray(self.survey.paths.reach(depth) >= 0.999 * depth)

    @cached_property
    def _estimates(self) -> Floats:
        """For the survey's rows."""
        survey = self.survey
        distances = self._beside[0]
        estimates = estimates_of(survey, self.edges, distances, has_rival=self.has_rival)
        # Where a path leaves the body at once, the peak stands in, and that may have no limit.
        has_depth = self.has_depth
        if has_depth[self.edges.rows].any():
            estimates[~has_depth & (distances < survey.length)] = 0.0
        estimates[~has_depth & (distances >= survey.length)] = 0.0
        # A path that runs towards a sharp edge reads the edge's own field, and too near to it.
        rows = np.flatnonzero((distances < survey.length) & (estimates > 0.0))
        rows = np.setdiff1d(rows, self.edges.rows)
        depth = POINT_DISTANCE * survey.length * survey.is_averaged
        ends = survey.paths.origins[rows] + depth * survey.paths.directions[rows]
        estimates[rows[nearest_edges(self.patch.body, ends)[0] < depth]] = 0.0
        # Earlier rounds have ruled out the edges whose layers are rough again.
        is_layered, is_read = self._layers
        reach = np.maximum(self._sizes[survey.nodes], 2.0 * survey.length)
        estimates[is_layered & ~is_read & (distances < reach)] = 0.0
        return estimates

    @cached_property
    def _beside(self) -> tuple[Floats, Integers]:
        return nearest_edges(self.patch.body, self.survey.paths.origins)

    @cached_property
    def _layers(self) -> tuple[Flags, Flags]:
        """For the survey's rows: whether the nearest sharp edge has layers, and ones to be read."""
        body = self.patch.body
        edges = body.surface.corners.nodes
        if not self.mesh.layered.any() or not len(edges):
            return (np.zeros(len(self.survey.nodes), bool),) * 2
        is_layered = np.asarray(self.mesh.layered[self.patch.fine.nearest[edges]].any(axis=1))
        is_read = is_layered & self.mesh.is_watched(body.points[edges])
        on_rough = np.zeros(len(body.points), bool)
        on_rough[edges[is_layered & ~is_read]] = True
        nearest = self._beside[1]
        return is_layered[nearest], is_read[nearest] & ~on_rough[self.survey.nodes]

    @cached_property
    def _sizes(self) -> Floats:
        """At the nodes of the patch, as is `_is_thin`."""
        body = self.patch.body
        sizes = self._at_nodes(self.patch.fine.cell_sizes)
        if self.is_solid:
            edges = body.surface.corners.nodes
            lengths = np.linalg.norm(body.points[edges[:, 0]] - body.points[edges[:, 1]], axis=1)
            sizes[edges] = 0.0
            np.maximum.at(sizes, edges, lengths[:, None])
        return sizes

    @cached_property
    def _is_thin(self) -> Flags:
        heights = self._at_nodes(1.0 / self.patch.body.mesh.maps[:, THINNESS])
        return heights < _THIN * self.survey.length

    def _at_nodes(self, of_cells: Floats) -> Floats:
        nodes = self.patch.body.mesh.nodes
        values = np.broadcast_to(of_cells[:, None, None], (*nodes.shape, 1))
        return nodal_mean(nodes, values, len(self.patch.body.points))[:, 0]
