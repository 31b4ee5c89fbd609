"""Jobs whose stress must not be taken at its word, beside their sound twins."""

import shutil

import meshio
import numpy as np
import pytest

import fepost
from fepost.diagnostics.codes import GRAVE
from support import decks
from support.commands import run

STEEL = fepost.Material(fatigue_limit=435, length=0.2)
OPTIONS = ("--fatigue-limit", 435, "--length", 0.2)
# Kirsch's stress 0.1 mm below a hole of 2 mm, in a plate ten holes wide (Heywood's 1.035).
HOLE = 435 / (200 * 1.03 * (1 + 0.5 / 1.05**2 + 1.5 / 1.05**4))
BEAM = 435 / (200 + 300 * 1.9 / 2)


def assess(path, material=STEEL, cycle=None, **reading):
    return fepost.assess(fepost.read(path, **reading), material, cycle=cycle, maps=False)


def grave(result):
    return {notice.code for notice in result.warnings} & GRAVE


def yielding(strength):
    plastic = f"*ELASTIC\n210000,0.3\n*PLASTIC\n{strength},0\n{strength + 100},0.1\n"
    return decks.holed_plate(200).but(material=plastic)


@pytest.mark.parametrize("strength", [300, 500])
def test_a_yielded_notch_is_not_elastic(result_of, strength):
    assert grave(assess(result_of(yielding(strength)))) == {"not-elastic"}


def test_a_plastic_law_that_is_not_reached_is_sound(result_of):
    result = assess(result_of(yielding(660)))
    assert (grave(result), result.safety_factor) == (set(), pytest.approx(HOLE, rel=0.02))


def test_yielding_shows_without_displacements(solved, tmp_path):
    by_deck = solved(yielding(300).but(output="*EL FILE\nS\n"))
    by_strain = solved(yielding(300).but(output="*EL FILE\nS,PEEQ\n"))
    alone = tmp_path / "alone.frd"
    alone.write_bytes(by_strain.read_bytes())
    assert all("not-elastic" in grave(assess(path)) for path in (by_deck, alone))


def test_yielding_shows_in_another_format_and_in_every_analysis(solved):
    field = fepost.read(solved(yielding(300)))
    cells = [(block.type, block.nodes) for block in field.body.blocks]
    data = {"stress": field.stress, "displacement": field.displacement}
    export = fepost.read(meshio.Mesh(field.points, cells, data), model="plane-stress")
    material = STEEL.overridden(sn_slope=9, sn_knee=2e6, threshold=11, young=210000, poisson=0.3)
    results = (
        fepost.assess(export, material, maps=False),
        fepost.assess_life(field, material, maps=False),
        fepost.assess_crack(field, material, shape="centre"),
        fepost.sed(field, material, maps=False),
        fepost.weibull(field, 10, maps=False),
    )
    assert all("not-elastic" in grave(result) for result in results)


def test_thermal_strain_is_elastic(result_of):
    job = decks.holed_plate(200)
    heated = job.but(
        material=job.material + "*EXPANSION\n1.2e-5\n",
        model=job.model + "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,0\n",
        steps=[job.steps[0] + "*TEMPERATURE\nNALL,100\n"],
    )
    assert grave(assess(result_of(heated))).isdisjoint({"not-elastic", "units"})


@pytest.mark.parametrize("command", ["assess", "life", "sed", "batch"])
def test_a_grave_warning_fails_a_requirement_unless_allowed(solved, command, tmp_path):
    more = {
        "assess": ["--require", 1.1],
        "life": ["--sn-slope", 9, "--sn-knee", 2e6, "--require", 1e6],
        "sed": ["--radius", 0.1, "--young", 210000, "--poisson", 0.3, "--require", 0.5],
        "batch": ["--require", 1.1, "--jobs", 1, "--state", tmp_path],
    }[command]
    words = command, solved(yielding(300)), *OPTIONS, *more
    refused, allowed = run(*words), run(*words, "--allow", "not-elastic")
    assert (refused.status, allowed.status) == (1, 0)
    assert "holds" not in refused.out + allowed.out
    assert "did you mean not-elastic" in run(*words, "--allow", "non-elastic").error


@pytest.mark.parametrize(
    ("young", "pull", "radius", "units", "megapascals"),
    [
        (29000, 25, 0.5, "in-ksi", 172.37),
        (29e6, 10000, 0.5, "in-psi", 68.95),
        (2.1e11, 1e4, 0.0127, "m-Pa", 0.01),
    ],
)
def test_the_modulus_gives_the_units_away(result_of, young, pull, radius, units, megapascals):
    path = result_of(decks.holed_plate(pull, radius=radius, young=young))
    wrong, right = assess(path), assess(path, units=units)
    assert f"--units {units}" in " ".join(n.message for n in wrong.warnings if n.code == "units")
    assert "modulus" not in " ".join(notice.message for notice in right.warnings)
    assert right.safety_factor == pytest.approx(435 / (3.03 * megapascals), rel=0.02)


@pytest.mark.parametrize(
    ("young", "values", "is_doubted"),
    [
        (33000, {"fatigue_limit": 101}, True),
        (33000, {"fatigue_limit": 99}, False),  # concrete
        (33000, {"fatigue_limit": 300, "young": 33000}, False),
        (45000, {"fatigue_limit": 300}, False),  # magnesium
        (8000, {"fatigue_limit": 300}, False),  # no metal in any unit
        (1.1e6, {"fatigue_limit": 300}, False),  # diamond
        (1.3e6, {"fatigue_limit": 300}, True),
    ],
)
def test_moduli_that_are_doubted(solved, young, values, is_doubted):
    result = assess(
        solved(decks.holed_plate(50, young=young)), fepost.Material(length=0.2, **values)
    )
    assert ("units" in grave(result)) == is_doubted


@pytest.mark.parametrize("layers", [1, 2])
def test_one_point_elements_miss_bending(solved, tmp_path, layers):
    alone = shutil.copy(solved(decks.strap("C3D8R", layers)), tmp_path)
    assert "one-point-elements" in grave(assess(alone))


def test_a_patch_under_the_decks_loads_finds_that_bending(solved):
    assert "one-point-elements" in grave(assess(solved(decks.strap("C3D8R", 1))))
    result = assess(solved(decks.strap("C3D8R", 2)))
    assert result.safety_factor == pytest.approx(BEAM, rel=0.02)
    assert not grave(result)


@pytest.mark.parametrize(("bending", "is_missed"), [(0, False), (30, False), (70, True)])
def test_they_are_sound_where_stress_is_nearly_level(result_of, bending, is_missed):
    """Four layers miss a quarter of the bending: 3.3% and 6.5% of the stress."""
    field = fepost.read(result_of(decks.strap("C3D8R", 4, bending)))
    result = fepost.assess(field, STEEL, maps=False, refine=False)
    assert ("one-point-elements" in grave(result)) == is_missed


@pytest.mark.parametrize("element", ["C3D8I", "C3D4"])
def test_other_linear_elements_cover_the_beam(result_of, element):
    """Two widths from the end, whose nodal forces suit bricks, the stress is the beam's."""
    path, clear = result_of(decks.strap(element, 1)), fepost.Box(x=(-1, 60))
    result = fepost.assess(path, STEEL, only=clear, maps=False)
    assert "one-point-elements" not in grave(result)
    assert abs(result.safety_factor / BEAM - 1) <= result.mesh_error


@pytest.mark.parametrize(
    ("pulls", "is_worse"), [((200, 40), True), ((208, 200), True), ((204, 200), False)]
)
def test_a_worse_frame(result_of, pulls, is_worse):
    path = result_of(decks.holed_plate(*pulls))
    assert grave(assess(path)) == ({"other-frames"} if is_worse else set())
    assert not grave(assess(path, frame=2))
    last = fepost.read(path)
    cycle = fepost.Cycle(other_end=fepost.read_load_case(last, frame=1))
    assert not grave(fepost.assess(last, STEEL, cycle=cycle, maps=False))


def test_the_increments_of_one_rising_step_are_no_worse(result_of):
    job = decks.holed_plate(200)
    ramp = job.but(
        material=yielding(9000).material,
        steps=[job.steps[0].replace("*STATIC\n", "*STATIC,DIRECT\n0.25,1\n")],
    )
    result = assess(result_of(ramp))
    assert (result.field.source.frame_count, grave(result)) == (4, set())


def test_pre_tension_is_no_range(result_of):
    field, steel = fepost.read(result_of(decks.stud())), STEEL.overridden(load_ratio=-1)
    assert grave(fepost.assess(field, steel, maps=False)) == {"pre-tension"}
    cycle = fepost.Cycle(other_end=fepost.read_load_case(field, frame=1))
    result = fepost.assess(field, steel, cycle=cycle, maps=False)
    assert result.safety_factor == pytest.approx(217.5 / np.sqrt(550 * 25), rel=1e-3)
    assert not grave(result)


@pytest.mark.parametrize("joint", ["contact", "tie", "equation"])
def test_a_tie_that_meets_node_to_node_gives_the_notch(solved, result_of, joint):
    merged, tied = assess(solved(decks.lug("merged"))), assess(result_of(decks.lug(joint)))
    assert (grave(merged), grave(tied)) == (set(), {"tied-surfaces"})
    assert tied.hotspots[0].kind == "sharp corner"
    if joint != "tie":  # in a plane, ccx's *TIE leaves the mid-side nodes apart
        assert tied.safety_factor == pytest.approx(merged.safety_factor, rel=0.02)


def test_another_tie_is_named(result_of):
    assert "tied-surfaces" in grave(assess(result_of(decks.lug("tie", across=11))))


def test_a_rigid_grip_is_a_load(result_of):
    assert assess(result_of(decks.gripped_bar())).hotspots[0].kind in ("load", "support")


@pytest.mark.parametrize("kind", ["KINEMATIC", "DISTRIBUTING"])
def test_so_is_a_coupling(solved, kind):
    card = f"*COUPLING,REF NODE={{0}},SURFACE=JAW,CONSTRAINT NAME=C\n*{kind}\n1,3\n"
    field = fepost.read(solved(decks.gripped_bar(card)))
    jaw = (field.points[:, 0] > 19.9) & (field.points[:, 1] == 5)
    assert np.array_equal(field.source.loaded & field.body.contains, jaw)


def shells(turn=(0, 1, 2), sideways=0.0):
    job = decks.holed_plate(200)
    mesh, (x, y, z) = job.mesh.copy(), np.argsort(turn) + 1
    top = decks.touching(mesh, decks.at(mesh, 1, 20), [1, 2])
    model = "*BOUNDARY\n" + decks.lines(f"{{}},{x}", decks.at(mesh, 0, 0))
    model += decks.lines(f"{{}},{y}", decks.at(mesh, 1, 0))
    model += decks.lines(f"{{}},{z}", decks.at(mesh, 1, 0) | decks.at(mesh, 0, 0) | (not sideways))
    step = "*STATIC\n*DLOAD\n" + decks.lines("{},EDNOR2,-2", top)
    mesh.points = mesh.points[:, turn]
    section = job.section.replace("SOLID", "SHELL")
    steps = [step + f"EALL,P,{sideways}\n" * bool(sideways)]
    return job.but(mesh=mesh, element="S8", section=section, model=model, steps=steps)


@pytest.mark.parametrize("turn", [(0, 1, 2), (1, 2, 0)])
@pytest.mark.parametrize("output", ["2D", "3D"])
def test_flat_shells_are_in_plane_stress(result_of, turn, output):
    job = shells(turn).but(output=f"*NODE FILE,OUTPUT={output}\nU\n*EL FILE\nS\n")
    result = assess(result_of(job))
    assert result.field.body.model == "plane-stress"
    assert result.safety_factor == pytest.approx(HOLE, rel=0.02)


def test_bent_shells_are_not(result_of):
    with pytest.raises(fepost.InputError, match="only shells"):
        assess(result_of(shells(sideways=1e-6)))


def test_the_samples_are_sound(samples):
    for path in sorted(samples.glob("*.frd")):
        assert not grave(assess(path)), path.name
