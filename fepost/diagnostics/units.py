"""Units that the model's size, its stiffness or the material contradicts."""

from fepost.diagnostics.elasticity import Case
from fepost.materials import Material
from fepost_readers import Notice

# Young's moduli [MPa], from aluminium to steel; and from magnesium to diamond.
COMMON_METALS = (6e4, 2.3e5)
STIFF_SOLIDS = (4e4, 1.2e6)
METAL_LIMIT = (
    100.0  # [MPa]; concrete, bone and filled plastics, as stiff as a metal in ksi, bear less
)
HIGHEST_STRENGTH = 2e4  # [MPa]; whiskers bear less
LARGEST_SHARE = 0.2  # L over the model's size: the line method then spans most of a half section
SHORTEST = 1e-3  # L [mm], a tenth of that of bearing steel
LONGEST = 30.0  # ten times that of cast iron
_SPECK = 1e-4  # of the size: a microscopic part may have an L below the shortest
_METRES = 5.0  # a model of fewer units is seldom in mm
_SAME_MODULUS = 1.5
_CLOSE_FIT = 0.2
_LIKELY = {"MPa": 1.0, "Pa": 1e-6, "psi": 6.894757e-3, "ksi": 6.894757, "GPa": 1e3, "kPa": 1e-3}
_LEAST_POISSON = 0.1  # outside these the solid is no usual one, and its modulus tells no unit
_MOST_POISSON = 0.45


def modulus_warnings(case: Case, material: Material | None) -> list[Notice]:
    """Of a modulus, from the deck or the displacements, that is a metal's only in other units."""
    units = case.field.units
    young = case.law.young
    if young is None:
        fit = case.overall
        if (
            fit is None
            or fit.misfit > _CLOSE_FIT
            or not _LEAST_POISSON < fit.poisson < _MOST_POISSON
        ):
            return []
        young = fit.young / units.megapascals
    own = young * units.megapascals
    material = material or Material()
    low, high = COMMON_METALS
    if material.young is not None:
        low = material.young / _SAME_MODULUS
        high = material.young * _SAME_MODULUS
    if low <= own <= high or (material.young is None and STIFF_SOLIDS[0] < own < STIFF_SOLIDS[1]):
        return []
    stress = next((name for name, size in _LIKELY.items() if low <= young * size <= high), None)
    limit = material.fatigue_limit or material.fracture_strength or material.tensile_strength
    if stress == "ksi" and material.young is None and not (limit or 0.0) > METAL_LIMIT:
        return []
    if stress is None and not own > STIFF_SOLIDS[1]:
        return []
    size = case.field.body.size / units.millimetres
    length = (
        "in"
        if stress in ("psi", "ksi")
        else "m"
        if size < 4.0 * _METRES and stress != "MPa"
        else "mm"
    )
    advice = f"It is probably in {stress}: try --units {length}-{stress}." if stress else ""
    message = (
        f"Read as {units.name}, the model has a Young's modulus of {own:,.6g} MPa, which does not "
        f"fit the material. {advice or 'Give --units.'}"
    )
    return [Notice("units", message)]


def unit_warnings(size: float, length: float, limit: float | None) -> list[Notice]:
    """Warn of a critical distance or a limit that is absurd beside a model of `size` [mm]."""
    messages = []
    if limit is not None and limit > HIGHEST_STRENGTH:
        messages.append(f"A strength of {limit:g} MPa is beyond any material: is it in Pa?")
    if length > LARGEST_SHARE * size:
        likely = "the model is in metres, give --units m-Pa or m-MPa" if size < _METRES else ""
        messages.append(
            f"L = {length:.3g} mm is large beside a model {size:.3g} mm long. If "
            f"{likely or 'the threshold is in MPa√mm, divide it by 31.6'}."
        )
    elif length > LONGEST or length < min(SHORTEST, _SPECK * size):
        likely = "the threshold in MPa√mm" if length > LONGEST else "L in metres"
        messages.append(
            f"L = {length:.3g} mm is unlike any metal's. Is {likely}? Use mm and MPa√m."
        )
    return [Notice("units", message) for message in messages]
