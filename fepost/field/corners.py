"""Sharp re-entrant corners: weld toes, V-notch roots and crack fronts, where stress is singular."""

from dataclasses import dataclass

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.creases import SLIGHT_KINK, find_creases
from fepost.field.faces import FaceBlock


@dataclass(frozen=True, eq=False)
class SharpCorners:
    """Element edges along which the surface has a re-entrant kink; in a 2D model, single nodes."""

    nodes: Integers  # (edges, 3): both ends and the middle node, or the first again if none
    ahead: Floats  # (edges, 3) unit bisector, into the material
    tangent: Floats  # (edges, 3) unit vector along the edge; z in a 2D model
    opening_angle: Floats  # (edges,) of the void [rad]: 0 at a crack, 3π/4 at a 45° weld toe


def find_sharp_corners(
    free: tuple[FaceBlock, ...], mirrored: tuple[FaceBlock, ...], may_be_sharp: Flags | None = None
) -> SharpCorners:
    """A patch is told which of its nodes `may_be_sharp`: its small faces could not tell."""
    if not free:
        return SharpCorners(np.empty((0, 3), int), np.empty((0, 3)), np.empty((0, 3)), np.empty(0))
    creases = find_creases(free, mirrored, 0.5 * SLIGHT_KINK)
    if may_be_sharp is None:
        sharp = (creases.kinks > 0.0) & ~creases.is_smooth
    else:
        sharp = (creases.kinks > 0.5 * SLIGHT_KINK) & may_be_sharp[creases.nodes].all(axis=1)
    rims = creases.rims
    rows = creases.one[sharp]
    return SharpCorners(
        rims.nodes[rows],
        creases.ahead[sharp],
        np.cross(rims.normal[rows], rims.into_face[rows]),
        np.pi - creases.kinks[sharp],
    )
