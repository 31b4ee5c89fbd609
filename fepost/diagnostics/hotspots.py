"""The warnings about hot spots that all analyses share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic

import numpy as np

from fepost.diagnostics.codes import CODES
from fepost.field.tensors import mises_stress
from fepost.hotspots.site import TURNED_OFF, S, Site
from fepost.submodel.cases import Cause
from fepost_readers import Notice
from fepost_readers.elements import ELEMENTS

RELEVANT = 0.7  # warn only above this share of the worst severity
COARSE = 0.1  # the mesh error that is more than the methods' own scatter
SHEAR_MATTERS = 1.1  # what a critical plane adds to the opening stress, beyond that scatter
_WHOLE_LINE = 1.99  # in L: the line method's 2, less the tolerance of a reach
_LEVEL = 0.03  # of the peak: stress that varies less over an element is no support's doing


@dataclass(frozen=True, eq=False)
class SpotWarnings(Generic[S]):
    """`sites` are in the order of the result, which lists the first `listed` of them."""

    sites: Sequence[Site[S]]
    listed: int
    relevant: Sequence[Site[S]] | None = None  # in place of those that are nearly the worst

    def warn(
        self, code: str, cause: Callable[[Site[S]], str], *, has_remedy: bool = False
    ) -> list[Notice]:
        """One notice for the relevant sites at which there is a `cause`, in the first's words."""
        least = RELEVANT * max((site.severity for site in self.sites), default=0.0)
        sites = [site for site in self.sites if site is self.sites[0] or not site.severity < least]
        sites = sites if self.relevant is None else list(self.relevant)
        return self._notice(code, [(site, cause(site)) for site in sites], has_remedy)

    def of_place(self) -> list[Notice]:
        """Those that hold whatever is done with the stress."""
        return [
            *self.warn("at-support-or-load", _at_support),
            *self.warn("edge-of-selection", _at_edge_of_selection),
        ]

    def of_mesh(self, counts: Callable[[Site[S]], bool] = lambda _: True) -> list[Notice]:
        """Of any site, listed or not, that may be the worst and whose error is large."""
        clear = [site for site in self.sites if not site.is_imposed]
        worst = max((site.severity for site in clear), default=0.0)
        coarse = [
            site
            for site in clear
            if site.error > COARSE and site.upper_bound >= (1.0 + COARSE) * worst
        ]
        causes = [
            (site, _coarse(site)) for site in coarse if counts(site) and not _is_singular(site)
        ]
        return self._notice("coarse-mesh", causes, True)

    def of_paths(self, yield_strength: float | None) -> list[Notice]:
        """Those of the critical-distance methods."""

        def yields(site: Site[S]) -> str:
            if yield_strength is None or not _deep_mises(site) > yield_strength:
                return ""
            return (
                f"stress exceeds the yield strength of {yield_strength:g} MPa to beyond 2 L, so an "
                "elastic result does not hold."
            )

        return [*self.warn("path-leaves-body", _leaves_body), *self.warn("yield", yields)]

    def refinements(self) -> list[str]:
        """For the assumptions: which hot spots were refined, and why a wanted patch is missing."""
        groups: dict[str, list[Site[S]]] = {}
        for site in self.sites[: self.listed]:
            found = site.refinement
            if found.is_refined:
                text = "refined on a linear elastic patch"
                text += ", with the facets of the notch rounded" * _is_rounded(site)
                text += f"; {found.reason}" * bool(found.reason)
                groups.setdefault(text, []).append(site)
            elif found.was_declined:
                groups.setdefault(f"not refined, because {found.reason}", []).append(site)
        return [f"{self._name(sites).lower()}: {text}" for text, sites in groups.items()]

    def _notice(
        self, code: str, causes: Sequence[tuple[Site[S], str]], has_remedy: bool
    ) -> list[Notice]:
        found = [(site, cause) for site, cause in causes if cause]
        if not found:
            return []
        remedy = "" if has_remedy else f" {CODES[code].remedy}"
        return [Notice(code, f"{self._name([site for site, _ in found])}: {found[0][1]}{remedy}")]

    def _name(self, sites: Sequence[Site[S]]) -> str:
        ranks = [rank for rank, site in enumerate(self.sites[: self.listed], 1) if site in sites]
        if not ranks:
            return f"The notch at node {sites[0].label}"
        return f"Hot spot{'s' * (len(ranks) > 1)} {', '.join(map(str, ranks))}"


def percent(error: float | None) -> str:
    """A mesh error, rounded up."""
    return "-" if error is None else f"{math.ceil(100.0 * error - 1e-6)}%"


def _at_support(site: Site[S]) -> str:
    if not site.is_imposed:
        return ""
    stress = site.paths[0].stress(np.linspace(0.0, site.element_size, 5))
    if not (np.abs(stress - stress[0]) > _LEVEL * abs(stress[0])).any():
        return ""
    return f"at a {site.kind}, where stress depends on how that was modelled."


def _at_edge_of_selection(site: Site[S]) -> str:
    return "stress still rises beyond the edge of the selection." * (
        site.kind == "edge of selection"
    )


def _is_singular(site: Site[S]) -> bool:
    """No mesh would do, and the analysis says so itself."""
    return site.notch.edge is not None and not site.whole.is_averaged


def _coarse(site: Site[S]) -> str:
    found = site.refinement
    blocks = site.whole.field.body.blocks
    is_linear = any(ELEMENTS[block.type].family == block.type for block in blocks)
    cause = f"the stress may be off by {percent(site.error)}"
    if found.is_refined:
        remedy = "Use quadratic elements" if is_linear else "Use smaller elements around the notch"
        return f"{cause}, though it is refined: some of what decides it stayed coarse. {remedy}."
    meshed = found.meshed_element_size or site.element_size
    size = meshed / 3.0 if site.notch.edge is None else site.whole.resolved_length / 4.0
    remedy = (
        f"mesh it with {'quadratic ' * is_linear}elements of about {min(size, meshed / 2):.2g} mm"
    )
    if found.reason == TURNED_OFF:
        remedy = f"leave out --no-refine, or {remedy}"
    elif site.cause is Cause.NO_DISPLACEMENTS:
        remedy = f"write the displacements as well, or {remedy}"
    why = "" if found.reason == TURNED_OFF else f", and it is not refined, because {found.reason}"
    return f"on elements of {meshed:.2g} mm {cause}{why}. {remedy[0].upper()}{remedy[1:]}."


def _is_rounded(site: Site[S]) -> bool:
    if site.kind != "surface" or not site.whole.field.body.surface.is_faceted:
        return False
    return site.whole.surroundings(np.array([site.index])).is_hollow(site.index)


def _leaves_body(site: Site[S]) -> str:
    length = site.survey.length_at(site.row)
    if (reach := site.paths[0].reach(2.0 * length)) >= _WHOLE_LINE * length:
        return ""
    return (
        f"the focus path leaves the body after {reach:.2g} mm, short of 2 L = {2.0 * length:.3g} "
        "mm. Only material is averaged, and the methods are not calibrated for that."
    )


def _deep_mises(site: Site[S]) -> float:
    """The least, over the first 2 L of the path, of the highest von Mises stress of the load."""
    places = np.linspace(0.0, 2.0 * site.survey.length_at(site.row), 9)
    highest = mises_stress(site.survey.extremes(site.row, places)).max(axis=0)
    return float(np.nanmin(highest, initial=math.inf))
