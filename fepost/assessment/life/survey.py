"""The damage that one swing of the load does at the surface and at the local maxima."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fepost.assessment.critical_planes import nodal_severities
from fepost.assessment.life.load_ranges import (
    Swing,
    channel_swing,
    one_channel_swings,
    transient_swing,
)
from fepost.assessment.life.models import Model, Reach, compression_counts
from fepost.assessment.life.signal_damage import Gains, OneChannelRater, Rated, Rater
from fepost.assessment.life.tensor_damage import TensorRater
from fepost.assessment.life.weld_toes import toe_at
from fepost.assessment.recommended import recommended_stress
from fepost.field.arrays import Flags, Floats, Integers, dots
from fepost.field.field import Field
from fepost.field.tensors import first_principal_stress, principal_stresses
from fepost.hotspots.surroundings import Kind, Surroundings
from fepost.hotspots.survey import Survey
from fepost.life.critical_plane import ModifiedWoehler
from fepost.life.damage import Damage, StressLife
from fepost.life.endurance import Endurance, endurance_of, static_strength
from fepost.life.length_law import consistent_damage
from fepost.life.mean_stress import MeanStressRule, mean_stress_rule
from fepost.life.one_channel import OneChannel
from fepost.life.sn_curve import material_curve
from fepost.life.strain_life import StrainCurve, StrainLife
from fepost.life.turning_planes import PlaneDamage
from fepost.loads.load_program import LoadProgram
from fepost.materials import Material
from fepost.regions.focus import FocusPath, FocusPaths, Measure
from fepost.regions.measuring.root import SurfaceFaces
from fepost.settings.life import LifeSettings

if TYPE_CHECKING:
    from fepost.submodel.patch import Patch

_CANDIDATES = 300  # the highest surface nodes, which are rated even without a map
_MOST_STEPS = 100_000  # of a history, at which yielding is looked for
_SHORT_HISTORY = 500  # steps; a longer one is screened at its extremes where no map is wanted
_AT_ROOT = 0.9  # of its effective stress: a node with less lies beside a root


@dataclass(frozen=True, eq=False)
class Findings:
    """Paths, their damage, and the critical distance of each. NaN damage did not converge."""

    paths: FocusPaths
    rated: Rated
    lengths: Floats
    boost: Floats  # the recommended or structural stress over the point method's
    thickness_factors: Floats | None = None  # of weld toes; they have raised `boost`


def ranking(damage: Floats, severity: Floats) -> Integers:
    """Worst first. Static failure leads, then what did not converge; stress settles ties."""
    return np.lexsort((-severity, -np.nan_to_num(damage, nan=1e300, posinf=np.inf)))


@dataclass(frozen=True, eq=False)
class Plan:
    """A load, and what turns its stress into damage."""

    program: LoadProgram
    model: Model
    reach: Reach
    material: Material
    settings: LifeSettings

    def surveys(self, selected: Flags, maps: bool) -> tuple[list[SwingSurvey], Flags]:
        """One for each swing of the load; and the nodes at which some stress is missing."""
        raters = self._raters(maps)
        fields = raters[0][0].field, self.program.preload
        gaps = np.any([np.isnan(field.stress[:, 0]) for field in fields if field], axis=0)
        surveys = [
            SwingSurvey(self, number, swing, rater, selected & ~gaps, maps)
            for number, (swing, rater) in enumerate(raters)
        ]
        return surveys, gaps

    @cached_property
    def stress_life(self) -> StressLife | None:
        """The model itself, or the floor under the Modified Wöhler Curve Method."""
        if isinstance(self.model, ModifiedWoehler):
            rule = mean_stress_rule(None, self.material)
            return StressLife(material_curve(self.material), rule, static_strength(self.material))
        return self.model if isinstance(self.model, StressLife) else None

    @cached_property
    def endurance(self) -> Endurance | None:
        if (model := self.stress_life) is None:
            return None
        pushed = compression_counts(self.settings, self.program)
        return endurance_of(self.material, model.curve.limit, model.rule, pushed)

    @cached_property
    def shear(self) -> PlaneDamage | None:
        """A weld class has its own rules for shear."""
        if not isinstance(self.model, StressLife) or self.settings.detail is not None:
            return None
        assert self.endurance is not None
        return PlaneDamage(self.model, self.endurance, self.material.torsion_slope)

    def _raters(self, maps: bool) -> list[tuple[Swing, Rater]]:
        program = self.program
        model = self.model
        pushed = compression_counts(self.settings, program)
        woehler = model if isinstance(model, ModifiedWoehler) else None
        if program.is_one_channel and woehler is None:
            channel = None
            if isinstance(model, StressLife | StrainLife):
                channel = OneChannel(model, program.cycles, program.signal)
            rest = self.reach.sampled, channel, pushed, self.endurance, self.shear
            swings = one_channel_swings(program, pushed)
            return [(swing, OneChannelRater(program, swing, *rest)) for swing in swings]
        steps = None
        if isinstance(model, StrainCurve) and (strain := program.strain) is not None:
            # Yielding moves the peak of stress below the surface, and leaves that of strain.
            young = model.young
            swing = transient_swing(replace(program, stress=lambda case: young * strain(case)))
        elif program.weights is None and program.blocks is None:
            swing = transient_swing(program)
        else:
            swing, steps = channel_swing(program)
        is_long = program.weights is not None and len(program.weights) > _SHORT_HISTORY
        rater = TensorRater(
            program,
            self.stress_life or model,
            self.reach.method,
            static_strength(self.material),
            pushed,
            self.endurance,
            self.shear,
            woehler,
            steps,
            is_screened=is_long and not maps,
        )
        return [(swing, rater)]


@dataclass(frozen=True, eq=False)
class SwingSurvey(Survey):
    plan: Plan
    number: int  # among the plan's surveys
    swing: Swing
    rater: Rater
    selected: Flags
    maps: bool

    @property
    def field(self) -> Field:
        return self.swing.field

    @property
    def length(self) -> float:
        return self.plan.reach.length

    @property
    def measure(self) -> Measure:
        return "mises" if isinstance(self.plan.model, ModifiedWoehler) else "principal"

    @property
    def is_averaged(self) -> bool:
        return self.plan.reach.method != "peak"

    @cached_property
    def heights(self) -> Floats:
        heights = self.field.first_principal
        if self.measure == "mises":
            return heights - principal_stresses(self.field.stress)[:, 2]
        return heights

    @cached_property
    def nodal_severity(self) -> Floats:
        plan = self.plan
        endurance = self.plan.endurance
        if isinstance(plan.model, StrainLife):
            limit = plan.material.fatigue_limit or float(np.nanmax(self.heights))
            endurance = Endurance(limit or 1.0, MeanStressRule("swt"))
        if endurance is None or self.measure == "mises":
            return self.heights
        return nodal_severities(self.swing.loading, endurance, plan.shear is not None)

    def extremes(self, row: int, places: Floats) -> Floats:
        program = self.plan.program
        path = self.paths.subset([row])
        if self.swing.factor:
            return self.swing.loading.extremes(path, places)
        fields = (program.field.with_stress(program.stress(c)) for c in range(program.cases))
        steps = np.array([path.through(field).tensors(places)[0] for field in fields])
        if program.weights is not None or program.blocks is not None:
            weights = np.array([program.extremes]).T if program.is_one_channel else program.weights
            assert weights is not None
            steps = np.tensordot(weights[:: 1 + len(weights) // _MOST_STEPS], steps, 1)
        others = (field for field in (program.steady, program.preload) if field)
        return sum((path.through(field).tensors(places) for field in others), steps)

    @cached_property
    def paths(self) -> FocusPaths:
        """At every surface node of a map; or else at the highest, and at the sharp corners."""
        surface = self.field.body.surface
        chosen = surface.contains & self.selected & self.swing.wanted
        if not self.maps:
            chosen = self._highest(chosen) | self._highest(chosen & self.is_clear)
        chosen |= surface.is_sharp & self.selected & (self.heights > 0.0)
        return self.swing.paths(self.in_memory_order(chosen), self.length, self.plan.settings.path)

    def _highest(self, among: Flags) -> Flags:
        """With a preload, damage may be greatest where the crest of the cycle is."""
        nodes = np.flatnonzero(among)
        preload = self.plan.program.preload
        merits = [self.heights[nodes], self.nodal_severity[nodes]]
        if preload is not None:
            merits.append(first_principal_stress(preload.stress[nodes] + self.field.stress[nodes]))
        chosen = np.zeros_like(among)
        for values in merits:
            chosen[nodes[np.argsort(-values)[:_CANDIDATES]]] = True
        return chosen

    @cached_property
    def surface(self) -> Findings:
        return self.rate(self.paths, np.ones(len(self.paths)), exact=False)

    @property
    def stress(self) -> Floats:
        return self.surface.rated.high - self.surface.rated.low

    @cached_property
    def severity(self) -> Floats:
        """The rater's stress ranges, dealt out in the order of damage."""
        rated = self.surface.rated
        severity = np.nan_to_num(rated.severity)
        dealt = np.empty_like(severity)
        dealt[ranking(rated.damage.total, severity)] = -np.sort(-severity)
        return dealt

    def on(self, patch: Patch, selected: Flags) -> SwingSurvey:
        plan = replace(self.plan, program=self.plan.program.on(patch))
        return plan.surveys(selected, False)[0][self.number]

    def under(self, program: LoadProgram) -> SwingSurvey:
        """The same swing of another load with the same extremes."""
        return replace(self.plan, program=program).surveys(self.selected, False)[0][self.number]

    def damage_of(self, paths: FocusPaths, boost: Floats, lengths: Floats) -> Floats:
        return self.rater(paths, lengths, True, Gains(boost, np.ones(len(paths)))).damage.total

    def length_at(self, row: int) -> float:
        return float(self.surface.lengths[row])

    def closer_look(self, rows: Integers) -> Floats:
        return self.severity[rows] * self._small_notch_factors(rows)

    def may_be_root(self) -> Flags:
        is_root = _AT_ROOT * self.stress <= self.heights[self.nodes]
        return is_root & (np.abs(dots(self.paths.directions, self.paths.normals)) < 0.5)

    def refusal(self, kind: Kind) -> str:
        if self.plan.reach.method == "structural":
            return "structural stress is taken from the mesh as it is"
        if self.plan.settings.approach == "plastic":
            return "the result is elastic-plastic"
        return super().refusal(kind)

    def mesh_error(self, estimate: float) -> float:
        """Structural stress is read clear of the notch, whose error it does not share."""
        return 0.0 if self.plan.reach.method == "structural" else estimate

    def surroundings(self, nodes: Integers) -> Surroundings:
        return Surroundings(
            self.field, nodes, self.selected, self.plan.settings.approach != "plastic"
        )

    def path_at(self, row: int) -> FocusPath:
        """In the field of its own largest range."""
        return self.paths.subset([row]).through(self.swing.around(self.nodes[row]))[0]

    def in_full(self, rows: Integers, raised: Floats, load: float = 1.0) -> Findings:
        """Without any short cut, at `raised` times the stress and `load` times the load.

        `boost` is NaN where structural stress finds no toe.
        """
        paths = self.paths.subset(rows)
        reach = self.plan.reach
        boost = self._small_notch_factors(rows)
        factors = None
        if reach.method == "structural":
            faces = SurfaceFaces(paths.field.body)
            thickness = self.plan.settings.plate_thickness
            toes = [toe_at(path, faces, reach.length, thickness) or (np.nan, 1.0) for path in paths]
            structural, factors = np.array(toes).T
            boost = structural / factors / self.stress[rows]
        found = self.rate(paths, np.nan_to_num(boost) * raised, load, exact=True)
        return replace(found, boost=boost, thickness_factors=factors)

    def rate(self, paths: FocusPaths, boost: Floats, load: float = 1.0, *, exact: bool) -> Findings:
        law = self.plan.reach.law
        lengths = np.full(len(paths), self.length)
        gains = Gains(boost, np.full(len(paths), load))
        if law is None or not len(paths):
            return Findings(paths, self.rater(paths, lengths, exact, gains), lengths, boost)

        def damage_at(rows: Integers, tried: Floats) -> Damage:
            own = Gains(*(values[rows] for values in gains))
            rated = self.rater(paths.subset(rows), tried, exact, own)
            return Damage(*(np.where(rated.at_node, np.nan, values) for values in rated.damage))

        _, found, failed = consistent_damage(law, damage_at, len(paths))
        lengths = np.where(np.isnan(found), lengths, found)
        rated = self.rater(paths, lengths, exact, gains)
        damage = Damage(*(np.where(failed, np.nan, values) for values in rated.damage))
        return Findings(paths, replace(rated, damage=damage), lengths, boost)

    def _small_notch_factors(self, rows: Integers) -> Floats:
        if not self.plan.reach.is_recommended:
            return np.ones(len(rows))
        return np.array(
            [recommended_stress(self.path_at(row), self.length, 1.0)[0] for row in rows]
        )
