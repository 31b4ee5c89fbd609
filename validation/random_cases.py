"""What a seed decides, and how a plane drawing or a solid becomes a part with its twin."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from places import Held, Moved, Revolved, Within, mirrors
from shapes import Profile, circle, resampled

from fepost import Box
from jobs import Focus, Meshing, Part, element_name

T = TypeVar("T")

FATIGUE_LIMIT = 435.0  # [MPa]
YOUNG = 210_000.0  # [MPa]
PLANE_FINENESS = 40  # elements to L at a sharp notch of a plane twin
SOLID_FINENESS = 8  # and at the worst place of a solid twin
_PER_RADIUS = 40  # elements to the radius of a round notch in a plane twin, if that is above L
_EDGE_ELEMENTS = 70  # along all the notches of a solid twin; it sets the time to solve it
_LINEAR_SHARE = 0.25
_LEAST_SLAB_LENGTH = 0.15  # [mm]; for a smaller L, CalculiX's slab is not in plane stress


@dataclass(frozen=True, kw_only=True)
class Case:
    """A part on its default mesh, and its twin."""

    part: Part
    meshing: Meshing
    twin: Part
    twin_meshing: Meshing
    exact: tuple[Focus, ...]  # where the twin is fine enough to judge
    edges: tuple[Focus, ...] = ()  # the sharp ones of a solid twin, fine enough to carry load
    places: tuple[Focus, ...] = ()  # those of `exact` that may be the worst, by construction
    exclude: tuple[Box, ...] = ()  # about a clamp, in both
    needs_first_pass: bool = False  # the worst place of a solid is not known beforehand
    seed: int = 0
    family: str = ""

    @property
    def is_three_dimensional(self) -> bool:
        return self.twin.model == "3d"

    @property
    def form(self) -> str:
        if self.part.model != self.twin.model:
            return "revolved" if self.part.is_revolved else "extruded"
        return self.part.model


class Dice:
    """The choices of one seed. Only `random.random` is used, as its sequence never changes."""

    def __init__(self, seed: int, *, is_meshed_solid: bool) -> None:
        self._next = random.Random(f"part {seed}").random
        self.is_meshed_solid = is_meshed_solid
        self.scale = self.ratio(0.5, 4.0)
        self.is_linear = self.chance(_LINEAR_SHARE)
        # The effective stress [MPa] that the load is to give, by the family's rough estimate.
        self.stress = FATIGUE_LIMIT / self.ratio(1.8, 2.7)

    def between(self, low: float, high: float) -> float:
        return rounded(low + (high - low) * self._next())

    def ratio(self, low: float, high: float) -> float:
        """Even in the logarithm."""
        return rounded(low * (high / low) ** self._next())

    def chance(self, share: float) -> bool:
        return self._next() < share

    def choice(self, *options: T) -> T:
        return options[int(len(options) * self._next())]

    def length(self, most: float, least: float = 0.0) -> float:
        """L [mm] within the bounds that suit the part, and from 0.05 to 0.5 in any case."""
        low, high = np.clip([least, most], 0.05, 0.5).tolist()
        return self.ratio(low, high)

    def model(self, length: float, *, is_round: bool) -> str:
        if is_round:
            return "axisymmetric"
        may_be_thin = not self.is_meshed_solid and length >= _LEAST_SLAB_LENGTH
        return "plane-stress" if self.chance(0.5) and may_be_thin else "plane-strain"


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def focus(points: Any, size: float, growth: float) -> Focus:
    places = np.round(np.reshape(points, (-1, 3)), 6) + 0.0
    return Focus(tuple(map(tuple, places.tolist())), rounded(size), growth)


def plane_case(
    dice: Dice,
    part: Part,
    thickness: float,
    *,
    size: float | None = None,
    further: Sequence[tuple[float, float]] = (),
    milder: Sequence[Within] = (),
    exclude: tuple[Box, ...] = (),
) -> Case:
    """A plane or axisymmetric `part`, meshed as it is or as a solid.

    `thickness` [mm] is that of its section, and `size` that of the default elements if it does
    not follow from it. The twin is fine at every concave corner and hole and at the `further`
    points, but only moderately so in the `milder` places, which cannot be the worst.
    """
    exact, moderate = _plane_foci(part, further, milder)
    twin_meshing = Meshing(
        element_name(part.model, 6), rounded(thickness / 6.0), 48, foci=(*exact, *moderate)
    )
    if size is None:
        size = thickness / dice.between(2.6, 5.0) * (0.6 if dice.is_linear else 1.0)
    meshed = _as_solid(dice, part, max(thickness, 2.0 * size)) if dice.is_meshed_solid else part
    return Case(
        part=meshed,
        meshing=Meshing(_element(dice, meshed), rounded(size)),
        twin=part,
        twin_meshing=twin_meshing,
        exact=exact,
        exclude=exclude,
    )


def solid_case(
    dice: Dice,
    part: Part,
    size: float,
    *,
    edges: Sequence[Any] = (),
    curves: Sequence[tuple[Any, float]] = (),
    places: Sequence[Any] = (),
    needs_first_pass: bool = False,
    exclude: tuple[Box, ...] = (),
) -> Case:
    """A part with no plane twin, on default elements of about `size` [mm].

    `edges` are the polylines of its sharp notches, and `curves` those of its round ones, each
    with its radius. `places` are those that may be the worst by symmetry, and the vertices.
    """
    total = sum(np.linalg.norm(np.diff(edge, axis=0), axis=1).sum() for edge in edges)
    step = max(total / _EDGE_ELEMENTS, part.length / 2.0)
    sharp = [focus(resampled(edge, step / 2.0), step, 0.5) for edge in edges]
    smooth = [focus(resampled(line, radius / 10.0), radius / 8.0, 0.4) for line, radius in curves]
    fine = [finest_focus(part, places)] if len(places) else []
    default = size * dice.between(0.8, 1.25) * (0.6 if dice.is_linear else 1.0)
    return Case(
        part=part,
        meshing=Meshing(_element(dice, part), rounded(default)),
        twin=part,
        twin_meshing=Meshing("C3D10", rounded(0.9 * size), 24, foci=(*sharp, *smooth, *fine)),
        exact=(*smooth, *fine),
        edges=tuple(sharp),
        places=tuple(fine),
        exclude=exclude,
        needs_first_pass=needs_first_pass,
    )


def finest_focus(part: Part, places: Any) -> Focus:
    return focus(places, part.length / SOLID_FINENESS, 0.25)


def _plane_foci(
    part: Part, further: Sequence[tuple[float, float]], milder: Sequence[Within]
) -> tuple[tuple[Focus, ...], tuple[Focus, ...]]:
    """Those that are fine, and those of the milder places."""
    assert isinstance(part.shape, Profile)
    notches = part.shape.concave_corners()
    notches += [(0.0, np.array([[x, y, 0.0]])) for x, y in further]
    reach = np.array([corner[:2] for corner in part.shape.corners])
    in_part = Within(*zip(reach.min(axis=0) - 1e-3, reach.max(axis=0) + 1e-3, strict=True))
    for x, y, radius in part.shape.holes:
        rim = circle(x, y, radius, np.linspace(0.0, 2.0 * math.pi, 721))
        notches += [(radius, point[None]) for point in rim[in_part(rim)]]
    groups: dict[tuple[bool, float], list[np.ndarray]] = {}
    for radius, points in notches:
        is_milder = any(place(points).all() for place in milder)
        size = max(part.length / PLANE_FINENESS, radius / _PER_RADIUS) * (5.0 if is_milder else 1.0)
        groups.setdefault((is_milder, size), []).append(resampled(points, size))
    exact, moderate = [], []
    for (is_milder, size), members in groups.items():
        if is_milder:
            moderate.append(focus(np.concatenate(members), size, 0.4))
        else:
            exact.append(focus(np.concatenate(members), size, 0.15))
    return tuple(exact), tuple(moderate)


def _as_solid(dice: Dice, part: Part, least_width: float) -> Part:
    """A slice that is held in plane strain, or a quarter of the body of revolution."""
    assert isinstance(part.held, Held)
    if part.model == "plane-strain":
        width = rounded(least_width * dice.between(1.0, 2.0))
        sides = (Within(z=-width / 2.0), "z"), (Within(z=width / 2.0), "z")
        return replace(part, model="3d", width=width, held=Held((*part.held.supports, *sides)))
    axial = [(Revolved(place), "y") for place, axes in part.held.supports if "y" in axes]
    fields = {name: getattr(part, name) for name in ("pressed", "temperature", "second")}
    turned: dict[str, Any] = {name: Revolved(field) for name, field in fields.items() if field}
    if isinstance(part.moved, Moved):
        turned["moved"] = replace(part.moved, place=Revolved(part.moved.place))
    return replace(
        part, model="3d", is_revolved=True, held=Held((*axial, *mirrors("xz"))), **turned
    )


def _element(dice: Dice, part: Part) -> str:
    if part.model != "3d":
        nodes = dice.choice(3, 4) if dice.is_linear else dice.choice(6, 6, 8)
        return element_name(part.model, nodes)
    if part.width is None or dice.chance(0.4):
        return "C3D4" if dice.is_linear else "C3D10"
    if dice.is_linear:
        return dice.choice("C3D8I", "C3D8", "C3D6")
    return dice.choice("C3D20R", "C3D20", "C3D15")
