"""Where a patch would be wrong, there is none, and the result says why."""

from dataclasses import replace

import meshio
import numpy as np
import parts
import pytest
from mesh_study import converged

import fepost

STEEL = fepost.Material(fatigue_limit=435, length=0.205)
GROOVE, WELD = parts.notched_strip(0.5, "plane-strain"), parts.welded_rib("plane-strain")


def as_mesh(field, **data):
    cells = [(block.type, block.nodes.copy()) for block in field.body.blocks]
    return meshio.Mesh(field.points, cells, {"stress": field.stress, **data})


def reason(result):
    found = next(spot for spot in result.hotspots if spot.kind != "load").refinement
    assert not found.is_refined
    assert found.reason in "".join(result.assumptions)
    return found.reason


def test_without_displacements(solved):
    mesh = as_mesh(fepost.read(solved(WELD, "CPE6", 3)))
    result = fepost.assess(fepost.read(mesh, symmetry="x=0,y=0"), STEEL)
    assert "no displacements" in reason(result)
    (notice,) = (notice for notice in result.warnings if notice.code == "coarse-mesh")
    assert "Write the displacements" in notice.message


@pytest.mark.parametrize("has_deck", [True, False])
@pytest.mark.parametrize("strength", [450, 250])
def test_plasticity(solved, tmp_path, has_deck, strength):
    cards = f"*PLASTIC\n{strength},0\n{strength + 100},0.1"
    path = solved(replace(GROOVE, name=f"yielding_{strength}", material=cards), "CPE6", 3)
    if not has_deck:
        (tmp_path / "alone.frd").write_bytes(path.read_bytes())
        path = tmp_path / "alone.frd"
    assert "plasticity" in reason(fepost.assess(path, STEEL))


def test_a_stress_that_the_displacements_do_not_explain(solved):
    field = fepost.read(solved(GROOVE, "CPE6", 3))
    other = field.with_stress(field.stress + np.array([0, 150.0, 0, 0, 0, 0]))
    assert "initial stress" in reason(fepost.assess(other, STEEL))


def test_a_residual_stress_stays_as_meshed(solved, jobs_folder):
    field = fepost.read(solved(GROOVE, "CPE6", 3))
    residual = field.with_stress(np.tile([0, -80.0, 0, 0, 0, 0], (len(field.points), 1)))
    cycle = fepost.Cycle(load_ratio=0.0, preload=residual)
    spot = fepost.assess(field, STEEL, cycle=cycle).hotspots[0]
    stress = converged(GROOVE, jobs_folder)
    assert spot.mean["pm"] == pytest.approx(0.5 * stress - 80.0, rel=0.02)
    assert spot.refinement.reason == "the preload stays as meshed"


def tied(field, is_other_part):
    """The same result as two parts that share no node."""
    mesh = as_mesh(field, displacement=field.displacement)
    for block in mesh.cells:
        block.data[is_other_part(field.points[block.data].mean(axis=1))] += len(field.points)
    data = {name: np.vstack([values] * 2) for name, values in mesh.point_data.items()}
    return meshio.Mesh(np.vstack([field.points] * 2), mesh.cells, data)


def test_a_tie_at_the_spot_is_joined_and_said(solved, jobs_folder):
    field, material = fepost.read(solved(WELD, "CPE6", 1.5)), replace(STEEL, length=WELD.length)
    near = fepost.assess(
        tied(field, lambda at: at[:, 1] > 6.0), material, only=fepost.Box(x=(10, 15))
    )
    assert near.hotspots[0].refinement.is_refined
    assert "tied-surfaces" in [notice.code for notice in near.warnings]
    far = fepost.assess(tied(field, lambda at: at[:, 0] > 22.0), material).hotspots[0]
    assert far.effective["pm"] == pytest.approx(converged(WELD, jobs_folder), rel=0.02)


def test_a_grip_is_not_refined_into_a_peak(solved):
    """A pad of the surface is moved as one, and its edge is singular."""
    part = replace(WELD, name="gripped", pressed=None)
    points = fepost.read(solved(replace(part, name="ungripped", pressed=WELD.pressed), "CPE6", 1.5))
    on_pad = (points.points[:, 0] > 35.0) & (points.points[:, 1] > 5.999)
    cards = "*BOUNDARY\n" + "\n".join(f"{n},1,1,0.02" for n in points.node_labels[on_pad])
    field = fepost.read(solved(replace(part, cards=cards), "CPE6", 1.5))
    mesh = as_mesh(field, displacement=field.displacement)
    spot = fepost.assess(mesh, STEEL, only=fepost.Box(x=(25, 50))).hotspots[0]
    assert not spot.refinement.is_refined
    assert "load" in spot.refinement.reason


def test_the_peak_at_a_sharp_corner_is_not_chased(solved):
    material = replace(STEEL, sn_slope=5, sn_knee=1e6)
    life = fepost.assess_life(solved(WELD, "CPE6", 3), material, method="peak")
    assert "no limit" in life.hotspots[0].refinement.reason
