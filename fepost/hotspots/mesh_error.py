"""How far the effective stress of a notch may be off on the mesh as it is.

An error e covers both |a/b - 1| and |b/a - 1|, for a stress a as meshed and b converged. The forms
and their constants were chosen with the mesh study of docs/validation.md in view.
"""

import numpy as np

from fepost.evaluators.averaging.point import POINT_DISTANCE
from fepost.field.arrays import dots, normalised
from fepost.field.cell_maps import DETERMINANT, MARGIN
from fepost.field.field import Field
from fepost.field.mesh import EXTRUDED, cells_by_type, some_cells
from fepost.field.sampling import sample_tensors
from fepost.field.shapes import IS_LINEAR
from fepost.field.strain import slopes_at, solver_rule, strain_at
from fepost.field.tensors import mises_stress, normal_stress
from fepost.hotspots.site import Notch
from fepost.hotspots.survey import Survey
from fepost_readers.elements import BY_KIND

_LEAST = 0.005
_SAMPLE = 200  # cells, drawn by their energy
_MARGINS = {False: 1.15, True: 1.35}  # on Williams' law; by whether the elements are linear
_PER_BEND = 0.6  # of the stress that a plane through the nodal values leaves over
_PER_RISE = {True: 1.6, False: 0.4}  # of a linear element; by whether it is a simplex


def meshed_error(survey: Survey, notch: Notch) -> float:
    """As a share of the effective stress."""
    if notch.edge is not None and survey.is_averaged:
        return _LEAST + _at_corner(survey, notch)
    return _LEAST + _at_smooth_place(survey, notch)


def excess_stiffness(field: Field) -> float:
    """The share of the strain energy that lies in the scatter of the cells about the nodal stress.

    By about so much the whole mesh is too stiff, which may shift load to or from a fine notch.
    It is taken from a sample of cells, each with its own modulus; 0 without displacements.
    """
    mesh = field.body.mesh
    if (moves := field.displacement) is None:
        return 0.0
    squares = np.nan_to_num(dots(field.stress, field.stress) + 0.0 * moves[:, 0])
    energies = np.cumsum(
        np.abs(mesh.maps[:, DETERMINANT])
        * squares[mesh.nodes[:, 0]]
        * (mesh.maps[:, MARGIN] >= 0.0)
    )
    cells = np.searchsorted(energies, energies[-1] * (np.arange(_SAMPLE) + 0.5) / _SAMPLE)
    shares = []
    for element, _, nodes in cells_by_type(some_cells(mesh, cells)):
        naturals = solver_rule(element)[0]
        slopes = slopes_at(element, mesh.points[nodes], naturals, mesh.space)
        strain = strain_at(slopes, moves[nodes, : element.dimension])
        tensors = np.stack([strain, element.shape(naturals) @ field.stress[nodes]])
        # Changes of shape alone, which temperature leaves as they are.
        normal = tensors[..., : 2 if mesh.space == EXTRUDED else 3]
        shapes = np.concatenate(
            [normal - normal.mean(axis=3, keepdims=True), 2**0.5 * tensors[..., 3:]], axis=3
        )
        shares.append(1.0 - dots(*normalised(shapes.reshape(2, len(nodes), -1))) ** 2)
    return float(np.nan_to_num(np.concatenate(shares)).mean()) if energies[-1] > 0.0 else 0.0


def _at_corner(survey: Survey, notch: Notch) -> float:
    body = survey.field.body
    is_linear = bool(IS_LINEAR[body.mesh.kinds[body.home_cells[notch.seed]]])
    size = notch.coarsest / survey.resolved_length
    error = notch.edge_error
    meshed = survey.severity[notch.row]
    if size > 1.0 and 0.0 < meshed < np.inf:
        error = max(error, _MARGINS[is_linear] * notch.estimated_severity / meshed - 1.0)
    return float(error)


def _at_smooth_place(survey: Survey, notch: Notch) -> float:
    """A quadratic element follows a linear stress, and a linear one only a level stress."""
    field = survey.field
    path = survey.paths[notch.row]
    mesh = field.body.mesh
    depth = POINT_DISTANCE * survey.length_at(notch.row) * survey.is_averaged
    cell = sample_tensors(mesh, field.stress, path.points([depth]))[1][0]
    cell = cell if cell >= 0 else path.paths.arrays.cells[0]
    element = BY_KIND[mesh.kinds[cell]]
    cells = np.array([cell])
    for _ in range(element.dimension):
        cells = np.union1d(cells, mesh.neighbours[cells])
        cells = cells[cells >= 0]
    nodes = np.unique(mesh.nodes[cells])
    nodes = nodes[~np.isnan(field.stress[nodes, 0])]
    tensors = field.stress[nodes]
    is_mises = survey.measure == "mises"
    values = mises_stress(tensors) if is_mises else normal_stress(tensors, path.normal)
    own = values[np.isin(nodes, mesh.nodes[cell])]
    if not (scale := np.abs(own).max(initial=0.0)):
        return 1.0
    terms = np.column_stack([np.ones(len(nodes)), field.points[nodes] - path.origin])
    rest = values - terms @ np.linalg.lstsq(terms, values, 1e-9)[0]
    error = _PER_BEND * np.sqrt(np.mean(rest**2)) / scale
    if IS_LINEAR[mesh.kinds[cell]]:
        is_simplex = element.family not in ("quad", "hexahedron")
        error += _PER_RISE[is_simplex] * (np.ptp(own) / scale) ** 1.5
    return float(error)
