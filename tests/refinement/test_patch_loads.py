"""A patch carries its parent's loads, and its solver and its meshes are exact."""

from dataclasses import replace

import numpy as np
import parts
import pytest
from scipy.sparse import diags_array, eye_array
from scipy.sparse.linalg import spsolve

import fepost
from fepost.field.hooke import Elasticity
from fepost.field.mesh import SOLID, build_mesh
from fepost.field.strain import slopes_at, solver_rule
from fepost.submodel.assembly import assemble
from fepost.submodel.cases import LoadCases
from fepost.submodel.cholesky import Cholesky
from fepost.submodel.dissection import dissect
from fepost.submodel.submodel import submodel_at
from fepost_readers import CellBlock
from fepost_readers.elements import ELEMENTS
from support.meshes import grid

BRACKET = parts.angle_bracket()
PLANE_BRACKET = replace(BRACKET, name="plane_bracket", model="plane-strain", width=None)


def model_of(field, part):
    node = int(np.linalg.norm(field.points - part.root, axis=1).argmin())
    return submodel_at(LoadCases.of(field), node, part.length)


def graded_to_root(model, part, size):
    places, sizes = np.array([part.root]), np.array([size])
    simplices = model.graded(model.unrefined.simplices, places, sizes, 50_000)
    return replace(model.unrefined, simplices=simplices, spots=places, spot_sizes=sizes)


@pytest.mark.parametrize("has_deck", [True, False])
@pytest.mark.parametrize(("part", "element"), [(BRACKET, "C3D10"), (PLANE_BRACKET, "CPE6")])
def test_an_unrefined_patch_gives_back_its_parent(solved, tmp_path, part, element, has_deck):
    path = solved(part, element, 3)
    (tmp_path / "alone.frd").write_bytes(path.read_bytes())
    field = fepost.read(path if has_deck else tmp_path / "alone.frd")
    model = model_of(field, part)
    solution, patch = model.solved(model.unrefined)
    parent = field.stress[model.cutout.nodes]
    errors = np.abs(solution.stresses[0][patch.fine.own_nodes] - parent).max(axis=1)
    assert np.quantile(errors, 0.9) < 0.01 * np.abs(parent).max()


@pytest.mark.parametrize("has_deck", [True, False])
@pytest.mark.parametrize("element", ["CPE6", "CPE3", "CPE8R"])
def test_a_section_carries_the_force_and_the_moment_of_statics(solved, tmp_path, element, has_deck):
    """The arm is 6 thick, and its end at x = 42 has a shear of 400/144 MPa."""
    path = solved(PLANE_BRACKET, element, 1.5)
    (tmp_path / "alone.frd").write_bytes(path.read_bytes())
    field = fepost.read(path if has_deck else tmp_path / "alone.frd")
    model = model_of(field, PLANE_BRACKET)
    patch = model.solved(graded_to_root(model, PLANE_BRACKET, 0.05))[1]
    heights = np.linspace(0.0, 6.0, 601)[:-1] + 0.005
    stress = patch.of(field).sample(np.column_stack([np.full(600, 12.0), heights, np.zeros(600)]))
    force = 6.0 * 400.0 / 144.0
    assert 6.0 * stress[:, 3].mean() == pytest.approx(-force, rel=0.05)
    assert 6.0 * (stress[:, 0] * (heights - 3.0)).mean() == pytest.approx(30.0 * force, rel=0.01)


def test_layers_along_an_edge_fill_the_body(solved):
    model = model_of(fepost.read(solved(BRACKET, "C3D10", 6)), BRACKET)
    is_sharp = model.field.body.surface.is_sharp[model.cutout.nodes]
    mesh = replace(
        graded_to_root(model, BRACKET, 2.0),
        layered=is_sharp,
        watched=np.array([BRACKET.root]),
        core=0.02,
    )
    fine = model.solved(mesh)[1].fine
    naturals, weights = solver_rule(fine.element)
    slopes = slopes_at(fine.element, fine.mesh.points[fine.mesh.nodes], naturals, fine.mesh.space)
    assert len(fine.mesh.nodes) > len(mesh.simplices)
    assert (slopes.measures @ weights).sum() == pytest.approx(24.0 * (7 * 42 + 35 * 6))


def test_the_factor_solves_as_superlu_does(solved):
    model = model_of(fepost.read(solved(BRACKET, "C3D10", 6)), BRACKET)
    fine = model.solved(model.unrefined)[1].fine
    mesh, materials = fine.mesh, np.zeros(len(fine.parents), int)
    free = assemble(
        fine.element, mesh.points, mesh.nodes, model.materials.laws, materials, mesh.space
    )
    matrix = (free + 100.0 * eye_array(free.shape[0])).tobsr((3, 3))
    forces = np.random.default_rng(1).normal(size=(2, len(mesh.points), 3))
    expected = spsolve(matrix.tocsc(), forces.reshape(2, -1).T).T.reshape(forces.shape)
    assert Cholesky(matrix, dissect(mesh)).solve(forces) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("steps", [25, 0], ids=["single precision", "double"])
def test_a_slender_strip_bends_as_a_beam(monkeypatch, steps):
    """It is 1 by 1 and 100 long, and clamped by stiff springs: w = F l³ / 3 E I."""
    monkeypatch.setattr("fepost.submodel.cholesky._MOST_STEPS", steps)
    strip = grid("tetra10", (50, 1, 1), lambda points: points * [100, 1, 1])
    block = CellBlock("tetra10", strip.cells[0].data, np.arange(1, 1 + len(strip.cells[0])))
    mesh = build_mesh(strip.points, [block], SOLID)[0]
    law = Elasticity(0.0, 105_000.0, "3d")
    cells = np.zeros(len(mesh.nodes), int)
    free = assemble(ELEMENTS["tetra10"], mesh.points, mesh.nodes, [law], cells, SOLID)
    clamp = diags_array(1e12 * (mesh.points[:, 0] == 0.0).repeat(3))
    at_tip = mesh.points[:, 0] == 100.0
    forces = np.outer(at_tip / at_tip.sum(), [0.0, 1e-3, 0.0])[None]
    moves = Cholesky((free + clamp).tobsr((3, 3)), dissect(mesh)).solve(forces)
    assert moves[0, at_tip, 1].mean() == pytest.approx(1e-3 * 100**3 * 4 / 210_000, rel=0.02)
