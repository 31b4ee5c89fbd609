"""What refinement did to some places tells what it would do to others that are meshed alike.

So a long seam, or the fortieth notch of a thread, needs no patch of its own.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.cell_maps import DETERMINANT
from fepost.field.shapes import DIMENSIONS
from fepost.hotspots.candidates import Candidates
from fepost.hotspots.screening import Edges
from fepost.hotspots.survey import Survey

_LEAST_SAMPLES = 2
_CREST = 0.85  # of a notch's highest estimate
_LIKE_SIZE = 1.4  # the ratio of the sizes of cells
_LIKE_READING = 1.35  # the same of the estimates; a smooth notch's flanks go with its crest
_LIKE_SHARE = 0.25
_LIKE_ORDER = 0.05  # the difference in the order of the singularity


@dataclass(frozen=True, eq=False)
class Likeness:
    """Arrays run over the candidates of a body's own mesh."""

    meshed: Floats  # the estimates, without a closer look that large cells would spoil
    sizes: Floats  # of the cells on the crest of its notch [mm]
    orders: Floats  # of the singularity; -1 on a smooth surface
    lengthwise: Floats  # the share of the opening stress that runs along a sharp edge
    is_vertex: Flags  # no two are taken to be alike
    # For each place that was refined: its severity over that as meshed, and the error of that.
    samples: dict[int, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, survey: Survey, edges: Edges, candidates: Candidates) -> Self:
        rows = candidates.rows
        body = survey.field.body
        mesh = body.mesh
        is_wanted = np.zeros(len(body.points), bool)
        is_wanted[survey.nodes[rows]] = True
        cells = body.cells_touching(is_wanted)
        logs = (
            np.log(np.abs(mesh.maps[cells, DETERMINANT]) + 1e-300) / DIMENSIONS[mesh.kinds[cells]]
        )
        nodes = mesh.nodes[cells].ravel()
        sums = np.bincount(nodes, logs.repeat(mesh.nodes.shape[1]), len(is_wanted))
        counts = np.bincount(nodes, minlength=len(is_wanted))
        notches = np.unique(candidates.notches, return_inverse=True)[1]
        tops = np.zeros(len(rows))
        np.maximum.at(tops, notches, candidates.estimates)
        on_crest = candidates.estimates >= _CREST * tops[notches]
        totals = (
            np.bincount(notches, on_crest * each[survey.nodes[rows]]) for each in (sums, counts)
        )
        sizes = np.exp(np.divide(*totals))[notches]
        orders = np.full(len(survey.nodes), -1.0)
        orders[edges.rows] = edges.orders
        lengthwise = np.zeros(len(survey.nodes))
        lengthwise[edges.rows] = edges.lengthwise
        is_vertex = np.isin(rows, edges.rows[edges.is_vertex])
        smoothed = np.zeros(len(survey.nodes))
        smoothed[edges.rows] = edges.smoothed(edges.estimated_severity)
        meshed = np.where(orders[rows] < 0.0, candidates.estimates, smoothed[rows])
        return cls(meshed, sizes, orders[rows], lengthwise[rows], is_vertex)

    def note(self, places: Integers, severity: float, error: float) -> None:
        """A patch has found `severity` to be the worst of some `places`."""
        if not len(places):
            return
        place = int(places[np.argmax(self.meshed[places])])
        ratio = severity / self.meshed[place]
        if not self.is_vertex[places].any() and 0.0 < ratio < np.inf:
            self.samples[place] = ratio, error

    def upper_bounds(self, candidates: Candidates) -> Floats:
        """With enough samples: by their highest ratio, and their scatter or error beyond that.

        Otherwise the candidates' own; or by that ratio, if it has shown those to be too low.
        """
        if not self.samples:
            return candidates.upper_bounds
        places = np.array(list(self.samples))
        ratios, errors = np.array(list(self.samples.values())).T
        is_like = np.abs(np.log(self.sizes[:, None] / self.sizes[places])) < np.log(_LIKE_SIZE)
        is_like &= np.abs(self.orders[:, None] - self.orders[places]) < _LIKE_ORDER
        is_like &= np.abs(self.lengthwise[:, None] - self.lengthwise[places]) < _LIKE_SHARE
        is_like &= self.meshed[:, None] < _LIKE_READING * self.meshed[places]
        is_like &= (_LIKE_READING * self.meshed[:, None] > self.meshed[places]) | (
            self.orders[:, None] < 0.0
        )
        counts = is_like.sum(axis=1)
        highest = (is_like * ratios).max(axis=1)
        mean = is_like @ ratios / np.maximum(counts, 1)
        factors = np.maximum(highest, mean * (1.0 + is_like @ errors / np.maximum(counts, 1)))
        measured = self.meshed * factors
        is_known = (counts >= _LEAST_SAMPLES) & ~self.is_vertex
        return np.where(is_known, measured, np.maximum(measured, candidates.upper_bounds))
