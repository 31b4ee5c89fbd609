"""What the planes about a focus path add to its opening stress, under one channel of load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.field import Field
from fepost.field.tensors import as_matrices, first_principal_stress, principal_stresses
from fepost.life.damage import Damage
from fepost.life.endurance import Endurance, Normal
from fepost.life.mean_stress import MeanStressRule
from fepost.life.rainflow import Cycles
from fepost.life.turning_planes import (
    NOISE,
    PlaneDamage,
    components,
    cycle_factors,
    is_other_axis,
    proportional_factors,
    second_axes,
    states_of,
)
from fepost.loads.loading import Loading
from fepost.regions.focus import FocusPaths

_LINE_POINTS = 16
_ROUNDING = 1e-6  # of a tensor: a smaller pull is rounding, and nothing can be scaled to it
_NUDGE = 1e-5  # of the range: so small a stress on top of it does not turn its principal plane
_MOST_PRELOAD = 0.9  # of the static strength; a singular node's own may be anything


def effective_tensors(paths: FocusPaths, lengths: Floats, method: str) -> Floats:
    """At the node for "peak", at L/2 for "pm", and else the mean over 2 L [MPa]."""
    if method == "peak":
        return paths.field.stress[paths.nodes]
    if method == "pm":
        return paths.tensors(0.5 * lengths[:, None])[:, 0]
    # In the square root of the distance: the start may be singular.
    places, weights = np.polynomial.legendre.leggauss(_LINE_POINTS)
    root = 0.5 * (places + 1.0)
    reach = paths.reach(2.0 * lengths)
    return np.einsum("pik,i->pk", paths.tensors(reach[:, None] * root**2), weights * root)


@dataclass(frozen=True, eq=False)
class Planes:
    """Of each path, about two axes: the `components` of the range, the steady part and the preload.

    They are scaled to the opening stress that is passed in, since L was calibrated with that.
    """

    loading: Loading
    parts: Floats  # (paths, 2, 3, 3)
    is_multiaxial: Flags  # (paths, 2); elsewhere the opening stress says it all

    @classmethod
    def on(cls, paths: FocusPaths, lengths: Floats, method: str, loading: Loading) -> Self:
        tensors = np.zeros((len(paths), 3, 6))
        normals = paths.normals.copy()
        for column, field in enumerate((loading.range, loading.steady, loading.preload)):
            if field is not None:
                own = effective_tensors(paths.through(field), lengths, method)
                tensors[:, column] = np.where(np.isnan(own), field.stress[paths.nodes], own)
                if column == 0:  # where a path leaves the body, the node's peak stress stands in
                    rows = np.flatnonzero(np.isnan(own[:, 0]))
                    at_nodes = as_matrices(np.nan_to_num(tensors[rows, 0]))
                    normals[rows] = np.linalg.eigh(at_nodes)[1][..., -1]
        across, least = second_axes(tensors[:, 0], normals, paths.directions)
        parts = np.zeros((len(paths), 2, 3, 3))
        used = 1 if loading.is_proportional else 3
        for row, axis in enumerate((least, across)[:used]):
            parts[:, row, :used] = components(tensors[:, :used], normals, across, axis)

        first = parts[:, :, 0, 0].copy()
        is_pulled = first > _ROUNDING * np.abs(tensors[:, 0]).max(axis=1, keepdims=True)
        first[~is_pulled] = 1.0
        parts[:, :, 1:, 2] -= parts[:, :, 1:, 0] * (parts[:, :, 0, 2] / first)[..., None]
        parts[:, :, 0, 2] = 0.0
        second = parts[:, :, 0, 1]
        second *= np.where(second < 0.0, np.clip(-second / first / NOISE - 1.0, 0.0, 1.0), 1.0)
        if loading.has_twin:  # which rates the places where the second is the larger
            np.maximum(second, -first, out=second)
        others = parts[:, :, 1:]
        turns = np.maximum(np.abs(others[..., 2]), others[..., 1] - others[..., 0]).max(axis=2)
        is_multiaxial = is_pulled & ((second < 0.0) | (turns > NOISE * first))
        is_multiaxial[:, 1] &= is_other_axis(across, least)
        return cls(loading, parts, is_multiaxial)

    def subset(self, rows: Integers | Flags | Sequence[int]) -> Self:
        return replace(self, parts=self.parts[rows], is_multiaxial=self.is_multiaxial[rows])

    def factors(self, endurance: Endurance, opening: Normal, share: float | None = None) -> Floats:
        """On the load, by the worst plane; infinite where that is the plane of the path.

        `share` is the mean of the cycle over its range, if it is not that of the loading.
        """
        share = self.loading.mean_share if share is None else share
        owners, parts = self._scaled(opening, share)
        if self.loading.is_one_way:
            endurance = self._one_way(endurance)
            share = 0.5
        if self.loading.is_proportional:
            found = proportional_factors(endurance, share, parts[:, 0, 0], parts[:, 0, 1])
        else:
            span, steady, preload = states_of(parts).swapaxes(0, 1)
            found = cycle_factors(endurance, span, share * span + steady, preload)
        factors = np.full(len(self.parts), np.inf)
        np.fmin.at(factors, owners, found)
        return factors

    def damage(self, model: PlaneDamage, opening: Normal, cycles: Cycles) -> Damage:
        """Of `cycles` whose ranges and means are shares of the loading's range."""
        owners, parts = self._scaled(opening, self.loading.mean_share)
        if self.loading.is_one_way:
            endurance = self._one_way(model.endurance)
            own = replace(model.model, rule=endurance.rule, static_strength=np.inf)
            model = replace(model, model=own, endurance=endurance)
            cycles = replace(cycles, means=0.5 * cycles.ranges)
        span, steady, preload = states_of(parts).swapaxes(0, 1)
        found = model.of_cycles(span, steady, preload, cycles)
        damage = Damage(np.zeros(len(self.parts)), np.full(len(self.parts), np.inf))
        order = np.argsort(found.total)
        damage.total[owners[order]], damage.log_life[owners[order]] = (v[order] for v in found)
        return damage

    def _scaled(self, opening: Normal, share: float) -> tuple[Integers, Floats]:
        owners, axes = np.nonzero(self.is_multiaxial & (opening.span > 0.0)[:, None])
        parts = self.parts[owners, axes]
        (span, mean, preload) = (v[owners] for v in opening)
        scales = span / parts[:, 0, 0]
        parts[:, :2] *= scales[:, None, None]
        parts[:, 1, 0] = mean - share * span
        parts[:, 2, 0] = preload
        return owners, parts

    @staticmethod
    def _one_way(endurance: Endurance) -> Endurance:
        """The range runs from zero to the frame, and its mean is not known to matter."""
        return replace(endurance, rule=MeanStressRule(), static_strength=np.inf)


def nodal_severities(loading: Loading, endurance: Endurance, judges_shear: bool) -> Floats:
    """Roughly, the equally harmful range [MPa] of each node's own stress.

    Its maxima are where cracks may start, such as under a layer in residual compression.
    """
    first = loading.range.first_principal
    span = first
    share = loading.mean_share
    if judges_shear:
        third = principal_stresses(loading.range.stress)[:, 2]
        rows = np.flatnonzero((first > 0.0) & (third < -NOISE * first))
        third = np.maximum(third[rows], -first[rows]) if loading.has_twin else third[rows]
        own = endurance
        level = max(share, 0.0)
        if loading.is_one_way:
            own = Planes._one_way(endurance)
            level = 0.5
        alone = proportional_factors(own, level, np.ones(1), np.zeros(1))[0]
        span = first.copy()
        span[rows] = alone / proportional_factors(own, level, first[rows], third)
    if loading.is_proportional:
        return span

    def on_its_plane(other: Field | None) -> Floats:
        if other is None:
            return np.zeros_like(first)
        nudge = _NUDGE * loading.range.typical_stress / (other.typical_stress or 1.0) or _NUDGE
        return (first_principal_stress(loading.range.stress + nudge * other.stress) - first) / nudge

    preload = np.minimum(on_its_plane(loading.preload), _MOST_PRELOAD * endurance.static_strength)
    cycle = Normal(np.maximum(span, 0.0), share * first + on_its_plane(loading.steady), preload)
    return endurance.limit / np.maximum(endurance.opening_factor(cycle), 1e-12)
