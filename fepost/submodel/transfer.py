"""From the nodal forces of a cutout to those of a fine mesh of it, with nothing lost.

The fine forces do the same work as the coarse ones in every displacement that is linear
in each coarse cell. So
they have the same resultant force and moment on every section.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, vstack
from scipy.sparse.linalg import cg, splu

from fepost.field.arrays import Flags, Floats
from fepost.field.cubature import gauss_points
from fepost.field.faces import FaceBlock, nodes_on
from fepost.field.field import Field
from fepost.field.mesh import CRACK, CUT, FREE, REVOLVED, Mesh
from fepost.field.strain import axes_of
from fepost.submodel.cases import Cause, LocalCase, UnrefinableError
from fepost.submodel.cutout import Cutout
from fepost.submodel.deck_loads import stated_loads
from fepost.submodel.fine_mesh import FineMesh
from fepost.submodel.loads import Loads, free_part

_DAMPING = 1e-3  # keeps the pressure level where the forces leave it open, as on linear triangles
_UNLOADED = 0.01  # of the largest force on a face: a corner that bears none
_EVEN = 0.15  # of a face's forces: an even pressure leaves less unexplained


@dataclass(frozen=True, eq=False)
class Tractions:
    """A cutout's loads as an even pressure on each free face, and the nodal forces that remain."""

    pressures: Floats  # (cases, cells, faces) [MPa]
    rest: Floats  # (cases, nodes, axes) [N]
    are_stated: bool  # all of them, by a deck


def tractions_of(field: Field, cutout: Cutout, cases: list[LocalCase], loads: Loads) -> Tractions:
    """The deck's, if the displacements bear them out. Otherwise the pressures that explain most
    of the forces, by least squares."""
    mesh = cutout.mesh
    pressures = np.zeros((len(cases), *mesh.neighbours.shape))
    if not (blocks := cutout.free_faces):
        return Tractions(pressures, loads.forces, False)
    count, axes = loads.forces.shape[1:]
    pushes = []
    sizes = []
    areas = np.zeros(count)
    for block in blocks:
        own = _pushes(mesh, block)
        sizes.append(np.linalg.norm(own, axis=2).sum(axis=1))
        np.add.at(areas, block.nodes, sizes[-1][:, None])
        places = (axes * block.nodes[..., None] + np.arange(axes)).ravel()
        starts = own[0].size * np.arange(len(block) + 1)
        own = free_part(own, loads.supports[block.nodes]).ravel()
        pushes.append(csr_array((own, places, starts), (len(block), count * axes)))
    matrix = vstack(pushes, format="csr")
    weighted = matrix @ diags_array((~cutout.on_cut / (areas + 1e-300)).repeat(axes))
    normal = weighted @ matrix.T
    normal += diags_array(_DAMPING * (normal.diagonal() + 1e-3 * np.concatenate(sizes)) + 1e-300)
    found = splu(normal.tocsc()).solve(weighted @ loads.forces.reshape(len(cases), -1).T).T
    rest = loads.forces.reshape(len(cases), -1) - found @ matrix
    # A contact's pressure is uneven. As steps from face to face it would raise stress of its own.
    misses = np.abs(rest) @ abs(weighted).T / (normal.diagonal() + 1e-300)
    found[misses > _EVEN * np.abs(found)] = 0.0
    cells, sides = np.hstack([(block.cells, block.sides) for block in blocks])
    pressures[:, cells, sides] = found
    rest = loads.forces - (found @ matrix).reshape(loads.forces.shape)

    are_stated = True
    for number, case in enumerate(cases):
        if (stated := stated_loads(field, cutout, case)) is not None:
            forces = free_part(stated[1], loads.supports)
            total = forces + (stated[0][cells, sides] @ matrix).reshape(forces.shape)
            if loads.agree_with(total, number, case.displacement):
                pressures[number] = stated[0]
                rest[number] = forces
                continue
        are_stated = False
    return Tractions(pressures, rest, are_stated)


def fine_forces(fine: FineMesh, tractions: Tractions, volumes: Floats) -> tuple[Floats, Floats]:
    """The forces (cases, nodes, axes) [N]; and the traction [MPa] beside the pressure, at the
    cutout's nodes. `volumes` are those of the fine cells.

    What remains at inner nodes becomes a body force, at the surface a traction, and at the cut one
    on the cut alone. The traction is linear on each face, which evens out the opposite forces that
    rounding and contact leave at corners and middle nodes.
    """
    mesh = fine.mesh
    cutout = fine.cutout
    count = len(mesh.points)
    on_surface = nodes_on(cutout.free_faces, len(cutout.nodes)) & ~cutout.on_cut
    surface = fine.faces(FREE, CRACK)
    shares = np.bincount(mesh.nodes.ravel(), volumes.repeat(mesh.nodes.shape[1]), count)
    cases, _, axes = tractions.rest.shape
    rest = np.hstack(list(tractions.rest))
    forces = np.zeros((count, cases * axes))

    def spread(shapes: csr_array, weights: csr_array) -> Floats:
        """Over the `shapes` (nodes of the cutout, unknowns); returns the density at those nodes."""
        if not shapes.shape[1]:
            return np.zeros_like(rest)
        on_fine = fine.interpolation @ shapes
        weighted = weights @ on_fine
        densities = _solved(csr_array(on_fine.T @ weighted), shapes.T @ rest)
        own = weighted @ densities
        forces[:] += own
        rest[:] -= fine.interpolation.T @ own
        return np.asarray(shapes @ densities)

    every = eye_array(len(rest), format="csr")
    is_corner = cutout.hats.diagonal() > 0.5
    on_faces = diags_array(nodes_on(cutout.free_faces, len(rest)).astype(float)) @ cutout.hats
    spread(every[:, ~on_surface & ~cutout.on_cut], diags_array(shares, format="csr"))
    densities = np.zeros_like(rest)
    if surface is not None:  # first on the loaded faces alone, or the traction rings beyond them
        sizes = on_faces.T @ (np.linalg.norm(rest, axis=1) * on_surface)
        is_loaded, on_loaded = _loaded_faces(cutout, sizes, on_surface & is_corner)
        sides = fine.parent_sides[surface.cells, surface.sides]
        areas = _area_matrix(mesh, surface, is_loaded[fine.parents[surface.cells], sides])
        densities += spread(on_faces[:, on_loaded], areas)
    densities += spread(on_faces[:, on_surface & is_corner], _area_matrix(mesh, surface))
    rest += cutout.on_cut[:, None] * (cutout.hats.T @ (rest * on_surface[:, None]))
    spread(every[:, cutout.on_cut], _area_matrix(mesh, fine.faces(CUT)))
    found = forces.reshape(count, cases, axes).swapaxes(0, 1).copy()
    if surface is not None:
        sides = fine.parent_sides[surface.cells, surface.sides]
        pushes = _pushes(mesh, surface)
        for own, pressures in zip(found, tractions.pressures, strict=True):
            on_faces = pressures[fine.parents[surface.cells], sides]
            np.add.at(own, surface.nodes, on_faces[:, None, None] * pushes)
    return found, densities.reshape(-1, cases, axes).swapaxes(0, 1)


def _loaded_faces(cutout: Cutout, sizes: Floats, counts: Flags) -> tuple[Flags, Flags]:
    """The sides of cells with a force at each corner that `counts`, and those corners."""
    is_loaded = np.zeros(cutout.mesh.neighbours.shape, bool)
    on_loaded = np.zeros(len(counts), bool)
    for block in cutout.free_faces:
        own, is_counted = sizes[block.nodes], counts[block.nodes]
        least = _UNLOADED * (own * is_counted).max(axis=1, keepdims=True)
        flags = ((own > least) | ~is_counted).all(axis=1)
        is_loaded[block.cells, block.sides] = flags
        on_loaded[block.nodes[flags]] = True
    return is_loaded, on_loaded & counts


def _solved(matrix: csr_array, rights: Floats) -> Floats:
    """For a matrix that is like a mass matrix, and so needs few iterations."""
    scales = diags_array((matrix.diagonal() + 1e-300) ** -0.5)
    scaled = scales @ matrix @ scales
    found = [cg(scaled, right, rtol=1e-8, maxiter=1000) for right in (scales @ rights).T]
    if any(failed for _, failed in found):
        raise UnrefinableError(Cause.ODD_ELEMENTS)
    return scales @ np.column_stack([column for column, _ in found])


def _area_vectors(mesh: Mesh, faces: FaceBlock) -> tuple[Floats, Floats]:
    """Shape functions (points, nodes), and outward areas (faces, points, axes) [mm²]."""
    naturals, weights = gauss_points(faces.element.family, 3)
    shapes = faces.element.shape(naturals)
    vectors = faces.area_vectors(naturals)[..., : axes_of(mesh)] * weights[:, None]
    if mesh.space == REVOLVED:
        vectors *= (faces.coordinates[..., 0] @ shapes.T)[..., None]
    return shapes, vectors


def _pushes(mesh: Mesh, faces: FaceBlock) -> Floats:
    """The nodal forces (faces, nodes, axes) [N] of a unit pressure."""
    shapes, vectors = _area_vectors(mesh, faces)
    return -shapes.T @ vectors


def _area_matrix(mesh: Mesh, faces: FaceBlock | None, chosen: Flags | None = None) -> csr_array:
    """From nodal tractions to nodal forces, on all `faces` or the `chosen` ones."""
    shape = (len(mesh.points),) * 2
    if faces is None:
        return csr_array(shape)
    shapes, vectors = _area_vectors(mesh, faces)
    products = (shapes.T * np.linalg.norm(vectors, axis=2)[:, None]) @ shapes
    if chosen is not None:
        products[~chosen] = 0.0
    rows, columns = np.broadcast_arrays(faces.nodes[:, :, None], faces.nodes[:, None])
    return coo_array((products.ravel(), (rows.ravel(), columns.ravel())), shape).tocsr()
