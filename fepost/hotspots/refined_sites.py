"""From a place that a patch has found to a hot spot."""

from dataclasses import replace

import numpy as np

from fepost.hotspots.notches import blunt_notch
from fepost.hotspots.refining import Finding
from fepost.hotspots.site import Refinement, S, Site
from fepost.hotspots.surroundings import Kind


def refined_site(finding: Finding[S], meshed: Site[S] | None) -> Site[S]:
    """`meshed` is the hot spot of the same notch on the body's own mesh, if it has one."""
    last = finding.round
    whole = last.whole
    index = int(last.in_body[finding.place])
    around = whole.surroundings(np.array([index]))
    if meshed is None:
        distances = np.linalg.norm(whole.paths.origins - last.places[finding.place], axis=1)
        nearest = int(np.argmin(distances))
        size = around.element_size(index, whole.paths.directions[nearest])
        notch = blunt_notch(whole, nearest)
        before = Refinement(meshed_stress=float(whole.stress[nearest]), meshed_element_size=size)
    else:
        notch = meshed.notch
        before = meshed.refinement

    survey = last.survey
    row = int(last.candidates.rows[finding.place])
    node = int(survey.nodes[row])
    surface = survey.field.body.surface
    kind: Kind = "surface" if surface.contains[node] else "subsurface"
    kind = "sharp corner" if surface.is_sharp[node] else kind
    kind = "edge of selection" if whole.kind(around, index) == "edge of selection" else kind
    on_patch = survey.surroundings(np.array([node]))
    has_all_cases = len(last.patch.coarse) == len(last.solution.cases)
    return Site(
        whole=whole,
        notch=notch,
        survey=survey,
        row=row,
        index=index,
        kind=kind,
        severity=float(survey.closer_look(np.array([row]))[0]),
        peak=float(np.nanmax(survey.heights[on_patch.neighbours(node)])),
        element_size=on_patch.element_size(node, survey.paths.directions[row]),
        error=finding.error,
        refinement=replace(
            before,
            is_refined=True,
            reason="" if has_all_cases else "the preload stays as meshed",
            patch_elements=len(last.patch.fine.parents),
        ),
    )
