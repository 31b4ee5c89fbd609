"""The deck beside a result: whether it is the same model, and what it then adds."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fepost_readers import editing
from fepost_readers.calculix import cyclic, expansion, kinds
from fepost_readers.calculix.frd import StoredResult
from fepost_readers.calculix.kinds import Kind
from fepost_readers.deck import Deck, LocalAxes
from fepost_readers.errors import InputError
from fepost_readers.numbering import Numbering, carried_sets, spans
from fepost_readers.result import CellBlock, Flags, Floats, Integers, Orientation, Result

# With these, ccx moves nodes onto the opposite surface before it writes them.
_MOVE_NODES = {"TIE", "CONTACTPAIR"}
_PRESTRESS = {"INITIALCONDITIONS", "PRE-TENSIONSECTION", "RESTART"}
_AT_REST = 1e-4  # of the largest displacement


@dataclass(frozen=True)
class Match:
    """A deck that was shown to describe the result's mesh."""

    deck: Deck
    copies: cyclic.Copies | None
    elements: Integers  # the deck's element for each cell; -1 for a layer of a composite shell
    deck_labels: Integers  # by point: the number of the node that ccx made it from, or its own

    @property
    def kinds(self) -> Integers:
        return np.append(kinds.of_deck(self.deck), np.int8(Kind.STRUCTURAL))[self.elements]


def match(result: Result, deck: Deck) -> Match:
    """Raises `InputError`, with the first difference, unless the two hold the same mesh."""
    if len(deck.points) == 0:
        raise InputError("it defines no nodes")
    labels = editing.cell_labels(result)
    node_labels = result.node_labels
    last = int(deck.element_labels.max())
    copies = cyclic.find_copies(result, last) if deck.cyclic and labels.max() > last else None
    if copies:
        labels = copies.original_elements(labels)
        node_labels = copies.original_nodes(node_labels)
    elements = _find_elements(deck, labels)
    own = deck.nodes[""].find(node_labels)
    shift = result.node_labels - node_labels
    found = Match(deck, copies, elements, _trace_nodes(result, deck, elements, own, shift))
    shared = np.flatnonzero((own >= 0) & (shift == 0))
    agree = _agree(result.points, shared, deck.points, own[shared])
    if not (deck.keywords & _MOVE_NODES and 2 * np.count_nonzero(agree) >= len(agree)):
        _require(agree, "its node {} lies elsewhere", node_labels[shared])
    _check_axisymmetry(result, found)
    return found


def _find_elements(deck: Deck, labels: Integers) -> Integers:
    elements = deck.elements[""].find(labels)
    # ccx writes the layers of a composite shell as elements with new numbers.
    layered = any(s.orientation and s.keyword == "SHELLSECTION" for s in deck.sections)
    is_layer = layered & (labels > deck.element_labels.max())
    _require((elements >= 0) | is_layer, "it lacks element {}", labels)
    if "MODELCHANGE" not in deck.keywords:
        missing = kinds.of_deck(deck) != Kind.STRUCTURAL
        missing[elements[elements >= 0]] = False
        _require(~missing, "its element {} is not in the result", deck.element_labels)
    return elements


def _trace_nodes(
    result: Result, deck: Deck, elements: Integers, own: Integers, shift: Integers
) -> Integers:
    """Check each cell against its element, and give the `deck_labels` of a `Match`.

    `own` is the deck's node for each point, or -1; `shift` is the offset of its cyclic copy.
    """
    deck_labels = result.node_labels.copy()
    sheet_labels = result.node_labels.copy()
    for (given, place), (block, span) in product(spans(deck.blocks), spans(result.cells)):
        chosen = (elements[span] >= place.start) & (elements[span] < place.stop)
        if not chosen.any():
            continue
        kind = kinds.mechanical_type(given.type)
        part = editing.subset(block, span, chosen)[0]
        nodes = given.nodes[elements[span][chosen] - place.start]
        if kind.structural:
            expanded = own[part.nodes[:, 0]] < 0
            alike = kind.cell in (None, block.type) or block.type.startswith("line")
            _require(expanded | alike, "its element {} is of another type", part.labels)
            layers = expansion.LAYERS.get(block.type)
            if layers and layers.face == kind.cell and nodes.size:
                sheet_labels[part.nodes[:, layers.bottom]] = deck.node_labels[nodes]
        elif block.type == kind.cell:
            same = own[part.nodes] == nodes
            if "PRE-TENSIONSECTION" in deck.keywords:  # one side of the cut has new nodes
                doubled = own[part.nodes] < 0
                new = part.nodes[doubled]
                deck_labels[new] = deck.node_labels[nodes[doubled]] + shift[new]
                same |= doubled
            _require(same.all(axis=1), "its element {} has other nodes", part.labels)
        else:
            bottom = _check_expanded(result, part, kind.cell, deck.points[nodes], shift == 0)
            deck_labels[bottom] = deck.node_labels[nodes] + shift[bottom]
    is_sheet = kinds.shells_of(deck).any() and not kinds.assessed(kinds.of_deck(deck)).any()
    return sheet_labels if is_sheet else deck_labels


def _check_axisymmetry(result: Result, found: Match) -> None:
    """CAX, CPE and CPS decks can share a mesh. A missing mark on z proves nothing; a mark does."""
    if found.deck.model in ("plane-stress", "plane-strain"):
        plane = found.kinds != Kind.STRUCTURAL
        if plane.any() and kinds.axisymmetric_cells(result, plane)[plane].all():
            raise InputError("the result is axisymmetric")


def _require(good: Flags, fault: str, labels: Integers) -> None:
    if not good.all():
        raise InputError(fault.format(labels[np.argmin(good)]))


def _check_expanded(
    result: Result, block: CellBlock, face: str | None, given: Floats, first_sector: Flags
) -> Integers:
    """The bottom nodes of solids that must have been made from faces with the points `given`."""
    layers = expansion.LAYERS.get(block.type)
    if layers is None or layers.face != face:
        raise InputError(f"its element {block.labels[0]} is of another type")
    bottom = block.nodes[:, layers.bottom]
    found = result.points[bottom, :2]
    given = given[..., :2]
    slack = expansion.ROUNDING * np.abs(given) + 1e-9 * np.abs(given).max()
    on_slab = (np.abs(found - given) <= slack).all(axis=(1, 2))
    on_wedge = (np.abs(found - given * (np.cos(expansion.HALF_WEDGE), 1)) <= slack).all(axis=(1, 2))
    good = on_slab | on_wedge | ~first_sector[bottom[:, 0]]
    _require(good, "its element {} lies elsewhere", block.labels)
    return bottom


def _agree(points: Floats, rows: Integers, given: Floats, given_rows: Integers) -> Flags:
    """Whether each of the `given` points rounds to the result's."""
    agree = np.ones(len(rows), bool)
    noise = 1e-12 * np.abs(points).max()
    for axis in range(3):
        exact = given[given_rows, axis]
        agree &= np.abs(points[rows, axis] - exact) <= expansion.ROUNDING * np.abs(exact) + noise
    return agree


def add_element_facts(result: Result, found: Match) -> Result:
    """The result with the deck's element sets and materials. Its cells must be as stored."""
    deck = found.deck
    return replace(
        result,
        element_sets=carried_sets(deck.element_sets, found.elements),
        materials=carried_sets(deck.materials, found.elements) or result.materials,
        orientations=_orientations(result, found),
        thickness=deck.thickness,
        companions=deck.files,
        keywords=deck.keywords,
        laws=deck.laws,
        element_types=deck.element_types,
        starts_unloaded=result.starts_unloaded and not deck.keywords & _PRESTRESS,
    )


def _orientations(result: Result, found: Match) -> dict[Orientation, Integers]:
    """The deck's, but for shells and the copies of a sector, whose axes ccx turns by itself."""
    deck = found.deck
    turned = np.append(kinds.shells_of(deck), True)[found.elements]
    if found.copies:
        turned |= editing.cell_labels(result) > found.copies.element_offset
    orientations = carried_sets(deck.orientations, np.where(turned, -1, found.elements))
    if turned.any():
        directed = list(deck.orientations.values())
        for name, members in deck.materials.items():
            if name not in deck.laws or deck.laws[name].young is None:
                directed.append(members)
        unknown = turned & np.isin(found.elements, np.concatenate([[-1], *directed]))
        if unknown.any():
            orientations[LocalAxes("of a shell or a copied sector")] = np.flatnonzero(unknown)
    return orientations


def add_node_facts(result: Result, found: Match, stored: StoredResult) -> tuple[Result, Flags]:
    """The result with node sets, supports and loads, and which points have exact coordinates."""
    deck = found.deck
    copies = found.copies
    labels = result.node_labels
    own = deck.nodes[""].find(copies.original_nodes(labels) if copies else labels)
    listed = own >= 0
    first_sector = listed & (copies.sector(labels) == 0) if copies else listed
    exact = np.full(len(labels), not stored.rounded)
    points = result.points
    if stored.rounded:
        rows = np.flatnonzero(first_sector)
        exact[rows] = _agree(points, rows, deck.points, own[rows])
        points = np.where(exact[:, None], deck.points[own], points)
    held = _still_held(found, stored)[own] & listed[:, None]
    moved = deck.moved[own] & listed[:, None]
    if copies:
        copied = copies.sector(labels) > 0
        prescribed = (held | moved)[copied]
        prescribed &= _turned_with_sector(prescribed, result, copies)
        held[copied] &= _turned_with_sector(held[copied], result, copies)
        moved[copied] = prescribed & ~held[copied]
    result = replace(
        result,
        points=points,
        node_sets=carried_sets(deck.node_sets, own),
        held=held,
        moved=moved,
        loaded=deck.loaded[own] & listed,
        tied=None if deck.tied is None else deck.tied[own] & listed,
        has_other_bonds=deck.has_other_bonds,
    )
    return result, exact


def _still_held(found: Match, stored: StoredResult) -> Flags:
    """The deck's supports, less any that moved in the last frame: the deck may have been edited."""
    deck = found.deck
    held = found.deck.held.copy()
    local = "TRANSFORM" in deck.keywords and any(
        request.parameters.get("GLOBAL") == "NO" for request in deck.outputs
    )
    if held.any() and not local and (displacement := stored.last_displacement()) is not None:
        size = np.nan_to_num(np.abs(displacement), copy=False)
        own = deck.nodes[""].find(found.deck_labels)
        moved = (size > _AT_REST * size.max()) & (own >= 0)[:, None]
        for axis in range(3 if deck.model == "3d" else 2):
            held[own[moved[:, axis]], axis] = False
    return held


def _turned_with_sector(held: Flags, result: Result, copies: cyclic.Copies) -> Flags:
    """Which holds stay global in a copy: all three together, or one along the axis of the turn."""
    moved = copies.sector(result.node_labels) > 0
    first = Numbering(result.node_labels).find(copies.original_nodes(result.node_labels[moved]))
    shift = np.abs(result.points[moved] - result.points[first]).max(axis=0)
    return held.all(axis=1, keepdims=True) | (shift <= 1e-4 * shift.max())
