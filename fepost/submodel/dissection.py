"""The order in which a mesh's nodes are eliminated: halves first, then the nodes between them.

Source: nested dissection, George, SIAM J. Numer. Anal. 10, 1973.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra, maximum_flow

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.mesh import SOLID, Mesh

_LEAF_CELLS = {True: 60, False: 120}  # by whether the mesh is solid; fewer are not halved
_MOST_LEVELS = 20
_LEAST_SHARE = 0.35  # of a part's cells, in its smaller half
_SMOOTHINGS = 12
_BAND = 14  # cells to each side of a cut, within which it may move
_LEAST_STRAIGHTENED = 800  # cells of a part


def dissect(mesh: Mesh) -> Integers:
    """For each node, its part in a binary tree. The root is 1, and n has the halves 2n and 2n + 1.

    A node belongs to the smallest part that holds all of its cells.
    """
    one, sides = np.nonzero(mesh.neighbours > np.arange(len(mesh.neighbours))[:, None])
    links = np.stack([one, mesh.neighbours[one, sides]])
    centres = mesh.points[mesh.nodes].mean(axis=1)
    leaf = _LEAF_CELLS[mesh.space == SOLID]
    paths = np.ones(len(centres), np.int64)
    for _ in range(_MOST_LEVELS):
        _, parts, counts = np.unique(paths, return_inverse=True, return_counts=True)
        if counts.max() <= leaf:
            break
        links = links[:, parts[links[0]] == parts[links[1]]]
        heights = [*centres.T[: 2 + (mesh.space == SOLID)], *_graph_heights(links, parts)]
        costs, halves = zip(*(_best_cuts(each, links, parts) for each in heights), strict=True)
        is_upper = np.array(halves)[np.argmin(costs, axis=0)[parts], np.arange(len(parts))]
        is_upper = _straightened(is_upper, links, parts)
        paths = 2 * paths + (is_upper & (counts[parts] > leaf))
    lowest = np.full(len(mesh.points), paths.max())
    highest = np.zeros_like(lowest)
    np.minimum.at(lowest, mesh.nodes, paths[:, None])
    np.maximum.at(highest, mesh.nodes, paths[:, None])
    return highest >> np.frexp(lowest ^ highest)[1]


def _graph_heights(links: Integers, parts: Integers) -> list[Floats]:
    """Counts of cells from two far ends of each part. Unlike lengths they follow a graded mesh."""
    count = len(parts)
    graph = csr_array((np.ones(links.size), (links.ravel(), links[::-1].ravel())), (count, count))
    steps = [np.zeros(count)]
    for _ in range(3):
        order = np.lexsort((steps[-1], parts))
        ends = order[np.cumsum(np.bincount(parts)) - 1]
        found = dijkstra(graph, indices=ends, min_only=True)
        steps.append(np.where(np.isinf(found), -1.0, found))
    heights = np.column_stack([steps[2] - steps[3], steps[1] - steps[2]])
    shares = 1.0 / (1.0 + graph.sum(axis=1))[:, None]
    for _ in range(_SMOOTHINGS):
        heights = shares * (heights + graph @ heights)
    return list(heights.T)


def _best_cuts(heights: Floats, links: Integers, parts: Integers) -> tuple[Floats, Flags]:
    """Of each part, the cost of its best cut at one height; and which cells lie above that."""
    order = np.argsort(parts * (2.0 * np.ptp(heights) + 1.0) + heights)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    one, other = ranks[links]
    opened = np.bincount(np.minimum(one, other), minlength=len(order))
    faces = np.cumsum(opened - np.bincount(np.maximum(one, other), minlength=len(order)))
    counts = np.bincount(parts)
    starts = np.cumsum(counts) - counts
    shares = (1 + np.arange(len(order)) - starts.repeat(counts)) / counts.repeat(counts)
    is_fair = np.abs(shares - 0.5) <= 0.5 - _LEAST_SHARE
    costs = np.where(is_fair, faces / (shares * (1.0 - shares) + 1e-9), np.inf)
    least = np.minimum.reduceat(costs, starts)
    cuts = np.maximum.reduceat(np.arange(len(order)) * (costs == least.repeat(counts)), starts)
    return least, ranks > cuts[parts]


def _straightened(is_upper: Flags, links: Integers, parts: Integers) -> Flags:
    """A cut at one height is jagged. This is the one with the fewest faces in a band about it."""
    count = len(parts)
    links = links[:, np.bincount(parts)[parts[links[0]]] >= _LEAST_STRAIGHTENED]
    is_cut = is_upper[links[0]] != is_upper[links[1]]
    if not is_cut.any():
        return is_upper
    one, other = links.ravel(), links[::-1].ravel()
    graph = csr_array((np.ones(len(one)), (one, other)), (count, count))
    steps = dijkstra(graph, indices=np.unique(links[:, is_cut]), min_only=True, limit=_BAND)
    halves = 2 * parts + is_upper
    in_band = np.zeros(count, bool)
    for width in range(_BAND + 1):  # at least half of each side stays where it is
        wider = steps <= width
        is_room = 2 * np.bincount(halves, wider) <= np.bincount(halves)
        in_band |= wider & is_room[halves]
    numbers = np.where(in_band, 1 + np.cumsum(in_band), is_upper).astype(np.int32)
    one, other = numbers[np.stack([one, other])][:, numbers[one] != numbers[other]]
    size = 2 + in_band.sum()
    faces = csr_array((np.ones(len(one), np.int32), (one, other)), (size, size))
    spare = faces - maximum_flow(faces, 0, 1).flow
    spare.eliminate_zeros()
    is_lower = np.zeros(size, bool)
    is_lower[breadth_first_order(spare, 0, return_predecessors=False)] = True
    return ~is_lower[numbers]
