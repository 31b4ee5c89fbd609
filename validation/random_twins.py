"""Solve a generated part and its twin, and judge the twin with no search and no patch."""

import json
import multiprocessing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from random_cases import FATIGUE_LIMIT, Case, finest_focus, rounded

import fepost
from jobs import Focus, Meshing, Part, Point, result_path, solved

_RETRIES = (1.0, 0.93, 1.07, 0.86, 1.15)  # factors on the global size, where gmsh or ccx fails
_PATIENCE = 900.0  # [s] for one mesh and its solution
_FIRST_PASS_ELEMENTS = 3.0  # to the length at which a first pass is judged


@dataclass(frozen=True)
class Reference:
    """What the twin gives."""

    safety_factor: float
    position: Point
    is_resolved: bool  # the hot spot lies where the twin is fine


def solved_surely(part: Part, meshing: Meshing, folder: Path) -> Path:
    """As `solved`, on the first of a fixed list of sizes that works.

    Each is tried in a process of its own, since gmsh may crash.
    """
    attempts = [replace(meshing, size=rounded(meshing.size * factor)) for factor in _RETRIES]
    for attempt in attempts:
        if result_path(part, attempt, folder).is_file():
            return result_path(part, attempt, folder)
    for attempt in attempts:
        context = multiprocessing.get_context("spawn")
        process = context.Process(target=solved, args=(part, attempt, folder))
        process.start()
        process.join(_PATIENCE)
        process.kill()
        process.join()
        if result_path(part, attempt, folder).is_file():
            return result_path(part, attempt, folder)
    raise RuntimeError(f"{part.name} could not be meshed and solved with any size")


def solved_twin(case: Case, folder: Path) -> tuple[Path, tuple[Focus, ...]]:
    """The twin's result, and where it is fine enough to judge."""
    meshing, exact = case.twin_meshing, case.exact
    if case.needs_first_pass:
        found = finest_focus(case.twin, _worst_of_first_pass(case, folder))
        meshing, exact = replace(meshing, foci=(*meshing.foci, found)), (*exact, found)
    return solved_surely(case.twin, meshing, folder), exact


def reference(case: Case, folder: Path) -> Reference:
    path, exact = solved_twin(case, folder)
    result = assessed(case, fepost.read(path), case.twin.length, refine=False)
    position = result.hotspots[0].position
    is_resolved = any(_covers(focus, position, case.twin.length) for focus in exact)
    assert result.safety_factor is not None
    return Reference(result.safety_factor, position, is_resolved)


def assessed(case: Case, field: fepost.Field, length: float, *, refine: bool) -> fepost.Assessment:
    material = fepost.Material(fatigue_limit=FATIGUE_LIMIT, length=length)
    return fepost.assess(
        field, material, refine=refine, ignore_supports=True, maps=False, exclude=case.exclude
    )


def _covers(focus: Focus, position: Point, length: float) -> bool:
    """Within L of the focus, or where elements are at most twice as large as there."""
    distance = np.linalg.norm(np.subtract(focus.points, position), axis=1).min()
    return bool(distance <= max(length, 2.0 * focus.size / focus.growth))


def _worst_of_first_pass(case: Case, folder: Path) -> Point:
    """The worst place on a mesh that is evenly fine along the notches.

    It is judged at a length that this mesh resolves, and kept, so that the twin stays the same.
    """
    finest = finest_focus(case.twin, [(0.0, 0.0, 0.0)]).size
    foci = tuple(focus for focus in case.twin_meshing.foci if focus.size != finest)
    meshing = replace(case.twin_meshing, foci=foci)
    note = result_path(case.twin, meshing, folder).with_suffix(".json")
    if not note.is_file():
        sharp = [focus.size for focus in foci if focus not in case.exact]
        length = max(case.twin.length, _FIRST_PASS_ELEMENTS * max(sharp, default=0.0))
        field = fepost.read(solved_surely(case.twin, meshing, folder))
        position = assessed(case, field, length, refine=False).hotspots[0].position
        note.write_text(json.dumps([float(value) for value in position]), encoding="utf-8")
    x, y, z = json.loads(note.read_text(encoding="utf-8"))
    return x, y, z
