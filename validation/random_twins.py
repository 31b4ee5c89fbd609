"""Solve a generated part and its twin, and judge the twin with no search and no patch."""

import json
import math
import multiprocessing
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from random_cases import FATIGUE_LIMIT, Case, finest_focus, rounded
from shapes import resampled

import fepost
from fepost import Box
from jobs import Focus, Meshing, Part, Point, result_path, solved

_RETRIES = (1.0, 0.93, 1.07, 0.86, 1.15)  # factors on the global size, where gmsh or ccx fails
_PATIENCE = 900.0  # [s] for one mesh and its solution
_RESOLVING_ELEMENTS = 4.0  # to the length at which places along a sharp edge are compared
_MOST_NODES_LEFT_OUT = 50
_MOST_OVER_PM = 1.5  # a recommended stress above this rests on the elements at the root
_SCATTER = 0.02  # of the stress in that comparison


@dataclass(frozen=True)
class Reference:
    """What the twin gives."""

    safety_factor: float
    position: Point
    is_resolved: bool  # the hot spot lies where the twin is fine, and its stress is converged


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


def solved_twin(case: Case, folder: Path) -> tuple[Path, Case]:
    """The twin's result, and the case with the place that a first pass has added, if any."""
    found = _found_by_first_pass(case, folder) if case.needs_first_pass else []
    if found:
        added = finest_focus(case.twin, found)
        meshing = replace(case.twin_meshing, foci=(*case.twin_meshing.foci, added))
        exact, places = (*case.exact, added), (*case.places, added)
        case = replace(case, twin_meshing=meshing, exact=exact, places=places)
    return solved_surely(case.twin, case.twin_meshing, folder), case


def reference(case: Case, folder: Path) -> Reference:
    """The sharp edges of a solid count only where they are finest.

    Elements of about L scatter by 10% there, and the highest would be taken for the worst place.
    That nothing worse lies along them is checked at a length that those elements resolve.
    """
    path, case = solved_twin(case, folder)
    field, length = fepost.read(path), case.twin.length
    result = _as_meshed(case, field, length, exclude=_coarse_parts_of_edges(case))
    spot = result.hotspots[0]
    is_resolved = any(_covers(focus, spot.position, length) for focus in case.exact)
    is_resolved &= spot.opening_stress <= _MOST_OVER_PM * spot.effective["pm"]
    if case.edges:
        is_resolved &= _worst_of_edges(case, field)[1] <= 1.0 + 2.0 * _SCATTER
    assert result.safety_factor is not None
    return Reference(result.safety_factor, spot.position, is_resolved)


def assessed(case: Case, field: fepost.Field, length: float, **options: Any) -> fepost.Assessment:
    material = fepost.Material(fatigue_limit=FATIGUE_LIMIT, length=length)
    options = {"exclude": case.exclude, **options}
    return fepost.assess(field, material, ignore_supports=True, maps=False, **options)


def _as_meshed(
    case: Case,
    field: fepost.Field,
    length: float,
    *,
    only: Sequence[Box] = (),
    exclude: Sequence[Box] = (),
) -> fepost.Assessment:
    """Without the nodes whose path leaves the body within L/2, as at an acute vertex.

    They are rated by their peak stress, which grows without limit as the mesh gets finer.
    """
    left_out = [*case.exclude, *exclude]
    for _ in range(_MOST_NODES_LEFT_OUT):
        result = assessed(case, field, length, refine=False, only=only, exclude=left_out)
        if math.isfinite(result.hotspots[0].effective["pm"]):
            return result
        left_out.append(_cube(result.hotspots[0].position, length / 1000.0))
    raise RuntimeError(f"{case.twin.name} has no stress at L/2 under its worst place")


def _found_by_first_pass(case: Case, folder: Path) -> list[Point]:
    """The worst place on a mesh that is evenly fine along the notches, unless it is a known one.

    The answer is kept, so that the twin stays the same.
    """
    foci = tuple(focus for focus in case.twin_meshing.foci if focus not in case.places)
    meshing = replace(case.twin_meshing, foci=foci)
    name = result_path(case.twin, case.twin_meshing, folder).stem
    note = folder / f"{name}_first_pass.json"
    if not note.is_file():
        field = fepost.read(solved_surely(case.twin, meshing, folder))
        if case.edges:
            position, ratio = _worst_of_edges(case, field)
        else:
            position, ratio = (
                _as_meshed(case, field, case.twin.length).hotspots[0].position,
                math.inf,
            )
        found = [list(map(float, position))] if ratio > 1.0 + _SCATTER else []
        note.write_text(json.dumps(found), encoding="utf-8")
    return [(x, y, z) for x, y, z in json.loads(note.read_text(encoding="utf-8"))]


def _worst_of_edges(case: Case, field: fepost.Field) -> tuple[Point, float]:
    """The worst point of the sharp edges, and its stress over that about the finest places."""
    size = case.edges[0].size
    length = max(case.twin.length, _RESOLVING_ELEMENTS * size)
    along = [_cube(point, 0.3 * size) for edge in case.edges for point in edge.points]
    worst = _as_meshed(case, field, length, only=along)
    about = [_cube(point, length) for focus in case.places for point in focus.points]
    known = _as_meshed(case, field, length, only=about).safety_factor if about else math.inf
    assert known is not None
    assert worst.safety_factor is not None
    return worst.hotspots[0].position, known / worst.safety_factor


def _coarse_parts_of_edges(case: Case) -> list[Box]:
    """Cubes along the sharp edges, which shrink towards the finest places and leave L/2 free."""
    length, cubes = case.twin.length, []
    finest = [point for focus in case.places for point in focus.points]
    for edge in case.edges:
        last = np.full(3, math.inf)
        for point in resampled(edge.points, length / 20.0):
            distance = np.linalg.norm(point - finest, axis=1).min()
            half = min(distance / 2.0 - 0.2 * length, 1.5 * edge.size)
            if half > 0.05 * length and np.linalg.norm(point - last) > half / 2.0:
                cubes.append(_cube(point, half))
                last = point
    return cubes


def _cube(centre: Point, half: float) -> Box:
    return Box(*((float(value - half), float(value + half)) for value in centre))


def _covers(focus: Focus, position: Point, length: float) -> bool:
    """Within L of the focus, or where elements are at most twice as large as there."""
    distance = np.linalg.norm(np.subtract(focus.points, position), axis=1).min()
    return bool(distance <= max(length, 2.0 * focus.size / focus.growth))
