"""Which deck belongs to an export."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost_readers.abaqus.fil import read_fil
from fepost_readers.abaqus.matching import MismatchError, coverage, place
from fepost_readers.abaqus.stored import Export, Table
from fepost_readers.deck import Deck, read_deck
from fepost_readers.errors import InputError
from fepost_readers.numbering import spans
from fepost_readers.result import Flags, Floats, Integers
from fepost_readers.text import namesakes

_MOST_DECKS = 30  # that are tried when none has the export's name
_MOST_FAULTS = 3
_MOVED = 1e-3  # of the model's size: ties and contact may adjust nodes before the job starts


def deck_for(export: Export, tables: list[Table], given: Path | None) -> Deck:
    """The mesh for an export that has none; `InputError` says why there is none."""
    path = export.path
    name = export.path.name
    stress = [table for table in tables if table.variable == "S"]
    named = [given] if given else namesakes(path.parent, path.stem, ".inp")
    if not named and export.job:
        named = namesakes(path.parent, export.job, ".inp")
    if not named and export.counts:  # a .fil numbers the model as the .dat of its job does
        named = namesakes(path.parent, path.stem, ".fil")
    if not named:
        return _searched_deck(export, stress)
    try:
        return _named_deck(export, stress, named[0])
    except MismatchError as error:
        cause = f"{name} does not match {named[0].name}: {error}"
        raise InputError(f"{cause}; {_remedy(path)}") from None


def _remedy(path: Path) -> str:
    return f"put the .inp of the job beside it, as {path.stem}.inp"


def _named_deck(export: Export, stress: list[Table], path: Path) -> Deck:
    deck = read_fil(path).mesh if path.suffix.lower() == ".fil" else None
    deck = deck or read_deck(path)
    if coverage(deck, place(export, deck, stress))[1] and not export.counts:
        raise MismatchError(
            "its labels stop short of the deck's, as if the part was meshed again or the "
            "report was cut"
        )
    return deck


def _searched_deck(export: Export, stress: list[Table]) -> Deck:
    """The one deck in the export's folder whose instances its stress covers in full."""
    candidates = namesakes(export.path.parent, None, ".inp")
    matches = []
    faults = []
    for candidate in candidates if len(candidates) <= _MOST_DECKS else ():
        try:
            deck = read_deck(candidate)
            placed = place(export, deck, stress)
        except InputError as error:
            faults.append(f"{candidate.name}: {str(error).partition('; ')[0]}")
            continue
        solid = any(not block.type.structural for block in deck.blocks)
        if export.counts or (solid and coverage(deck, placed)[0]):
            matches.append(deck)
        else:
            fault = "it has elements without stress" if solid else "it has no solid elements"
            faults.append(f"{candidate.name}: {fault}")
    included = {file for deck in matches for file in deck.files[1:]}
    matches = [deck for deck in matches if deck.path not in included]
    if len(matches) == 1:
        return matches[0]
    found = "no deck is beside it"
    if matches:
        found = f"several decks match it ({', '.join(deck.path.name for deck in matches)})"
    elif faults:
        listed = ", ".join(faults[:_MOST_FAULTS]) + ", ..." * (len(faults) > _MOST_FAULTS)
        found = f"no deck beside it is shown to match ({listed})"
    elif candidates:
        found = f"its folder has more than {_MOST_DECKS} decks to try"
    raise InputError(f"{export.path.name} holds no mesh, and {found}; {_remedy(export.path)}")


def with_deck(mesh: Deck, deck: Deck) -> Deck:
    """The mesh of a .fil with the sets, sections and supports of the deck that it came from."""
    nodes, elements = _correspondence(mesh, deck)

    def moved(indices: Integers, to: Integers) -> Integers:
        found = to[indices]
        return np.sort(found[found >= 0])

    def on_mesh(flags: Flags) -> Flags:
        found = np.zeros((len(mesh.points), *flags.shape[1:]), bool)
        found[nodes[nodes >= 0]] = flags[nodes >= 0]
        return found

    return replace(
        mesh,
        files=deck.files,
        node_sets={name: moved(found, nodes) for name, found in deck.node_sets.items()},
        element_sets={name: moved(found, elements) for name, found in deck.element_sets.items()},
        instances={name: moved(found, elements) for name, found in deck.instances.items()},
        sections=tuple(replace(s, elements=moved(s.elements, elements)) for s in deck.sections),
        held=on_mesh(deck.held),
        moved=on_mesh(deck.moved),
        loaded=on_mesh(deck.loaded),
        tied=None if deck.tied is None else on_mesh(deck.tied),
        has_other_bonds=deck.has_other_bonds,
        laws=deck.laws,
        outputs=deck.outputs,
        keywords=deck.keywords,
        large_rotations=deck.large_rotations,
    )


def _correspondence(mesh: Deck, deck: Deck) -> tuple[Integers, Integers]:
    """The index in `mesh` of each node and element of the deck's continuum, else -1.

    A job renumbers an assembly. Likely orders are tried, and one counts only if it joins the
    same nodes at the same places.
    """
    ours = _Continuum(mesh)
    theirs = _Continuum(deck)
    if len(ours.index) != len(theirs.index):
        raise MismatchError(f"they have {len(ours.index)} and {len(theirs.index)} solid elements")
    size = np.ptp(mesh.points, axis=0).max()
    for own, other in zip(ours.orders(), theirs.orders(), strict=True):
        if (ours.types[own] != theirs.types[other]).any():
            continue
        target = ours.nodes[own].ravel()
        source = theirs.nodes[other].ravel()
        nodes = np.full(len(deck.points) + 1, -1)
        nodes[source] = target
        if (nodes[source] != target).any():
            continue
        nodes = nodes[:-1]
        gaps = np.abs(mesh.points[nodes[nodes >= 0]] - deck.points[nodes >= 0]).max(axis=1)
        if gaps.size == 0 or (gaps.max() <= _MOVED * size and np.median(gaps) <= 1e-6 * size):
            elements = np.full(deck.element_labels.size, -1)
            elements[theirs.index[other]] = ours.index[own]
            return nodes, elements
    raise MismatchError("their elements differ in type or place")


class _Continuum:
    """The elements that carry stress, with their nodes padded by -1."""

    def __init__(self, deck: Deck) -> None:
        solid = [(block, span) for block, span in spans(deck.blocks) if not block.type.structural]
        count = sum(block.labels.size for block, _ in solid)
        width = max((block.nodes.shape[1] for block, _ in solid), default=0)
        self.deck = deck
        self.index = np.zeros(count, np.int64)
        self.types = np.zeros(count, "S8")
        self.nodes = np.full((count, width), -1, np.int32)
        self.along: Floats = np.zeros(count)  # the centre, along a direction that no mesh favours
        skew = deck.points @ (1.0, np.pi, np.e**2)
        done = 0
        for block, span in solid:
            rows = slice(done, done := done + block.labels.size)
            self.index[rows] = np.arange(span.start, span.stop)
            self.types[rows] = block.type.name.encode()
            self.nodes[rows, : block.nodes.shape[1]] = block.nodes
            self.along[rows] = skew[block.nodes].mean(axis=1)

    def orders(self) -> Iterator[Integers]:
        """By instance and label; then by place."""
        starts = [numbering.start for numbering in self.deck.elements.values()]
        instance = np.searchsorted(starts, self.index, side="right")
        yield np.lexsort((self.deck.element_labels[self.index], instance))
        yield np.argsort(self.along)
