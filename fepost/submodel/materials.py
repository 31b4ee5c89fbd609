"""The elastic laws and the thermal strain that explain a cutout's stress by its displacements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from fepost.field.arrays import Flags, Floats, Integers
from fepost.field.elasticity import ElasticFit, fit_elasticity
from fepost.field.field import Field
from fepost.field.hooke import Anisotropy, Elasticity, Law
from fepost.field.mesh import some_cells
from fepost.submodel.cases import Cause, LocalCase, UnrefinableError
from fepost.submodel.cutout import Cutout
from fepost.submodel.thermal import CLOSE_FIT, ThermalStrain

# Misfits of Hooke's law. Ways of finding nodal stress differ by up to these on a coarse mesh.
_USUAL_MISFIT = 0.15  # the median
_WIDEST_MISFIT = 0.4  # nine places in ten stay within it
_ROUNDED_FIT = 3e-3  # the mean one that displacements of six digits leave
_EXPLAINED = 0.25  # of the misfit: what a further term must leave, to be its cause
_EXPLAINED_SMOOTHLY = 0.7  # the same for a smooth temperature, which has few unknowns
_SAME_MODULUS = 0.25  # the share by which a fit may miss the deck's modulus, if it was not edited
# of the elastic stress, to be taken for yielding
_LEAST_RELIEF = 0.04
_MOST_RELIEF = 0.3
_HIGHEST_POISSON = 0.49  # beyond it the patch's elements lock

_HINTS = {
    "plasticity or creep": {"PLASTIC", "DEFORMATIONPLASTICITY", "CREEP", "VISCO"},
    "a material that is not linear": {"HYPERELASTIC", "HYPERFOAM", "USERMATERIAL"},
}


@dataclass(frozen=True, eq=False)
class Materials:
    laws: tuple[Law, ...]
    of_cells: Integers  # for each cell of the cutout, its place in `laws`
    misfit: float  # the median one, in the worst case and the material at the centre; or 0


def explain(
    field: Field, cutout: Cutout, cases: Sequence[LocalCase], preload: LocalCase | None
) -> tuple[Materials, list[LocalCase]]:
    """The cases come back with their thermal strain, and with displacements that are scaled so
    that the same laws serve all. The preload is the last of them, unless it cannot be explained."""
    stated, of_cells = _stated_laws(field, cutout)
    parts = [_Part(field, cutout, of_cells == number) for number in range(len(stated))]
    fits = [[part.fit(cases[0], law) for part, law in zip(parts, stated, strict=True)]]
    scaling = cases[0].scaling if np.isfinite(cases[0].scaling) else 1.0
    laws = [fit.law.scaled(np.sign(fit.law.shear) / abs(scaling)) for fit in fits[0]]
    cases = list(cases)
    for case in [*cases[1:], *([preload] if preload else [])]:
        try:
            fits.append([part.fit(case, law) for part, law in zip(parts, laws, strict=True)])
        except UnrefinableError:
            if case is not preload:
                raise
        else:
            cases += [case] if case is preload else []
    main = of_cells[0]
    found = []
    for case, own in zip(cases, fits, strict=True):
        factor = own[main].law.shear / laws[main].shear
        thermal = None
        if any(fit.thermal_strain is not None for fit in own):
            thermal = ThermalStrain.of(own, cutout.mesh).scaled(factor)
        found.append(replace(case, displacement=factor * case.displacement, thermal_strain=thermal))
    is_stated = all(stated) and all(case.stated_loads for case in cases)
    misfit = 0.0 if is_stated else max(own[main].misfit for own in fits)
    return Materials(tuple(laws), of_cells, misfit), found


def material_numbers(field: Field, cells: Integers) -> Integers:
    """For some cells of the body, the place of each one's material in the file's list, or -1."""
    numbers = np.full(len(cells), -1)
    for number, members in enumerate(field.source.materials.values()):
        numbers[np.isin(field.body.file_cells[cells], members)] = number
    return numbers


def _stated_laws(field: Field, cutout: Cutout) -> tuple[list[Law | None], Integers]:
    """One for each material and set of material axes, and each cell's place among them."""
    source = field.source
    file_cells = field.body.file_cells[cutout.cells]
    groups = material_numbers(field, cutout.cells) * (len(source.orientations) + 1)
    for number, members in enumerate(source.orientations.values(), 1):
        groups[np.isin(file_cells, members)] += number
    _, firsts, of_cells = np.unique(groups, return_index=True, return_inverse=True)
    names = [*source.materials, ""]
    numbers = material_numbers(field, cutout.cells[firsts])
    pairs = zip(numbers, file_cells[firsts], strict=True)
    return [_stated_law(field, names[number], int(cell)) for number, cell in pairs], of_cells


def _stated_law(field: Field, name: str, file_cell: int) -> Law | None:
    law = field.source.laws.get(name)
    if law is None or law.stiffness is None:
        return None
    stiffness = np.array(law.stiffness) * field.units.megapascals
    model = field.body.model
    if law.young is not None:
        lame = float(stiffness[0, 1])
        across = lame**2 / stiffness[2, 2] if model == "plane-stress" else 0.0
        return Elasticity(lame - across, float(stiffness[3, 3]), model)

    def axes_at(places: Floats) -> Floats:
        cells = np.full(len(places), file_cell)
        return field.source.material_axes(cells, places / field.units.millimetres)

    is_known = not np.isnan(axes_at(np.array([[0.3, 0.5, 0.7]]))).any()
    return Anisotropy(stiffness, axes_at, model) if is_known else None


@dataclass(frozen=True, eq=False)
class _Part:
    """The cells of a cutout that are of one material."""

    field: Field
    cutout: Cutout
    cells: Flags

    def fit(self, case: LocalCase, stated: Law | None) -> ElasticFit:
        """A stated law comes first, and a cold body. Raises `UnrefinableError` if none fits."""
        if np.isnan(case.displacement).any() or not case.displacement.any():
            raise UnrefinableError(Cause.MISSING_VALUES)
        best = self._cold_or_warm(case, stated)
        if stated is not None and case.stated_loads is not None:  # the deck says that it is elastic
            factor = case.scaling
            if abs(best.law.shear / (factor * stated.shear) - 1.0) < _SAME_MODULUS:
                return replace(best, law=stated.scaled(factor))
        if stated is not None and best.misfit > CLOSE_FIT:
            free = self._cold_or_warm(case, None)  # the deck may have been edited
            best = free if free.misfit < _EXPLAINED * best.misfit else best
        self._require_hooke(best)
        return best

    def _cold_or_warm(self, case: LocalCase, stated: Law | None) -> ElasticFit:
        cutout = self.cutout
        usable = np.zeros(len(cutout.nodes), bool)
        usable[cutout.mesh.nodes[self.cells]] = True
        usable[cutout.mesh.nodes[~self.cells]] = False  # stress is averaged across materials
        usable &= ~cutout.on_cut
        mesh = some_cells(cutout.mesh, self.cells)
        data = mesh, self.field.body.model, case.stress, case.displacement, usable, stated
        cold = fit_elasticity(*data)
        keywords = case.source.source.keywords
        if cold.misfits.mean() < _ROUNDED_FIT or (keywords and "EXPANSION" not in keywords):
            return cold
        warm = fit_elasticity(*data, is_warm=True)
        assert warm.thermal_strain is not None
        assert warm.thermal_stress is not None
        if not warm.law.shear * cold.law.shear > 0.0 and warm.misfit > CLOSE_FIT:
            return cold
        if warm.misfits.mean() < _EXPLAINED * cold.misfits.mean():
            return warm
        smoothed = ThermalStrain.of([warm], mesh, is_smoothed=True).at(mesh.points)[0]
        rough = warm.thermal_strain - smoothed[KDTree(mesh.points).query(warm.places)[1]]
        smooth = replace(warm, elastic=warm.elastic + rough[:, None] * warm.thermal_stress)
        return warm if smooth.misfit < _EXPLAINED_SMOOTHLY * cold.misfit else cold

    def _require_hooke(self, fit: ElasticFit) -> None:
        fits = fit.misfit < _USUAL_MISFIT and np.quantile(fit.misfits, 0.9) < _WIDEST_MISFIT
        has_offset = fit.misfit > CLOSE_FIT and fit.offset_misfit < _EXPLAINED * fit.misfit
        if has_offset or not fits or not fit.law.shear or abs(fit.poisson - 0.15) > 0.3501:
            raise UnrefinableError(Cause.NOT_HOOKE, self._suspects(has_offset))
        if fit.poisson > _HIGHEST_POISSON and self.field.body.model != "plane-stress":
            raise UnrefinableError(Cause.INCOMPRESSIBLE)
        if self.cells[0] and _has_yielded(fit, self.cutout):
            raise UnrefinableError(Cause.YIELDED)

    def _suspects(self, has_offset: bool) -> str:
        source = self.field.source
        if hints := [name for name, words in _HINTS.items() if words & source.keywords]:
            return " or ".join(hints)
        if has_offset:
            return "an initial stress"
        if source.laws and all(law.stiffness for law in source.laws.values()):
            return "large rotations or an initial stress"
        return (
            "plasticity, large rotations, or what no deck states: anisotropy, a second material or "
            "a steep temperature field"
        )


def _has_yielded(fit: ElasticFit, cutout: Cutout) -> bool:
    """Whether the places nearest to the centre carry less than those of the rest."""
    distances = np.linalg.norm(fit.places - cutout.mesh.points[cutout.centre], axis=1)
    nearest = np.argsort(distances)[:5]
    scatter = 8.0 * float(np.quantile(fit.misfits, 0.75))
    return fit.carried_share(nearest) < 1.0 - min(max(scatter, _LEAST_RELIEF), _MOST_RELIEF)
