"""CalculiX results: a .frd file, helped by the deck beside it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost_readers import editing
from fepost_readers.calculix import companion, cyclic, expansion, kinds, local_axes, result_warnings
from fepost_readers.calculix.frd import StoredResult, read_frd
from fepost_readers.calculix.layout import recognises
from fepost_readers.calculix.source import Source
from fepost_readers.calculix.stated_loads import with_loads
from fepost_readers.deck import read_deck
from fepost_readers.errors import InputError
from fepost_readers.notices import unused_order
from fepost_readers.result import Flags, Result
from fepost_readers.text import namesakes

__all__ = ["read", "recognises"]


def read(
    path: Path, *, field: str | None = None, order: str | None = None, deck: Path | None = None
) -> Result:
    """The .frd file at `path`; `field` names a tensor block other than STRESS."""
    deck_path = deck or next(iter(namesakes(path.parent, path.stem, ".inp")), None)
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(read_deck, deck_path, "calculix") if deck_path else None
        stored = read_frd(Source(path), field)
    result = editing.with_notices(stored.result, *unused_order(path.name, order))
    if not result.cells:
        return result
    found = None
    if deck_path and pending:
        try:
            found = companion.match(result, pending.result())
        except InputError as error:
            cause = f"{deck_path.name} is not used ({str(error).split('; ')[0]})"
            if deck:
                raise InputError(f"{cause}; name the deck that was solved") from None
            result = editing.with_notice(
                result,
                "deck-not-used",
                f"{cause}, so sets, supports and element types are unknown; put the deck that "
                "was solved beside the result",
            )
    copies = found.copies if found else cyclic.find_copies(result)
    result, exact = _with_deck(result, stored, found) if found else _alone(result, stored, copies)
    result = _flattened(result_warnings.note_coarse_coordinates(result, exact))
    if copies:
        result = cyclic.join_copies(result, copies)
    elif found.deck.cyclic if found else stored.cyclic_modes:
        result = cyclic.note_open_sector(result)
    return result_warnings.note_thick_slab(result_warnings.note_averaged_materials(result))


def _alone(
    result: Result, stored: StoredResult, copies: cyclic.Copies | None
) -> tuple[Result, Flags]:
    """The model as far as the file shows it, and which points have exact coordinates."""
    labels = copies.original_nodes(result.node_labels) if copies else result.node_labels
    result, cell_kinds = kinds.of_shells(
        result, *kinds.of_mesh(replace(result, node_labels=labels))
    )
    result = kinds.apply(result, cell_kinds, from_deck=False)
    if kinds.Kind.SOLID not in cell_kinds and expansion.has_solids(result):
        result = expansion.collapse(result, None)
    return result, np.full(len(result.points), not stored.rounded)


def _with_deck(
    result: Result, stored: StoredResult, found: companion.Match
) -> tuple[Result, Flags]:
    """The model as its deck describes it, and which points have exact coordinates."""
    cell_kinds = found.kinds
    stored_points = result.points
    shells = np.append(kinds.shells_of(found.deck), False)[found.elements]
    is_sheet = kinds.of_shells(result, cell_kinds, shells)[1] is not cell_kinds
    assessed = np.where(shells if is_sheet else kinds.assessed(cell_kinds), found.elements, -1)
    result = companion.add_element_facts(result, found)
    has_beams = any(block.type.startswith("line") for block in result.cells)
    if has_beams and any("SECTIONFORCES" in request.parameters for request in found.deck.outputs):
        result = editing.with_refusal(
            result,
            f"the stress block of {result.name} holds the section forces of beams; model the part "
            "with solid elements, and take SECTION FORCES off the *EL FILE card",
        )
    result = local_axes.to_global(result, stored, found.deck, assessed)
    result, cell_kinds = kinds.of_shells(result, cell_kinds, shells)
    is_moved = result.points is not stored_points
    result = kinds.apply(result, cell_kinds, from_deck=True)
    if result.model != "3d" and expansion.has_solids(result):
        result = expansion.collapse(result, found.deck_labels)
    elif not np.array_equal(found.deck_labels, result.node_labels):
        labels, target = np.unique(found.deck_labels, return_inverse=True)
        result = editing.merge_points(result, target, labels)
    known, exact = companion.add_node_facts(
        result_warnings.note_ties(result, found.deck), found, stored
    )
    if is_moved:  # the deck's coordinates and supports are in other axes
        known = replace(known, points=result.points, held=None, moved=None)
        return known, exact & (not stored.rounded)
    return with_loads(known, stored, found.deck.files), exact


def _flattened(result: Result) -> Result:
    """An axisymmetric model without the rounding errors that ccx leaves in z."""
    if result.model != "axisymmetric":
        return result
    points = result.points.copy()
    points[editing.points_of(result, editing.continuum(result)), 2] = 0
    return replace(result, points=points)
