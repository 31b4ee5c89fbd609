"""From the rated nodes of a mesh to its notches: one row for each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.evaluators.averaging.volume import VOLUME_RADIUS
from fepost.field.arrays import Flags, Floats, Integers, dots
from fepost.hotspots.screening import Edges
from fepost.hotspots.site import Notch
from fepost.hotspots.surroundings import near_supports
from fepost.hotspots.survey import Survey
from fepost.regions.nodal_maxima import StressPeaks

NEGLIGIBLE = 0.1  # of the worst notch's severity: no mesh hides so much, so it is not listed
_EQUAL = 0.998  # stresses that differ by less are a tie
_CREST = 0.98  # of a maximum's stress
_HIDDEN = 1.02  # a surface node this far above every local maximum is a hot spot as well
_NOISE_REACH = 2.0  # in element sizes: a maximum this near to a sharp corner is that corner's
_SAME_SHARE = 0.005  # of the half ball: the quadrature's own scatter


def _leaders(peaks: StressPeaks, merits: Floats) -> Integers:
    """The places in `peaks.nodes` of the best maximum of each notch, the best first."""
    ranking = np.argsort(-merits, kind="stable")
    return ranking[np.sort(np.unique(peaks.notches[ranking], return_index=True)[1])]


def notches_of(survey: Survey, edges: Edges, most: int) -> list[Notch]:
    """Of the local maxima and the re-entrant edges, the `most` that are likely to be worst."""
    if not len(survey.nodes):
        return []
    sharp = _at_edges(survey, edges)
    blunt = _at_peaks(survey)
    notches = _joined(survey, sharp, blunt, is_by_basin=True)
    if notches and survey.trusts_flanks and (row := _hidden(survey, notches)) is not None:
        sharp, blunt = ([n for n in notches if (n.edge is None) == flag] for flag in (False, True))
        notches = _joined(survey, sharp, [blunt_notch(survey, row)], is_by_basin=False) + blunt
    notches.sort(key=lambda notch: -max(notch.estimated_severity, survey.severity[notch.row]))
    least = NEGLIGIBLE * max((survey.severity[notch.row] for notch in notches), default=0.0)
    kept = [
        notch
        for notch in notches
        if max(notch.estimated_severity, survey.severity[notch.row]) >= least > 0.0
    ]
    return kept[:most]


def on_best_of_crest(survey: Survey, notch: Notch) -> Notch:
    """Which node on the crest of a notch is highest is up to mesh noise. Take the one with the
    highest effective stress; of equals, one whose half ball is whole."""
    row = notch.row
    nodes = survey.nodes
    severity = survey.severity
    surface = survey.field.body.surface
    basins = survey.peaks.notch_of_node
    rows = np.flatnonzero(severity >= _EQUAL * severity[row])
    if not surface.contains[nodes[row]]:
        rows = rows[(basins[nodes[rows]] == basins[nodes[row]]) & survey.may_be_root()[rows]]
        best = int(rows[np.argmax(severity[rows])]) if len(rows) else row
        is_better = _EQUAL * severity[best] > severity[row] and notch.edge is None
        return blunt_notch(survey, best) if is_better and survey.trusts_flanks else notch
    if surface.is_sharp[nodes[row]] and notch.edge is not None:
        rows = rows[np.isin(nodes[rows], notch.edge)]
    else:
        rows = rows[(basins[nodes[rows]] == basins[nodes[row]]) & surface.contains[nodes[rows]]]
        rows = rows[
            survey.nodal_severity[nodes[rows]] >= _CREST * survey.nodal_severity[nodes[row]]
        ]
    if len(rows) < 2 or not survey.trusts_flanks:
        return notch
    rows = np.append(row, rows[np.argsort(-severity[rows], kind="stable")])
    rows = rows[severity[rows] >= _EQUAL * severity[rows].max()]
    rows = rows[:: 1 + len(rows) // 100]
    shares = survey.paths.subset(rows).mean("ball", VOLUME_RADIUS * survey.length, "principal")[1]
    merit = shares - survey.is_on_loaded_face[rows]
    row = int(rows[np.argmax(merit >= merit.max() - _SAME_SHARE)])
    return replace(notch, row=row, seed=int(nodes[row]) if notch.edge is None else notch.seed)


def clear_of_supports(survey: Survey, imposed: Sequence[int], least: float) -> Notch | None:
    """The worst node two elements or more from supports, loads and the nodes `imposed`, if it is
    worse than `least`. Stress that rises all the way to a clamp has no maximum of its own."""
    row = _worst_root(survey, ~near_supports(survey.field, imposed)[survey.nodes], least)
    return None if row is None else blunt_notch(survey, row)


def blunt_notch(survey: Survey, row: int) -> Notch:
    node = int(survey.nodes[row])
    return Notch(int(row), node, node, float(survey.severity[row]))


def _at_peaks(survey: Survey) -> list[Notch]:
    peaks = survey.peaks
    rows = survey.rows_of(peaks.nodes)
    # Where maxima are as good as equal, one on the surface stands for the notch.
    favour = np.where(survey.field.body.surface.contains[peaks.nodes], 1.0, _EQUAL)
    merits = np.where(rows >= 0, survey.severity[rows] * favour, -np.inf)
    return [blunt_notch(survey, row) for row in rows[_leaders(peaks, merits)] if row >= 0]


def _at_edges(survey: Survey, edges: Edges) -> list[Notch]:
    notches = []
    order = np.argsort(edges.notches, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(edges.notches[order])) + 1):
        if len(members) and edges.estimated_severity[top := edges.notches[members[0]]] > 0.0:
            rows = edges.rows[members]
            nodes = survey.nodes[edges.rows[members]]
            best = np.argmax(survey.severity[rows])
            notch = Notch(
                row=int(rows[best]),
                summit=int(nodes[np.argmax(np.nan_to_num(survey.heights[nodes]))]),
                seed=int(survey.nodes[edges.rows[top]]),
                estimated_severity=float(edges.estimated_severity[top]),
                edge=nodes,
                edge_stress=survey.stress[rows] * edges.gains[members],
                edge_sizes=edges.sizes[members],
                edge_error=float(edges.errors[[top, members[best]]].max()),
                coarsest=float(edges.sizes[[top, members[best]]].max()),
            )
            notches.append(notch)
    return notches


def _joined(
    survey: Survey, sharp: list[Notch], blunt: list[Notch], *, is_by_basin: bool
) -> list[Notch]:
    """A singular node's own stress can be anything, so its maximum may lie just beside it. One on
    a concave face, as at the end of a keyway, is a notch in its own right."""
    if not sharp or not blunt:
        return [*sharp, *blunt]
    around = survey.surroundings(np.array([notch.seed for notch in blunt]))
    points = survey.field.points
    severity = survey.severity
    basins = survey.peaks.notch_of_node
    edges = [notch.edge for notch in sharp if notch.edge is not None]
    nodes = np.concatenate(edges)
    owners = np.repeat(np.arange(len(edges)), list(map(len, edges)))
    sizes = np.concatenate([notch.edge_sizes for notch in sharp if notch.edge_sizes is not None])
    sharp = list(sharp)
    alone = []
    for notch in blunt:
        places = np.flatnonzero((basins[nodes] == basins[notch.seed]) | (not is_by_basin))
        if not len(places):
            alone.append(notch)
            continue
        distances = np.linalg.norm(points[nodes[places]] - points[notch.seed], axis=1)
        nearest = places[np.argmin(distances)]
        corner = sharp[owners[nearest]]
        size = float(sizes[nearest])
        if distances.min() > 0.5 * survey.length and around.is_hollow(notch.seed):
            alone.append(notch)
        elif distances.min() <= max(_NOISE_REACH * size, 0.5 * survey.length):
            if _is_worse(survey, notch, corner):
                corner = replace(corner, row=notch.row, coarsest=max(corner.coarsest, size))
            sharp[owners[nearest]] = corner
        elif severity[notch.row] > severity[survey.rows_of(nodes[places])].max():
            alone.append(notch)
    return [*sharp, *alone]


def _is_worse(survey: Survey, flank: Notch, corner: Notch) -> bool:
    """Also by a closer look, which may add to a corner what it does not to a place beside it."""
    rows = np.array([flank.row, corner.row])
    return bool(np.greater(*survey.severity[rows]) and np.greater(*survey.closer_look(rows)))


def _hidden(survey: Survey, notches: list[Notch]) -> int | None:
    """A broad rise whose stress only grows towards a tiny notch has no maximum of its own."""
    top = max(notches, key=lambda notch: survey.severity[notch.row])
    offsets = survey.paths.origins - survey.paths.origins[top.row]
    is_apart = dots(offsets, offsets) > (2.0 * survey.length) ** 2
    return _worst_root(survey, is_apart, survey.severity[top.row])


def _worst_root(survey: Survey, is_allowed: Flags, least: float) -> int | None:
    severity = np.where(is_allowed & survey.may_be_root(), survey.severity, 0.0)
    row = int(np.argmax(severity))
    return row if severity[row] > _HIDDEN * least else None
