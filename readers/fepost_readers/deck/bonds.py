"""What in a deck can pass tension between faces that share no node."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fepost_readers.deck.cards import Card
from fepost_readers.deck.model import ElementBlock
from fepost_readers.deck.surfaces import Surfaces
from fepost_readers.errors import InputError
from fepost_readers.result import Flags

_BONDING = {
    *("EQUATION", "MPC", "RIGIDBODY", "COUPLING", "KINEMATICCOUPLING", "DISTRIBUTINGCOUPLING"),
    *("PRE-TENSIONSECTION", "EMBEDDEDELEMENT", "FASTENER", "COHESIVEBEHAVIOR", "BOND", "DEBOND"),
    *("MATRIXASSEMBLE", "MATRIXINPUT"),
}
_CONTACT = {"SURFACEINTERACTION", "SURFACEBEHAVIOR", "CHANGESURFACEBEHAVIOR"}


def tied_nodes(
    scopes: Mapping[str, Sequence[Card]], surfaces: Surfaces, count: int
) -> Flags | None:
    """Which nodes lie on a surface of a *TIE or of tied contact; None if one cannot be followed."""
    tied = np.zeros(count, bool)
    for scope, card in _ties(scopes):
        for name in (name for line in card.lines() for name in line[:2]):
            try:
                parts = surfaces.nodes(scope, name)
            except InputError:
                return None
            if not parts or not all(part.size for part in parts):
                return None
            tied[np.concatenate(parts)] = True
    return tied


def has_other_bonds(cards: Sequence[Card], blocks: Sequence[ElementBlock]) -> bool:
    """Whether anything else may be a bond. Contact that can open is none."""
    return any(block.type.structural for block in blocks) or any(map(_may_bond, cards))


def _ties(scopes: Mapping[str, Sequence[Card]]) -> Iterator[tuple[str, Card]]:
    cards = [(scope, card) for scope, own in scopes.items() for card in own]
    gluing = set()
    interaction = ""
    for _, card in cards:
        if card.keyword == "SURFACEINTERACTION":
            interaction = card.get("NAME") or ""
        elif card.keyword == "SURFACEBEHAVIOR" and card.get("PRESSURE-OVERCLOSURE") == "TIED":
            gluing.add(interaction)
    for scope, card in cards:
        if card.keyword == "TIE" or (
            card.keyword == "CONTACTPAIR"
            and (card.get("TIED") is not None or card.get("INTERACTION") in gluing)
        ):
            yield scope, card


def _may_bond(card: Card) -> bool:
    if card.keyword in _CONTACT:
        return card.get("NOSEPARATION") is not None or card.get("USER") is not None
    return card.keyword in _BONDING
