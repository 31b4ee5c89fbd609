"""The nodes of a deck's named surfaces, and of the faces of its elements."""

from collections.abc import Mapping, Sequence

import numpy as np

from fepost_readers.deck.cards import Card
from fepost_readers.deck.model import ElementBlock
from fepost_readers.deck.sets import Sets, qualified
from fepost_readers.elements import CONTINUUM_ELEMENTS
from fepost_readers.numbering import spans
from fepost_readers.result import Integers

# The solvers' faces S1, S2 and so on, as places in `ElementType.sides`, where the two differ.
_SIDES = {"hexahedron": (4, 5, 2, 1, 3, 0), "tetra": (3, 2, 0, 1)}


class Surfaces:
    """`scopes` holds the cards of each instance."""

    def __init__(
        self,
        scopes: Mapping[str, Sequence[Card]],
        blocks: Sequence[ElementBlock],
        node_sets: Sets,
        element_sets: Sets,
    ) -> None:
        self.blocks = blocks
        self.node_sets = node_sets
        self.element_sets = element_sets
        self._cards: dict[str, list[tuple[str, Card]]] = {}
        for scope, cards in scopes.items():
            for card in cards:
                if card.keyword == "SURFACE":
                    name = qualified(scope, card.get("NAME") or "")
                    self._cards.setdefault(name, []).append((scope, card))

    def cards(self, scope: str, name: str) -> list[tuple[str, Card]]:
        """The cards that define a surface, each with its instance."""
        return self._cards.get(qualified(scope, name), self._cards.get(name, []))

    def nodes(self, scope: str, name: str) -> list[Integers]:
        """The nodes of each part of a surface. A part that is not understood has none."""
        found = []
        for owner, card in self.cards(scope, name):
            is_nodal = (card.get("TYPE") or "").startswith("NODE")
            by_face: dict[str, list[str]] = {}
            for target, face, *_ in ([*line, ""] for line in card.lines()):
                by_face.setdefault("" if is_nodal else face, []).append(target)
            for face, targets in by_face.items():
                sets = self.node_sets if is_nodal else self.element_sets
                members = sets.named(card, owner, targets)
                if not is_nodal:
                    tables = face_nodes(self.blocks, members, face_number(face, "S"))
                    members = np.concatenate([members[:0], *(t.ravel() for t in tables)])
                found.append(members)
        return found


def face_nodes(
    blocks: Sequence[ElementBlock], elements: Integers, number: int, *, corners: bool = False
) -> list[Integers]:
    """For each block with a face `number`, the nodes (elements, nodes) of that face."""
    found = []
    for block, span in spans(blocks):
        cell = CONTINUUM_ELEMENTS.get(block.type.cell or "")
        if cell and block.nodes.size and 1 <= number <= len(cell.sides):
            side = cell.sides[_SIDES.get(cell.family, range(6))[number - 1]]
            own = elements[(elements >= span.start) & (elements < span.stop)] - span.start
            found.append(block.nodes[own][:, side if corners else cell.side_nodes(side)])
    return found


def face_number(label: str, letter: str) -> int:
    """Of a label such as S3 or P3, from 1; 0 for any other label."""
    return int(label[1]) if len(label) == 2 and label[0] == letter and label[1] in "123456" else 0
