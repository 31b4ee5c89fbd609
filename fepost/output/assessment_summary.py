"""An assessment in words, tables and JSON."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from fepost.materials import Material
from fepost.materials.strength import Strength
from fepost.output.correction_tables import comparison_tables, correction_tables
from fepost.output.summary import Summary, Table, factor, number, position
from fepost.output.verdicts import (
    Judgement,
    at_node,
    error_bar,
    lowest_factor,
    mesh_table,
    opening,
    probability,
    region_table,
    supports,
    worst_region,
)
from fepost.results.assessment import STATIC_RULE, Assessment, HotSpot
from fepost.results.table import TableAssessment


def summarise(
    result: Assessment,
    required: float | None = None,
    allowed: Collection[str] = (),
    *,
    points_to_warnings: bool = True,
) -> Summary:
    """`required` is the least safety factor that passes, if grave warnings are `allowed`."""
    field = result.field
    judged = _judged(result, required, allowed)
    content = {
        **_common_content(field.source.name, result, judged),
        "uncorrected_safety_factor": result.uncorrected_safety_factor,
        "mesh_error": result.mesh_error,
        "least_safety_factor": result.least_safety_factor,
        "clear_of_supports": result.clear_of_supports,
        "model": field.body.model,
        "symmetry": [str(plane) for plane in field.body.symmetry],
        "hotspots": result.hotspots,
    }
    tables = [_stress_table(result), *_factor_table(result)] if result.hotspots else []
    tables += region_table(result.regions, "safety factor", factor)
    content |= {"regions": result.regions} if result.regions else {}
    tables += mesh_table(result.hotspots, "PM", _point_stress)
    if result.hotspots and result.settings.compare:
        tables += comparison_tables(result)
    if result.hotspots and result.settings.is_corrected:
        tables += correction_tables(result)
    assumptions = (*result.assumptions, _describe_material(result.material, result.strength))
    verdict = _verdict(result) + worst_region(result.regions) + _probability(result)
    verdict += _postscript(judged, points_to_warnings)
    return Summary(verdict, tables, assumptions, result.warnings, content)


def summarise_table(
    result: TableAssessment, required: float | None = None, allowed: Collection[str] = ()
) -> Summary:
    judged = _judged(result, required, allowed)
    spot = {
        "peak": result.peak,
        "effective": result.effective,
        "safety_factor": result.safety_factors,
    }
    rows = [
        (method.upper(), number(stress), factor(result.safety_factors[method]))
        for method, stress in result.effective.items()
    ]
    title = f"{result.path.name}: peak {number(result.peak)} MPa"
    verdict = _outcome(result, result.effective["pm"], "", "point method") + _probability(result)
    return Summary(
        verdict + _postscript(judged),
        [Table(title, ("method", f"{_stress_name(result.strength)} [MPa]", "safety factor"), rows)],
        (*result.assumptions, _describe_material(result.material, result.strength)),
        result.warnings,
        {**_common_content(result.path.name, result, judged), "hotspots": [spot]},
    )


def _judged(
    result: Assessment | TableAssessment, required: float | None, allowed: Collection[str]
) -> Judgement:
    return Judgement(required, result.safety_factor, _least(result), result.warnings, allowed)


def _common_content(
    name: str, result: Assessment | TableAssessment, judged: Judgement
) -> dict[str, Any]:
    return {
        "file": name,
        "failure": "static" if result.strength.is_static else "fatigue",
        "length": result.length,
        "safety_factor": result.safety_factor,
        "required": judged.required,
        "passed": judged.passed,
        "material": result.material.given(),
    }


def _point_stress(spot: HotSpot) -> float:
    return spot.effective.get("pm", spot.recommended.stress)


def _stress_name(strength: Strength) -> str:
    return "stress" if strength.is_static else "stress range"


def _stress_table(result: Assessment) -> Table:
    methods = result.settings.methods
    has_mean = bool(result.hotspots[0].mean)
    columns = ["#", "node", "position [mm]", "kind", "peak", *(m.upper() for m in methods)]
    rows = [
        [
            str(rank),
            str(spot.node),
            position(spot.position),
            spot.kind + (", reversed" if spot.is_reversed else ""),
            number(spot.peak),
            *(number(spot.effective[method]) for method in methods),
            *([number(spot.mean[methods[0]])] if has_mean else []),
        ]
        for rank, spot in enumerate(result.hotspots, 1)
    ]
    title = f"Hot spots of {result.field.source.name}: {_stress_name(result.strength)} [MPa]"
    return Table(title, [*columns, *([f"{methods[0].upper()} mean"] if has_mean else [])], rows)


def _factor_table(result: Assessment) -> list[Table]:
    if result.strength.limit is None:
        return []
    methods = result.settings.methods
    rows = [
        [
            str(rank),
            *(factor(spot.safety_factor[method]) for method in methods),
            factor(spot.recommended.safety_factor),
            spot.recommended.rule,
        ]
        for rank, spot in enumerate(result.hotspots, 1)
    ]
    columns = ["#", *(method.upper() for method in methods), "recommended", "by"]
    return [Table("Safety factors: allowed load over applied load", columns, rows)]


def _describe_material(material: Material, strength: Strength) -> str:
    kind = "fracture strength" if strength.is_static else "fatigue limit"
    parts = [
        material.name,
        strength.limit and f"{kind} {strength.limit:.4g} MPa",
        f"L = {number(strength.length, 3)} mm ({strength.origin})",
    ]
    return ", ".join(part for part in parts if part)


def _verdict(result: Assessment) -> str:
    if not result.hotspots:
        return "Nothing is in tension, so no crack is expected under this load."
    spot = result.hotspots[0]
    safety = result.safety_factor
    rule = spot.recommended.rule + _spread(spot.safety_factor)
    uncorrected = ""
    if spot.multiaxial is not None:
        alone = factor(spot.multiaxial.opening_safety_factor)
        rule = f"{spot.recommended.rule}; the opening stress alone gives {alone}"
    if result.settings.is_corrected and safety is not None and math.isfinite(safety):
        spread = "" if spot.multiaxial else _spread(spot.corrections.safety_factor)
        rule = f"{spot.recommended.rule}, corrected{spread}"
        plain = result.uncorrected_safety_factor
        fails = ", and the part FAILS" * (plain is not None and plain < 1.0 <= safety)
        uncorrected = f" Without the corrections the safety factor is {factor(plain)}{fails}."
    return (
        _outcome(result, spot.recommended.stress, f" {at_node(spot)}", rule)
        + error_bar(spot, lowest_factor(result.least_safety_factor), result.mesh_error)
        + uncorrected
        + supports(spot, result.clear_of_supports, _figure)
    )


def _probability(result: Assessment | TableAssessment) -> str:
    return "" if result.strength.is_static else probability(result.material)


def _figure(spot: HotSpot) -> str:
    safety = spot.corrections.recommended or spot.recommended.safety_factor
    if safety is None:
        return f"it is {number(spot.recommended.stress)} MPa"
    return f"the factor is {factor(safety)}"


def _least(result: Assessment | TableAssessment) -> float | None:
    return result.least_safety_factor if isinstance(result, Assessment) else result.safety_factor


def _spread(by_method: Mapping[str, float | None]) -> str:
    factors = [value for value in by_method.values() if value is not None]
    if len(factors) < 2:
        return ""
    return f"; the methods give {factor(min(factors))} to {factor(max(factors))}"


def _outcome(result: Assessment | TableAssessment, stress: float, where: str, rule: str) -> str:
    strength = result.strength
    safety = result.safety_factor
    if safety is None:
        option = "--strength" if strength.is_static else "--fatigue-limit"
        return (
            f"The effective {_stress_name(strength)} is highest{where}: {number(stress)} MPa. "
            f"Give {option} for a safety factor."
        )
    if math.isinf(safety):
        return "Nothing is in tension, so no crack is expected under this load."
    failure = (
        "fracture" if strength.is_static or rule.startswith(STATIC_RULE) else "a fatigue crack"
    )
    return (
        f"{opening(safety, _least(result), result.warnings)}: {failure} is expected{where} at "
        f"{factor(safety)} times this load ({rule})."
    )


def _postscript(judged: Judgement, points_to_warnings: bool = True) -> str:
    """The requirement, and a pointer to the warnings, which a log of standard output would lack."""
    text = judged.sentence()
    count = len(judged.warnings) * points_to_warnings
    if count:
        text += f" Mind the {count} warnings." if count > 1 else " Mind the warning."
    return text
