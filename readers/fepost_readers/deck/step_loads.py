"""The forces and pressures at the end of each step of a CalculiX deck, if nothing else loads it.

The rules are those that ccx 2.20 shows. Within a step, values at one place add up; their sum
replaces that of earlier steps. OP=NEW removes all earlier ones, but only on the step's first card
of its kind, and *DLOAD and *DSLOAD are of one kind.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepost_readers.deck import rows
from fepost_readers.deck.assembly import assemble
from fepost_readers.deck.cards import Card
from fepost_readers.deck.load_lines import LoadLines, Place
from fepost_readers.deck.surfaces import face_nodes
from fepost_readers.errors import InputError
from fepost_readers.result import Floats, Integers, StatedLoads

# These apply no load and join nothing, whatever their parameters.
_PASSIVE = {
    *("HEADING", "NODE", "ELEMENT", "NSET", "ELSET", "SURFACE", "ORIENTATION", "MATERIAL"),
    *("ELASTIC", "DENSITY", "EXPANSION", "CONDUCTIVITY", "SPECIFICHEAT", "PHYSICALCONSTANTS"),
    *("NODEFILE", "ELFILE", "NODEOUTPUT", "ELEMENTOUTPUT", "NODEPRINT", "ELPRINT", "SECTIONPRINT"),
    *("OUTPUT", "CONTROLS", "ENDSTEP"),
}
# These are understood with the parameters given, each with any value or with the one shown.
_UNDERSTOOD = {
    "SOLIDSECTION": {"ELSET", "MATERIAL", "ORIENTATION"},
    "INITIALCONDITIONS": {"TYPE=TEMPERATURE"},
    "STEP": {"NAME", "INC", "NLGEOM=NO"},
    "STATIC": {"SOLVER", "DIRECT"},
    "BOUNDARY": {"OP", "FIXED"},
    "TEMPERATURE": {"OP", "FILE", "BSTEP"},
    "CLOAD": {"OP"},
    "DLOAD": {"OP"},
    "DSLOAD": {"OP"},
}
_OTHER_STEPS = {"FREQUENCY", "BUCKLE"}  # they leave the steps before them as they are
_SAME_TIME = 1e-5  # a .frd may print six digits
_MOST_CORNERS = 4


@dataclass
class _Change:
    """What one step says about one kind of load."""

    renews: bool | None = None  # None until its first card
    values: dict[Place, float] = field(default_factory=dict)

    def add(self, card: Card, entries: Iterable[tuple[Place, float]]) -> None:
        if self.renews is None:
            self.renews = card.get("OP") == "NEW"
        for place, value in entries:
            self.values[place] = self.values.get(place, 0.0) + value


@dataclass
class _Step:
    period: float = math.nan
    forces: _Change = field(default_factory=_Change)
    pressures: _Change = field(default_factory=_Change)


class StepLoads:
    """The steps of a deck, up to the first that is not understood."""

    def __init__(self, path: Path) -> None:
        deck, cards, surfaces = assemble(path, "calculix")
        self._deck = deck
        # ccx takes a force on an axisymmetric node for that on the whole ring.
        self._width = {"3d": 1.0, "axisymmetric": 2 * math.pi}.get(deck.model or "", deck.thickness)
        is_solid = not any(block.type.structural for block in deck.blocks)
        is_known = deck.keywords <= {*_PASSIVE, *_UNDERSTOOD, *_OTHER_STEPS}
        model, *steps = _by_step(cards)
        self._steps: list[_Step] = []
        # Wherever a section stands, it counts from the start.
        model += [card for card in cards if card.keyword in ("SOLIDSECTION", "INITIALCONDITIONS")]
        if is_solid and is_known and all(map(_is_understood, model)):
            lines = LoadLines(cards, surfaces)
            for own in steps:
                if (step := _read_step(own, lines)) is None:
                    break
                self._steps.append(step)

    def at(self, step: int, time: float) -> StatedLoads | None:
        """None unless the step, from 1, is understood and ends at that total time."""
        if not (self._width and 1 <= step <= len(self._steps)):
            return None
        steps = self._steps[:step]
        if not math.isclose(time, sum(each.period for each in steps), rel_tol=_SAME_TIME):
            return None
        nodes, forces = self._forces(*_accumulated([each.forces for each in steps]))
        places, values = _accumulated([each.pressures for each in steps])
        faces, pressures = self._pressures(places, values)
        is_out_of_plane = self._deck.model != "3d" and forces[:, 2].any()
        if is_out_of_plane or len(faces) < len(places) or not self._is_meshed(nodes):
            return None
        labels = self._deck.node_labels
        return StatedLoads(labels[nodes], forces / self._width, labels[faces], pressures)

    def _forces(self, places: Integers, values: Floats) -> tuple[Integers, Floats]:
        nodes, row = np.unique(places[:, 0], return_inverse=True)
        forces = np.zeros((len(nodes), 3))
        forces[row, places[:, 1] - 1] = values
        return nodes, forces

    def _pressures(self, places: Integers, values: Floats) -> tuple[Integers, Floats]:
        """A face that its element does not have is left out."""
        faces = [np.zeros((0, _MOST_CORNERS), int)]
        pressures = [np.zeros(0)]
        for number in np.unique(places[:, 1]).tolist():
            own = places[:, 1] == number
            for table in face_nodes(self._deck.blocks, places[own, 0], number, corners=True):
                padding = [0] * (_MOST_CORNERS - table.shape[1])
                faces.append(table[:, [*range(table.shape[1]), *padding]])
            pressures.append(values[own])
        return np.concatenate(faces), np.concatenate(pressures)

    def _is_meshed(self, nodes: Integers) -> bool:
        used = np.zeros(len(self._deck.points), bool)
        for block in self._deck.blocks:
            used[block.nodes] = True
        return bool(used[nodes].all())


def _by_step(cards: Sequence[Card]) -> list[list[Card]]:
    """The cards before the first step, then those of each step."""
    groups: list[list[Card]] = [[]]
    for card in cards:
        if card.keyword == "STEP":
            groups.append([])
        groups[-1].append(card)
    return groups


def _is_understood(card: Card) -> bool:
    if (known := _UNDERSTOOD.get(card.keyword)) is None:
        return card.keyword in _PASSIVE
    return all(name in known or f"{name}={card.get(name)}" in known for name in card.parameters)


def _read_step(cards: Sequence[Card], lines: LoadLines) -> _Step | None:
    if not all(map(_is_understood, cards)):
        return None
    step = _Step()
    try:
        for card in cards:
            if card.keyword == "STATIC":
                times = rows.table(card, 2, rows.CALCULIX_WIDTH)
                step.period = float(times[:1, 1].sum()) or 1.0
            elif card.keyword == "CLOAD":
                step.forces.add(card, lines.forces(card))
            elif card.keyword in ("DLOAD", "DSLOAD"):
                step.pressures.add(card, lines.pressures(card))
    except InputError:
        return None
    return step


def _accumulated(changes: Sequence[_Change]) -> tuple[Integers, Floats]:
    """The places (n, 2), sorted, that are loaded after these steps, and their values."""
    values: dict[Place, float] = {}
    for change in changes:
        if change.renews:
            values.clear()
        values |= change.values
    places = sorted(place for place, value in values.items() if value)
    return np.array(places, int).reshape(-1, 2), np.array([values[p] for p in places], float)
