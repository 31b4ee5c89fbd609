"""How far the places of a solved patch may be off, from what its rounds have shown."""

from collections.abc import Sequence

import numpy as np

from fepost.field.arrays import Floats, Integers
from fepost.hotspots.rounds import Round
from fepost.hotspots.site import S
from fepost.submodel.submodel import Submodel

# From round to round the cells at a spot are at least halved, and the error of quadratic ones
# goes as the square of their size. So the last change is this many times the error that is left.
_CONVERGENCE = 2.0**2 - 1.0
_LEAST = 0.005  # paths and their directions are found no more exactly
_PER_MISFIT = 0.3  # of Hooke's law: the modulus is a mean of many places
_PER_TRACTION = 0.5  # an uneven one is known only as well as the parent's faces can show it
# The truth lies between a loaded cut and a held one. It may be at the held end if the body is
# driven, or if linear cells have put the forces on the cut.
_PER_CUT_EFFECT = {True: 1.0, False: 0.5}


def round_errors(rounds: Sequence[Round[S]]) -> Floats:
    """Of the cells at the places of the last round, as shares."""
    last = rounds[-1]
    errors = last.candidates.errors.copy()
    changes = np.nan_to_num(changes_at(rounds, last.best), posinf=0.0)
    errors[last.best] = np.maximum(errors[last.best], changes / _CONVERGENCE)
    return errors


def shared_errors(model: Submodel, last: Round[S], pollution: float) -> tuple[Floats, Floats]:
    """What finer cells at its places would not mend, as shares; and the cut's part of that."""
    solution = last.solution
    tractions = np.abs(last.patch.fine.interpolation @ solution.uneven_loads)[last.nodes]
    of_loads = _PER_TRACTION * tractions / solution.stress_sizes[last.nodes]
    of_cut = np.zeros(len(of_loads))
    if model.cutout.on_cut.any():
        effects = last.along_paths(solution.cut_effects(is_driven=model.is_driven))
        of_cut = _PER_CUT_EFFECT[model.is_driven or model.cutout.is_linear] * effects
    return of_loads + of_cut + pollution + _PER_MISFIT * model.materials.misfit + _LEAST, of_cut


def changes_at(rounds: Sequence[Round[S]], places: Integers) -> Floats:
    """At some places of the last round, as shares, since the last one that had larger cells there.

    Infinite if that did not resolve them.
    """
    last = rounds[-1]
    changes = np.full(len(places), np.inf)
    for index, place in enumerate(places):
        for before in reversed(rounds[:-1]):
            distances = np.linalg.norm(before.places - last.places[place], axis=1)
            distances[before.is_sharp != last.is_sharp[place]] = np.inf
            near = int(np.argmin(distances))
            if last.is_by_vertex[place]:  # paths turn from node to node, so peaks are compared
                is_near = distances <= max(distances[near], 0.5 * last.survey.length)
                near = int(np.argmax(is_near * before.candidates.estimates))
            if not distances.min() < before.sizes[near] or not before.is_resolved[near]:
                break
            if before.sizes[near] > 1.4 * last.sizes[place]:
                with np.errstate(invalid="ignore"):
                    ratio = last.candidates.estimates[place] / before.candidates.estimates[near]
                changes[index] = abs(np.log(np.nan_to_num(ratio, nan=1.0)))
                break
    return changes
