"""Patch after patch, until no place's bound reaches the worst severity that has been found.

A patch speaks only for the nodes that it covered. What the last one leaves open widens the error.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Generic

import numpy as np

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.parallel import announce
from fepost.hotspots.candidates import (
    FINE_ENOUGH,
    ROUGH,
    TOLERANCE,
    Candidates,
    NotchNumbers,
    estimates_of,
    tolerance_after,
    with_closer_look,
)
from fepost.hotspots.likeness import Likeness
from fepost.hotspots.mesh_error import excess_stiffness
from fepost.hotspots.screening import Edges
from fepost.hotspots.site import FINE, S, Site
from fepost.regions.sharp_edges import nearest_edges
from fepost.submodel.cases import Cause, LoadCases, UnrefinableError

if TYPE_CHECKING:
    from fepost.hotspots.refining import Finding, Searched

_REFINING = "Refining hot spots"
_MOST_PATCHES = 24
_MOST_WORK = 150_000  # cells of a solid, solved in all rounds of all patches
_BEYOND_NOTCH = 0.1  # the error of a place that belongs to no listed notch, at most
RULED_OUT = "it cannot be the worst"


def with_patches(sites: list[Site[S]], edges: Mapping[S, Edges], cases: LoadCases) -> list[Site[S]]:
    """The sites, refined where that could change the verdict. `edges` are those of each survey."""
    is_fine = [site.refinement.reason == FINE and not site.is_imposed for site in sites]
    if any(is_fine) and excess_stiffness(cases.field) > FINE_ENOUGH:  # but not elsewhere
        sites = [_without_reason(s) if flag else s for s, flag in zip(sites, is_fine, strict=True)]
    done = [site for site in sites if site.refinement.reason and not site.is_imposed]
    worst = max((site.severity for site in done if site.error <= FINE_ENOUGH), default=0.0)
    likely = max((s.severity / (1.0 + s.error) for s in sites if not s.is_imposed), default=0.0)
    least = max(worst, likely)
    due = [s for s in sites if not s.refinement.reason and _cautious_bound(s) >= least]
    if not due:
        return [_with_reason(site, RULED_OUT) for site in sites]
    if cases.field.displacement is None:
        error = UnrefinableError(Cause.NO_DISPLACEMENTS)
        return [_declined(s, error) if s in due else _with_reason(s, RULED_OUT) for s in sites]

    searches = [
        _Search.of([site for site in sites if site.whole is survey], edges[survey])
        for survey in dict.fromkeys(site.whole for site in sites)
    ]
    count = 0
    as_meshed = worst
    while count < _MOST_PATCHES and sum(each.work for each in searches) < _MOST_WORK:
        search = max(searches, key=lambda search: search.highest_open_bound)
        tolerance = tolerance_after(2.0 * sum(each.work for each in searches) / _MOST_WORK)
        least = max((1.0 + tolerance) * worst, 0.0 if worst else likely) if count else 0.0
        if not search.highest_open_bound > least:
            break
        announce(_REFINING, count + 1, count)
        worst = max(worst, search.advance(cases, worst))
        count += 1
    announce(_REFINING, count, count)
    # A surer finding may have taken the place of one that read higher.
    worst = max([as_meshed, *(site.severity for each in searches for site in each.sure_sites)])
    reason = "the limit on the work of all patches was reached"
    if count < _MOST_PATCHES and sum(each.work for each in searches) < _MOST_WORK:
        reason = "a patch about another place went over it, and left only a bound"
    concluded = [search.concluded(worst or likely, reason) for search in searches]
    sites = [site for own, _ in concluded for site in own]
    top = max((s for s in sites if not s.is_imposed), key=lambda s: s.severity, default=None)
    unlisted = max(bound for _, bound in concluded)
    return [_reaching(site, unlisted) if site is top else site for site in sites]


@dataclass(eq=False)
class _Search(Generic[S]):
    """Of one survey. Dictionaries are by the numbers of notches."""

    sites: Sequence[Site[S]]  # as meshed
    numbers: NotchNumbers
    candidates: Candidates  # on the body's own mesh
    likeness: Likeness  # of those
    is_open: Flags  # which of those a patch is still wanted for
    is_covered: Flags  # and which a patch speaks for
    ceilings: Floats  # of their severity, from patches that did not resolve them
    is_seen: Flags  # the nodes of the body that patches have searched
    work: float = 0.0
    findings: dict[int, Finding[S]] = field(default_factory=dict)
    refined: dict[int, Site[S]] = field(default_factory=dict)
    declined: dict[int, UnrefinableError] = field(default_factory=dict)
    bounds: dict[int, float] = field(default_factory=dict)  # of what patches have covered

    @classmethod
    def of(cls, sites: Sequence[Site[S]], edges: Edges) -> _Search[S]:
        survey = sites[0].whole
        body = survey.field.body
        numbers = NotchNumbers.of(survey, edges)
        estimates = estimates_of(survey, edges, nearest_edges(body, survey.paths.origins)[0])
        is_sharp = body.surface.is_sharp[survey.nodes]
        notches = numbers.at(survey.nodes, is_sharp)
        largest = max(site.error for site in sites)
        errors = np.full(len(estimates), min(_BEYOND_NOTCH, largest))
        is_wanted = survey.is_clear[survey.nodes] | is_sharp
        for site in sorted(sites, key=lambda site: site.is_imposed, reverse=True):
            own = notches == _notch_of(site, numbers)
            errors[own] = site.error
            if site.refinement.reason:  # an edge that runs into a support has its own stress too
                is_wanted &= ~own | (site.is_imposed & is_sharp & survey.is_clear[survey.nodes])
        errors[edges.rows] = edges.errors
        is_wanted &= errors > FINE_ENOUGH
        for site in (site for site in sites if not site.refinement.reason):
            row = survey.rows_of(np.array([site.notch.seed]))[0]
            is_wanted[row] = True
            estimates[row] = max(estimates[row], site.notch.estimated_severity)
        rows = np.flatnonzero(is_wanted & (estimates > 0.0))
        found = Candidates(rows, notches[rows], estimates[rows], errors[rows])
        likeness = Likeness.of(survey, edges, found)
        found = with_closer_look(
            survey, found, found.estimates, np.zeros(len(rows), bool), ~is_sharp[rows]
        )[0]
        return cls(
            sites,
            numbers,
            found,
            likeness,
            np.ones(len(rows), bool),
            np.zeros(len(rows), bool),
            np.full(len(rows), np.inf),
            np.zeros(len(body.points), bool),
        )

    @property
    def highest_open_bound(self) -> float:
        return float(self._upper_bounds[self.is_open].max(initial=0.0))

    @property
    def _upper_bounds(self) -> Floats:
        return np.minimum(self.likeness.upper_bounds(self.candidates), self.ceilings)

    def advance(self, cases: LoadCases, worst: float) -> float:
        """Solve a patch about the place with the highest open bound; returns its worst severity."""
        from fepost.hotspots.refining import search_patch

        candidates = self.candidates
        nodes = self.sites[0].whole.nodes[candidates.rows]
        top = int(np.argmax(np.where(self.is_open, self._upper_bounds, -1.0)))
        notch = int(candidates.notches[top])
        is_own = self.is_open & (candidates.notches == notch)
        if not self.is_covered[candidates.notches == notch].any():
            top = int(np.argmax(np.where(is_own, candidates.estimates, -1.0)))
        is_done = self.is_seen.copy()
        is_due = self.is_open & (self._upper_bounds > (1.0 + TOLERANCE) * worst)
        graded = [number for number, found in self.findings.items() if found.is_graded]
        is_done[nodes[is_due & (is_own | ~np.isin(candidates.notches, graded))]] = False
        try:
            found = search_patch(self.sites, self.numbers, cases, int(nodes[top]), worst, is_done)
        except UnrefinableError as error:
            self.declined[notch] = error
            self.is_open &= ~is_own
            return 0.0
        self._take_in(found, nodes)
        self.is_open[top] = False
        return max((site.severity for site in self.sure_sites), default=0.0)

    def _take_in(self, found: Searched[S], nodes: Integers) -> None:
        """`nodes` are those of the candidates."""
        from fepost.hotspots.refined_sites import refined_site

        left = found.left
        self.is_seen[found.covered] = True
        self.is_covered |= np.isin(nodes, np.setdiff1d(found.covered, left.rows))
        self.is_open &= ~self.is_covered
        self.work += found.work
        for notch, bound in found.bounds.items():
            self.bounds[notch] = max(bound, self.bounds.get(notch, 0.0))
        # A place that the patch left stays open, if the body's own mesh has it as a candidate.
        left.subset(~np.isin(left.rows, nodes[~self.is_covered])).raise_bounds(self.bounds)
        ceilings = np.zeros(len(self.is_seen))
        np.maximum.at(ceilings, left.rows, left.upper_bounds)
        self.ceilings = np.minimum(self.ceilings, np.where(ceilings > 0.0, ceilings, np.inf)[nodes])

        for notch, finding in found.worst.items():
            if notch not in self.findings or finding.merit > self.findings[notch].merit:
                self.findings[notch] = finding
                self.refined[notch] = refined_site(finding, next(iter(self._sites_of(notch)), None))
        whole = self.sites[0].whole
        is_sharp = whole.field.body.surface.is_sharp[nodes]
        at_spots = np.array([spot.round.in_body[spot.place] for spot in found.samples], int)
        around = whole.surroundings(at_spots)
        for spot, node in zip(found.samples, at_spots, strict=True):
            is_own = np.isin(
                nodes, node if spot.round.is_sharp[spot.place] else around.neighbours(node)
            )
            is_own &= is_sharp == spot.round.is_sharp[spot.place]
            self.likeness.note(np.flatnonzero(is_own), spot.estimate, spot.error)

    @property
    def sure_sites(self) -> list[Site[S]]:
        """The refined ones that were graded to, or have a small error; or all, if none has."""
        sure = [s for n, s in self.refined.items() if self.findings[n].is_graded or s.error < ROUGH]
        return sure or list(self.refined.values())

    def _sites_of(self, notch: int) -> list[Site[S]]:
        """As meshed, and clear of supports; the worst first."""
        own = [s for s in self.sites if not s.is_imposed and _notch_of(s, self.numbers) == notch]
        return sorted(own, key=lambda site: -site.severity)

    def concluded(self, worst: float, reason: str) -> tuple[list[Site[S]], float]:
        """The sites with their notches' bounds in their errors, and the highest other bound.

        `reason` is why the open ones are left.
        """
        bounds = dict(self.bounds)
        left = replace(
            self.candidates, estimates=self._upper_bounds, errors=np.zeros(len(self.candidates))
        )
        left.subset(~self.is_covered).raise_bounds(bounds)
        sites = []
        listed = set()
        for site in self.sites:
            notch = _notch_of(site, self.numbers)
            is_outdone = bool(self.refined) and notch in self.bounds and notch not in self.declined
            reads_high = is_outdone and worst < site.severity > bounds[notch] / (1.0 + TOLERANCE)
            if site.is_imposed:
                sites.append(site)
            elif notch not in self.refined and (site.refinement.reason or not reads_high):
                sites.append(self._as_meshed(site, notch, bounds, worst, reason))
                listed.add(notch)
        for notch, site in self.refined.items():
            bound = bounds.get(notch, 0.0)
            reads_high = worst < site.severity > bound / (1.0 + ROUGH)
            # A maximum that only a patch shows is listed if it is the worst. A flank seldom is.
            if not reads_high and (self._sites_of(notch) or site.severity >= worst):
                site = _reaching(site, bound)
                sites.append(
                    site if self.findings[notch].is_graded else replace(site, ceiling=bound)
                )
                listed.add(notch)
        return sites, max((b for notch, b in bounds.items() if notch not in listed), default=0.0)

    def _as_meshed(
        self, site: Site[S], notch: int, bounds: Mapping[int, float], worst: float, reason: str
    ) -> Site[S]:
        if site.refinement.reason:
            return site
        if notch in self.declined:
            return _declined(site, self.declined[notch])
        bound = bounds.get(notch, 0.0)
        is_out = bound <= (1.0 + TOLERANCE) * worst
        return replace(
            _with_reason(_reaching(site, bound), RULED_OUT if is_out else reason), ceiling=bound
        )


def _cautious_bound(site: Site[S]) -> float:
    """With its error twice, as no patch has yet shown how far the mesh can be trusted."""
    return site.upper_bound + site.severity * site.error if site.severity > 0.0 else 0.0


def _notch_of(site: Site[S], numbers: NotchNumbers) -> int:
    seed = np.array(site.notch.seed)
    return int(numbers.at(seed, site.whole.field.body.surface.is_sharp[seed]))


def _reaching(site: Site[S], bound: float) -> Site[S]:
    """With an error that reaches up to a `bound` of the severity."""
    if not 0.0 < site.severity < bound < np.inf:
        return site
    error = max(site.error, bound / site.severity - 1.0)
    return replace(site, error=error, ceiling=max(site.ceiling, bound))


def _with_reason(site: Site[S], reason: str) -> Site[S]:
    """Unless it has one."""
    return replace(
        site, refinement=replace(site.refinement, reason=site.refinement.reason or reason)
    )


def _without_reason(site: Site[S]) -> Site[S]:
    return replace(site, refinement=replace(site.refinement, reason=""))


def _declined(site: Site[S], error: UnrefinableError) -> Site[S]:
    refinement = replace(site.refinement, reason=str(error), was_declined=True)
    return replace(site, refinement=refinement, cause=error.cause)
