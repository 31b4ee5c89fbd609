"""Patches of fields whose displacements are exact, and so belong to no solver's elements."""

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import linear_elasticity

import fepost
from fepost.field.elasticity import fit_elasticity
from fepost.field.hooke import Elasticity
from fepost.field.mesh import SOLID
from fepost.submodel.assembly import assemble
from fepost_readers.elements import ELEMENTS
from support.meshes import block, holed_plate, tensors
from support.studies import kirsch_stress

YOUNG, POISSON = 70_000.0, 0.33


def kirsch_ring(cell_type, counts, poisson=POISSON):
    """With the plane-stress displacements of Kirsch's field."""
    mesh = holed_plate(cell_type, counts, outer=8.0)
    radius, angle = np.hypot(*mesh.points.T[:2]), np.arctan2(*mesh.points.T[1::-1])
    kappa, size = (3 - poisson) / (1 + poisson), 100 * (1 + poisson) / (4 * YOUNG)
    turn = 2 * angle - np.pi
    outward = (kappa - 1) * radius + 2 / radius
    outward += 2 * (radius + (kappa + 1) / radius - radius**-3) * np.cos(turn)
    around = -2 * (radius + (kappa - 1) / radius + radius**-3) * np.sin(turn)
    moves = size * (outward + 1j * around) * np.exp(1j * angle)
    mesh.point_data["displacement"] = np.column_stack([moves.real, moves.imag, 0 * radius])
    return mesh


@pytest.mark.parametrize(
    ("cell_type", "counts", "tolerance"),
    [
        ("quad8", (4, 12), 0.03),
        ("triangle6", (4, 12), 0.03),
        ("quad9", (5, 16), 0.03),
    ],
)
def test_kirschs_hole(cell_type, counts, tolerance):
    field = fepost.read(kirsch_ring(cell_type, counts), model="plane-stress")
    spot = fepost.assess(field, fepost.Material(length=0.3), maps=False).hotspots[0]
    assert spot.refinement.is_refined, spot.refinement.reason
    assert spot.effective["pm"] == pytest.approx(kirsch_stress(0.15), rel=tolerance)
    assert abs(spot.effective["pm"] / kirsch_stress(0.15) - 1) < spot.mesh_error


def test_twelve_facets_are_a_circle_and_a_square_is_not():
    assert not fepost.read(holed_plate("quad", (4, 12))).body.surface.is_sharp.any()
    assert not fepost.read(holed_plate("tetra", (4, 12, 2))).body.surface.is_sharp.any()
    assert fepost.read(holed_plate("quad", (4, 4))).body.surface.is_sharp.sum() == 4


@pytest.mark.parametrize("cell_type", ["tetra", "tetra10", "hexahedron", "wedge15", "pyramid13"])
def test_elastic_constants_are_found(cell_type):
    strain = np.array([[3.0, 1.0, 0.0], [1.0, -1.0, 0.5], [0.0, 0.5, 2.0]]) * 1e-4
    shear, lame = YOUNG / 2 / (1 + POISSON), YOUNG * POISSON / (1 + POISSON) / (1 - 2 * POISSON)
    stress = lame * np.trace(strain) * np.eye(3) + 2 * shear * strain
    row = stress[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    field = fepost.read(block(cell_type, (2, 2, 2), (3, 4, 5), lambda p: tensors(len(p)) + row))
    body = field.body
    law = fit_elasticity(body.mesh, "3d", field.stress, body.points @ strain, body.contains).law
    assert (law.young, law.poisson) == pytest.approx((YOUNG, POISSON))


def test_the_stiffness_is_scikit_fems():
    basis = skfem.Basis(skfem.MeshTet().refined(1), skfem.ElementVector(skfem.ElementTetP2()))
    theirs = linear_elasticity(1200.0, 800.0).assemble(basis)
    nodes, points = (basis.element_dofs[::3] // 3).T, basis.doflocs[:, ::3].T
    laws = [Elasticity(1200.0, 800.0, "3d")], np.zeros(len(nodes), int)
    ours = assemble(ELEMENTS["tetra10"], points, nodes, *laws, SOLID)
    np.testing.assert_allclose(ours.toarray(), theirs.toarray(), atol=1e-8)


def test_a_plain_cantilever_has_a_figure_clear_of_its_clamp():
    """Beam theory: the stress falls evenly from the clamp, and has no other maximum."""

    def bending(points):
        return tensors(len(points), xx=(100 - points[:, 0]) * (points[:, 1] - 5) / 5)

    mesh = block("quad8", (20, 4), (100, 10), bending)
    mesh.point_data["displacement"] = mesh.points[:, :1] ** 2 * [1e-6, -1e-5, 0.0]
    field, material = fepost.read(mesh, model="plane-stress"), fepost.Material(length=0.01)
    result = fepost.assess(field, material, path="normal")
    assert result.hotspots[0].kind == "support"
    assert result.clear_of_supports.position == (12.5, 10.0, 0.0)
    assert result.clear_of_supports.effective["pm"] == pytest.approx(87.5, rel=0.002)
    for analysis in (
        fepost.assess(field, material, ignore_supports=True),
        fepost.sed(field, radius=0.1, young=2e5, poisson=0.3, ignore_supports=True),
        fepost.weibull(field, 10, ignore_supports=True),
    ):
        assert 12.5 <= analysis.hotspots[0].position[0] <= 15.0
