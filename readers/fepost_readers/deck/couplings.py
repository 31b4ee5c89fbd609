"""The nodes that a rigid body or a coupling drives. Their stress is that of a grip."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from fepost_readers.deck.cards import Card
from fepost_readers.deck.model import nodes_of
from fepost_readers.deck.surfaces import Surfaces
from fepost_readers.errors import InputError
from fepost_readers.result import Integers


def driven_nodes(scopes: Mapping[str, Sequence[Card]], surfaces: Surfaces) -> Integers:
    """`scopes` holds the cards of each instance. A card that cannot be followed is passed over."""
    nodes = surfaces.node_sets

    def of_card(scope: str, card: Card) -> Iterator[Integers]:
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

    found: list[Integers] = [np.zeros(0, np.int32)]
    for scope, cards in scopes.items():
        for card in cards:
            with suppress(InputError):
                found += of_card(scope, card)
    return np.concatenate(found)
