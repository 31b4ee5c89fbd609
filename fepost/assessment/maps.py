"""The maps of an assessment: at each surface node the values of its worse loading."""

from collections.abc import Mapping, Sequence

import numpy as np

from fepost.assessment.survey import CycleSurvey
from fepost.field.arrays import Floats
from fepost.hotspots.site import Site
from fepost.results.assessment import Assessment, HotSpot

VERDICT_GAIN = "verdict gain"  # among the corrections, and no map: that of a path's hot spot


def maps_of(
    result: Assessment,
    surveys: Mapping[CycleSurvey, CycleSurvey],
    found: Mapping[Site[CycleSurvey], HotSpot],
    corrections: Sequence[Mapping[str, Floats]],
) -> dict[str, Floats]:
    """`surveys` maps each coarse survey to its refined one. Hot spots keep their own values."""
    field = result.field
    methods = result.settings.methods
    has_limit = result.strength.limit
    names = [*methods, *(["safety_factor", "recommended_safety_factor"] if has_limit else [])]
    names += [name for name in corrections[0] if name != VERDICT_GAIN] if corrections else ()
    maps = {name: np.full(len(field.points), np.nan) for name in names}
    is_wanted = field.body.surface.contains.copy()
    is_wanted[[spot.index for spot in result.hotspots]] = True
    worst = np.full(len(field.points), -np.inf)
    for (whole, survey), more in zip(surveys.items(), corrections or [{}, {}], strict=False):
        nodes = survey.paths.nodes
        is_worse = is_wanted[nodes] & (survey.severity > worst[nodes])
        worst[nodes[is_worse]] = survey.severity[is_worse]
        values = {**survey.ratings.ranges, **more}
        if has_limit:
            own = {site: spot for site, spot in found.items() if site.whole is whole}
            gains = more.get(VERDICT_GAIN, 1.0)
            values["safety_factor"] = survey.ratings.factors("pm")
            values["recommended_safety_factor"] = survey.recommended(own) * gains
        for name in names:
            maps[name][nodes[is_worse]] = values[name][is_worse]
    for spot in result.hotspots:
        for method in methods:
            maps[method][spot.index] = spot.effective[method]
        if (safety := spot.safety_factor.get("pm")) is not None:
            maps["safety_factor"][spot.index] = safety
        for name, value in _own_corrections(spot).items():
            if name in maps and value is not None:
                maps[name][spot.index] = value
    if has_limit and result.hotspots:
        _hold_to_verdict(maps["recommended_safety_factor"], result, next(iter(surveys)))
    return maps


def _own_corrections(spot: HotSpot) -> dict[str, float | None]:
    found = spot.corrections
    factors = ("shape", "volume", "constraint", "total")
    return {
        **{f"{name}_correction": getattr(found, name) for name in factors},
        "crack_aspect": found.crack_shape.aspect if found.crack_shape else None,
        "critical_volume": found.critical_volume.size if found.critical_volume else None,
        "corrected_safety_factor": found.safety_factor.get("pm"),
    }


def _hold_to_verdict(factors: Floats, result: Assessment, survey: CycleSurvey) -> None:
    """The search has weighed every node that reads lower. It lies at a support that is left out,
    beside a root whose field its path runs into, or on a crest that a patch shows to be milder."""
    verdict = result.safety_factor
    assert verdict is not None
    if result.settings.ignore_supports:
        factors[(factors < verdict) & ~survey.is_clear] = np.nan
    for spot in result.hotspots[::-1]:
        own = spot.corrections.recommended or spot.recommended.safety_factor
        factors[spot.index] = np.nan if own is None else own
    np.maximum(factors, verdict, out=factors)
