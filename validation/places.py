"""Supports, loads and fields as plain data, so that a part's `repr` defines its deck."""

import math
from dataclasses import dataclass

import numpy as np

from jobs import Place, Point

Span = tuple[float, float]
EVERYWHERE = (-math.inf, math.inf)
_SLACK = 1e-5  # [mm]


@dataclass(frozen=True)
class Within:
    """Flags the points of a box. One value in place of a span makes it a plane, line or point."""

    x: float | Span = EVERYWHERE
    y: float | Span = EVERYWHERE
    z: float | Span = EVERYWHERE

    def __call__(self, points: np.ndarray) -> np.ndarray:
        low, high = np.array([np.broadcast_to(span, 2) for span in (self.x, self.y, self.z)]).T
        return ((points > low - _SLACK) & (points < high + _SLACK)).all(axis=-1)


@dataclass(frozen=True)
class InBores:
    """Flags the points of bores through the origin, each given by its axis and radius."""

    bores: tuple[tuple[int, float], ...]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        flags = [
            np.linalg.norm(np.delete(points, axis, axis=-1), axis=-1) < 1.002 * radius
            for axis, radius in self.bores
        ]
        return np.any(flags, axis=0)


@dataclass(frozen=True)
class Held:
    """Pairs of a place and the directions, such as "xz", in which it is held."""

    supports: tuple[tuple[Place, str], ...]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        flags = [
            np.outer(place(points), [axis in axes for axis in "xyz"])
            for place, axes in self.supports
        ]
        return np.any(flags, axis=0)


@dataclass(frozen=True)
class Moved:
    """A place that is moved along an axis by a `distance` [mm]."""

    place: Place
    axis: int
    distance: float

    def __call__(self, points: np.ndarray) -> np.ndarray:
        moves = np.full_like(points, math.nan)
        moves[self.place(points), self.axis] = self.distance
        return moves


@dataclass(frozen=True)
class Linear:
    """A number or a vector that changes by so much for each mm of x and of z."""

    value: float | Point
    per_x: float | Point = 0.0
    per_z: float | Point = 0.0

    def __call__(self, points: np.ndarray) -> np.ndarray:
        slopes = np.broadcast_arrays(self.per_x, self.per_z, self.value)[:2]
        return np.add(self.value, points[..., ::2] @ np.array(slopes))


@dataclass(frozen=True)
class Revolved:
    """A place or a scalar field of the x-y plane, turned about y."""

    in_plane: Place

    def __call__(self, points: np.ndarray) -> np.ndarray:
        x, y, z = np.moveaxis(points, -1, 0)
        return self.in_plane(np.stack([np.hypot(x, z), y, np.zeros_like(y)], axis=-1))


def mirrors(axes: str) -> tuple[tuple[Place, str], ...]:
    """The supports of symmetry planes through the origin, by their normals."""
    return tuple((Within(**{axis: 0.0}), axis) for axis in axes)
