"""Parts whose worst place, load or material a patch could miss, beside CalculiX's graded meshes."""

import math
from dataclasses import replace

import meshio
import numpy as np
import parts
import pytest
import random_study
from mesh_study import converged
from places import Moved, Within

import fepost
import jobs
from fepost.diagnostics.codes import grave_codes
from fepost.field.sampling import sample_tensors
from support.fields import moved

GROOVE = parts.notched_strip(0.0, "plane-strain")
WARM = "*EXPANSION\n1.2e-5"


def first_spot(path, part, **options):
    material = fepost.Material(fatigue_limit=435, length=part.length)
    result = fepost.assess(path, material, maps=False, ignore_supports=True, **options)
    assert not grave_codes(result.warnings)
    return result.hotspots[0]


def assert_converged(spot, stress, tolerance=0.02):
    assert spot.refinement.is_refined
    assert spot.effective["pm"] == pytest.approx(stress, rel=tolerance)
    assert abs(stress / spot.effective["pm"] - 1.0) <= spot.mesh_error < 0.08


def without_deck(path, folder):
    (folder / path.name).write_bytes(path.read_bytes())
    return fepost.read(folder / path.name, model="plane-strain")


def test_the_vertex_of_a_post(solved):
    """A quarter of a square bar that steps down. Its mesh graded to L/8 there gives 438 MPa."""

    def shape(cad):
        cad.fuse([(3, cad.addBox(0, 0, 0, 25, 16, 16))], [(3, cad.addBox(25, 0, 0, 30, 10, 10))])

    part = jobs.Part(
        name="post",
        shape=shape,
        length=0.2,
        held=parts.mirrored(0.0, 0.0, 0.0),
        pressed=parts.at(0, 55.0),
        pressure=-100.0,
    )
    spot = first_spot(solved(part, "C3D10", 4), part)
    assert math.dist(spot.position, (25, 10, 10)) < part.length
    assert_converged(spot, 438.4, 0.05)


@pytest.mark.parametrize("degrees", [8, 20])
def test_a_slight_kink_beside_a_milder_groove(solved, jobs_folder, degrees):
    rise = 10.0 * math.tan(math.radians(degrees))
    groove = (44, 10), (40, 9.9, 30), (36, 10)
    corners = (0, 0), (60, 0), (60, 10), *groove, (20, 10), (10, 10 + rise), (0, 10 + rise)
    part = replace(
        GROOVE,
        name=f"kink_{degrees}",
        shape=lambda cad: parts.outline(cad, *corners),
        length=0.05,
        root=(20.0, 10.0, 0.0),
        held=parts.mirrored(0.0, 0.0),
        pressed=parts.at(0, 60.0),
    )
    spot = first_spot(solved(part, "CPE6", 3), part)
    assert math.dist(spot.position, part.root) < part.length
    assert_converged(spot, converged(part, jobs_folder))


@pytest.mark.parametrize("has_deck", [True, False])
@pytest.mark.parametrize("load", ["tip force", "pressure"])
def test_the_small_load_of_a_thin_wall_is_kept(solved, jobs_folder, tmp_path, load, has_deck):
    """It is a hundredth of the stress that it causes, or less."""
    corners = (0, 0), (40, 0), (40, 3), (3, 3), (3, 40), (0, 40)
    loads = {
        "tip force": {"pulled": parts.at(0, 40.0), "traction": parts.uniform(0.0, -1.1, 0.0)},
        "pressure": {"pressed": parts.at(1, 3.0), "pressure": 0.18},
    }
    part = jobs.Part(
        name=f"thin_angle_{load[:3]}",
        shape=lambda cad: parts.outline(cad, *corners),
        model="plane-strain",
        root=(3.0, 3.0, 0.0),
        held=lambda points: np.repeat(parts.at(1, 40.0)(points)[:, None], 3, axis=1),
        **loads[load],
    )
    path = solved(part, "CPE6", 3)
    path = path if has_deck else without_deck(path, tmp_path)
    spot = first_spot(path, part, exclude=fepost.Box(y=(25, 41)))
    assert_converged(spot, converged(part, jobs_folder))


@pytest.mark.parametrize("element", ["CPE6", "CPE3"])
def test_a_corner_in_bending_is_not_ruled_out_for_a_milder_groove(solved, jobs_folder, element):
    """Across a bent wall the mean stress is nothing, though that at its corner is the highest."""
    groove = (19.5, 3), (17, 2.5, 6), (14.5, 3)
    corners = (0, 0), (40, 0), (40, 3), *groove, (3, 3), (3, 40), (0, 40)
    part = jobs.Part(
        name="grooved_angle",
        shape=lambda cad: parts.outline(cad, *corners),
        model="plane-strain",
        length=0.05,
        root=(3.0, 3.0, 0.0),
        held=lambda points: np.repeat(parts.at(1, 40.0)(points)[:, None], 3, axis=1),
        pulled=parts.at(0, 40.0),
        traction=parts.uniform(0.0, -1.1, 0.0),
    )
    spot = first_spot(solved(part, element, 3), part, exclude=fepost.Box(y=(25, 41)))
    assert_converged(spot, converged(part, jobs_folder))


def test_a_spinning_disc_with_a_hot_rim(solved, jobs_folder):
    def shape(cad):
        disc = cad.intersect(
            [(2, cad.addDisk(0, 0, 0, 150, 150))], [(2, cad.addRectangle(0, 0, 0, 160, 160))]
        )[0]
        cad.cut(disc, [(2, cad.addDisk(0, 0, 0, 6, 6)), (2, cad.addDisk(0, 60, 0, 6, 6))])

    part = jobs.Part(
        name="disc",
        shape=shape,
        model="plane-strain",
        root=(0.0, 54.0, 0.0),
        held=parts.mirrored(0.0, 0.0),
        material=WARM,
        temperature=lambda points: 100.0 * (points**2).sum(axis=1) / 150.0**2 - 50.0,
        cards="*DLOAD\nEALL,CENTRIF,1.58e6,0,0,0,0,0,1",
    )
    spot = first_spot(solved(part, "CPE6", 10), part, only=fepost.Box(x=(0, 0.5), y=(40, 58)))
    assert_converged(spot, converged(part, jobs_folder))


def test_symmetry_planes_askew_to_the_axes_change_nothing(solved):
    """An eighth of a block with a spherical cavity."""
    part = jobs.Part(
        name="cavity",
        shape=lambda cad: cad.cut(
            [(3, cad.addBox(0, 0, 0, 8, 8, 8))], [(3, cad.addSphere(0, 0, 0, 1))]
        ),
        held=parts.mirrored(0.0, 0.0, 0.0),
        pressed=parts.at(1, 8.0),
        pressure=-100.0,
    )
    field = fepost.read(solved(part, "C3D10", 4))
    cells = [(block.type, block.nodes) for block in field.body.blocks]
    data = {"stress": field.stress, "displacement": field.displacement}
    mesh = meshio.Mesh(field.points, cells, data)
    upright, askew = (first_spot(each, part) for each in (mesh, moved(mesh)))
    assert askew.effective["pm"] == pytest.approx(upright.effective["pm"], rel=0.005)
    assert askew.mesh_error < 0.05


PHYSICS = {
    "cooled between walls": {
        "held": lambda p: parts.mirrored(0.0, -30.0)(p) | parts.mirrored(y=30.0)(p),
        "pressed": None,
        "material": WARM,
        "temperature": lambda points: np.full(len(points), -40.0),
    },
    "warmed by 2 K": {"material": WARM, "temperature": lambda points: np.full(len(points), 2.0)},
    "cooled outside": {"material": WARM, "temperature": lambda points: -0.2 * points[:, 0] ** 2},
    "cubic crystal": {
        "elastic": "*ELASTIC,TYPE=ORTHO\n250e3,160e3,250e3,160e3,160e3,250e3,125e3,125e3\n125e3"
    },
    "pulled by its end": {"pressed": None, "moved": Moved(Within(y=30.0), 1, 0.03)},
}


@pytest.mark.parametrize("name", PHYSICS)
def test_what_a_deck_states(solved, jobs_folder, name):
    part = replace(GROOVE, name=name.replace(" ", "_"), **PHYSICS[name])
    assert_converged(first_spot(solved(part, "CPE6", 3), part), converged(part, jobs_folder))


@pytest.mark.parametrize("name", ["cooled between walls", "warmed by 2 K", "pulled by its end"])
def test_what_only_the_result_shows(solved, jobs_folder, tmp_path, name):
    part = replace(GROOVE, name=name.replace(" ", "_"), **PHYSICS[name])
    path = without_deck(solved(part, "CPE6", 3), tmp_path)
    assert_converged(first_spot(path, part), converged(part, jobs_folder))


@pytest.mark.parametrize("has_deck", [True, False])
def test_linear_elements_do_not_stiffen_a_part_that_is_pushed(
    solved, jobs_folder, tmp_path, has_deck
):
    corners = (0, -10), (6, -10), (6, 0), (40, 0), (40, 4), (6, 4), (6, 14), (0, 14)
    part = jobs.Part(
        name="pushed_arm",
        shape=lambda cad: parts.outline(cad, *corners),
        model="plane-strain",
        root=(6.0, 4.0, 0.0),
        held=parts.clamped,
        moved=Moved(Within(x=40.0), 1, -0.1),
    )
    path = solved(part, "CPE3", 1.5)
    path = path if has_deck else without_deck(path, tmp_path)
    assert_converged(first_spot(path, part), converged(part, jobs_folder))


def test_a_softer_material_beside_the_notch(solved, jobs_folder):
    def shape(cad):
        body = parts.outline(cad, (0, -30), (20, -30), (20, -2), (16, 0), (20, 2), (20, 5), (0, 5))
        cad.fragment([(2, body)], [(2, cad.addRectangle(0, 5, 0, 20, 25))])

    part = replace(
        GROOVE,
        name="steel_and_aluminium",
        shape=shape,
        second=lambda centres: centres[:, 1] > 5.0,
        second_elastic="*ELASTIC\n70000,0.33",
    )
    material = fepost.Material(fatigue_limit=435, length=part.length)
    spot = fepost.assess(solved(part, "CPE6", 3), material, maps=False).hotspots[0]
    assert_converged(spot, converged(part, jobs_folder))


@pytest.mark.parametrize("element", ["CPS3", "CPS4"])
def test_kirschs_hole_on_linear_elements(solved, element):
    """A hole of 2 in a plate of 60. At 1.15 radii the hoop stress is 2.236 times the load."""

    def shape(cad):
        cad.cut([(2, cad.addRectangle(0, 0, 0, 30, 30))], [(2, cad.addDisk(0, 0, 0, 1, 1))])

    part = replace(
        GROOVE,
        name="kirsch",
        shape=shape,
        model="plane-stress",
        length=0.3,
        held=parts.mirrored(0.0, 0.0),
    )
    material = fepost.Material(fatigue_limit=435, length=part.length)
    result = fepost.assess(solved(part, element, 1.5, 24), material, maps=False)
    assert not grave_codes(result.warnings)
    assert "facets of the notch rounded" in "".join(result.assumptions)
    assert result.hotspots[0].effective["pm"] == pytest.approx(223.6, rel=0.02)


def test_one_point_elements_get_no_patch_without_their_loads(solved, tmp_path):
    """K u lacks the forces of the solver's hourglass control, which carry much at a crack."""
    field = without_deck(solved(parts.cracked_strip(), "CPE4R", 2), tmp_path)
    result = fepost.assess(field, fepost.Material(fatigue_limit=2000, length=0.205), maps=False)
    assert "one integration point" in result.hotspots[0].refinement.reason
    assert grave_codes(result.warnings)


@pytest.mark.parametrize("element", ["CPE6", "CPE3"])
@pytest.mark.parametrize(
    "slope",
    [((47.4, 11.5), (45.9, 14.1), (45.9, 25)), ((45, 12), (41, 15.5))],
    ids=["double chamfer", "taper"],
)
def test_a_chamfer_one_element_wide_is_not_rounded(solved, jobs_folder, slope, element):
    corners = (0, 0), (100, 0), (100, 10), (50, 10), *slope, (0, slope[-1][1])
    part = replace(
        GROOVE,
        name=f"chamfer_{len(slope)}",
        shape=lambda cad: parts.outline(cad, *corners),
        root=(50.0, 10.0, 0.0),
        held=parts.mirrored(0.0, 0.0),
        pressed=parts.at(0, 100.0),
    )
    assert_converged(first_spot(solved(part, element, 8), part), converged(part, jobs_folder))


def test_a_flat_bottomed_groove_of_quadratic_elements_is_not_rounded(solved, jobs_folder):
    groove = (10, 30), (8.5, 33), (8.5, 37), (10, 40)
    part = jobs.Part(
        name="relief_neck",
        shape=lambda cad: parts.outline(cad, (0, 0), (10, 0), *groove, (10, 70), (0, 70)),
        model="axisymmetric",
        root=(8.5, 33.0, 0.0),
        held=parts.mirrored(0.0, 0.0),
        pressed=parts.at(1, 70.0),
        pressure=-100.0,
    )
    assert_converged(first_spot(solved(part, "CAX6", 5), part), converged(part, jobs_folder))


def test_hoop_stress_at_a_sharp_groove_is_read_on_its_bisector(solved):
    """A path that turned along the groove would read the singular stress across it."""
    corners = (20, 0), (40, 0), (40, 14), (37, 15), (40, 16), (40, 30), (20, 30)
    ring = jobs.Part(
        name="grooved_ring",
        shape=lambda cad: parts.outline(cad, *corners),
        model="axisymmetric",
        root=(37.0, 15.0, 0.0),
        held=parts.mirrored(y=0.0),
        material=WARM,
        temperature=lambda points: 100.0 * np.log2(40.0 / points[:, 0]),
    )
    fine = fepost.read(solved(ring, jobs.graded(ring)))
    hoop = sample_tensors(fine.body.mesh, fine.stress, np.array([[37 - ring.length / 2, 15, 0]]))
    assert_converged(first_spot(solved(ring, "CAX6", 6), ring), hoop[0][0, 2])


def test_a_true_polygon_is_not_rounded(solved, jobs_folder):
    """A quarter of a plate with a hole of twelve sides, which has a corner on its section."""
    angles = np.radians([90, 60, 30, 0])
    hole = zip(np.round(5 * np.cos(angles), 9), 5 * np.sin(angles), strict=True)
    corners = (30, 0), (30, 30), (0, 30), *hole
    part = replace(
        GROOVE,
        name="dodecagon",
        shape=lambda cad: parts.outline(cad, *corners),
        root=(5.0, 0.0, 0.0),
        held=parts.mirrored(0.0, 0.0),
    )
    assert_converged(first_spot(solved(part, "CPE6", 2), part), converged(part, jobs_folder))


def test_a_corner_under_a_folded_element_is_not_passed(jobs_folder):
    """gmsh has put a quadrilateral round the tip of this part's notch, which no patch can mend."""
    found = random_study.outcome(3130, jobs_folder)
    assert found.excess < 0.0
    assert found.grave


@pytest.mark.parametrize(
    "seed", [1, 5, 7, 9, 10, 12, 14, 16, 18, 23, 1027, 1074, 1084, 1111, 1112, 4122]
)
def test_generated_parts(jobs_folder, seed):
    """1074 and 1084 are solids: a pocket, and a keyway whose edge runs out at an acute vertex."""
    found = random_study.outcome(seed, jobs_folder)
    assert found.twin.is_resolved
    assert abs(found.error) < random_study.TOLERANCE
    assert found.excess < random_study.UNSAFE
    assert not found.grave
