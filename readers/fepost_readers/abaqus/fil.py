"""The mesh and the increments of a results file (.fil), by the keys of the Abaqus Output Guide."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost_readers.abaqus import advice
from fepost_readers.abaqus.fil_words import (
    ELEMENT,
    END,
    MORE_NODES,
    POINT_HEADER,
    Run,
    read_words,
    runs,
    text,
)
from fepost_readers.abaqus.stored import (
    VECTOR,
    Export,
    Position,
    State,
    Table,
    damaged,
)
from fepost_readers.deck import Deck, ElementBlock, solver_type
from fepost_readers.deck.model import merged
from fepost_readers.errors import InputError
from fepost_readers.notices import MODAL_SCALE, unfinished_job
from fepost_readers.numbering import Numbering
from fepost_readers.result import Floats, Integers

_NODE = 1901
_SUBSTRUCTURE = 1910
_RELEASE = 1921
_NAME = 1940
_MODE = 1980
_INCREMENT = 2000
# the next key continues each
_NODE_SET = 1931
_ELEMENT_SET = 1933
_STRESS = 11
_DIRECTIONS = 85
_DISPLACEMENT = 101
_TENSORS = {_STRESS: "S", 21: "E", 89: "LE"}
_POSITIONS: dict[int, Position] = {
    0: "integration points",
    1: "centroids",
    2: "element nodes",
    4: "nodes",
}


@dataclass
class _Increment:
    description: str
    modal: bool = False
    runs: list[Run] = field(default_factory=list)


def read_fil(path: Path) -> Export:
    """Index a results file. An increment that lacks its end is left out."""
    words, binary, cut = read_words(path)
    model: list[Run] = []
    complete: list[_Increment] = []
    pending: list[_Increment] = []
    step = ""
    ended = False
    used = 0
    for run in runs(words, path.name):
        used += run.rows.size
        if run.key == _SUBSTRUCTURE or (step and run.key in (ELEMENT, _NODE)):
            raise InputError(
                f"{path.name} holds substructures or several meshes; {advice.WRITE_REPORT}"
            )
        if run.key == END:
            complete = complete + pending
            pending = []
            ended = True
        elif run.key == _INCREMENT:
            step = _describe(run, path.name)
            pending = [_Increment(step)]
        elif run.key == _MODE and run.words(_MODE).size:
            mode = f"{step.partition(',')[0]}, mode {run.integers(_MODE)[-1, 0]}"
            pending.append(_Increment(mode, modal=True))
        elif pending:
            pending[-1].runs.append(run)
        elif not step:
            model.append(run)
        elif run.key == POINT_HEADER:
            raise damaged(path.name, "it has values outside any increment")
    states = [
        State(i.description, partial(_tables, i.runs, path.name), (MODAL_SCALE,) * i.modal)
        for i in complete
        if any(run.key == POINT_HEADER and _STRESS in run.columns for run in i.runs)
    ]
    cut = cut or bool(pending) or used < len(words)
    if not ended or (cut and not states):
        raise damaged(path.name, "it ends before its first increment with stress does")
    return Export(
        path,
        f"Abaqus .fil ({'binary' if binary else 'ASCII'})",
        states,
        advice.REQUEST_FIL,
        mesh=_mesh(path, model, len(words)),
        notices=(unfinished_job(f"{path.name} ends early"),) * cut,
    )


def _describe(run: Run, name: str) -> str:
    if run.words(_INCREMENT).shape[1] < 7:
        raise damaged(name, "the record that opens an increment is too short")
    step, increment = run.integers(_INCREMENT)[-1, 5:7]
    return f"step {step}, increment {increment}, time {run.reals(_INCREMENT)[-1, 0]:g}"


def _mesh(path: Path, model: list[Run], word_count: int) -> Deck:
    announced = model[0].integers(_RELEASE)[0, 4:6]
    if ((announced < 0) | (announced > word_count)).any():
        raise damaged(path.name, "it announces more nodes or elements than it can hold")
    node_runs = [run for run in model if run.key == _NODE and run.words(_NODE).shape[1] > 1]
    if not node_runs:
        raise damaged(path.name, "it has no nodes")
    labels = np.concatenate([run.integers(_NODE)[:, 0] for run in node_runs])
    points = np.concatenate([_three(run.reals(_NODE)[:, 1:]) for run in node_runs])
    nodes = Numbering(labels)
    blocks = merged(_elements(model, nodes, path.name))
    if not blocks or not np.isfinite(points).all():
        raise damaged(path.name, "it has no elements, or a coordinate is not a number")
    elements = Numbering(np.concatenate([block.labels for block in blocks]))
    if any(each.current().size < each.labels.size for each in (nodes, elements)):
        raise damaged(path.name, "a node or an element is defined twice")
    return Deck(
        path=path,
        files=(path,),
        points=points,
        node_labels=labels,
        blocks=tuple(blocks),
        nodes={"": nodes},
        elements={"": elements},
        node_sets=_sets(model, _NODE_SET, nodes),
        element_sets=_sets(model, _ELEMENT_SET, elements),
        held=np.zeros(points.shape, bool),
        moved=np.zeros(points.shape, bool),
        loaded=np.zeros(len(points), bool),
    )


def _three(values: Floats) -> Floats:
    """The first three columns, with zeros for those that a plane model lacks."""
    return np.pad(values[:, :3], ((0, 0), (0, max(3 - values.shape[1], 0))))


def _elements(model: list[Run], nodes: Numbering, name: str) -> Iterator[ElementBlock]:
    for run in (run for run in model if run.key == ELEMENT):
        numbers = np.hstack((run.integers(ELEMENT), run.integers(MORE_NODES)))
        if run.words(ELEMENT).shape[1] < 2:
            raise damaged(name, "an element has no type")
        types = run.words(ELEMENT)[:, 1]
        for word in np.unique(types):
            kind = solver_type(text(word))
            rows = numbers[types == word]
            table = nodes.find(rows[:, 2 : 2 + (kind.node_count or 0)])
            if table.shape[1] == kind.node_count and table.min() >= 0:
                yield ElementBlock(kind, rows[:, 0], table[:, kind.vtk_order])
            elif kind.structural:
                yield ElementBlock(kind, rows[:, 0], table[:, :0])
            else:
                raise damaged(name, f"a {kind.name} element lacks a node")


def _sets(model: list[Run], key: int, numbering: Numbering) -> dict[str, Integers]:
    long_names = {
        str(row[:1].astype(np.int32)[0]): text(row[1:])
        for run in model
        if run.key == _NAME and run.words(_NAME).size
        for row in run.words(_NAME)
    }
    members: dict[str, list[Integers]] = {}
    current: list[Integers] = []
    for run in model:
        if run.key == key:
            for row in run.words(key):
                name = text(row[:1])
                current = members.setdefault(long_names.get(name, name).upper(), [])
                current.append(row[1:].astype(np.int32))
        elif run.key == key + 1:
            current.append(run.integers(run.key).ravel())
    found = {name: numbering.find(np.concatenate(parts)) for name, parts in members.items()}
    return {name: np.unique(indices[indices >= 0]) for name, indices in found.items()}


def _tables(increment: list[Run], name: str) -> list[Table]:
    tables: list[Table] = []
    for run in increment:
        if run.key == POINT_HEADER:
            tables += _element_tables(run, name)
        elif run.key == _DISPLACEMENT and run.words(run.key).shape[1] > 2:
            labels = run.integers(run.key)[:, 0]
            values = run.reals(run.key)[:, 1:4]
            names = VECTOR[: values.shape[1]]
            tables.append(Table("U", "nodes", labels, np.zeros_like(labels), names, values))
    return tables


def _element_tables(run: Run, name: str) -> Iterator[Table]:
    header = run.integers(POINT_HEADER)
    if header.shape[1] < 7 or (header[:, 0] < 1).any():
        raise damaged(name, "the header of an element's values is incomplete")
    kinds = header[:, [2, 3, 5, 6]]
    alike = (kinds == kinds[0]).all()
    for kind in kinds[:1] if alike else np.unique(kinds, axis=0):
        layer, location, direct, shear = map(int, kind)
        if location not in _POSITIONS:  # rebar, or a whole element
            continue
        rows = slice(None) if alike else (kinds == kind).all(axis=1)
        position = _POSITIONS[location]
        components = ("11", "22", "33")[:direct] + ("12", "13", "23")[:shear]
        labels = header[rows, 0]
        places = header[rows, 1] * (location in (0, 2))
        for key in _TENSORS.keys() & run.columns.keys():
            values = run.reals(key)[rows]
            count = len(components)
            if count == 0 or values.shape[1] not in (count, 2 * count):
                if key == _STRESS:
                    raise damaged(name, "a stress does not have the components that it announces")
                continue
            table = Table(
                _TENSORS[key],
                position,
                labels,
                places,
                components,
                values[:, :count],
                layer=str(layer or ""),
                axes=_axes(run.reals(_DIRECTIONS)[rows]),
            )
            if values.shape[1] > count:
                cause = f"{name} holds the complex stress of a steady-state step"
                table = replace(table, refusal=f"{cause}; report it at the wanted phase angle")
            if position != "nodes":
                yield table
                continue
            # Each material and element type has its own ascending list of nodes.
            breaks = np.flatnonzero(np.diff(labels) <= 0) + 1
            parts = np.split(np.arange(len(labels)), breaks if len(breaks) < 1000 else [])
            yield from map(table.rows, parts)


def _axes(directions: Floats) -> Floats | None:
    """The record holds the first two local axes."""
    if directions.shape[1] < 6:
        return None
    first = directions[:, :3]
    second = directions[:, 3:6]
    return np.stack((first, second, np.cross(first, second)), axis=1)
