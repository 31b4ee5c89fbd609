"""Lengths as a swept mesh sees them: along the sweep, a long cell counts as short.

To halve such cells until they are even would take very many, and stress changes slowly along them.
A stretch is a vector along the sweep, as long as the logarithm of the factor on lengths.
"""

import numpy as np

from fepost.field.arrays import Flags, Floats, dots, normalised
from fepost.field.mesh import Mesh, cells_by_type

_EVEN_ASPECT = 1.5  # a cell that is no longer counts as it is


def stretches_of(mesh: Mesh, is_exempt: Flags) -> Floats:
    """(nodes, 3): the mean of the bricks and wedges at each node, or zero where it `is_exempt`."""
    spans = np.zeros((len(mesh.points), 3, 3))
    users = np.zeros(len(mesh.points))
    for element, _, nodes in cells_by_type(mesh):
        np.add.at(users, nodes, 1.0)
        if element.family in ("hexahedron", "wedge"):
            axes = element.gradient(element.centre).T @ mesh.points[nodes]
            axes *= np.ptp(element.nodes, axis=0)[:, None]
            lengths = np.linalg.norm(axes, axis=2)
            ways = normalised(axes[np.arange(len(axes)), lengths.argmax(axis=1)])
            _, middle, longest = np.sort(lengths, axis=1).T
            logs = np.maximum(np.log(longest / (_EVEN_ASPECT * middle)), 0.0)
            np.add.at(
                spans, nodes, (logs[:, None, None] * ways[:, :, None] * ways[:, None])[:, None]
            )
    if not spans.any():
        return np.zeros_like(mesh.points)
    values, vectors = np.linalg.eigh(spans / users[:, None, None])
    return vectors[..., -1] * ((values[:, -1] - values[:, -2]) * ~is_exempt)[:, None]


def between(one: Floats, other: Floats) -> Floats:
    """The mean of two stretches (..., 3), whose signs mean nothing."""
    return 0.5 * (one + np.where(dots(one, other)[..., None] < 0.0, -other, other))


def squared_lengths(spans: Floats, stretches: Floats) -> Floats:
    """Of `spans` (..., 3) [mm²]."""
    squares = dots(spans, spans)
    if not stretches.any():
        return squares
    logs = np.sqrt(dots(stretches, stretches))
    return squares + np.expm1(-2.0 * logs) * dots(spans, normalised(stretches)) ** 2
