"""An export and its deck, joined into a `Result`."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fepost_readers import recovery, tensors
from fepost_readers.abaqus.advice import for_lone_deck, only_structural
from fepost_readers.abaqus.body import Body
from fepost_readers.abaqus.matching import MismatchError, Placed, place
from fepost_readers.abaqus.nodal import Recovery
from fepost_readers.abaqus.pairing import deck_for, with_deck
from fepost_readers.abaqus.stored import Export, Table, damaged, joined
from fepost_readers.deck import Deck, read_deck
from fepost_readers.errors import InputError, Notice
from fepost_readers.notices import MODAL_SCALE, TIED_SURFACES, open_sector
from fepost_readers.numbering import carried_sets
from fepost_readers.result import Floats, Frame, Integers, Result
from fepost_readers.text import namesakes


def open_result(export: Export, given: Path | None) -> Result:
    """The result. Whether it can be assessed is judged on its last frame."""
    name = export.path.name
    with np.errstate(all="ignore"):
        tables = joined(export.states[-1].tables(), name) if export.states else []
        refusal = None if export.states else f"{name} holds no stress; {export.request}"
        notices: tuple[Notice, ...] = ()
        if export.mesh:
            deck, notices = _completed(export.mesh, given)
        else:
            try:
                deck = deck_for(export, tables, given)
            except InputError as error:
                if tables and all(table.layer for table in tables):
                    refusal = f"{str(error).partition('; ')[0]}; besides, {only_structural(name)}"
                return _without_mesh(export, tables, refusal or str(error))
        frames = _Frames(export, Body(deck))
        if export.states:
            frames.last, refusal = frames.build(len(export.states), tables, False)
            frames.refused = refusal is not None
    return _result(frames, notices, refusal)


def open_lone_deck(path: Path) -> Result:
    """A deck named in place of a result can be described, and says how to get one."""
    refusal = for_lone_deck(path)
    try:
        deck = read_deck(path)
    except InputError:
        raise InputError(refusal) from None
    export = Export(path=path, format="input deck", states=[], request="")
    return _result(_Frames(export, Body(deck)), (), refusal)


@dataclass
class _Frames:
    export: Export
    body: Body | None
    last: Frame | None = field(default=None, repr=False)
    refused: bool = False  # then a frame only serves to describe the file

    def __call__(self, number: int, with_strain: bool) -> Frame:
        if self.last and number == self.last.number and not with_strain:
            return self.last
        with np.errstate(all="ignore"):
            tables = joined(self.export.states[number - 1].tables(), self.export.path.name)
            frame, refusal = self.build(number, tables, with_strain)
        if refusal and not self.refused:
            raise InputError(refusal)
        return frame

    def build(
        self, number: int, tables: list[Table], with_strain: bool
    ) -> tuple[Frame, str | None]:
        """The frame, and why its stress is all NaN if it is."""
        export = self.export
        body = self.body
        state = self.export.states[number - 1]
        name = export.path.name
        stress = [table for table in tables if table.variable == "S"]
        peaks = [tensors.max_principal(_zero_filled(table)) for table in stress]
        blank = np.full((len(body.points) if body else 0, 6), np.nan)
        peak = float(np.fmax.reduce([np.nan, *peaks]))
        frame = Frame(number, state.description, blank, peak, notices=state.notices)
        if not stress:
            return frame, f"the stress tables of {name} are empty; {export.request}"
        if body is None:
            return frame, None
        try:
            placed = place(export, body.deck, stress)
        except MismatchError as error:
            if export.mesh:
                raise damaged(name, f"its stress does not fit its mesh ({error})") from None
            cause = f"frame {number} of {name} does not match {body.deck.path.name}: {error}"
            return frame, f"{cause}; choose another frame"
        work = Recovery(body, name)
        try:
            values = work.at_points(placed)
            _require_a_whole_element(body, values, name)
        except InputError as error:
            return frame, str(error)
        notices = [*state.notices, *work.notices]
        frame = replace(frame, stress=values, notices=tuple(dict.fromkeys(notices)))
        with suppress(InputError):  # the stress stands without these
            moved = place(export, body.deck, [table for table in tables if table.variable == "U"])
            frame = replace(frame, displacement=_displacement(body, moved))
        for variable in ("LE", "E") if with_strain else ():
            with suppress(InputError):
                strain = place(export, body.deck, [t for t in tables if t.variable == variable])
                return replace(frame, strain=Recovery(body, name, True).at_points(strain)), None
        return frame, None


def _zero_filled(table: Table) -> Floats:
    values = table.full()
    return np.where(np.isnan(values), 0.0, values)


def _require_a_whole_element(body: Body, stress: Floats, name: str) -> None:
    known = ~np.isnan(stress[:, 0])
    whole = np.concatenate([known[c.nodes].all(axis=1) for c in body.cells if not c.structural])
    if not whole.any():
        raise InputError(
            f"the stress in {name} covers no whole element, so it says nothing of the depth; "
            "export it for all elements, or for an element set around the notch"
        )


def _displacement(body: Body, placed: list[Placed]) -> Floats | None:
    """Under a *TRANSFORM the axes of a displacement are not stated, so none is given."""
    needed = {"1", "2", "3"} if "3d" in body.deck.models else {"1", "2"}
    blocks = []
    for part in placed:
        table = part.table
        if table.position == "nodes" and needed <= set(table.components) and not table.refusal:
            values = table.full()
            values[:, len(needed) :] = 0.0
            blocks.append((part.index, values))
    if not blocks or "TRANSFORM" in body.deck.keywords:
        return None
    return recovery.average(len(body.deck.points), blocks, 3)[body.source]


def _completed(mesh: Deck, given: Path | None) -> tuple[Deck, tuple[Notice, ...]]:
    """The mesh of a .fil with what its deck adds, if there is a deck and it matches."""
    path = mesh.path
    for candidate in [given] if given else namesakes(path.parent, path.stem, ".inp")[:1]:
        try:
            return with_deck(mesh, read_deck(candidate)), ()
        except InputError as error:
            cause = str(error).partition("; ")[0]
            message = f"{candidate.name} is not used with {path.name}: {cause}"
            if given:
                raise InputError(f"{message}; name the deck of that job") from None
            remedy = "put the job's own deck there to get its materials, local axes and supports"
            return mesh, (Notice("deck-not-used", f"{message}; {remedy}"),)
    return mesh, ()


def _result(frames: _Frames, notices: tuple[Notice, ...], refusal: str | None) -> Result:
    export = frames.export
    body = frames.body
    assert body is not None
    deck = body.deck
    from_deck = bool(deck.keywords)
    assumptions = list(export.assumptions)
    if from_deck and deck.files[0].stem.lower() != export.path.stem.lower():
        assumptions.append(f"the deck is {deck.files[0].name}")
    if not from_deck:
        assumptions.append("without a deck: one material, and global axes unless others are stored")
    elif deck.large_rotations and any(body.axes):
        assumptions.append("local axes are those of the undeformed model")
    if export.mesh and deck.instances:
        assumptions.append("node and element numbers are the job's own, not those of the instances")
    if deck.cyclic:
        notices += (open_sector("distrust hot spots near them"),)
    elif "TIE" in deck.keywords:
        notices += (TIED_SURFACES,)
    return Result(
        path=export.path,
        format=export.format,
        points=body.points,
        node_labels=deck.node_labels[body.source],
        cells=body.cells,
        stored_nodes=len(deck.points),
        stored_elements=deck.element_labels.size,
        frame_count=len(export.states),
        load_frame=frames,
        model=deck.model,
        thickness=deck.thickness,
        node_sets=carried_sets(deck.node_sets, body.source),
        element_sets=carried_sets(deck.element_sets, body.elements),
        keywords=deck.keywords,
        laws=deck.laws,
        element_types=deck.element_types,
        instances=carried_sets(deck.instances, body.elements),
        materials=carried_sets(deck.materials, body.elements),
        orientations=carried_sets(deck.orientations, body.elements),
        held=deck.held[body.source] if from_deck else None,
        moved=deck.moved[body.source] if from_deck else None,
        loaded=deck.loaded[body.source] if from_deck else None,
        tied=None if deck.tied is None else deck.tied[body.source],
        has_other_bonds=deck.has_other_bonds,
        companions=tuple(file for file in deck.files if file != export.path),
        assumptions=tuple(assumptions),
        notices=export.notices + notices,
        refusal=refusal,
        mode_shapes=frozenset(
            number for number, state in enumerate(export.states, 1) if MODAL_SCALE in state.notices
        ),
    )


def _without_mesh(export: Export, tables: list[Table], refusal: str) -> Result:
    """A result that can only be described: it counts the labels that its rows name."""
    nodes: dict[str | None, list[Integers]] = {}
    elements: dict[str | None, list[Integers]] = {}
    for table in tables:
        owner = nodes if table.position == "nodes" else elements
        owner.setdefault(table.instance, []).append(table.labels)
        if table.position == "element nodes":
            nodes.setdefault(table.instance, []).append(table.places)
    named = [
        sum(np.unique(np.concatenate(p)).size for p in by.values()) for by in (nodes, elements)
    ]
    return Result(
        path=export.path,
        format=export.format,
        points=np.zeros((0, 3)),
        node_labels=np.zeros(0, np.int64),
        cells=(),
        stored_nodes=export.counts.get("nodes", named[0]),
        stored_elements=export.counts.get("elements", named[1]),
        frame_count=len(export.states),
        load_frame=_Frames(export, None, refused=True),
        assumptions=export.assumptions,
        notices=export.notices,
        refusal=refusal,
    )
