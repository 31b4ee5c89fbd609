"""One solution of a patch, searched as the body was: every place in it gets a bound."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic

import numpy as np

from fepost.evaluators.averaging.point import POINT_DISTANCE
from fepost.field.arrays import Flags, Floats, Integers, dots
from fepost.field.cell_maps import THINNESS
from fepost.hotspots.candidates import (
    Candidates,
    NotchNumbers,
    estimates_of,
    with_closer_look,
)
from fepost.hotspots.likeness import Likeness
from fepost.hotspots.screening import Edges, screen_edges
from fepost.hotspots.site import S
from fepost.regions.sharp_edges import nearest_edges
from fepost.submodel.patch import Patch
from fepost.submodel.solution import Solution
from fepost.submodel.submodel import Refinements

# The error of the mean stress at a node, over the jump of its cells' own stress from that mean.
# In a plane, to refine costs so little that the worst ratio is taken, and not the usual bound.
_PER_JUMP = {True: 1.3, False: 2.0}  # by whether the body is solid
_PER_JUMP_IN_LAYERS = 0.6  # those are mostly radial, and cancel
_RESOLVED = 0.18  # in L: cells no thicker show the stress at L/2, and its fall from the root
_ASYMPTOTIC = 0.15
_AT_VERTEX = 0.03  # more within L of one, where the stress rises up to the last node
_UNGRADED = 0.03  # more on an edge without a spot, whose thinner layers a closer look needs
_MOST_RISE = 0.3  # that shorter cells may add, if it stands as much above the nodes beside it
_ALONG = 0.4  # the cosine between a path and the bisector of its edge
_GRAZING = 0.6  # of the stress beneath a vertex: with less, its path runs along a face
_LEAST_SCATTER = 0.005
MOST_ON_EDGES = 120  # nodes of a solid's sharp edges that one round resolves
_SURE = 0.04  # with a smaller error a place speaks for itself, and for those like it
_GRADED = 1.2  # in sizes of the cells at a spot: how far they reach
_FAVOUR = 1.04  # a place that the mesh was graded to yields only to one that reads so much higher


@dataclass(frozen=True, eq=False)
class Round(Generic[S]):
    """Arrays run over the `candidates`."""

    whole: S  # the survey of the body
    numbers: NotchNumbers
    mesh: Refinements
    solution: Solution
    patch: Patch
    is_open: Flags  # the nodes of the cutout between which places are looked for
    before: "Round[S] | None" = None

    @property
    def first(self) -> "Round[S] | None":
        """The unrefined round, if this is a later one."""
        return self.before and (self.before.first or self.before)

    @cached_property
    def survey(self) -> S:
        return self.whole.on(self.patch, self.patch.flags_of(self.is_open))

    @property
    def candidates(self) -> Candidates:
        return self._looked_at[0]

    @property
    def best(self) -> Integers:
        """The place that stands for each notch; the worst first."""
        return self._looked_at[1]

    @property
    def leader(self) -> int:
        return int(self.best[0])

    @cached_property
    def _looked_at(self) -> tuple[Candidates, Integers]:
        rows = self._rows
        length = self.survey.length
        estimates = self._with_vertices_probed(self._estimates[rows])
        is_probed = estimates != self._estimates[rows]
        per_jump = np.where(self.in_layers, _PER_JUMP_IN_LAYERS, _PER_JUMP[self.is_solid])
        errors = per_jump * self.along_paths(self.solution.jumps)
        errors = np.maximum(errors, self.is_unresolved * self._of_edges(self._edges.errors))

        # From one long cell to the next the stress scatters, and the mean of a few is better.
        is_scattered = self.in_layers & self.is_sharp & (self.sizes > 0.5 * length)
        weights = self._on_edges((errors + _LEAST_SCATTER) ** -2.0)
        total, smoothed, usual = (
            self._of_edges(self._edges.smoothed(weights * self._on_edges(each)))
            for each in (np.ones(len(rows)), estimates, errors)
        )
        smoothed = np.where(is_scattered, smoothed / (total + 1e-300), estimates)
        merits = 1.0 / (1.0 + errors)
        errors = np.where(is_scattered, usual / (total + 1e-300), errors)
        with np.errstate(invalid="ignore"):
            rises = np.nan_to_num(estimates / smoothed - 1.0)
        errors = np.maximum(errors, 0.5 * rises * ~self.is_vertex) + _AT_VERTEX * (
            self.from_vertex < length
        )
        is_peak = self.is_coarse_vertex & (rises > 0.0)  # no scatter, but the vertex's own field
        smoothed[is_peak] = estimates[is_peak]
        errors += is_peak * np.minimum(rises, _MOST_RISE)
        rises[is_peak] = 0.0
        merits *= smoothed / (1.0 + np.abs(rises)) * np.where(self.is_graded, _FAVOUR, 1.0)

        notches = self.numbers.at(self.in_body, self.is_sharp)
        # Large cells on a smooth surface can read high by more than their jumps show.
        is_passed_over = ~self.is_at_edge & ~self.is_graded & (errors > _FAVOUR - 1.0)
        is_passed_over &= np.isin(notches, notches[self.is_graded]) & self.is_solid
        # A path that runs along its edge stays in the edge's field, and misleads a closer look.
        inward = self.patch.body.surface.inward[self.nodes]
        is_along = self.is_sharp & (dots(self.survey.paths.directions[rows], inward) < _ALONG)
        merits[is_probed | is_passed_over | (is_along & self.is_solid)] *= 0.5
        errors += _UNGRADED * (self.in_layers & ~np.isin(notches, notches[self.is_graded]))
        is_fine = self._thicknesses[self.nodes] < _RESOLVED * length
        may_hide = ~self.is_at_edge & ~np.isin(notches, notches[is_fine])
        # The field at a vertex is not that of its edges, so it gets a closer look of its own.
        found = Candidates(
            rows, np.where(self.is_by_vertex, -1 - notches, notches), smoothed, errors
        )
        found, best = with_closer_look(self.survey, found, merits, is_scattered, may_hide)
        found = replace(found, notches=notches)
        if self.first is None or not self.is_solid:
            return found, best
        bounded = self._bounded_by_likeness(self.first, found)
        merits *= bounded.estimates / smoothed
        return bounded, best[np.argsort(-merits[best], kind="stable")]

    def _bounded_by_likeness(self, first: "Round[S]", found: Candidates) -> Candidates:
        """Large cells are off by as much as those were that are like them, and are resolved now.

        Sharp edges differ more than their cells show, so each is resolved unless they are many.
        """
        cutout = self.patch.fine.cutout
        for place in self._samples_of(found):
            near = np.arange(len(self.is_open)) == self.in_cutout[place]
            is_own = first.is_sharp if self.is_sharp[place] else ~first.is_at_edge
            is_own = (
                is_own & (near if self.is_sharp[place] else cutout.grown(near))[first.in_cutout]
            )
            if is_own.any():
                first.likeness.note(
                    np.flatnonzero(is_own), found.estimates[place], found.errors[place]
                )
        upper = first.likeness.upper_bounds(first.candidates)
        on_faces, on_edges = np.zeros((2, len(self.is_open)))
        np.maximum.at(on_faces, first.in_cutout, upper * ~first.is_at_edge)
        np.maximum.at(on_edges, first.in_cutout, upper * first.is_sharp)
        is_plain = ~((found.errors < _SURE) | self.is_graded | self.is_at_edge)
        bounds = on_faces[self.in_cutout] * is_plain
        is_due = first.is_sharp & (first.candidates.upper_bounds > found.lower_bounds.max())
        if is_due.sum() > MOST_ON_EDGES:
            beside = on_edges[self.patch.fine.nearest[self.nearest_edges]].max(axis=1)
            own = np.where(self.is_sharp, on_edges[self.in_cutout], beside)
            bounds = np.where(self.is_unresolved, own, bounds)
        lower = np.minimum(found.estimates, bounds / (1.0 + found.errors))
        return replace(found, estimates=np.where(bounds > 0.0, lower, found.estimates))

    @cached_property
    def likeness(self) -> Likeness:
        """Of the first round. The later ones add their samples to it."""
        plain = replace(self.candidates, estimates=self._estimates[self._rows])
        return Likeness.of(self.survey, self._edges, plain)

    def _with_vertices_probed(self, estimates: Floats) -> Floats:
        """The steepest path from a vertex may graze a face. The stress beneath then stands in."""
        survey = self.survey
        places = np.flatnonzero(self.is_coarse_vertex & self.in_layers)
        paths = survey.paths.subset(self._rows[places])
        own = survey.stress[self._rows[places]]
        paths.directions[:] = self.patch.body.surface.interior[paths.nodes]
        inner = paths.stress([POINT_DISTANCE * survey.length], survey.measure)[:, 0]
        is_grazing = own < _GRAZING * inner
        beside = np.flatnonzero(self.is_sharp & ~self.is_vertex)
        if is_grazing.any() and len(beside):
            rows = self._rows[beside[[np.argmax(estimates[beside])]]]
            estimates[places[is_grazing]] = (
                inner[is_grazing] * survey.severity[rows] / survey.stress[rows]
            )
        return estimates

    def along_paths(self, stress: Floats) -> Floats:
        """A nodal `stress` of the solution's kind, as a share of the stress where it is read."""
        survey = self.survey
        both = np.column_stack([stress, self.solution.stress_sizes])
        field = replace(survey.field, stress=np.tile(both, 3), parent=None)
        paths = survey.paths.subset(self._rows).through(field)
        depth = POINT_DISTANCE * survey.length * survey.is_averaged
        found = paths.tensors([depth])[:, 0, :2]
        found = np.where(np.isnan(found), both[self.nodes], found)
        return np.abs(found[:, 0]) / (np.abs(found[:, 1]) + 1e-300)

    @property
    def work(self) -> float:
        """The cost of solving it, in cells of a solid."""
        return len(self.patch.fine.parents) * (1.0 if self.is_solid else 0.25)

    @property
    def is_solid(self) -> bool:
        return self.patch.body.model == "3d"

    @cached_property
    def nodes(self) -> Integers:
        return self.survey.nodes[self._rows]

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
    def is_sharp(self) -> Flags:
        return self.patch.body.surface.is_sharp[self.nodes]

    @cached_property
    def sizes(self) -> Floats:
        """The usual longest edge of the cells at each place [mm]; on a sharp edge, along that."""
        return self._sizes[self.nodes]

    @cached_property
    def _sizes(self) -> Floats:
        body = self.patch.body
        sizes = self._at_nodes(self.patch.fine.cell_sizes)
        if self.is_solid:
            edges = body.surface.corners.nodes
            lengths = np.linalg.norm(body.points[edges[:, 0]] - body.points[edges[:, 1]], axis=1)
            sizes[edges] = 0.0
            np.maximum.at(sizes, edges, lengths[:, None])
        return sizes

    @cached_property
    def nearest_edges(self) -> Integers:
        """(places, 3): the nodes of the patch on the nearest sharp edge, if it has any."""
        edges = self.patch.body.surface.corners.nodes
        return edges[self._beside[1][self._rows]] if len(edges) else np.tile(self.nodes, (3, 1)).T

    @cached_property
    def is_at_edge(self) -> Flags:
        """Whether its cells reach to a sharp edge, or nearly."""
        return self._beside[0][self._rows] < np.maximum(self.sizes, self.survey.length)

    @cached_property
    def is_unresolved(self) -> Flags:
        """Whether it lies at a sharp edge whose cells are too large to show the stress at L/2."""
        thicknesses = self._thicknesses[self.nearest_edges].mean(axis=1)
        is_touching = self._beside[0][self._rows] < self.sizes
        return is_touching & ~self.in_layers & (thicknesses > _RESOLVED * self.survey.length)

    @cached_property
    def is_resolved(self) -> Flags:
        """Whether its error is small enough to fall as theory says."""
        return ~self.is_unresolved & (self.candidates.errors < _ASYMPTOTIC)

    @cached_property
    def in_layers(self) -> Flags:
        return self.is_at_edge & self._layers[1][self._rows]

    @cached_property
    def _layers(self) -> tuple[Flags, Flags]:
        """For the survey's rows: whether the nearest sharp edge has layers, and fine ones."""
        body = self.patch.body
        edges = body.surface.corners.nodes
        if not self.mesh.layered.any() or not len(edges):
            return (np.zeros(len(self.survey.nodes), bool),) * 2
        is_layered = np.asarray(self.mesh.layered[self.patch.fine.nearest[edges]].any(axis=1))
        is_fine = is_layered & self.mesh.is_watched(body.points[edges])
        nearest = self._beside[1]
        on_rough = np.zeros(len(body.points), bool)
        on_rough[edges[is_layered & ~is_fine]] = True
        return is_layered[nearest], is_fine[nearest] & ~on_rough[self.survey.nodes]

    @cached_property
    def is_vertex(self) -> Flags:
        return self._of_edges(self._edges.is_vertex)

    @cached_property
    def from_vertex(self) -> Floats:
        """How far [mm] each place lies from the nearest vertex."""
        vertices = self.survey.paths.origins[self._edges.rows[self._edges.is_vertex]]
        return np.linalg.norm(self.places[:, None] - vertices, axis=2).min(axis=1, initial=np.inf)

    @property
    def is_by_vertex(self) -> Flags:
        return self.from_vertex < np.maximum(0.4 * self.sizes, 2.0 * self.survey.length)

    @cached_property
    def is_coarse_vertex(self) -> Flags:
        return self.is_vertex & (self.sizes > 0.5 * self.survey.length)

    @cached_property
    def is_graded(self) -> Flags:
        """Whether it lies where the mesh was graded towards a spot."""
        distances = np.linalg.norm(self.places[:, None] - self.mesh.spots, axis=2)
        return np.asarray((distances <= _GRADED * self.mesh.spot_sizes).any(axis=1))

    @property
    def samples(self) -> Integers:
        """The places that show what refinement does: on sharp edges, and the worst at each spot."""
        return self._samples_of(self.candidates)

    def _samples_of(self, candidates: Candidates) -> Integers:
        is_sure = (candidates.errors < _SURE) & ~self.is_unresolved
        distances = np.linalg.norm(self.places[:, None] - self.mesh.spots, axis=2)
        is_own = (distances <= _GRADED * self.mesh.spot_sizes) & (is_sure & ~self.is_at_edge)[
            :, None
        ]
        best = (is_own * candidates.lower_bounds[:, None]).argmax(axis=0)
        on_edges = is_sure & self.is_sharp & np.isin(self.nodes, self.patch.fine.own_nodes)
        return np.union1d(best[is_own.any(axis=0)], np.flatnonzero(on_edges))

    @cached_property
    def _thicknesses(self) -> Floats:
        """At the nodes of the patch: the usual least height of their cells [mm]."""
        return self._at_nodes(1.0 / self.patch.body.mesh.maps[:, THINNESS])

    def _at_nodes(self, of_cells: Floats) -> Floats:
        nodes = self.patch.body.mesh.nodes
        sums = np.bincount(nodes.ravel(), of_cells.repeat(nodes.shape[1]))
        return sums / np.bincount(nodes.ravel())

    @cached_property
    def _edges(self) -> Edges:
        return screen_edges(self.survey, self._layers[0])

    def _on_edges(self, values: Floats) -> Floats:
        found = np.zeros(len(self.survey.nodes))
        found[self._rows] = values
        return found[self._edges.rows]

    def _of_edges(self, values: np.ndarray) -> np.ndarray:
        found = np.zeros(len(self.survey.nodes), values.dtype)
        found[self._edges.rows] = values
        return found[self._rows]

    @cached_property
    def _beside(self) -> tuple[Floats, Integers]:
        return nearest_edges(self.patch.body, self.survey.paths.origins)

    @cached_property
    def _estimates(self) -> Floats:
        before = self.before
        has_rival = bool(
            before and before.before and (before.is_at_edge & ~before.is_sharp)[before.leader]
        )
        estimates = estimates_of(self.survey, self._edges, self._beside[0], has_rival=has_rival)
        # Where a path leaves the body at once, the peak stands in. By an edge that has no limit.
        is_singular = ~self._has_depth & (self._beside[0] < self.survey.length)
        if (self._has_depth[self._edges.rows]).any():
            estimates[is_singular] = 0.0
        # Earlier rounds have ruled out the edges whose layers are rough again.
        is_layered, is_fine = self._layers
        reach = np.maximum(self._sizes[self.survey.nodes], 2.0 * self.survey.length)
        estimates[is_layered & ~is_fine & (self._beside[0] < reach)] = 0.0
        return estimates

    @cached_property
    def _has_depth(self) -> Flags:
        """For the survey's rows: whether the path stays in the material up to L/2."""
        depth = POINT_DISTANCE * self.survey.length
        return self.survey.paths.reach(depth) >= 0.999 * depth

    @cached_property
    def _rows(self) -> Integers:
        return np.flatnonzero(self._estimates > 0.0)
