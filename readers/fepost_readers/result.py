"""What every reader returns: a mesh, what is known of the model, and stress frames at nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from fepost_readers.errors import InputError, Notice

if TYPE_CHECKING:
    import meshio

Floats = NDArray[np.float64]
Integers = NDArray[np.integer]
Flags = NDArray[np.bool_]
ModelKind = Literal["3d", "plane-stress", "plane-strain", "axisymmetric"]
Stiffness = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Cells of one type, in VTK node order and either winding.

    `type` is meshio's name (`tetra10`, `hexahedron20`, `wedge15`, `quad8`, `line`, ...).
    `nodes` (cells, nodes per cell) indexes `Result.points`; `labels` are the file's own numbers.
    `structural` marks shells, membranes, beams, springs and the like: they are not assessed.
    """

    type: str
    nodes: Integers
    labels: Integers
    structural: bool = False


@dataclass(frozen=True)
class MaterialLaw:
    """A material as a deck gives it, in the file's units."""

    young: float | None = None  # of an isotropic one
    yield_strength: float | None = None
    nonlinearity: str = ""  # such as "hyperelastic", if it has no linear range
    # 6 x 6, in the material's axes and VTK order, on engineering shear strain. None if it is not
    # understood, or varies with temperature.
    stiffness: Stiffness | None = None


class Orientation(Protocol):
    """A material's axes, which may turn from place to place."""

    def at(self, positions: Floats) -> Floats:
        """(n, 3, 3): row i is axis i in global components. NaN where it is not known."""


@dataclass(frozen=True, eq=False)
class StatedLoads:
    """All forces and pressures on a model, by node label and in the file's units.

    Besides these, only prescribed displacements and temperatures act. Forces are per unit of
    thickness in a plane model, and per radian in an axisymmetric one.
    """

    force_nodes: Integers  # (n,), each once
    forces: Floats  # (n, 3), in global axes
    face_nodes: Integers  # (m, 4), the corners of each pressed face or edge, padded with the first
    pressures: Floats  # (m,), positive into the body


@dataclass(frozen=True, eq=False)
class Frame:
    """One stress state, at `Result.points` and in the file's units.

    Tensors are (points, 6) in global axes and VTK order: xx, yy, zz, xy, yz, xz. A point without
    a value holds NaN. In an axisymmetric model x is radial, y axial and zz the hoop stress.
    """

    number: int  # counted from 1 among the frames that hold stress
    description: str  # for people, such as "step 2, time 0.5"
    stress: Floats
    max_principal: float  # over the values as stored, before any move to the nodes
    displacement: Floats | None = None  # (points, 3)
    strain: Floats | None = None  # total strain, tensor (not engineering) shears; on request
    notices: tuple[Notice, ...] = ()
    plastic_strain: Floats | None = None  # (points, 1), the equivalent one
    # Reads the deck when it is called, and gives None unless all that loads the frame is known.
    loads: Callable[[], StatedLoads | None] | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A result file, opened. Frames are parsed when they are asked for.

    Where the file keeps the stress of parts or materials apart, each has its own copy of the
    points on their border, under the same label.
    """

    path: Path | None  # None for a mesh in memory
    format: str  # for people, such as "CalculiX .frd"
    points: Floats  # (points, 3), undeformed
    node_labels: Integers
    cells: tuple[CellBlock, ...]
    stored_nodes: int  # totals as stored, whatever was joined, split or left out
    stored_elements: int
    frame_count: int  # frames that hold stress
    load_frame: Callable[[int, bool], Frame]  # (number from 1, with strain); call `frame` instead
    model: ModelKind | None = None  # None where neither the file nor its deck says
    thickness: float | None = None  # of a plane model
    node_sets: Mapping[str, Integers] = field(default_factory=dict)  # point indices
    # Element sets, instances and materials, as indices into `cells` laid end to end.
    element_sets: Mapping[str, Integers] = field(default_factory=dict)
    instances: Mapping[str, Integers] = field(default_factory=dict)
    materials: Mapping[str, Integers] = field(default_factory=dict)
    # From a deck: (points, 3) true where a global displacement is held at zero, and (points,)
    # true where a nodal force, a displacement other than zero, a rigid body or a coupling acts.
    held: Flags | None = None
    loaded: Flags | None = None
    companions: tuple[Path, ...] = ()  # other files read: the deck, its includes, pieces
    assumptions: tuple[str, ...] = ()  # what the reader had to assume, a phrase each
    notices: tuple[Notice, ...] = ()
    refusal: str | None = None  # why the file can be described but not assessed, and the remedy
    keywords: frozenset[str] = frozenset()  # of the deck, in upper case without blanks
    laws: Mapping[str, MaterialLaw] = field(default_factory=dict)  # of the deck's `materials`
    element_types: frozenset[str] = frozenset()  # the deck's names, such as C3D8R
    mode_shapes: frozenset[int] = frozenset()  # the frames whose scale is arbitrary
    starts_unloaded: bool = False  # the job begins without stress, and no frame holds that state
    units: str | None = None  # such as "m-Pa", where the file tells
    # From a deck: (points, 3) true where the last step prescribes a global displacement other
    # than zero; and the cells whose material has axes of its own.
    moved: Flags | None = None
    orientations: Mapping[Orientation, Integers] = field(default_factory=dict)
    # From a deck: (points,) true on the surfaces of a *TIE or of tied contact; and whether anything
    # else may bond faces, as equations do.
    tied: Flags | None = None
    has_other_bonds: bool = True

    @property
    def name(self) -> str:
        """The file's name, for messages."""
        return self.path.name if self.path else "the mesh"

    def frame(self, number: int | None = None, *, strain: bool = False) -> Frame:
        """The frame `number`: from 1, or from the end if negative; by default the last."""
        if self.frame_count == 0:
            raise InputError(
                self.refusal or f"{self.name} holds no stress; request stress output and rerun"
            )
        chosen = -1 if number is None else number
        if not 1 <= abs(chosen) <= self.frame_count:
            raise InputError(
                f"{self.name} has no frame {chosen}; choose one from 1 to {self.frame_count}"
            )
        return self.load_frame(chosen if chosen > 0 else self.frame_count + 1 + chosen, strain)

    def material_axes(self, cells: Integers, positions: Floats) -> Floats:
        """(n, 3, 3): row i is material axis i in global components, or NaN if it is not known.

        `cells` (n,) index the blocks laid end to end; `positions` (n, 3) are in the file's units.
        """
        axes = np.tile(np.eye(3), (len(cells), 1, 1))
        for orientation, members in self.orientations.items():
            if (own := np.isin(cells, members)).any():
                axes[own] = orientation.at(positions[own])
        return axes

    @cached_property
    def mesh(self) -> meshio.Mesh:
        """The points and cells as a `meshio.Mesh`, without data."""
        from fepost_readers.meshio_plugin import to_meshio

        return to_meshio(self)
