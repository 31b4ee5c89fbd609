"""A result that is not linear elastic. Its stress neither scales with the load nor fits L."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.diagnostics.codes import with_remedy
from fepost.field.arrays import Flags, Floats, dots
from fepost.field.elastic_constants import Evidence, Piece
from fepost.field.elasticity import ElasticFit
from fepost.field.field import Field
from fepost.field.tensors import mises_stress
from fepost_readers import Notice
from fepost_readers.result import MaterialLaw

YIELDED = 0.99  # of the deck's yield strength; nodal stress misses a plateau by about so much
PLASTIC_STRAIN = 1e-5  # a hundredth of a metal's strain at yield
# The share by which the most strained places carry less than others. A solver's own nodal stress
# can be retraced; another program's may have been smoothed, which also trims a peak.
RELIEF = 0.04
SMOOTHED_RELIEF = 0.3
# From these on, all of a part has flowed, or it is of rubber.
FLOWING_POISSON = 0.45
FLOWING_STRAIN = 0.002
_COAXIAL = 0.99  # the cosine between stress and strain; rotation and anisotropy give less
_TOP_PLACES = 3
_LOW = (0.05, 0.6)  # of the highest strain: the places that show the elastic modulus
_PER_SCATTER = 6.0
_FAIR_FIT = 0.1  # of the stress: with a larger misfit, a fitted Poisson's ratio says nothing


@dataclass(frozen=True, eq=False)
class Case:
    """One frame, and the material in which its von Mises stress is highest among `nodes`."""

    field: Field
    nodes: Flags

    @cached_property
    def mises(self) -> Floats:
        """[MPa] as solved, before any `scale`; 0 where it is not looked at."""
        return np.nan_to_num(mises_stress(self.field.stress)) * self.nodes / abs(self.field.scale)

    @cached_property
    def _material(self) -> tuple[str, Flags]:
        body = self.field.body
        source = self.field.source
        cell = body.file_cells[body.home_cells[np.argmax(self.mises)]]
        for name, cells in source.materials.items():
            if len(source.materials) == 1:
                return name, np.ones(len(body.file_cells), bool)
            if cell in cells:
                return name, np.isin(body.file_cells, cells)
        return "", np.ones(len(body.file_cells), bool)

    @property
    def law(self) -> MaterialLaw:
        return self.field.source.laws.get(self._material[0], MaterialLaw())

    @cached_property
    def evidence(self) -> Evidence | None:
        moves = self.field.displacement
        return None if moves is None else Evidence(self.field.body, self.field.stress, moves)

    @cached_property
    def overall(self) -> ElasticFit | None:
        return self.evidence.overall(np.flatnonzero(self._material[1])) if self.evidence else None

    def around(self, node: int) -> Piece | None:
        return self.evidence.around(node, self._material[1]) if self.evidence else None

    @cached_property
    def local(self) -> ElasticFit | None:
        piece = self.around(int(np.argmax(self.mises)))
        return self.evidence.fit(piece) if piece and self.evidence else None


def elasticity_warnings(case: Case) -> list[Notice]:
    if not case.mises.any() or not (cause := _by_deck(case) or _by_result(case)):
        return []
    lead = f"Frame {case.field.frame.number} of {case.field.source.name} is not linear elastic"
    return [with_remedy("not-elastic", f"{lead}: {cause}. Its stress at a notch is too low.")]


def _by_deck(case: Case) -> str:
    field = case.field
    source = case.field.source
    if (flow := field.frame.plastic_strain) is not None:
        most = float(np.nanmax(flow[case.nodes], initial=0.0))
        if most > PLASTIC_STRAIN:
            return f"it holds plastic strain of up to {most:.2%}"
    if case.law.nonlinearity:
        return f"its most stressed material is {case.law.nonlinearity}"
    for name, law in source.laws.items() if flow is None else ():
        if law.yield_strength and name in source.materials:
            own = field.body.mesh.nodes[np.isin(field.body.file_cells, source.materials[name])]
            strength = law.yield_strength * field.units.megapascals
            if case.mises[own].max(initial=0.0) >= YIELDED * strength:
                return f"{name} has reached the deck's yield strength of {strength:.4g} MPa"
    return ""


def _by_result(case: Case) -> str:
    source = case.field.source
    if case.law.young and not case.law.yield_strength and "USERMATERIAL" not in source.keywords:
        return ""  # the deck says that it is elastic
    least = RELIEF if source.format.startswith("CalculiX") else SMOOTHED_RELIEF
    for fit, bar in ((case.local, least), (case.overall, SMOOTHED_RELIEF)):
        if fit is not None and (relief := relief_of(fit)) > bar:
            return f"the most strained places carry {relief:.0%} less stress than their strain asks"
    if (fit := case.overall) is not None and fit.misfit < _FAIR_FIT and fit.law.shear > 0.0:
        strain = np.linalg.norm(fit.deviators[1], axis=1).max() / (2.0 * fit.law.shear)
        strain /= abs(case.field.scale)
        if FLOWING_POISSON < fit.poisson < 0.51 and strain > FLOWING_STRAIN:
            return "it deforms with hardly any change of volume, as in plastic flow"
    return ""


def relief_of(fit: ElasticFit) -> float:
    """The share of shear stress that the most strained places lack, if it exceeds the scatter.

    Thermal strain changes only the volume, so it shows none.
    """
    stored, elastic = fit.deviators
    sizes = np.linalg.norm(elastic, axis=1) + 1e-300
    shares = dots(stored, elastic) / sizes**2
    cosines = np.abs(shares) * sizes / (np.linalg.norm(stored, axis=1) + 1e-300)
    top = np.argsort(-sizes)[:_TOP_PLACES]
    low = np.flatnonzero((sizes > _LOW[0] * sizes.max()) & (sizes < _LOW[1] * sizes.max()))
    if len(low) < _TOP_PLACES or min(np.median(cosines[top]), np.median(cosines[low])) < _COAXIAL:
        return 0.0
    low = low[np.argsort(sizes[low])[: max(len(low) // 2, _TOP_PLACES)]]
    usual = np.median(shares[low])
    relief = 1.0 - np.median(shares[top]) / usual
    scatter = np.median(np.abs(shares[low] / usual - 1.0))
    # Noise gives some places too much stress as well.
    excess = shares[np.argsort(-sizes)[: 4 * _TOP_PLACES]].max() / usual - 1.0
    return float(relief) if max(2.0 * excess, _PER_SCATTER * scatter) < relief < 1.0 else 0.0
