"""Mesh a part as a pre-processor's defaults would, or graded to its notch, and solve it.

Needs gmsh and ccx. The parts are in `parts.py`.
"""

import hashlib
import math
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.field.cubature import gauss_points
from fepost_readers.elements import ELEMENTS

Place = Callable[[np.ndarray], np.ndarray]  # of points (..., 3)
Point = tuple[float, float, float]

# gmsh's type number: meshio's name, and gmsh's nodes in the order of VTK and CalculiX.
_CELLS = {
    2: ("triangle", range(3)),
    3: ("quad", range(4)),
    4: ("tetra", range(4)),
    5: ("hexahedron", range(8)),
    6: ("wedge", range(6)),
    9: ("triangle6", range(6)),
    11: ("tetra10", [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]),
    16: ("quad8", range(8)),
    17: ("hexahedron20", [*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
    18: ("wedge15", [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11]),
}
_REVERSED = {3: [0, 2, 1], 4: [0, 3, 2, 1], 6: [0, 2, 1, 5, 4, 3], 8: [0, 3, 2, 1, 7, 6, 5, 4]}
# The corners of each face, in the order in which CalculiX numbers the faces.
_FACES = {
    "triangle": ["01", "12", "20"],
    "quad": ["01", "12", "23", "30"],
    "tetra": ["012", "013", "123", "023"],
    "wedge": ["012", "345", "0143", "1254", "2035"],
    "hexahedron": ["0123", "4567", "0154", "1265", "2376", "3047"],
}
_PREFIXES = {"3d": "C3D", "plane-stress": "CPS", "plane-strain": "CPE", "axisymmetric": "CAX"}
_THIN = 0.005  # [mm]; CalculiX solves plane stress as a slab
_STEEL = "*ELASTIC\n210000,0.3"


@dataclass(frozen=True, kw_only=True)
class Part:
    """Steel, in mm and MPa. A plane `shape` with a `width` is extruded along z, about z = 0.

    One that `is_revolved` is turned by a quarter about y, towards positive z.
    """

    name: str
    shape: Callable[[Any], Any]  # draws the part with gmsh's OpenCASCADE kernel
    root: Point = (0.0, 0.0, 0.0)  # the worst point of the notch
    held: Place  # (points, 3) flags
    model: str = "3d"
    width: float | None = None
    is_revolved: bool = False
    length: float = 0.205
    traction: Place | None = None  # (..., 3) on the faces that `pulled` flags
    pulled: Place | None = None
    pressure: float = 0.0  # on the faces that `pressed` flags
    pressed: Place | None = None
    moved: Place | None = None  # (points, 3) prescribed displacements, NaN where there is none
    temperature: Place | None = None  # the rise [K]
    elastic: str = _STEEL
    second: Place | None = None  # flags the centres of the cells that are of `second_elastic`
    second_elastic: str = _STEEL
    material: str = ""  # further lines of each material
    cards: str = ""  # and of the step


@dataclass(frozen=True)
class Focus:
    """Elements have this `size` at the `points`, and farther off `growth` times the distance."""

    points: tuple[Point, ...]
    size: float
    growth: float


@dataclass(frozen=True)
class Meshing:
    """`element` is CalculiX's name. With `finest`, sizes grow from that at the part's root."""

    element: str
    size: float
    per_circle: int = 12
    finest: float | None = None
    growth: float = 0.25
    foci: tuple[Focus, ...] = ()

    @property
    def nodes(self) -> int:
        return int(self.element[3:].rstrip("RI"))

    def is_quadratic(self, part: Part) -> bool:
        return self.nodes in ((10, 15, 20) if part.model == "3d" else (6, 8))

    def __str__(self) -> str:
        graded = f"_{self.finest:g}_{self.growth:g}" if self.finest else ""
        foci = f"_{digest(self.foci)}" if self.foci else ""
        return f"{self.element}_{self.size:g}_{self.per_circle}{graded}{foci}"


def digest(value: object) -> str:
    """A short name that changes with the `repr` of the value."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:10]


def element_name(model: str, nodes: int) -> str:
    return f"{_PREFIXES[model]}{nodes}"


def graded(part: Part) -> Meshing:
    """The mesh of the reference: L/8 at the root of a solid, and L/40 in a plane."""
    if part.model == "3d":
        return Meshing("C3D10", 4.0, 24, part.length / 8.0)
    return Meshing(element_name(part.model, 6), 1.0, 48, part.length / 40.0, 0.1)


def result_path(part: Part, meshing: Meshing, folder: Path) -> Path:
    return folder / f"{part.name}_{meshing}.frd"


def solved(part: Part, meshing: Meshing, folder: Path) -> Path:
    """The .frd, with its deck beside it. One that is in `folder` already is kept."""
    result = result_path(part, meshing, folder)
    if not result.is_file():
        folder.mkdir(parents=True, exist_ok=True)
        text = deck_text(part, meshing)
        with tempfile.TemporaryDirectory(prefix=".", dir=folder) as name:
            scratch = Path(name)
            (scratch / "job.inp").write_text(text, encoding="utf-8")
            run = subprocess.run(
                ["ccx", "job"], cwd=scratch, capture_output=True, check=True, timeout=1800
            )
            if b"*ERROR" in run.stdout:
                raise RuntimeError(f"CalculiX could not solve {result.stem}")
            (scratch / "job.inp").replace(result.with_suffix(".inp"))
            (scratch / "job.frd").replace(result)
    return result


def deck_text(part: Part, meshing: Meshing) -> str:
    points, cells = _mesh(part, meshing)
    lines = ["*NODE,NSET=NALL"]
    lines += [f"{n},{x:.11g},{y:.11g},{z:.11g}" for n, (x, y, z) in enumerate(points, 1)]
    lines += _element_lines(part, meshing, cells)
    lines += _material_lines(part, points, cells)
    lines += ["*INITIAL CONDITIONS,TYPE=TEMPERATURE", "NALL,0"] if part.temperature else []
    lines += ["*BOUNDARY", *(f"{n + 1},{d + 1},{d + 1}" for n, d in np.argwhere(part.held(points)))]
    lines += ["*STEP", "*STATIC", *_load_lines(part, points, cells), *part.cards.splitlines()]
    lines += ["*NODE FILE", "U,NT" if part.temperature else "U", "*EL FILE", "S,NOE"]
    return "\n".join([*lines, "*END STEP", ""])


def _element_lines(part: Part, meshing: Meshing, cells: dict[str, np.ndarray]) -> list[str]:
    first, lines = 1, []
    for nodes in cells.values():
        is_asked = nodes.shape[1] == meshing.nodes
        element = meshing.element if is_asked else element_name(part.model, nodes.shape[1])
        lines.append(f"*ELEMENT,TYPE={element},ELSET=EALL")
        for label, row in enumerate((nodes + 1).tolist(), first):
            numbers = [str(number) for number in (label, *row)]
            lines.append(",\n".join(",".join(numbers[i : i + 16]) for i in (0, 16) if numbers[i:]))
        first += len(nodes)
    return lines


def _material_lines(part: Part, points: np.ndarray, cells: dict[str, np.ndarray]) -> list[str]:
    lines, sections = [], [("EALL", "STEEL", part.elastic)]
    if part.second:
        is_second = part.second(np.concatenate([points[n].mean(axis=1) for n in cells.values()]))
        for name, flags in (("EFIRST", ~is_second), ("ESECOND", is_second)):
            lines += [f"*ELSET,ELSET={name}", *map(str, np.flatnonzero(flags) + 1)]
        sections = [("EFIRST", "STEEL", part.elastic), ("ESECOND", "SECOND", part.second_elastic)]
    for members, name, elastic in sections:
        lines += [f"*MATERIAL,NAME={name}", elastic, "*DENSITY", "7.85e-9"]
        lines += [*part.material.splitlines(), f"*SOLID SECTION,ELSET={members},MATERIAL={name}"]
        lines += {"plane-stress": [f"{_THIN}"], "plane-strain": ["1"]}.get(part.model, [])
    return lines


def _load_lines(part: Part, points: np.ndarray, cells: dict[str, np.ndarray]) -> list[str]:
    forces = np.zeros_like(points)
    for _, _, element, faces in _faces_where(part.pulled, points, cells):
        _add_forces(forces, points, faces, element, part)
    moves = part.moved(points) if part.moved else np.full_like(points, math.nan)
    rises = part.temperature(points) if part.temperature else []
    cards = {
        "*BOUNDARY": [
            f"{n + 1},{d + 1},{d + 1},{moves[n, d]:.9g}" for n, d in np.argwhere(~np.isnan(moves))
        ],
        "*CLOAD": [f"{n + 1},{d + 1},{forces[n, d]:.9g}" for n, d in np.argwhere(forces)],
        "*DLOAD": [
            f"{label},P{number},{part.pressure:g}"
            for labels, number, _, _ in _faces_where(part.pressed, points, cells)
            for label in labels
        ],
        "*TEMPERATURE": [f"{n},{rise:.9g}" for n, rise in enumerate(rises, 1)],
    }
    return [line for card, rows in cards.items() if rows for line in (card, *rows)]


def _faces_where(
    where: Place | None, points: np.ndarray, cells: dict[str, np.ndarray]
) -> Iterator[tuple[np.ndarray, int, Any, np.ndarray]]:
    """The outer faces whose nodes are all flagged, in groups.

    Each has the labels of the cells, CalculiX's number of the face, its element and its nodes.
    """
    if where is None:
        return
    first, groups, is_flagged = 1, [], where(points)
    for name, nodes in cells.items():
        element = ELEMENTS[name]
        for number, corners in enumerate(_FACES[element.family], 1):
            face = next(f for f in element.faces if set(map(int, corners)) <= set(f.nodes.tolist()))
            chosen = np.flatnonzero(is_flagged[nodes[:, face.nodes]].all(axis=1))
            groups.append((first + chosen, number, face.element, nodes[chosen][:, face.nodes]))
        first += len(nodes)
    owners = Counter(frozenset(row) for *_, faces in groups for row in faces)
    for labels, number, element, faces in groups:
        is_outer = np.array([owners[frozenset(row)] == 1 for row in faces], bool)
        yield labels[is_outer], number, element, faces[is_outer]


def _add_forces(
    forces: np.ndarray, points: np.ndarray, faces: np.ndarray, element: Any, part: Part
) -> None:
    """Consistent nodal forces [N] of the traction, in a solid or a plane."""
    assert part.traction is not None
    assert part.model != "axisymmetric"
    naturals, weights = gauss_points(element.family, 3)
    shapes, slopes = element.shape(naturals), element.gradient(naturals)
    tangents = np.einsum("qnd,fni->fqdi", slopes[..., :2], points[faces])
    if part.model != "3d":
        tangents[:, :, 1] = 0.0, 0.0, _THIN if part.model == "plane-stress" else 1.0
    areas = np.linalg.norm(np.cross(tangents[:, :, 0], tangents[:, :, 1]), axis=-1) * weights
    tractions = part.traction(shapes @ points[faces])
    np.add.at(forces, faces, np.einsum("qn,fq,fqi->fni", shapes, areas, tractions))


def _mesh(part: Part, meshing: Meshing) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        _generate(gmsh, part, meshing)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        kinds, _, connectivity = gmsh.model.mesh.getElements(3 if part.model == "3d" else 2)
    finally:
        gmsh.finalize()
    used, by_tag = np.unique(np.concatenate(connectivity)), np.argsort(tags)
    points = coordinates.reshape(-1, 3)[by_tag[np.searchsorted(tags[by_tag], used)]]
    points[np.abs(points) < 1e-9] = 0.0
    cells = {}
    for kind, nodes in zip(kinds, connectivity, strict=True):
        name, order = _CELLS[kind]
        block = np.searchsorted(used, nodes).reshape(-1, len(order))[:, list(order)]
        if part.model != "3d":
            one, two, three = points[block[:, :3].T]
            clockwise = np.cross(two - one, three - one)[:, 2] < 0.0
            block[clockwise] = block[clockwise][:, _REVERSED[len(order)]]
        cells[name] = block
    return points, cells


def _generate(gmsh: Any, part: Part, meshing: Meshing) -> None:
    is_solid = part.model == "3d"
    has_quads = meshing.nodes in ((8, 20) if is_solid else (4, 8))
    options = {
        "General.Terminal": 0,
        "General.NumThreads": 1,
        "Mesh.MeshSizeMax": meshing.size,
        "Mesh.MeshSizeFromCurvature": meshing.per_circle,
        "Mesh.MeshSizeExtendFromBoundary": 0,
        "Mesh.OptimizeNetgen": 1,
        "Mesh.SecondOrderIncomplete": 1,
        "Mesh.RecombineAll": has_quads,
    }
    for name, value in options.items():
        gmsh.option.setNumber(name, value)
    cad, mesher = gmsh.model.occ, gmsh.model.mesh
    part.shape(cad)
    if part.width is not None:
        faces = cad.getEntities(2)
        cad.translate(faces, 0, 0, -part.width / 2.0)
        layers = [] if meshing.nodes in (4, 10) else [2 * round(part.width / meshing.size / 2)]
        cad.extrude(faces, 0, 0, part.width, numElements=layers, recombine=bool(layers))
    if part.is_revolved:
        cad.revolve(cad.getEntities(2), 0, 0, 0, 0, 1, 0, -math.pi / 2.0)
    _grade(gmsh, part, meshing)
    mesher.generate(3 if is_solid else 2)
    if meshing.is_quadratic(part):
        mesher.setOrder(2)
        tags = np.concatenate(mesher.getElements(3 if is_solid else 2)[1])
        if mesher.getElementQualities(tags, "minSJ").min() <= 0.1:
            mesher.optimize("HighOrder")


def _grade(gmsh: Any, part: Part, meshing: Meshing) -> None:
    cad, fields = gmsh.model.occ, gmsh.model.mesh.field
    marks = [[cad.addPoint(*point) for point in focus.points] for focus in meshing.foci]
    cad.synchronize()
    sizes = []
    if meshing.finest:
        squares = "+".join(f"({a}-({at:.6f}))^2" for a, at in zip("xyz", part.root, strict=True))
        sizes.append(fields.add("MathEval"))
        fields.setString(sizes[-1], "F", f"Max({meshing.finest},{meshing.growth}*Sqrt({squares}))")
    for focus, tags in zip(meshing.foci, marks, strict=True):
        distance = fields.add("Distance")
        fields.setNumbers(distance, "PointsList", tags)
        sizes.append(fields.add("Threshold"))
        fields.setNumber(sizes[-1], "InField", distance)
        for end, size in (("Min", focus.size), ("Max", focus.size + meshing.size)):
            fields.setNumber(sizes[-1], f"Size{end}", size)
            fields.setNumber(sizes[-1], f"Dist{end}", size / focus.growth)
    if sizes:
        least = fields.add("Min")
        fields.setNumbers(least, "FieldsList", sizes)
        fields.setAsBackgroundMesh(least)
