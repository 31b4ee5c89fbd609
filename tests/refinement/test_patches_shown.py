"""A refined hot spot in files and pictures."""

import csv
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.field.parallel import reporting_progress
from fepost.output.assessment_summary import summarise
from fepost.view.result_views import view_of
from support.commands import run

STEEL = fepost.Material(fatigue_limit=435, length=0.205)
SAMPLE = Path(__file__).parents[1] / "data" / "output" / "assessment_v2.h5"


@pytest.fixture(scope="module")
def bracket(samples):
    return fepost.assess(samples / "bracket.frd", STEEL, cycle=fepost.Cycle(load_ratio=-1.0))


def test_the_verdict_is_refined_and_has_its_error_bar(bracket):
    """The converged factor is 1.86 on the frame as a range, and this cycle has twice that."""
    summary = summarise(bracket)
    assert bracket.least_safety_factor < 0.93
    assert bracket.safety_factor == pytest.approx(0.93, rel=0.03)
    assert "Refined there, the mesh error is ±" in summary.verdict
    assert [spot.is_reversed for spot in bracket.hotspots[:2]].count(True) == 1
    assert any("as meshed" in table.columns for table in summary.tables)


def test_patches_are_stored(bracket, tmp_path):
    fepost.save_assessment(tmp_path / "a.h5", bracket)
    loaded, depths = fepost.load_assessment(tmp_path / "a.h5"), np.linspace(0.0, 10.0, 30)
    assert repr(loaded.hotspots) == repr(bracket.hotspots)
    for rank in (0, 1):
        ours, theirs = loaded.path(rank), bracket.path(rank)
        np.testing.assert_allclose(ours.tensors(depths), theirs.tensors(depths))
        assert ours.stress([0.1025])[0] == pytest.approx(2 * 219.2, rel=0.03)


def test_version_2_still_loads():
    """Kirsch's hole on twelve elements to the circle, L = 0.3 mm: PM is 223.6 MPa."""
    result = fepost.load_assessment(SAMPLE)
    assert result.hotspots[0].refinement.is_refined
    assert result.path().stress([0.15])[0] == pytest.approx(223.6, rel=0.03)
    assert result.mesh_error > 0.0


def test_the_close_up_is_of_the_patch(bracket):
    close = view_of(bracket).at_hotspot(1)
    near = np.linalg.norm(close.path.field.points - close.path.origin, axis=1) < 0.205
    assert near.sum() > 100
    assert len(close.colouring.values) == len(close.path.field.points)
    assert "MPa as meshed" in close.facts


def test_path_and_csv_follow(samples, tmp_path):
    options = (samples / "bracket.frd", "--fatigue-limit", 435, "--length", 0.205)
    path = run("path", *options, "--json", "-").json
    assert np.interp(0.1025, path["distance"], path["opening"]) == pytest.approx(219.2, rel=0.03)
    assert run("assess", *options, "--out", tmp_path / "spots.csv").status == 0
    with (tmp_path / "spots.csv").open(encoding="utf-8-sig") as file:
        row = next(csv.DictReader(file))
    assert int(row["node"]) == path["node"]
    assert float(row["pm as meshed [MPa]"]) < 0.8 * float(row["pm [MPa]"])
    assert 0.0 < float(row["mesh error"]) <= 0.08


def test_progress_is_reported_before_the_first_patch_is_done(samples):
    seen = []
    with reporting_progress(lambda *step: seen.append(step)):
        fepost.assess(samples / "bracket.frd", STEEL, maps=False)
    refining = [step[1:] for step in seen if step[0] == "Refining hot spots"]
    assert refining == [(0, 1), (1, 1)]
