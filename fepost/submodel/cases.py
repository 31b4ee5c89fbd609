"""The load cases that a patch is solved for, and why one cannot be."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from threading import Lock
from typing import TYPE_CHECKING

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.field import Field
from fepost.submodel.drives import prescribed_moves
from fepost_readers.result import StatedLoads

if TYPE_CHECKING:
    from fepost.submodel.thermal import ThermalStrain

_INDEPENDENT = 1e-3  # the share of a case's stress that the others must leave unexplained
_IDLE = 1e-6  # of the largest case: rounding, as in the first frame of a run
READING = Lock()  # a reader parses one frame at a time


class Cause(StrEnum):
    """Why a patch would not be right. The text follows "not refined, because"."""

    NO_DISPLACEMENTS = "the result has no displacements"
    MISSING_VALUES = "a load case lacks stress or displacements there"
    NO_STRESS = "it has no stress"
    ODD_ELEMENTS = (
        "the elements around it are collapsed or folded, have hanging nodes, or lack stress or "
        "displacements"
    )
    TOO_MANY_ELEMENTS = "its elements are too many or too slender to be split within bounds"
    NO_STIFFNESS = "some of its elements have no stiffness"
    NOT_HOOKE = "stress and displacements do not follow Hooke's law"
    YIELDED = "its stress is below that of its strain (plasticity)"
    INCOMPRESSIBLE = "the material is nearly incompressible, or has yielded (plasticity)"
    CONCENTRATED_LOAD = "its stress has no limit, as under a point load or at the rim of a grip"
    ONE_POINT = "its elements have one integration point, and no deck states their loads"
    NO_DEPTH = "its focus paths leave the body within L/2"
    NOT_GIVEN_BACK = "a patch does not give back the stress around it (elements of an unknown kind)"


class UnrefinableError(Exception):
    def __init__(self, cause: Cause, detail: str = "") -> None:
        super().__init__(f"{cause} ({detail})" if detail else str(cause))
        self.cause = cause


@dataclass(frozen=True, eq=False)
class LoadCases:
    """Frames as they were read. Every stress that an analysis looks at is a sum of their multiples.

    A preload may be a residual stress, which no displacements explain. It then stays as meshed.
    """

    field: Field  # any of them, on the body that is assessed
    count: int
    read: Callable[[int], Field]
    preload: Field | None = None

    @classmethod
    def of(cls, *fields: Field, preload: Field | None = None) -> "LoadCases":
        return cls(fields[0], len(fields), fields.__getitem__, preload)

    def spanning(self, nodes: Integers) -> list["LocalCase"]:
        """At `nodes`, as few of the cases as give all the others; the largest first."""
        with READING:
            cases = [LocalCase.at(self.read(case), nodes) for case in range(self.count)]
        rest = np.array([case.stress.ravel() for case in cases])
        if np.isnan(rest).any():
            raise UnrefinableError(Cause.MISSING_VALUES)
        sizes = np.linalg.norm(rest, axis=1)
        least = np.maximum(_INDEPENDENT * sizes, _IDLE * sizes.max())
        chosen = []
        while (sizes > least).any():
            row = int(np.argmax(sizes * (sizes > least)))
            chosen.append(cases[row])
            rest -= np.outer(rest @ rest[row], rest[row] / sizes[row] ** 2)
            sizes = np.linalg.norm(rest, axis=1)
        if not chosen:
            raise UnrefinableError(Cause.NO_STRESS)
        return chosen


@dataclass(frozen=True, eq=False)
class LocalCase:
    """One case at the nodes of a cutout."""

    stress: Floats  # (nodes, 6) [MPa]
    displacement: Floats  # (nodes, axes) [mm]; NaN where the file has none
    source: Field  # the case on the whole body
    multiple: float  # of the file's own stress, units included; NaN if it is no multiple of that
    thermal_strain: "ThermalStrain | None" = None  # once it has been found

    @classmethod
    def at(cls, field: Field, nodes: Integers) -> "LocalCase":
        axes = 3 if field.body.model == "3d" else 2
        moves = field.displacement
        known = np.full((len(nodes), axes), np.nan) if moves is None else moves[nodes, :axes]
        stress = field.stress[nodes]
        as_read = field.frame.stress[nodes]
        multiple = float(np.vdot(stress, as_read) / (np.vdot(as_read, as_read) + 1e-300))
        is_multiple = np.linalg.norm(stress - multiple * as_read) < 1e-9 * np.linalg.norm(stress)
        return cls(stress, known, field, multiple if is_multiple else np.nan)

    @cached_property
    def moved(self) -> Flags:
        """(nodes of the body, 3): where a displacement is prescribed."""
        return prescribed_moves(self.source)

    @property
    def stated_loads(self) -> StatedLoads | None:
        """In the file's units, if the deck describes a linear step and all of its loads."""
        read = self.source.frame.loads
        with READING:
            return None if read is None or np.isnan(self.multiple) else read()

    @property
    def scaling(self) -> float:
        """The factor on the displacement that the stress has got since they were read."""
        return self.multiple / (self.source.units.megapascals * self.source.scale)
