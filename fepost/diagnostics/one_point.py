"""Linear bricks and quadrilaterals with one integration point give the stress at their centres."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fepost.diagnostics.codes import with_remedy
from fepost.diagnostics.elasticity import Case
from fepost.field.arrays import Floats, Integers
from fepost.field.hooke import stress_of
from fepost.field.mesh import FREE, Mesh
from fepost.field.strain import nodal_strain
from fepost.field.tensors import mises_stress
from fepost.hotspots.site import Site
from fepost_readers import Notice
from fepost_readers.elements import ELEMENTS, KINDS

MISSED = 0.05  # of the surface stress; less is within the error bar of a linear mesh
_RETRACED = 0.01  # of the stress: what is left if it is the mean of the centres around a node
_NAMES = re.compile(r"(C3D8|CPS4|CPE4|CAX4)R[A-Z]*")
_TYPES = ("hexahedron", "quad")
_SUSPECT = 0.25  # of the highest stress: a wall of one element may hide the rest as bending


def one_point_warnings(case: Case, sites: Sequence[Site[Any]]) -> list[Notice]:
    """At the worst hot spot, unless it is refined; and where one element spans a wall."""
    field = case.field
    first = sites[0]
    mesh = field.body.mesh
    types = field.source.element_types
    is_named = any(map(_NAMES.fullmatch, types))
    if not any(block.type in _TYPES for block in field.body.blocks) or (types and not is_named):
        return []
    nodes = [] if first.refinement.is_refined else [first.index]
    if len(thin := np.unique(mesh.nodes[_spanning(mesh)])):
        node = int(thin[np.argmax(case.mises[thin])])
        nodes += [node] * bool(case.mises[node] > _SUSPECT * case.mises.max())
    if case.evidence is None:
        is_missed = is_named and any(node in thin or first.error > MISSED for node in nodes)
    else:
        is_missed = any(_missed_share(case, node) > MISSED for node in nodes)
    cause = (
        "The elements have one integration point, so the stress at the surface is that half an "
        "element below it, and bending is missed."
    )
    return [with_remedy("one-point-elements", cause)] * is_missed


def _spanning(mesh: Mesh) -> Integers:
    """The cells that have two opposite faces free."""
    found = [np.zeros(0, int)]
    for name in _TYPES:
        cells = np.flatnonzero(mesh.kinds == KINDS[name])
        faces = [set(face.nodes.tolist()) for face in ELEMENTS[name].faces]
        for one, face in enumerate(faces if len(cells) else ()):
            other = next(index for index, opposite in enumerate(faces) if not face & opposite)
            found.append(cells[(mesh.neighbours[cells][:, [one, other]] == FREE).all(axis=1)])
    return np.concatenate(found)


def _missed_share(case: Case, node: int) -> float:
    """By the displacements about a node; 0 unless its stress is that of one-point elements."""
    piece = case.around(node)
    fit = case.overall
    if piece is None or fit is None or not fit.law.shear or not piece.is_whole.any():
        return 0.0
    strains = (
        nodal_strain(piece.mesh, piece.displacement[None], flag)[0] for flag in (True, False)
    )
    at_centres, at_nodes = (
        mises_stress(stress_of(fit.law, strain, piece.mesh.points)) for strain in strains
    )
    stored = mises_stress(piece.stress)

    def misfit(values: Floats) -> float:
        ratios = values[piece.is_whole] / (stored[piece.is_whole] + 1e-300)
        return float(np.quantile(np.abs(ratios / np.median(ratios) - 1.0), 0.75))

    if not misfit(at_centres) < min(_RETRACED, misfit(at_nodes) + 1e-4):
        return 0.0
    cells = piece.mesh.nodes[(piece.nodes[piece.mesh.nodes] == node).any(axis=1)]
    if not len(near := np.unique(cells)):
        return 0.0
    return float(1.0 - at_centres[near].max() / (at_nodes[near].max() + 1e-300))
