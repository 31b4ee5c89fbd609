"""Maps that agree with the refined hot spots: along a sharp edge, and over the crest of a notch."""

from collections.abc import Mapping

import numpy as np

from fepost.field.arrays import Flags, Floats
from fepost.hotspots.site import S, Site
from fepost.hotspots.survey import Survey

_CREST = 0.8  # of a notch's highest stress: all above it is taken to be off by the same factor
_FOOT = 0.5  # and below this, nothing
_JUST_BELOW = 1.0 - 1e-9  # so that rounding lifts no flank above its edge
_FLANK = 2.0  # in element sizes: how far a sharp edge spoils the stress beside it


def spread(survey: Survey, meshed: Floats, refined: Mapping[Site[S], float]) -> Floats:
    """A stress at every node of the body, from that as `meshed` and the better one of some sites.

    No node of a notch ends above its hot spot.
    """
    values = meshed.copy()
    for site, value in refined.items():
        notch = site.notch
        if not value > 0.0:
            continue
        if notch.edge is None:
            own = survey.peaks.notch_of_node == survey.peaks.notch_of_node[notch.seed]
            top = meshed[survey.nodes[notch.row]]
            if 0.0 < top < value:
                weights = np.interp(meshed[own] / top, (_FOOT, _CREST), (0.0, 1.0))
                values[own] *= 1.0 + weights * (value / top - 1.0)
        else:
            own = _flanks(survey, site)
            values[notch.edge] = value * edge_shares(site)
        values[own] = np.minimum(values[own], value * (1.0 if notch.edge is None else _JUST_BELOW))
    return values


def edge_shares(site: Site[S]) -> Floats:
    """The likely stress at each node of a site's edge, over that at the site."""
    likely = site.notch.edge_stress
    assert likely is not None
    # The highest of them is so by chance, so the usual one of the crest stands for the site.
    return np.minimum(likely / np.median(likely[likely >= _CREST * np.nanmax(likely)]), 1.0)


def _flanks(survey: Survey, site: Site[S]) -> Flags:
    from scipy.spatial import KDTree

    edge = site.notch.edge
    sizes = site.notch.edge_sizes
    body = survey.field.body
    assert edge is not None
    assert sizes is not None
    basins = survey.peaks.notch_of_node
    flags = np.isin(basins, basins[[*edge, survey.nodes[site.notch.row]]]) & ~body.surface.is_sharp
    flags &= body.surface.contains
    distances, nearest = KDTree(body.points[edge]).query(body.points[flags])
    flags[flags] = distances <= _FLANK * sizes[nearest]
    # Within the length that is averaged over, a node reads the edge's own field.
    near = np.linalg.norm(body.points - site.paths.origins[0], axis=1) < survey.length
    flags |= near & ~body.surface.is_sharp
    return flags


def factors_on(survey: Survey, meshed: Floats, refined: Mapping[Site[S], float]) -> Floats:
    """`spread` for the survey's rows, as factors on their stress as `meshed`."""
    nodal = np.full(len(survey.selected), np.nan)
    nodal[survey.nodes] = meshed
    values = spread(survey, nodal, refined)[survey.nodes]
    return np.divide(
        values, meshed, out=np.ones(len(meshed)), where=(meshed > 0.0) & (values > 0.0)
    )
