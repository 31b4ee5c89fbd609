"""The one effective stress at a hot spot on which the verdict rests."""

import math

import numpy as np

from fepost.evaluators.small_notch import LONGEST_CRACK, SmallNotchStress, small_notch_stress
from fepost.field.arrays import Floats
from fepost.field.cell_maps import THINNESS
from fepost.regions.focus import FocusPath

# Shares of the path, close together at the root.
_PLACES = np.linspace(0.0, 1.0, 161) ** 2
_NOTICEABLE = 1.001
_STEP = 2.0**0.25  # between the lengths that are tried, which are its powers [mm]
_RESOLVED = 3.0  # element sizes in the shortest of them: its stress is read clear of the root's
_SHORTEST = 1 / 30  # of L: the samples of the path resolve no less
_SLENDER = 5.0  # times as long as thick: the cells of a patch's layers about a sharp edge
_PER_LAYER = 4.0  # times their thickness: even cells of that size would be as accurate
_STILL_RISING = 0.99  # of the bound, which allows for the mesh's scatter


def recommended_stress(path: FocusPath, length: float, point_stress: float) -> tuple[float, str]:
    """The stress range [MPa] to compare with the plain fatigue limit, and the name of its rule.

    `length` is the critical distance [mm] and `point_stress` the point method's result, above zero.
    """
    if (profile := _profile(path, length)) is None:
        return point_stress, "point method"
    found = small_notch_stress(*profile, length)
    if found.point <= 0.0:
        return point_stress, "point method"
    bound = _threshold_bound(profile, length, found.effective, _element_size(path))
    if bound > _NOTICEABLE * found.effective:
        return point_stress * bound / found.point, "threshold bound"
    if found.effective < _NOTICEABLE * found.point:
        return point_stress, "point method"
    return point_stress * found.effective / found.point, "small-notch rule"


def small_notch_on(path: FocusPath, length: float) -> SmallNotchStress | None:
    """The rule's parts; None below the surface, where there is no notch, or without stress."""
    profile = _profile(path, length)
    found = None if profile is None else small_notch_stress(*profile, length)
    return found if found and found.point > 0.0 else None


def _profile(path: FocusPath, length: float) -> tuple[Floats, Floats] | None:
    if not path.field.body.surface.contains[path.paths.nodes[0]]:
        return None
    depth = (1.0 - 1e-9) * path.reach(LONGEST_CRACK * length) * _PLACES
    stress = path.stress(depth)
    known = np.logical_and.accumulate(~np.isnan(stress))
    return (depth[known], stress[known]) if depth[known].max(initial=0.0) >= length / 2.0 else None


def _threshold_bound(
    profile: tuple[Floats, Floats], length: float, stress: float, element_size: float
) -> float:
    """No material outlasts one of the same threshold and a higher plain limit, whose L is shorter.

    The stress σ(L') of that one counts here as σ(L') √(L'/L). It is the greater where stress falls
    faster than ahead of a crack, as in a bent ligament that is not much longer than L.
    """
    shorter = _STEP ** math.ceil(math.log(length, _STEP) - 1.0)
    bound = stress
    while shorter >= max(_RESOLVED * element_size, _SHORTEST * length):
        own = small_notch_stress(*profile, shorter).effective * math.sqrt(shorter / length)
        if own < _STILL_RISING * bound:
            break
        shorter = shorter / _STEP
        bound = max(bound, own)
    return bound


def _element_size(path: FocusPath) -> float:
    body = path.field.body
    cell = path.paths.arrays.cells[0]
    offsets = body.points[body.mesh.nodes[cell]] - path.origin
    longest = float(np.linalg.norm(offsets, axis=1).max())
    height = 1.0 / body.mesh.maps[cell, THINNESS]
    is_layer = body.placement is not None and longest > _SLENDER * height
    return _PER_LAYER * height if is_layer else longest
