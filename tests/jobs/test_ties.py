"""Faces that lie against each other: which of them are tied, and which only touch."""

import numpy as np
import pytest

import fepost
from support import decks
from support.meshes import grid, joined, kirsch, tensors

STEEL = fepost.Material(fatigue_limit=435, length=0.2)
FRICTIONLESS = (
    "*SURFACE INTERACTION,NAME=I\n*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR\n1e7,1e-3\n"
    "*CONTACT PAIR,INTERACTION=I,TYPE=SURFACE TO SURFACE\nA,B\n"
)
GLUED = FRICTIONLESS.replace("LINEAR\n1e7,1e-3", "TIED\n1e9\n*FRICTION\n1,1e9")


def is_warned(source):
    field = fepost.read(source)
    result = fepost.assess(field, STEEL, maps=False, refine=False, ignore_supports=True)
    return "tied-surfaces" in {notice.code for notice in result.warnings}


def boxes(cell, *parts):
    """Rectangles that share no node, each as (cells, size, corner); and the part of each node."""
    meshes = [
        grid(cell, counts, lambda p, s=size, c=corner: p * [*s, 0] + [*c, 0])
        for counts, size, corner in parts
    ]
    return joined(*meshes), np.repeat(range(len(meshes)), [len(m.points) for m in meshes])


def surface(name, mesh, flags, side):
    faces = decks.touching(mesh, flags, [side - 1, side % 4])
    return f"*SURFACE,NAME={name}\n" + decks.lines(f"{{}},S{side}", faces)


def stacked(mesh, part):
    """The surfaces A of part 1 and B of part 0 below it, in y = 0."""
    level = decks.at(mesh, 1, 0)
    return surface("A", mesh, level & (part == 1), 1) + surface("B", mesh, level & (part == 0), 3)


def leaves(across):
    """Two leaves in one clamp, both pulled to 100 MPa. They move together, and barely part."""
    mesh, part = boxes("quad", ((20, 2), (100, 5), (0, -5)), ((across, 2), (40, 5), (0, 0)))
    ends = decks.at(mesh, 0, 100) | decks.at(mesh, 0, 40) & (part == 1)
    model = stacked(mesh, part) + FRICTIONLESS + "*BOUNDARY\n"
    model += decks.lines("{},1,2", decks.at(mesh, 0, 0))
    step = "*STATIC\n*DLOAD\n" + decks.lines("{},P2,-100", decks.touching(mesh, ends, [1, 2]))
    step += "*CLOAD\n" + decks.lines("{},2,-0.01", decks.at(mesh, 0, 100))
    return decks.Job(mesh, "CPE4", model, [step])


def shim():
    """A thin plate, pressed onto a block at one point. Its coarse cells show tension across it."""
    mesh, part = boxes("quad8", ((8, 3), (20, 5), (0, -5)), ((6, 1), (15, 0.3), (0, 0)))
    model = stacked(mesh, part) + FRICTIONLESS + decks.held(mesh, x=0, y=-5)
    pressed = decks.at(mesh, 0, 0) & decks.at(mesh, 1, 0.3)
    return decks.Job(
        mesh, "CPE8", model, ["*STATIC\n*BOUNDARY\n" + decks.lines("{},2,2,-0.01", pressed)]
    )


def shrink_fit():
    """A hub on a longer shaft, with 0.01 mm of interference."""
    mesh, part = boxes("quad8", ((5, 12), (10.01, 20), (0, 0)), ((3, 7), (6, 8), (10, 0)))
    seat = np.abs(mesh.points[:, 0] - 10) < 0.02
    model = surface("A", mesh, seat & (part == 1), 4) + surface("B", mesh, seat & (part == 0), 2)
    return decks.Job(mesh, "CAX8", model + FRICTIONLESS + decks.held(mesh, y=0), ["*STATIC\n"])


def pressed_blocks(joint=FRICTIONLESS):
    """A punch on a block that is cut in two, well below it; the halves are tied."""
    parts = ((10, 2), (20, 4), (0, -4)), ((7, 3), (8, 5), (0, 0)), ((7, 2), (20, 4), (0, -8))
    mesh, part = boxes("quad8", *parts)
    cut = decks.at(mesh, 1, -4)
    model = stacked(mesh, part) + joint + surface("C", mesh, cut & (part == 0), 1)
    model += surface("D", mesh, cut & (part == 2), 3) + "*TIE,NAME=T\nC,D\n*BOUNDARY\n"
    model += decks.lines("{},1", decks.at(mesh, 0, 0) & ~cut)
    model += decks.lines("{},2", decks.at(mesh, 1, -8))
    step = "*STATIC\n*BOUNDARY\n" + decks.lines("{},2,2,-0.01", decks.at(mesh, 1, 5))
    return decks.Job(mesh, "CPE8", model, [step])


CONTACTS = {
    "leaves, node to node": leaves(8),
    "leaves": leaves(11),
    "shim": shim(),
    "shrink fit": shrink_fit(),
    "beside a tie": pressed_blocks(),
}


@pytest.mark.parametrize("name", CONTACTS)
def test_frictionless_contact_is_no_tie(result_of, name):
    path = result_of(CONTACTS[name])
    assert fepost.read(path).reading.joints is None
    assert not is_warned(path)


def test_tied_contact_that_the_deck_states_needs_no_tension(solved):
    assert is_warned(solved(pressed_blocks(GLUED)))


def test_tall_curved_cells_are_not_tied_to_themselves():
    """A quarter of a hole, whose cells are so coarse that they show tension across its edge."""

    def place(p):
        radius, angle = 1 + 20 * p[:, 0], np.pi / 2 * p[:, 1]
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 0 * angle])

    mesh = grid("triangle6", (2, 6), place, lambda p: kirsch(p) + tensors(len(p), xx=20, yy=20))
    cells = mesh.cells[0].data
    for side in range(3):  # only the edges at the root are curved
        middles = mesh.points[cells[:, 3 + side]]
        straight = cells[(np.linalg.norm(middles, axis=1) > 1.001) | (middles[:, 0] < 0.9)]
        ends = mesh.points[straight[:, [side, (side + 1) % 3]]]
        mesh.points[straight[:, 3 + side]] = ends.mean(axis=1)
    mesh.point_data["displacement"] = mesh.points * [-0.3, 1, 0] * 100 / 210000
    assert not is_warned(mesh)
