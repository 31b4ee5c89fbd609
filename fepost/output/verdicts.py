"""The parts of a verdict that all analyses share: error bar, supports and requirement."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from fepost.diagnostics.codes import grave_codes
from fepost.diagnostics.hotspots import percent
from fepost.materials import Material
from fepost.output.summary import Table, factor, number, position
from fepost_readers import Notice


def meets(safety_factor: float | None, required: float | None) -> bool:
    return required is None or (safety_factor is not None and safety_factor >= required)


def at_node(spot: Any) -> str:
    word = "near" if spot.refinement.is_refined else "at"
    return f"{word} node {spot.node} ({position(spot.position)})"


def opening(safety: float, least: float | None, warnings: Sequence[Notice]) -> str:
    """The first words of a verdict. `least` is the lower end of the factor's error bar."""
    if safety < 1.0:
        return f"The part FAILS, with a safety factor of {factor(safety)}"
    if least is not None and least < 1.0:
        return f"The part MAY FAIL, with a safety factor of {factor(safety)}"
    if codes := grave_codes(warnings):
        return (
            f"The result is IN DOUBT ({', '.join(codes)}), with a safety factor of {factor(safety)}"
        )
    return f"The part holds, with a safety factor of {factor(safety)}"


def error_bar(spot: Any, lowest: str, overall: float | None = None) -> str:
    """A sentence on the first hot spot. `lowest` says what follows from the `overall` error."""
    if spot.mesh_error is None:
        return ""
    mesh = "Refined there" if spot.refinement.is_refined else "As meshed"
    error = f"±{percent(spot.mesh_error)}"
    if overall is not None and overall > spot.mesh_error + 0.01:
        error += f", and another place may be up to {percent(overall)} worse"
    return f" {mesh}, the mesh error is {error}{lowest and '; '}{lowest}."


def probability(material: Material) -> str:
    """A sentence on what a strength stands for, if it was estimated or reduced."""
    if not material.basis:
        return ""
    strength = "an estimated strength" if "ESTIMATED" in material.basis else "the strength"
    if (material.survival or 0.5) == 0.5:
        return f" That is by {strength} at 50% survival; for a design value, give --survival."
    return f" That is by {strength} at {100 * (material.survival or 0.0):g}% survival."


def region_table(regions: Sequence[Any], title: str, shown: Callable[[Any], str]) -> list[Table]:
    """The worst of each material; `title` and `shown` are those of its value."""
    rows = [
        [
            region.name,
            region.material or "-",
            "-" if region.value is None else shown(region.value),
            "-" if region.node is None else f"{region.node} ({position(region.position)})",
        ]
        for region in regions
    ]
    return [Table("Materials", ["set", "material", title, "node"], rows)] * bool(rows)


def worst_region(regions: Sequence[Any]) -> str:
    return f" The weakest set is {regions[0].name}." if len(regions) > 1 else ""


def lowest_factor(least: float | None) -> str:
    is_known = least is not None and math.isfinite(least)
    return f"the factor is at least {factor(least)}" * is_known


def supports(first: Any, clear: Any | None, figure: Callable[[Any], str]) -> str:
    """A sentence on the worst hot spot that is `clear` of supports, if the `first` is not."""
    if clear is None:
        return ""
    error = "" if clear.mesh_error is None else f" (mesh error ±{percent(clear.mesh_error)})"
    return (
        f" That is at a {first.kind}. Clear of supports and loads, {figure(clear)} "
        f"{at_node(clear)}{error}."
    )


@dataclass(frozen=True)
class Judgement:
    """Whether a value and the worse end of its error bar, `least`, meet what is `required`."""

    required: float | None
    value: float | None
    least: float | None
    warnings: Sequence[Notice]
    allowed: Collection[str] = ()  # grave warnings that do not stand in the way

    @property
    def passed(self) -> bool | None:
        if self.required is None:
            return None
        return meets(self.least, self.required) and not grave_codes(self.warnings, self.allowed)

    def sentence(self, shown: Callable[[float], str] = "{:g}".format) -> str:
        if self.required is None:
            return ""
        start = f" The required {shown(self.required)} is"
        if self.passed or not meets(self.value, self.required):
            return f"{start} {'met' if self.passed else 'NOT met'}."
        if not meets(self.least, self.required):
            return f"{start} NOT met: it lies within the mesh error."
        codes = grave_codes(self.warnings, self.allowed)
        flags = " ".join(f"--allow {code}" for code in codes)
        return f"{start} NOT met while the result is in doubt; to accept that, give {flags}."


def mesh_table(spots: Sequence[Any], name: str, stress: Callable[[Any], float]) -> list[Table]:
    """As meshed beside refined. `stress` gives a hot spot's value, which is called `name`."""
    rows = []
    for rank, spot in enumerate(spots, 1):
        found = spot.refinement
        refined = number(stress(spot)) if found.is_refined else "-"
        remark = f"{found.patch_elements:,} elements" if found.is_refined else found.reason
        sizes = number(found.meshed_element_size, 2)
        meshed = number(found.meshed_stress)
        rows.append([str(rank), sizes, meshed, refined, percent(spot.mesh_error), remark])
    columns = ("#", "element [mm]", "as meshed", "refined", "error", "patch")
    is_known = any(spot.mesh_error is not None for spot in spots)
    return [Table(f"Mesh error of {name} [MPa]", columns, rows)] * is_known
