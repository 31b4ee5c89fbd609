"""Hooke's law of an isotropic or an anisotropic material.

A stiffness matrix is 6 × 6 [MPa], in VTK order, and acts on engineering shear strain.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fepost.field.arrays import Floats
from fepost_readers.result import ModelKind

UNIT = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
ENGINEERING = np.array([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])  # strain over the tensor's components
AXIS_PAIRS = (0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)  # of the six components


@dataclass(frozen=True)
class Elasticity:
    """Hooke's law σ = λ tr(ε) I + 2 μ ε [MPa]. In plane stress λ is that of the plane."""

    lame: float
    shear: float
    model: ModelKind

    @property
    def poisson(self) -> float:
        in_plane = self.lame / (self.lame + 2.0 * self.shear)
        return in_plane if self.model == "plane-stress" else in_plane / (1.0 + in_plane)

    @property
    def young(self) -> float:
        return 2.0 * self.shear * (1.0 + self.poisson)

    def scaled(self, factor: float) -> "Elasticity":
        return replace(self, lame=factor * self.lame, shear=factor * self.shear)

    def matrices(self, places: Floats) -> Floats:
        """One stiffness matrix, which holds at all `places`."""
        matrix = self.lame * np.outer(UNIT, UNIT) + np.diag(2.0 * self.shear / ENGINEERING)
        if self.model == "plane-stress":
            matrix[2] = 0.0
            matrix[:, 2] = 0.0
        return matrix


@dataclass(frozen=True, eq=False)
class Anisotropy:
    """Any stiffness, in material axes that may turn from place to place."""

    stiffness: Floats
    axes_at: Callable[[Floats], Floats]  # from places (n, 3) [mm] to (n, 3, 3), an axis in each row
    model: ModelKind

    @property
    def shear(self) -> float:
        """The mean shear modulus [MPa]."""
        return float(self.stiffness.diagonal()[3:].mean())

    def scaled(self, factor: float) -> "Anisotropy":
        return replace(self, stiffness=factor * self.stiffness)

    def matrices(self, places: Floats) -> Floats:
        """The stiffness (..., 6, 6) in global axes at `places` (..., 3); one if all are alike."""
        axes = self.axes_at(places.reshape(-1, 3))
        is_even = (axes == axes[:1]).all()
        axes = axes[0] if is_even else axes.reshape(*places.shape, 3)
        first, second = np.array(AXIS_PAIRS).T
        own_first = axes[..., first, :]
        own_second = axes[..., second, :]
        to_material = own_first[..., first] * own_second[..., second]
        to_material += own_first[..., second] * own_second[..., first]
        to_material *= 0.5 * ENGINEERING[:, None]
        matrices = to_material.swapaxes(-1, -2) @ self.stiffness @ to_material
        if self.model == "plane-stress":
            matrices -= matrices[..., 2:3] * matrices[..., 2:3, :] / matrices[..., 2:3, 2:3]
        return matrices


Law = Elasticity | Anisotropy


def stress_of(law: Law, strain: Floats, places: Floats) -> Floats:
    """Tensors (..., 6) [MPa] of the elastic `strain` (..., 6) at `places` (..., 3) [mm]."""
    matrices = law.matrices(places)
    if matrices.ndim == 2:
        return strain @ (ENGINEERING[:, None] * matrices)
    return (matrices @ (ENGINEERING * strain)[..., None])[..., 0]
