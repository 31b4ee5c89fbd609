"""Cells that are listed twice, and faces that lie on each other and pass a load across."""

from dataclasses import dataclass, replace

import numpy as np

from fepost_readers import borders, editing
from fepost_readers.numbering import spans
from fepost_readers.result import Flags, Floats, Frame, Integers, Result

# Contact passes no tension, and its noise less than these shares of all that crosses a joint, and
# of the stress in it.
PULLED = 0.25
_LEAST_PULL = 0.02
CLOSED = 0.25  # of how far a face's nodes move apart; ccx leaves a tie's mid-sides half as open
_EVEN_GAP = 0.2  # of a bolt's shortening: it is the same all over the cut
_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def without_repeats(result: Result) -> Result:
    """Each cell once. gmsh lists one again for each further group that holds it."""
    marks = np.random.default_rng(0).integers(0, 2**58, len(result.points))
    keys = [marks.take(block.nodes, mode="clip").sum(axis=1) for block in result.cells]
    is_solid = editing.continuum(result)
    every = np.concatenate([np.zeros(0, np.int64), *keys])
    if np.diff(np.sort(every[is_solid])).all():
        return result
    every[~is_solid] = -1 - np.flatnonzero(~is_solid)
    _, first, same = np.unique(every, return_index=True, return_inverse=True)
    original = first[same]
    is_kept = original == np.arange(len(every))
    sets = {name: np.unique(original[cells]) for name, cells in result.element_sets.items()}
    parts = [editing.subset(block, span, is_kept[span]) for block, span in spans(result.cells)]
    result = editing.with_cells(replace(result, element_sets=sets), parts)
    return editing.with_assumption(result, f"{(~is_kept).sum()} repeated cells count once")


@dataclass(frozen=True, eq=False)
class Joints:
    """`target` gives each point its index once the joints are closed."""

    target: Integers
    bonded: Flags  # of the points after that
    has_bolt: bool

    def closed(self, result: Result) -> Result:
        first = np.unique(self.target, return_index=True)[1]
        joined = editing.merge_points(result, self.target, result.node_labels[first])
        what = "the cut through a bolt" if self.has_bolt else "tied surfaces"
        phrase = f"{len(self.target) - len(first)} pairs of nodes on {what} were joined"
        return editing.with_assumption(joined, phrase)


def find_joints(result: Result, frame: Frame) -> Joints | None:
    """Faces of one material that meet node to node, and are bonded or are the cut through a bolt.

    Either passes tension. A bond stays closed, and the two sides of a bolt's cut overlap evenly.
    """
    is_tied, may_be_bonded = stated_bonds(result)
    if frame.displacement is None or not (may_be_bonded.any() and _has_twins(result.points)):
        return None
    count = len(result.points)
    material = _materials(result)
    pairs = borders.facing_sides(borders.places(result.points), result.cells, np.arange(count))
    pairs = [
        pair[:, (_differ(result.node_labels, pair) & ~_differ(material, pair))] for pair in pairs
    ]
    if not (pairs := [pair for pair in pairs if pair.size]):
        return None
    links = [np.stack([np.repeat(p[0, :, 0], p.shape[2]), p[0].ravel()]) for p in pairs]
    links += [pair.reshape(2, -1) for pair in pairs]
    first = borders.first_linked(count, np.hstack(links))
    joint = np.concatenate([first[pair[0, :, 0]] for pair in pairs])
    columns = np.hstack([_measures(result.points, frame, pair) for pair in pairs])
    pull, held, push, stress, gap, gap_squared, stretch, area = (
        np.bincount(joint, np.nan_to_num(column), count).astype(float) for column in columns
    )
    is_told, is_possible = (
        np.bincount(joint, np.hstack([flags[p].all(axis=(0, 2)) for p in pairs]), count) > 0
        for flags in (is_tied, may_be_bonded)
    )
    is_bond = (gap < CLOSED * stretch) & (is_told | is_possible & is_pulled(held, push, stress))
    is_even = gap_squared * area < (1.0 + _EVEN_GAP**2) * gap**2
    is_bolt = ~is_bond & is_possible & is_even & (pull > 0.5 * stress) & (push < PULLED * pull)
    chosen = [pair[:, (is_bond | is_bolt)[first[pair[0, :, 0]]]].reshape(2, -1) for pair in pairs]
    if not (twins := np.hstack(chosen)).size:
        return None
    target = np.unique(borders.first_linked(count, twins), return_inverse=True)[1]
    bonded = np.zeros(target.max() + 1, bool)
    bonded[target[twins[0, is_bond[first[twins[0]]]]]] = True
    return Joints(target, bonded, bool(is_bolt.any()))


def stated_bonds(result: Result) -> tuple[Flags, Flags]:
    """Which points the deck ties, and at which it does not rule out a bond."""
    everywhere = np.ones(len(result.points), bool)
    if result.tied is None:
        has_contact = bool(result.keywords & {"CONTACT", "CONTACTPAIR"})
        return everywhere & ("TIE" in result.keywords and not has_contact), everywhere
    return result.tied, result.tied | result.has_other_bonds


def held_tension(pull: Floats, stress: Floats, opening: Floats, stretch: Floats) -> Floats:
    """The tension `pull` across each face, or 0 where it has opened by more than that explains.

    A coarse mesh shows tension across free faces too. The face's `stress` moves its nodes apart by
    `stretch`; an `opening` beyond the tension's share of that has released it.
    """
    return np.where(opening * stress < pull * stretch, pull, 0.0)


def is_pulled(pull: Floats, push: Floats, stress: Floats) -> Flags:
    """From the sums over a joint of the tension and the pressure across it, and of its stress."""
    return (pull > PULLED * (pull + push)) & (pull > _LEAST_PULL * stress)


def _has_twins(points: Floats) -> bool:
    along = np.sort(points @ np.sqrt([0.2, 0.3, 0.5]))
    return bool((np.diff(along) <= 1e-12 * (along[-1] - along[0])).any())


def _differ(values: Integers, pair: Integers) -> Flags:
    return np.asarray((values[pair[0]] != values[pair[1]]).any(axis=1))


def _materials(result: Result) -> Integers:
    """At each point, the number of one of its materials."""
    numbers = np.zeros(len(result.points), int)
    cells = len(editing.continuum(result))
    for number, members in enumerate(result.materials.values()):
        chosen = np.zeros(cells, bool)
        chosen[members] = True
        numbers[editing.points_of(result, chosen)] = number
    return numbers


def _measures(points: Floats, frame: Frame, pair: Integers) -> Floats:
    """For each face, times its size: tension, what of it is held, pressure, stress, gap, its
    square, stretch and 1."""
    assert frame.displacement is not None
    offsets = points[pair[0]] - points[pair[0]].mean(axis=1, keepdims=True)
    spreads, axes = np.linalg.eigh(offsets.swapaxes(1, 2) @ offsets)
    is_edge = spreads[:, 1] < 1e-2 * spreads[:, 2]
    is_plane = is_edge & (np.ptp(points[:, 2]) <= 1e-6 * np.ptp(points))
    normals = np.where(is_plane[:, None], np.cross(axes[..., 2], [0.0, 0.0, 1.0]), axes[..., 0])
    sizes = np.sqrt(spreads[:, 2] * np.where(is_plane, 1.0, spreads[:, 1]))
    tensors = frame.stress[pair].mean(axis=2)[..., _MATRIX]
    across = np.einsum("fi,sfij,fj->sf", normals, tensors, normals)
    stress = np.linalg.norm(tensors, axis=(2, 3)).min(axis=0)
    moves = frame.displacement[pair]
    gaps = np.linalg.norm(moves[0] - moves[1], axis=2).mean(axis=1)
    stretch = np.linalg.norm(np.ptp(moves[0], axis=1), axis=1)
    pull = np.maximum(across.min(axis=0), 0.0)
    push = np.maximum(-across.max(axis=0), 0.0)
    opening = np.abs(np.einsum("fni,fi->f", moves[0] - moves[1], normals)) / pair.shape[2]
    held = held_tension(pull, stress, opening, stretch)
    return sizes * np.array([pull, held, push, stress, gaps, gaps**2, stretch, np.ones(len(gaps))])
