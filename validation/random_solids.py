"""The parts that have no plane twin. Each lies along y, and is loaded at its far end.

L is large beside the notch, so that CalculiX solves the twin in under a minute.
"""

import math
from typing import Any

import numpy as np
from places import Held, InBores, Linear, Moved, Within, mirrors
from random_bars import round_estimate, step_estimate
from random_cases import YOUNG, Case, Dice, rounded, solid_case
from shapes import Block, Boss, Prism, Rod, Solid

from fepost import Box
from jobs import Part

_QUARTER = np.linspace(0.0, math.pi / 2.0, 31)


def post_or_rib(dice: Dice) -> Case:
    return dice.choice(_post, _post, _rib, _stud)(dice)


def pocket_or_keyway(dice: Dice) -> Case:
    return dice.choice(_pocket, _keyway)(dice)


def crossing_holes(dice: Dice) -> Case:
    return dice.choice(_cross_bore, _crossed_bar, _drilled_tube)(dice)


def gusset(dice: Dice) -> Case:
    """An eighth of a plate with a gusset along the load on each face, welded all round."""
    unit, length = _unit_and_length(dice, 5.0)
    half, reach = unit * dice.between(0.5, 0.9), unit * dice.between(2.0, 3.0)
    leg, top = unit * dice.between(0.7, 1.1), 3.2 * unit
    toe, flank, end, width = reach + leg, half + leg, reach + leg + 4.0 * unit, 4.5 * unit
    along = (unit, toe), (unit + leg, reach), (2 * top, reach), (2 * top, 2 * end), (unit, 2 * end)
    across = (flank, unit), (2 * width, unit), (2 * width, 2 * top), (half, 2 * top)
    cut = (
        Prism(2, (-width, 2 * width), along),
        Prism(1, (-end, 2 * end), (*across, (half, unit + leg))),
    )
    shape = Solid((Block((0.0, top), (0.0, end), (0.0, width)),), cut)
    severity = 1.2 * step_estimate(leg, 45.0, length)
    part = _stretched(dice, "gusset", shape, end, length, severity)
    edge = [(unit, toe, 0.0), (unit, toe, flank), (unit, toe - 0.3 * unit, flank)]
    return solid_case(dice, part, 0.75 * unit, edges=[edge], places=edge[:1])


def _post(dice: Dice) -> Case:
    """A post of rectangular section on a wider block: a quarter, or a half if it is bent."""
    unit, length = _unit_and_length(dice, 8.0)
    depth, spread = unit * dice.between(0.6, 1.2), dice.between(1.4, 2.0)
    foot, end = 2.0 * unit, 5.0 * unit
    is_bent = dice.chance(0.4)
    back = -unit if is_bent else 0.0
    base = Block((back * spread, unit * spread), (0.0, foot), (0.0, depth * spread))
    shape = Solid((base, Block((back, unit), (foot, end), (0.0, depth))))
    severity = 1.15 * step_estimate(unit * (0.35 if is_bent else 0.6), 90.0, length)
    if is_bent:
        part = _bent(dice, "post", shape, end, length, severity, unit, pin=back * spread)
    else:
        part = _stretched(dice, "post", shape, end, length, severity, 0.8)
    vertex = unit, foot, depth
    edge = [(unit, foot, 0.0), vertex, (back, foot, depth)]
    edge += [(back, foot, 0.0)] if is_bent else []
    return solid_case(dice, part, 0.42 * unit, edges=[edge], places=[vertex])


def _rib(dice: Dice) -> Case:
    """An eighth of a plate with a short rib along the load on each face."""
    unit, length = _unit_and_length(dice, 5.0)
    half, reach = unit * dice.between(0.5, 1.2), unit * dice.between(1.5, 3.0)
    end, top = reach + 4.0 * unit, unit * dice.between(2.0, 3.0)
    plate = Block((0.0, unit), (0.0, end), (0.0, 4.0 * unit))
    shape = Solid((plate, Block((unit, top), (0.0, reach), (0.0, half))))
    part = _stretched(dice, "rib", shape, end, length, 1.2 * step_estimate(unit, 90.0, length))
    places = (unit, reach, 0.0), (unit, reach, half)
    edge = [*places, (unit, reach - unit, half)]
    return solid_case(dice, part, 0.6 * unit, edges=[edge], places=places)


def _stud(dice: Dice) -> Case:
    """An eighth of a plate with a round stud on each face. It is worst in line with the load."""
    unit, length = _unit_and_length(dice, 5.0)
    radius, top = unit * dice.between(1.0, 1.8), unit * dice.between(2.2, 3.0)
    fillet = dice.choice(0.0, rounded(unit * dice.between(0.2, 0.35)))
    end, skirt = radius + 4.0 * unit, radius + 2.0 * fillet + 0.1 * unit
    corners = (0, 0), (top, 0), (top, radius), (unit, radius, fillet), (unit, skirt), (0, skirt)
    shape = Solid((Block((0.0, unit), (0.0, end), (0.0, radius + 2.5 * unit)), Boss(corners)))
    severity = step_estimate(0.4 * radius, 90.0, length, fillet)
    part = _stretched(dice, "stud", shape, end, length, severity)
    # In a fillet the stress is highest about 20° up from the plate.
    x, reach = unit + 0.06 * fillet, radius + 0.66 * fillet
    ring = np.column_stack([x + 0.0 * _QUARTER, reach * np.cos(_QUARTER), reach * np.sin(_QUARTER)])
    if fillet:
        return solid_case(dice, part, 0.6 * unit, curves=[(ring[:12], fillet)], places=ring[:1])
    return solid_case(dice, part, 0.6 * unit, edges=[ring], places=ring[:1])


def _pocket(dice: Dice) -> Case:
    """An eighth of a plate with a pocket in each face. The floor is sharp; the corners may be."""
    unit, length = _unit_and_length(dice, 8.0)
    floor = unit * dice.between(0.25, 0.65)
    reach, half = unit * dice.between(0.6, 1.2), unit * dice.between(0.5, 1.0)
    radius = dice.choice(0.0, 0.0, rounded(unit * dice.between(0.25, 0.4)))
    end = reach + 3.0 * unit
    corners = (-unit, -unit), (reach, -unit), (reach, half, radius), (-unit, half)
    plate = Block((0.0, unit), (0.0, end), (0.0, half + 1.6 * unit))
    shape = Solid((plate,), (Prism(0, (floor, 2.0 * unit), corners),))
    severity = 1.2 * step_estimate(unit - floor, 90.0, length)
    part = _stretched(dice, "pocket", shape, end, length, severity, 1.1)
    bend = _bend(floor, reach - radius, half - radius, radius)
    middle = floor, reach, 0.0
    edge = [middle, *bend, (floor, 0.7 * (reach - radius), half)]
    upright = [(floor, *bend[-6][1:]), (unit, *bend[-6][1:])]
    return solid_case(
        dice,
        part,
        0.35 * unit,
        edges=[edge] if radius else [edge, upright],
        curves=[(upright, radius)] if radius else [],
        places=[middle],
        needs_first_pass=True,
    )


def _keyway(dice: Dice) -> Case:
    """A shaft with half of a keyway, which has a sharp floor and a round or a square end."""
    unit, length = _unit_and_length(dice, 12.0)
    half, floor = unit * dice.between(0.25, 0.32), unit * dice.between(0.62, 0.74)
    reach = unit * dice.between(0.6, 0.9)
    end = reach + 2.2 * unit
    load, is_round = dice.choice("torsion", "torsion", "bending", "tension"), dice.chance(0.5)
    shaft = Rod((0.0, 0.0, 0.0), (0.0, end, 0.0), unit)
    cut: list[Block | Rod] = [Block((floor, 2.0 * unit), (-unit, reach), (-half, half))]
    if is_round:
        cut.append(Rod((floor, reach, 0.0), (2.0 * unit, reach, 0.0), half))
        bend = _bend(floor, reach, 0.0, half)
    else:
        bend = [(floor, reach, 0.0), (floor, reach, half)]
    edge = [*bend, (floor, reach - half, half)]
    # Torsion pulls open the side towards +z.
    rim = [(math.sqrt(unit**2 - z**2), y, z) for _, y, z in bend]
    name = "round_keyway" if is_round else "square_keyway"
    severity = (1.0 if is_round else 1.45) * step_estimate(unit - floor, 90.0, length)
    places = [] if is_round else [rim[-1]]
    exclude: tuple[Box, ...] = ()
    if load == "torsion":
        edge = [(x, y, -z) for x, y, z in edge[:0:-1]] + edge
        part = _twisted(dice, name, Solid((shaft,), tuple(cut)), end, length, severity, unit)
        exclude = (Box(y=(-math.inf, reach / 2.0)),)
    else:
        places.append(bend[0])
        shape = Solid((shaft,), (*cut, _behind_mirror(end)))
        if load == "bending":
            part = _bent(dice, name, shape, end, length, 0.8 * severity, unit, pin=-unit)
        else:
            held = Held((*mirrors("yz"), (Within(-unit, 0.0, 0.0), "x")))
            part = _pulled(dice, name, shape, end, length, severity, held)
    return solid_case(
        dice,
        part,
        0.28 * unit,
        edges=[edge] if is_round else [edge, [bend[-1], rim[-1]]],
        curves=[(rim, half)] if is_round else [],
        places=places,
        needs_first_pass=True,
        exclude=exclude,
    )


def _cross_bore(dice: Dice) -> Case:
    """An eighth of a block with a bore and a cross bore under pressure."""
    unit, length = _unit_and_length(dice, 6.0)
    small, side = unit * dice.between(0.25, 0.7), unit * dice.between(2.0, 3.0)
    end = 3.5 * unit
    bores = Rod((0, -end, 0), (0, 2 * end, 0), unit), Rod((-side, 0, 0), (2 * side, 0, 0), small)
    part = Part(
        name="cross_bore_pressure",
        shape=Solid((Block((0.0, side), (0.0, end), (0.0, side)),), bores),
        length=length,
        held=Held(mirrors("xyz")),
        pressed=InBores(((1, unit), (0, small))),
        pressure=rounded(dice.stress / 4.0),
    )
    crotch = _crossing(unit, small, _QUARTER)
    return solid_case(dice, part, 0.45 * unit, curves=[(crotch, small)], places=crotch[:1])


def _crossed_bar(dice: Dice) -> Case:
    """An eighth of a bar with two holes across the load, which meet at its middle."""
    unit, length = _unit_and_length(dice, 5.0)
    small, end = unit * dice.between(0.35, 0.8), 6.0 * unit
    width, depth = unit * dice.between(2.2, 3.2), unit * dice.between(2.0, 3.0)
    holes = Rod((0, 0, -end), (0, 0, end), unit), Rod((-end, 0, 0), (end, 0, 0), small)
    shape = Solid((Block((0.0, width), (0.0, end), (0.0, depth)),), holes)
    severity = 2.2 * round_estimate(small, small, length)
    part = _stretched(dice, "crossed_bar", shape, end, length, severity, 1.2)
    crotch = _crossing(unit, small, _QUARTER)[:, [0, 2, 1]]
    wall = [crotch[0], (crotch[0][0] + small, 0.0, small)]
    curves = [(crotch, small), (wall, small)]
    return solid_case(dice, part, 0.55 * unit, curves=curves, places=crotch[:1])


def _drilled_tube(dice: Dice) -> Case:
    """A hollow shaft with an oil hole in its wall, in torsion or bending."""
    unit, length = _unit_and_length(dice, 10.0)
    bore, small = unit * dice.between(0.45, 0.65), unit * dice.between(0.16, 0.26)
    is_twisted = dice.chance(0.6)
    middle = 1.6 * unit if is_twisted else 0.0
    end = middle + 2.0 * unit
    tube = Rod((0.0, 0.0, 0.0), (0.0, end, 0.0), unit)
    cut = Rod((0, -end, 0), (0, 2 * end, 0), bore), Rod((0, middle, 0), (end, middle, 0), small)
    severity = round_estimate(small, small, length)
    exclude: tuple[Box, ...] = ()
    if is_twisted:
        shape, angles = Solid((tube,), cut), np.radians([45.0, 135.0, 225.0, 315.0])
        part = _twisted(dice, "drilled_tube", shape, end, length, 1.4 * severity, unit)
        exclude = (Box(y=(-math.inf, middle / 2.0)),)
    else:
        shape = Solid((tube,), (*cut, _behind_mirror(end)))
        angles = np.radians([90.0])
        part = _bent(dice, "drilled_tube", shape, end, length, severity, unit, pin=-unit)
    mouths = [
        _crossing(radius, small, angles) + np.array([0.0, middle, 0.0]) for radius in (bore, unit)
    ]
    curves = [(wall, small) for wall in np.stack(mouths, axis=1)]
    return solid_case(dice, part, 0.3 * unit, curves=curves, needs_first_pass=True, exclude=exclude)


def _unit_and_length(dice: Dice, size: float) -> tuple[float, float]:
    """The leading dimension [mm], which is `size` at a scale of 1, and L."""
    unit = rounded(size * dice.scale)
    return unit, dice.length(unit / 15.0, unit / 80.0)


def _behind_mirror(size: float) -> Block:
    """What lies below z = 0, of a part of this `size`."""
    return Block((-2.0 * size, 2.0 * size), (-2.0 * size, 2.0 * size), (-2.0 * size, 0.0))


def _bend(x: float, y: float, z: float, radius: float) -> list[tuple[float, float, float]]:
    """A quarter circle about an axis along x, from +y to +z."""
    return [(x, y + radius * math.cos(a), z + radius * math.sin(a)) for a in _QUARTER]


def _crossing(bore: float, hole: float, angles: np.ndarray) -> np.ndarray:
    """Where a hole along x meets a cylinder about y, at angles from +y towards +z."""
    y, z = hole * np.cos(angles), hole * np.sin(angles)
    return np.column_stack([np.sqrt(bore**2 - z**2), y, z])


def _pulled(
    dice: Dice, name: str, shape: Any, end: float, length: float, severity: float, held: Held
) -> Part:
    return Part(
        name=f"{name}_tension",
        shape=shape,
        length=length,
        held=held,
        pressed=Within(y=end),
        pressure=-rounded(dice.stress / severity),
    )


def _stretched(
    dice: Dice,
    name: str,
    shape: Any,
    end: float,
    length: float,
    severity: float,
    compliance: float = 1.0,
) -> Part:
    """On three symmetry planes, by a stress or a displacement. A plain bar's `compliance` is 1."""
    held = Held(mirrors("xyz"))
    if dice.chance(0.7):
        return _pulled(dice, name, shape, end, length, severity, held)
    moved = Moved(Within(y=end), 1, rounded(dice.stress / severity / YOUNG * end * compliance))
    return Part(name=f"{name}_displacement", shape=shape, length=length, held=held, moved=moved)


def _bent(
    dice: Dice,
    name: str,
    shape: Any,
    end: float,
    length: float,
    severity: float,
    radius: float,
    *,
    pin: float,
) -> Part:
    """The side at x = `radius` is pulled. A node at x = `pin` is held, and carries nothing."""
    return Part(
        name=f"{name}_bending",
        shape=shape,
        length=length,
        held=Held((*mirrors("yz"), (Within(pin, 0.0, 0.0), "x"))),
        pulled=Within(y=end),
        traction=Linear((0.0, 0.0, 0.0), (0.0, rounded(dice.stress / severity / radius), 0.0)),
    )


def _twisted(
    dice: Dice, name: str, shape: Any, end: float, length: float, severity: float, radius: float
) -> Part:
    """A round shaft that is clamped at y = 0."""
    slope = rounded(dice.stress / severity / radius)
    return Part(
        name=f"{name}_torsion",
        shape=shape,
        length=length,
        held=Held(((Within(y=0.0), "xyz"),)),
        pulled=Within(y=end),
        traction=Linear((0.0, 0.0, 0.0), per_x=(0.0, 0.0, -slope), per_z=(slope, 0.0, 0.0)),
    )
