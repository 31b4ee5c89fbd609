"""Where the next round of a patch is finer than the last."""

from dataclasses import dataclass, replace
from typing import Generic, Self

import numpy as np
from scipy.spatial import KDTree

from fepost.field.arrays import Flags, Floats, Integers
from fepost.hotspots.candidates import ROUGH, TOLERANCE
from fepost.hotspots.rounds import MOST_ON_EDGES, Round
from fepost.hotspots.site import S
from fepost.submodel.submodel import MOST_SIMPLICES, Refinements, Submodel

POLLUTION = 0.015  # that is left to the error bar
_LEFT_POLLUTION = 0.3  # the share of it that one round leaves, at least

# By whether the body is solid, where a finer mesh costs far more.
_MOST_SPOTS = {
    True: 4,
    False: 6,
}  # in one round; one in layers counts twice, and a vertex four times
_MOST_NEW_CELLS = {True: 4000, False: 15_000}  # for each kind of mark but the first spot
_FINER = {True: 0.6, False: 0.35}  # new cells over old ones, at those
_EDGE_SIZES = {True: 1 / 7, False: 1 / 20}  # in L, of the cells across a sharp edge
_LEAST_SIZES = {True: 1 / 4, False: 1 / 40}  # in L, at a spot
_FINER_AT_SPOT = 0.25
_FINER_ON_EDGE = 0.55  # its layers become eight times as thin
_SHARING = 4.0  # cells of the parent along a sharp edge, over which it shares its load
_SAMPLED = 30  # of the places with the highest bounds, among which further spots are chosen


@dataclass(frozen=True, eq=False)
class Marks(Generic[S]):
    """Places among the candidates of a round, and cells of its mesh; the most urgent first."""

    last: Round[S]
    at_edges: Integers  # whose sharp edges are to be resolved
    places: Integers  # whose cells are made smaller
    spots: Integers  # that the mesh is graded towards
    stiff_cells: Integers

    def __bool__(self) -> bool:
        return bool(len(self.chosen) or len(self.stiff_cells))

    @property
    def chosen(self) -> Integers:
        return np.concatenate([self.at_edges, self.places, self.spots])

    def fewer(self) -> Self:
        """For a smaller mesh. The first spot goes last."""
        spots = self.spots[: 1 if len(self.chosen) + len(self.stiff_cells) > 1 else 0]
        at_edges, places, cells = (
            each[: len(each) // 2] for each in (self.at_edges, self.places, self.stiff_cells)
        )
        return replace(self, at_edges=at_edges, places=places, spots=spots, stiff_cells=cells)

    def of_leader(self) -> Self:
        """Without the marks that only serve to rule other places out."""
        is_kept = self.last.is_coarse_vertex & self.last.in_layers
        is_kept[self.last.leader] = True
        at_edges, spots = (each[is_kept[each]][:1] for each in (self.at_edges, self.spots))
        none = np.empty(0, int)
        return replace(self, at_edges=at_edges, places=none, spots=spots, stiff_cells=none)

    def applied(self, model: Submodel, length: float, is_kept: Flags) -> Refinements | None:
        """The next mesh, for a critical distance `length` [mm]. None if it is too large.

        Sharp edges stay resolved only beside the places that `is_kept` flags.
        """
        last = self.last
        fine = last.patch.fine
        finer = _FINER[last.is_solid]
        edge_size = _EDGE_SIZES[last.is_solid] * length
        spot_sizes = _spot_sizes(last, self.spots, length)
        on_edges = last.nearest_edges[self.at_edges].ravel()
        watched = _watched(model, last, is_kept & last.in_layers)
        simplices = model.graded(
            last.mesh.simplices, last.places[self.spots[:1]], spot_sizes[:1], MOST_SIMPLICES
        )
        if simplices is None:
            return None
        layered = last.mesh.layered.copy()
        wishes = [
            (last.places[self.spots[1:]], spot_sizes[1:]),
            (fine.cell_centres[self.stiff_cells], 1.2 * finer * fine.cell_sizes[self.stiff_cells]),
            (last.places[self.places], finer * last.sizes[self.places]),
        ]
        if last.is_solid:
            layered[fine.nearest[on_edges]] = True
        else:
            wishes.insert(0, (fine.mesh.points[on_edges], np.full(len(on_edges), edge_size)))
        counts = []
        for places, sizes in wishes:
            count = len(places)
            most = len(simplices) + _MOST_NEW_CELLS[last.is_solid]
            while (found := model.graded(simplices, places[:count], sizes[:count], most)) is None:
                count //= 3
            counts.append(count)
            simplices = found
        graded = self.spots[: 1 + counts[-3]]
        spots = np.vstack([last.mesh.spots, last.places[graded]])
        sizes = np.append(last.mesh.spot_sizes, spot_sizes[: len(graded)])
        return Refinements(
            simplices,
            layered,
            np.vstack([watched, fine.mesh.points[on_edges]]),
            edge_size,
            spots,
            sizes,
        )


def marks_of(
    last: Round[S], worst: float, tolerance: float, is_leader_due: bool, pollution: Floats
) -> Marks[S]:
    """The places whose bound reaches the `worst` severity, and the cells that pollute them."""
    candidates = last.candidates
    is_solid = last.is_solid
    is_due = candidates.upper_bounds > (1.0 + tolerance) * worst
    is_due[last.leader] = is_leader_due
    due = np.argsort(-candidates.upper_bounds, kind="stable")
    due = due[is_due[due]]
    at_edges: Integers = due[last.is_unresolved[due]]
    at_edges = _first_edges(last, at_edges) if is_solid else at_edges
    due = due[~last.is_unresolved[due]]

    # Halving does little for a place in layers. It is graded to if it may well be the worst.
    is_spot = last.in_layers & (candidates.estimates > (1.0 + TOLERANCE) * worst)
    is_spot[last.best] = True
    is_spot = (is_spot & ~last.is_graded) | last.is_coarse_vertex
    if is_solid:  # what this shows of a notch's highest reading holds for the rest of it
        is_spot[due[~last.is_at_edge[due] & ~last.is_graded[due]][:_SAMPLED]] = True
    spots = np.append(np.full(int(last.leader in due), last.leader), due[is_spot[due]])
    spots = spots[np.argsort(~last.is_coarse_vertex[spots], kind="stable")]
    is_halved = ~last.in_layers | ((candidates.errors > 2.0 * ROUGH) & ~last.is_by_vertex)
    is_halved &= last.sizes > _LEAST_SIZES[is_solid] * last.survey.length
    is_halved &= last.in_layers | (not is_solid) | (last.first is None)
    places = due[is_halved[due]]
    # Much of the pollution lies about the leading place, until the mesh is graded to that.
    allowed = POLLUTION if last.is_graded[last.leader] or not is_solid else 2.0 * POLLUTION
    is_stiff = pollution.sum() > allowed and not last.is_unresolved[last.leader]
    stiff = _stiff_cells(pollution) if is_stiff else np.empty(0, int)
    return Marks(last, at_edges, places, _apart(last, spots), stiff)


def _watched(model: Submodel, last: Round[S], is_kept: Flags) -> Floats:
    """The places on sharp edges that keep their fine layers.

    An edge with rough ones is stiffer, and would draw load from the places that are kept. So the
    fine ones go on for some cells to each side.
    """
    nodes = np.append(
        last.nodes[is_kept & last.is_sharp], last.nearest_edges[is_kept & ~last.is_sharp]
    )
    places = last.patch.body.points[nodes]
    if not len(places):
        return places
    start = model.unrefined.simplices
    lengths = np.linalg.norm(np.diff(start.points[start.sharp_edges], axis=1), axis=2)
    is_near = KDTree(places).query(last.mesh.watched)[0] < _SHARING * np.median(lengths)
    return np.vstack([places, last.mesh.watched[is_near]])


def _first_edges(last: Round[S], due: Integers) -> Integers:
    """If they are too many: notch by notch, outwards from the place with the highest bound."""
    sharp = due[last.is_sharp[due]]
    if len(sharp) <= MOST_ON_EDGES:
        return due
    _, tops, notches = np.unique(last.candidates.notches[sharp], True, True)
    distances = np.linalg.norm(last.places[sharp] - last.places[sharp[tops]][notches], axis=1)
    return sharp[np.lexsort((distances, tops[notches]))][: MOST_ON_EDGES // 2]


def is_finest(last: Round[S], place: int, length: float) -> bool:
    """Whether the mesh has been graded to a place as far as it ever is."""
    wanted = _spot_sizes(last, np.array([place]), length)[0]
    is_on_plain_edge = _is_on_plain_edge(last)[place]
    return bool(last.sizes[place] < 1.5 * wanted or (is_on_plain_edge and last.is_graded[place]))


def _is_on_plain_edge(last: Round[S]) -> Flags:
    """In layers, and clear of any vertex. The layers then do more than short cells would."""
    return last.in_layers & ~last.is_by_vertex


def _spot_sizes(last: Round[S], spots: Integers, length: float) -> Floats:
    """Of the longest edges there [mm]."""
    finer = _FINER_AT_SPOT * last.sizes[spots]
    least = _LEAST_SIZES[last.is_solid] * length
    sizes = np.where(last.is_at_edge[spots], least, np.maximum(finer, least))
    sizes = np.where(
        _is_on_plain_edge(last)[spots], np.maximum(_FINER_ON_EDGE * last.sizes[spots], least), sizes
    )
    is_rough = last.candidates.errors[spots] > 0.5 * ROUGH
    return np.where(is_rough & ~last.is_at_edge[spots], np.minimum(sizes, 2.0 * finer), sizes)


def _apart(last: Round[S], places: Integers) -> Integers:
    """The first few that lie in different cells."""
    chosen = []
    room = _MOST_SPOTS[last.is_solid]
    while len(places) and room > 0:
        room -= 1 + last.in_layers[places[0]] + 2 * last.is_coarse_vertex[places[0]]
        chosen.append(places[0])
        distances = np.linalg.norm(last.places[places] - last.places[places[0]], axis=1)
        is_apart = distances > 2.0 * last.sizes[places[0]]
        places = places[is_apart | (last.is_coarse_vertex[places] & (distances > 0.0))]
    return np.array(chosen, int)


def _stiff_cells(pollution: Floats) -> Integers:
    """Those that pollute most."""
    order = np.argsort(pollution, kind="stable")
    left = max(0.5 * POLLUTION, _LEFT_POLLUTION * pollution.sum())
    return order[np.cumsum(pollution[order]) > left][::-1]
