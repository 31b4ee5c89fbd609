"""What a deck says about its model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np

from fepost_readers.deck.axes import LocalAxes
from fepost_readers.deck.element_types import SolverType
from fepost_readers.numbering import Numbering
from fepost_readers.result import Flags, Floats, Integers, MaterialLaw, ModelKind, Orientation


@dataclass(frozen=True, eq=False)
class ElementBlock:
    """Elements of one type. `nodes` holds point indices in VTK order, or has no columns."""

    type: SolverType
    labels: Integers
    nodes: Integers


@dataclass(frozen=True, eq=False)
class Section:
    """A section card, such as SOLIDSECTION or SHELLSECTION, and the elements that it covers."""

    keyword: str
    elements: Integers
    material: str | None
    thickness: (
        float | None
    )  # None where the card gives none (the solvers take 1), NaN if unreadable
    orientation: LocalAxes | None


@dataclass(frozen=True)
class OutputRequest:
    """A card such as ELFILE or NODEPRINT. Names are in upper case without blanks."""

    keyword: str
    step: int  # from 1
    parameters: Mapping[str, str]  # such as {"GLOBAL": "NO", "SECTIONFORCES": ""}
    variables: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Deck:
    """An assembled model.

    Node sets index `points`; element sets index `blocks` laid end to end. Names are in upper
    case, and a set of an instance is called INSTANCE.SET. Labels repeat between instances:
    `nodes[instance].find(labels)` gives indices, and the instance "" holds all of a flat deck.
    """

    path: Path
    files: tuple[Path, ...]  # the deck and its includes
    points: Floats  # (points, 3), with the instances in place
    node_labels: Integers
    blocks: tuple[ElementBlock, ...]
    nodes: Mapping[str, Numbering]
    elements: Mapping[str, Numbering]
    node_sets: Mapping[str, Integers]
    element_sets: Mapping[str, Integers]
    held: Flags  # (points, 3): a global displacement is held at zero in the last step
    moved: Flags  # (points, 3): it is prescribed there, and is not zero
    loaded: (
        Flags  # (points,): a force, a displacement other than zero or a coupling acts in any step
    )
    instances: Mapping[str, Integers] = field(default_factory=dict)  # their elements
    sections: tuple[Section, ...] = ()
    outputs: tuple[OutputRequest, ...] = ()
    keywords: frozenset[str] = frozenset()  # all that occur, in upper case without blanks
    laws: Mapping[str, MaterialLaw] = field(default_factory=dict)
    large_rotations: bool = False  # some step is geometrically nonlinear
    tied: Flags | None = None  # (points,): on a tied surface; None if that is not known
    has_other_bonds: bool = True  # such as equations, for all that is known

    @property
    def cyclic(self) -> bool:
        """Whether the mesh is one sector of a cyclically symmetric body."""
        return "CYCLICSYMMETRYMODEL" in self.keywords

    @cached_property
    def element_labels(self) -> Integers:
        """The labels of `blocks` laid end to end."""
        return np.concatenate([block.labels for block in self.blocks])

    @property
    def element_types(self) -> frozenset[str]:
        return frozenset(block.type.name for block in self.blocks)

    @property
    def models(self) -> frozenset[ModelKind]:
        """The kinds of the continuum elements."""
        return frozenset(block.type.model for block in self.blocks if block.type.model)

    @property
    def model(self) -> ModelKind | None:
        """The kind of the continuum elements; None if there are none, or several kinds."""
        return next(iter(self.models)) if len(self.models) == 1 else None

    @property
    def thickness(self) -> float | None:
        """The thickness of a plane model, where all of it has the same."""
        is_sheet = not self.models
        is_plane = is_sheet or self.model in ("plane-stress", "plane-strain")
        if not is_plane or "NODALTHICKNESS" in self.keywords:
            return None
        flags = [np.full(b.labels.size, is_sheet or not b.type.structural) for b in self.blocks]
        plane = np.concatenate(flags)
        values = {s.thickness or 1.0 for s in self.sections if plane[s.elements].any()}
        return values.pop() if len(values) == 1 and np.isfinite(list(values)).all() else None

    @property
    def materials(self) -> dict[str, Integers]:
        """The elements of each material. Of two sections on an element, the later counts."""
        names = list(dict.fromkeys(s.material for s in self.sections))
        owner = np.full(self.element_labels.size, -1, np.int32)
        for section in self.sections:
            owner[section.elements] = names.index(section.material)
        found = {name: np.flatnonzero(owner == i) for i, name in enumerate(names) if name}
        return {name: elements for name, elements in found.items() if elements.size}

    @property
    def orientations(self) -> dict[Orientation, Integers]:
        """The elements of each orientation. Of two sections on an element, the later counts."""
        systems = list(dict.fromkeys(s.orientation for s in self.sections))
        if not any(systems):
            return {}
        owner = np.full(self.element_labels.size, -1, np.int32)
        for section in self.sections:
            owner[section.elements] = systems.index(section.orientation)
        return {axes: np.flatnonzero(owner == i) for i, axes in enumerate(systems) if axes}


def merged(blocks: Iterable[ElementBlock]) -> list[ElementBlock]:
    """The blocks, with like neighbours as one."""
    found = []
    for (kind, _), run in groupby(blocks, lambda block: (block.type, block.nodes.shape[1])):
        group = list(run)
        if len(group) > 1:
            labels = np.concatenate([block.labels for block in group])
            group = [ElementBlock(kind, labels, np.concatenate([block.nodes for block in group]))]
        found += group
    return found


def nodes_of(blocks: Sequence[ElementBlock], elements: Integers) -> Integers:
    """The nodes of some elements of `blocks` laid end to end, sorted."""
    found = []
    start = 0
    for block in blocks:
        inside = elements[(elements >= start) & (elements < start + block.labels.size)]
        found.append(block.nodes[inside - start].ravel())
        start += block.labels.size
    return np.flatnonzero(np.bincount(np.concatenate(found)))
