"""The table of element types, which readers, kernels and writers share. Nodes are in VTK order.

Shape functions follow from the nodes and the basis, so a new type is one entry in `_TYPES`.
Natural coordinates run from -1 to 1 along the axes of quadrilaterals and hexahedra and through
a wedge, and from 0 to 1 in triangles and tetrahedra.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from fepost_readers.result import Floats, Integers

Groups = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class Face:
    """One side of a cell: its nodes in the order of `element`, wound to face outwards."""

    element: ElementType
    nodes: Integers


@dataclass(frozen=True, eq=False)
class ElementType:
    """An isoparametric element.

    Row (a, b, c, d) of `basis` is the function r^a s^b t^c / (1 - t)^d of the natural coordinates.
    Only pyramids use d (Bedrosian, Int. J. Numer. Meth. Eng. 35, 1992).
    """

    name: str  # as in meshio
    family: str  # the name of the linear type of the same shape
    dimension: int
    nodes: Floats  # (nodes, 3) natural coordinates, corners first
    basis: Integers
    sides: Groups  # the corners of each face of a solid, or of each edge of a plane cell
    between: Groups  # for each further node, the corners that it lies between
    vtk_type: int

    @property
    def corners(self) -> int:
        return len(self.nodes) - len(self.between)

    @property
    def is_linear(self) -> bool:
        return self.name == self.family

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def places(self) -> Floats:
        """The nodes' natural coordinates (nodes, dimension)."""
        return self.nodes[:, : self.dimension]

    @property
    def corner_places(self) -> Floats:
        return self.places[: self.corners]

    def side_nodes(self, side: Sequence[int]) -> list[int]:
        """All nodes on one of `sides`."""
        numbered = enumerate(self.between, self.corners)
        return [*side, *(node for node, ends in numbered if set(ends) <= set(side))]

    @cached_property
    def quadratic(self) -> ElementType:
        """The type of this shape with a node at each corner and on each edge."""
        return [element for element in _TYPES if element.family == self.family][1]

    @cached_property
    def edges(self) -> Integers:
        """(edges, 2) corners, in the order of the nodes that `quadratic` has between them."""
        corners, middles = np.split(self.quadratic.nodes, [self.corners])
        pairs = np.array(list(combinations(range(self.corners), 2)))
        misses = np.abs(middles[:, None] - corners[pairs].mean(axis=1)).sum(axis=2)
        return pairs[misses.argmin(axis=1)]

    @cached_property
    def centre(self) -> Floats:
        return self.nodes[: self.corners].mean(axis=0)

    @cached_property
    def coefficients(self) -> Floats:
        """(basis functions, nodes): each shape function in terms of the basis."""
        return np.asarray(np.linalg.inv(self._basis_at(self.nodes)), np.float64)

    def shape(self, natural: Floats) -> Floats:
        """Shape functions (..., nodes) at natural coordinates (..., 3 or `dimension`)."""
        return self._basis_at(natural) @ self.coefficients

    def gradient(self, natural: Floats) -> Floats:
        """Derivatives (..., nodes, axes) of the shape functions, exact by the complex step."""
        step = 1e-30
        stepped = np.asarray(natural)[..., None, :] + 1j * step * np.eye(np.shape(natural)[-1])
        return np.swapaxes(self.shape(stepped).imag, -1, -2) / step

    @cached_property
    def faces(self) -> tuple[Face, ...]:
        return tuple(self._face(list(corners)) for corners in self.sides)

    @cached_property
    def half_spaces(self) -> Floats:
        """(faces, 4) rows (a, b, c, d): a r + b s + c t + d is 0 on the face, 1 furthest inside."""
        if not self.is_linear:
            return ELEMENTS[self.family].half_spaces
        rows = []
        for side in self.sides:
            corners = self.nodes[list(side)]
            normal = self._normal(corners)
            row = np.append(normal, -normal @ corners[0])
            depths = self.nodes @ row[:3] + row[3]
            rows.append(row / depths[np.abs(depths).argmax()])
        return np.array(rows)

    def _basis_at(self, natural: Floats) -> Floats:
        given = np.moveaxis(np.asarray(natural), -1, 0)
        r, s, t = *given, *[np.zeros_like(given[0])] * (3 - len(given))
        below_apex = np.where(t == 1.0, 1.0, 1.0 - t)
        values = np.ones(1)
        for axis, value in enumerate((r, s, t, 1.0 / below_apex)):
            if self.basis[:, axis].any() or axis == 0:
                powers = np.stack([np.ones_like(value), value, value * value], axis=-1)
                values = values * powers[..., self.basis[:, axis]]
        return values

    def _normal(self, corners: Floats) -> Floats:
        if self.dimension == 1:
            return corners[0] - self.centre
        across = corners[2] - corners[0] if self.dimension == 3 else np.array([0.0, 0.0, 1.0])
        return np.cross(corners[1] - corners[0], across)

    def _face(self, corners: list[int]) -> Face:
        if self._normal(self.nodes[corners]) @ (self.nodes[corners[0]] - self.centre) < 0.0:
            corners.reverse()
        linear = ELEMENTS[("vertex", "line", "triangle", "quad")[len(corners) - 1]]
        for element in reversed([e for e in _TYPES if e.family == linear.name]):
            places = linear.shape(element.nodes) @ self.nodes[corners]
            matches = np.abs(places[:, None] - self.nodes).max(axis=2) < 1e-9
            if matches.any(axis=1).all():
                break
        return Face(element, matches.argmax(axis=1))


@dataclass(frozen=True)
class _Shape:
    family: str
    corners: Sequence[Sequence[float]]
    sides: str  # groups of corners, one digit each


def _groups(text: str) -> Groups:
    return tuple(tuple(map(int, group)) for group in text.split())


def _element(
    shape: _Shape, between: str, basis: Sequence[Sequence[int]], vtk_type: int
) -> ElementType:
    """A type with further nodes `between` groups of corners. Its name ends in its node count."""
    dimension = len(shape.corners[0])
    corners = np.zeros((len(shape.corners), 3))
    corners[:, :dimension] = shape.corners
    further = _groups(between)
    nodes = np.array([*corners, *(corners[list(group)].mean(axis=0) for group in further)])
    name = f"{shape.family}{len(nodes)}" if further else shape.family
    sides = _groups(shape.sides)
    return ElementType(
        name, shape.family, dimension, nodes, np.array(basis), sides, further, vtk_type
    )


def _monomials(dimension: int, wanted: Callable[[int, int, int], bool]) -> list[tuple[int, ...]]:
    powers = product(*(range(3 if axis < dimension else 1) for axis in range(3)))
    return [(*power, 0) for power in powers if wanted(*power)]


def _complete(dimension: int, degree: int) -> list[tuple[int, ...]]:
    return _monomials(dimension, lambda *power: sum(power) <= degree)


def _lagrange(dimension: int, degree: int) -> list[tuple[int, ...]]:
    return _monomials(dimension, lambda *power: max(power) <= degree)


def _serendipity(dimension: int) -> list[tuple[int, ...]]:
    return _monomials(dimension, lambda *power: power.count(2) <= 1)


def _prism(across: int, in_all: int) -> list[tuple[int, ...]]:
    """Up to the degree `across` in the triangle and along the axis, and `in_all` together."""
    return _monomials(3, lambda a, b, c: max(a + b, c) <= across and a + b + c <= in_all)


_CORNERS_OF_3 = [(0, 0), (1, 0), (0, 1)]
_CORNERS_OF_4 = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_VERTEX = _Shape("vertex", [()], "")
_LINE = _Shape("line", [(-1,), (1,)], "0 1")
_TRIANGLE = _Shape("triangle", _CORNERS_OF_3, "01 12 20")
_QUAD = _Shape("quad", _CORNERS_OF_4, "01 12 23 30")
_TETRA = _Shape("tetra", [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], "123 023 013 012")
_BRICK = _Shape(
    "hexahedron",
    [(r, s, t) for t in (-1, 1) for r, s in _CORNERS_OF_4],
    "0374 1265 0154 3267 0123 4567",
)
_WEDGE = _Shape(
    "wedge", [(r, s, t) for t in (-1, 1) for r, s in _CORNERS_OF_3], "012 345 0143 1254 2035"
)
_PYRAMID = _Shape(
    "pyramid", [*((r, s, 0) for r, s in _CORNERS_OF_4), (0, 0, 1)], "0123 014 124 234 304"
)
_BRICK_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
_WEDGE_EDGES = "01 12 20 34 45 53 03 14 25"
_RATIONAL = [(1, 1, 0, 1), (2, 1, 0, 1), (1, 2, 0, 1)]

# Of each shape, the linear type comes first and the one with a node on each edge second.
_TYPES = [
    _element(_VERTEX, "", _complete(0, 0), vtk_type=1),
    _element(_LINE, "", _complete(1, 1), vtk_type=3),
    _element(_LINE, "01", _complete(1, 2), vtk_type=21),
    _element(_TRIANGLE, "", _complete(2, 1), vtk_type=5),
    _element(_TRIANGLE, _TRIANGLE.sides, _complete(2, 2), vtk_type=22),
    _element(_QUAD, "", _lagrange(2, 1), vtk_type=9),
    _element(_QUAD, _QUAD.sides, _serendipity(2), vtk_type=23),
    _element(_QUAD, f"{_QUAD.sides} 0123", _lagrange(2, 2), vtk_type=28),
    _element(_TETRA, "", _complete(3, 1), vtk_type=10),
    _element(_TETRA, "01 12 20 03 13 23", _complete(3, 2), vtk_type=24),
    _element(_BRICK, "", _lagrange(3, 1), vtk_type=12),
    _element(_BRICK, _BRICK_EDGES, _serendipity(3), vtk_type=25),
    _element(_BRICK, f"{_BRICK_EDGES} {_BRICK.sides} 01234567", _lagrange(3, 2), vtk_type=29),
    _element(_WEDGE, "", _prism(1, 2), vtk_type=13),
    _element(_WEDGE, _WEDGE_EDGES, _prism(2, 3), vtk_type=26),
    _element(_WEDGE, f"{_WEDGE_EDGES} 0143 1254 2035", _prism(2, 4), vtk_type=32),
    _element(_PYRAMID, "", [*_complete(3, 1), _RATIONAL[0]], vtk_type=14),
    _element(_PYRAMID, "01 12 23 30 04 14 24 34", [*_complete(3, 2), *_RATIONAL], vtk_type=27),
]

ELEMENTS = {element.name: element for element in _TYPES}
KINDS = {name: kind for kind, name in enumerate(ELEMENTS)}  # how kernels name a type
BY_KIND = tuple(ELEMENTS.values())
CONTINUUM_ELEMENTS = {name: element for name, element in ELEMENTS.items() if element.dimension > 1}
VTK_CELL_TYPES = {name: element.vtk_type for name, element in ELEMENTS.items()}
