"""The hot spots of a body, worst first, each refined if that could change the verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fepost.hotspots.candidates import FINE_ENOUGH
from fepost.hotspots.mesh_error import meshed_error
from fepost.hotspots.notches import NEGLIGIBLE, clear_of_supports, notches_of, on_best_of_crest
from fepost.hotspots.ruling_out import with_patches
from fepost.hotspots.screening import Edges, screen_edges
from fepost.hotspots.site import FINE, TURNED_OFF, Notch, Refinement, S, Site
from fepost.hotspots.surroundings import IMPOSED
from fepost_readers import InputError

if TYPE_CHECKING:
    from fepost.submodel.cases import LoadCases

USUAL_COUNT = 10  # of hot spots that are listed; asking for fewer does not shorten the search
_SPARE = 5  # further ones that are rated in full, which may change their order
_CONTENDER = 0.5  # of the worst severity: these get a closer look
_MOST_CONTENDERS = 300


class SearchSettings(Protocol):
    """The settings of any analysis."""

    @property
    def hotspots(self) -> int: ...
    @property
    def refine(self) -> bool: ...
    @property
    def ignore_supports(self) -> bool: ...


def find_hotspots(
    surveys: Sequence[S], cases: LoadCases, settings: SearchSettings
) -> list[Site[S]]:
    """More than `settings` asks for. The surveys are of one body, as both senses of a cycle."""
    count = max(settings.hotspots, USUAL_COUNT) + _SPARE
    edges = {survey: screen_edges(survey) for survey in surveys}
    sites = [site for each in surveys for site in _meshed_sites(each, edges[each], count, settings)]
    if settings.ignore_supports and sites:
        sites = [site for site in sites if not site.is_imposed]
        if not sites:
            raise InputError(
                "all the tension lies within two elements of a support or a load; leave out "
                "--ignore-supports, or use smaller elements"
            )
    if settings.refine:
        sites = with_patches(sites, edges, cases)
    sites = _distinct(sorted(sites, key=lambda site: -site.severity))
    least = NEGLIGIBLE * max((site.severity for site in sites if not site.is_imposed), default=0.0)
    sites = [site for site in sites if site.upper_bound >= least]
    clear = [site for site in sites if not site.is_imposed]
    doubtful = max(sites, key=lambda site: site.upper_bound, default=None)
    return [s for rank, s in enumerate(sites) if rank < count or s is doubtful or s in clear[:1]]


def verdict_error(sites: Sequence[Site[S]]) -> float:
    """The error of the worst site, or the share by which another may be worse."""
    top = max(sites, key=lambda site: site.severity, default=None)
    if top is None or not 0.0 < top.severity < np.inf:
        return 0.0 if top is None else top.error
    return max(top.error, max(site.upper_bound for site in sites) / top.severity - 1.0)


def worst_clear(sites: Sequence[Site[S]]) -> Site[S] | None:
    """The first of the ranked sites that is clear of supports, unless it leads anyway."""
    first = next((site for site in sites if not site.is_imposed), None)
    return None if not sites or first is sites[0] else first


def _meshed_sites(survey: S, edges: Edges, count: int, settings: SearchSettings) -> list[Site[S]]:
    notches = notches_of(survey, edges, max(count, _MOST_CONTENDERS))
    least = _CONTENDER * max((notch.estimated_severity for notch in notches), default=0.0)
    notches = [
        n for rank, n in enumerate(notches) if rank < 2 * count or n.estimated_severity >= least
    ]
    sites = _sites(survey, [on_best_of_crest(survey, notch) for notch in notches], settings)
    clear = max((site.severity for site in sites if not site.is_imposed), default=0.0)
    imposed = [site.index for site in sites if site.is_imposed and site.severity > clear]
    if imposed and (notch := clear_of_supports(survey, imposed, clear)):
        sites += [site for site in _sites(survey, [notch], settings) if not site.is_imposed]
    return sites


def _sites(survey: S, notches: Sequence[Notch], settings: SearchSettings) -> list[Site[S]]:
    rows = np.array([notch.row for notch in notches], int)
    seeds = np.array([notch.seed for notch in notches], int)
    around = survey.surroundings(np.append(survey.nodes[rows], seeds))
    sites = []
    for notch, severity in zip(notches, survey.closer_look(rows), strict=True):
        node = int(survey.nodes[notch.row])
        kind = survey.kind(around, node)
        at_seed = survey.kind(around, notch.seed)
        kind = at_seed if kind in IMPOSED or at_seed in IMPOSED else kind
        size = around.element_size(node, survey.paths.directions[notch.row])
        site = Site(
            whole=survey,
            notch=notch,
            survey=survey,
            row=notch.row,
            index=node,
            kind=kind,
            severity=float(severity),
            peak=float(np.fmax(*survey.heights[[node, notch.summit]])),
            element_size=size,
            error=survey.mesh_error(meshed_error(survey, notch)),
            refinement=Refinement(
                meshed_stress=float(survey.stress[notch.row]), meshed_element_size=size
            ),
        )
        sites.append(_with_reason(site, settings))
    return sites


def _with_reason(site: Site[S], settings: SearchSettings) -> Site[S]:
    """Unless it has one, a site is due for a patch."""
    refusal = site.whole.refusal(site.kind)
    reasons = {
        refusal: bool(refusal),
        FINE: site.error <= FINE_ENOUGH,
        f"it lies at a {site.kind}": site.is_imposed,
        TURNED_OFF: not settings.refine,
    }
    reason = next((reason for reason, applies in reasons.items() if applies), "")
    return replace(site, refinement=replace(site.refinement, reason=reason))


def _distinct(sites: Sequence[Site[S]]) -> list[Site[S]]:
    """A node that both senses of a load pull open, or that two patches find, counts once."""
    kept: dict[int, Site[S]] = {}
    for site in sites:
        reach = (site.refinement.meshed_element_size or 0.0) * site.refinement.is_refined
        if site.index not in kept and not any(
            other.refinement.is_refined
            and other.kind == site.kind
            and np.linalg.norm(other.paths.origins - site.paths.origins) < reach
            for other in (kept.values() if reach else ())
        ):
            kept[site.index] = site
    return list(kept.values())
