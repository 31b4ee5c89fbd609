"""Changes to a result that keep its sets and its frames in step with its mesh."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fepost_readers import recovery
from fepost_readers.errors import Notice
from fepost_readers.numbering import carried_sets, spans
from fepost_readers.result import CellBlock, Flags, Floats, Frame, Integers, Result


def cell_labels(result: Result) -> Integers:
    return np.concatenate([np.zeros(0, np.int64), *(block.labels for block in result.cells)])


def continuum(result: Result) -> Flags:
    """Which cells are not structural."""
    flags = np.array([not block.structural for block in result.cells], bool)
    return np.repeat(flags, [len(block.labels) for block in result.cells])


def points_of(result: Result, chosen: Flags) -> Flags:
    """Which points the `chosen` cells use."""
    used = np.zeros(len(result.points), bool)
    for block, span in spans(result.cells):
        used[block.nodes if chosen[span].all() else block.nodes[chosen[span]]] = True
    return used


def with_notices(result: Result, *notices: Notice) -> Result:
    return replace(result, notices=(*result.notices, *notices))


def with_notice(result: Result, code: str, message: str) -> Result:
    return with_notices(result, Notice(code, message))


def with_assumption(result: Result, phrase: str) -> Result:
    return replace(result, assumptions=(*result.assumptions, phrase))


def with_refusal(result: Result, refusal: str) -> Result:
    """The first cause that was found stands."""
    return replace(result, refusal=result.refusal or refusal)


def with_frames(result: Result, change: Callable[[Frame], Frame]) -> Result:
    """The result whose frames pass through `change` as they are loaded."""
    load = result.load_frame
    return replace(result, load_frame=lambda number, strain: change(load(number, strain)))


def with_values(
    result: Result,
    change: Callable[[Floats], Floats],
    scalars: Callable[[Floats], Floats] = lambda values: values,
) -> Result:
    """The result whose coordinates, displacements and tensors all pass through `change`."""

    def changed(frame: Frame) -> Frame:
        return replace(
            frame,
            stress=change(frame.stress),
            displacement=None if frame.displacement is None else change(frame.displacement),
            strain=None if frame.strain is None else change(frame.strain),
            plastic_strain=None if frame.plastic_strain is None else scalars(frame.plastic_strain),
        )

    return replace(with_frames(result, changed), points=change(result.points))


def with_cells(result: Result, parts: Sequence[tuple[CellBlock, Integers]]) -> Result:
    """The result with other blocks, each given with the old indices of its cells."""
    parts = [(block, old) for block, old in parts if len(old)]
    origin = np.concatenate([old for _, old in parts])
    return replace(
        result,
        cells=tuple(block for block, _ in parts),
        element_sets=carried_sets(result.element_sets, origin),
        materials=carried_sets(result.materials, origin),
        instances=carried_sets(result.instances, origin),
        orientations=carried_sets(result.orientations, origin),
    )


def subset(block: CellBlock, span: slice, chosen: Flags) -> tuple[CellBlock, Integers]:
    """The `chosen` cells of a block, as `with_cells` takes them."""
    if not chosen.all():
        block = replace(block, nodes=block.nodes[chosen], labels=block.labels[chosen])
    return block, span.start + np.flatnonzero(chosen)


def merge_points(result: Result, target: Integers, labels: Integers) -> Result:
    """Points with the same `target` become one, at their mean place and with their mean values.

    A point in no cell, as OUTPUT ALL writes them, has no say beside one that is in a cell.
    """
    used = points_of(result, np.ones(len(cell_labels(result)), bool))
    counted = used | (np.bincount(target[used], minlength=len(labels)) == 0)[target]

    def mean(values: Floats) -> Floats:
        return recovery.average(len(labels), [(target[counted], values[counted])])

    def either(flags: Flags) -> Flags:
        merged = np.zeros((len(labels), *flags.shape[1:]), bool)
        np.logical_or.at(merged, target, flags)
        return merged

    target = target.astype(np.int32)
    return replace(
        with_values(result, mean, mean),
        node_labels=labels,
        cells=tuple(replace(block, nodes=target[block.nodes]) for block in result.cells),
        node_sets={name: np.unique(target[nodes]) for name, nodes in result.node_sets.items()},
        held=None if result.held is None else either(result.held),
        moved=None if result.moved is None else either(result.moved),
        tied=None if result.tied is None else either(result.tied),
        loaded=None if result.loaded is None else either(result.loaded),
    )
