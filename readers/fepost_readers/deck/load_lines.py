"""The nodes and faces that the lines of CalculiX's load cards name, with their values."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fepost_readers.deck import rows
from fepost_readers.deck.cards import Card
from fepost_readers.deck.mesh import read_elements
from fepost_readers.deck.sets import Sets
from fepost_readers.deck.surfaces import Surfaces, face_number
from fepost_readers.result import Integers

# A node with an axis, or an element with a face. The first is an index, the second counts from 1.
Place = tuple[int, int]


class LoadLines:
    """Raises `InputError` for a line that is anything but a nodal force or a pressure."""

    def __init__(self, cards: Sequence[Card], surfaces: Surfaces) -> None:
        self._surfaces = surfaces
        self._nodes = _Targets(cards, surfaces.node_sets, "NODE", "NSET")
        self._elements = _Targets(cards, surfaces.element_sets, "ELEMENT", "ELSET")

    def forces(self, card: Card) -> Iterator[tuple[Place, float]]:
        for target, axis, value in _entries(card):
            if axis not in ("1", "2", "3"):
                raise card.error("is not a force")
            for node in self._nodes.members(card, target):
                yield (node, int(axis)), value

    def pressures(self, card: Card) -> Iterator[tuple[Place, float]]:
        for target, label, value in _entries(card):
            faces = (
                self._surface(card, target)
                if label == "P"
                else self._faces(card, target, label, "P")
            )
            for face in faces:
                yield face, value

    def _surface(self, card: Card, name: str) -> Iterator[Place]:
        definitions = self._surfaces.cards("", name)
        if not definitions or self._surfaces.element_sets.get(name) is not None:
            raise card.error("does not name a surface alone")
        for _, surface in definitions:
            for line in surface.lines():
                if len(line) != 2 or surface.get("TYPE") not in (None, "ELEMENT"):
                    raise surface.error("does not list faces")
                yield from self._faces(surface, line[0], line[1], "S")

    def _faces(self, card: Card, target: str, label: str, letter: str) -> list[Place]:
        if not (number := face_number(label, letter)):
            raise card.error("does not name a face")
        return [(element, number) for element in self._elements.members(card, target)]


class _Targets:
    """Nodes or elements. ccx loads a member as often as its set lists it, so none may repeat."""

    def __init__(self, cards: Sequence[Card], sets: Sets, item: str, parameter: str) -> None:
        self._sets = sets
        self._numbering = sets.numberings[""]
        self._cards: dict[str, list[Card]] = {}
        self._checked: dict[str, Integers] = {}
        for card in cards:
            if card.keyword in (item, parameter) and (name := card.get(parameter)):
                self._cards.setdefault(name, []).append(card)

    def members(self, card: Card, target: str) -> list[int]:
        if target.isdecimal() and len(target) <= len(str(rows.MAX_LABEL)):
            if (index := int(self._numbering.find(int(target)))) < 0:
                raise card.error(f"names {target}, which the deck does not define")
            return [index]
        return list(self._set(card, target, ()).tolist())

    def _set(self, card: Card, name: str, parents: tuple[str, ...]) -> Integers:
        if name not in self._checked:
            members = self._sets.get(name)
            if members is None or name in parents:
                raise card.error(f"names the set {name[:80]}, which is not defined")
            listed = sum(self._count(each, (*parents, name)) for each in self._cards[name])
            if listed != len(members):
                raise card.error(f"names the set {name[:80]}, whose members repeat or are missing")
            self._checked[name] = members
        return self._checked[name]

    def _count(self, card: Card, parents: tuple[str, ...]) -> int:
        """How many members a card lists."""
        if card.keyword == "ELEMENT":
            return len(read_elements(card).labels)
        if card.keyword == "NODE":
            return len(rows.table(card, 1))
        if card.get("GENERATE") is not None:
            first, last, step = rows.table(card, 3).T
            return int(((np.maximum(last, first) - first) // np.maximum(step, 1) + 1).sum())
        items = Counter(item for line in card.lines() for item in line if item)
        return sum(
            times * (1 if item.isdecimal() else len(self._set(card, item, parents)))
            for item, times in items.items()
        )


def _entries(card: Card) -> Iterator[tuple[str, str, float]]:
    for line in card.lines():
        value = rows.number(line[2][: rows.CALCULIX_WIDTH]) if len(line) == 3 else None
        if value is None:
            raise card.error("has a line that is not a place, a kind and a value")
        yield line[0], line[1], value
