"""What the material cards of a deck say about stiffness and yielding."""

from dataclasses import replace

from fepost_readers.deck import rows
from fepost_readers.deck.cards import Card
from fepost_readers.deck.stiffness import stiffness
from fepost_readers.result import MaterialLaw

_NOT_LINEAR = {
    "HYPERELASTIC": "hyperelastic",
    "HYPERFOAM": "hyperelastic",
    "DEFORMATIONPLASTICITY": "elastic-plastic",
    "CREEP": "creeping",
}


def material_laws(cards: list[Card], width: int | None) -> dict[str, MaterialLaw]:
    """By the material's name. `young` and `yield_strength` are the first of their tables."""
    laws: dict[str, MaterialLaw] = {}
    creeps = any(card.keyword == "VISCO" for card in cards)
    name = None
    for card in cards:
        if card.keyword == "MATERIAL":
            name = card.get("NAME") or ""
            laws[name] = MaterialLaw()
        elif name is None:
            continue
        elif card.keyword == "ELASTIC":
            young = _first_number(card) if (card.get("TYPE") or "ISO").startswith("ISO") else None
            laws[name] = replace(laws[name], young=young, stiffness=stiffness(card, width))
        elif card.keyword == "PLASTIC":
            laws[name] = replace(laws[name], yield_strength=_first_number(card))
        elif card.keyword in _NOT_LINEAR and (creeps or card.keyword != "CREEP"):
            laws[name] = replace(laws[name], nonlinearity=_NOT_LINEAR[card.keyword])
    return laws


def _first_number(card: Card) -> float | None:
    return rows.number(next(card.lines(), [""])[0])
