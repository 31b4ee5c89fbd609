"""A patch takes a contact's forces as they were solved, and says how far they can be trusted."""

from dataclasses import replace

import numpy as np
import parts
import pytest

import fepost
import jobs
from fepost.diagnostics.codes import grave_codes

STEEL = fepost.Material(fatigue_limit=435, length=0.2)
CONTACT = """*SURFACE INTERACTION,NAME=FIT
*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR
2e6
*CONTACT PAIR,INTERACTION=FIT,TYPE=SURFACE TO SURFACE
INNER,OUTER"""


def in_contact(part, meshing, inner, outer):
    """The deck lists the faces that a pressure would act on, and those become the surfaces."""
    cards = []
    for name, place in (("INNER", inner), ("OUTER", outer)):
        deck = jobs.deck_text(replace(part, pressed=place), meshing)
        rows = deck.partition("*DLOAD\n")[2].partition("\n*")[0].splitlines()
        cards += [f"*SURFACE,NAME={name}", *(r.rpartition(",")[0].replace("P", "S") for r in rows)]
    return replace(part, material="\n".join([*cards, CONTACT]))


def test_a_relief_groove_beside_a_shrunk_hub(solved):
    """The hub overhangs the groove, and presses the shaft with about 50 MPa."""

    def shape(cad):
        parts.outline(cad, (0, 0), (10, 0), (10, 14), (8, 15.5, 1), (10, 17), (10, 40), (0, 40))
        cad.addRectangle(9.994, 0, 0, 10, 15)

    shaft = jobs.Part(
        name="shrunk_hub",
        shape=shape,
        model="axisymmetric",
        root=(8.67, 15.5, 0.0),
        held=parts.mirrored(0.0, 0.0),
        pressed=parts.at(1, 40.0),
        pressure=-100.0,
    )
    seat = lambda points: parts.at(0, 10.0)(points) & (points[..., 1] < 14.001)  # noqa: E731
    coarse, fine = (
        fepost.read(solved(in_contact(shaft, meshing, seat, parts.at(0, 9.994)), meshing))
        for meshing in (jobs.Meshing("CAX6", 2.5, 8), jobs.Meshing("CAX6", 0.7, 48, 0.02, 0.15))
    )
    near = np.linalg.norm(fine.points - shaft.root, axis=1) < 0.6
    paths = fepost.focus_paths(fine, np.flatnonzero(near & fine.body.surface.contains), 0.2)
    expected = np.nanmax(paths.stress([0.1]))

    result = fepost.assess(coarse, STEEL, maps=False)
    spot = result.hotspots[0]
    assert spot.refinement.is_refined
    assert spot.effective["pm"] == pytest.approx(expected, rel=0.02)
    assert abs(expected / spot.effective["pm"] - 1.0) <= spot.mesh_error
    assert not grave_codes(result.warnings)


def test_a_lug_on_its_pin(solved):
    """Half of a lug on a pin that fits tightly. Its worst place lies where the contact ends."""

    def shape(cad):
        cad.cut([(2, cad.addRectangle(-60, 0, 0, 85, 25))], [(2, disk(cad, 10.0))])
        cad.intersect([(2, disk(cad, 10.002))], [(2, cad.addRectangle(-11, 0, 0, 22, 11))])

    def disk(cad, radius):
        return cad.addDisk(0, 0, 0, radius, radius)

    def ring(radius):
        return lambda points: np.abs(np.linalg.norm(points, axis=-1) - radius) < 1e-4

    def held(points):
        on_pin = parts.at(1, 0.0)(points) & (np.abs(points[:, 0]) < 8.0)
        return parts.mirrored(y=0.0)(points) | np.outer(on_pin, [True, False, False])

    lug = jobs.Part(
        name="lug",
        shape=shape,
        model="plane-strain",
        held=held,
        pressed=parts.at(0, -60.0),
        pressure=-30.0,
    )
    coarse, fine = (
        solved(in_contact(lug, meshing, ring(10.002), ring(10.0)), meshing)
        for meshing in (jobs.Meshing("CPE6", 4.0, 16), jobs.Meshing("CPE6", 2.0, 200))
    )
    options = {"cycle": fepost.Cycle(load_ratio=0.0), "maps": False, "ignore_supports": True}
    expected = fepost.assess(fine, STEEL, refine=False, **options).safety_factor
    result = fepost.assess(coarse, STEEL, **options)
    assert result.hotspots[0].refinement.is_refined
    assert result.safety_factor == pytest.approx(expected, rel=0.03)
    assert result.least_safety_factor < expected
