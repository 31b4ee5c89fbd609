"""Shapes as plain data, each of which draws itself with gmsh, and the curves of their notches."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from parts import outline
from places import Span

from jobs import Point

Corner = tuple[float, ...]  # (x, y), or (x, y, radius) if it is rounded


@dataclass(frozen=True)
class Profile:
    """A plane face, with its corners in anticlockwise order."""

    corners: tuple[Corner, ...]
    holes: tuple[tuple[float, float, float], ...] = ()  # x, y and radius
    inlay: tuple[Span, Span] | None = None  # what lies in this rectangle is a face of its own

    def __call__(self, cad: Any) -> None:
        faces = [(2, outline(cad, *self.corners))]
        if self.holes:
            disks = [(2, cad.addDisk(x, y, 0, radius, radius)) for x, y, radius in self.holes]
            faces = cad.cut(faces, disks)[0]
        if self.inlay:
            (left, right), (low, high) = self.inlay
            rectangle = [(2, cad.addRectangle(left, low, 0, right - left, high - low))]
            inside = cad.intersect(cad.copy(faces), cad.copy(rectangle))[0]
            cad.fragment(cad.cut(faces, rectangle)[0], inside)

    def concave_corners(self) -> list[tuple[float, np.ndarray]]:
        """The radius of each, and its point or points along its arc."""
        places = np.array([corner[:2] for corner in self.corners])
        found = []
        for index, corner in enumerate(self.corners):
            ways = places[[index - 1, (index + 1) % len(places)]] - places[index]
            ways /= np.linalg.norm(ways, axis=1, keepdims=True)
            if np.linalg.det(ways) < 1e-9:
                continue
            radius = corner[2] if len(corner) > 2 else 0.0
            opening = math.acos(ways[0] @ ways[1])
            centre = places[index] + ways.sum(axis=0) * radius / math.sin(opening)
            towards_root = math.atan2(*-ways.sum(axis=0)[::-1])
            turns = np.linspace(-0.5, 0.5, 25 if radius else 1) * (math.pi - opening)
            found.append((radius, circle(*centre, radius, towards_root + turns)))
        return found


@dataclass(frozen=True)
class Block:
    x: Span
    y: Span
    z: Span

    def __call__(self, cad: Any) -> int:
        low, high = np.transpose([self.x, self.y, self.z])
        return int(cad.addBox(*low, *(high - low)))


@dataclass(frozen=True)
class Rod:
    start: Point
    end: Point
    radius: float

    def __call__(self, cad: Any) -> int:
        return int(cad.addCylinder(*self.start, *np.subtract(self.end, self.start), self.radius))


@dataclass(frozen=True)
class Prism:
    """An outline in the two axes that follow `axis` in turn, drawn out over a `span` of it."""

    axis: int
    span: Span
    corners: tuple[Corner, ...]

    def __call__(self, cad: Any) -> int:
        face = [(2, outline(cad, *self.corners))]
        cad.translate(face, 0, 0, self.span[0])
        body = [e for e in cad.extrude(face, 0, 0, self.span[1] - self.span[0]) if e[0] == 3]
        if self.axis != 2:
            cad.rotate(body, 0, 0, 0, 1, 1, 1, (self.axis + 1) * 2.0 * math.pi / 3.0)
        return int(body[0][1])


@dataclass(frozen=True)
class Boss:
    """A quarter of a body of revolution about x, from its outline in x and radius."""

    corners: tuple[Corner, ...]

    def __call__(self, cad: Any) -> int:
        made = cad.revolve([(2, outline(cad, *self.corners))], 0, 0, 0, 1, 0, 0, math.pi / 2.0)
        return int(next(tag for dimension, tag in made if dimension == 3))


@dataclass(frozen=True)
class Solid:
    """The union of the `added` bodies, less those that are `cut`."""

    added: tuple[Block | Rod | Prism | Boss, ...]
    cut: tuple[Block | Rod | Prism | Boss, ...] = ()

    def __call__(self, cad: Any) -> None:
        bodies = [(3, body(cad)) for body in self.added]
        if len(bodies) > 1:
            bodies = cad.fuse(bodies[:1], bodies[1:])[0]
        if self.cut:
            cad.cut(bodies, [(3, body(cad)) for body in self.cut])


def circle(x: float, y: float, radius: float, angles: np.ndarray) -> np.ndarray:
    """Points (angles, 3) in the plane z = 0."""
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles), 0.0 * angles])


def resampled(curve: Any, step: float) -> np.ndarray:
    """Points along a polyline, at most `step` apart."""
    points = np.asarray(curve, float)
    along = np.r_[0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    stations = np.linspace(0.0, along[-1], 1 + math.ceil(along[-1] / step))
    return np.column_stack([np.interp(stations, along, column) for column in points.T])
