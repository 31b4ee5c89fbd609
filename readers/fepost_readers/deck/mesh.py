"""The nodes and elements of one instance, or of a deck without parts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepost_readers.deck import rows
from fepost_readers.deck.axes import Placement, nodal_system
from fepost_readers.deck.cards import Card
from fepost_readers.deck.element_types import SolverType, solver_type
from fepost_readers.errors import InputError
from fepost_readers.result import Floats, Integers

_LABEL = re.compile("[0-9]{1,9}")


@dataclass(frozen=True, eq=False)
class Elements:
    """One *ELEMENT card; `nodes` holds labels in the solver's order."""

    card: Card
    type: SolverType
    labels: Integers
    nodes: Integers


def read_nodes(
    cards: Sequence[Card], calculix: bool
) -> tuple[Integers, Floats, dict[int, Integers]]:
    """Labels and coordinates, and the labels under each *NODE card by the card's `id`."""
    by_card: dict[int, Integers] = {}
    points = [np.zeros((0, 3))]
    system = Placement()
    for card in cards:
        if card.keyword == "SYSTEM" and not calculix:
            system = nodal_system(card)
        elif card.keyword == "NODE":
            values = rows.table(card, 4, rows.CALCULIX_WIDTH if calculix else None)
            labels = values[:, 0]
            if ((labels < 1) | (labels > rows.MAX_LABEL) | (labels != np.rint(labels))).any():
                raise card.error(f"has a label that is not a whole number in 1 to {rows.MAX_LABEL}")
            by_card[id(card)] = labels.astype(np.int32)
            given = values[:, 1:] if calculix else _cartesian(card, values[:, 1:])
            points.append(system.move(given))
    every = np.concatenate([np.zeros(0, np.int32), *by_card.values()])
    return every, np.concatenate(points), by_card


def read_elements(card: Card) -> Elements:
    """The elements under a card. One may run over several lines, with or without a comma."""
    kind = solver_type(card.need("TYPE"))
    try:
        return _numbered(card, kind)
    except InputError:
        # Connectors, springs and masses of an assembly join INSTANCE.NODE, or a node and ground.
        labels = [line[0] for line in card.lines()]
        if kind.cell not in ("vertex", "line", None) or not all(map(_LABEL.fullmatch, labels)):
            raise
        return Elements(
            card, kind, np.array(labels, np.int32), np.zeros((len(labels), 0), np.int32)
        )


def _numbered(card: Card, kind: SolverType) -> Elements:
    data = rows.labels(card)
    starts = data.starts
    if kind.node_count is None:
        labels = data.values[starts[~np.roll(data.continued, 1) | (starts == 0)]]
        if kind.name == "D":  # CalculiX's network element: one line each
            labels = data.values[starts]
        return Elements(card, kind, labels, np.zeros((labels.size, 0), np.int32))
    size = kind.node_count + 1
    if np.count_nonzero(starts % size == 0) * size == data.values.size:
        table = data.values.reshape(-1, size)
    else:
        table = data.values[_record_starts(card, data, size)[:, None] + np.arange(size)]
    return Elements(card, kind, table[:, 0].copy(), table[:, 1:])


def _record_starts(card: Card, data: rows.Rows, size: int) -> Integers:
    """Where elements begin when lines hold more than the nodes, such as a beam's third node."""
    starts = data.starts
    if data.counts.min() >= size:
        return starts
    # Short lines must then be continued in so many words, or a lost node would go unnoticed.
    starts = starts[~np.roll(data.continued, 1) | (starts == 0)]
    short = np.diff(starts, append=data.values.size) < size
    if short.any():
        label = data.values[starts[short.argmax()]]
        raise card.error(f"gives element {label} fewer than {size - 1} nodes")
    return starts


def _cartesian(card: Card, given: Floats) -> Floats:
    system = card.get("SYSTEM") or "R"
    if system.startswith("R"):
        return given
    if not system.startswith("C"):
        raise card.error(f"has SYSTEM={system}, which fepost does not read", "give x, y and z")
    radius = given[:, 0]
    angle = np.radians(given[:, 1])
    return np.column_stack((radius * np.cos(angle), radius * np.sin(angle), given[:, 2]))
