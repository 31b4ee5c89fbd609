"""From cards to a model: instances are put in place, then sets, sections and steps are read."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from fepost_readers.deck import rows
from fepost_readers.deck.axes import LocalAxes, Placement, instance_placement, local_axes
from fepost_readers.deck.bonds import has_other_bonds, tied_nodes
from fepost_readers.deck.cards import Card, as_name, read_cards
from fepost_readers.deck.couplings import equations, grips
from fepost_readers.deck.laws import material_laws
from fepost_readers.deck.mesh import Elements, read_elements, read_nodes
from fepost_readers.deck.model import Deck, ElementBlock, OutputRequest, Section, merged, nodes_of
from fepost_readers.deck.sets import Sets, qualified
from fepost_readers.deck.supports import Supports
from fepost_readers.deck.surfaces import Surfaces
from fepost_readers.errors import InputError
from fepost_readers.numbering import Numbering
from fepost_readers.result import Floats, Integers

_SHAPE_THE_MESH = {
    *("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "IMPERFECTION"),
    *("SYMMETRICMODELGENERATION", "PARAMETERSHAPEVARIATION"),
}
_OUTPUT = {"ELFILE", "ELPRINT", "ELEMENTOUTPUT", "NODEFILE", "NODEPRINT", "NODEOUTPUT"}


@dataclass
class _Scope:
    """The cards of an instance, or those outside any."""

    cards: list[Card] = field(default_factory=list)
    placement: Placement = field(default_factory=Placement)


def read_deck(path: str | PathLike[str], dialect: Literal["abaqus", "calculix"] = "abaqus") -> Deck:
    """Read a deck. CalculiX's dialect has no *SYSTEM and reads 20 characters of a coordinate."""
    return assemble(Path(path), dialect)[0]


def assemble(path: Path, dialect: str) -> tuple[Deck, list[Card], Surfaces]:
    """A deck, with the cards that it was made of and the surfaces that they name."""
    cards, files = read_cards(path)
    scopes = _scopes(cards)
    model = _Model()
    for name, scope in scopes.items():
        model.add_mesh(name, scope, dialect == "calculix")
    if not any(block.labels.size for block in model.blocks):
        raise InputError(f"{path.name} defines no elements; name the deck that holds the mesh")
    points = np.concatenate(model.points) if len(model.points) > 1 else model.points[0]
    for name, scope in scopes.items():
        model.add_sets(name, scope)
    supports = _supports(scopes, points, model.node_sets)
    by_scope = {name: scope.cards for name, scope in scopes.items()}
    surfaces = Surfaces(by_scope, model.blocks, model.node_sets, model.element_sets)
    for nodes, axes in equations(by_scope, surfaces) if supports.moved().any() else ():
        supports.equation(nodes, axes)
    for grip in grips(by_scope, surfaces):
        supports.grip(grip)
    deck = Deck(
        path=path,
        files=files,
        points=points,
        node_labels=np.concatenate([nodes.labels for nodes in model.nodes.values()]),
        blocks=tuple(model.blocks),
        nodes=model.nodes,
        elements=model.elements,
        node_sets=model.node_sets.all(),
        element_sets=model.element_sets.all(),
        instances={
            name: numbering.start + np.arange(numbering.labels.size)
            for name, numbering in model.elements.items()
            if name
        },
        sections=_sections(scopes, model.element_sets),
        held=supports.held(),
        moved=supports.moved(),
        loaded=supports.loaded,
        outputs=_outputs(cards),
        keywords=frozenset(card.keyword for card in cards),
        laws=material_laws(cards, rows.CALCULIX_WIDTH if dialect == "calculix" else None),
        large_rotations=any(_is_nonlinear(card) for card in cards),
        tied=tied_nodes(by_scope, surfaces, len(points)),
        has_other_bonds=has_other_bonds(cards, model.blocks),
    )
    return deck, cards, surfaces


def _scopes(cards: list[Card]) -> dict[str, _Scope]:
    """The instances in order, then the rest of the deck under the name ""."""
    parts: dict[str, list[Card]] = {}
    scopes: dict[str, _Scope] = {}
    outside = _Scope()
    current = outside.cards
    opened: Card | None = None
    for card in cards:
        imported = card.keyword == "INSTANCE" and card.get("PART") is None and card.get("INSTANCE")
        if card.keyword in _SHAPE_THE_MESH or imported:
            raise card.error(
                "shapes the mesh in a way that fepost does not follow",
                "list every node and element (import the deck into Abaqus/CAE and write it again), "
                "or request a .fil file",
            )
        if card.keyword in ("PART", "INSTANCE") and opened:
            break
        if card.keyword == "PART":
            current = parts[card.need("NAME")] = []
            opened = card
        elif card.keyword == "INSTANCE":
            name = card.need("NAME")
            part = card.need("PART")
            if part not in parts:
                raise card.error(f"names the part {part}, which the deck does not define")
            if name in scopes:
                raise card.error(f"repeats the name {name}")
            scopes[name] = _Scope(list(parts[part]), instance_placement(card))
            current = scopes[name].cards
            opened = card
        elif card.keyword in ("ENDPART", "ENDINSTANCE"):
            current = outside.cards
            opened = None
        else:
            current.append(card)
    if opened:
        raise opened.error(f"has no *END {opened.keyword}", "use the complete deck")
    return {**scopes, "": outside}


class _Model:
    """The mesh and its sets, growing by one scope at a time."""

    def __init__(self) -> None:
        self.points: list[Floats] = []
        self.blocks: list[ElementBlock] = []
        self.nodes: dict[str, Numbering] = {}
        self.elements: dict[str, Numbering] = {}
        self.node_sets = Sets(self.nodes)
        self.element_sets = Sets(self.elements)
        self._labels: dict[int, Integers] = {}  # under each *NODE and *ELEMENT card, by its id

    def add_mesh(self, name: str, scope: _Scope, calculix: bool) -> None:
        labels, points, by_card = read_nodes(scope.cards, calculix)
        self._labels |= by_card
        start = sum(map(len, self.points))
        nodes = Numbering(labels, start)
        if (current := nodes.current()).size < labels.size:
            nodes = Numbering(labels[current], start)
            points = points[current]
        self.nodes[name] = nodes
        self.points.append(scope.placement.move(points))

        cards = [read_elements(card) for card in scope.cards if card.keyword == "ELEMENT"]
        self._labels |= {id(elements.card): elements.labels for elements in cards}
        labels = np.concatenate([np.zeros(0, np.int32), *(elements.labels for elements in cards)])
        numbering = Numbering(labels, sum(block.labels.size for block in self.blocks))
        if (current := numbering.current()).size < labels.size:
            label = np.delete(labels, current)[0]
            card = next(elements.card for elements in cards[::-1] if label in elements.labels)
            raise card.error(f"defines element {label} a second time")
        self.elements[name] = numbering
        self.blocks += merged(_connect(each, nodes) for each in cards if each.labels.size)

    def add_sets(self, name: str, scope: _Scope) -> None:
        for card in scope.cards:
            if card.keyword in ("NODE", "NSET"):
                sets = self.node_sets
                parameter = "NSET"
            elif card.keyword in ("ELEMENT", "ELSET"):
                sets = self.element_sets
                parameter = "ELSET"
            else:
                continue
            if card.keyword != parameter:
                if not card.get(parameter):
                    continue
                members = sets.numberings[name].find(self._labels[id(card)])
            elif parameter == "NSET" and (source := card.get("ELSET")):
                owner = card.get("INSTANCE") or name
                members = nodes_of(self.blocks, self.element_sets.named(card, owner, [source]))
            else:
                members = sets.listed(card, name)
            sets.add(qualified(name, card.need(parameter)), members)


def _connect(elements: Elements, nodes: Numbering) -> ElementBlock:
    table = nodes.find(elements.nodes)
    if table.size and table.min() >= 0:
        return ElementBlock(elements.type, elements.labels, table[:, elements.type.vtk_order])
    if elements.type.structural:
        return ElementBlock(elements.type, elements.labels, table[:, :0])
    row, column = np.argwhere(table < 0)[0]
    raise elements.card.error(
        f"gives element {elements.labels[row]} the node {elements.nodes[row, column]}, "
        "which the deck does not define"
    )


def _sections(scopes: dict[str, _Scope], sets: Sets) -> tuple[Section, ...]:
    orientations = {
        qualified(name, card.need("NAME")): local_axes(card).placed(scope.placement)
        for name, scope in scopes.items()
        for card in scope.cards
        if card.keyword == "ORIENTATION"
    }
    sections = []
    for name, scope in scopes.items():
        for card in scope.cards:
            elset = card.get("ELSET")
            if not (elset and card.keyword.endswith("SECTION")):
                continue
            axes = None
            if own := card.get("ORIENTATION"):
                axes = orientations.get(qualified(name, own), orientations.get(own, LocalAxes(own)))
            thickness = None
            if card.get("COMPOSITE") is not None:
                axes = LocalAxes("of a composite layup")
            elif card.keyword in ("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION"):
                given = rows.number(next(card.lines(), [""])[0])
                thickness = np.nan if given is None else given or None
            elements = sets.named(card, name, [elset])
            sections.append(Section(card.keyword, elements, card.get("MATERIAL"), thickness, axes))
    return tuple(sections)


def _supports(scopes: dict[str, _Scope], points: Floats, nodes: Sets) -> Supports:
    supports = Supports(points, nodes)
    step = 0
    for name, scope in scopes.items():
        for card in scope.cards:
            if card.keyword == "STEP":
                step += 1
            elif card.keyword == "TRANSFORM":
                members = nodes.named(card, name, [card.need("NSET")])
                supports.transform(members, local_axes(card).placed(scope.placement))
            elif card.keyword == "BOUNDARY":
                supports.boundary(card, name, step)
            elif card.keyword == "CLOAD":
                supports.load(card, name)
    return supports


def _outputs(cards: list[Card]) -> tuple[OutputRequest, ...]:
    requests = []
    step = 0
    for card in cards:
        step += card.keyword == "STEP"
        if card.keyword in _OUTPUT:
            parameters = {key: as_name(value) for key, value in card.parameters.items()}
            variables = tuple(item for line in card.lines() for item in line if item)
            requests.append(OutputRequest(card.keyword, step, parameters, variables))
    return tuple(requests)


def _is_nonlinear(card: Card) -> bool:
    if card.keyword == "STEP":
        return card.get("NLGEOM") not in (None, "NO")
    return card.keyword == "DYNAMIC" and card.get("EXPLICIT") is not None
