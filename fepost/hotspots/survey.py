"""What an analysis hands to the search: its ratings of one body under one loading."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers, dots
from fepost.field.field import Field
from fepost.hotspots.surroundings import Kind, Surroundings, near_supports
from fepost.regions.focus import FocusPaths, Measure
from fepost.regions.nodal_maxima import StressPeaks, find_peaks

if TYPE_CHECKING:
    from fepost.submodel.patch import Patch

_HIGH_PEAK = 0.5  # of the highest
_SPECK = 1e-4  # of the usual high stress; rounding leaves such tension in a compressed part
_PULLED_FACE = 0.6  # a cosine; on a free face the principal direction is square to the normal


class Survey(ABC):
    """Rows are those of `paths`. An analysis overrides what it does in its own way."""

    selected: Flags

    @property
    @abstractmethod
    def field(self) -> Field:
        """The stress in which notches are looked for."""

    @property
    @abstractmethod
    def length(self) -> float:
        """The material's length [mm], over which stress is averaged."""

    @property
    @abstractmethod
    def paths(self) -> FocusPaths:
        """From the nodes that are rated; among them `peaks` and the sharp corners."""

    @property
    @abstractmethod
    def stress(self) -> Floats:
        """The effective stress [MPa] of each row."""

    @abstractmethod
    def on(self, patch: Patch, selected: Flags) -> Self:
        """The same survey of a patch."""

    @property
    def severity(self) -> Floats:
        """What ranks the rows. It grows in proportion to their stress, or nearly so."""
        return self.stress

    @property
    def measure(self) -> Measure:
        """The stress that does the harm: "principal", or "mises" if its sign does not matter."""
        return "principal"

    @property
    def heights(self) -> Floats:
        """The nodal values of which `stress` is an average."""
        return self.field.first_principal

    @property
    def nodal_severity(self) -> Floats:
        """The nodal values whose local maxima are hot spots."""
        return self.heights

    @property
    def point_stress(self) -> Floats | None:
        """What `stress` is in proportion to in `field`, if that is not the stress at L/2."""
        return None

    @property
    def is_averaged(self) -> bool:
        """Whether `stress` is finite at a sharp corner, however fine the mesh."""
        return True

    @property
    def trusts_flanks(self) -> bool:
        """Whether the nodes beside a maximum are rated as soundly as it is."""
        return True

    @property
    def resolved_length(self) -> float:
        """The length [mm] beside which the elements at a sharp corner must be small."""
        return self.length

    def mesh_error(self, estimate: float) -> float:
        """From the error of the stress near a notch's root to that of `stress`."""
        return estimate

    def length_at(self, row: int) -> float:
        return self.length

    def closer_look(self, rows: Integers) -> Floats:
        """`severity` by a rule that is too slow for every node."""
        return self.severity[rows]

    def may_be_root(self) -> Flags:
        """The rows that can be a hot spot though they are no local maximum. An unloaded node whose
        path runs into a notch's field is none, nor is one on a loaded face."""
        return (self.heights[self.nodes] >= self.stress) & ~self.is_on_loaded_face

    def extremes(self, row: int, places: Floats) -> Floats:
        """The tensors (instants, places, 6) [MPa] along a path, among them those of most stress."""
        return self.paths.subset([row]).tensors(places)

    def refusal(self, kind: Kind) -> str:
        """Why a hot spot of this kind is not to be refined, if it is not."""
        is_singular = kind == "sharp corner" and not self.is_averaged
        return "the peak stress at a sharp corner has no limit" if is_singular else ""

    def surroundings(self, nodes: Integers) -> Surroundings:
        return Surroundings(self.field, nodes, self.selected)

    def kind(self, around: Surroundings, node: int) -> Kind:
        return around.kind(node)

    @property
    def nodes(self) -> Integers:
        return self.paths.nodes

    def rows_of(self, nodes: Integers) -> Integers:
        """-1 for a node that is not rated."""
        return self._rows[nodes]

    @cached_property
    def _rows(self) -> Integers:
        rows = np.full(len(self.selected), -1, np.int32)
        rows[self.nodes] = np.arange(len(self.nodes))
        return rows

    @cached_property
    def peaks(self) -> StressPeaks:
        return peaks_of(self.field, self.nodal_severity, self.selected)

    @cached_property
    def is_on_loaded_face(self) -> Flags:
        inward = self.field.body.surface.inward[self.nodes]
        return np.abs(dots(inward, self.paths.normals)) > _PULLED_FACE

    @cached_property
    def is_clear(self) -> Flags:
        """The nodes that lie two elements or more from any that is held or loaded."""
        return ~near_supports(self.field)

    def in_memory_order(self, chosen: Flags) -> Integers:
        """The `chosen` nodes and the local maxima, in the order in which they are rated fastest."""
        chosen = chosen.copy()
        peaks = self.peaks.nodes
        body = self.field.body
        is_high = self.nodal_severity[peaks] >= _HIGH_PEAK * self.nodal_severity[peaks].max(
            initial=0.0
        )
        if len(inner := peaks[is_high & ~body.surface.contains[peaks]]):
            # Also rate the neighbours of a subsurface peak, whose own path may lead away from it.
            around = np.zeros_like(chosen)
            around[inner] = True
            chosen |= body.grown(around) & self.selected & (self.nodal_severity > 0.0)
        chosen[peaks] = True
        nodes = np.flatnonzero(chosen)
        return nodes[np.argsort(self.field.body.home_cells[nodes], kind="stable")]


def in_tension(field: Field, heights: Floats) -> Flags:
    some = np.nan_to_num(field.stress[:: 1 + len(heights) // 10_000])
    return heights > _SPECK * np.quantile(np.abs(some).max(axis=1), 0.99)


def peaks_of(field: Field, heights: Floats, selected: Flags) -> StressPeaks:
    return find_peaks(field.body, heights, selected & in_tension(field, heights))
