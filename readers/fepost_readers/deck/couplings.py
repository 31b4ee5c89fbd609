"""The nodes that follow others: by a rigid body, a coupling or an equation."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fepost_readers.deck.cards import Card
from fepost_readers.deck.model import nodes_of
from fepost_readers.deck.surfaces import Surfaces
from fepost_readers.errors import InputError
from fepost_readers.result import Integers

_NONE = np.zeros(0, np.int32)


class Grip(NamedTuple):
    """The stress at its nodes is that of a clamp."""

    nodes: Integers
    pilots: Integers  # whose motion the nodes follow
    turners: Integers  # whose three displacements are the grip's rotation, as in CalculiX


def grips(scopes: Mapping[str, Sequence[Card]], surfaces: Surfaces) -> Iterator[Grip]:
    """`scopes` holds the cards of each instance. A card that cannot be followed is passed over."""
    for scope, cards in scopes.items():
        for card in cards:
            with suppress(InputError):
                if found := list(_driven_nodes(scope, card, surfaces)):
                    nodes = np.concatenate(found)
                    pilots, turners = (_node(scope, card, surfaces, n) for n in ("REF", "ROT"))
                    yield Grip(nodes, nodes if card.keyword == "MPC" else pilots, turners)


def equations(
    scopes: Mapping[str, Sequence[Card]], surfaces: Surfaces
) -> Iterator[tuple[Integers, list[int]]]:
    """The nodes that each *EQUATION card joins, and the axes along which it does so."""
    for scope, cards in scopes.items():
        for card in (card for card in cards if card.keyword == "EQUATION"):
            terms = [word for line in card.lines() if len(line) > 1 for word in line]
            axes = [axis for axis in range(3) if str(axis + 1) in terms[1::3]]
            with suppress(InputError):
                yield surfaces.node_sets.named(card, scope, terms[::3]), axes


def _driven_nodes(scope: str, card: Card, surfaces: Surfaces) -> Iterator[Integers]:
    nodes = surfaces.node_sets
    if card.keyword == "RIGIDBODY":
        for name in filter(None, map(card.get, ("NSET", "PINNSET", "TIENSET"))):
            yield nodes.named(card, scope, [name])
        if name := card.get("ELSET") or "":
            yield nodes_of(surfaces.blocks, surfaces.element_sets.named(card, scope, [name]))
    elif card.keyword == "COUPLING":
        yield from surfaces.nodes(scope, card.get("SURFACE") or "")
    elif card.keyword in ("DISTRIBUTINGCOUPLING", "KINEMATICCOUPLING"):
        yield nodes.named(card, scope, (line[0] for line in card.lines()))
    elif card.keyword == "MPC":
        words = [word for line in card.lines() for word in line]
        if words[:1] != ["TIE"]:
            yield nodes.named(card, scope, filter(str.isdecimal, words))


def _node(scope: str, card: Card, surfaces: Surfaces, role: str) -> Integers:
    with suppress(InputError):
        if name := card.get(f"{role}NODE"):
            return surfaces.node_sets.named(card, scope, [name])
    return _NONE
