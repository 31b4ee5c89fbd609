"""The families of parts that have a plane or axisymmetric twin."""

import math
from dataclasses import replace

from places import Held, Linear, Moved, Within, mirrors
from random_bars import bar, even_length, groove, round_estimate, sharp_estimate, step_estimate
from random_cases import YOUNG, Case, Dice, plane_case, rounded
from scipy.optimize import brentq
from shapes import Corner, Profile

from fepost import Box
from jobs import Part

_EXPANSION = 1.2e-5  # [1/K]
_FAR = 1e4  # [mm], beyond every part
_OTHER_METALS = ((70_000, 0.33), (110_000, 0.26), (400_000, 0.28))
# E, ν and G of each axis or pair of axes. The last is isotropic about y, as a shaft must be.
_CRYSTALS = (
    "130000,130000,130000,0.38,0.38,0.38,120000,120000\n120000",
    "150000,230000,190000,0.25,0.3,0.3,60000,70000\n80000",
    "180000,130000,180000,0.42,0.2,0.3,110000,75000\n110000",
)


def rival_notches(dice: Dice) -> Case:
    """A small sharp notch and a deeper round one, which is about as severe."""
    thickness = rounded(16.0 * dice.scale)
    length = dice.length(thickness / 80.0)
    deep = thickness * dice.between(0.1, 0.16)
    shallow = min(length * dice.ratio(3.0, 12.0), deep / 2.5)
    degrees = dice.choice(60.0, 90.0, 120.0)
    severity = sharp_estimate(shallow, degrees, length)
    wanted = severity * dice.between(1.0, 1.14)
    radius = rounded(brentq(lambda r: round_estimate(deep, r, length) - wanted, 1e-3, _FAR))
    notches = [(shallow, 0.0, degrees), (deep, radius, 60.0)][:: dice.choice(1, -1)]
    side = [
        (thickness, 0.0),
        *groove(thickness, 1.2 * thickness, *notches[0]),
        *groove(thickness, 2.8 * thickness, *notches[1]),
        (thickness, 4.2 * thickness),
    ]
    return plane_case(dice, bar(dice, "rivals", side, length, 1.2 * severity), thickness)


def kink(dice: Dice) -> Case:
    """The foot of a taper, often with a shallow groove that is milder and easier to see."""
    thickness = rounded(10.0 * dice.scale)
    length = dice.length(thickness / 50.0)
    degrees = round(dice.ratio(5.0, 40.0))
    height = thickness * dice.between(0.12, 0.3)
    foot = 0.6 * thickness + height / math.tan(math.radians(degrees))
    top = thickness + height
    side = [(top, 0.0), (top, 0.6 * thickness), (thickness, foot)]
    severity = step_estimate(1.5 * height, degrees, length)
    holes = ()
    if dice.chance(0.65):
        radius = thickness * dice.between(0.6, 1.2)
        decoy = (severity - 1.0) * dice.between(0.6, 0.95)
        depth = min(radius * (decoy / 2.05) ** 2, 0.12 * thickness)
        holes = ((thickness - depth + radius, foot + 2.2 * thickness, radius),)
    side.append((thickness, foot + 4.5 * thickness))
    name = f"kink{degrees}_decoy" if holes else f"kink{degrees}"
    return plane_case(dice, bar(dice, name, side, length, severity, holes=holes), thickness)


def thin_wall(dice: Dice) -> Case:
    """An angle, half of a channel or half of a closed cup, whose inner corner is bent open."""
    wall = rounded(dice.between(1.2, 3.0) * dice.scale)
    length = dice.length(wall / 6.0)
    kind = dice.choice("angle", "channel", "cup")
    base, height = (rounded(wall * dice.between(12.0, 22.0)) for _ in range(2))
    radius = dice.choice(0.0, 0.0, rounded(wall * dice.between(0.3, 0.7)))
    outer, inner = (base + wall, 0.0, radius and radius + wall), (base, wall, radius)
    corners = (0.0, 0.0), outer, (base + wall, height), (base, height), inner, (0.0, wall)
    severity = 1.1 * step_estimate(0.5 * wall, 90.0, length, radius)
    moment = dice.stress / severity * wall**2 / 6.0  # [N·mm/mm]
    load = "pressure" if kind == "cup" else dice.choice("pressure", "force", "displacement")
    supports = {
        "angle": ((Within(x=0.0), "xy"),),
        "channel": (*mirrors("x"), (Within(0.0, 0.0), "y")),
        "cup": (*mirrors("x"), (Within(y=height), "y")),
    }
    part = Part(
        name=f"{kind}_{load}",
        shape=Profile(corners),
        model=dice.model(length, is_round=kind == "cup"),
        length=length,
        held=Held(supports[kind]),
    )
    arm, tip = height - wall, Within(y=height)
    if kind == "cup":
        wetted = Within((0.0, base), (wall, height))
        part = replace(part, pressed=wetted, pressure=rounded(10.0 * moment / base**2))
    elif load == "pressure":
        wetted = Within(base, (wall, height))
        part = replace(part, pressed=wetted, pressure=rounded(2.0 * moment / arm**2))
    elif load == "force":
        part = replace(part, pulled=tip, traction=Linear((rounded(moment / arm / wall), 0.0, 0.0)))
    else:
        sway = moment * arm * (base + arm / 3.0) * 12.0 / (YOUNG * wall**3)
        part = replace(part, moved=Moved(tip, 0, rounded(sway)))
    size = wall * dice.between(2.0, 2.5 if dice.is_linear else 5.0)
    exclude = (Box(x=(-math.inf, base / 2.0)),) if kind == "angle" else ()
    return plane_case(dice, part, wall, size=size, exclude=exclude)


def rib(dice: Dice) -> Case:
    """A rib across a plate, or a collar on a shaft."""
    thickness = rounded(8.0 * dice.scale)
    length = dice.length(thickness / 20.0)
    top, half = thickness * dice.between(1.6, 2.6), thickness * dice.between(0.4, 1.5)
    radius = dice.choice(0.0, rounded(thickness * dice.between(0.06, 0.25)))
    side = [(top, 0.0), (top, half), (thickness, half, radius), (thickness, half + 4.0 * thickness)]
    severity = step_estimate(0.3 * half, 90.0, length, radius)
    return plane_case(dice, bar(dice, "rib", side, length, severity), thickness)


def slot(dice: Dice) -> Case:
    """A slot with a flat floor across a plate, or a ring groove."""
    thickness = rounded(12.0 * dice.scale)
    length = dice.length(thickness / 40.0)
    depth, width = thickness * dice.between(0.12, 0.3), thickness * dice.between(0.3, 0.9)
    radius = dice.choice(0.0, rounded(depth * dice.between(0.3, 0.6) * 0.7))
    start, floor = 1.5 * thickness, thickness - depth
    side = [(thickness, 0.0), (thickness, start), (floor, start, radius)]
    side += [(floor, start + width, radius), (thickness, start + width)]
    side += [(thickness, 2.0 * start + width)]
    severity = 1.45 * step_estimate(depth, 90.0, length, radius)
    return plane_case(dice, bar(dice, "slot", side, length, severity), thickness)


def overlapping_holes(dice: Dice) -> Case:
    """A quarter of a plate with a bore, whose rim is broken by a small hole on each side."""
    thickness = rounded(20.0 * dice.scale)
    large = thickness * dice.between(0.2, 0.35)
    small = large * dice.between(0.15, 0.4)
    length = dice.length(small / 2.0)
    holes = (0.0, 0.0, large), (large + small * dice.between(-0.3, 0.6), 0.0, small)
    side = [(thickness, 0.0), (thickness, 2.0 * thickness)]
    severity = 1.15 * round_estimate(holes[1][0] + small, small, length)
    loads = "tension", "displacement"
    part = bar(dice, "keyhole", side, length, severity, holes=holes, loads=loads, round_share=0.0)
    return plane_case(dice, part, thickness, size=thickness / dice.between(4.0, 8.0))


def weld(dice: Dice) -> Case:
    """The toes of a fillet weld on a rib, the toes and root of one that carries load, or a cap."""
    half = rounded(6.0 * dice.scale)
    length = dice.length(half / 8.0, 0.2)
    kind = dice.choice("toe", "root", "root", "cap")
    leg, face = half * dice.between(0.9, 1.5), half * dice.between(0.6, 1.2)
    degrees = round(dice.between(25.0, 55.0))
    rise = leg * math.tan(math.radians(degrees))
    top, end = half + rise + 2.0 * half, face + leg + 5.0 * half
    if kind == "cap":
        rise = half * dice.between(0.2, 0.4)
        toe = face + rise / math.tan(math.radians(degrees))
        side = [(half + rise, 0.0), (half + rise, face), (half, toe), (half, end)]
        part = bar(dice, "weld_cap", side, length, step_estimate(rise, degrees, length))
        return plane_case(dice, part, half)
    side = [(top, 0.0), (top, face), (half + rise, face), (half, face + leg), (half, end)]
    severity = step_estimate(0.4 * half, degrees, length)
    if kind == "toe":
        return plane_case(dice, bar(dice, "weld_toe", side, length, severity), half)
    severity = max(1.8 * severity, 0.8 * math.sqrt(half / length * half / min(leg, rise)))
    part = bar(dice, "weld_root", side, length, severity, loads=("tension",), round_share=0.3)
    gap, reach = rounded(half * dice.between(0.02, 0.05)), half * dice.choice(1.0, 1.0, 0.7)
    slit = (0.0, face + gap), (reach, face + gap), (reach, face), (0.0, face)
    part = replace(part, shape=Profile(((0.0, 0.0), *side, (0.0, end), *slit)))
    return plane_case(dice, part, half)


def like_notches(dice: Dice) -> Case:
    """A row of notches, of which one is a little deeper or sharper."""
    thickness = rounded(8.0 * dice.scale)
    depth = thickness * dice.between(0.1, 0.15)
    length = dice.length(depth / 5.0)
    count = round(dice.ratio(8.0, 40.0))
    radius = dice.choice(0.0, rounded(depth * dice.between(0.3, 0.7)))
    if dice.is_meshed_solid and count > 12:
        radius = 0.0  # twelve elements to each circle would be far above a default count
    degrees, pitch = dice.choice(60.0, 90.0), depth * dice.between(6.0, 8.0)
    worst = dice.choice(*range(1, count - 1))
    worse = (depth, 0.6 * radius) if radius else (depth * dice.between(1.2, 1.35), 0.0)
    places = [1.5 * thickness + index * pitch for index in range(count)]
    side: list[Corner] = [(thickness, 0.0)]
    for index, y in enumerate(places):
        side += groove(thickness, y, *(worse if index == worst else (depth, radius)), degrees)
    side.append((thickness, places[-1] + 1.5 * thickness))
    severity = (
        round_estimate(*worse, length) if radius else sharp_estimate(worse[0], degrees, length)
    )
    part = bar(dice, f"row{count}", side, length, severity)
    # The notches at the ends are shielded on one side only, so they may be the worst as well.
    plain = [y for index, y in enumerate(places) if index not in (0, worst, count - 1)]
    milder = [Within(y=(y - pitch / 2.0, y + pitch / 2.0)) for y in plain]
    return plane_case(dice, part, thickness, milder=milder)


def warm_part(dice: Dice) -> Case:
    """A shoulder that is evenly warm under load, cools between walls, or is cooler outside."""
    thickness, length, side, severity = _shoulder(dice)
    kind = dice.choice("even", "restrained", "gradient")
    loads = ("tension", "bending") if kind == "even" else ("tension",)
    part = bar(dice, f"warm_{kind}", side, length, severity, loads=loads)
    part = replace(part, material=f"*EXPANSION\n{_EXPANSION}")
    # The change of temperature [K] that gives the nominal stress, if it cannot lengthen the bar.
    change = dice.stress / severity / (YOUNG * _EXPANSION)
    change *= 0.7 if part.model == "plane-strain" else 1.0
    if kind == "even":
        part = replace(part, temperature=Linear(dice.ratio(2.0, 60.0)))
    elif kind == "restrained":
        end = side[-1][1]
        cooling = rounded(change * even_length(side, part.model) / end)
        held = Held((*mirrors("xy"), (Within(y=end), "y")))
        part = replace(part, name="warm_restrained", held=held, pressed=None, pressure=0.0)
        part = replace(part, temperature=Linear(-cooling))
    else:
        slope = rounded(1.5 * change / thickness)
        temperature = Linear(rounded(slope * thickness / 2.0), per_x=-slope)
        part = replace(part, temperature=temperature, pressure=rounded(0.6 * part.pressure))
    return plane_case(dice, part, thickness)


def two_materials(dice: Dice) -> Case:
    """A shoulder with a joint at its foot or near it, one with a core, or one of a crystal."""
    thickness, length, side, severity = _shoulder(dice)
    kind = dice.choice("joint", "joint", "core", "anisotropic")
    loads = ("displacement",) if kind == "core" else ("tension", "bending", "displacement")
    part = bar(dice, kind, side, length, severity, loads=loads)
    if kind == "anisotropic":
        constants = _CRYSTALS[-1] if part.model == "axisymmetric" else dice.choice(*_CRYSTALS)
        part = replace(part, elastic=f"*ELASTIC,TYPE=ENGINEERING CONSTANTS\n{constants}")
        return plane_case(dice, part, thickness)
    (top, _), _, (_, foot, radius), (_, end) = side
    further = []
    if kind == "core":
        inlay = (-top, thickness * dice.between(0.6, 0.85)), (-top, end + top)
    else:
        joint = foot if not radius else foot - thickness * dice.between(0.15, 0.4)
        inlay = (-top, 2.0 * top), (-top, joint)
        further = [(top, joint), (0.0, joint)] if radius else [(0.0, joint)]
    young, poisson = dice.choice(*_OTHER_METALS)
    if kind == "joint" and isinstance(part.moved, Moved):
        stretch = rounded(part.moved.distance * (0.6 + 0.4 * YOUNG / young))
        part = replace(part, moved=replace(part.moved, distance=stretch))
    assert isinstance(part.shape, Profile)
    part = replace(
        part,
        shape=replace(part.shape, inlay=inlay),
        second=Within(*inlay),
        second_elastic=f"*ELASTIC\n{young},{poisson}",
    )
    return plane_case(dice, part, thickness, further=further)


def _shoulder(dice: Dice) -> tuple[float, float, list[Corner], float]:
    """The lesser thickness, L, the side and the estimate of a stepped bar."""
    thickness = rounded(10.0 * dice.scale)
    length = dice.length(thickness / 25.0)
    top, foot = thickness * dice.between(1.4, 2.0), thickness * dice.between(1.8, 2.6)
    radius = dice.choice(0.0, 0.0, rounded(thickness * dice.between(0.06, 0.2)))
    side = [(top, 0.0), (top, foot), (thickness, foot, radius), (thickness, foot + 3.0 * thickness)]
    return thickness, length, side, step_estimate(top - thickness, 90.0, length, radius)
