"""Bars and shafts along y, with notches in the side towards +x, and rough stresses of those.

The estimates only set loads and proportions. Each is the stress at L/2 over the nominal one.
"""

import math
from collections.abc import Sequence

import numpy as np
from places import Held, Linear, Moved, Within, mirrors
from random_cases import YOUNG, Dice, rounded
from scipy.optimize import brentq
from shapes import Corner, Profile

from jobs import Part


def bar(
    dice: Dice,
    name: str,
    side: Sequence[Corner],
    length: float,
    concentration: float,
    *,
    holes: tuple[tuple[float, float, float], ...] = (),
    loads: Sequence[str] = ("tension", "tension", "bending", "displacement"),
    round_share: float = 0.4,
) -> Part:
    """The part whose `side` runs from y = 0 to its loaded end.

    A bent bar is whole, with a flat back at x = 0; any other is a half or a shaft.
    """
    thickness, end = side[-1][:2]
    load = dice.choice(*loads)
    model = dice.model(length, is_round=dice.chance(round_share) and load != "bending")
    stress = rounded(dice.stress / concentration)
    common = {
        "name": f"{name}_{load}",
        "shape": Profile(((0.0, 0.0), *side, (0.0, end)), holes),
        "model": model,
        "length": length,
    }
    if load == "bending":
        traction = Linear((0.0, -stress, 0.0), per_x=(0.0, 2.0 * stress / thickness, 0.0))
        held = Held((*mirrors("y"), (Within(0.0, 0.0), "x")))
        return Part(**common, held=held, pulled=Within(y=end), traction=traction)
    if load == "displacement":
        stretch = rounded(stress / YOUNG * even_length(side, model))
        return Part(**common, held=Held(mirrors("xy")), moved=Moved(Within(y=end), 1, stretch))
    return Part(**common, held=Held(mirrors("xy")), pressed=Within(y=end), pressure=-stress)


def even_length(side: Sequence[Corner], model: str) -> float:
    """The length [mm] of a bar that has the end's section throughout, and is about as stiff."""
    x, y = np.array([corner[:2] for corner in side]).T
    power = 2 if model == "axisymmetric" else 1
    return float(np.trapezoid((x[-1] / x) ** power, y))


def groove(x: float, y: float, depth: float, radius: float, degrees: float) -> list[Corner]:
    """The corners of a V notch in the side at `x`. It opens wider if its radius needs that."""
    half = math.radians(degrees) / 2.0
    if radius:
        half = max(half, math.asin(max(0.0, 1.0 - 0.6 * depth / radius)))
    apex = depth + radius * (1.0 / math.sin(half) - 1.0)
    mouth = apex * math.tan(half)
    return [(x, y - mouth), (x - apex, y, radius), (x, y + mouth)]


def singularity(opening: float) -> float:
    """1 - λ of a notch that opens by so many degrees (Williams, J. Appl. Mech. 19, 1952)."""
    angle = math.radians(360.0 - opening)
    return 1.0 - float(brentq(lambda v: math.sin(v * angle) + v * math.sin(angle), 0.5, 0.999))


def sharp_estimate(depth: float, degrees: float, length: float) -> float:
    amplitude = np.interp(degrees, (0.0, 60.0, 90.0, 120.0), (0.79, 0.82, 0.88, 1.0))
    return float(amplitude * (2.0 * depth / length) ** singularity(degrees))


def round_estimate(depth: float, radius: float, length: float) -> float:
    """Inglis's Kt, and the decay ahead of a blunt crack after Creager and Paris."""
    distance = 1.0 + length / radius
    return (1.0 + 2.05 * math.sqrt(depth / radius)) * (distance**-0.5 + distance**-1.5) / 2.0


def step_estimate(height: float, degrees: float, length: float, radius: float = 0.0) -> float:
    """At the foot of a step whose flank rises by so many degrees."""
    reach = height * np.interp(degrees, (45.0, 90.0), (1.1, 0.6))
    return float(max(1.1, (reach / (length + 0.18 * radius)) ** singularity(180.0 - degrees)))
