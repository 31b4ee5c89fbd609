"""Point location in kernels: a walk from cell to cell, and a tree search for jumps and gaps.

Both return a cell, or -1, with the natural coordinates in it. Points are in the mesh's own space:
`fepost.field.folding.fold` takes them there.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.field.arrays import Floats, Integers, Tensor, Vector
from fepost.field.cell_maps import MARGIN, ORIGIN, THINNESS
from fepost.field.compiled import ONE, ZERO, inline_kernel, subkernel, widened
from fepost.field.mesh import COLLAPSED, Mesh
from fepost.field.shapes import (
    CENTRES,
    DIMENSIONS,
    FACE_COUNTS,
    HALF_SPACES,
    NODE_COUNTS,
    fill_shapes,
)
from fepost.field.tree import FIRST, SKIP, STOP
from fepost.field.vectors import Matrix, along, dot, inverse_of_columns, row, scaled, times


class Tolerance(NamedTuple):
    """A point counts as inside up to 0.02% of a cell's height beyond the surface.

    Curved cells allow more, since they only approximate the true surface.
    """

    slack: float  # but never further than this [mm]
    accuracy: float  # natural coordinates are good to this share of that tolerance


NO_CELL = -ONE
EXACT = Tolerance(math.inf, 1e-4)
_NOWHERE = (0.0, 0.0, 0.0)


@inline_kernel
def kind_of(mesh: Mesh, cell: int) -> int:
    return widened(mesh.kinds[cell])


@inline_kernel
def allowance(maps: Floats, cell: int, tolerance: Tolerance) -> float:
    """How far beyond the surface a point may lie, in heights of `cell`."""
    return min(tolerance.slack * maps[cell, THINNESS], 2e-4 + 0.01 * min(maps[cell, MARGIN], 1.0))


@inline_kernel
def precision_for(allowed: float, tolerance: Tolerance) -> float:
    """How exact natural coordinates must be in a cell with that `allowance`."""
    return tolerance.accuracy * min(allowed, 4e-4)


@inline_kernel
def walk(
    mesh: Mesh, scratch: Floats, cell: int, point: Vector, tolerance: Tolerance, steps: int
) -> tuple[int, Vector]:
    """Go from `cell` towards `point` through shared faces, for at most `steps` cells.

    The walk never crosses a free face, so it fails for a point across a gap, and can fail in a bay.
    """
    previous = NO_CELL
    for _ in range(steps):
        margin = mesh.maps[cell, MARGIN]
        if margin < 0.0:
            break
        allowed = allowance(mesh.maps, cell, tolerance)
        precision = precision_for(allowed, tolerance)
        natural = affine_natural(mesh.maps, cell, point)
        onward, deepest, blocked = way_out(mesh.kinds, mesh.neighbours, cell, natural, previous)
        if min(deepest, blocked) >= -margin - allowed:
            if margin > precision:
                natural = _invert(
                    mesh.points, mesh.nodes, mesh.maps, scratch, kind_of(mesh, cell), cell, point,
                    natural, precision,
                )  # fmt: skip
                onward, deepest, blocked = way_out(
                    mesh.kinds, mesh.neighbours, cell, natural, previous
                )
            if deepest >= -precision and blocked >= -allowed:
                return cell, natural
        if onward < 0:
            break
        previous = cell
        cell = onward
    return -1, _NOWHERE


@subkernel
def search(mesh: Mesh, scratch: Floats, point: Vector, tolerance: Tolerance) -> tuple[int, Vector]:
    """Try every cell whose box holds `point`."""
    x, y, z = point
    node = 0
    while node < len(mesh.links):
        box = mesh.boxes[node]
        if not (
            (box[0] <= x) & (x <= box[3]) & (box[1] <= y) & (y <= box[4])
            & (box[2] <= z) & (z <= box[5])
        ):  # fmt: skip
            node = mesh.links[node, SKIP]
            continue
        for cell in range(mesh.links[node, FIRST], mesh.links[node, STOP]):
            found, natural = walk(mesh, scratch, widened(cell), point, tolerance, ONE)
            if found >= 0:
                return found, natural
        node += 1
    return -1, _NOWHERE


@inline_kernel
def interpolate(mesh: Mesh, stress: Floats, scratch: Floats, cell: int, natural: Vector) -> Tensor:
    """The tensor at natural coordinates of a cell, by the cell's own shape functions."""
    fill_shapes(kind_of(mesh, cell), natural[0], natural[1], natural[2], scratch)
    return weighted_tensor(mesh, stress, scratch, ZERO, ONE, cell)


@inline_kernel
def weighted_tensor(
    mesh: Mesh, stress: Floats, weights: Floats, at: int, gap: int, cell: int
) -> Tensor:
    """The sum of a cell's nodal tensors, times `weights` that lie `gap` apart from `at` on."""
    xx = yy = zz = xy = yz = xz = 0.0
    for node in range(NODE_COUNTS[kind_of(mesh, cell)]):
        weight = weights[at + gap * node]
        tensor = stress[np.uint32(mesh.nodes[cell, node])]
        xx += weight * tensor[0]
        yy += weight * tensor[1]
        zz += weight * tensor[2]
        xy += weight * tensor[3]
        yz += weight * tensor[4]
        xz += weight * tensor[5]
    return xx, yy, zz, xy, yz, xz


@inline_kernel
def depth_behind(kind: int, face: int, natural: Vector) -> float:
    """How far inside a face of its cell a point lies, in cell heights; negative beyond it."""
    return dot(row(HALF_SPACES[kind], face), natural) + HALF_SPACES[kind, face, 3]


@inline_kernel
def way_out(
    kinds: Integers, neighbours: Integers, cell: int, natural: Vector, previous: int
) -> tuple[int, float, float]:
    """The neighbour that the point lies furthest towards, and the point's least depth behind the
    faces that may be crossed and behind those that may not."""
    kind = widened(kinds[cell])
    onward = -1
    deepest = 0.0
    blocked = 0.0
    for face in range(FACE_COUNTS[kind]):
        depth = depth_behind(kind, face, natural)
        neighbour = widened(neighbours[cell, face])
        if neighbour >= 0 and neighbour != previous:
            if depth < deepest:
                onward = neighbour
                deepest = depth
        else:
            blocked = min(blocked, 1e-3 * depth if neighbour == COLLAPSED else depth)
    return onward, deepest, blocked


@inline_kernel
def affine_inverse(maps: Floats, cell: int) -> Matrix:
    m = maps[cell]
    return (m[0], m[1], m[2]), (m[3], m[4], m[5]), (m[6], m[7], m[8])


@inline_kernel
def affine_natural(maps: Floats, cell: int, point: Vector) -> Vector:
    origin = maps[cell, ORIGIN], maps[cell, ORIGIN + 1], maps[cell, ORIGIN + 2]
    return times(affine_inverse(maps, cell), along(point, origin, -1.0))


@inline_kernel
def _miss(
    points: Floats,
    nodes: Integers,
    scratch: Floats,
    kind: int,
    cell: int,
    point: Vector,
    natural: Vector,
) -> Vector:
    """The way from where `natural` lies to `point`."""
    fill_shapes(kind, natural[0], natural[1], natural[2], scratch)
    miss = _NOWHERE
    for node in range(NODE_COUNTS[kind]):
        miss = along(
            miss, along(point, row(points, np.uint32(nodes[cell, node])), -1.0), scratch[node]
        )
    return miss


@inline_kernel
def broyden_update(inverse: Matrix, last: Vector, step: Vector) -> tuple[Matrix, Vector]:
    """The inverse Jacobian and the next step, improved by what the `last` step achieved."""
    before = dot(last, last)
    factor = 1.0 / (before - dot(last, step) + 1e-28)
    pull = along(along(scaled(inverse[0], last[0]), inverse[1], last[1]), inverse[2], last[2])
    inverse = (
        along(inverse[0], pull, factor * step[0]),
        along(inverse[1], pull, factor * step[1]),
        along(inverse[2], pull, factor * step[2]),
    )
    return inverse, scaled(step, (before + 1e-28) * factor)


@subkernel
def _invert(
    points: Floats,
    nodes: Integers,
    maps: Floats,
    scratch: Floats,
    kind: int,
    cell: int,
    point: Vector,
    guess: Vector,
    precision: float,
) -> Vector:
    """Natural coordinates of `point` in a curved cell.

    Newton's method with Broyden's update of the inverse Jacobian, which starts as the one at the
    cell's centre: no derivatives are needed. Full Newton steps take over where it stalls.
    """
    inverse = affine_inverse(maps, cell)
    natural = guess
    last = _NOWHERE
    rate = min(1.0, 8.0 * maps[cell, MARGIN]) ** 2  # squared, as all lengths here
    for iteration in range(10):
        step = times(inverse, _miss(points, nodes, scratch, kind, cell, point, natural))
        if iteration:
            rate = dot(step, step) / dot(last, last)
            if not rate < 0.5:
                break
            inverse, step = broyden_update(inverse, last, step)
        natural = along(natural, step, 1.0)
        last = step
        if dot(step, step) * rate <= precision * precision:
            if dot(natural, natural) < 12.0:
                return natural
            break
    return _invert_from_centre(points, nodes, scratch, kind, cell, point, precision)


@subkernel
def _invert_from_centre(
    points: Floats,
    nodes: Integers,
    scratch: Floats,
    kind: int,
    cell: int,
    point: Vector,
    precision: float,
) -> Vector:
    """Damped Newton steps, for strongly curved, quarter-point and collapsed cells.

    Without a solution, the answer is a point far outside the cell, on the side the steps led to.
    """
    centre = natural = row(CENTRES, kind)
    nudge = 1e-6
    size = math.inf
    for _ in range(40):
        miss = by_r = by_s = by_t = _NOWHERE
        for axis in range(-1, DIMENSIONS[kind]):
            moved = along(natural, (1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)), nudge)
            there = _miss(points, nodes, scratch, kind, cell, point, moved)
            slope = scaled(along(miss, there, -1.0), 1.0 / nudge)
            if axis < 0:
                miss = there
                by_t = (0.0, 0.0, 1.0)
                if size == math.inf:
                    size = dot(miss, miss)
            elif axis == 0:
                by_r = slope
            elif axis == 1:
                by_s = slope
            else:
                by_t = slope
        if dot(miss, miss) <= 1e-20 * size:  # at a singular node the steps never get small
            return natural
        step = times(inverse_of_columns(by_r, by_s, by_t), miss)
        length = math.sqrt(dot(step, step))
        if not length < math.inf:
            break
        natural = along(natural, step, min(1.0, 0.5 / (length + 1e-300)))
        if length <= precision:
            return natural
        if dot(natural, natural) > 12.0:
            break
    away = along(natural, centre, -1.0)
    if not dot(away, away) > 0.0:
        away = (1.0, 0.0, 0.0)
    return along(centre, away, 10.0 / math.sqrt(dot(away, away)))
