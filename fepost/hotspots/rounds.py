"""One solution of a patch, searched as the body was: every place in it gets a bound."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepost.evaluators.averaging.point import POINT_DISTANCE
from fepost.field.arrays import Flags, Floats, Integers, dots
from fepost.hotspots.candidates import Candidates, NotchNumbers, with_closer_look
from fepost.hotspots.likeness import Likeness
from fepost.hotspots.places import Places
from fepost.hotspots.site import S

MOST_ON_EDGES = 120  # nodes of a solid's sharp edges that one round resolves

# The error of the mean stress at a node, over the jump of its cells' own stress from that mean.
_PER_JUMP = {True: 1.6, False: 2.5}  # by whether the body is solid; a plane is cheap to refine
_PER_JUMP_AT_EDGE = 0.6  # about a sharp edge of a solid they are mostly radial, and cancel
_LEAST_SCATTER = 0.005  # so that no place takes all the weight of a mean
_UNGRADED = 0.03  # more on an edge without a spot, whose thinner layers a closer look needs
_AT_VERTEX = 0.03  # more within L of one, where the stress rises up to the last node
_SHORT_OF_VERTEX = 0.12  # more at a place that stands for one, until its cells are short
_MOST_RISE = 0.3  # that shorter cells may add at a vertex that stands so far above its edges

_RESOLVED = 0.15  # the error from which it falls with the size of the cells, as theory says
_SURE = 0.04  # with a smaller one a place speaks for itself, and for those like it
_FAVOUR = 1.04  # a place that the mesh was graded to yields only to one that reads so much higher
_ALONG = 0.4  # a cosine to the bisector, below which a path runs along its edge
_GRAZING = 0.6  # of the stress beneath a vertex: with less, its path runs along a face


@dataclass(frozen=True, eq=False)
class Round(Places[S]):
    numbers: NotchNumbers
    before: "Round[S] | None" = None

    @property
    def first(self) -> "Round[S] | None":
        """The unrefined round, if this is a later one."""
        return self.before and (self.before.first or self.before)

    @property
    def candidates(self) -> Candidates:
        return self._ranked[0]

    @property
    def best(self) -> Integers:
        """The place that stands for each notch, and for its vertices; the worst first."""
        return self._ranked[1]

    @property
    def gains(self) -> Floats:
        """The factors that a closer look has put on the estimates."""
        return self._ranked[2]

    @property
    def leader(self) -> int:
        return int(self.best[0])

    @cached_property
    def is_resolved(self) -> Flags:
        return ~self.is_unresolved & (self.candidates.errors < _RESOLVED)

    @property
    def samples(self) -> Integers:
        """The places that show what refinement does: on sharp edges, and the worst at each spot."""
        return self._samples_of(self.candidates)

    @property
    def work(self) -> float:
        """The cost of solving it, in cells of a solid."""
        return len(self.patch.fine.parents) * (1.0 if self.is_solid else 0.25)

    @cached_property
    def likeness(self) -> Likeness:
        """Of the first round. The later ones add their samples to it."""
        return Likeness.of(
            self.survey, self.edges, replace(self.candidates, estimates=self.readings)
        )

    @cached_property
    def _ranked(self) -> tuple[Candidates, Integers, Floats]:
        notches = self.numbers.at(self.in_body, self.is_sharp)
        has_spot = np.isin(notches, notches[self.is_graded])
        estimates, errors = self._estimates_and_errors()
        errors += _UNGRADED * (self.in_layers & ~has_spot)
        merits = self._merits(estimates, has_spot)
        may_hide = ~self.is_at_edge & ~np.isin(notches, self._seen_closely)
        # The field at a vertex is not that of its edges, so it gets a closer look of its own.
        apart = np.where(self.is_by_vertex, -1 - notches, notches)
        found = Candidates(self.rows, apart, estimates, errors)
        found, best, gains = with_closer_look(
            self.survey, found, merits, self._is_scattered, may_hide
        )
        found = replace(found, notches=notches)
        if self.first is None or not self.is_solid:
            return found, best, gains
        found = self._bounded_by_likeness(self.first, found)
        with np.errstate(invalid="ignore"):
            merits *= np.nan_to_num(found.estimates / estimates, nan=1.0)
        return found, best[np.argsort(-merits[best], kind="stable")], gains

    @cached_property
    def _seen_closely(self) -> Integers:
        """The notches whose root has had thin cells, in this round or before."""
        own = self.numbers.at(self.in_body, self.is_sharp)[self.has_thin_cells]
        return own if self.before is None else np.union1d(own, self.before._seen_closely)

    @cached_property
    def _is_scattered(self) -> Flags:
        """From one long cell of the layers to the next, the stress on a sharp edge scatters."""
        return self.in_layers & self.is_sharp & (self.sizes > 0.5 * self.survey.length)

    @cached_property
    def _own_errors(self) -> Floats:
        """Of each place's reading."""
        is_fanned = self.in_layers | (self.is_sharp & self.is_solid)
        per_jump = np.where(is_fanned, _PER_JUMP_AT_EDGE, _PER_JUMP[self.is_solid])
        errors = per_jump * self.along_paths(self.solution.jumps)
        return np.maximum(errors, self.is_unresolved * self.of_edges(self.edges.errors))

    def _estimates_and_errors(self) -> tuple[Floats, Floats]:
        """Where readings scatter, the mean of a few is better; unless a vertex stands above it."""
        readings = self._probed_readings()
        errors = self._own_errors
        weights = (errors + _LEAST_SCATTER) ** -2.0
        means, errors = (
            np.where(self._is_scattered, self.smoothed_along_edges(each, weights), each)
            for each in (readings, errors)
        )
        with np.errstate(invalid="ignore"):
            rises = np.nan_to_num(readings / means - 1.0)
        is_peak = self.is_coarse_vertex & (rises > 0.0)
        errors = np.where(
            is_peak, errors + np.minimum(rises, _MOST_RISE), np.maximum(errors, rises / 2)
        )
        errors += _AT_VERTEX * (self.from_vertex < self.survey.length)
        errors += _SHORT_OF_VERTEX * (self.is_coarse_vertex & (self.from_vertex > 0.0))
        return np.where(is_peak, readings, means), errors

    def _probed_readings(self) -> Floats:
        """The steepest path from a vertex may graze a face. The stress beneath then stands in."""
        survey = self.survey
        readings = self.readings
        vertices = np.flatnonzero(self.is_coarse_vertex & self.in_layers)
        on_edges = np.flatnonzero(self.is_sharp & ~self.is_vertex)
        if len(vertices) and len(on_edges):
            paths = survey.paths.subset(self.rows[vertices])
            paths.directions[:] = self.patch.body.surface.interior[paths.nodes]
            beneath = paths.stress([POINT_DISTANCE * survey.length], survey.measure)[:, 0]
            is_grazing = survey.stress[self.rows[vertices]] < _GRAZING * beneath
            top = self.rows[on_edges[np.argmax(readings[on_edges])]]
            per_stress = survey.severity[top] / survey.stress[top]
            readings[vertices[is_grazing]] = per_stress * beneath[is_grazing]
        return readings

    def _merits(self, estimates: Floats, has_spot: Flags) -> Floats:
        """Which place stands for a notch: one that is high, sure, and reads as it is estimated."""
        with np.errstate(invalid="ignore"):
            misses = np.abs(np.nan_to_num(self.readings / estimates - 1.0))
        merits = estimates / ((1.0 + self._own_errors) * (1.0 + misses))
        merits[self.is_graded] *= _FAVOUR
        if self.is_solid:
            # Large cells on a smooth surface can read high by more than their jumps show.
            is_rough = has_spot & ~self.is_at_edge & ~self.is_graded & (self._own_errors > _SURE)
            # A path that runs along its edge stays in the edge's field, and misleads a closer look.
            inward = self.patch.body.surface.inward[self.nodes]
            is_along = dots(self.survey.paths.directions[self.rows], inward) < _ALONG
            merits[is_rough | (is_along & self.is_sharp)] *= 0.5
        return merits

    def _samples_of(self, candidates: Candidates) -> Integers:
        is_sure = (candidates.errors < _SURE) & ~self.is_unresolved
        is_own = self.is_at_spots & (is_sure & ~self.is_at_edge)[:, None]
        best = (is_own * candidates.lower_bounds[:, None]).argmax(axis=0)
        is_sure |= self.in_layers & (self._own_errors < 2.0 * _SURE)
        on_edges = is_sure & self.is_sharp & np.isin(self.nodes, self.patch.fine.own_nodes)
        return np.union1d(best[is_own.any(axis=0)], np.flatnonzero(on_edges))

    def _bounded_by_likeness(self, first: "Round[S]", found: Candidates) -> Candidates:
        """Large cells are off by as much as those were that are like them, and are resolved now.

        Sharp edges differ more than their cells show, so each is resolved unless they are many.
        """
        cutout = self.patch.fine.cutout
        for place in self._samples_of(found):
            is_near = np.arange(len(self.is_open)) == self.in_cutout[place]
            if self.is_sharp[place]:
                own = np.flatnonzero(first.is_sharp & is_near[first.in_cutout])
            else:
                own = np.flatnonzero(~first.is_at_edge & cutout.grown(is_near)[first.in_cutout])
            first.likeness.note(own, found.estimates[place], found.errors[place])
        upper = first.likeness.upper_bounds(first.candidates)
        on_faces, on_edges = np.zeros((2, len(self.is_open)))
        np.maximum.at(on_faces, first.in_cutout, upper * ~first.is_at_edge)
        np.maximum.at(on_edges, first.in_cutout, upper * first.is_sharp)
        is_plain = ~((found.errors < _SURE) | self.is_graded | self.is_at_edge)
        bounds = on_faces[self.in_cutout] * is_plain
        is_due = first.is_sharp & (first.candidates.upper_bounds > found.lower_bounds.max())
        if is_due.sum() > MOST_ON_EDGES:
            beside = on_edges[self.patch.fine.nearest[self.nearest_edges]].max(axis=1)
            of_edges = np.where(self.is_sharp, on_edges[self.in_cutout], beside)
            bounds = np.where(self.is_unresolved, of_edges, bounds)
        lower = np.minimum(found.estimates, bounds / (1.0 + found.errors))
        return replace(found, estimates=np.where(bounds > 0.0, lower, found.estimates))
