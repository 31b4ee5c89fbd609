"""Shape functions and the element tables, for kernels."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fepost.field.arrays import Floats
from fepost.field.compiled import ONE, ZERO, inline_kernel, subkernel
from fepost_readers.elements import ELEMENTS, KINDS, ElementType

MOST_NODES = max(len(element.nodes) for element in ELEMENTS.values())


def _table(entry: Callable[[ElementType], ArrayLike]) -> np.ndarray:
    """One array for all element types, indexed by kind and padded with zeros."""
    entries = [np.asarray(entry(element)) for element in ELEMENTS.values()]
    shape = np.max([item.shape for item in entries if item.size], axis=0)
    table = np.zeros((len(entries), *shape), entries[-1].dtype)
    for row, item in zip(table, entries, strict=True):
        if item.size:
            row[tuple(map(slice, item.shape))] = item
    return table


def _face_corners(element: ElementType) -> list[list[int]]:
    return [[*corners, *[corners[0]] * (4 - len(corners))] for corners in element.sides]


DIMENSIONS = np.array([element.dimension for element in ELEMENTS.values()])
NODE_COUNTS = np.array([len(element.nodes) for element in ELEMENTS.values()])
CORNER_COUNTS = np.array([element.corners for element in ELEMENTS.values()])
IS_LINEAR = np.array([element.is_linear for element in ELEMENTS.values()])
FACE_COUNTS = np.array([len(element.sides) for element in ELEMENTS.values()])
CENTRES = _table(lambda element: element.centre)
HALF_SPACES = _table(lambda element: element.half_spaces)
FACE_CORNERS = _table(_face_corners)
_BASES = _table(lambda element: element.basis)
_COEFFICIENTS = _table(lambda element: element.coefficients)
TETRA10 = KINDS["tetra10"]
HEXAHEDRON20 = KINDS["hexahedron20"]


def new_scratch() -> Floats:
    """Room for the shape functions of any cell. Each thread needs its own."""
    return np.empty(2 * MOST_NODES + 10)


@inline_kernel
def fill_shapes(kind: int, r: float, s: float, t: float, shapes: Floats) -> None:
    """Write the shape functions at natural coordinates (r, s, t) into `new_scratch()`."""
    if kind == TETRA10:
        fill_tetra10(r, s, t, shapes, ZERO, ONE)
    else:
        _fill_other_shapes(kind, r, s, t, shapes)


@subkernel
def _fill_other_shapes(kind: int, r: float, s: float, t: float, shapes: Floats) -> None:
    if kind == HEXAHEDRON20:
        fill_hexahedron20(r, s, t, shapes, ZERO, ONE)
        return
    count = NODE_COUNTS[kind]
    over_height = 1.0 / (1.0 - t) if abs(1.0 - t) > 1e-12 else 0.0
    powers = ((1.0, r, r * r), (1.0, s, s * s), (1.0, t, t * t), (1.0, over_height, 0.0))
    for term in range(count):
        value = 1.0
        for axis in range(4):
            value *= powers[axis][_BASES[kind, term, axis]]
        shapes[MOST_NODES + term] = value
    for node in range(count):
        total = 0.0
        for term in range(count):
            total += shapes[MOST_NODES + term] * _COEFFICIENTS[kind, term, node]
        shapes[node] = total


# The two types that large models are made of are written out: several times faster. They
# put their values `gap` apart from `at` on, so that a loop over points can use vector instructions.


@inline_kernel
def fill_tetra10(r: float, s: float, t: float, shapes: Floats, at: int, gap: int) -> None:
    u = 1.0 - r - s - t
    shapes[at] = u * (2.0 * u - 1.0)
    shapes[at + gap] = r * (2.0 * r - 1.0)
    shapes[at + 2 * gap] = s * (2.0 * s - 1.0)
    shapes[at + 3 * gap] = t * (2.0 * t - 1.0)
    shapes[at + 4 * gap] = 4.0 * u * r
    shapes[at + 5 * gap] = 4.0 * r * s
    shapes[at + 6 * gap] = 4.0 * s * u
    shapes[at + 7 * gap] = 4.0 * u * t
    shapes[at + 8 * gap] = 4.0 * r * t
    shapes[at + 9 * gap] = 4.0 * s * t


@inline_kernel
def fill_hexahedron20(r: float, s: float, t: float, shapes: Floats, at: int, gap: int) -> None:
    _fill_brick_face(r, s, -t, shapes, at, gap)
    _fill_brick_face(r, s, t, shapes, at + 4 * gap, gap)
    upright = 0.25 * (1.0 - t * t)
    shapes[at + 16 * gap] = upright * (1.0 - r) * (1.0 - s)
    shapes[at + 17 * gap] = upright * (1.0 + r) * (1.0 - s)
    shapes[at + 18 * gap] = upright * (1.0 + r) * (1.0 + s)
    shapes[at + 19 * gap] = upright * (1.0 - r) * (1.0 + s)


@inline_kernel
def _fill_brick_face(r: float, s: float, t: float, shapes: Floats, at: int, gap: int) -> None:
    """The four corners and four mid-side nodes of the face at t = 1."""
    r0 = 1.0 - r
    r1 = 1.0 + r
    s0 = 1.0 - s
    s1 = 1.0 + s
    height = 0.125 * (1.0 + t)
    rise = t - 2.0
    shapes[at] = height * r0 * s0 * (rise - r - s)
    shapes[at + gap] = height * r1 * s0 * (rise + r - s)
    shapes[at + 2 * gap] = height * r1 * s1 * (rise + r + s)
    shapes[at + 3 * gap] = height * r0 * s1 * (rise - r + s)
    shapes[at + 8 * gap] = 2.0 * height * r0 * r1 * s0
    shapes[at + 9 * gap] = 2.0 * height * s0 * s1 * r1
    shapes[at + 10 * gap] = 2.0 * height * r0 * r1 * s1
    shapes[at + 11 * gap] = 2.0 * height * s0 * s1 * r0
