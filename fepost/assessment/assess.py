"""The main job: where a part will crack, and at what load."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from fepost.assessment.maps import maps_of
from fepost.assessment.several_materials import Materials, divided, worst_of
from fepost.assessment.survey import CycleSurvey, hotspots_at
from fepost.assessment.warnings import assessment_warnings
from fepost.diagnostics.hotspots import SpotWarnings
from fepost.diagnostics.job import Job
from fepost.diagnostics.units import unit_warnings
from fepost.field.field import Field
from fepost.field.reading import read
from fepost.hotspots.search import USUAL_COUNT, find_hotspots, verdict_error, worst_clear
from fepost.hotspots.site import Site
from fepost.life.endurance import Endurance, endurance_of
from fepost.life.mean_stress import MeanStressRule, mean_stress_rule
from fepost.loads.forms import Cycle
from fepost.loads.load_program import LoadProgram, program_of
from fepost.materials import Material
from fepost.materials.built_in import remarks_on
from fepost.materials.design import design_material
from fepost.materials.strength import strength_of
from fepost.regions.selection import select_nodes
from fepost.results.assessment import Assessment, HotSpot
from fepost.settings.assessment import Settings
from fepost.settings.keywords import AssessKeywords
from fepost.settings.scope import describe_selection
from fepost_readers import InputError, Notice

Found = dict[Site[CycleSurvey], HotSpot]


def assess(
    field: Field | Any,
    material: Material | str | Materials,
    *,
    cycle: Cycle | None = None,
    maps: bool = True,
    **options: Unpack[AssessKeywords],
) -> Assessment:
    """Critical-distance stresses and safety factors at the hot spots and at every surface node.

    Args:
        field: from `fepost.read`, or anything that it reads.
        material: a `Material`, the name of a built-in one, or the path of a material file; or
            one of those for each element set, by its name, and for "*", the rest.
        cycle: the load cycle; without one, the field is the load range.
        maps: False saves the time of LM, AM and VM away from the hot spots.
        options: the fields of `Settings`: methods, path, stress, only, exclude and so on.

    Returns:
        The recommended `safety_factor`, the `hotspots` with their stresses [MPa], and `maps`.

    Example:
        ```python
        result = fepost.assess(field, steel, cycle=fepost.Cycle(load_ratio=0.1))
        print(result.safety_factor, result.hotspots[0].position)
        ```
    """
    settings = Settings(**options)
    if isinstance(material, Mapping):
        field = field if isinstance(field, Field) else read(field)
        field, names = divided(field, material, settings.only, settings.exclude)
        return _worst(
            {name: _assess(field, material[name], cycle, maps, settings, name) for name in names}
        )
    return _assess(field, material, cycle, maps, settings)


def _worst(results: Mapping[str, Assessment]) -> Assessment:
    if lacking := [name for name, result in results.items() if result.safety_factor is None]:
        raise InputError(
            f"the material of {lacking[0]} has no limit, so the sets cannot be ranked; give it one"
        )
    worst: Assessment = worst_of(results, lambda r: r.safety_factor, "recommended_safety_factor")
    safety = worst.safety_factor
    least = min(r.least_safety_factor or 0.0 for r in results.values())
    is_bounded = safety is not None and 0.0 < least < math.inf
    return replace(worst, mesh_error=safety / least - 1.0) if safety and is_bounded else worst


def _assess(
    field: Field | Any,
    material: Material | str,
    cycle: Cycle | None,
    maps: bool,
    settings: Settings,
    within: str | None = None,
) -> Assessment:
    material = design_material(material)
    strength = strength_of(material, settings.static)
    if strength.is_static and cycle is not None:
        raise InputError("static fracture has no cycle; leave out the cycle's options")
    if not isinstance(cycle, Cycle | None):
        raise InputError("assess takes one Cycle; give a history or a spectrum to assess_life")
    field = field if isinstance(field, Field) else read(field)
    selected = select_nodes(field, settings.only, settings.exclude, within)
    if np.isnan(field.first_principal[selected]).all():
        raise InputError(
            "the selected nodes have no stress; select others, or request their stress"
        )
    if strength.is_static:  # the load rises from nothing to the frame
        program = program_of([field], None, None, usual_ratio=0.0)
        rule = MeanStressRule()
    else:
        program = program_of([field], cycle, material.load_ratio)
        rule = mean_stress_rule(cycle.mean_stress if cycle else None, material)
    endurance = None
    if strength.limit is not None:
        endurance = Endurance(strength.limit, rule)
        endurance = (
            endurance if strength.is_static else endurance_of(material, strength.limit, rule)
        )
    map_methods = tuple(settings.methods) if maps else ()
    surveys = [
        CycleSurvey(loading, strength, endurance, settings, selected, map_methods)
        for loading in program.loadings()
    ]
    sites = find_hotspots(surveys, program.solved, settings)
    found = dict(sorted(zip(sites, hotspots_at(sites), strict=True), key=lambda s: _rank(s[1])))
    by_survey = [{s: spot for s, spot in found.items() if s.whole is each} for each in surveys]
    refined = [each.refined(own) for each, own in zip(surveys, by_survey, strict=True)]
    listed = dict(list(found.items())[: max(settings.hotspots, USUAL_COUNT)])
    corrected = []
    if settings.is_corrected:
        from fepost.assessment.corrections.correct import Corrector

        corrected = [
            Corrector(own, material).correct(_of(each, listed), maps=maps)
            for each, own in zip(surveys, refined, strict=True)
        ]
        both = (pair for part in corrected for pair in part.hotspots.items())
        listed = dict(sorted(both, key=lambda pair: _corrected_rank(pair[1])))
    found = listed | {site: spot for site, spot in found.items() if site not in listed}
    listed = dict(list(listed.items())[: settings.hotspots])
    if settings.compare:
        listed = _compared(surveys, material, listed)
    hotspots = list(listed.values())
    clear = worst_clear(list(found))
    spots = SpotWarnings(list(found), len(listed))

    load = ["the frame is a static load"]
    if not strength.is_static:
        load = [_describe(program, rule, cycle is not None or len(surveys) > 1)]
    load += remarks_on(material)
    if endurance is not None and any(spot.multiaxial for spot in hotspots):
        load.append(endurance.description)
    result = Assessment(
        surveys[0].field,
        material,
        strength,
        settings,
        tuple(hotspots),
        {},
        (
            *field.assumptions,
            *describe_selection(settings),
            *load,
            *(corrected[0].assumptions if corrected else ()),
            *spots.refinements(),
        ),
        (),
        verdict_error(sites) if sites else None,
        None if clear is None else found[clear],
        {s.index: (s.survey.field, s.node) for s in listed if s.refinement.is_refined},
    )
    if maps:
        pairs = dict(zip(surveys, refined, strict=True))
        result = replace(result, maps=maps_of(result, pairs, found, [p.maps for p in corrected]))
    job = Job(program.frames, list(found), material, program.solved.preload, strength.is_static)
    warnings = [
        *field.warnings,
        *program.notices,
        *_gaps(field, program.others),
        *(rule.notices if cycle else ()),
        *job.warnings(),
        *unit_warnings(field.body.size, strength.length, strength.limit),
        *assessment_warnings(result, spots, found),
        *(notice for part in corrected for notice in part.notices),
    ]
    return replace(result, warnings=tuple(dict.fromkeys(warnings)))


def _describe(program: LoadProgram, rule: MeanStressRule, has_mean: bool) -> str:
    """In words, since range against amplitude is this field's commonest slip."""
    ranges = "stresses, the fatigue limit and the threshold are ranges"
    return "; ".join([program.description, *[rule.description] * has_mean, ranges])


def _rank(spot: HotSpot) -> tuple[float, float]:
    return spot.recommended.safety_factor or 0.0, -spot.recommended.stress


def _of(survey: CycleSurvey, found: Found) -> Found:
    return {site: spot for site, spot in found.items() if site.whole is survey}


def _compared(surveys: Sequence[CycleSurvey], material: Material, found: Found) -> Found:
    from fepost.assessment.comparison import compare

    parts = (compare(each, material, _of(each, found)) for each in surveys)
    return found | {site: spot for part in parts for site, spot in part.items()}


def _corrected_rank(spot: HotSpot) -> tuple[float, float]:
    return spot.corrections.recommended or 0.0, -spot.recommended.stress / spot.corrections.total


def _gaps(field: Field, others: Sequence[Field]) -> list[Notice]:
    is_known = field.body.contains & ~np.isnan(field.first_principal)
    return [
        Notice(
            "missing-stress",
            f"{other.source.name} lacks stress at {count} nodes, which are therefore not assessed. "
            "Request stress output for the whole model.",
        )
        for other in others
        if (count := np.isnan(other.stress[is_known, 0]).sum())
    ]
