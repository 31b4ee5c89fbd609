"""The distance of points from curves, such as the sharp edges of a body."""

import numpy as np

from fepost.field.arrays import Floats, Integers, dots

STEPS = np.linspace(0.0, 1.0, 9)  # along the curved edge of a cell, to make straight pieces of it


def nearest_curves(curves: Floats, points: Floats) -> tuple[Floats, Integers]:
    """The way [mm] to each point from the nearest of `curves` (n, corners, 3), and its number."""
    from scipy.spatial import KDTree

    if not len(curves):
        return np.full_like(points, np.inf), np.zeros(len(points), int)
    starts = curves[:, :-1].reshape(-1, 3)
    spans = np.diff(curves, axis=1).reshape(-1, 3)
    near = KDTree(starts + 0.5 * spans).query(points, [1, 2, 3][: len(starts)])[1]
    offsets = points[:, None] - starts[near]
    along = dots(offsets, spans[near]) / (dots(spans, spans)[near] + 1e-300)
    offsets -= np.clip(along, 0.0, 1.0)[..., None] * spans[near]
    best = np.arange(len(points)), dots(offsets, offsets).argmin(axis=1)
    return offsets[best], near[best] // (curves.shape[1] - 1)
