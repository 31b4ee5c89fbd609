"""A .frd file as it is stored, before its deck or anything else is consulted."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fepost_readers import tensors
from fepost_readers.calculix.layout import Layout, State, Values, recognises, scan
from fepost_readers.calculix.source import CutError, Source
from fepost_readers.calculix.tables import read_elements, read_nodes, read_values
from fepost_readers.errors import InputError, Notice
from fepost_readers.notices import MODAL_SCALE, unfinished_job
from fepost_readers.numbering import Numbering
from fepost_readers.result import Floats, Frame, Integers, Result

# Block names, best first. Old versions end a name with R for "real part".
_STRESS = ("STRESS", "STRESSR", "ZZSTR", "ZZSTRR")
_DISPLACEMENT = ("DISP", "DISPR")
_STRAIN = ("TOSTRAIN", "TOSTRAIR", "STRAINR", "STRAIN")
_OTHER_STRESS = ("STRESSI", "ZZSTRI", "STRPOS", "STRNEG", "STRMID")
_MODAL = 2
_BUCKLING = 4
REQUEST_STRESS = "put *EL FILE with S in the step and rerun the job"


@dataclass(frozen=True)
class StoredResult:
    """A .frd file's content, and what its headings say beyond that."""

    result: Result
    rounded: bool  # coordinates have six digits
    steps: tuple[int | None, ...]  # of each frame
    times: tuple[float, ...]  # of each frame; NaN if unreadable
    ordinary_stress: tuple[bool, ...]  # of each frame: it answers a request for S
    cyclic_modes: bool
    last_displacement: Callable[[], Floats | None]


@dataclass(frozen=True)
class _Frames:
    source: Source
    index: Numbering
    count: int
    states: list[tuple[State, str]]  # each with the name of its stress block
    # Displacements that were looked at on opening, until their frame takes them.
    kept: dict[int, Floats | None] = field(default_factory=dict)

    def __call__(self, number: int, with_strain: bool) -> Frame:
        state, name = self.states[number - 1]
        stress = self._tensors(state.blocks[name])
        kept = self.kept.pop(number, None)
        largest = tensors.max_principal(stress)
        strain = _first(state, _STRAIN, 6) if with_strain and not name.endswith("I") else None
        return Frame(
            number,
            _describe(state),
            stress,
            largest,
            self._displacement(number) if kept is None else kept,
            self._tensors(state.blocks[strain]) if strain else None,
            tuple(_frame_notices(state, name)),
            self._values(state.blocks["PE"]) if _first(state, ("PE",), 1) else None,
        )

    def last_displacement(self) -> Floats | None:
        if self.states:
            self.kept[len(self.states)] = self._displacement(len(self.states))
        return self.kept.get(len(self.states))

    def _displacement(self, number: int) -> Floats | None:
        state, name = self.states[number - 1]
        found = _first(state, ("DISPI",) if name.endswith("I") else _DISPLACEMENT, 3)
        return self._values(state.blocks[found]) if found else None

    def _values(self, block: Values) -> Floats:
        with self.source.open() as stream:
            return read_values(stream, block.table, len(block.components), self.index, self.count)

    def _tensors(self, block: Values) -> Floats:
        axes = ["".join(sorted(tensors.component(name) or "")) for name in block.components]
        values = self._values(block)
        if tuple(axes) != tensors.VTK and sorted(axes) == sorted(tensors.VTK):
            return tensors.to_vtk_order(values, axes)
        return values


def read_frd(source: Source, field: str | None) -> StoredResult:
    """The mesh and frames as they are stored."""
    if not recognises(source.path):
        raise InputError(
            f"{source.path.name} is not a CalculiX result; name the .frd that ccx wrote"
        )
    with source.open() as stream:
        layout = scan(stream)
        if layout.nodes is None or (layout.nodes.empty and layout.nodes.rows == 0):
            cause = "" if layout.finished else ", as its job has stopped early or is still running"
            raise InputError(
                f"{source.path.name} holds no mesh{cause}; "
                f"see the solver's messages, {REQUEST_STRESS}"
            )
        if not layout.finished and layout.elements is None:
            raise CutError("the mesh")
        labels, points = read_nodes(stream, layout.nodes)
        index = Numbering(labels)
        cells, material_numbers = read_elements(stream, layout, index)
    source.growing = not layout.finished
    states = _stress_states(source.path.name, layout, field)
    frames = _Frames(source, index, len(points), states)
    result = Result(
        path=source.path,
        format="CalculiX .frd",
        points=points,
        node_labels=labels,
        cells=cells,
        stored_nodes=len(points),
        stored_elements=len(material_numbers),
        frame_count=len(states),
        load_frame=frames,
        materials=_materials(layout, material_numbers),
        notices=() if layout.finished else (unfinished_job(f"{source.path.name} has no end mark"),),
        refusal=_refusal(source.path.name, layout, states),
        mode_shapes=frozenset(n for n, (state, _) in enumerate(states, 1) if _is_mode(state)),
        starts_unloaded=_starts_unloaded([state for state, _ in states]),
    )
    return StoredResult(
        result,
        rounded=not layout.nodes.binary,
        steps=tuple(state.parameter("STEP") for state, _ in states),
        times=tuple(state.time for state, _ in states),
        ordinary_stress=tuple(name.startswith("STRESS") for _, name in states),
        last_displacement=frames.last_displacement,
        cyclic_modes=any(state.parameter("HID") not in (None, -1) for state, _ in states),
    )


def _first(state: State, names: tuple[str, ...], width: int) -> str | None:
    present = (name for name in names if name in state.blocks)
    return next((name for name in present if len(state.blocks[name].components) == width), None)


def _stress_states(name: str, layout: Layout, field: str | None) -> list[tuple[State, str]]:
    def holding(names: tuple[str, ...]) -> list[tuple[State, str]]:
        return [(state, found) for state in layout.states if (found := _first(state, names, 6))]

    if field is None:
        return holding(_STRESS)
    wanted = field.strip().upper()
    wanted = {"S": "STRESS", "ZZS": "ZZSTR"}.get(wanted, wanted)
    if states := holding((wanted, wanted + "R")):
        return states
    present = {key for state in layout.states for key in state.blocks}
    choices = [key for key in (*_STRESS, *_OTHER_STRESS) if key in present]
    remedy = f"choose {' or '.join(choices)}" if choices else REQUEST_STRESS
    raise InputError(f"{name} has no tensor named {field!r}; {remedy}")


def _materials(layout: Layout, numbers: Integers) -> dict[str, Integers]:
    return {
        layout.materials.get(number) or f"MATERIAL{number}": np.flatnonzero(numbers == number)
        for number in np.unique(numbers).tolist()
    }


def _refusal(name: str, layout: Layout, states: list[tuple[State, str]]) -> str | None:
    if not states and not layout.finished:
        return f"{name} holds no stress and its job did not finish; see the solver's messages"
    if not states:
        return f"{name} holds no stress; {REQUEST_STRESS}"
    if all(state.blocks[block].table.empty for state, block in states):
        return (
            f"the stress block of {name} is empty; "
            "take NSET= off the *EL FILE card and rerun the job"
        )
    if layout.elements is None or layout.elements.empty:
        return f"{name} holds no elements; name the result of a model with solid elements"
    return None


def _describe(state: State) -> str:
    step = state.parameter("STEP")
    mode = state.parameter("MODE")
    parts = [f"step {step}"] if step else []
    if state.analysis == _MODAL:
        parts += [f"mode {mode}"] if mode else []
        parts.append(f"frequency {state.value}")
    elif state.analysis == _BUCKLING:
        parts.append("reference load" if state.value == "0" else f"buckling factor {state.value}")
    else:
        parts.append(f"{'frequency' if 'STRESSI' in state.blocks else 'time'} {state.value}")
    return ", ".join(parts)


def _is_mode(state: State) -> bool:
    return state.analysis == _MODAL or (state.analysis == _BUCKLING and state.value != "0")


def _starts_unloaded(states: list[State]) -> bool:
    """Whether stress is written from the first step that loads the part. ccx skips time 0."""
    loaded = next((state for state in states if not _is_mode(state)), None)
    if loaded is None or "STRESSI" in loaded.blocks:
        return False
    earlier = {state.parameter("STEP") for state in states[: states.index(loaded)]}
    return (loaded.parameter("STEP") or 1) <= len(earlier) + 1


def _frame_notices(state: State, name: str) -> list[Notice]:
    notices = []
    if _is_mode(state):
        notices.append(MODAL_SCALE)
    if name.startswith("ZZSTR"):
        notices.append(
            Notice(
                "recovered-stress",
                "the stress is the patch-recovered ZZSTR, which ccx can get wrong by a factor of "
                "ten or more; request S on *EL FILE and assess that",
            )
        )
    elif name not in (*_STRESS, *_OTHER_STRESS):
        notices.append(
            Notice("not-stress", f"{name} is read as a stress, as asked; check that it is one")
        )
    if "STRESSI" in state.blocks or "ZZSTRI" in state.blocks:
        part, other = ("imaginary", "STRESS") if name.endswith("I") else ("real", "STRESSI")
        notices.append(
            Notice(
                "complex-stress",
                f"the stress is complex and only its {part} part is read, which can be far below "
                f"the amplitude; check the other part with --field {other}",
            )
        )
    return notices
