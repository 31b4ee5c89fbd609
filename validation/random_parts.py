"""A seeded generator of notched parts, each on a default mesh and with a fine twin."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import random_planes
import random_solids
from random_cases import Case, Dice

from jobs import Part, digest

_TURNS = 15  # of each family in 150 seeds


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    plane: Callable[[Dice], Case]
    solid: Callable[[Dice], Case] | None = None
    solid_turns: tuple[int, ...] = ()  # of every 15, on which the part has no plane twin


# Any 150 seeds in a row have 33 parts with no plane twin.
FAMILIES = (
    Family("rivals", "rival notches", random_planes.rival_notches),
    Family("kinks", "kinks of 5° to 40°", random_planes.kink),
    Family("thin-walls", "thin walls in bending", random_planes.thin_wall),
    Family(
        "posts",
        "posts and ribs",
        random_planes.rib,
        random_solids.post_or_rib,
        (0, 1, 3, 4, 6, 7, 9, 10, 12, 13),
    ),
    Family(
        "pockets",
        "pockets and keyways",
        random_planes.slot,
        random_solids.pocket_or_keyway,
        (0, 2, 3, 5, 6, 8, 9, 11, 12, 14),
    ),
    Family(
        "holes",
        "crossing holes",
        random_planes.overlapping_holes,
        random_solids.crossing_holes,
        (1, 2, 4, 5, 7, 8, 10, 11, 13, 14),
    ),
    Family("welds", "weld toes and roots", random_planes.weld, random_solids.gusset, (2, 7, 12)),
    Family("many", "many like notches", random_planes.like_notches),
    Family("warm", "warm parts", random_planes.warm_part),
    Family("materials", "two materials, anisotropy", random_planes.two_materials),
)


def family_of(seed: int) -> Family:
    return FAMILIES[seed % len(FAMILIES)]


def part_of(seed: int) -> Case:
    """The same seed always gives the same part, default mesh and twin."""
    family, turn = family_of(seed), seed // len(FAMILIES)
    if family.solid and turn % _TURNS in family.solid_turns:
        case = family.solid(Dice(seed, is_meshed_solid=True))
    else:
        case = family.plane(Dice(seed, is_meshed_solid=(seed + turn) % 2 == 0))
    part, twin = _named(case.part, seed), _named(case.twin, seed)
    return replace(case, seed=seed, family=family.name, part=part, twin=twin)


def kind_of(case: Case) -> str:
    """The variant of the family and its load, such as `keyway_torsion`."""
    return "_".join(case.part.name.split("_")[1:-1])


def _named(part: Part, seed: int) -> Part:
    """The name changes with any value of the part, so that a stale result is never found."""
    return replace(part, name=f"seed{seed}_{part.name}_{digest(part)}")
