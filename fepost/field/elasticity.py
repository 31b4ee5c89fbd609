"""The elastic constants that a result shows: its stress over the strain of its displacements."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fepost.field.arrays import Flags, Floats, dots, normalised
from fepost.field.hooke import UNIT, Elasticity, Law, stress_of
from fepost.field.mesh import EXTRUDED, Mesh, cells_by_type
from fepost.field.stiffness import BENDING, formulations_of, strain_with_bending
from fepost.field.strain import nodal_strain, slopes_at, strain_at
from fepost_readers import CellBlock
from fepost_readers.recovery import from_centres
from fepost_readers.result import ModelKind

_SHEARS_TWICE = np.sqrt([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])  # makes a row's length the tensor's norm
_LOW_STRESS = 0.3  # of the root mean square; below it a misfit is mostly rounding
_EXACT = 3e-4  # a misfit that only rounding leaves
_ROUNDS = 12  # of reweighting, which lets a few places that do not fit go without a say
_MOST_FITTED = 3000  # of the places
_NEIGHBOURHOODS = 60
_NEIGHBOURS = 40  # places, among which the temperature is taken to be quadratic


@dataclass(frozen=True, eq=False)
class ElasticFit:
    """Stress beside Hooke's law at sample places: nodes, or else the centres of cells."""

    law: Law  # with a negative modulus if the stress is that of the opposite displacement
    places: Floats  # (samples, 3) [mm]
    stored: Floats  # (samples, 6) [MPa], with shears weighted so that rows have the tensor's norm
    elastic: Floats  # the same by `law`
    offset_misfit: float  # the median one of a law that may add a constant stress
    thermal_strain: Floats | None = None  # (samples,), if it was fitted; `elastic` then heeds it
    thermal_stress: Floats | None = None  # (samples, 6): of a unit of it, weighted like `stored`

    @cached_property
    def misfits(self) -> Floats:
        """At each place, as a share of its stress."""
        return np.linalg.norm(self.stored - self.elastic, axis=1) / _scales(self.stored)

    @cached_property
    def misfit(self) -> float:
        """The median one."""
        return float(np.median(self.misfits))

    @property
    def young(self) -> float:
        """NaN if the law is anisotropic."""
        return self.law.young if isinstance(self.law, Elasticity) else np.nan

    @property
    def poisson(self) -> float:
        """NaN if the law is anisotropic."""
        return self.law.poisson if isinstance(self.law, Elasticity) else np.nan

    @cached_property
    def deviators(self) -> tuple[Floats, Floats]:
        """Of `stored` and `elastic`. Plastic flow leaves the first short of the second."""
        return _deviator(self.stored), _deviator(self.elastic)

    def carried_share(self, rows: np.ndarray) -> float:
        """Stored over elastic deviatoric stress at some places: below 1 where they have yielded."""
        stored, elastic = (_deviator(values[rows]) for values in (self.stored, self.elastic))
        return float(np.vdot(stored, elastic) / (np.vdot(elastic, elastic) + 1e-300))


def fit_elasticity(
    mesh: Mesh,
    model: ModelKind,
    stress: Floats,
    displacement: Floats,
    usable: Flags,
    stated: Law | None = None,
    *,
    is_warm: bool = False,
) -> ElasticFit:
    """The best of the ways in which a solver may have found its nodal `stress` [MPa].

    `usable` flags the nodes whose cells are all in the mesh. `displacement` is (nodes, axes) [mm].
    Of a `stated` law only a factor is fitted. A warm body has its own thermal strain at each place.
    """
    is_plane = mesh.space == EXTRUDED
    fitted = partial(_fit, model=model, is_plane=is_plane, stated=stated, is_warm=is_warm)
    at_nodes = mesh.points[usable], stress[usable]
    at_centres = _at_centres(mesh, stress, displacement)
    fits = [fitted(*at_centres)]
    has_quads = any(e.family in ("quad", "hexahedron") for e, _, _ in cells_by_type(mesh))
    for is_reduced in (False, True)[: 1 + has_quads] if usable.any() else ():
        strain = nodal_strain(mesh, displacement[None], is_reduced)[0]
        fits.append(fitted(*at_nodes, strain[usable]))
    best = min(fits, key=_badness)
    if best.misfit > _EXACT and (deep := _well_inside(mesh, usable)).any():
        blocks = [CellBlock(e.name, nodes, cells) for e, cells, nodes in cells_by_type(mesh)]
        strain = from_centres(mesh.points, blocks, at_centres[2])
        best = min(best, fitted(mesh.points[deep], stress[deep], strain[deep]), key=_badness)
    may_bend = any(BENDING[0] in formulations_of(e) for e, _, _ in cells_by_type(mesh))
    for kind in BENDING * (3 * (may_bend and bool(usable.any()))):  # its strain depends on the law
        is_stable = best.law.shear and (stated or -1.0 < best.poisson < 0.5)
        if best.misfit > _EXACT and is_stable:
            finder = partial(strain_with_bending, law=best.law, formulation=kind)
            strain = nodal_strain(mesh, displacement[None], finder=finder)[0]
            best = min(best, fitted(*at_nodes, strain[usable]), key=_badness)
    return best


def fit_at_centres(
    mesh: Mesh, model: ModelKind, stress: Floats, displacement: Floats
) -> ElasticFit:
    """For cells that need not adjoin."""
    return _fit(*_at_centres(mesh, stress, displacement), model, mesh.space == EXTRUDED)


def quadratic_terms(offsets: Floats) -> Floats:
    """(..., 10): 1, the coordinates of `offsets` (..., 3), and their products."""
    first, second = np.triu_indices(4)
    padded = np.concatenate([np.ones_like(offsets[..., :1]), offsets], axis=-1)
    return padded[..., first] * padded[..., second]


def _well_inside(mesh: Mesh, usable: Flags) -> Flags:
    """Stress that a reader recovered from the centres of cells draws on two rings of them."""
    deep = usable.copy()
    deep[mesh.nodes[~usable[mesh.nodes].all(axis=1)]] = False
    return deep


def _badness(fit: ElasticFit) -> float:
    return float(np.mean(np.minimum(fit.misfits, 0.5)))


def _at_centres(mesh: Mesh, stress: Floats, displacement: Floats) -> tuple[Floats, Floats, Floats]:
    places = []
    stresses = []
    strains = []
    for element, _, nodes in cells_by_type(mesh):
        shapes = element.shape(element.centre)
        slopes = slopes_at(element, mesh.points[nodes], element.centre[None], mesh.space)
        places.append(shapes @ mesh.points[nodes])
        stresses.append(shapes @ stress[nodes])
        strains.append(strain_at(slopes, displacement[nodes])[:, 0])
    return np.concatenate(places), np.concatenate(stresses), np.concatenate(strains)


def _fit(
    places: Floats,
    stress: Floats,
    strain: Floats,
    model: ModelKind,
    is_plane: bool,
    stated: Law | None = None,
    is_warm: bool = False,
) -> ElasticFit:
    weights = _SHEARS_TWICE * ([1.0, 1.0, 0.0, 1.0, 0.0, 0.0] if is_plane else 1.0)
    stored = stress * weights
    laws = [stated] if stated else [Elasticity(1.0, 0.0, model), Elasticity(0.0, 1.0, model)]
    terms = np.stack([stress_of(law, strain, places) * weights for law in laws], axis=2)
    swelling = np.broadcast_to(UNIT, strain.shape)
    if is_warm:  # only what thermal strain cannot change is fitted
        way = normalised(stress_of(laws[0], swelling, places) * weights)
        along = way[:, None] @ terms
        constants = _constants(terms - way[..., None] * along, stored - way * _along(way, stored))
        if not stated:
            rest = _along(way, stored)[:, 0] - constants[1] * along[:, 0, 1]
            constants[0] = _rough_ratio(places, rest, along[:, 0, 0])
    else:
        constants = _constants(terms, stored)
    first = float(constants[0])
    law = stated.scaled(first) if stated else Elasticity(first, float(constants[1]), model)
    elastic = terms @ constants
    if is_warm:
        unit = stress_of(law, swelling, places) * weights
        thermal = dots(elastic - stored, unit) / (dots(unit, unit) + 1e-300)
        return ElasticFit(
            law, places, stored, elastic - thermal[:, None] * unit, 1.0, thermal, unit
        )
    varying, rest = (values - values.mean(axis=0) for values in (terms, stored))
    flat = varying.reshape(-1, len(laws))
    rest = rest - varying @ np.linalg.lstsq(flat, rest.ravel(), 1e-12)[0]
    offset_misfit = float(np.median(np.linalg.norm(rest, axis=1) / _scales(stored)))
    return ElasticFit(law, places, stored, elastic, offset_misfit)


def _along(ways: Floats, tensors: Floats) -> Floats:
    return dots(ways, tensors)[:, None]


def _constants(terms: Floats, stored: Floats) -> Floats:
    """The factors on `terms` (samples, 6, factors) that leave the least sum of relative misfits."""
    terms, stored = (values[:: 1 + len(stored) // _MOST_FITTED] for values in (terms, stored))
    normal = terms.swapaxes(1, 2) @ terms
    right = (stored[:, None] @ terms)[:, 0]
    scales = _scales(stored)
    misses = scales
    for _ in range(_ROUNDS):
        trust = 1.0 / (scales * np.maximum(misses, 1e-3 * scales))
        constants = np.linalg.lstsq(np.tensordot(trust, normal, 1), trust @ right, 1e-12)[0]
        misses = np.linalg.norm(stored - terms @ constants, axis=1)
    return np.asarray(constants, float)


def _rough_ratio(places: Floats, values: Floats, others: Floats) -> float:
    """The ratio of two fields, but for a smooth one that is added to the first.

    Temperature is smooth, whereas the change of volume is rough at a notch and from cell to cell.
    """
    from scipy.spatial import KDTree

    count = min(_NEIGHBOURS, len(places))
    centres = places[np.argsort(-np.abs(others - np.median(others)))[: 10 * _NEIGHBOURHOODS : 10]]
    near = KDTree(places).query(centres, count)[1].reshape(len(centres), count)
    offsets = places[near] - centres[:, None]
    smooth = quadratic_terms(offsets / (np.abs(offsets).max((1, 2), keepdims=True) + 1e-300))
    both = np.stack([values[near], others[near]], axis=2)
    rough = both - smooth @ (np.linalg.pinv(smooth, 1e-6) @ both)
    products = (rough * rough[..., 1:]).sum(axis=1)
    ratios = products[:, 0] / (products[:, 1] + 1e-300)
    weights = np.sqrt(products[:, 1]) + 1e-300
    return float(np.quantile(ratios, 0.5, weights=weights, method="inverted_cdf"))


def _scales(stress: Floats) -> Floats:
    sizes = np.linalg.norm(stress, axis=1)
    return np.maximum(sizes, _LOW_STRESS * np.sqrt(np.mean(sizes**2)) + 1e-100)


def _deviator(stress: Floats) -> Floats:
    """In the plane, if no place has stress across it."""
    unit = UNIT if stress[:, 2].any() else UNIT * [1.0, 1.0, 0.0, 1.0, 1.0, 1.0]
    return stress - (stress @ unit)[:, None] * unit / unit.sum()
