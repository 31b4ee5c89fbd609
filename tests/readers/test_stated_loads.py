"""The loads that a deck states for each frame, against the forces that CalculiX reports."""

import pickle

import numpy as np
import pytest

from fepost_readers import read
from fepost_readers.elements import ELEMENTS
from support import decks
from support.calculix_files import copy_alone, solve
from support.meshes import grid

CELLS = {"C3D8": "hexahedron", "C3D6": "wedge", "C3D4": "tetra", "C3D10": "tetra10"}
CELLS |= {"CPS4": "quad", "CPE8": "quad8", "CPE6": "triangle6", "CAX8": "quad8"}
THICKNESS = 0.5


def block(element, *steps, model=""):
    """The unit box from x = 1 on, without Poisson's ratio, and clamped at y = 0."""
    is_solid = element.startswith("C3D")
    mesh = grid(CELLS[element], (1, 1, 1)[: 2 + is_solid], lambda p: np.add(p, [1, 0, 0]))
    if CELLS[element].startswith("tetra"):
        cells = mesh.cells[0].data
        is_turned = np.linalg.det(mesh.points[cells[:, 1:4]] - mesh.points[cells[:, :1]]) < 0
        cells[is_turned] = cells[is_turned][:, [1, 0, 2, 3, 4, 6, 5, 8, 7, 9][: cells.shape[1]]]
    model += f"*NSET,NSET=TOP\n{decks.lines('{}', decks.at(mesh, 1, 1))}"
    model += f"*NSET,NSET=FOOT\n{decks.lines('{}', decks.at(mesh, 1, 0))}"
    model += f"*BOUNDARY\nFOOT,1,{2 + is_solid}\n"
    section = "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL\n" + f"{THICKNESS}\n" * (not is_solid)
    steps = [step if "*STATIC" in step else f"*STATIC\n{step}" for step in steps]
    return decks.Job(mesh, element, model, steps, "*ELASTIC\n210000,0\n", section)


@pytest.fixture
def solved(ccx, tmp_path):
    return lambda job: read(solve(ccx, tmp_path, "job", str(job)))


def stated(result, number=None):
    loads = result.frame(number).loads
    return loads and loads()


def places(result, labels):
    by_label = dict(zip(result.node_labels.tolist(), result.points, strict=True))
    return np.array([by_label[label] for label in labels.ravel()]).reshape(*labels.shape, 3)


@pytest.mark.parametrize("element", ["C3D8", "C3D6", "C3D4", "C3D10", "CPS4", "CPE6"])
def test_each_face_is_the_one_that_calculix_presses(solved, tmp_path, element):
    """Every face of the first element in turn. The reactions balance the pressure."""
    cell = ELEMENTS[CELLS[element]]
    steps = [f"*DLOAD,OP=NEW\n1,P{n + 1},{10 + n}\n" for n in range(len(cell.sides))]
    job = block(element, *steps, model="*NODE\n999,5,5,0\n")
    result = solved(job.but(output=decks.OUTPUT + "*EL PRINT,ELSET=EALL\nELSE\n"))
    text = (tmp_path / "job.dat").read_text()
    energies = [
        sum(float(row.split()[1]) for row in table.splitlines()[1:] if len(row.split()) == 2)
        for table in text.split("internal energy")[1:]
    ]
    centre = job.mesh.points[decks.cells_of(job.mesh)[0]].mean(axis=0)
    for number, energy in enumerate(energies, 1):
        loads = stated(result, number)
        assert (loads.pressures.tolist(), loads.forces.shape) == ([9 + number], (0, 3))
        corners = places(result, loads.face_nodes)[0]
        count = len(set(loads.face_nodes[0]))
        assert (loads.face_nodes[0, count:] == loads.face_nodes[0, 0]).all()
        area = np.cross(corners[2] - corners[0], corners[3] - corners[1]) / 2
        if count == 2:
            area = np.cross(corners[1] - corners[0], [0, 0, THICKNESS])
        inward = area * np.sign(area @ (centre - corners[0]))
        moves = mean_displacement(result, number, loads.face_nodes[0, :count], cell)
        # Clapeyron's theorem: the strain energy is half the work of the load.
        assert loads.pressures[0] * inward @ moves / 2 == pytest.approx(energy, rel=1e-3, abs=1e-12)
    assert len(energies) == len(steps)


def mean_displacement(result, number, labels, cell):
    """Over a flat face with these corners."""
    corners = places(result, labels)
    middles = (corners + np.roll(corners, 1, axis=0)) / 2
    at_corners, at_middles = (
        result.frame(number)
        .displacement[np.linalg.norm(result.points - at[:, None], axis=2).argmin(axis=1)]
        .mean(axis=0)
        for at in (corners, middles)
    )
    if not cell.between:
        return at_corners
    return at_middles if len(labels) == 3 else (at_corners + 2 * at_middles) / 3


def test_loads_accumulate_as_in_calculix(solved):
    def force(value, op=""):
        return f"*CLOAD{op}\nTOP,2,{value / 4}\n"

    def on_element(value, op=""):
        return f"*DLOAD{op}\nEALL,P5,{-value}\n"

    def on_surface(value, op=""):
        return f"*DSLOAD{op}\nLID,P,{-value}\n"

    new = ",OP=NEW"
    steps = [
        force(1) + force(2) + on_element(4),
        "*TEMPERATURE\nNALL,30\n",
        on_surface(8) + on_element(16),
        "*STATIC\n3,3\n" + force(32) + force(64, new),
        on_element(128) + on_surface(256, new),
        "*CLOAD,OP=NEW\n",
        force(512, new) + force(1024, new) + "*DSLOAD,OP=NEW\n",
        force(0) + on_surface(-5),
    ]
    model = "*SURFACE,NAME=LID\n1,S5\n*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,20\n"
    result = solved(block("C3D8", *steps, model=model))
    for number in range(1, len(steps) + 1):
        loads = stated(result, number)
        total = loads.forces[:, 1].sum() - loads.pressures.sum()
        assert total == pytest.approx(result.frame(number).stress[:, 1].mean(), rel=1e-4)
    assert len(loads.force_nodes) == 0


@pytest.mark.parametrize("output", ["2D", "3D"])
@pytest.mark.parametrize("element", ["CPE8", "CAX8"])
def test_forces_are_per_thickness_or_per_radian(solved, element, output):
    """Nodal forces that stand for an even stress: ∫ N dx on the top edge, or ∫ N r dr."""
    shares = np.array([1, 6, 2] if element == "CAX8" else [1, 4, 1]) / 6
    job = block(element)
    top = np.flatnonzero(decks.at(job.mesh, 1, 1)) + 1
    step = "".join(f"{node},2,{100 * share:.8g}\n" for node, share in zip(top, shares, strict=True))
    requests = f"*NODE FILE,OUTPUT={output}\nU\n*EL FILE\nS\n"
    result = solved(job.but(steps=[f"*STATIC\n*CLOAD\n{step}"], output=requests))
    loads = stated(result)
    stress = result.frame().stress[:, 1].mean()
    np.testing.assert_allclose(loads.forces, np.outer(shares, [0, stress, 0]), rtol=1e-3)
    np.testing.assert_allclose(
        places(result, loads.force_nodes), [[1, 1, 0], [1.5, 1, 0], [2, 1, 0]], atol=1e-9
    )


PULL = "*CLOAD\nTOP,2,1\n"
PLAIN = str(block("C3D8", PULL, PULL))
MATERIAL = "210000,0\n"


@pytest.mark.parametrize(
    ("old", "new", "known"),
    [
        ("*STEP", "*STEP,INC=10,NLGEOM=NO", [True, True]),
        ("*STEP", "*STEP,NLGEOM", [False, False]),
        ("*END STEP\n*STEP", "*END STEP\n*STEP,PERTURBATION", [True, False]),
        (
            "*STEP\n*STATIC\n*CLOAD",
            "*AMPLITUDE,NAME=A\n0,0,1,2\n*STEP\n*STATIC\n*CLOAD,AMPLITUDE=A",
            [False, False],
        ),
        (f"{MATERIAL}*", f"{MATERIAL}*PLASTIC\n500,0\n*", [False, False]),
        (PULL, "*DLOAD\nEALL,GRAV,9810,0,1,0\n", [False, False]),
        ("*STEP", "*TRANSFORM,NSET=TOP\n0,1,0,-1,0,0\n*STEP", [False, False]),
        ("*STEP", "*EQUATION\n2\n3,1,1,4,1,-1\n*STEP", [False, False]),
        ("*STEP", "*NSET,NSET=TOP\n3\n*STEP", [False, False]),
        (
            "*STEP",
            "*ELEMENT,TYPE=SPRINGA,ELSET=S\n2,1,8\n*SPRING,ELSET=S\n\n10.\n*STEP",
            [False] * 2,
        ),
    ],
)
def test_what_is_not_understood_gives_no_loads(solved, old, new, known):
    deck = PLAIN.replace(old, new, 1).replace("*SOLID", "*DENSITY\n7.85e-9\n*SOLID")
    result = solved(deck)
    assert [stated(result, number) is not None for number in (1, 2)] == known


def test_only_the_end_of_a_step_has_its_loads(ccx, tmp_path):
    """A .frd with the increments of a nonlinear job, beside a deck that does not say so."""
    deck = str(block("C3D8", f"*STATIC,DIRECT\n1,2\n{PULL}"))
    path = solve(ccx, tmp_path, "job", deck.replace("*STEP", "*STEP,NLGEOM"))
    path.with_suffix(".inp").write_text(deck)
    assert [stated(read(path), number) is not None for number in (1, 2)] == [False, True]
    path.with_suffix(".inp").write_text(deck.replace("DIRECT\n1,2", "DIRECT\n1,3"))
    assert stated(read(path)) is None


def test_loads_need_the_deck_that_was_matched(solved, tmp_path):
    result = solved(PLAIN)
    assert read(copy_alone(result.path, tmp_path)).frame().loads is None
    (tmp_path / "job.inp").write_text(PLAIN.replace("TOP,2,1", "TOP,2,10"))
    assert stated(result) is None


def test_a_result_with_loads_can_be_sent_to_another_process(solved):
    result = solved(PLAIN)
    for _ in ("before they are read", "and after"):
        assert stated(pickle.loads(pickle.dumps(result))).forces.sum() == 4
        stated(result)
