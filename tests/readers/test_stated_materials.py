"""The stiffness, material axes and prescribed displacements that a deck states."""

from dataclasses import replace

import numpy as np
import pytest

from fepost_readers import editing, read
from fepost_readers.deck import read_deck
from support import decks
from support.abaqus_exports import write
from support.abaqus_models import Model
from support.calculix_files import CASES, plate, solve
from support.meshes import grid

VTK = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
STRAIN = np.array([[3, 5, -7], [5, -2, 11], [-7, 11, 4]]) * 1e-4
ELASTIC = {
    "iso": "\n210000,0.3,20\n210000,0.3,200",
    "engineering": ",TYPE=ENGINEERING CONSTANTS\n14e4,3e4,1e4,0.3,0.2,0.4,9e3,6e3\n4e3,20",
    "ortho": ",TYPE=ORTHO\n2e5,5e4,15e4,4e4,3e4,1e5,7e4,6e4\n2e4",
    "aniso": ",TYPE=ANISO\n2e5,5e4,15e4,4e4,3e4,1e5,1e3,2e3\n"
    "3e3,7e4,4e3,5e3,6e3,7e3,6e4,8e3\n9e3,10e3,11e3,12e3,2e4",
}
TURNED = "*ORIENTATION,NAME=O\n1,2,3,-2,1,1\n2,25\n"
SECTION = "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL,ORIENTATION=O\n"


def strained_cube(elastic):
    mesh = grid("hexahedron", (1, 1, 1), lambda p: p)
    moves = np.ndenumerate(mesh.points @ STRAIN)
    step = "*STATIC\n*BOUNDARY\n" + "".join(f"{n + 1},{a + 1},,{u:.8g}\n" for (n, a), u in moves)
    output = decks.OUTPUT + "*EL PRINT,ELSET=EALL\nS\n"
    return decks.Job(mesh, "C3D8", "", [step], f"*ELASTIC{elastic}\n", TURNED + SECTION, output)


@pytest.mark.parametrize("kind", ELASTIC)
def test_stiffness_and_axes_give_the_stress_of_calculix(ccx, tmp_path, kind):
    path = solve(ccx, tmp_path, "job", str(strained_cube(ELASTIC[kind])))
    solved = read(path).frame().stress.mean(axis=0)[MATRIX]
    for result in (read(path), read(path.with_suffix(".dat"))):
        (axes,) = result.material_axes(np.array([0]), np.full((1, 3), 0.5))
        strain = (axes @ STRAIN @ axes.T)[VTK] * [1, 1, 1, 2, 2, 2]
        stress = (np.array(result.laws["STEEL"].stiffness) @ strain)[MATRIX]
        np.testing.assert_allclose(axes.T @ stress @ axes, solved, rtol=1e-4, atol=1e-3)
        np.testing.assert_array_equal(result.moved, result.points @ STRAIN != 0)


@pytest.mark.parametrize(
    "elastic",
    [
        "\n210000,0.3,20\n190000,0.3,400",
        "\n210000,0.5",
        "\n<young>,0.3",
        "",
        ",TYPE=LAMINA\n14e4,1e4,0.3,5e3,5e3,3e3",
        ",TYPE=ORTHO\n2e5,5e4,15e4,4e4,3e4,1e5,7e4,6e4",
        ",TYPE=ENGINEERING CONSTANTS\n0,3e4,1e4,0.3,0.2,0.4,9e3,6e3\n4e3",
        ",COMPRESSION FACTOR=2\n210000,0.3",
    ],
)
def test_another_stiffness_is_not_guessed(tmp_path, elastic):
    (tmp_path / "job.inp").write_text(str(strained_cube(elastic)))
    assert read_deck(tmp_path / "job.inp").laws["STEEL"].stiffness is None


@pytest.mark.parametrize("form", ["binary", "report"])
@pytest.mark.parametrize("orientation", [None, "rectangular", "cylindrical"])
def test_axes_follow_instances_and_edits(tmp_path, form, orientation):
    model = Model(orientation=orientation)
    path = write(tmp_path, model, form)
    (tmp_path / "job.inp").write_text(model.deck() + "*Material, name=Steel\n*Elastic\n2e5, 0\n")
    result = read(path)
    np.testing.assert_allclose(result.laws["STEEL"].stiffness, np.diag([2e5] * 3 + [1e5] * 3))
    block = result.cells[0]
    centres = np.vstack([result.points[each.nodes].mean(axis=1) for each in result.cells])
    by_hand = [
        model.axes(e.instance, c, e.material) for e, c in zip(model.elements, centres, strict=True)
    ]
    expected = np.array([np.eye(3) if axes is None else axes for axes in by_hand])
    cells = np.arange(len(centres))
    np.testing.assert_allclose(result.material_axes(cells, centres), expected, atol=1e-12)
    kept = np.arange(len(block.labels))[::-3]
    part = replace(block, nodes=block.nodes[kept], labels=block.labels[kept])
    found = editing.with_cells(result, [(part, kept)]).material_axes(
        cells[: len(kept)], centres[kept]
    )
    np.testing.assert_allclose(found, expected[kept], atol=1e-12)


def test_the_axes_of_a_copied_sector_are_unknown(ccx, tmp_path):
    deck = (CASES / "10_cyclic_ngraph.inp").read_text()
    deck = deck.replace(
        "*SOLID SECTION", "*ORIENTATION,NAME=O\n1,0,0,0,1,0\n*SOLID SECTION,ORIENTATION=O"
    )
    axes = read(solve(ccx, tmp_path, "job", deck)).material_axes(np.arange(3), np.ones((3, 3)))
    np.testing.assert_allclose(axes[0], np.eye(3))
    assert np.isnan(axes[1:]).all()


@pytest.mark.parametrize("output", ["2D", "3D"])
def test_the_last_step_says_what_is_moved(ccx, tmp_path, output):
    steps = ["LEFT,1,2\nBOTTOM,2,2,0.001", "LEFT,1,2\nRIGHT,1,1,0.003"]
    deck = plate("CPS8") + "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL\n"
    for step in steps:
        deck += (
            f"*STEP\n*STATIC\n*BOUNDARY,OP=NEW\n{step}\n*EL FILE,OUTPUT={output}\nS\n*END STEP\n"
        )
    result = read(solve(ccx, tmp_path, "job", deck))
    np.testing.assert_array_equal(result.moved, (result.points[:, :1] == 7) & [True, False, False])


@pytest.mark.parametrize(
    ("link", "boundary", "axes"),
    [
        ("*RIGID BODY,NSET=END,REF NODE=9,ROT NODE=10", "9,2,2,0.1", [0, 1, 0]),
        ("*RIGID BODY,NSET=END,REF NODE=9,ROT NODE=10", "9,2,2,0.1\n10,1,3", [1, 1, 1]),
        ("*RIGID BODY,NSET=END,REF NODE=9,ROT NODE=10", "10,3,3,0.01", [1, 1, 1]),
        ("*RIGID BODY,NSET=END,REF NODE=9,ROT NODE=10", "9,1,3", [0, 0, 0]),
        ("*KINEMATIC COUPLING,REF NODE=9\nEND,1,3", "9,6,6,0.01", [1, 1, 1]),
        ("*EQUATION\n2\nEND,3,1,9,3,-1", "9,3,3,0.1", [0, 0, 1]),
        ("*EQUATION\n2\nEND,3,1,9,3,-1", "9,1,1,0.1", [0, 0, 0]),
    ],
)
def test_nodes_are_moved_with_their_pilot(tmp_path, link, boundary, axes):
    corners = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    nodes = "".join(f"{n},{x},{y},{z}\n" for n, (x, y, z) in enumerate(corners, 1))
    (tmp_path / "job.inp").write_text(
        f"*NODE\n{nodes}9,2,0,0\n10,2,0,0\n*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5,6,7,8\n"
        f"*NSET,NSET=END\n2,3,6,7\n{link}\n*STEP\n*STATIC\n*BOUNDARY\n{boundary}\n*END STEP\n"
    )
    deck = read_deck(tmp_path / "job.inp")
    np.testing.assert_array_equal(deck.moved[:8], np.outer(deck.points[:8, 0], axes) > 0)
