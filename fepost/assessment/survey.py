"""From the nodal stress of one loading to its hot spots: one for each notch."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from fepost.assessment.critical_planes import nodal_severities
from fepost.assessment.rating import Ratings, rate
from fepost.assessment.recommended import recommended_stress
from fepost.evaluators.averaging.point import POINT_DISTANCE
from fepost.field.arrays import Flags, Floats, Integers, as_vector
from fepost.field.field import Field
from fepost.hotspots.refined_maps import factors_on
from fepost.hotspots.site import Site
from fepost.hotspots.survey import Survey
from fepost.life.endurance import Endurance
from fepost.loads.loading import Loading
from fepost.materials.strength import Strength
from fepost.regions.focus import FocusPath, FocusPaths, focus_paths
from fepost.results.assessment import STATIC_RULE, Estimate, HotSpot, Multiaxial
from fepost.settings.assessment import Settings

if TYPE_CHECKING:
    from fepost.submodel.patch import Patch

_NOTICEABLE = 1.001


@dataclass(frozen=True, eq=False)
class CycleSurvey(Survey):
    """The selected surface nodes and local maxima under one loading."""

    loading: Loading
    strength: Strength
    endurance: Endurance | None
    settings: Settings
    selected: Flags
    map_methods: tuple[str, ...]  # beside the point method
    known: tuple[FocusPaths, Ratings] | None = None  # in place of those that would be found

    @property
    def field(self) -> Field:
        return self.loading.range

    @property
    def length(self) -> float:
        return self.strength.length

    @cached_property
    def paths(self) -> FocusPaths:
        if self.known is not None:
            return self.known[0]
        field = self.field
        chosen = field.body.surface.contains & self.selected & self.loading.pulled_nodes
        return focus_paths(field, self.in_memory_order(chosen), self.length, self.settings.path)

    @cached_property
    def ratings(self) -> Ratings:
        if self.known is not None:
            return self.known[1]
        return self.rate(self.paths, self.map_methods)

    @cached_property
    def stress(self) -> Floats:
        """By the point method; the peak stress where that has none."""
        point = self.ratings.ranges[self.ratings.lead]
        return np.where(np.isnan(point), self.field.first_principal[self.nodes], point)

    @cached_property
    def severity(self) -> Floats:
        return np.nan_to_num(self.ratings.severity(self.stress))

    @cached_property
    def nodal_severity(self) -> Floats:
        if self.endurance is None:
            return self.heights
        judges_shear = not self.strength.is_static and self.settings.stress != "principal"
        return nodal_severities(self.loading, self.endurance, judges_shear)

    def extremes(self, row: int, places: Floats) -> Floats:
        return self.loading.extremes(self.paths.subset([row]), places)

    def on(self, patch: "Patch", selected: Flags) -> Self:
        return replace(self, loading=self.loading.on(patch), selected=selected, map_methods=())

    @property
    def trusts_flanks(self) -> bool:
        return self.settings.stress == "opening"

    def refined(self, hotspots: Mapping[Site[Self], HotSpot]) -> Self:
        """With the ratings about refined hot spots brought into line with theirs."""
        if not any(site.refinement.is_refined for site in hotspots):
            return self
        factors = {}
        for method, meshed in self.ratings.ranges.items():
            found = {
                site: spot.effective.get(method, float(site.survey.stress[site.row]))
                for site, spot in hotspots.items()
                if site.refinement.is_refined
            }
            factors[method] = factors_on(self, meshed, found)
        return replace(self, known=(self.paths, self.ratings.scaled(factors)))

    def recommended(self, hotspots: Mapping[Site[Self], HotSpot]) -> Floats:
        """The factor of each row, with the small-notch rule of a hot spot all along its crest."""
        raised = {
            site: spot.opening_stress
            for site, spot in hotspots.items()
            if spot.opening_stress > _NOTICEABLE * site.survey.stress[site.row]
        }
        with np.errstate(divide="ignore"):
            factors = 1.0 / self.severity
        gains = factors_on(self, self.stress, raised)
        rows = np.flatnonzero(gains != 1.0)
        factors[rows] = self.ratings.subset(rows).recommended((gains * self.stress)[rows])
        return factors

    def closer_look(self, rows: Integers) -> Floats:
        ratings = self.ratings.subset(rows)
        stresses = [
            self.estimate(self.paths[row], float(point), float(self.stress[row]))[0]
            for row, point in zip(rows, ratings.ranges[ratings.lead], strict=True)
        ]
        return np.nan_to_num(ratings.severity(np.array(stresses)))

    def rate(self, paths: FocusPaths, methods: Sequence[str], *, fine: bool = False) -> Ratings:
        return rate(
            paths, self.loading, self.strength, self.endurance, self.settings, methods, fine=fine
        )

    def rate_finely(self, paths: FocusPaths) -> Ratings:
        return self.rate(paths, self.settings.methods, fine=True)

    def estimate(self, path: FocusPath, point: float, peak: float) -> tuple[float, str]:
        """The recommended stress [MPa] and its rule."""
        if math.isnan(point):
            return peak, "peak stress"
        measure = self.settings.stress
        if measure == "mises":
            opening = float(path.stress([POINT_DISTANCE * self.length])[0])
            by_opening = replace(self, settings=replace(self.settings, stress="opening"))
            stress, rule = by_opening.estimate(path, opening, peak)
            if stress >= (1.0 - 1e-9) * point:
                return stress, f"{rule} on the opening stress"
        if not self.strength.small_notch_rule or measure != "opening" or point <= 0.0:
            return point, "point method"
        return recommended_stress(path, self.length, point)


def hotspots_at(sites: Sequence[Site[CycleSurvey]]) -> list[HotSpot]:
    """Each site evaluated with the fine rules, together with the others on its mesh."""
    found: dict[Site[CycleSurvey], HotSpot] = {}
    for survey in dict.fromkeys(site.survey for site in sites):
        own = [site for site in sites if site.survey is survey]
        ratings = survey.rate_finely(survey.paths.subset([site.row for site in own]))
        found |= {site: _hotspot(site, ratings.subset([row])) for row, site in enumerate(own)}
    return [found[site] for site in sites]


def _hotspot(site: Site[CycleSurvey], ratings: Ratings) -> HotSpot:
    survey = site.survey
    path = site.paths[0]
    methods = survey.settings.methods
    stress, rule = survey.estimate(path, float(ratings.ranges[ratings.lead][0]), site.peak)
    estimate, multiaxial = _on_worst_plane(ratings, stress, rule)
    cycles = {m: ratings.cycle(m) for m in methods if survey.loading.states_mean}
    return HotSpot(
        node=site.label,
        index=site.index,
        kind=site.kind,
        position=as_vector(path.origin),
        direction=as_vector(path.direction),
        normal=as_vector(path.normal),
        peak=site.peak,
        effective={m: float(ratings.ranges[m][0]) for m in methods},
        safety_factor={m: _known(ratings.factors(m)[0]) for m in methods},
        recommended=estimate,
        mean={m: float(cycle.mean[0] + cycle.preload[0]) for m, cycle in cycles.items()},
        is_reversed=survey.loading.is_reversed,
        share_in_material={m: min(float(s[0]), 1.0) for m, s in ratings.shares.items()},
        element_size=site.element_size,
        mesh_error=site.error,
        refinement=site.refinement,
        multiaxial=multiaxial,
    )


def _on_worst_plane(
    ratings: Ratings, stress: float, rule: str
) -> tuple[Estimate, Multiaxial | None]:
    """From the recommended opening `stress` of one path and its `rule`."""
    stresses = np.array([stress])
    endurance = ratings.endurance
    opening = float(ratings.factors(ratings.lead, stresses)[0])
    factor = float(ratings.recommended(stresses)[0])
    if endurance is None:
        return Estimate(rule, stress, None), None
    cycle = ratings.cycle(ratings.lead, stresses)
    if factor > 0.0 and not opening > _NOTICEABLE * factor:
        top = factor * cycle.top[0] + cycle.preload[0] if factor < math.inf else 0.0
        breaks = top >= (1.0 - 1e-9) * endurance.static_strength
        return Estimate(STATIC_RULE if breaks else rule, stress, _known(factor)), None
    if not factor > 0.0:
        return Estimate(STATIC_RULE if factor == 0.0 else rule, stress, _known(factor)), None
    gain = (opening if math.isfinite(opening) else endurance.limit / stress) / factor
    multiaxial = Multiaxial(gain, stress, opening)
    return Estimate(f"critical plane, {rule}", gain * stress, factor), multiaxial


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
