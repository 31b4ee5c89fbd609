"""Stress at integration points from a CalculiX .dat file, on the mesh of the deck beside it.

Unlike in a .frd, the stress is not averaged, so each material keeps its own on a border.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost_readers import borders, editing, recovery, tensors
from fepost_readers.calculix import cyclic, kinds, local_axes, printed, result_warnings
from fepost_readers.calculix.expansion import LAYERS
from fepost_readers.calculix.printed import Rows, State, Table
from fepost_readers.calculix.source import CutError, DamagedError, Source
from fepost_readers.deck import Deck, read_deck
from fepost_readers.elements import CONTINUUM_ELEMENTS
from fepost_readers.errors import InputError, Notice
from fepost_readers.job_end import unfinished
from fepost_readers.notices import CELL_CENTRES, MODAL_SCALE, unused_order
from fepost_readers.numbering import carried_sets, spans
from fepost_readers.result import CellBlock, Flags, Floats, Frame, Integers, Result
from fepost_readers.text import decode, namesakes, read_bytes

_SEARCHED = 1 << 18  # bytes in which a first heading is looked for
_OTHER_HEADINGS = ("E I G E N V A L U E   O U T P U T\n", "B U C K L I N G   F A C T O R")
# ccx prints the integration points of the solid that it makes of a plane element.
_EXPANDED = {layers.face: solid for solid, layers in LAYERS.items()}


def recognises(path: Path) -> bool:
    """Whether the file has the headings of a CalculiX .dat."""
    text = decode(read_bytes(path, _SEARCHED))
    return bool(re.search(printed.TIME, text)) or text.lstrip().startswith(_OTHER_HEADINGS)


def read(
    path: Path, *, field: str | None = None, order: str | None = None, deck: Path | None = None
) -> Result:
    """The .dat file at `path`."""
    if field is not None and field.strip().upper() not in ("S", "STRESS", "STRESSES"):
        raise InputError(f"{path.name} has no tensor named {field!r}; choose S")
    source = Source(path)
    with source.open() as stream:
        states = [state for state in printed.scan(stream) if state.titled(printed.STRESS)]
    if not states:
        raise InputError(
            f"{path.name} holds no stress; name the job's .frd, or put *EL PRINT with S in the step"
        )
    if not (named := [deck] if deck else namesakes(path.parent, path.stem, ".inp")):
        raise InputError(
            f"{path.name} holds no mesh; put {path.stem}.inp beside it, or name the job's .frd"
        )
    model = read_deck(named[0], dialect="calculix")
    result, frames = _on_mesh(source, model, states)
    if not result.refusal:
        frames.check_deck()
    notices = (*unused_order(path.name, order), *unfinished(path))
    if model.cyclic:
        result = cyclic.note_open_sector(result)
    result = result_warnings.note_ties(editing.with_notices(result, *notices), model)
    return result_warnings.note_thick_slab(result)


def _on_mesh(source: Source, deck: Deck, states: list[State]) -> tuple[Result, "_Frames"]:
    cells = []
    elements = []
    for given, span in spans(deck.blocks):
        kind = kinds.mechanical_type(given.type)
        if kind.cell and given.nodes.shape[1]:
            cells.append(CellBlock(kind.cell, given.nodes, given.labels, kind.structural))
            elements.append(np.arange(span.start, span.stop))
    origin = np.concatenate([np.zeros(0, int), *elements])
    materials = carried_sets(deck.materials, origin)
    groups = np.zeros(len(origin), int)
    for number, members in enumerate(materials.values()):
        groups[members] = number
    apart, own = borders.split(len(deck.points), cells, groups)
    points = deck.points[own]
    cell_kinds = kinds.of_deck(deck)
    frames = _Frames(source, deck, states, apart, own, kinds.assessed(cell_kinds))
    result = Result(
        path=source.path,
        format="CalculiX .dat",
        points=points,
        node_labels=deck.node_labels[own],
        cells=apart,
        stored_nodes=len(deck.points),
        stored_elements=len(deck.element_labels),
        frame_count=len(states),
        load_frame=frames,
        thickness=deck.thickness,
        node_sets=carried_sets(deck.node_sets, own),
        element_sets=carried_sets(deck.element_sets, origin),
        materials=materials,
        orientations=carried_sets(deck.orientations, origin),
        held=deck.held[own],
        moved=deck.moved[own],
        loaded=deck.loaded[own],
        tied=None if deck.tied is None else deck.tied[own],
        has_other_bonds=deck.has_other_bonds,
        companions=deck.files,
        keywords=deck.keywords,
        laws=deck.laws,
        element_types=deck.element_types,
        mode_shapes=frozenset(n for n, state in enumerate(states, 1) if state.mode),
    )
    return kinds.apply(result, cell_kinds[origin], from_deck=True), frames


@dataclass(frozen=True)
class _Group:
    """Printed values (cells, points, k) of elements of one type."""

    block: CellBlock
    elements: Integers
    values: Floats
    local: Flags  # the cells whose values are in local axes


@dataclass(frozen=True)
class _Frames:
    source: Source
    deck: Deck
    states: list[State]
    cells: tuple[CellBlock, ...]  # the deck's blocks of known shape, with materials apart
    own: Integers  # the deck's node at each point
    assessed: Flags  # by element of the deck

    def __call__(self, number: int, with_strain: bool) -> Frame:
        state = self.states[number - 1]
        groups, largest = self._groups(state, printed.STRESS)
        strain = None
        if with_strain and state.titled(printed.STRAIN):
            strain = self._at_nodes(self._groups(state, printed.STRAIN)[0])
        notices = list(self._notices(number))
        if any(group.values.shape[1] <= 2 for group in groups):
            notices.append(CELL_CENTRES)
        return Frame(
            number,
            f"mode {state.mode}" if state.mode else f"time {state.time:.6g}",
            self._at_nodes(groups),
            largest,
            self._displacement(state),
            strain,
            tuple(notices),
        )

    def check_deck(self) -> None:
        """Where the file gives the points' coordinates, they must lie in the deck's elements."""
        for group in self._groups(self.states[0], printed.POSITION)[0]:
            nodes = self.deck.points[self.own[group.block.nodes]]
            dimension = CONTINUUM_ELEMENTS[group.block.type].dimension
            low = nodes.min(axis=1)
            high = nodes.max(axis=1)
            slack = 0.1 * (high - low).max(axis=1, keepdims=True) + 2e-4 * np.abs(high)
            middle = group.values.mean(axis=1)
            outside = ((middle < low - slack) | (middle > high + slack))[:, :dimension].any(axis=1)
            if outside.any():
                raise self._mismatch(f"element {group.block.labels[outside][0]} lies elsewhere")

    def _mismatch(self, fault: str) -> InputError:
        return InputError(
            f"{self.deck.path.name} is not the deck of {self.source.path.name}, or that is cut "
            f"short: {fault}; put the deck that was solved beside the complete file"
        )

    def _rows(self, table: Table) -> Rows:
        with self.source.open() as stream:
            return printed.read_rows(stream, table)

    def _groups(self, state: State, title: str) -> tuple[list[_Group], float]:
        """The values by element, and the largest principal value among all that are printed."""
        groups = []
        largest = []
        waiting = self.assessed.copy()  # sets may overlap
        for table in state.titled(title):
            rows = self._rows(table)
            if title != printed.POSITION:
                rows = replace(rows, values=tensors.to_vtk_order(rows.values, tensors.ABAQUS))
                largest.append(tensors.max_principal(rows.values))
            firsts, counts, elements = self._elements(table, rows)
            blocks = iter(self.cells)
            for given, span in spans(self.deck.blocks):
                if not (kinds.mechanical_type(given.type).cell and given.nodes.shape[1]):
                    continue
                block = next(blocks)
                chosen = (elements >= span.start) & (elements < span.stop) & waiting[elements]
                if not chosen.any():
                    continue
                count = given.type.point_count(_EXPANDED.get(block.type)) or 0
                inside = elements[chosen] - span.start
                part = replace(block, nodes=block.nodes[inside], labels=block.labels[inside])
                if (wrong := counts[chosen] != count).any():
                    raise self._mismatch(f"element {part.labels[wrong][0]} lacks {count} points")
                values = rows.values[firsts[chosen, None] + np.arange(count)]
                groups.append(_Group(part, elements[chosen], values, rows.local[firsts[chosen]]))
            waiting[elements] = False
        return groups, float(np.fmax.reduce([np.nan, *largest]))

    def _elements(self, table: Table, rows: Rows) -> tuple[Integers, Integers, Integers]:
        """For each printed element: its first row, its count of rows and its place in the deck."""
        firsts = np.flatnonzero(rows.points == 1)
        counts = np.diff(firsts, append=len(rows.points))
        with self.source.open():
            start = np.repeat(firsts, counts)
            if (
                len(start) != len(rows.points)
                or (rows.points != np.arange(len(start)) - start + 1).any()
                or (rows.labels != rows.labels[start]).any()
            ):
                raise DamagedError("its integration points are out of sequence")
            if (
                len(start) == 0
                and self.assessed[self.deck.element_sets.get(table.set_name, [])].any()
            ):
                raise CutError("a table")
        elements = self.deck.elements[""].find(rows.labels[firsts])
        if (elements < 0).any():
            raise self._mismatch(f"the deck lacks element {rows.labels[firsts[elements.argmin()]]}")
        if (members := self.deck.element_sets.get(table.set_name)) is None:
            raise self._mismatch(f"the deck lacks the set {table.set_name}")
        differs = np.zeros(len(self.assessed), bool)
        differs[members] = "MODELCHANGE" not in self.deck.keywords
        differs[elements] = ~np.isin(elements, members)
        if (differs := differs & self.assessed).any():
            label = self.deck.element_labels[differs.argmax()]
            raise self._mismatch(f"only one of them has element {label} in {table.set_name}")
        return firsts, counts, elements

    def _at_nodes(self, groups: list[_Group]) -> Floats:
        systems, which = local_axes.element_axes(self.deck)
        blocks = []
        for group in groups:
            linear = group.block.type == "wedge15"  # ccx fits a line to its three layers
            values = recovery.extrapolate(group.block.type, group.values, linear=linear)
            system = np.where(group.local, which[group.elements], -2)
            for number in np.unique(system[system > -2]):
                if number < 0 or systems[number].system == "other":
                    raise InputError(
                        f"the stress in {self.source.path.name} is in local axes that cannot be "
                        "undone; put GLOBAL=YES on the *EL PRINT card and rerun the job"
                    )
                chosen = system == number
                places = self.deck.points[self.own[group.block.nodes[chosen]]]
                if group.values.shape[1] <= 2:  # one value, which belongs to the centre
                    places = np.broadcast_to(places.mean(axis=1, keepdims=True), places.shape)
                axes = systems[number].at(places.reshape(-1, 3)).reshape(*places.shape, 3)
                values[chosen] = tensors.rotated(values[chosen], axes)
            blocks.append((group.block.nodes, values))
        return recovery.average(len(self.own), blocks)

    def _displacement(self, state: State) -> Floats | None:
        if not (tables := state.titled(printed.DISPLACEMENT)):
            return None
        values = np.full((len(self.deck.points) + 1, 3), np.nan)  # the last row takes strangers
        for table in tables:
            rows = self._rows(table)
            values[self.deck.nodes[""].find(rows.labels[~rows.local])] = rows.values[~rows.local]
        return values[self.own]

    def _notices(self, number: int) -> Iterator[Notice]:
        state = self.states[number - 1]
        paired = sum(other.time == state.time for other in self.states) > 1
        if state.mode:
            yield MODAL_SCALE
        elif paired and "STEADYSTATEDYNAMICS" in self.deck.keywords:
            yield Notice(
                "complex-stress",
                "the real and the imaginary part of the stress are two frames, and either can "
                "be far below the amplitude; check both",
            )
