"""From surveys to the hot spots and the maps of a result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.assessment.life.cracks import (
    closing_crack,
    grown_crack,
    section_profile,
    static_profile,
)
from fepost.assessment.life.signal_damage import NOTICEABLE, Gains, OneChannelRater, Rated
from fepost.assessment.life.survey import Findings, SwingSurvey, ranking
from fepost.assessment.life.tensor_damage import TensorRater
from fepost.field.arrays import Flags, Floats, as_vector
from fepost.hotspots.refined_maps import factors_on
from fepost.hotspots.site import Site
from fepost.life.crack_growth import Growth, GrowthLaw
from fepost.life.rainflow import Cycles, rainflow
from fepost.life.strain_life import StrainCurve, StrainLife
from fepost.loads.load_program import LoadProgram
from fepost.regions.focus import FocusPath
from fepost.results.life import LOG_REPEATS_LIMITS, LifeSpot, Status
from fepost.settings.life import CRACK_APPROACHES, LifeSettings
from fepost_readers import InputError, Notice


@dataclass(frozen=True, eq=False)
class Found:
    """A hot spot with the `row` of the findings that it came from."""

    spot: LifeSpot
    site: Site[SwingSurvey]
    findings: Findings
    row: int
    path: FocusPath
    damage: float
    growth: Growth | None

    @property
    def severity(self) -> float:
        return float(self.findings.rated.severity[self.row])


def spots_at(
    sites: Sequence[Site[SwingSurvey]], *, at_most: bool = False, load: float = 1.0
) -> list[Found]:
    """Those that the approach has a life for; `at_most` at the upper end of their mesh error."""
    found: dict[Site[SwingSurvey], Found | None] = {}
    for survey in dict.fromkeys(site.survey for site in sites):
        own = [site for site in sites if site.survey is survey]
        raised = np.array([1.0 + site.open_error * at_most for site in own])
        findings = survey.in_full(np.array([site.row for site in own]), raised, load)
        for row, site in enumerate(own):
            found[site] = _spot(site, findings, row, raised[row] * load)
    return [item for site in sites if (item := found[site]) is not None]


def _spot(site: Site[SwingSurvey], findings: Findings, row: int, raised: float) -> Found | None:
    plan = site.survey.plan
    rated = findings.rated
    path = site.survey.path_at(site.row)
    program = plan.program
    model = plan.model
    settings = plan.settings
    factor = site.survey.swing.factor / raised
    boost = float(findings.boost[row])
    damage = float(rated.damage.total[row])
    growth = None
    details = {} if factor else {k: float(v[row]) for k, v in rated.details.items()}
    if settings.approach in CRACK_APPROACHES:
        crack = (
            grown_crack(path, factor, raised, program, model, plan.material, settings)
            if isinstance(model, GrowthLaw)
            else closing_crack(path, factor, program, plan.material, settings)
        )
        if crack is None:
            return None
        damage = 1.0 / crack.passes if crack.passes else math.inf
        growth = crack.growth
        details = crack.details
    elif isinstance(model, StrainLife):
        details = model.largest_loop(float(rated.low[row]), float(rated.high[row]))
        if factor:
            details["section_stress"] = _section_stress(path, factor, raised, program)
            damage = math.inf if details["section_stress"] > model.static_strength else damage
    if math.isnan(boost):
        return None
    if boost != 1.0 and plan.reach.is_recommended:
        details["small_notch_factor"] = boost
    if rated.factors is not None and rated.opening_factors is not None:
        opening = float(rated.opening_factors[row])
        worst = float(rated.factors[row])
        if 0.0 < NOTICEABLE * worst < opening < math.inf:
            details["multiaxial_factor"] = opening / worst
    thickness = 1.0 if findings.thickness_factors is None else findings.thickness_factors[row]
    if thickness < 1.0:
        details["thickness_factor"] = float(thickness)
    status = _status(damage)
    has_life = status in ("finite", "unlimited")
    has_length = plan.reach.has_length and status != "not-converged"
    spot = LifeSpot(
        node=site.label,
        index=site.index,
        kind=site.kind,
        position=as_vector(path.origin),
        direction=as_vector(path.direction),
        normal=as_vector(rated.normals[row]),
        status=status,
        damage=damage if has_life else None,
        repeats=(1.0 / damage if damage else math.inf) if has_life else None,
        length=float(findings.lengths[row]) if has_length else None,
        peak=float(site.survey.field.first_principal[site.node]),
        stress_range=float(thickness * (rated.high[row] - rated.low[row])),
        stress_max=float(thickness * rated.high[row]),
        details=details,
        mesh_error=None if plan.reach.method == "structural" else site.error,
        refinement=site.refinement,
    )
    return Found(spot, site, findings, row, path, damage, growth)


def least_repeats(found: Sequence[Found]) -> float | None:
    """The life if the stress at every hot spot is as high as its error allows."""
    if not found or found[0].spot.repeats is None:
        return None if found else math.inf
    least = found[0].site.severity
    sites = [item.site for item in found if item.site.error and item.site.upper_bound >= least]
    lives = (item.spot.repeats or 0.0 for item in spots_at(sites, at_most=True))
    return min([found[0].spot.repeats, *lives])


def repeated_damage(top: Found) -> float:
    """Of a pass that follows another, whose half cycles it closes; 0 if there are none."""
    survey = top.site.survey
    rater = top.site.survey.rater
    program = survey.plan.program
    model = survey.plan.model
    if program.blocks is not None or not 0.0 <= top.damage < math.inf:
        return 0.0
    if isinstance(rater, OneChannelRater) and rater.channel is not None:
        twice = program.twice()
        channel = replace(rater.channel, cycles=twice.cycles, history=twice.signal)
        rater = replace(rater, program=twice, channel=channel)
    elif isinstance(rater, TensorRater) and not isinstance(model, StrainCurve):
        rater = replace(rater, program=program.twice())
    else:
        return 0.0
    gains = Gains(top.findings.boost[[top.row]], np.ones(1))
    rated = rater(top.site.paths, top.findings.lengths[[top.row]], True, gains)
    return float(rated.damage.total[0]) - top.damage


def _section_stress(path: FocusPath, factor: float, load: float, program: LoadProgram) -> float:
    """The highest mean stress [MPa] across the section, which yielding at a notch cannot relieve.

    `path` lies in `factor` times the frame.
    """
    _, depth, stress = section_profile(path)
    static = np.nan_to_num(static_profile(path, depth, load, program))
    ends = np.multiply.outer(program.extremes, stress / factor) + static
    return float((0.5 * (ends[:, 1:] + ends[:, :-1]) @ np.diff(depth)).max() / (depth[-1] or 1.0))


def left_out(
    sites: Sequence[Site[SwingSurvey]], found: Sequence[Found], settings: LifeSettings
) -> list[Notice]:
    """The closure model needs a notch, and structural stress a toe: name high peaks without."""
    least = max((item.spot.stress_range for item in found), default=0.0)
    nodes = {site.label for site in sites if site.peak > least} - {item.spot.node for item in found}
    if not nodes:
        return []
    what = "a weld toe on a flat plate"
    remedy = "give --plate-thickness, or use --method pm or peak"
    if settings.approach == "closure":
        what = "a notch that an ellipse fits"
        remedy = "give --notch-depth and --notch-radius, or use --approach crack"
    if not found:
        raise InputError(f"no hot spot is {what}; {remedy}")
    labels = ", ".join(map(str, sorted(nodes)))
    message = f"Left out, because it is not {what}: node {labels}. To have its life, {remedy}."
    return [Notice("hot-spot-left-out", message)]


def _status(damage: float) -> Status:
    if math.isnan(damage):
        return "not-converged"
    return "static-failure" if math.isinf(damage) else "finite" if damage else "unlimited"


def ranked_spots(found: Sequence[Found]) -> list[Found]:
    """Shortest life first."""
    severity = np.array([item.severity for item in found])
    # Of the two sides of a beam, the one in tension leads.
    favour = np.array(
        [1.0 if item.spot.stress_max > 1e-6 * item.spot.peak else 0.998 for item in found]
    )
    damage = np.array([item.damage for item in found])
    return [found[row] for row in ranking(damage * favour**8, severity * favour)]


def maps_of(
    surveys: Sequence[SwingSurvey], found: Sequence[Found], known: Flags
) -> dict[str, Floats]:
    """At each surface node the worse sense of the load, and the hot spots' exact values."""
    on_surface = surveys[0].field.body.surface.contains
    damage = np.where(on_surface & known, 0.0, np.nan)
    span = damage.copy()
    severity = damage.copy()
    for survey in (survey for survey in surveys if len(survey.nodes)):
        nodes = survey.nodes
        (total, ranges, harm) = _refined(survey, found)
        worse = np.isnan(total) | (total > damage[nodes])
        worse |= (total == damage[nodes]) & (harm > severity[nodes])
        worse &= on_surface[nodes]
        damage[nodes[worse]] = total[worse]
        severity[nodes[worse]] = harm[worse]
        span[nodes[worse]] = ranges[worse]
    for item in found:
        damage[item.spot.index] = item.damage
        span[item.spot.index] = item.spot.stress_range
    with np.errstate(divide="ignore"):
        repeats = 1.0 / damage
        logarithm = np.clip(np.log10(repeats), *LOG_REPEATS_LIMITS)
    return {"damage": damage, "repeats": repeats, "log10_repeats": logarithm, "stress_range": span}


def _refined(survey: SwingSurvey, found: Sequence[Found]) -> Floats:
    """Rows: damage, stress range and severity, brought into line with the refined hot spots."""

    def columns(rated: Rated) -> Floats:
        return np.array([rated.damage.total, rated.high - rated.low, rated.severity])

    sites = [item.site for item in found if item.site.whole is survey]
    refined = {s: float(s.survey.stress[s.row]) for s in sites if s.refinement.is_refined}
    factors = factors_on(survey, survey.stress, refined)
    values = columns(survey.surface.rated)
    if len(rows := np.flatnonzero(factors != 1.0)):
        changed = survey.rate(survey.paths.subset(rows), factors[rows], exact=False)
        values[:, rows] = columns(changed.rated)
    return values


def cycles_at(top: Found, program: LoadProgram, history: Floats | None) -> Cycles | None:
    if history is not None:
        return rainflow(history)
    if not top.site.survey.swing.factor:
        return None
    details = top.findings.rated.details
    blocks = program.cycles
    scale = details["scale"][top.row]
    preload = details["preload"][top.row]
    return Cycles(abs(scale) * blocks.ranges, scale * blocks.means + preload, blocks.counts)
