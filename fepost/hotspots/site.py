"""A hot spot as the search knows it, before an analysis has rated it in full."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

from fepost.field.arrays import Floats, Integers
from fepost.hotspots.surroundings import IMPOSED, Kind
from fepost.hotspots.survey import Survey
from fepost.regions.focus import FocusPaths
from fepost.submodel.cases import Cause

S = TypeVar("S", bound=Survey)
FINE = "the mesh is fine enough"
TURNED_OFF = "refinement is turned off"


def lowered(factor: float | None, error: float | None) -> float | None:
    """A safety factor, if the stress is higher by the share `error`."""
    return None if factor is None else factor / (1.0 + (error or 0.0))


@dataclass(frozen=True)
class Refinement:
    """Whether a hot spot's values are from a refined patch, beside those of the mesh as it is."""

    is_refined: bool = False
    reason: str = ""  # why not; or what the patch leaves as meshed
    was_declined: bool = False  # a patch was wanted, and would not have been right
    meshed_stress: float | None = None  # the effective stress [MPa] without a patch
    meshed_element_size: float | None = None  # [mm]
    patch_elements: int = 0


@dataclass(frozen=True, eq=False)
class Notch:
    """One notch on the mesh of a survey."""

    row: int  # of its worst node as meshed
    summit: int  # the node of its highest stress
    seed: int  # the node that is likely to be its worst
    estimated_severity: float  # the likely severity there
    # Of a sharp notch: the nodes of its edge, and their likely effective stress [MPa].
    edge: Integers | None = None
    edge_stress: Floats | None = None
    edge_sizes: Floats | None = None  # of the elements at each [mm]
    coarsest: float = 0.0  # of those at `seed` and at `row`
    edge_error: float = 0.0  # the largest of `Edges.errors` at those two


@dataclass(frozen=True, eq=False)
class Site(Generic[S]):
    """`survey` and `row` rate the spot, on a patch if it has one. `whole` is that of the body."""

    whole: S
    notch: Notch
    survey: S
    row: int
    index: int  # the nearest node of the body
    kind: Kind
    severity: float
    peak: float  # of the survey's heights
    element_size: float  # along the path [mm]
    error: float  # of the effective stress, as a share
    refinement: Refinement
    cause: Cause | None = None  # why a patch was declined
    ceiling: float = math.inf  # of its severity, if a patch about another site has shown one

    @property
    def node(self) -> int:
        """Into the points of `survey.field`."""
        return int(self.survey.nodes[self.row])

    @property
    def label(self) -> int:
        return int(self.whole.field.node_labels[self.index])

    @property
    def paths(self) -> FocusPaths:
        """Its own path alone."""
        return self.survey.paths.subset([self.row])

    @property
    def is_imposed(self) -> bool:
        return self.kind in IMPOSED

    @property
    def open_error(self) -> float:
        """The share by which its severity may be higher."""
        is_bounded = self.ceiling < math.inf and 0.0 < self.severity < math.inf
        return self.upper_bound / self.severity - 1.0 if is_bounded else self.error

    @property
    def upper_bound(self) -> float:
        """The severity that it may have."""
        return min(self.severity * (1.0 + self.error), max(self.ceiling, self.severity))
