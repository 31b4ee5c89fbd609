"""Where a deck holds its model and where it loads it."""

import numpy as np

from fepost_readers.deck import rows
from fepost_readers.deck.axes import LocalAxes
from fepost_readers.deck.cards import Card
from fepost_readers.deck.couplings import Grip
from fepost_readers.deck.sets import Sets
from fepost_readers.result import Flags, Floats, Integers

# The displacements, from 0, that each named condition holds.
_NAMED = {
    "XSYMM": (0,),
    "YSYMM": (1,),
    "ZSYMM": (2,),
    "XASYMM": (1, 2),
    "YASYMM": (0, 2),
    "ZASYMM": (0, 1),
    "PINNED": (0, 1, 2),
    "ENCASTRE": (0, 1, 2, 3, 4, 5),
}


class Supports:
    """Follows *BOUNDARY and *CLOAD cards through the steps."""

    def __init__(self, points: Floats, nodes: Sets) -> None:
        self.loaded = np.zeros(len(points), bool)
        self._points = points
        self._nodes = nodes
        self._held = np.zeros((len(points), 6), bool)  # along and about each node's own axes
        self._moved = np.zeros((len(points), 6), bool)
        self._once_held = self._held  # before the last OP=NEW
        self._transforms: list[tuple[Integers, LocalAxes]] = []
        self._renewed_in = -1

    def transform(self, nodes: Integers, axes: LocalAxes) -> None:
        """Give `nodes` axes of their own."""
        self._transforms.append((nodes, axes))

    def boundary(self, card: Card, instance: str, step: int) -> None:
        """Apply a *BOUNDARY card."""
        if card.get("MASSFLOW") is not None:
            return
        if card.get("OP") == "NEW" and self._renewed_in != step:
            self._once_held = self._held
            self._held = np.zeros_like(self._held)
            self._moved[:] = False
            self._renewed_in = step
        driven = card.get("SUBMODEL") is not None or card.get("USER") is not None
        groups: dict[tuple[tuple[int, ...], bool], list[str]] = {}
        for line in card.lines():
            target, first, last, value = [*line, "", "", ""][:4]
            moved = driven or rows.number(value) != 0
            groups.setdefault((_directions(card, first, last), moved), []).append(target)
        for (directions, moved), targets in groups.items():
            if not directions:
                continue
            nodes = self._nodes.named(card, instance, targets)
            named = nodes[:, None], list(directions)
            if card.get("FIXED") is not None and step > 1:  # frozen wherever they had got to
                at_rest = self._once_held if self._renewed_in == step else self._held
                self._moved[named] = ~(at_rest[named] | self._held[named])
                continue
            self._held[named] = not moved
            self._moved[named] = moved
            self.loaded[nodes] |= moved

    def load(self, card: Card, instance: str) -> None:
        """Apply a *CLOAD card."""
        unstated = card.get("SUBMODEL") is not None or card.get("USER") is not None
        targets = (
            line[0] for line in card.lines() if unstated or rows.number([*line, "", ""][2]) != 0
        )
        self.loaded[self._nodes.named(card, instance, targets)] = True

    def grip(self, grip: Grip) -> None:
        """After the last step. Its nodes are moved if its pilot is."""
        self.loaded[grip.nodes] = True
        given = self._held | self._moved
        if self._moved[grip.pilots].any() or self._moved[grip.turners].any():
            is_guided = given[grip.pilots, 3:].any() or given[grip.turners].any()
            axes = self._global(given)[grip.pilots].any(axis=0)
            self._moved[grip.nodes, :3] |= axes | is_guided

    def equation(self, nodes: Integers, axes: list[int]) -> None:
        """After the last step. The `nodes` are moved along the `axes` if one of them is."""
        if self._moved[nodes[:, None], axes].any():
            self._moved[nodes[:, None], axes] = True

    def held(self) -> Flags:
        """(points, 3): the global axes that lie within the directions in which a node is held."""
        return self._global(self._held)

    def moved(self) -> Flags:
        """(points, 3): the global axes along which a displacement other than zero is prescribed."""
        return self._global(self._held | self._moved) & ~self.held()

    def _global(self, directions: Flags) -> Flags:
        directions = directions[:, :3]
        found = directions.copy()
        for nodes, axes in self._transforms:
            own = directions[nodes]
            share = np.einsum("nk,nki->ni", own, axes.at(self._points[nodes]) ** 2)
            found[nodes] = (share > 1 - 1e-8) | own.all(axis=1, keepdims=True)
        return found


def _directions(card: Card, first: str, last: str) -> tuple[int, ...]:
    if first[:1].isalpha():
        return _NAMED.get(first, ())  # the others hold no displacement
    low = rows.number(first)
    high = rows.number(last)
    if low is None or high is None:
        raise card.error(f"has {first[:20]}, {last[:20]} in place of degrees of freedom")
    return tuple(axis for axis in range(6) if low <= axis + 1 <= (high or low))
