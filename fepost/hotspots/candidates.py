"""The places of a survey that can be its worst, each with an estimate and a bound."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.polylines import nearest_curves
from fepost.hotspots.screening import Edges
from fepost.hotspots.survey import Survey

FINE_ENOUGH = 0.025  # the mesh error that is not worth a patch
ROUGH = 0.06  # the error from which a place's estimate does not count as known
TOLERANCE = 0.03  # a bound that exceeds the worst severity by less goes into its error bar
_LAST_TOLERANCE = 0.08  # as the work that is allowed runs out
# In L. A path that starts beside a sharp edge reads the edge's own field.
_ON_EDGE = 0.5  # nearer than this, a place is the edge's
_BESIDE_EDGE = 2.0  # and nearer than this, if no other notch rivals the edge
_RIVAL = 0.95  # of the edge's severity
_CREST = 0.98  # of a notch's highest nodal severity
# A closer look adds only where stress falls steeply, and then about as much as it falls.
_LEAST_FALL = 0.1
_MOST_GAIN = 0.25
_LOOKS = 5  # places of one notch, where they scatter
_MOST_LOOKS = 60  # notches


@dataclass(frozen=True, eq=False)
class Candidates:
    """One value for each place."""

    rows: Integers  # of the survey
    notches: Integers  # equal for the places of one notch; see `NotchNumbers`
    estimates: Floats  # of the severity
    errors: Floats  # of those, as shares

    def __len__(self) -> int:
        return len(self.rows)

    def subset(self, chosen: Flags | Integers) -> Self:
        return replace(self, **{name: values[chosen] for name, values in vars(self).items()})

    @property
    def upper_bounds(self) -> Floats:
        return self.estimates * (1.0 + self.errors)

    @property
    def lower_bounds(self) -> Floats:
        return self.estimates / (1.0 + self.errors)

    def raise_bounds(self, bounds: dict[int, float]) -> None:
        """Of each notch, to the highest of its places here."""
        upper = self.upper_bounds
        for place in best_of_each(self.notches, upper):
            notch = int(self.notches[place])
            bounds[notch] = max(bounds.get(notch, 0.0), float(upper[place]))


@dataclass(frozen=True, eq=False)
class NotchNumbers:
    """For each node of a body: its stretch of sharp edge, and the maximum that it rises towards."""

    on_edge: Integers
    on_face: Integers

    @classmethod
    def of(cls, survey: Survey, edges: Edges) -> Self:
        count = len(survey.selected)
        on_edge = count + np.arange(count)
        on_edge[survey.nodes[edges.rows]] = count + survey.nodes[edges.rows[edges.notches]]
        return cls(on_edge, survey.peaks.notch_of_node)

    def at(self, nodes: Integers, is_sharp: Flags) -> Integers:
        return np.where(is_sharp, self.on_edge[nodes], self.on_face[nodes])


def tolerance_after(spent: float) -> float:
    """`TOLERANCE`, once a share of the work has been `spent`. The rest is for high bounds."""
    return TOLERANCE + min(spent, 1.0) * (_LAST_TOLERANCE - TOLERANCE)


def estimates_of(
    survey: Survey, edges: Edges, distances: Floats, *, has_rival: bool = False
) -> Floats:
    """The likely severity of each row, or 0 if it cannot be a hot spot.

    `distances` [mm] are those of the rows from the nearest sharp edge. `has_rival` says that
    the places beside an edge count, since a rival of it was seen before.
    """
    nodes = survey.nodes
    peaks = survey.peaks
    heights = np.nan_to_num(survey.nodal_severity)
    is_root = heights[nodes] >= _CREST * heights[peaks.notch_of_node[nodes]]
    if survey.trusts_flanks:
        is_root |= survey.may_be_root()
    is_root |= np.isin(nodes, peaks.nodes)
    estimates = np.where(is_root & (distances > _ON_EDGE * survey.length), survey.severity, 0.0)
    is_beside = distances < _BESIDE_EDGE * survey.length
    if len(edges.rows) and not has_rival:
        smoothed = edges.smoothed(edges.estimated_severity)
        others = np.append(estimates[~is_beside], smoothed[_is_apart(survey, edges, smoothed)])
        if not (others >= _RIVAL * smoothed.max()).any():
            estimates[is_beside] = 0.0
    estimates[edges.rows] = edges.estimated_severity
    return np.where(survey.stress > 0.0, np.nan_to_num(estimates, posinf=np.inf), 0.0)


def _is_apart(survey: Survey, edges: Edges, severities: Floats) -> Flags:
    """From the worst edge. The two corners at the end of a narrow slit are one notch."""
    places = survey.paths.origins[edges.rows]
    is_own = edges.chains == edges.chains[np.argmax(severities)]
    links = np.vstack([edges.links[is_own[edges.links[:, 0]]], np.argwhere(is_own).repeat(2, 1)])
    offsets = nearest_curves(places[links], places)[0]
    return np.linalg.norm(offsets, axis=1) > _BESIDE_EDGE * survey.length


def _hidden_gains(survey: Survey, rows: Integers) -> Floats:
    """The share that `Survey.closer_look` may add at a smooth notch whose cells are too large."""
    falls = 1.0 - survey.stress[rows] / (np.abs(survey.heights[survey.nodes[rows]]) + 1e-300)
    return np.clip(np.nan_to_num(falls) - _LEAST_FALL, 0.0, _MOST_GAIN)


def best_of_each(notches: Integers, merits: Floats) -> Integers:
    """The place of each notch with the highest merit; the best first."""
    order = np.argsort(-merits, kind="stable")
    return order[np.sort(np.unique(notches[order], return_index=True)[1])]


def with_closer_look(
    survey: Survey, candidates: Candidates, merits: Floats, is_scattered: Flags, may_hide: Flags
) -> tuple[Candidates, Integers, Floats]:
    """All of a notch gains as much by `Survey.closer_look` as the place that stands for it.

    That is the one with the highest merit; or, where values scatter, the most usual of the best
    few. Those places are returned as well, the worst first, and the gains of all. Where cells are
    so large that they `may_hide` a gain, it goes into the error.
    """
    best = best_of_each(candidates.notches, merits)
    gains = np.full(len(candidates), 1.0 + _MOST_GAIN)
    least = candidates.lower_bounds.max(initial=0.0) / (1.0 + _MOST_GAIN) ** 2
    for rank, place in enumerate(best[:_MOST_LOOKS]):
        own = np.flatnonzero(candidates.notches == candidates.notches[place])
        if candidates.upper_bounds[own].max() < least:
            continue
        places = own[
            np.argsort(-merits[own], kind="stable")[: _LOOKS if is_scattered[place] else 1]
        ]
        places = places[merits[places] >= (1.0 - 2.0 * TOLERANCE) * merits[place]]
        values = survey.closer_look(candidates.rows[places])
        both = np.stack([values, survey.severity[candidates.rows[places]]])
        with np.errstate(invalid="ignore"):
            ratios = np.nan_to_num(np.divide(*both), nan=1.0)
            misses = np.nan_to_num(both / np.median(both, axis=1, keepdims=True) - 1.0)
        best[rank] = places[np.argmin((misses**2).sum(axis=0))]
        gains[own] = np.median(ratios)
    best = best[np.argsort(-(gains * merits)[best], kind="stable")]
    hidden = np.maximum((1.0 + may_hide * _hidden_gains(survey, candidates.rows)) / gains, 1.0)
    errors = (1.0 + candidates.errors) * hidden - 1.0
    return replace(candidates, estimates=gains * candidates.estimates, errors=errors), best, gains
