"""What refinement did to some places tells what it would do to others that are meshed alike.

So a long seam, or the fortieth notch of a thread, needs no patch of its own.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.cell_maps import DETERMINANT
from fepost.field.shapes import DIMENSIONS
from fepost.hotspots.candidates import ROUGH, Candidates
from fepost.hotspots.screening import Edges
from fepost.hotspots.survey import Survey

_LEAST_SAMPLES = 2
_CREST = 0.85  # of a notch's highest estimate
_LIKE_SIZE = 1.4  # the ratio of the sizes of cells
_LIKE_READING = 1.35  # the same of the estimates; a smooth notch's flanks go with its crest
_LIKE_SHARE = 0.25
_OTHER_NOTCH = 0.1  # by which one may exceed what a single sampled notch makes of it
_LIKE_ORDER = 0.05  # the difference in the order of the singularity


@dataclass(frozen=True, eq=False)
class Likeness:
    """Arrays run over the candidates of a body's own mesh."""

    # (2, candidates): the estimates, without a closer look that large cells would spoil. A sharp
    # edge has two, of which either may miss what sets it apart from its like.
    meshed: Floats
    sizes: Floats  # of the cells on the crest of its notch [mm]
    orders: Floats  # of the singularity; -1 on a smooth surface
    lengthwise: Floats  # the share of the opening stress that runs along a sharp edge
    is_vertex: Flags  # no two are taken to be alike
    # For each place that was refined: its severity, and the error of that.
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
        smoothed = np.zeros((2, len(survey.nodes)))
        estimates = edges.estimated_severity, edges.severity_by_mean
        smoothed[:, edges.rows] = [edges.smoothed(each) for each in estimates]
        meshed = np.where(orders[rows] < 0.0, candidates.estimates, smoothed[:, rows])
        return cls(meshed, sizes, orders[rows], lengthwise[rows], is_vertex)

    def note(self, places: Integers, severity: float, error: float) -> None:
        """A patch has found `severity` to be the worst of some `places`."""
        if not len(places):
            return
        place = int(places[np.argmax(self.meshed[0, places])])
        is_usable = 0.0 < severity < np.inf and (self.meshed[:, place] > 0.0).all()
        if is_usable and not self.is_vertex[places].any():
            self.samples[place] = severity, error

    def upper_bounds(self, candidates: Candidates) -> Floats:
        """With enough samples: by their highest ratio, and their scatter or error beyond that.

        Otherwise the candidates' own; or by that ratio, if it has shown those to be too low.
        """
        if not self.samples:
            return candidates.upper_bounds
        places = np.array(list(self.samples))
        severities, errors = np.array(list(self.samples.values())).T
        is_like = self._is_like(places)
        counts = is_like.sum(axis=1)
        shares = is_like / np.maximum(counts, 1)[:, None]
        measured = np.zeros(len(candidates))
        for meshed in self.meshed:
            ratios = severities / meshed[places]
            highest = (is_like * ratios).max(axis=1)
            factors = np.maximum(highest, shares @ ratios * (1.0 + shares @ errors))
            measured = np.maximum(measured, meshed * factors)

        # Samples are taken where a mesh reads highest, which is often too high. Another notch may
        # read lower by chance; the more notches have been sampled, the less so.
        sampled, owners = np.unique(candidates.notches[places], return_inverse=True)
        notches = (is_like @ np.eye(len(sampled))[owners] > 0.0).sum(axis=1)
        own = candidates.estimates * (1.0 + np.minimum(candidates.errors, ROUGH))
        doubted = np.where(
            self.orders < 0.0,
            np.maximum(measured, own),
            measured * (1.0 + _OTHER_NOTCH / np.maximum(notches, 1) ** 2),
        )
        measured = np.where(np.isin(candidates.notches, sampled), measured, doubted)
        is_known = (counts >= _LEAST_SAMPLES) & ~self.is_vertex
        return np.where(is_known, measured, np.maximum(measured, candidates.upper_bounds))

    def _is_like(self, places: Integers) -> Flags:
        """(candidates, places)."""
        readings = self.meshed[0, :, None] / self.meshed[0, places]
        is_like = np.abs(np.log(self.sizes[:, None] / self.sizes[places])) < np.log(_LIKE_SIZE)
        is_like &= np.abs(self.orders[:, None] - self.orders[places]) < _LIKE_ORDER
        is_like &= np.abs(self.lengthwise[:, None] - self.lengthwise[places]) < _LIKE_SHARE
        is_like &= readings < _LIKE_READING
        return is_like & ((_LIKE_READING * readings > 1.0) | (self.orders[:, None] < 0.0))
